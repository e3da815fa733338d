"""From the pulse network's evidence to a tempo curve, and from that to a chain of beats."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Ints, Singles
from symchord.metre import network
from symchord.metre.network import PERIODS, PERIODS_IN_OCTAVE
from symchord.metre.strokes import local_mean

_BINS = np.arange(len(PERIODS))
_BLOCK = 8  # Onsets that share one step of the tempo curve.
_GLIDE, _JUMP = 2.0, 120.0
_KINDRED = ((2, 0.15), (3, 0.04), (4, 0.02))  # What a period lends to others in these ratios to it.
_RIVAL_RATIOS = (1, 2, 1 / 2, 3, 1 / 3, 3 / 2, 2 / 3, 4, 1 / 4)
_HINT_OCTAVES = 0.3
_PREDECESSORS = 14
_UNLIKELY = -4.0  # Log odds below which an onset is passed over.
_SILENT_BEAT = 2.0
_STRAYING = 14.0
# What a change of pace costs, and the change that is nearly free.
_RUBATO, _STRICT = (1.3, 0.08), (4.0, 0.05)
_STRICT_CHANGE, _SUDDEN_CHANGE = 0.02, 0.15


class TempoCurve(NamedTuple):
    """The seconds of a beat at each onset, and the network's belief that this is the written beat."""

    periods: Floats
    belief: float


def _apart(ratio: float) -> np.ndarray:
    """The matrix that moves evidence from each period to the one `ratio` times as long."""
    return np.eye(len(PERIODS), k=round(np.log2(ratio) * PERIODS_IN_OCTAVE), dtype=np.float32)


_FOLD = _apart(1) + sum(share * (_apart(ratio) + _apart(1 / ratio)) for ratio, share in _KINDRED)


def tempo_curves(logits: Singles, period: float | None) -> list[TempoCurve]:
    """The likeliest curve and those at related metrical levels; or the one that is near a given period."""
    chances = network.softmax(logits[:, network.PERIOD])
    folded = chances @ _FOLD + np.float32(1e-4)
    heads = np.arange(0, len(chances), _BLOCK)
    scores = np.add.reduceat(np.log(folded), heads)
    if period:
        octaves = np.log2(PERIODS / np.clip(period, PERIODS[0], PERIODS[-1]))
        scores = scores - 3 * _BLOCK * np.maximum(np.abs(octaves) / _HINT_OCTAVES - 0.5, 0) ** 2
    moves = np.minimum(_GLIDE * (_BINS[:, None] - _BINS) ** 2, _JUMP)
    path = np.interp(np.arange(len(chances)), heads + _BLOCK / 2, best_path(scores, -moves))
    nearness = np.maximum(1 - ((_BINS - path[:, None]) / 4.5) ** 2, 0) * folded
    path = local_mean(nearness @ _BINS / nearness.sum(axis=1), 2)
    below = np.cumsum(chances, axis=1)
    rows, curves = np.arange(len(path)), []
    for ratio in (1,) if period else _RIVAL_RATIOS:
        bins = path + np.log2(ratio) * PERIODS_IN_OCTAVE
        low, high = (np.clip(bins + side, 0, _BINS[-1]).astype(np.int64) for side in (-2.5, 3))
        belief = float(np.mean(below[rows, high] - below[rows, low]))
        curves.append(TempoCurve(PERIODS[0] * 2 ** (bins / PERIODS_IN_OCTAVE), belief))
    return curves


def best_path(scores: np.ndarray, moves: Floats) -> Ints:
    """Viterbi: the states with the greatest sum of `scores[step, state]` and `moves[to, from]`."""
    totals = scores.astype(np.float64)
    for earlier, total in zip(totals, totals[1:], strict=False):
        total += np.maximum.reduce(moves + earlier, axis=1)
    path = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        path.append(int((total + moves[path[-1]]).argmax()))
    return np.array(path[::-1])


def level_odds(logits: Singles, periods: Floats) -> Floats:
    """The log odds that each onset lies on the metrical level of its period."""
    index = np.clip(2 * np.log2(periods / 1.4 / network.LEVELS[0]), 0, len(network.LEVELS) - 1.001)
    below, rows = index.astype(np.int64), np.arange(len(index))
    levels = logits[:, network.LEVEL]
    return levels[rows, below] * (1 + below - index) + levels[rows, below + 1] * (index - below)


def chain_beats(times: Floats, odds: Floats, periods: Floats) -> Floats:
    """Beat times: the onsets that are likely beats and evenly spaced, with silent beats between them."""
    beats = _chain(times, odds, periods, *_RUBATO)
    changes = np.abs(np.diff(np.log(np.diff(beats))))
    # In music that keeps strict time, a sudden change of pace is more likely a syncopation.
    if len(changes) and np.median(changes) < _STRICT_CHANGE and changes.max() > _SUDDEN_CHANGE:
        return _chain(times, odds, periods, *_STRICT)
    return beats


def _chain(times: Floats, odds: Floats, periods: Floats, stiffness: float, play: float) -> Floats:
    """Viterbi. A state is a step from one onset to a later one, so that a change of pace has a cost."""
    elapsed = np.append(0, np.cumsum(np.diff(times) / periods[:-1]))  # In beats of the tempo curve.
    half_beats = np.flatnonzero(np.diff(np.floor(2 * elapsed), prepend=-1))
    best_around = np.repeat(np.maximum.reduceat(odds, half_beats), np.diff(half_beats, append=len(odds)))
    kept = (odds > _UNLIKELY) | (odds == best_around)
    times, odds, elapsed = times[kept], odds[kept], elapsed[kept]

    origins = np.arange(len(times))[:, None] - np.arange(1, _PREDECESSORS + 1)
    opening, origins = origins < 0, np.maximum(origins, 0)
    expected = np.maximum(elapsed[:, None] - elapsed[origins], 1e-3)
    counts = np.maximum(np.floor(expected + 0.42), 1)
    gains = odds[:, None] - _SILENT_BEAT * (counts - 1) - _STRAYING * np.log(expected / counts) ** 2
    gains = np.where(opening, odds[:, None] - _SILENT_BEAT * elapsed[:, None], gains)
    paces = np.log(np.maximum(times[:, None] - times[origins], 1e-3) / counts).astype(np.float32)
    paces[opening] = np.nan

    def changes(rows: slice | int) -> Singles:
        costs = stiffness * np.log1p(((paces[rows][..., None] - paces[origins[rows]]) / play) ** 2)
        return np.fmax(costs, 0)  # Nothing is charged where a chain opens.

    totals = np.zeros(origins.shape)
    for first in range(0, len(times), 2048):
        for row, cost in enumerate(changes(slice(first, first + 2048)), first):
            totals[row] = np.maximum.reduce(totals.take(origins[row], axis=0) - cost, axis=1) + gains[row]
            if row < _PREDECESSORS:
                totals[row, row:] = gains[row, row:]

    row = int((totals.max(axis=1) - _SILENT_BEAT * (elapsed[-1] - elapsed)).argmax())
    step, chain, spans = int(totals[row].argmax()), [row], [0.0]
    while not opening[row, step]:
        spans.append(counts[row, step])
        before = row - 1 - step
        costs = np.fmax(np.log1p(((paces[row, step] - paces[before]) / play) ** 2), 0)
        row, step = before, int((totals[before] - stiffness * costs).argmax())
        chain.append(row)
    numbers = sum(spans) - np.cumsum(spans)[::-1]
    return np.interp(np.arange(numbers[-1] + 1), numbers, times[chain[::-1]])
