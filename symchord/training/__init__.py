"""Fitting the model of method `learned`."""
