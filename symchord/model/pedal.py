"""What the sustain pedal does to notes."""

import numpy as np
from numpy.typing import NDArray

from symchord.model.piece import Notes
from symchord.model.timeline import Floats


def sustained_ends(notes: Notes, times: Floats, down: NDArray[np.bool_], until: float) -> Floats:
    """When each note of one instrument stops sounding, given its pedal's events in order of time.

    A held note lasts until the pedal lifts, its key is struck again, or `until`. A pedal that goes down
    at the very moment of a release does not catch that note.
    """
    releases = notes["release"]
    latest = np.searchsorted(times, releases, side="left") - 1
    held = (latest >= 0) & down[latest]
    lifts = np.append(times[~down], until)
    ends = np.where(held, lifts[np.searchsorted(lifts[:-1], releases, side="left")], releases)
    order = np.lexsort((releases, notes["start"], notes["pitch"]))
    again = np.full(len(notes), np.inf)
    again[order[:-1]] = np.where(np.diff(notes["pitch"][order]) == 0, notes["start"][order[1:]], np.inf)
    return np.maximum(releases, np.minimum(ends, again))
