"""Mauch and Dixon's dynamic Bayesian network of metric position, key, chord and bass."""
