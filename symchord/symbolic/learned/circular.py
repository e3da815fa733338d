"""A convolution around the circle of 12 pitch classes.

On the circle's Fourier basis it falls apart into six small products, for a third of the arithmetic.
"""

import numpy as np

from symchord._arrays import Singles
from symchord.symbolic.learned.architecture import INTERVALS


def _fourier_basis() -> Singles:
    """Orthonormal rows in pairs: the constant with the alternating one, then each cosine with its sine."""
    angles = np.outer(np.arange(6), np.arange(12)) * np.pi / 6
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(12, 12)
    waves[1] = (-1) ** np.arange(12)
    return (waves / np.linalg.norm(waves, axis=1, keepdims=True)).astype(np.float32)


_BASIS = _fourier_basis()
_PAIRS = _BASIS.reshape(6, 2, 12)
_BY_INTERVAL = np.einsum("kis,kjr,srd->kjid", _PAIRS, _PAIRS, np.eye(12, dtype=np.float32)[INTERVALS])


class Circular:
    """`kernel[interval]` is the matrix by which a root hears the pitch class that far above it."""

    def __init__(self, kernel: Singles) -> None:
        _, inputs, outputs = kernel.shape
        # Not by BLAS, whose rounding depends on its threads: a worker must get the same weights as its host.
        spectral = np.einsum("kjid,dcw->kjicw", _BY_INTERVAL, kernel)
        self._spectral = spectral.reshape(6, 2, 2 * inputs, outputs)

    def __call__(self, values: Singles) -> Singles:
        """From (12 pitch classes, inputs, steps) to (steps, 12 roots, outputs)."""
        steps, spectrum = values.shape[2], np.empty(values.shape, dtype=np.float32)
        np.matmul(_BASIS, values.swapaxes(0, 1), out=spectrum.swapaxes(0, 1))
        heard = spectrum.reshape(6, 1, -1, steps).swapaxes(2, 3) @ self._spectral
        return (_BASIS.T @ heard.reshape(12, -1)).reshape(12, steps, -1).swapaxes(0, 1)
