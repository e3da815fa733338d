"""What the key network sees: one row for each chord, with its notes and its place in the whole piece."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Ints, Singles, running_total
from symchord.model.timeline import Timeline
from symchord.symbolic.learned.architecture import QUALITY_NAMES, SILENCE
from symchord.symbolic.learned.voices import TOGETHER, Voices
from symchord.theory.chord import quality_mask
from symchord.theory.key import MAJOR_SCALE, Key
from symchord.theory.naming import TRIAD_OF

# Stored models count on the order of the features: add new ones at the end, and never change an old one.
PER_PITCH_CLASS, PER_CHORD = 20, 13
KEY, KEY_CHANGE, OUTPUTS = slice(0, 2), 2, 3
_SIGNATURE = 18  # This feature and the next.
_NEARBY = 12  # Chords.
_KINDS = ("maj", "min", "dim")
# Sevenths are left to the notes, since sources disagree on when to name them.
_KIND = np.array([_KINDS.index(t) if (t := TRIAD_OF[name]) in _KINDS else 3 for name in QUALITY_NAMES])
_TONES = np.array([quality_mask(TRIAD_OF[name]) for name in QUALITY_NAMES])[:, None] >> np.arange(12) & 1


class Progression(NamedTuple):
    """n chords between n + 1 times. Classes and basses are as in `Candidates`."""

    times: Floats
    classes: Ints
    basses: Ints

    @property
    def triads(self) -> Ints:
        """A number for each root and kind of triad."""
        return self.classes // 16 * 4 + _KIND[self.classes % 16]


def outline(progression: Progression, voices: Voices, timeline: Timeline) -> Singles:
    """An array of (chords, features), laid out like `Texture.features`, with no key signature."""
    times, classes, basses = progression
    count, rows, sounds = len(classes), np.arange(len(classes)), classes != SILENCE
    roots, seconds = classes // 16 % 12, np.clip(np.diff(times), 0.05, 8)
    length = np.log(np.clip(seconds / np.median(seconds), 0.1, 10)) / 2
    places = timeline.to_bars(timeline.to_quarters(times[:-1] + TOGETHER))[1]
    downbeat = (places < 1.35) * timeline.metrical

    cells = np.searchsorted(times[1:-1], voices.start + TOGETHER) * 12 + voices.pitch % 12
    held = np.clip(voices.release - voices.start, 0.1, 2.0)
    sung = held * (0.3 + voices.melody) * np.exp2(np.clip(voices.pitch, -24, 12) / 5)
    deep = held * np.exp2(np.clip(-voices.pitch, -12, 24) / 5)
    every, tune, low = (np.bincount(cells, mass, count * 12).reshape(-1, 12) for mass in (held, sung, deep))
    totals = running_total(every)

    table = np.zeros((PER_PITCH_CLASS, count, 12), dtype=np.float32)
    table[0, rows, roots] = table[1 + _KIND[classes % 16], rows, roots] = sounds
    table[5] = _TONES[classes[:, None] % 16, (np.arange(12) - roots[:, None]) % 12] * sounds[:, None]
    table[6, rows, (roots + basses) % 12] = sounds
    table[7], table[8] = table[0] * length[:, None], table[0] * downbeat[:, None]
    before, after = (
        totals[rows] - totals[np.maximum(rows - _NEARBY, 0)],
        totals[np.minimum(rows + _NEARBY, count)],
    )
    profiles = (
        every,
        tune,
        low,
        before,
        after - totals[rows],
        totals[-1],
        tune.sum(axis=0),
        seconds @ table[0],
    )
    for row, profile in enumerate(profiles, start=9):
        table[row] = np.sqrt(np.maximum(profile, 0) / (profile.max(axis=-1, keepdims=True) + 1e-6))
    table[17] = table[0, sounds.argmax()] - table[0, count - 1 - sounds[::-1].argmax()] / 2

    columns = np.ones((PER_CHORD, count), dtype=np.float32)
    columns[1], columns[2], columns[3], columns[4] = length, np.log(seconds) / 2, downbeat, ~sounds
    columns[5], columns[6] = np.exp(-rows / 1.5), np.exp(-rows[::-1] / 1.5)
    columns[7], columns[8] = 2 * rows / count - 1, np.log(min(count, 120) / 30) / 2
    columns[9], columns[10] = 2 * np.mean(voices.left > 0) - 1, 2 * np.mean(voices.chordal) - 1
    columns[11], columns[12] = 3 * np.mean(basses > 0) - 0.5, np.log(min(voices.parts, 4)) / 2
    return np.concatenate([table.transpose(1, 0, 2).reshape(count, -1), columns.T], axis=1)


def is_chosen(signature: Key) -> bool:
    """Programs write C major when nobody chose."""
    return (signature.sharps, signature.mode) != (0, "major")


def mark_signature(features: Singles, signature: Key | None, centre: int) -> None:
    """Add a key signature to an outline, if somebody chose it."""
    if signature is None or not is_chosen(signature):
        return
    above_major_tonic = (np.arange(12) + centre - 7 * signature.sharps) % 12
    minor_tonic = (above_major_tonic == 9) & (signature.mode == "minor")
    features[:, 12 * _SIGNATURE : 12 * (_SIGNATURE + 2)] = np.append(
        MAJOR_SCALE >> above_major_tonic & 1, minor_tonic
    )
