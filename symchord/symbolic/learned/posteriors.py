"""The chance of each chord and key in each segment, summed over all paths through the lattice."""

import numpy as np

from symchord._arrays import Floats
from symchord.symbolic.lattice import Lattice

# Neighbouring segments repeat each other's evidence, so the costs as they stand would be far too sure.
CHORD_TEMPERATURE, KEY_TEMPERATURE = 6.0, 8.0


def posteriors(lattice: Lattice, temperature: float) -> Floats:
    """As [segment, candidate], by the forward-backward algorithm. A path weighs exp(-cost / temperature)."""
    costs = np.array([lattice.costs(segment) for segment in range(len(lattice))], dtype=float) / temperature
    forward, backward = -costs, np.zeros_like(costs)
    for segment in range(1, len(lattice)):
        ways = forward[segment - 1][:, None] - lattice.weights(segment) / temperature
        forward[segment] += np.logaddexp.reduce(ways, axis=0)
    for segment in range(len(lattice) - 1, 0, -1):
        ways = backward[segment] - costs[segment] - lattice.weights(segment) / temperature
        backward[segment - 1] = np.logaddexp.reduce(ways, axis=1)
    both = forward + backward
    return np.exp(both - np.logaddexp.reduce(both, axis=1, keepdims=True))
