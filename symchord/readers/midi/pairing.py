"""Pairing each note-on with its note-off."""

import numpy as np

from symchord._arrays import Flags, Ints

NEVER = np.iinfo(np.int64).max


def pair_notes(voices: Ints, ticks: Ints, is_on: Flags) -> Ints:
    """For each note-on, the tick where it ends or NEVER. Events of one voice come in order of time.

    The rule is first in, first out, and spare note-offs are ignored. Where a voice has lost note-offs,
    that rule would hold its pitch for ever, so there each note ends at the next event of the voice.
    """
    order = np.argsort(voices, kind="stable")
    voices, ticks, on = voices[order], ticks[order], is_on[order]
    first = np.diff(voices, prepend=-1) != 0
    group, starts = np.cumsum(first) - 1, np.flatnonzero(first)
    steps = np.where(on, 1, -1)
    depth = np.cumsum(steps)
    depth -= (depth - steps)[starts][group]
    # Sinking each voice below the one before lets one running minimum serve them all.
    sunk = group * (len(on) + 1)
    floor = np.minimum.accumulate(np.minimum(depth, 0) - sunk) + sunk
    spare = floor < np.where(first, 0, np.roll(floor, 1))
    unclosed = (depth - floor)[np.append(starts[1:], len(on)) - 1] > 0 if len(on) else on
    damaged = unclosed[group]
    ends = np.full(len(on), NEVER)
    ends[on & ~damaged] = ticks[~on & ~spare & ~damaged]
    for index in np.flatnonzero(on & damaged)[::-1].tolist():
        if index + 1 < len(on) and not first[index + 1]:
            ends[index] = ticks[index + 1]
        struck_again = index + 1 == len(on) or first[index + 1] or on[index + 1]
        if struck_again and not first[index] and spare[index - 1] and ticks[index - 1] == ticks[index]:
            ends[index] = ticks[index]  # A note of no length, written off before on.
    result = np.empty_like(ends)
    result[order] = ends
    return result[is_on]
