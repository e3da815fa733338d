"""Random variations of a labelled piece that leave its labels true."""

import random
from dataclasses import replace

import numpy as np

from symchord.model.piece import Notes
from symchord.model.timeline import Tempo, Timeline
from symchord.training import parts
from symchord.training.examples import Example
from symchord.training.performance import perform

_BAND: tuple[parts.Part, ...] = (parts.block_chords, parts.block_chords, parts.melody, parts.colour) * 2
_BAND += (parts.arpeggio, parts.riff, parts.power_chords, parts.blues_lick)


def vary(example: Example, rng: np.random.Generator) -> Example:
    """The piece with another texture, tempo, player or grid; now and then almost as it is."""
    pianistic, solo = (len(np.unique(example.notes[column])) == 1 for column in ("program", "channel"))
    played = rng.random() < (0.32 if pianistic else 0.06)
    texture = rng.random()
    if rng.random() < (0.45 if solo else 0.1):  # A solo piano arrangement has room for a band.
        example, played = _with_band(example, rng), False
    elif texture < 0.04:
        example = _with_notes(example, top_line(example.notes))
    elif texture < 0.2 and pianistic:
        example = _as_keyboard_piece(example, rng)
    elif texture < 0.36:
        example = _with_notes(example, _rescored(example.notes, rng))
    example = _at_tempo(example, float(np.exp(rng.normal(-0.05, 0.27))))
    if played:
        return perform(example, rng, pedal=pianistic and rng.random() < 0.8)
    if rng.random() < 0.3:
        example = _with_notes(example, _loosened(example.notes, rng))
    return _with_other_grid(example, rng)


def _with_notes(example: Example, notes: Notes) -> Example:
    return replace(example, notes=notes) if (notes["end"] > notes["start"]).sum() > 8 else example


def top_line(notes: Notes) -> Notes:
    """The highest note of each onset in the highest part, where nothing higher still sounds."""
    channels = notes["channel"]
    sizes = np.bincount(channels)
    highest = np.argmax(np.bincount(channels, notes["pitch"]) / (sizes + 10))
    part = notes[channels == highest]
    part = part[np.lexsort((-part["pitch"], part["start"].round(2)))]
    floor, kept, last = np.median(part["pitch"]) - 7, [], (-1.0, -1.0, 0)
    for index, (start, end, pitch) in enumerate(part[["start", "release", "pitch"]].tolist()):
        if start - last[0] > 0.05 and pitch >= floor and (start > last[1] - 0.1 or pitch > last[2] - 3):
            kept.append(index)
            last = (start, end, pitch)
    line = part[kept]
    line["end"] = line["release"] = np.minimum(line["release"], np.append(line["start"][1:], np.inf))
    return line


def _with_band(example: Example, rng: np.random.Generator) -> Example:
    """Up to a dozen more parts, which come and go."""
    chords, dice = parts.harmonies(example), random.Random(int(rng.integers(2**32)))
    if not chords:
        return example
    if rng.random() < 0.35:
        chords = parts.anticipated(chords, dice)
    singer, own = top_line(example.notes), example.notes
    sung = np.isin(own["start"] * 128e3 + own["pitch"], singer["start"] * 128e3 + singer["pitch"])
    singer["channel"] = 30
    layers, keeps_own = [singer], rng.random() < 0.8
    if keeps_own:
        layers += _shared_out(own if rng.random() < 0.3 else own[~sung], rng)
    if rng.random() < 0.3 or not keeps_own:
        comping = list(parts.freely(chords, dice)) if keeps_own else chords
        layers.append(parts.play(parts.block_chords, example, comping, dice, 16))
    if keeps_own and rng.random() < 0.5:
        low = own[own["pitch"] < np.percentile(own["pitch"], rng.uniform(12, 30))]
        low["channel"], low["pitch"] = 17, low["pitch"] - 12
        layers.append(low)
    elif rng.random() < 0.9 or not keeps_own:
        layers.append(parts.play(parts.bass_line, example, chords, dice, 17))
    for channel in range(18, 18 + rng.integers(0, 6)):
        entry = dice.randrange(len(chords)) if rng.random() < 0.6 else 0
        stretch = list(parts.freely(chords[entry : entry + dice.randint(16, 160)], dice))
        stretch = parts.anticipated(stretch, dice) if rng.random() < 0.15 else stretch
        layers.append(parts.play(dice.choice(_BAND), example, stretch, dice, channel))
    notes = np.concatenate(layers)
    return _with_notes(example, _rescored(notes, rng, drop=False) if rng.random() < 0.5 else notes)


def _shared_out(notes: Notes, rng: np.random.Generator) -> list[Notes]:
    """An accompaniment, with its upper notes doubled by up to three more instruments."""
    layers = [notes]
    for channel in range(27, 27 + rng.integers(1, 4)):
        double = notes[(notes["pitch"] >= rng.integers(48, 62)) & (rng.random(len(notes)) < 0.8)]
        double["channel"] = channel
        double["pitch"] += rng.choice([0, 12])
        double["end"] = double["release"] = double["release"] + rng.choice([0, 0, 0.1])
        layers.append(double)
    return layers


def _as_keyboard_piece(example: Example, rng: np.random.Generator) -> Example:
    """The same chords as a melody over a left hand, in the manner of a sonata."""
    chords, dice = parts.harmonies(example), random.Random(int(rng.integers(2**32)))
    if not chords:
        return example
    layers = []
    for first in range(0, len(chords), 12):
        phrase = chords[first : first + 12]
        left = dice.choice([[parts.broken_chords]] * 2 + [[parts.bass_line, parts.block_chords]])
        layers += [parts.play(part, example, phrase, dice, 1) for part in left]
        layers.append(parts.play(parts.melody, example, phrase, dice, 0))
    return _with_notes(example, np.concatenate(layers))


def _rescored(notes: Notes, rng: np.random.Generator, drop: bool = True) -> Notes:
    """One part dropped, doubled or echoed, or the parts dealt to other channels."""
    chosen = notes["channel"] == rng.choice(np.unique(notes["channel"]))
    action = rng.random()
    if action < 0.3 and drop:
        return notes[~chosen] if chosen.mean() < 0.6 else notes[rng.random(len(notes)) > 0.15]
    if action < 0.65:
        double = notes[chosen] if chosen.mean() < 0.6 else top_line(notes)
        double["channel"] = 31
        double["pitch"] += rng.choice([0, 12, -12])
        delay = rng.choice([0, 0, 0.02, 0.18])
        for column in ("start", "end", "release"):
            double[column] += delay
        return np.concatenate([notes, double])
    notes = notes.copy()
    notes["channel"] = 0 if action < 0.88 else notes["pitch"] < np.median(notes["pitch"])
    return notes


def _loosened(notes: Notes, rng: np.random.Generator) -> Notes:
    """Played by hand to a click, or exported with shortened notes."""
    notes = notes.copy()
    lengths = (notes["release"] - notes["start"]) * rng.uniform(0.75, 1.0)
    pedalled = notes["end"] > notes["release"]
    notes["start"] = np.maximum(notes["start"] + rng.normal(0, rng.choice([0, 0.005, 0.015]), len(notes)), 0)
    notes["release"] = notes["start"] + lengths
    notes["end"] = np.maximum(notes["release"], notes["end"] * pedalled)
    if rng.random() < 0.3:
        notes["channel"] = 0
    return notes


def _scaled(timeline: Timeline, factor: float) -> Timeline:
    return replace(timeline, tempos=tuple(Tempo(quarter, rate * factor) for quarter, rate in timeline.tempos))


def _at_tempo(example: Example, factor: float) -> Example:
    return example.retimed(lambda times: times * factor, _scaled(example.timeline, factor))


def _with_other_grid(example: Example, rng: np.random.Generator) -> Example:
    choice, timeline = rng.random(), example.timeline
    if choice < 0.12:
        return replace(example, timeline=Timeline(metrical=False))
    if choice < 0.22:
        delay = timeline.tempos[0].seconds_per_quarter * rng.choice(
            [rng.uniform(0, 4), rng.integers(1, 8) / 2]
        )
        return example.retimed(lambda times: times + delay, timeline)
    if choice < 0.29:
        factor = rng.choice([0.5, 2, 0.5, 2, 1.5, 2 / 3, rng.uniform(0.997, 1.003)])
        return replace(example, timeline=_scaled(timeline, factor))
    if choice < 0.32:
        return replace(example, timeline=Timeline(timeline.tempos))
    return example
