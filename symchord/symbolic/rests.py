"""Silence has no chord: before the first note, and wherever it lasts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats
from symchord.model.piece import Notes, sounding
from symchord.theory.chord import NO_CHORD, Chord
from symchord.theory.key import Key

LONG_REST = 6.003  # Seconds.
_SHORTEST_LEAD_IN = 0.07


class Decisions(NamedTuple):
    """n chords, keys and confidences between n + 1 times."""

    times: Floats
    chords: Sequence[Chord]
    keys: Sequence[Key]
    confidences: Sequence[float | None]


def with_rests(decisions: Decisions, notes: Notes) -> Decisions:
    """The same decisions from second 0, with no chord in the lead-in and in each long rest."""
    times, chords, keys, confidences = decisions
    if times[0] < _SHORTEST_LEAD_IN:
        times = np.append(0.0, times[1:])
    notes = notes[sounding(notes)]
    order = np.argsort(notes["start"], kind="stable")
    stops, resumes = np.maximum.accumulate(notes["end"][order])[:-1], notes["start"][order][1:]
    long = resumes - stops > LONG_REST
    stops, resumes = np.append(0.0, stops[long].round(6)), np.append(times[0], resumes[long].round(6))
    nearest = times[np.minimum(np.searchsorted(times, resumes - 0.1), len(times) - 1)]
    resumes[1:] = np.minimum(resumes, nearest)[1:]
    edges = np.unique(np.concatenate([times, stops, resumes]))
    source = np.maximum(np.searchsorted(times, edges[:-1], side="right") - 1, 0).tolist()
    silent = (edges[:-1] < resumes[np.searchsorted(stops, edges[:-1], side="right") - 1]).tolist()
    certain = None if confidences[0] is None else 1.0
    rows = list(zip(source, silent, strict=True))
    return Decisions(
        edges,
        [NO_CHORD if rest else chords[index] for index, rest in rows],
        [keys[index] for index in source],
        [certain if rest else confidences[index] for index, rest in rows],
    )
