"""The likeliest path through chords and positions (IV-F), using only the moves that the metre allows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Floats
from symchord.audio.meter_hmm.model import Transitions


class Decoding(NamedTuple):
    """Each frame's chord and position in the bar, and the log chance of the path with what was heard."""

    chords: NDArray[np.int64]
    positions: NDArray[np.int64]
    log_likelihood: float


def best_path(scores: Floats, transitions: Transitions) -> Decoding:
    """Viterbi decoding from a uniform start. `scores` has one row of log chances for each frame."""
    sources, targets, blocks = transitions
    count, chords = int(sources.max()) + 1, scores.shape[1]
    log_blocks = np.log(blocks)
    into = [np.flatnonzero(targets == position) for position in range(count)]
    # At most two moves lead into a position.
    first_move, last_move = (np.array([moves[end] for moves in into]) for end in (0, -1))
    totals = np.empty((len(scores), count, chords))
    totals[0] = scores[0] - np.log(count * chords)
    for frame in range(1, len(scores)):
        arrivals = (totals[frame - 1, sources, :, None] + log_blocks).max(axis=1)
        totals[frame] = np.maximum(arrivals[first_move], arrivals[last_move]) + scores[frame]
    position, chord = divmod(int(totals[-1].argmax()), chords)
    states = [(chord, position)]
    for frame in range(len(scores) - 2, -1, -1):
        moves = into[position]
        departures = totals[frame, sources[moves]] + log_blocks[moves, :, chord]
        move, chord = divmod(int(departures.argmax()), chords)
        position = int(sources[moves[move]])
        states.append((chord, position))
    chord_path, position_path = np.array(states[::-1]).T
    return Decoding(chord_path, position_path, float(totals[-1].max()))
