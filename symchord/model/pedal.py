"""What the sustain and sostenuto pedals do to notes."""

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Floats
from symchord.model.piece import Notes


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
    return np.maximum(releases, np.minimum(ends, _struck_again(notes)))


def _struck_again(notes: Notes) -> Floats:
    order = np.lexsort((notes["release"], notes["start"], notes["pitch"]))
    again = np.full(len(notes), np.inf)
    again[order[:-1]] = np.where(np.diff(notes["pitch"][order]) == 0, notes["start"][order[1:]], np.inf)
    return again


def sostenuto_releases(notes: Notes, times: Floats, down: NDArray[np.bool_], until: float) -> Floats:
    """When each damper may fall. The middle pedal holds only the keys that are down as it is pressed."""
    releases = notes["release"]
    was_down = np.append(False, down[:-1])
    presses, lifts = times[down & ~was_down], np.append(times[~down & was_down], until)
    latest = np.searchsorted(presses, releases, side="left") - 1
    caught = notes["start"] <= np.append(presses, -np.inf)[latest]
    # A pedal that is never lifted would hold one chord under all that follows.
    ends = np.where(latest == len(lifts) - 1, np.minimum(until, _struck_again(notes)), lifts[latest])
    return np.where(caught, np.maximum(releases, ends), releases)
