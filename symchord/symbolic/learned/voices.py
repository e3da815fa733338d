"""The notes as the model hears them: relative pitch, and what each note does in its part."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Floats, Ints
from symchord.model.piece import FIRST_UNPITCHED_PROGRAM, Notes, sounding

TOGETHER = 0.0603  # Seconds. Not round, so that quantised music never falls on the threshold.
_CLICK = 0.0203  # Seconds; shorter notes are muted strokes, with no pitch to speak of.
_NEIGHBOURS = 24  # Notes on either side that set the level for a note's loudness.


@dataclass(frozen=True)
class Voices:
    """Columns in order of onset. `pitch` counts from `centre`, so a transposed piece gives equal columns."""

    centre: int
    start: Floats
    release: Floats
    end: Floats
    pitch: Ints
    bass: Floats  # How far the note's part is a bass line, from 0 to 1.
    melody: Floats
    chordal: Floats  # Struck with others of its part.
    approached: Floats  # By step.
    left: Floats
    loudness: Floats  # From -1 to 1, against the notes around it.
    parts: int


def hear(notes: Notes) -> Voices:
    """Describe notes, of which at least one has a length. The instrument plays no part."""
    audible = sounding(notes)
    pitched = (notes["end"] - notes["start"] > _CLICK) & (notes["program"] < FIRST_UNPITCHED_PROGRAM)
    kept = pitched if 2 * pitched.sum() > audible.sum() else audible
    start, release, end = (notes[name][kept].round(6) for name in ("start", "release", "end"))
    pitch, channel = notes["pitch"][kept].astype(np.int64), notes["channel"][kept].astype(np.int64)
    centre = int(np.partition(pitch, len(pitch) // 2)[len(pitch) // 2])
    pitch -= centre

    # Parts are channels, which survive a change of file type. Pairing ends anew within each pitch of a
    # channel removes the one thing that its division into tracks could change.
    voice = channel * 256 + pitch
    by_voice = np.lexsort((start, voice))
    release[by_voice], end[by_voice] = release[np.lexsort((release, voice))], end[np.lexsort((end, voice))]
    order = np.lexsort((channel, release, pitch, start))
    start, pitch, channel = start[order], pitch[order], channel[order]
    velocity = notes["velocity"][kept][order]
    release = np.maximum(release[order], start + 0.01)
    end = np.maximum(end[order], release)

    companions = _struck_together(start, channel)
    sizes = np.bincount(channel)
    single = (np.bincount(channel, companions == 1) / np.maximum(sizes, 1))[channel] ** 2
    height = (np.bincount(channel, pitch) / np.maximum(sizes, 1))[channel]
    low = np.clip((-height - 4) / 8, 0, 1)
    return Voices(
        centre,
        start,
        release,
        end,
        pitch,
        bass=low * (0.5 + single / 2),
        melody=single * np.clip((height + 6) / 8, 0, 1),
        chordal=np.minimum(companions - 1, 2) / 2,
        approached=_has_neighbour(pitch, release, start),
        left=_has_neighbour(pitch, start, release),
        loudness=_loudness(velocity),
        parts=int(np.count_nonzero(sizes)),
    )


def _loudness(velocity: NDArray[np.int16]) -> Floats:
    totals, here = np.append(0, np.cumsum(velocity, dtype=np.int64)), np.arange(len(velocity))
    since, until = np.maximum(here - _NEIGHBOURS, 0), np.minimum(here + _NEIGHBOURS, len(velocity))
    return np.clip((velocity - (totals[until] - totals[since]) / (until - since)) / 40, -1, 1)


def _struck_together(start: Floats, channel: Ints) -> Ints:
    """How many notes of its channel begin with each note, itself included."""
    order = np.argsort(channel, kind="stable")
    moments = channel[order] * (start[-1] + 1) + start[order]
    counts = np.empty(len(start), dtype=np.int64)
    counts[order] = np.searchsorted(moments, moments + TOGETHER / 2) - np.searchsorted(
        moments, moments - TOGETHER / 2
    )
    return counts


def _has_neighbour(pitch: Ints, theirs: Floats, mine: Floats) -> Floats:
    """1 where a note a semitone away has its time in `theirs` near this note's in `mine`; 0.6 for a tone."""
    stride = max(theirs.max(), mine.max()) + 1
    places = np.append(np.sort(pitch * stride + theirs), np.inf)
    order = np.argsort(pitch, kind="stable")  # Searching in order is several times faster.
    own = (pitch * stride + mine)[order]
    found = np.zeros(len(pitch))
    for step, strength in ((-2, 0.6), (2, 0.6), (-1, 1.0), (1, 1.0)):
        earliest = own + step * stride - 1.5 * TOGETHER
        found[order[places[np.searchsorted(places, earliest)] < earliest + 3 * TOGETHER]] = strength
    return found
