"""Drums, a bass and more parts for a piano arrangement in 4/4, as in a sequenced pop song."""

from dataclasses import replace

import numpy as np

from symchord._arrays import Ints
from symchord.model.piece import DRUM_CHANNEL, Notes, make_notes
from symchord.training.bars.passages import Passage

_STEPS = 16
_KICK_CHANCES = np.array([97, 2, 12, 18, 8, 2, 40, 22, 70, 6, 45, 16, 6, 4, 22, 8]) / 100
_COMPING_CHANCES = np.array([75, 5, 35, 35, 45, 8, 60, 20, 45, 15, 45, 25, 45, 10, 45, 12]) / 100
_EVERY = {step: np.arange(_STEPS) % step == 0 for step in (1, 2, 4, 8, 16)}


def with_rhythm_section(passage: Passage, rng: np.random.Generator) -> Passage:
    """The band changes its patterns, and parts come and go, every eight bars."""
    sixteenths = np.mean(np.abs(passage.notes["start"] % 0.5 - 0.25) < 0.06) > 0.05
    allowed = _EVERY[1 if sixteenths else 2]
    if rng.random() < 0.45:
        passage = _pushed(passage, 0.25 if sixteenths and rng.random() < 0.5 else 0.5, rng)
    drums, parts = [passage.drums], [passage.notes]
    for first in range(0, passage.beats // 4, 8):
        bars = min(8, passage.beats // 4 - first)
        kick = _EVERY[4] if rng.random() < 0.18 else (rng.random(_STEPS) < _KICK_CHANCES) & allowed
        if rng.random() < 0.88:
            drums += _drums(first, bars, kick, allowed, rng)
        if rng.random() < 0.9:
            rhythm = [kick, kick, _EVERY[2], _EVERY[16], kick | (rng.random(_STEPS) < 0.25) & allowed]
            parts.append(_part(passage, _steps(rhythm[rng.integers(5)], first, bars), 1, rng))
        for channel in range(2, 2 + rng.integers(5)):
            rhythm = [
                _EVERY[16],
                _EVERY[2],
                allowed,
                *((rng.random((3, _STEPS)) < _COMPING_CHANCES) & allowed),
            ]
            parts.append(_part(passage, _steps(rhythm[rng.integers(6)], first, bars), channel, rng))
    notes, kit = (np.concatenate(layers) for layers in (parts, drums))
    notes, kit = (layer[np.argsort(layer["start"], kind="stable")] for layer in (notes, kit))
    return replace(passage, notes=notes, drums=kit)


def _pushed(passage: Passage, by: float, rng: np.random.Generator) -> Passage:
    """Some chords come early, at the same places in every two bars."""
    notes, beat = passage.notes.copy(), passage.changes.round().astype(np.int64)
    early = (rng.random(8) < 0.4)[beat % 8] & (beat > 0) & (rng.random(len(beat)) < 0.85)
    nearest = notes["start"].round()
    notes["start"] -= by * (np.isin(nearest, beat[early]) & (np.abs(notes["start"] - nearest) < 0.1))
    return replace(passage, notes=notes, changes=np.sort(passage.changes - by * early))


def _steps(pattern: np.ndarray, first: int, bars: int) -> Ints:
    return np.flatnonzero(np.tile(pattern, bars)) + first * _STEPS


def _drums(
    first: int, bars: int, kick: np.ndarray, allowed: np.ndarray, rng: np.random.Generator
) -> list[Notes]:
    backbeat = np.roll(_EVERY[8], 4)
    snare = [backbeat, np.roll(_EVERY[16], 8), np.roll(_EVERY[16], 12), _EVERY[4], ~_EVERY[1]]
    hats = [
        _EVERY[2],
        allowed,
        _EVERY[4],
        np.roll(_EVERY[4], 2),
        _EVERY[2] | (rng.random(_STEPS) < 0.3) & allowed,
    ]
    patterns = [
        (36, kick),
        (rng.choice([37, 38, 38, 39]), snare[rng.choice(5, p=[0.8, 0.04, 0.06, 0.03, 0.07])]),
        (42, hats[rng.choice(5, p=[0.42, 0.25, 0.12, 0.06, 0.15])]),
        (38, (rng.random(_STEPS) < 0.1) & allowed & (rng.random() < 0.3)),
        (rng.choice([54, 63, 70]), (rng.random(_STEPS) < rng.choice([0, 0, 0.3, 1])) & allowed),
    ]
    stop = (first + bars) * _STEPS
    fill = np.arange(stop - rng.choice([0, 2, 4, 8]), stop)
    layers = [(pitch, _steps(pattern, first, bars)) for pitch, pattern in patterns]
    layers = [
        (pitch, steps[(steps < stop - len(fill)) & (rng.random(len(steps)) < 0.97)])
        for pitch, steps in layers
    ]
    layers += [(36, _steps(allowed, first, bars)[rng.integers(allowed.sum() * bars, size=rng.integers(5))])]
    layers += [(rng.choice([38, 45]), fill[rng.random(len(fill)) < 0.7])]
    layers += [(49, first * _STEPS + np.arange(0, bars * _STEPS, rng.choice([64, 128]))[: rng.integers(3)])]
    steps = np.concatenate([steps for _, steps in layers])
    pitches = np.repeat([pitch for pitch, _ in layers], [len(steps) for _, steps in layers])
    velocity = (
        80 + rng.uniform(0, 14) * (1.0 * (steps % 4 == 0) + (steps % 2 == 0)) + rng.normal(0, 5, len(steps))
    )
    return [make_notes(steps / 4, steps / 4 + 0.1, pitches, velocity=velocity, channel=DRUM_CHANNEL)]


def _part(passage: Passage, steps: Ints, channel: int, rng: np.random.Generator) -> Notes:
    """Channel 1 is the bass. Other parts play what the piano has in each chord, together or in turn."""
    if not len(steps):
        return passage.notes[:0]
    starts = steps / 4
    if rng.random() < 0.7:
        inside = (passage.changes > starts[0]) & (passage.changes < starts[-1])
        starts = np.union1d(starts, (passage.changes[inside] * 4).round() / 4)
    lengths = np.minimum(
        np.diff(starts, append=starts[-1] + 1) * rng.uniform(0.6, 1), rng.choice([0.4, 4, 4])
    )
    chord = np.maximum(np.searchsorted(passage.changes, starts + 0.1) - 1, 0)
    if channel == 1:
        leaps = rng.choice([0, 7, 12], len(starts), p=[0.8, 0.1, 0.1]) * (np.diff(chord, prepend=-1) == 0)
        pitches = 28 + (passage.basses[chord] - 4) % 12 + leaps
    else:
        piano = passage.notes
        owner = np.maximum(np.searchsorted(passage.changes, piano["start"] + 0.1) - 1, 0)
        weights = np.bincount(
            owner * 12 + piano["pitch"] % 12, piano["end"] - piano["start"], 12 * len(passage.changes)
        )
        triads = np.argsort(-weights.reshape(-1, 12), axis=1)[chord, :3]
        floor = rng.integers(50, 72)
        pitches = floor + (triads - floor) % 12
        if rng.random() < 0.35:
            pitches = pitches[np.arange(len(starts)), np.arange(len(starts)) % 3]
        else:
            starts, lengths, pitches = np.repeat(starts, 3), np.repeat(lengths, 3), pitches.ravel()
    return make_notes(
        starts, starts + lengths, pitches, channel=channel, velocity=rng.normal(80, 6, len(starts))
    )
