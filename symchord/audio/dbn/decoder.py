"""Exact Viterbi decoding of position × key × chord, one factor of the transition at a time.

The joint transition matrix is never built: a beat costs a few passes over the states, not their square.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Floats

_BLOCK_BEATS = 1024  # Scores are kept for one block, and worked out again for the blocks before it.


class Network(NamedTuple):
    """Log probabilities of the hidden nodes.

    `hold[p, q]` is that of going from position p to q with the same chord, and `change[p, q]` with one
    particular other chord. `key_change`, to one particular other key, is at most `key_hold`.
    """

    hold: Floats
    change: Floats
    key_hold: float
    key_change: float
    chord_in_key: Floats  # Keys × chords.


class Observations(NamedTuple):
    """Log likelihoods, beats × chords, of a chord that goes on and of one that begins.

    Nothing depends on an earlier bass note, so the best one is already folded into each.
    """

    held: Floats
    begun: Floats


class Decoding(NamedTuple):
    """The likeliest state at each beat, and the log probability of the whole."""

    positions: NDArray[np.int64]
    keys: NDArray[np.int64]
    chords: NDArray[np.int64]
    score: float


def decode(network: Network, observations: Observations) -> Decoding:
    """The best path from a uniform first state. There must be at least one beat and two chords."""
    count = len(observations.held)
    shape = (len(network.hold), *network.chord_in_key.shape)
    stepper = _Stepper(network)
    scores = np.empty((min(count, _BLOCK_BEATS + 1), *shape))

    def fill(first: int, initial: Floats) -> int:
        scores[0], last = initial, min(first + _BLOCK_BEATS, count - 1)
        for row, beat in enumerate(range(first + 1, last + 1)):
            stepper.advance(scores[row], observations.held[beat], observations.begun[beat], scores[row + 1])
        return last - first

    checkpoints = [np.broadcast_to(observations.begun[0] - np.log(np.prod(shape)), shape)]
    firsts = range(0, max(count - 1, 1), _BLOCK_BEATS)
    for first in firsts:
        checkpoints.append(scores[fill(first, checkpoints[-1])].copy())
    final = checkpoints.pop()
    states = np.zeros((count, 3), np.int64)
    states[-1] = np.unravel_index(final.argmax(), shape)
    for first, initial in zip(reversed(firsts), reversed(checkpoints), strict=True):
        steps = count - 1 - first if first == firsts[-1] else fill(first, initial)
        for beat in range(first + steps, first, -1):
            position, key, chord = states[beat].tolist()
            bonus = observations.held[beat, chord] - observations.begun[beat, chord]
            states[beat - 1] = _origin(network, scores[beat - 1 - first], position, key, chord, bonus)
    return Decoding(states[:, 0], states[:, 1], states[:, 2], float(final.max()))


class _Stepper:
    def __init__(self, network: Network) -> None:
        self.network = network
        ways_in = int(np.isfinite(network.hold).sum(axis=0).max())
        self.sources = np.argsort(-network.hold, axis=0, kind="stable")[:ways_in]
        self.holds = np.take_along_axis(network.hold, self.sources, axis=0)[..., None, None]
        self.positions, self.keys = np.indices((len(network.hold), len(network.chord_in_key)))
        self.chord_in_key = network.chord_in_key + network.key_hold

    def advance(self, before: Floats, held: Floats, begun: Floats, out: Floats) -> None:
        network, positions, keys = self.network, self.positions, self.keys
        leave = network.key_change - network.key_hold
        scores = np.maximum(before, before.max(axis=1, keepdims=True) + leave)
        np.max(scores[self.sources] + self.holds, axis=0, out=out)
        out += held

        # A new chord follows the best chord, unless it is that chord; then it follows the runner-up.
        leaders = scores.argmax(axis=2)
        best = scores[positions, keys, leaders]
        scores[positions, keys, leaders] = -np.inf
        arrivals = best[:, None] + network.change[..., None]
        leader = leaders[arrivals.argmax(axis=0), keys]
        rivals = np.where(leaders[:, None] == leader, scores.max(axis=2)[:, None], best[:, None])
        changed = arrivals.max(axis=0)[..., None] + begun
        changed[positions, keys, leader] = (rivals + network.change[..., None]).max(axis=0) + begun[leader]
        np.maximum(out, changed, out=out)
        out += self.chord_in_key


def _origin(
    network: Network, before: Floats, position: int, key: int, chord: int, hold_bonus: float
) -> tuple[np.intp, ...]:
    """The state that best leads to this one."""
    arrivals = before + network.change[:, position, None, None]
    arrivals[..., chord] = before[..., chord] + network.hold[:, position, None] + hold_bonus
    arrivals[:, key] += network.key_hold - network.key_change
    return np.unravel_index(arrivals.argmax(), before.shape)
