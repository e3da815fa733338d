"""Slow block chords with nothing between them, in which the networks have no beat to hear."""

import numpy as np

from symchord._arrays import Floats
from symchord.metre.bar_lines import Counting
from symchord.metre.strokes import ROLLED, Strokes, likeness, unit
from symchord.metre.tracking import Tracked
from symchord.model.timeline import Metre

_SHORTEST_BAR, _LONGEST_BAR = 1.5, 8.0  # Seconds.
_UNEVENNESS = 0.17
_LEAST_EVEN_SHARE = 0.8
_NEW_CHORD = 0.27  # Triads that share two notes differ by a third.
_CONFIDENCE = 0.8  # The bar lines may be every other chord's.


def count_held_chords(strokes: Strokes, metre: Metre | None, period: float | None) -> Tracked | None:
    """A bar for a chord of the usual length, in four unless hints say otherwise. None for other music."""
    heads = np.flatnonzero(np.diff(strokes.start, prepend=-np.inf) > ROLLED)
    times, gaps = strokes.start[heads], np.diff(strokes.start[heads])
    usual = float(np.percentile(gaps, 55, method="higher")) if len(gaps) > 2 else 0.0
    spreads = np.maximum.reduceat(strokes.start, heads) - times
    if not _SHORTEST_BAR < usual < _LONGEST_BAR or spreads.max() > usual / 3 or gaps.max() > 4.5 * usual:
        return None
    new = _new_chords(strokes, times)
    twice = usual < _LONGEST_BAR / 3 and new.mean() > 0.25 and not (new[1:] & new[:-1])[1:].any()
    count = metre.beats if metre else 3 if period and round(usual / period) in (3, 6) else 4
    in_chord = max(round(usual / period), 1) if period else count // 2 if twice and count % 2 == 0 else count
    chords = gaps / usual
    lengths = np.maximum(np.where(chords > 0.8, np.round(chords) * in_chord, np.round(chords * in_chord)), 1)
    even = np.mean(np.abs(np.log(chords * in_chord / lengths)) < _UNEVENNESS)

    numbers = np.append(0, np.cumsum(lengths)).astype(np.int64)
    step = count if in_chord % count == 0 else 1
    first = numbers[np.argmax(lengths >= in_chord)]  # What comes before the first long chord is a pickup.
    in_step = np.mean((numbers[:-1][lengths >= in_chord] - first) % step == 0)
    if min(even, in_step) < _LEAST_EVEN_SHARE:
        return None
    beats = np.arange(numbers[-1] + 1)
    counting = Counting((beats - first) % count, np.full(len(beats), count))
    compound = bool(metre and metre.beats != metre.numerator)
    confidence = float(_CONFIDENCE * even * in_step * len(gaps) / (len(gaps) + 1))
    return Tracked(np.interp(beats, numbers, times), beats.astype(float), counting, compound, confidence)


def _new_chords(strokes: Strokes, edges: Floats) -> np.ndarray:
    """For each edge, whether the pitch classes struck up to the next are unlike those since the last."""
    spans = np.maximum(np.searchsorted(edges, strokes.start, "right") - 1, 0)
    struck = np.bincount(spans * 12 + strokes.pitch % 12, np.sqrt(strokes.held), 12 * len(edges))
    chroma = unit(np.sqrt(struck.reshape(-1, 12)))
    return likeness(chroma, np.diff(chroma, axis=0, prepend=0)) > _NEW_CHORD
