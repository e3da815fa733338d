"""Keys from a view of the whole piece: the key network, repeated passages, and distance from home."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Ints, Singles
from symchord.model.piece import Piece
from symchord.symbolic.learned import outline
from symchord.symbolic.learned.architecture import CHANGE_OFFSET
from symchord.symbolic.learned.candidates import Candidates, log_softmax
from symchord.symbolic.learned.features import Texture
from symchord.symbolic.learned.model import Decoding
from symchord.symbolic.learned.network import Network
from symchord.theory.key import Key
from symchord.theory.lerdahl import region_distances

_MOST_CHORDS = 4096  # That are surveyed together; some two hours of music.
_CONTEXT = 3  # Chords on either side that must agree for two places to count as the same.
_WITHIN_A_CHORD = -12.0  # Log odds of a change of key.
_BEST_KEYS = 2
_CONTENDER = 0.02  # Of the likeliest key's share of the piece.
_SHORT, _LONG = 100, 800  # Weights of whole pieces; some half a minute and four minutes of music.


class Survey(NamedTuple):
    """For each segment, the log probabilities of the 24 keys, and the log odds that a new key begins.

    `signed` marks the keys that the piece's key signature can stand for. `looped` is the share of the
    changes of chord that come round at least three times.
    """

    log_keys: Singles
    key_change: Singles
    signed: Singles
    looped: float


def survey(piece: Piece, texture: Texture, found: Candidates, network: Network) -> Survey:
    """Run the key network over each segment's likeliest chord."""
    rows, best = np.arange(len(found.classes)), (found.log_class + found.log_bass).argmax(axis=1)
    classes, basses = found.classes[rows, best], found.basses[rows, best]
    new = np.diff(classes * 12 + basses, prepend=-1) != 0
    times = np.append(texture.edges[found.first_slice[new]], texture.edges[-1])
    progression = outline.Progression(times, classes[new], basses[new])
    features = outline.outline(progression, texture.voices, piece.timeline)
    outline.mark_signature(features, piece.key_signature, texture.voices.centre)
    parts = np.array_split(features, -(-len(features) // _MOST_CHORDS))
    logits = np.concatenate([network(part) for part in parts])
    log_keys = log_softmax(logits[:, :, outline.KEY].transpose(0, 2, 1).reshape(-1, 24))
    odds = np.logaddexp.reduce(logits[:, :, outline.KEY_CHANGE], axis=1) - CHANGE_OFFSET
    chord_of = np.cumsum(new) - 1
    return Survey(
        _shared(log_keys, progression.triads)[chord_of],
        np.where(new, odds[chord_of], _WITHIN_A_CHORD),
        _signed(piece.key_signature, texture.voices.centre),
        _looped(progression.triads),
    )


def _looped(triads: Ints) -> float:
    changes = triads[np.diff(triads, prepend=-1) != 0]
    counts = np.unique(changes[:-1] << 6 | changes[1:], return_counts=True)[1]
    return float(counts[counts > 2].sum() / len(changes))


def _signed(signature: Key | None, centre: int) -> Singles:
    """Files often say major for the relative minor, but seldom the other way round."""
    signed = np.zeros(24, dtype=np.float32)
    if signature is not None and outline.is_chosen(signature):
        major = (7 * signature.sharps - centre) % 12
        signed[major], signed[12 + (major + 9) % 12] = signature.mode == "major", 1
    return signed


def _shared(log_keys: Singles, triads: Ints) -> Singles:
    """The mean over all the places that have the same chords around them, so that choruses agree."""
    new = np.diff(triads, prepend=-1) != 0
    padded, size = np.pad(triads[new] + 1, _CONTEXT), 2 * _CONTEXT + 1
    contexts = sum(padded[shift : len(padded) - size + shift + 1] << 6 * shift for shift in range(size))
    place = np.unique(contexts, return_inverse=True)[1][np.cumsum(new) - 1]
    sums = np.zeros((place.max() + 1, 24), dtype=np.float32)
    np.add.at(sums, place, log_keys)
    return (sums / np.bincount(place)[:, None].astype(np.float32))[place]


def likely_keys(found: Candidates, surveyed: Survey | None, decoding: Decoding) -> tuple[Ints, Singles]:
    """Each segment's best keys, always with the home key, and their costs for a unit of the segment's weight.

    Time away from home costs by Lerdahl's distance, so a far or long excursion needs more evidence.
    """
    costs = -decoding.key * found.log_keys
    if surveyed is not None:
        costs -= decoding.survey * surveyed.log_keys
        # The signature speaks only for a key that the notes allow as home, and need not if they prefer it.
        shares = found.weight @ _chances(costs, decoding)
        if not surveyed.signed[shares.argmax()]:
            costs -= decoding.signature * surveyed.signed * (shares > _CONTENDER * shares.max())
    home = (found.weight @ _chances(costs, decoding)).argmax()
    costs += np.float32(decoding.away) * region_distances()[home]
    ranks = costs.copy()
    ranks[:, home] = -np.inf
    keys = np.argsort(ranks, axis=1, kind="stable")[:, : _BEST_KEYS + 1]
    return keys, np.take_along_axis(costs, keys, axis=1)


def _chances(costs: Singles, decoding: Decoding) -> Singles:
    return np.exp(log_softmax(-costs / max(decoding.key + decoding.survey, 1e-6)))


def modulation_costs(found: Candidates, surveyed: Survey, decoding: Decoding) -> Singles:
    """The cost of going from each key to each other: Lerdahl's distance, by the length of the piece.

    Two bars in the dominant are a modulation in one phrase, and only an inflection in a whole movement
    or in a loop.
    """
    length = np.interp(np.log(found.weight.sum()), np.log([_SHORT, _LONG]), [0, 1])
    return np.float32(decoding.region * max(length, surveyed.looped**4)) * region_distances()
