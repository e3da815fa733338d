"""Playing a labelled piece as a pianist might: rubato, spread chords, uneven touch and pedal."""

from dataclasses import replace

import numpy as np

from symchord.model.pedal import sustained_ends
from symchord.model.piece import Notes
from symchord.model.timeline import Floats, Timeline
from symchord.training.examples import Example


def perform(example: Example, rng: np.random.Generator, *, pedal: bool = True) -> Example:
    """A performance with the timeline that a recorder writes: 120 beats a minute, whatever is played."""
    notes = _touch(_ornamented(example.notes, rng) if rng.random() < 0.4 else example.notes, rng)
    if pedal:
        changes = _pedal_changes(example, rng)
        notes = _with_pedal(notes, changes, rng)
    notes["channel"] = notes["track"] = 0
    end = float(max(notes["end"].max(), example.chord_times.max(), example.key_times.max())) + 1
    knots = np.arange(0, end + 0.25, 0.25)
    pace = _drift(len(knots), 24, rng) * rng.uniform(0.05, 0.25) + _drift(len(knots), 3, rng) * rng.uniform(
        0.02, 0.15
    )
    pace += np.convolve(rng.random(len(knots)) < 0.02, [0.1, 0.25, 0.45, 0.2])[: len(knots)]  # Ritardandi.
    played = np.cumsum(0.25 * np.exp(pace)) + rng.uniform(0, 1)
    return replace(example, notes=notes).retimed(lambda times: np.interp(times, knots, played), Timeline())


def _drift(count: int, period: int, rng: np.random.Generator) -> Floats:
    return np.interp(
        np.arange(count) / period, np.arange(count // period + 2), rng.normal(size=count // period + 2)
    )


def _ornamented(notes: Notes, rng: np.random.Generator) -> Notes:
    """Some long high notes become trills or mordents, which scores and their exports do not write out."""
    lengths = notes["release"] - notes["start"]
    chosen = (notes["pitch"] > np.percentile(notes["pitch"], 65)) & (lengths > 0.35)
    chosen &= rng.random(len(notes)) < 0.08
    usage, pieces = np.bincount(notes["pitch"] % 12, minlength=12), [notes[~chosen]]
    for index in np.flatnonzero(chosen):
        note, step = notes[index], rng.uniform(0.06, 0.1)
        figure = np.repeat(note, 3 if rng.random() < 0.5 else min(int(lengths[index] / step), 24))
        figure["start"] += step * np.arange(len(figure))
        figure["end"][:-1] = figure["release"][:-1] = figure["start"][1:]
        figure["pitch"][-2::-2] += (
            1 if usage[(note["pitch"] + 1) % 12] > usage[(note["pitch"] + 2) % 12] else 2
        )
        pieces.append(figure)
    return np.concatenate(pieces)


def _touch(notes: Notes, rng: np.random.Generator) -> Notes:
    notes = notes[np.lexsort((notes["pitch"], notes["start"].round(2)))]
    first = np.diff(notes["start"], prepend=-1) > 0.02
    chord = np.cumsum(first) - 1
    rank = np.arange(len(notes)) - np.flatnonzero(first)[chord]
    room = np.diff(notes["start"][first], append=np.inf)[chord] / (np.bincount(chord)[chord] + 1)
    rolled = rng.random(chord[-1] + 1) < rng.choice([0.0, 0.05, 0.2, 0.6])
    spread = np.minimum((rolled * rng.uniform(0.01, 0.07, len(rolled)))[chord], room) * rank
    delay = spread + rng.normal(0, rng.uniform(0.004, 0.028), len(notes))
    delay -= np.append(first[1:], True) * rng.uniform(0, 0.03)  # The top voice leads.
    lengths = notes["release"] - notes["start"]
    lengths = lengths * np.clip(
        rng.normal(rng.uniform(0.7, 1.02), rng.uniform(0.03, 0.25), len(notes)), 0.2, 1.15
    )
    lengths += rng.random(len(notes)) * rng.uniform(0, 0.08) - spread
    notes["start"] = np.maximum(notes["start"] + delay, 0)
    notes["end"] = notes["release"] = notes["start"] + np.maximum(lengths, 0.04)
    return notes[rng.random(len(notes)) > 0.005 * (len(notes) > 100)]


def _pedal_changes(example: Example, rng: np.random.Generator) -> Floats:
    """Pedalling often ignores the harmony here, so that the model cannot lean on it."""
    beats, places = example.timeline.beats(float(example.notes["end"].max()))
    harmony = example.chord_times[:, 0]
    habit = rng.integers(5)
    if habit == 0:
        changes = beats
    elif habit == 1:
        changes = beats[places % 2 == 1]
    elif habit == 2:
        changes = beats[(places == 1) | (rng.random(len(beats)) < 0.15)]
    else:
        changes = np.append(harmony[rng.random(len(harmony)) < 0.88], beats[rng.random(len(beats)) < 0.3])
    return np.unique(np.append(changes, 0.0).round(2))


def _with_pedal(notes: Notes, changes: Floats, rng: np.random.Generator) -> Notes:
    gaps = np.diff(changes, append=changes[-1] + 2)
    lifts = changes + np.minimum(rng.uniform(-0.04, 0.09) + rng.normal(0, 0.02, len(changes)), gaps / 3)
    presses = lifts + np.minimum(rng.uniform(0.03, 0.22, len(changes)), gaps / 3)
    used = _drift(len(changes), 4, rng) < rng.uniform(0, 2.5)
    times = np.concatenate([lifts, presses[used]])
    order = np.argsort(times)
    if rng.random() < 0.5:  # With the pedal down, the hands let go early.
        early = used[np.searchsorted(changes, notes["start"] + 0.05) - 1] & (rng.random(len(notes)) < 0.5)
        let_go = notes["start"] + rng.uniform(0.3, 0.9, len(notes))
        notes["release"] = np.where(early, np.minimum(notes["release"], let_go), notes["release"])
    notes["end"] = sustained_ends(notes, times[order], order >= len(lifts), float(notes["release"].max()))
    if rng.random() < 0.2:  # Some files have the pedal written into the note lengths.
        notes["release"] = notes["end"]
    return notes
