"""Strokes gathered into onsets, and what the pulse network is told about each onset."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Ints, Singles, running_total
from symchord.metre.strokes import KICK, KINDS, PITCHED, SNARE, Strokes, likeness, local_mean, unit

Columns = list[np.ndarray]

FEATURES = 136
_STRETCH = 4096  # Onsets at a time, which bounds the memory.
_TOGETHER = 0.0353  # Seconds. Not round, so that quantised music never falls on the threshold.
_GAP_CENTRES = np.linspace(np.log2(0.05), np.log2(2.4), 8)
_HARMONY_SECONDS = (0.203, 0.453, 1.003, 2.203)
_FIGURE_LENGTHS = (2, 3, 4, 6, 8)
_LAGS, _LAGS_IN_OCTAVE, _SHORTEST_LAG, _PARTNERS = 40, 9, 0.18, 24
_RESONATOR_OCTAVES, _RESONATORS_IN_OCTAVE, _QUICKEST_RESONATOR = 4, 8, 0.22


class Onsets(NamedTuple):
    """The moments at which something is struck."""

    times: Floats
    heads: Ints  # The first stroke of each.
    of_stroke: Ints

    def nearest(self, moments: Floats) -> Ints:
        """The index of the onset that is nearest to each moment."""
        return np.searchsorted((self.times[1:] + self.times[:-1]) / 2, moments)


def gather(starts: Floats) -> Onsets:
    """Strokes that follow one another closely are one onset; a fast run is cut up all the same."""
    apart = np.diff(starts, prepend=-np.inf) > _TOGETHER
    run_start = starts[apart][np.cumsum(apart) - 1]
    new = apart | (np.diff((starts - run_start) // (2.3 * _TOGETHER), prepend=0) != 0)
    heads = np.flatnonzero(new)
    sizes = np.diff(heads, append=len(starts))
    middles = (starts[heads + (sizes - 1) // 2] + starts[heads + sizes // 2]) / 2
    return Onsets(middles, heads, np.cumsum(new) - 1)


def describe_onsets(strokes: Strokes, onsets: Onsets) -> Singles:
    """(onsets, FEATURES), each of about unit size and unchanged by transposition."""
    times, count = onsets.times, len(onsets.times)
    gaps = np.log2(np.clip(np.diff(times, prepend=-np.inf, append=np.inf), 0.03, 4))
    before, after = gaps[:-1], gaps[1:]
    timing = [before / 2 + 1, after / 2 + 1, np.tanh(2 * (after - before)), after - local_mean(after, 8)]
    timing += [*np.maximum(1 - np.abs(after - _GAP_CENTRES[:, None]) / 0.8, 0)]

    kinds = np.bincount(onsets.of_stroke * KINDS + strokes.kind, np.exp(strokes.loud / 3), count * KINDS)
    kinds = kinds.reshape(count, KINDS)
    drums = np.minimum(kinds[:, 1:], 2)
    voices, salient = _voices(strokes, onsets, after)
    harmony = _harmony(strokes, onsets)
    accent = salient[0] + 0.5 * salient[1] + 2 * harmony[1] + drums[:, KICK - 1] + 0.7 * drums[:, SNARE - 1]
    marks = np.stack([*salient, 3 * harmony[1], *(1.5 * drums[:, :2].T)], axis=1)
    columns = [*timing, *drums.T, np.minimum(local_mean(drums.sum(axis=1), 16), 1), *voices, *harmony]
    features = [np.array(columns, dtype=np.float32).T, _echoes(times, marks), _resonances(times, accent)]
    return np.concatenate([np.clip(part, -5, 5, out=part) for part in features], axis=1)


def _voices(strokes: Strokes, onsets: Onsets, gap: Floats) -> tuple[Columns, Columns]:
    """The size, loudness, outer notes and lengths of each onset, and the few of these that mark it most."""
    heads, count, pitched = onsets.heads, len(onsets.times), strokes.kind == PITCHED
    size = np.bincount(onsets.of_stroke, pitched, count)
    heard = size > 0
    latest = np.maximum.accumulate(np.where(heard, np.arange(count), heard.argmax()))

    def outer(direction: int) -> tuple[Floats, Floats]:
        packed = np.where(pitched, (128 + direction * strokes.pitch) * 16 + strokes.held, 0)
        pitch, held = np.divmod(np.maximum.reduceat(packed, heads), 16)
        return direction * (pitch[latest] - 128), held

    def length(seconds: Floats) -> Floats:
        return np.log2(1 + seconds / 0.12) / 2

    (top, top_held), (low, low_held) = outer(1), outer(-1)
    held, sounds = (np.maximum.reduceat(values, heads) for values in (strokes.held, strokes.sounds))
    fullness, loud = np.log2(1 + size), np.maximum.reduceat(strokes.loud, heads)
    fuller, louder = fullness - local_mean(fullness, 16), loud - local_mean(loud, 6)
    deeper, higher = heard * (local_mean(low, 8) - low) / 8, heard * (top - local_mean(top, 8)) / 8
    rise, fall = np.diff(top, prepend=top[0]), np.diff(low, prepend=low[0])
    columns = [heard, fullness / 2, fuller, loud, louder, deeper, higher, (top - low) / 18]
    columns += [heard * (low - low.mean()) / 12, heard * (top - top.mean()) / 12]
    columns += [length(held), length(sounds), length(top_held), length(low_held)]
    columns += [heard * np.clip(np.log2(held + 0.02) - gap, -3, 3) / 2]
    columns += [np.tanh(rise / 4), np.tanh(fall / 4), np.abs(rise) / 12, np.abs(np.abs(rise) - 1.5) < 1]
    columns += [heard & (rise == 0), heard & (fall % 12 == 0), fall % 12 == 5]
    for lag in _FIGURE_LENGTHS:
        unlike = np.full((2, count), 24.0)
        unlike[0, lag:] = np.abs(rise[lag:] - rise[:-lag]) + np.abs(fall[lag:] - fall[:-lag])
        unlike[1, lag:] = np.abs(low[lag:] - low[:-lag])
        columns += [1 / (1 + unlike[0] / 4), 1 / (1 + unlike[1])]
    for seconds in (strokes.held, strokes.sounds):
        over = np.searchsorted(onsets.times, (strokes.start + seconds)[pitched] - 0.1)
        ending = np.bincount(np.maximum(over, onsets.of_stroke[pitched] + 1), minlength=count + 1)[:count]
        columns += [np.log2(1 + ending) / 2, np.log2(1 + np.cumsum(size - ending) - size) / 2]
    return columns, [fuller + length(held), deeper, louder / 2, np.tanh(rise / 4), gap - local_mean(gap, 8)]


def _harmony(strokes: Strokes, onsets: Onsets) -> Columns:
    """How far the pitch classes after each onset differ from those before, in all voices and in the bass."""
    times, count, pitched = onsets.times, len(onsets.times), strokes.kind == PITCHED
    first, pitch = onsets.of_stroke[pitched], strokes.pitch[pitched]
    lasts = np.minimum(strokes.sounds[pitched], 3)
    stop = np.maximum(np.searchsorted(times, times[first] + lasts - 0.12), first + 1)
    spans, here = np.minimum(np.diff(times, append=np.inf), 1)[:, None], np.arange(count)
    depth = np.clip((local_mean(pitch, 24) - pitch - 2) / 8, 0, 2) ** 2
    chroma = []
    for weights in (np.ones(len(pitch)), depth):
        struck, ended = (np.bincount(at * 12 + pitch % 12, weights, 12 * count + 12) for at in (first, stop))
        struck, ended = struck.reshape(-1, 12)[:-1], ended.reshape(-1, 12)[:-1]
        chroma.append(np.maximum(np.cumsum(struck - ended, axis=0), 0) * spans + 0.1 * struck)
    totals, columns = running_total(np.stack(chroma, axis=1)), []
    for seconds in _HARMONY_SECONDS:
        earlier = np.maximum(np.minimum(np.searchsorted(times, times - seconds), here - 1), 0)
        before = unit(np.sqrt(totals[:-1] - totals[earlier]))
        after = unit(np.sqrt(totals[np.searchsorted(times, times + seconds)] - totals[:-1]))
        columns.append((likeness(after, after) - likeness(before, after)).T)
    bass_rises_a_fourth = likeness(np.roll(before[:, 1], 5, axis=1), after[:, 1])
    return [*(2 * pair[0] for pair in columns), *(pair[1] for pair in columns), bass_rises_a_fourth]


def _echoes(times: Floats, marks: np.ndarray) -> Singles:
    """A local autocorrelation: how much onsets resemble those that come a given time later."""
    count = len(times)
    marks = (marks - local_mean(marks, 16)).astype(np.float32)
    table = np.zeros(count * (_LAGS + 2))
    for first in range(0, count, _STRETCH):
        own = np.arange(first, min(first + _STRETCH, count))
        later = np.minimum(own[:, None] + np.arange(1, _PARTNERS + 1), count - 1)
        lags = (times[later] - times[own, None] + 1e-3).astype(np.float32)
        bins = np.clip(np.log2(lags / _SHORTEST_LAG) * _LAGS_IN_OCTAVE + 1.5, 0, _LAGS + 1).astype(np.int64)
        alike = np.matmul(marks[later], marks[own, :, None])[..., 0] + 0.5
        rows = (own[:, None] + later) // 2 - first
        sums = np.bincount((rows * (_LAGS + 2) + bins).ravel(), alike.ravel())
        table[first * (_LAGS + 2) :][: len(sums)] += sums
    return 4 * unit(local_mean(table.reshape(count, -1)[:, 1:-1], 10))


def _resonances(times: Floats, accent: Floats) -> Singles:
    """For each period, how far the onset is in phase with the accents around it."""
    accent = np.maximum(accent - local_mean(accent, 16) + 0.4, 0.05)
    energy, octaves = running_total(accent**2), []
    for octave in range(_RESONATOR_OCTAVES):
        steps = octave + np.arange(_RESONATORS_IN_OCTAVE) / _RESONATORS_IN_OCTAVE
        periods = _QUICKEST_RESONATOR * 2**steps
        turns = (times - times[0])[:, None] / periods
        angles = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
        waves = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        totals = running_total(waves * accent[:, None, None])
        first, stop = (np.searchsorted(times, times + side * 3.503 * periods[0]) for side in (-1, 1))
        in_phase = (totals[stop] - totals[first]) * waves
        others = in_phase[:, 0] + in_phase[:, 1] - accent[:, None]
        octaves.append(others / np.sqrt(energy[stop] - energy[first] + 1e-3)[:, None])
    return np.concatenate(octaves, axis=1, dtype=np.float32)
