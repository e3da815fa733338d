"""Logistic regression, for the benchmarks that fit a few weights."""

import numpy as np

STEPS = 20


def logistic_weights(cues, right, *, shares=1.0, ridge=0.0, given=0.0):
    """By Newton's method. `cues` has a row for each case, which counts for its share.

    `ridge` is the penalty on each weight, and `given` the log odds that each case starts from.
    """
    weights = np.zeros(cues.shape[1])
    penalty = np.diag(weights + ridge)
    for _ in range(STEPS):
        chance = 1 / (1 + np.exp(-cues @ weights - given))
        curvature = (cues.T * shares * chance * (1 - chance)) @ cues + penalty
        weights += np.linalg.solve(curvature, cues.T @ (shares * (right - chance)) - penalty @ weights)
    return weights
