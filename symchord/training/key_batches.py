"""An endless, seeded stream of whole pieces for the key network."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symchord.model.piece import sounding
from symchord.symbolic.learned.architecture import SILENCE
from symchord.symbolic.learned.outline import Progression, mark_signature, outline
from symchord.symbolic.learned.voices import hear
from symchord.theory.key import KEYS, Key
from symchord.training.examples import Example
from symchord.training.invention import invent
from symchord.training.targets import GUESSED_KEY_WEIGHT, changes_in, chord_classes, keys_at
from symchord.training.variation import vary

CHORDS = 1024
_LONGEST = 300
_GAP = 4  # The widest dilation, so that no piece hears the next.
_INVENTED_SHARE = 0.3  # Of the pieces, which are short.
_POOL, _USES = 600, 3  # Varying a piece costs more than learning from it, so each version is used again.


class KeyBatch(NamedTuple):
    """Arrays of (CHORDS, ...). `targets` has the columns key and change of key, with -1 for unknown."""

    features: np.ndarray
    targets: np.ndarray
    emphasis: np.ndarray
    members: np.ndarray  # See `torch_network.forward`.


class _Outlined(NamedTuple):
    features: np.ndarray
    keys: np.ndarray
    emphasis: np.ndarray
    centre: int
    home: Key


def key_batches(
    sets: Sequence[Sequence[Example]], shares: Sequence[float], rng: np.random.Generator
) -> Iterator[KeyBatch]:
    """Batches in which each set has its share of the pieces, beside invented ones."""
    chances = np.divide(shares, sum(shares))
    pool: list[_Outlined] = []

    def another() -> _Outlined:
        if rng.random() < _INVENTED_SHARE:
            return _outlined(invent(rng), rng)
        own = sets[rng.choice(len(sets), p=chances)]
        return _outlined(vary(_excerpt(own[int(rng.integers(len(own)))], rng), rng), rng)

    waiting = None
    while True:
        features, targets = None, np.full((CHORDS, 2), -1)
        emphasis, owner, at = np.zeros(CHORDS, dtype=np.float32), np.full(CHORDS, -1), 0
        while True:
            while len(pool) < _POOL:
                pool += [another()] * _USES
            piece = waiting = waiting or pool.pop(rng.integers(len(pool)))
            rows = slice(at, at + len(piece.keys))
            if features is None:
                features = np.zeros((CHORDS, piece.features.shape[1]), dtype=np.float32)
            if rows.stop > CHORDS:
                break
            features[rows], emphasis[rows], owner[rows] = piece.features, piece.emphasis, owner.max() + 1
            targets[rows] = np.stack([piece.keys, changes_in(piece.keys)], axis=1)
            mark_signature(features[rows], _signature(piece.home, rng), piece.centre)
            waiting, at = None, rows.stop + _GAP
        # A few widths only, since PyTorch prepares its kernels anew for each shape.
        yield KeyBatch(features, targets, emphasis, owner[:, None] == np.arange(owner.max() // 16 * 16 + 16))


def _excerpt(example: Example, rng: np.random.Generator) -> Example:
    """Now and then only a part of the piece, so that its first and last chords cannot be relied on."""
    count = len(example.chords)
    if count < 24 or (count <= _LONGEST and rng.random() < 0.6):
        return example
    length = min(int(count * rng.uniform(0.25, 0.9)), _LONGEST)
    first = int(rng.integers(count - length)) * (rng.random() < 0.6)
    times, notes = example.chord_times[first : first + length], example.notes
    notes = notes[(notes["start"] > times[0, 0] - 0.05) & (notes["start"] < times[-1, 1] - 0.05)]
    if sounding(notes).sum() < 8:
        return example
    return replace(example, notes=notes, chord_times=times, chords=example.chords[first : first + length])


def _outlined(example: Example, rng: np.random.Generator) -> _Outlined:
    """The labelled chords stand in for those that the chord network finds, with some of its mistakes."""
    voices = hear(example.notes)
    classes, basses = chord_classes(example.chords, voices.centre)
    basses, chance = np.maximum(basses, 0), rng.choice([0, 0.03, 0.1])
    missed, wrong, flat = rng.random((3, len(classes))) < chance
    unknown = classes < 0
    neighbours = (classes // 16 + rng.choice([0, 3, 4, 5, 7, 8, 9], len(classes))) % 12
    guesses = np.where(unknown, rng.integers(12, size=len(classes)), neighbours) * 16 + rng.integers(
        2, size=len(classes)
    )
    classes, basses = np.where(wrong | unknown, guesses, classes), basses * ~(flat | wrong)
    kept = np.append(True, ((np.diff(classes * 12 + basses) != 0) & ~missed[1:]))
    rows = np.flatnonzero(kept)
    times = np.append(example.chord_times[rows, 0], example.chord_times[-1, 1])[: _LONGEST + 1]
    rows = rows[:_LONGEST]
    features = outline(Progression(times, classes[rows], basses[rows]), voices, example.timeline)
    seconds = np.clip(np.diff(times), 0.01, 6) * (classes[rows] != SILENCE) + 1e-3
    keys = keys_at(example, (times[:-1] + times[1:]) / 2, voices.centre)
    # A short piece says less than a long one, but more than its length would suggest.
    emphasis = (
        seconds
        / seconds.sum()
        * np.sqrt(80 * len(rows))
        * (GUESSED_KEY_WEIGHT if example.keys_guessed else 1)
    )
    home = KEYS[np.bincount(example.key_at(times[:-1] + 0.01), seconds).argmax()]
    return _Outlined(features, keys, emphasis, voices.centre, home)


def _signature(home: Key, rng: np.random.Generator) -> Key | None:
    """Mostly none. Of the rest, one in seven is a fifth out, as in modal music, and as many are anything."""
    if rng.random() < 0.65:
        return None
    sharps = home.sharps + rng.choice([0] * 10 + [1, -1, *rng.integers(12, size=2)])
    minor = home.mode == "minor" and rng.random() < 0.5
    return KEYS[(7 * sharps + 9 * minor) % 12 + 12 * minor]
