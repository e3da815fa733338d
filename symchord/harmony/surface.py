"""The notes as a listener meets them: what sounds at each onset, and how strong a place in the bar is."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symchord._arrays import Floats, Ints
from symchord.model.piece import Notes, Piece, no_notes
from symchord.model.timeline import Timeline

TOGETHER = 0.045  # Seconds within which a player's notes are struck as one.
OFF_BEAT, ON_BEAT, HALF_BAR, DOWNBEAT = range(4)
_NEAR = 0.13  # Beats.
_LEAST_VOICES = 1.5
_MOST_HELD_OVER = 512  # Notes to look back through for one that still sounds.


class Slice(NamedTuple):
    """The pitches that sound at an onset, from the lowest, with when each ends and those newly struck."""

    time: float
    pitches: tuple[int, ...]
    ends: tuple[float, ...]
    struck: tuple[int, ...]

    def above(self, pitch_class: int) -> set[int]:
        """The pitch classes, in semitones above this one."""
        return {(pitch - pitch_class) % 12 for pitch in self.pitches}


def sounding_sets(pitches: ArrayLike, first: ArrayLike, stop: ArrayLike, count: int) -> Ints:
    """The 12-bit set of each of `count` stretches. A pitch sounds from its `first` until its `stop`."""
    classes, size = np.asarray(pitches) % 12, 12 * count + 12
    steps = np.bincount(np.multiply(first, 12) + classes, minlength=size).reshape(-1, 12)
    steps -= np.bincount(np.multiply(stop, 12) + classes, minlength=size).reshape(-1, 12)
    return (steps.cumsum(axis=0, out=steps)[:-1] > 0) @ (1 << np.arange(12))


class NoteIndex:
    """Finds the notes of a stretch of time. A note lasts while its key is down: the pedal blurs voices."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._starts = np.ascontiguousarray(notes["start"])
        self._reach = np.maximum.accumulate(notes["release"])

    def between(self, start: float, end: float) -> Notes:
        """Those that begin in the stretch or are held into it."""
        begun, stop = self._starts.searchsorted([start - TOGETHER, end - TOGETHER]).tolist()
        first = max(min(int(self._reach.searchsorted(start + TOGETHER)), begun), begun - _MOST_HELD_OVER)
        notes = self._notes[first:stop]
        return notes[(notes["release"] > start + TOGETHER) | (notes["start"] >= start - TOGETHER)]

    def sets(self, starts: Floats, ends: Floats) -> Ints:
        """The pitch classes of such notes, as 12-bit sets, for stretches that follow one another."""
        first = (ends - TOGETHER).searchsorted(self._starts, "right")
        held = (starts + TOGETHER).searchsorted(self._notes["release"])
        begun = (starts - TOGETHER).searchsorted(self._starts, "right")
        return sounding_sets(self._notes["pitch"], first, np.max([first, held, begun], axis=0), len(starts))


def slices_of(notes: Notes) -> list[Slice]:
    """One for each onset. A note that only overlaps the next in legato has ended by then."""
    rows = list(zip(*(notes[name].tolist() for name in ("start", "release", "pitch")), strict=True))
    slices, first = [], 0
    held: dict[int, float] = {}
    while first < len(rows):
        time, stop = rows[first][0], first + 1
        while stop < len(rows) and rows[stop][0] < time + TOGETHER:
            stop += 1
        held = {pitch: end for pitch, end in held.items() if end > time + TOGETHER}
        for _, end, pitch in rows[first:stop]:
            held[pitch] = max(end, held.get(pitch, end))
        pitches = tuple(sorted(held))
        struck = tuple(sorted({row[2] for row in rows[first:stop]}))
        slices.append(Slice(time, pitches, tuple(map(held.__getitem__, pitches)), struck))
        first = stop
    return slices


class Surface:
    """The slices of a whole piece."""

    def __init__(self, notes: Notes) -> None:
        self.slices = slices_of(notes)
        self.times = [piece.time for piece in self.slices]

    def between(self, start: float, end: float) -> list[Slice]:
        """Those that begin in a stretch."""
        return self.slices[
            bisect_left(self.times, start - TOGETHER) : bisect_left(self.times, end - TOGETHER)
        ]

    def count(self, start: float, end: float) -> int:
        """How many begin in a stretch."""
        return bisect_left(self.times, end - TOGETHER) - bisect_left(self.times, start - TOGETHER)

    def at(self, time: float) -> Slice | None:
        """The last to begin by a time."""
        index = bisect_right(self.times, time + TOGETHER)
        return self.slices[index - 1] if index else None


def strengths(timeline: Timeline, seconds: ArrayLike) -> list[int]:
    """From `OFF_BEAT` to `DOWNBEAT`. In free time every place is `ON_BEAT`."""
    quarters = timeline.to_quarters(seconds)
    if not timeline.metrical:
        return [ON_BEAT] * len(quarters)
    nearest = timeline.on_beats(quarters)
    (bar, beat), place = timeline.lengths_at(nearest), np.round(timeline.to_bars(nearest)[1]) - 1
    level = np.select([place == 0, np.isclose(2 * place * beat, bar)], [DOWNBEAT, HALF_BAR], ON_BEAT)
    return np.where(np.abs(quarters - nearest) <= _NEAR * beat, level, OFF_BEAT).tolist()


def bar_and_beat_seconds(timeline: Timeline, seconds: ArrayLike) -> tuple[Floats, Floats]:
    """How long a bar and a beat last at these times."""
    quarters = timeline.to_quarters(seconds)
    bar, beat = timeline.lengths_at(quarters)
    length = timeline.to_seconds(quarters + bar) - timeline.to_seconds(quarters)
    return length, length * beat / bar


def accompanying_notes(piece: Piece | None, method: str) -> Notes:
    """The notes, if they hold the harmony. The tune under a lead sheet's symbols does not."""
    if piece is None or not len(piece.notes):
        return no_notes()
    notes = piece.notes
    voices = (notes["release"] - notes["start"]).sum() / max(notes["release"].max() - notes["start"][0], 1e-9)
    return no_notes() if method in ("written", "labels") and voices < _LEAST_VOICES else notes
