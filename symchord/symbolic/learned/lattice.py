"""The lattice of method `learned`: evidence on nodes, Lerdahl's distance and change costs on edges."""

from functools import cache, cached_property

import numpy as np

from symchord._arrays import Floats, Ints
from symchord.symbolic.lattice import Lattice
from symchord.symbolic.learned.architecture import QUALITY_NAMES, SILENCE
from symchord.symbolic.learned.candidates import Candidates
from symchord.symbolic.learned.features import Texture
from symchord.symbolic.learned.keys import Survey, likely_keys, modulation_costs
from symchord.symbolic.learned.model import Decoding
from symchord.symbolic.learned.posteriors import CHORD_TEMPERATURE, KEY_TEMPERATURE, posteriors
from symchord.theory import lerdahl
from symchord.theory.chord import NO_CHORD, Chord, make_chord
from symchord.theory.key import KEYS, Key, key_index
from symchord.theory.naming import TRIAD_OF

_BLOCK = 256  # Segments whose edges are worked out together.
_SPLIT_COST = np.float32(3)
_MAJOR, _MINOR, _DIMINISHED = map(lerdahl.TRIADS.index, ("maj", "min", "dim"))
_TRIAD_OF_QUALITY = np.array([lerdahl.TRIADS.index(TRIAD_OF[name]) for name in QUALITY_NAMES])


@cache
def _chord(code: int) -> Chord:
    chord_class, bass = divmod(code, 12)
    return (
        NO_CHORD
        if chord_class == SILENCE
        else make_chord(chord_class // 16, QUALITY_NAMES[chord_class % 16], bass)
    )


class LearnedLattice(Lattice):
    """A segment's candidate number is `chord's place in its list * keys in the list + key's place`."""

    def __init__(
        self,
        texture: Texture,
        found: Candidates,
        surveyed: Survey | None,
        decoding: Decoding,
        key: Key | None,
    ) -> None:
        self.times: Floats = np.append(texture.slices.heard_at[found.first_slice], texture.edges[-1])
        self.found, self.surveyed, self.decoding = found, surveyed, decoding
        centre = texture.voices.centre
        silent = found.classes == SILENCE
        classes = np.where(silent, SILENCE, (found.classes + 16 * centre) % SILENCE)
        self.codes = classes * 12 + found.basses
        self.triads = np.where(silent, -1, 12 * _TRIAD_OF_QUALITY[classes % 16] + classes // 16)
        chord_costs = -(found.log_class + decoding.root * found.log_root + decoding.bass * found.log_bass)
        self._likeliest = self.triads[np.arange(len(self)), chord_costs.argmin(axis=1)]
        if key is None:
            keys, key_costs = likely_keys(found, surveyed, decoding)
            self.keys = keys // 12 * 12 + (keys + centre) % 12
        else:
            self.keys, key_costs = (
                np.full((len(self), 1), key_index(key)),
                np.zeros((len(self), 1), np.float32),
            )
        costs = (chord_costs[:, :, None] + key_costs[:, None, :]).reshape(len(self), -1)
        self._costs = costs * found.weight[:, None]
        if surveyed is not None:
            self._modulations = modulation_costs(found, surveyed, decoding)
        self._block: tuple[int, np.ndarray, np.ndarray] = (-1, np.empty(0), np.empty(0))

    def chords(self, segment: int) -> list[Chord]:
        """The segment's list of chords."""
        return [_chord(code) for code in self.codes[segment].tolist()]

    def chosen(self) -> tuple[Ints, list[Chord], list[Key]]:
        """The segments at which the path changes chord, with that chord and the key that lasts longest."""
        rows = np.arange(len(self))
        chord_places, key_places = np.divmod(self.path, self.keys.shape[1])
        codes = self.codes[rows, chord_places]
        new = np.diff(codes, prepend=-1) != 0
        cells = (np.cumsum(new) - 1) * 24 + self.keys[rows, key_places]
        seconds = np.diff(self.times) + 1e-6 * np.log1p(rows)  # A tie goes to the later key.
        keys = np.bincount(cells, seconds, 24 * new.sum()).reshape(-1, 24).argmax(axis=1)
        return (
            np.flatnonzero(new),
            list(map(_chord, codes[new].tolist())),
            [KEYS[key] for key in keys.tolist()],
        )

    def probabilities(self, times: Floats) -> tuple[Floats, Floats]:
        """For each time, the chances of the classes of chord and of the 24 keys."""
        segments = np.clip(np.searchsorted(self.times, times, side="right") - 1, 0, len(self) - 1)
        rows = np.arange(len(times))[:, None]
        chords, keys = np.zeros((len(times), SILENCE + 1)), np.zeros((len(times), 24))
        np.add.at(chords, (rows, self.codes[segments] // 12), self._chances[0][segments])
        np.add.at(keys, (rows, self.keys[segments]), self._chances[1][segments])
        return chords, keys

    @cached_property
    def _chances(self) -> tuple[Floats, Floats]:
        shape = (len(self), self.codes.shape[1], self.keys.shape[1])
        chords, keys = (
            posteriors(self, heat).reshape(shape) for heat in (CHORD_TEMPERATURE, KEY_TEMPERATURE)
        )
        return chords.sum(axis=2), keys.sum(axis=1)

    def candidates(self, segment: int) -> list[tuple[Chord, Key]]:
        return [(chord, KEYS[key]) for chord in self.chords(segment) for key in self.keys[segment].tolist()]

    def costs(self, segment: int) -> np.ndarray:
        return self._costs[segment]

    def distances(self, segment: int) -> np.ndarray:
        return self._edges(segment)[1][(segment - 1) % _BLOCK]

    def weights(self, segment: int) -> np.ndarray:
        return self._edges(segment)[2][(segment - 1) % _BLOCK]

    def _edges(self, segment: int) -> tuple[int, np.ndarray, np.ndarray]:
        block = self._block
        if block[0] != (segment - 1) // _BLOCK:
            self._block = block = self._work_out((segment - 1) // _BLOCK)
        return block

    def _work_out(self, block: int) -> tuple[int, np.ndarray, np.ndarray]:
        stop = min((block + 1) * _BLOCK, len(self) - 1)
        old, new = slice(block * _BLOCK, stop), slice(block * _BLOCK + 1, stop + 1)
        chords, keys = self.codes.shape[1], self.keys.shape[1]
        chord_of, key_of = np.divmod(np.arange(chords * keys), keys)

        def change_costs(labels: np.ndarray, odds: np.ndarray, weight: float) -> np.ndarray:
            stay, move = (weight * np.logaddexp(0, sign * odds[new, None, None]) for sign in (1, -1))
            return np.where(labels[old, :, None] == labels[new, None, :], stay, move)

        near, decoding = slice(old.start, new.stop), self.decoding
        triads, tonics = self.triads[near][:, chord_of], self.keys[near][:, key_of]
        pairs = (triads[:-1, :, None], tonics[:-1, :, None], triads[1:, None], tonics[1:, None])
        distances = lerdahl.distances(*pairs) * ((pairs[0] >= 0) & (pairs[2] >= 0))
        weights = distances * np.float32(decoding.lerdahl)
        weights += (
            change_costs(self.codes, self.found.chord_change, decoding.change)
            .take(chord_of, 2)
            .take(chord_of, 1)
        )
        moves = change_costs(self.keys, self.found.key_change, decoding.key_change)
        if self.surveyed is not None:
            before, after = self.keys[old, :, None], self.keys[new, None, :]
            moves += change_costs(self.keys, self.surveyed.key_change, decoding.survey_change)
            moves += self._modulations[before, after]
            moves += _SPLIT_COST * (before != after) * _splits(self._likeliest[near], before, after)
        return block, distances, weights + moves.take(key_of, 2).take(key_of, 1)


def _splits(triads: Ints, before: Ints, after: Ints) -> np.ndarray:
    """Whether a change of key would part the ii and V of either key, or the V and I of the new one."""
    (kind, root), (next_kind, next_root) = (
        np.divmod(part[:, None, None], 12) for part in (triads[:-1], triads[1:])
    )
    falls, goal = (next_root - root) % 12 == 5, (next_root + 5) % 12
    two_five = ((kind == _MINOR) | (kind == _DIMINISHED)) & (next_kind == _MAJOR)
    five_one = (kind == _MAJOR) & (next_kind * 12 + next_root == after)
    return falls & (five_one | two_five & ((before % 12 == goal) | (after % 12 == goal)))
