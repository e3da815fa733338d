"""The lattice of method `learned`: evidence on nodes, Lerdahl's distance and change costs on edges."""

from functools import cache

import numpy as np

from symchord.model.timeline import Floats
from symchord.symbolic.lattice import Lattice
from symchord.symbolic.learned.architecture import QUALITY_NAMES
from symchord.symbolic.learned.candidates import SILENCE, Candidates, likely_keys
from symchord.symbolic.learned.features import Texture
from symchord.symbolic.learned.model import Decoding
from symchord.symbolic.learned.voices import Ints
from symchord.theory import lerdahl
from symchord.theory.chord import NO_CHORD, Chord, make_chord
from symchord.theory.key import KEYS, Key, key_index
from symchord.theory.naming import TRIAD_OF

_BLOCK = 256  # Segments whose edges are worked out together.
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
        self, texture: Texture, found: Candidates, decoding: Decoding, key: Key | None = None
    ) -> None:
        self.times: Floats = np.append(texture.slices.heard_at[found.first_slice], texture.edges[-1])
        self.found, self.decoding = found, decoding
        centre = texture.voices.centre
        silent = found.classes == SILENCE
        classes = np.where(silent, SILENCE, (found.classes + 16 * centre) % SILENCE)
        self.codes = classes * 12 + found.basses
        self.triads = np.where(silent, -1, 12 * _TRIAD_OF_QUALITY[classes % 16] + classes // 16)
        chord_costs = -(found.log_class + decoding.root * found.log_root + decoding.bass * found.log_bass)
        if key is None:
            keys = likely_keys(found)
            self.keys = keys // 12 * 12 + (keys + centre) % 12
            key_costs = -decoding.key * np.take_along_axis(found.log_keys, keys, axis=1)
        else:
            self.keys, key_costs = (
                np.full((len(self), 1), key_index(key)),
                np.zeros((len(self), 1), np.float32),
            )
        costs = (chord_costs[:, :, None] + key_costs[:, None, :]).reshape(len(self), -1)
        self._costs = costs * found.weight[:, None]
        self._block: tuple[int, np.ndarray, np.ndarray] = (-1, np.empty(0), np.empty(0))

    def chords(self, segment: int) -> list[Chord]:
        """The segment's list of chords."""
        return [_chord(code) for code in self.codes[segment].tolist()]

    def chosen(self) -> tuple[Ints, list[Chord], list[Key]]:
        """The segments at which the path changes chord or key, with the chord and key from there on."""
        rows = np.arange(len(self))
        chord_places, key_places = np.divmod(self.path, self.keys.shape[1])
        codes, keys = self.codes[rows, chord_places], self.keys[rows, key_places]
        firsts = np.flatnonzero(np.diff(codes * 24 + keys, prepend=-1))
        return firsts, list(map(_chord, codes[firsts].tolist())), [KEYS[key] for key in keys[firsts].tolist()]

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

        def change_costs(labels: np.ndarray, odds: np.ndarray, weight: float, of: np.ndarray) -> np.ndarray:
            stay, move = (weight * np.logaddexp(0, sign * odds[new, None, None]) for sign in (1, -1))
            return np.where(labels[old, :, None] == labels[new, None, :], stay, move).take(of, 2).take(of, 1)

        near = slice(old.start, new.stop)
        triads, tonics = self.triads[near][:, chord_of], self.keys[near][:, key_of]
        distances = lerdahl.distances(
            triads[:-1, :, None], tonics[:-1, :, None], triads[1:, None], tonics[1:, None]
        )
        distances *= (triads[:-1, :, None] >= 0) & (triads[1:, None] >= 0)
        weights = distances * np.float32(self.decoding.lerdahl)
        weights += change_costs(self.codes, self.found.chord_change, self.decoding.change, chord_of)
        weights += change_costs(self.keys, self.found.key_change, self.decoding.key_change, key_of)
        return block, distances, weights
