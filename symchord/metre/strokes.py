"""Pitched notes and drums as one list of strokes, in order of time."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Ints, Singles, running_total
from symchord.model.piece import Notes

PITCHED, KICK, SNARE, HAT, CRASH, TOM, OTHER_DRUM = range(7)
KINDS = 7
ROLLED = 0.15  # The most seconds between the notes of one chord.
LONGEST_NOTE = 8.0  # Seconds; a longer one tells no more.
_KIND_OF_DRUM = np.full(128, OTHER_DRUM)
_KIND_OF_DRUM[[35, 36]] = KICK
_KIND_OF_DRUM[[37, 38, 39, 40]] = SNARE
_KIND_OF_DRUM[[42, 44, 46, 51, 53, 59]] = HAT
_KIND_OF_DRUM[[49, 52, 55, 57]] = CRASH
_KIND_OF_DRUM[[41, 43, 45, 47, 48, 50]] = TOM


class Strokes(NamedTuple):
    """Columns in order of `start`. Times are seconds."""

    start: Floats
    held: Floats  # How long the key is down.
    sounds: Floats  # The same with the pedal. Both are 0 for a drum.
    pitch: Ints
    loud: Floats  # Velocity, in deviations from the mean of its channel.
    kind: Ints


def strokes_of(notes: Notes, drums: Notes) -> Strokes:
    """Describe at least one note or drum stroke."""

    def column(name: str) -> np.ndarray:
        return np.concatenate([notes[name], drums[name]])

    start, pitch = column("start"), np.clip(column("pitch"), 0, 127).astype(np.int64)
    kind = _KIND_OF_DRUM[pitch]
    kind[: len(notes)] = PITCHED
    held, sounds = (
        np.clip(column(end) - start, 0, LONGEST_NOTE) * (kind == PITCHED) for end in ("release", "end")
    )
    part, velocity = np.where(kind == PITCHED, KINDS + column("channel") % 64, kind), column("velocity")
    sizes = np.maximum(np.bincount(part), 1)
    loud = velocity - (np.bincount(part, velocity) / sizes)[part]
    loud /= np.sqrt(np.bincount(part, loud**2) / sizes + 25)[part]
    order = np.argsort(start, kind="stable")
    return Strokes(*(values[order] for values in (start, held, sounds, pitch, loud, kind)))


def local_mean(rows: np.ndarray, reach: int) -> np.ndarray:
    """The mean of each row and of up to `reach` rows on either side."""
    totals, here = running_total(rows), np.arange(len(rows))
    first, stop = np.maximum(here - reach, 0), np.minimum(here + reach + 1, len(rows))
    sums = totals[stop]
    sums -= totals[first]
    return np.divide(sums.T, stop - first, out=sums.T).T


def unit(rows: np.ndarray) -> Singles:
    """Vectors along the last axis, scaled to length 1 unless they are next to nothing."""
    rows = rows.astype(np.float32)
    return rows / np.sqrt(likeness(rows, rows) + np.float32(1e-5))[..., None]


def likeness(these: np.ndarray, those: np.ndarray) -> Singles:
    """Dot products along the last axis."""
    return np.einsum("...i,...i->...", these, those)
