"""From the network's outputs to segments, each with a short list of chords and keys."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Ints, Singles
from symchord.symbolic.learned import architecture as shape
from symchord.symbolic.learned.architecture import SILENCE
from symchord.symbolic.learned.features import Texture
from symchord.symbolic.learned.network import Network
from symchord.symbolic.rules import chord_table
from symchord.theory.naming import QUALITIES

_CHUNK, _TILE = 4096, 128
_BEST_CLASSES, _BEST_CHORDS = 5, 5
_LEAST_CHANGE_ODDS = -2.5
_NEARBY = 1.503  # Seconds.
_MODE_OF_CLASS = np.array(
    [12 * ("b3" in degrees) + root for root in range(12) for degrees in QUALITIES.values()]
)


class Candidates(NamedTuple):
    """One row for each segment. Roots and tonics count from the texture's centre; `log_` is a probability."""

    first_slice: Ints
    weight: Singles
    classes: Ints
    basses: Ints
    log_class: Singles
    log_root: Singles
    log_bass: Singles
    log_keys: Singles  # Of all 24.
    chord_change: Singles  # Log odds, at the segment's start.
    key_change: Singles


def listen(texture: Texture, network: Network) -> Candidates:
    """Run the network over a piece, a chunk at a time with enough overlap to make no difference."""
    chunks, still = [], _still(texture)
    reach, size = network.shape.reach, _CHUNK + -_CHUNK % network.shape.alignment
    for first in range(0, texture.count, size):
        stop = min(first + size, texture.count)
        low, high = max(first - reach, 0), min(stop + reach, texture.count)
        features = texture.features(low, high)
        own = slice(first - low, stop - low)
        logits, lengths = network(features)[own], texture.lengths[first:stop]
        chunks.append(_candidates(logits, features[own, :12], lengths, still[first:stop], first))
    return Candidates(*map(np.concatenate, zip(*chunks, strict=True)))


def _still(texture: Texture) -> np.ndarray:
    """The slices at which no note stops and none begins nearby, so that nothing can have changed."""
    starts, onsets = texture.edges[:-1], texture.voices.start
    still = np.searchsorted(onsets, starts + _NEARBY) == np.searchsorted(onsets, starts - _NEARBY)
    still[texture.ended[texture.ended < texture.count]] = False
    return still


def log_softmax(scores: Singles) -> Singles:
    """Log probabilities along the last axis."""
    scores = scores - scores.max(axis=-1, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=-1, keepdims=True))


def _candidates(
    logits: Singles, sounding: Singles, lengths: np.ndarray, still: np.ndarray, offset: int
) -> Candidates:
    """Slices join into a segment while the network sees no reason to change."""
    changes = np.ascontiguousarray(logits[:, :, shape.CHORD_CHANGE :].transpose(1, 2, 0))
    odds = np.log(np.exp(np.clip(changes, -60, 60)).sum(axis=0)) - shape.CHANGE_OFFSET
    favourite = logits[:, :, shape.QUALITY].reshape(len(logits), -1).argmax(axis=1)
    hinted = ((odds.max(axis=0) > _LEAST_CHANGE_ODDS) | (np.diff(favourite, prepend=-1) != 0)) & ~still
    firsts = np.flatnonzero(np.append(True, hinted[1:]))
    weights = np.sqrt(np.minimum(lengths, 2) * 4).astype(np.float32)
    weight = np.add.reduceat(weights, firsts)

    segment_of = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(logits)))
    shares = weights / weight[segment_of]

    def mean(values: Singles) -> Singles:
        # Small matrix products are far faster than `reduceat` along the first axis.
        flat = values.reshape(len(values), -1)
        means = np.zeros((len(firsts), flat.shape[1]), dtype=np.float32)
        for first in range(0, len(flat), _TILE):
            tile = slice(first, first + _TILE)
            own = np.arange(segment_of[first], segment_of[tile][-1] + 1)
            means[own[0] : own[-1] + 1] += ((own[:, None] == segment_of[tile]) * shares[tile]) @ flat[tile]
        return means.reshape(-1, *values.shape[1:])

    pooled, rows = mean(logits), np.arange(len(firsts))[:, None]
    silence = pooled[:, :, shape.NO_CHORD].mean(axis=1, keepdims=True)
    log_class = log_softmax(
        np.concatenate([pooled[:, :, shape.QUALITY].reshape(len(firsts), -1), silence], axis=1)
    )
    log_root = np.log(np.add.reduceat(np.exp(log_class), np.arange(0, SILENCE + 1, 16), axis=1) + 1e-30)
    log_bass = np.zeros((len(firsts), 13, 12), dtype=np.float32)
    odds_of_bass = np.exp(np.clip(pooled[:, :, shape.BASS], -60, 60))
    log_bass[:, :12] = np.log(odds_of_bass / (odds_of_bass @ np.ones((12, 1), dtype=np.float32)) + 1e-30)
    log_bass[:, 12, 1:] = -1e4

    best = np.argpartition(-log_class, _BEST_CLASSES, axis=1)[:, :_BEST_CLASSES]
    with_bass = (log_class[rows, best][:, :, None] + log_bass[rows, best // 16]).reshape(len(firsts), -1)
    picks, basses = np.divmod(np.argpartition(-with_bass, _BEST_CHORDS, axis=1)[:, :_BEST_CHORDS], 12)
    classes = best[rows, picks]
    by_rule = _best_by_rule(log_class, classes, mean(sounding))
    classes = np.concatenate([classes, by_rule], axis=1)
    basses = np.concatenate([basses, log_bass[rows, by_rule // 16].argmax(axis=2)], axis=1)
    return Candidates(
        firsts + offset,
        weight,
        classes,
        basses,
        log_class[rows, classes],
        log_root[rows, classes // 16],
        log_bass[rows, classes // 16, basses],
        log_softmax(pooled[:, :, shape.KEY].transpose(0, 2, 1).reshape(-1, 24)),
        *odds[:, firsts],
    )


def _best_by_rule(log_class: Singles, taken: Ints, sounding: Singles) -> Ints:
    """The likeliest chord not yet listed among those that Rocher's rules allow, if they allow any."""
    masks = (sounding > 0.4) @ (1 << np.arange(12))
    scores = log_class[:, :SILENCE] + np.float32(1000) * chord_table()[masks][:, _MODE_OF_CLASS]
    scores[np.arange(len(scores))[:, None], np.minimum(taken, SILENCE - 1)] = -np.inf
    return scores.argmax(axis=1)[:, None]
