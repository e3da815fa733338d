"""The homorhythmic transformation: a new segment wherever a note starts or stops."""

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Floats
from symchord.harmony.surface import sounding_sets
from symchord.model.piece import Notes, sounding


def homorhythmic_segments(notes: Notes, tolerance: float = 0.0) -> tuple[Floats, NDArray[np.int64]]:
    """Boundaries in seconds, and each segment's pitch classes as a 12-bit set. A rest has none.

    Starts and stops within `tolerance` seconds count as one, so a spread chord is one segment.
    A note shorter than that still sounds in a segment.
    """
    notes = notes[sounding(notes)]
    starts = notes["start"].round(6)
    ends = np.maximum(notes["end"], starts + tolerance + 1e-5).round(6)
    moments = np.unique(np.concatenate([starts, ends]))
    firsts, limit = [], -1.0
    for moment in moments.tolist():
        if moment > limit:
            firsts.append(moment)
            limit = moment + tolerance + 2e-6
    times = np.array(firsts)
    opening, closing = (np.searchsorted(times, column, side="right") - 1 for column in (starts, ends))
    return times, sounding_sets(notes["pitch"], opening, closing, len(times) - 1)
