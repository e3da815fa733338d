"""Labels as one row of classes for each slice."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from symchord._arrays import Floats, Ints, Singles
from symchord.symbolic.learned.architecture import QUALITY_NAMES, SILENCE
from symchord.symbolic.learned.features import Texture
from symchord.theory.chord import UNKNOWN_CHORD, Chord, bass_interval
from symchord.training.examples import Example

GUESSED_KEY_WEIGHT = 0.3


@lru_cache(maxsize=8192)
def _classes(chord: Chord) -> tuple[int, int]:
    if chord.quality is None:
        return (-1 if chord.unknown else SILENCE), -1
    return 16 * (chord.root_pitch_class or 0) + QUALITY_NAMES.index(chord.quality), bass_interval(chord)


def chord_classes(chords: Iterable[Chord], centre: int) -> tuple[Ints, Ints]:
    """The class of each chord, counting roots from `centre`, and its bass; -1 where there is none."""
    classes, basses = np.array([*map(_classes, chords)]).T
    return np.where(basses >= 0, (classes - 16 * centre) % SILENCE, classes), basses


def keys_at(example: Example, times: Floats, centre: int) -> Ints:
    """The labelled key at each time, counting tonics from `centre`; -1 where there is none."""
    keys = np.append(example.keys, -1)[_row_at(example.key_times, times)]
    return np.where(keys >= 0, keys // 12 * 12 + (keys - centre) % 12, -1)


def targets_for(example: Example, texture: Texture) -> tuple[Ints, Singles]:
    """Columns chord, bass, key, chord change and key change (-1: unknown), and weights for chord and key."""
    middles, centre = texture.edges[:-1] + texture.lengths / 2, texture.voices.centre
    rows = _row_at(example.chord_times, middles)
    chord, bass = (labels[rows] for labels in chord_classes([*example.chords, UNKNOWN_CHORD], centre))
    key = keys_at(example, middles, centre)
    # Scores count time, so long slices matter more; the root keeps the short ones from being ignored.
    weight = np.minimum(texture.lengths, 2.0) ** 0.7
    weight /= weight.mean()
    key_weight = weight * (GUESSED_KEY_WEIGHT if example.keys_guessed else 1.0)
    columns = [chord, bass, key, changes_in(np.where(chord < 0, -1, chord * 13 + bass + 1)), changes_in(key)]
    return np.stack(columns, axis=1), np.stack([weight, key_weight], axis=1).astype(np.float32)


def _row_at(spans: Floats, times: Floats) -> Ints:
    rows = np.searchsorted(spans[:, 0], times, side="right") - 1
    return np.where((rows >= 0) & (times < spans[rows, 1]), rows, -1)


def changes_in(classes: Ints) -> Ints:
    """1 where a class differs from the one before, and -1 where either is unknown."""
    before = np.concatenate([[-1], classes[:-1]])
    return np.where((classes < 0) | (before < 0), -1, classes != before)
