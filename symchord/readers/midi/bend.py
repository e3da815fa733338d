"""Pitch bend, where it holds a note at another semitone. Scoops, vibrato and slides are passed over."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Ints
from symchord.model.piece import MAX_NOTES
from symchord.readers.midi.channels import BEND, BEND_RANGE, RESET, RESET_CONTROLLERS, Controls
from symchord.readers.midi.parameters import USUAL_BEND_RANGE

_HELD_SECONDS, _MOST_OF_A_NOTE = 0.4, 0.6
_LONGEST_SCOOP_SECONDS, _LONGEST_SCOOP_SHARE = 0.9, 0.9
_IN_TUNE = 0.35  # Semitones.
_STEADY = 0.2  # Semitones between the halves of a stretch; a slide through a semitone has 0.5.


class Stretches(NamedTuple):
    """From `starts` on, note number `notes` is bent by `semitones`. Each note has one or more, in order."""

    notes: Ints
    starts: Floats
    semitones: Ints


class _Curve:
    """The bend of every lane, laid end to end on one axis, `span` seconds for each."""

    def __init__(self, controls: Controls, lanes: Ints, span: float) -> None:
        rows = controls.only(BEND, BEND_RANGE, RESET, RESET_CONTROLLERS)
        rows = rows.select(np.isin(rows.lanes, lanes) & (rows.times < span - 1))
        bends = controls.state(rows, BEND, 0) * controls.state(rows, BEND_RANGE, USUAL_BEND_RANGE) / 819_200
        places = np.append(
            np.arange(len(lanes) + 1) * span, np.searchsorted(lanes, rows.lanes) * span + rows.times
        )
        order = np.argsort(places, kind="stable")
        self.places, self.bends = places[order], np.append(np.zeros(len(lanes) + 1), bends)[order]
        self.areas = np.append(0, np.cumsum(np.diff(self.places) * self.bends[:-1]))

    def mean(self, start: Floats, end: Floats) -> Floats:
        first, last = (np.searchsorted(self.places, at, side="right") - 1 for at in (start, end))
        area = self.areas[last] + (end - self.places[last]) * self.bends[last]
        area -= self.areas[first] + (start - self.places[first]) * self.bends[first]
        return np.where(end - start > 1e-4, area / np.maximum(end - start, 1e-4), self.bends[first])


def bent_stretches(controls: Controls, lanes: Ints, starts: Floats, ends: Floats) -> Stretches | None:
    """None if the notes cross more semitones than the limit on notes allows."""
    used, span = np.unique(lanes), float(ends.max()) + 2
    curve, origins = _Curve(controls, used, span), np.searchsorted(used, lanes) * span
    begin, finish = origins + starts, origins + ends
    nearest = _rounded(curve.bends, 0.499)
    changed = np.append(True, np.diff(nearest) != 0)
    edges, levels = np.append(curve.places[changed], np.inf), nearest[changed]

    # One row for each stay of a note near one semitone.
    first = np.searchsorted(edges, begin, side="right") - 1
    counts = np.maximum(np.searchsorted(edges, finish) - first, 1)
    if counts.sum() - len(counts) > MAX_NOTES:
        return None
    note = np.repeat(np.arange(len(counts)), counts)
    stay = np.arange(len(note)) + (first - np.cumsum(counts) + counts)[note]
    start, end = np.maximum(edges[stay], begin[note]), np.minimum(edges[stay + 1], finish[note])
    early, late = curve.mean(start, (start + end) / 2), curve.mean((start + end) / 2, end)
    level = levels[stay]
    # A bend that gives way to the note's own pitch is a scoop, unless it is very long.
    scoop = (level != 0) & (start == begin[note]) & (levels[first + counts - 1] == 0)[note]
    seconds = np.where(scoop, _LONGEST_SCOOP_SECONDS, _HELD_SECONDS)
    share = np.where(scoop, _LONGEST_SCOOP_SHARE, _MOST_OF_A_NOTE)
    held = end - start >= np.minimum(seconds, share * (ends - starts)[note])
    held &= (np.abs(late - early) < _STEADY) & (np.abs((early + late) / 2 - level) <= _IN_TUNE)

    # A note that is held nowhere keeps its own pitch if it ever touches it.
    touches = np.bincount(note, (level == 0) & (end > start)) > 0
    opening = np.where(touches, 0, _rounded(curve.mean(begin, finish), _IN_TUNE))
    note, start, level = note[held], start[held], level[held]
    opens = np.diff(note, prepend=-1) != 0
    opening[note[opens]] = level[opens]
    moves = ~opens & (np.diff(level, prepend=0) != 0)
    at = note[moves] + 1
    return Stretches(
        np.insert(np.arange(len(starts)), at, at - 1),
        np.insert(starts, at, start[moves] - origins[at - 1]),
        np.insert(opening, at, level[moves]),
    )


def _rounded(bends: Floats, reach: float) -> Ints:
    """Towards zero, unless the next semitone is within reach."""
    return np.trunc(bends + np.sign(bends) * reach).astype(np.int64)
