"""Labels as one row of classes for each slice."""

from functools import lru_cache

import numpy as np

from symchord.model.timeline import Floats
from symchord.symbolic.learned.architecture import QUALITY_NAMES
from symchord.symbolic.learned.features import Singles, Texture
from symchord.symbolic.learned.voices import Ints
from symchord.theory.chord import Chord, bass_interval
from symchord.training.examples import Example

NO_CHORD_CLASS = 12 * len(QUALITY_NAMES)
_GUESSED_KEY_WEIGHT = 0.3


@lru_cache(maxsize=8192)
def _classes(chord: Chord) -> tuple[int, int]:
    if chord.quality is None:
        return (-1 if chord.unknown else NO_CHORD_CLASS), -1
    return 16 * (chord.root_pitch_class or 0) + QUALITY_NAMES.index(chord.quality), bass_interval(chord)


def targets_for(example: Example, texture: Texture) -> tuple[Ints, Singles]:
    """Columns chord, bass, key, chord change and key change (-1: unknown), and weights for chord and key."""
    middles = texture.edges[:-1] + texture.lengths / 2
    centre = texture.voices.centre
    labels = np.array([*map(_classes, example.chords), (-1, -1)])
    chord, bass = labels[_row_at(example.chord_times, middles)].T
    chord = np.where(bass >= 0, (chord - 16 * centre) % NO_CHORD_CLASS, chord)
    key = np.append(example.keys, -1)[_row_at(example.key_times, middles)]
    key = np.where(key >= 0, key // 12 * 12 + (key - centre) % 12, -1)
    # Scores count time, so long slices matter more; the root keeps the short ones from being ignored.
    weight = np.minimum(texture.lengths, 2.0) ** 0.7
    weight /= weight.mean()
    key_weight = weight * (_GUESSED_KEY_WEIGHT if example.keys_guessed else 1.0)
    columns = [chord, bass, key, _changes(np.where(chord < 0, -1, chord * 13 + bass + 1)), _changes(key)]
    return np.stack(columns, axis=1), np.stack([weight, key_weight], axis=1).astype(np.float32)


def _row_at(spans: Floats, times: Floats) -> Ints:
    rows = np.searchsorted(spans[:, 0], times, side="right") - 1
    return np.where((rows >= 0) & (times < spans[rows, 1]), rows, -1)


def _changes(classes: Ints) -> Ints:
    before = np.concatenate([[-1], classes[:-1]])
    return np.where((classes < 0) | (before < 0), -1, classes != before)
