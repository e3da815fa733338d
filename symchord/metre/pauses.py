"""Fermatas and long silences, which should add neither odd bars nor work."""

import numpy as np

from symchord._arrays import Floats
from symchord.metre.bar_lines import Counting
from symchord.metre.beat_features import EARLY

_LONG_SILENCE, _SHORTENED_SILENCE = 10.0, 6.0  # Seconds.
_STRICT_TIME = 0.015  # The spread of beat lengths within which a rest has been counted, not held.


class Silences:
    """The long gaps between strokes. `starts` has the strokes' times with those gaps shortened."""

    def __init__(self, starts: Floats) -> None:
        gaps = np.diff(starts, prepend=starts[0])
        self._skipped = np.cumsum(np.where(gaps > _LONG_SILENCE, gaps - _SHORTENED_SILENCE, 0))
        self.starts = starts - self._skipped

    def restore(self, beats: Floats, counting: Counting) -> tuple[Floats, Floats]:
        """The beats' true times, and their numbers when each gap's middle is given back as whole bars."""
        latest = np.searchsorted(self.starts - _SHORTENED_SILENCE / 2, beats, "right") - 1
        skipped = self._skipped[np.maximum(latest, 0)]
        bars = np.round(np.diff(skipped) / np.diff(beats) / counting.counts[1:])
        return beats + skipped, np.append(0, np.cumsum(1 + bars * counting.counts[1:]))


def without_held_beats(beats: Floats, counting: Counting, onsets: Floats) -> tuple[Floats, Counting]:
    """Where an odd bar is explained by silent beats near it, they were a fermata: take them out."""
    heads = np.append(np.flatnonzero(counting.places == 0), len(beats))
    edges = np.interp(np.arange(len(beats)) - EARLY, np.arange(len(beats)), beats)
    silent = np.diff(np.searchsorted(onsets, edges), append=-1) == 0
    times, places, kept, done = beats.copy(), counting.places.copy(), np.ones(len(beats), bool), 0
    for bar in np.flatnonzero(np.diff(heads)[:-1] % counting.counts[heads[:-2]]):
        first, stop = max(int(heads[bar - (bar > 0)]), done), heads[bar + 2]
        count = counting.counts[heads[bar]]
        if stop == len(beats) or (counting.counts[first:stop] != count).any():
            stop = heads[bar + 1]
        extra = (stop - first) % count
        bounds = first + np.flatnonzero(np.diff(silent[first:stop], prepend=False, append=False))
        if stop <= first or not extra or not len(bounds) or (counting.counts[first:stop] != count).any():
            continue
        since, until = max(bounds.reshape(-1, 2).tolist(), key=lambda run: run[1] - run[0])
        around = np.diff(beats[max(since - 3, 0) : until + 3])
        if until - since < extra or since <= first or np.ptp(around) < _STRICT_TIME * around.mean():
            continue
        kept[until - extra : until] = False
        times[since : until - extra] = np.linspace(beats[since - 1], beats[until], until - extra - since + 2)[
            1:-1
        ]
        places[first:stop] = (np.cumsum(kept[first:stop]) - 1) % count
        done = stop
    return times[kept], Counting(places[kept], counting.counts[kept])
