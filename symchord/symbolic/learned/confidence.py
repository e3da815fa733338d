"""The calibrated chance that a chord is right."""

import numpy as np

from symchord._arrays import Floats, Ints
from symchord.symbolic.learned.architecture import QUALITY_NAMES
from symchord.symbolic.learned.lattice import LearnedLattice
from symchord.symbolic.learned.model import Decoding
from symchord.theory.chord import simplify

_DOMINANT = QUALITY_NAMES.index("7")
CUES = tuple(f"confidence_{cue}" for cue in ("slope", "offset", "piece", "parts", "blur", "blues"))
"""The weights in `Decoding` of the rows that `cues` gives."""


def cues(lattice: LearnedLattice, firsts: Ints, vocabulary: str, parts: int, bare: list[bool]) -> Floats:
    """What bears on each run of segments: the network's own log odds there and over the whole piece, and the
    ways in which a band plays more than its chart says. A large one blurs every chord, and a bluesy one
    adds sevenths to triads.
    """
    found, rows = lattice.found, np.arange(len(lattice))
    places = np.array(lattice.path) // lattice.keys.shape[1]
    same = np.arange(found.classes.shape[1]) == places[:, None]
    if vocabulary in ("majmin", "triads"):
        for segment, place in enumerate(places.tolist()):
            names = [simplify(chord, vocabulary) for chord in lattice.chords(segment)]
            same[segment] = [name == names[place] for name in names]
    chances = (np.exp(found.log_class + found.log_bass) * same).sum(axis=1)
    # A power chord claims nothing but its root.
    thirdless = np.repeat(bare, np.diff(firsts, append=len(lattice)))
    chances = np.where(thirdless, np.exp(found.log_root[rows, places]), chances)
    seconds = np.diff(lattice.times)
    lengths = np.add.reduceat(seconds, firsts)
    own = np.add.reduceat(chances * seconds, firsts) / lengths
    sevenths = (found.classes[rows, places][firsts] % 16 == _DOMINANT) * (parts > 2)
    weights, size, odds = np.minimum(lengths, 8), np.log(np.clip(parts, 4, 12) / 4), _log_odds(own)
    shared = np.array([1.0, _log_odds(weights @ own / weights.sum()), size])
    blues = sevenths * np.average(sevenths, weights=weights)
    return np.stack([odds, *np.outer(shared, np.ones(len(own))), odds * size, blues])


def confidences(cues: Floats, decoding: Decoding) -> list[float]:
    """A logistic function of the cues."""
    odds = np.array([getattr(decoding, name) for name in CUES]) @ cues
    return (1 / (1 + np.exp(-odds))).tolist()


def _log_odds(chance: Floats) -> Floats:
    chance = np.clip(chance, 1e-4, 1 - 1e-4)
    return np.log(chance / (1 - chance))
