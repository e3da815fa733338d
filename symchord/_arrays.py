"""The kinds of NumPy array that several packages use, and the sum that they share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def running_total(rows: np.ndarray) -> Floats:
    """Sums of the first 0, 1, 2 ... rows, so that the sum of any stretch is one subtraction."""
    totals = np.zeros((len(rows) + 1, *rows.shape[1:]))
    np.cumsum(rows, axis=0, out=totals[1:])
    return totals
