"""Plain music, whose bars can be divided in several ways, counted as its player would."""

import numpy as np

from symchord._arrays import Floats
from symchord.metre.bar_lines import Counting
from symchord.metre.onsets import Onsets
from symchord.metre.strokes import PITCHED, Strokes

_BUSY = 4.4  # Onsets a second.
_SLOW = 0.7  # Seconds for a beat.
_PEAK = 2.0  # Semitones.


def recounted(
    strokes: Strokes, onsets: Onsets, beats: Floats, counting: Counting
) -> tuple[Floats, Counting, bool]:
    """Simple time with the same bar lines and perhaps other beats, and whether these are compound."""
    if len(onsets.times) > _BUSY * (beats[-1] - beats[0]) + 1:
        return beats, counting, False
    halves, places = _halved(beats, onsets), np.add.outer(2 * counting.places, [0, 1]).ravel()
    if (counting.counts == 2).all() and np.median(np.diff(beats)) > _SLOW:
        return halves, Counting(places, np.full(len(places), 4)), False
    if (counting.counts == 3).all() and places.max() < 6 and _peaks_in_the_middle(strokes, halves, places):
        kept = places % 3 == 0
        if places[0] % 3:  # The beat in which a pickup begins.
            earlier = halves[0] - places[0] % 3 * (halves[1] - halves[0])
            halves[0], kept[0] = earlier, True
        return halves[kept], Counting(places[kept] // 3, np.full(kept.sum(), 2)), True
    return beats, counting, False


def _halved(beats: Floats, onsets: Onsets) -> Floats:
    """Each beat and its middle, which is an onset if one is near."""
    periods = np.diff(beats, append=2 * beats[-1] - beats[-2])
    middles = beats + periods / 2
    nearest = onsets.times[onsets.nearest(middles)]
    return np.column_stack(
        [beats, np.where(np.abs(nearest - middles) < periods / 8, nearest, middles)]
    ).ravel()


def _peaks_in_the_middle(strokes: Strokes, eighths: Floats, places: np.ndarray) -> bool:
    """Whether a figure of six notes rises to its fourth, which makes it two groups of three."""
    pitched = strokes.kind == PITCHED
    at = places[np.interp(strokes.start[pitched], eighths, np.arange(len(eighths))).round().astype(np.int64)]
    sizes = np.bincount(at, minlength=6)
    heights = np.bincount(at, strokes.pitch[pitched], 6) / np.maximum(sizes, 1)
    return bool(sizes.min() > len(eighths) / 12 and heights[3] > np.delete(heights, 3).max() + _PEAK)
