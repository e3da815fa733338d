"""Non-negative least squares for many frames against one dictionary."""

import numpy as np

from symchord.audio.spectrum import Frames

_BLOCK = 256  # Frames solved at once, so that the work stays in the processor's cache.
_TOLERANCE = 1e-3  # Of the first error.


def nnls(dictionary: Frames, frames: Frames) -> Frames:
    """For each frame y, the x >= 0 that brings `dictionary @ x` nearest to y.

    The dictionary's columns must be independent. The problem is then strongly convex, so Nesterov's projected
    gradient shrinks the error at a known rate, and the number of steps follows from the tolerance.
    """
    gram = dictionary.T.astype(float) @ dictionary
    smallest, largest = np.linalg.eigvalsh(gram)[[0, -1]].tolist()
    rate = (smallest / largest) ** 0.5
    momentum, steps = (1 - rate) / (1 + rate), int(np.ceil(-np.log(_TOLERANCE) / rate))
    descent = (np.eye(len(gram)) - gram / largest).astype(np.float32)
    solutions = np.zeros((len(frames), len(gram)), np.float32)
    for first in range(0, len(frames), _BLOCK):
        pull = frames[first : first + _BLOCK] @ dictionary / largest
        current = ahead = np.zeros_like(pull)
        for _ in range(steps):
            previous, current = current, np.maximum(ahead @ descent + pull, 0)
            ahead = current + momentum * (current - previous)
        solutions[first : first + _BLOCK] = current
    return solutions
