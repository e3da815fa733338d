"""What the bar network is told about each beat of a grid, which may be the file's or a tracked one."""

import numpy as np

from symchord._arrays import Floats, Ints, Singles
from symchord.metre.strokes import (
    CRASH,
    HAT,
    KICK,
    KINDS,
    OTHER_DRUM,
    PITCHED,
    SNARE,
    TOM,
    Strokes,
    likeness,
    unit,
)

FEATURES = 90
EARLY = 0.125  # Beats; a stroke this early belongs to the next beat.
_SLOT_PHASES = np.array([0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4])
_SLOTS, _FINE = len(_SLOT_PHASES), 96
_SLOT_OF = np.abs((np.arange(_FINE)[:, None] + 0.5) / _FINE - EARLY - _SLOT_PHASES).argmin(axis=1)
_WINDOWS = (2, 4, 6, 8)  # Half beats.
_REPEATS = (1, 2, 3, 4, 6, 8)  # Beats.
_MARGIN = 8
_STRETCH = 4096  # Half beats at a time, which bounds the memory.


def describe_beats(strokes: Strokes, at: Floats, periods: Floats) -> Singles:
    """(beats, FEATURES). `at` is each stroke's position in beats, and `periods` each beat's seconds."""
    count, pitched = len(periods), strokes.kind == PITCHED
    at = np.clip(at + EARLY, 0, count - 1e-6)
    beat = at.astype(np.int64)
    slot = _SLOT_OF[((at - beat) * _FINE).astype(np.int64)]
    timing = _timing(at - EARLY - beat - _SLOT_PHASES[slot], beat, periods)
    cell = beat * _SLOTS + slot

    at, beat, pitch = at[pitched], beat[pitched], strokes.pitch[pitched]
    held, sounds = (np.minimum(s[pitched] / periods[beat], 6) for s in (strokes.held, strokes.sounds))
    notes = np.bincount(beat, minlength=count)
    around = np.ones(7)
    centre = np.convolve(np.bincount(beat, pitch, count), around) / (np.convolve(notes, around) + 1e-9)
    height = (pitch - centre[3:][beat]) / 8
    depth = np.clip(-height - 0.25, 0, 2) ** 2
    lines = [np.bincount(beat, values, count) / (notes + 0.3) for values in (height, strokes.loud[pitched])]
    harmony, chroma = _harmony(at, sounds, pitch, depth, count)
    rhythm = _rhythm(
        strokes, cell, [held, depth, depth * sounds, np.clip(height, 0, 2) * np.sqrt(held)], count
    )
    repeats = [_repeats(unit(rhythm - rhythm.mean(axis=0))), _repeats(chroma)]
    columns = np.concatenate([np.array(timing + lines), harmony, *repeats], dtype=np.float32)
    return np.concatenate([rhythm, columns.T], axis=1)


def _timing(lateness: Floats, beat: Ints, periods: Floats) -> list[np.ndarray]:
    """How late and how loose each beat's strokes are, and its pace. `lateness` is in beats."""
    late, count = np.tanh(lateness * periods[beat] / 0.05), len(periods)
    sizes, pace = np.bincount(beat, minlength=count) + 0.5, np.log2(np.clip(periods, 0.1, 4))
    means = [np.bincount(beat, values, count) / sizes * 2 for values in (late, np.abs(late))]
    return [*means, pace + 1, np.tanh(8 * np.diff(pace, prepend=pace[0]))]


def _rhythm(strokes: Strokes, cell: Ints, weights: list[Floats], count: int) -> Singles:
    """What is struck in each slot of each beat: the notes, their sums by each of `weights`, and the drums."""

    def by_slot(cells: Ints, values: Floats, size: int = 1) -> Singles:
        return np.bincount(cells, values, count * _SLOTS * size).astype(np.float32).reshape(count, -1)

    kinds = by_slot(cell * KINDS + strokes.kind, np.exp(strokes.loud / 3), KINDS).reshape(
        count, _SLOTS, KINDS
    )
    cell = cell[strokes.kind == PITCHED]
    usual = np.float32(0.5 + len(cell) / (4 * count))
    columns = [
        kinds[..., PITCHED] / usual,
        *(by_slot(cell, values) / usual for values in weights),
        kinds[..., KICK],
        kinds[..., SNARE],
        kinds[..., HAT] + (kinds[..., TOM] + kinds[..., OTHER_DRUM]) / 2,
        kinds[:, [0, 3], CRASH],
        kinds[..., TOM].sum(1, keepdims=True),
    ]
    rhythm = np.concatenate(columns, axis=1)
    return np.log1p(rhythm, out=rhythm)


def _harmony(
    at: Floats, lasts: Floats, pitch: np.ndarray, depth: Floats, count: int
) -> tuple[Singles, Singles]:
    """Changes of pitch class at each beat and half way through it, in all voices and in the bass."""
    sounding = _sounding(at, lasts, pitch, depth, 2 * count)
    stretches = (
        sounding[..., half:][..., : _STRETCH + 2 * _MARGIN] for half in range(0, 2 * count, _STRETCH)
    )
    changes, now = (np.concatenate(parts, axis=-1) for parts in zip(*map(_changes, stretches), strict=True))
    homely = unit(now.sum(axis=2)) @ now[0]
    return np.array([*changes, *(2 * homely - 1), now[0].sum(axis=0) - 2]), now[0].T


def _sounding(at: Floats, lasts: Floats, pitch: np.ndarray, depth: Floats, halves: int) -> Singles:
    """(all voices and the bass, 12 pitch classes, half beats), with a margin at each end."""
    first = (2 * at).astype(np.int64)
    stop = np.clip((2 * (at + lasts) + 0.15).astype(np.int64), first + 1, halves)
    length = halves + 2 * _MARGIN
    lines, sounding = pitch % 12 * length + _MARGIN, np.empty((2, 12 * length), dtype=np.float32)
    for row, weights in zip(sounding, (np.ones(len(pitch)), depth), strict=True):
        struck = np.bincount(lines + first, weights, 12 * length)
        row[:] = np.cumsum(struck - np.bincount(lines + stop, weights, 12 * length)) + 0.7 * struck
    return np.abs(sounding, out=sounding).reshape(2, 12, length)


def _changes(sounding: Singles) -> tuple[Singles, Singles]:
    """For each beat between the margins, the changes of pitch class, and the pitch classes."""
    halves = sounding.shape[-1] - 2 * _MARGIN
    sums = {2: sounding[..., :-1] + sounding[..., 1:]}
    for width in _WINDOWS[1:]:
        sums[width] = sums[width - 2][..., :-2] + sums[2][..., width - 2 :]
    columns, chroma = [], []
    for width, total in sums.items():
        windows = np.sqrt(total / (total.sum(axis=1, keepdims=True) + np.float32(1e-5)))
        before, after = windows[..., _MARGIN - width :][..., :halves], windows[..., _MARGIN:][..., :halves]
        change = (after * (after - before)).sum(axis=1)
        columns += [2 * change[0, ::2], change[1, ::2], 2 * change[0, 1::2], change[1, 1::2]]
        chroma.append((before[..., ::2], after[..., ::2]))
    before, after = chroma[1]
    fourths = (before[:, np.arange(12) - 5] * after).sum(axis=1)
    return np.array([*columns, *fourths]), np.ascontiguousarray(chroma[0][1])


def _repeats(rows: Singles) -> Singles:
    """How much each beat resembles those some beats earlier."""
    alike = np.zeros((len(_REPEATS), len(rows)), dtype=np.float32)
    for line, lag in zip(alike, _REPEATS, strict=True):
        line[lag:] = likeness(rows[lag:], rows[:-lag])
    return alike
