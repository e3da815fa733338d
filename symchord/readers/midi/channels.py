"""Notes and controls as tables, and the state of each channel over time, across all tracks."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Flags, Floats, Ints

BANK_SELECT, VOLUME, EXPRESSION, SUSTAIN, SOSTENUTO = 0, 7, 11, 64, 66
ALL_SOUND_OFF, RESET_CONTROLLERS = 120, 121
ALL_NOTES_OFF = (123, 124, 125, 126, 127)  # A change of mode releases the keys too.
# Whatever else sets a channel's state is numbered on from the controllers, so that one table holds it all.
PROGRAM, BEND, RESET, RHYTHM_PART, MASTER_VOLUME, BEND_RANGE, ZONE_MANAGER, RECEPTION = range(128, 136)
SHIFTS = COARSE_TUNING, MASTER_COARSE_TUNING, KEY_SHIFT, MASTER_KEY_SHIFT = range(136, 140)
GM, GS, XG = range(1, 4)  # The values of RESET.
_MOST_COPIES = 32  # Of each control, on average, which keeps the cost linear.
_OF_ONE_INSTRUMENT = (BANK_SELECT, PROGRAM, VOLUME, EXPRESSION, BEND)
_UNDONE_BY_RESET_CONTROLLERS = (EXPRESSION, SUSTAIN, SOSTENUTO, BEND)


@dataclass
class _Table:
    """Times are in seconds. A lane is a channel on a port: port * 16 + channel."""

    times: Floats
    lanes: Ints
    tracks: Ints

    def select(self, which: Flags | Ints) -> Self:
        """Some of the rows."""
        return type(self)(*(getattr(self, name)[which] for name in self.__dataclass_fields__))


@dataclass
class Keystrokes(_Table):
    """Keys as they are struck and released."""

    releases: Floats
    keys: Ints
    velocities: Ints


@dataclass
class Controls(_Table):
    """Changes of state, in the order in which they take effect."""

    numbers: Ints
    values: Ints

    @cached_property
    def _present(self) -> set[int]:
        return set(np.flatnonzero(np.bincount(self.numbers)).tolist())

    def has(self, *numbers: int) -> bool:
        """Whether any of these is ever set."""
        return not self._present.isdisjoint(numbers)

    def only(self, *numbers: int) -> "Controls":
        """The changes of these."""
        wanted = np.zeros(256, dtype=bool)
        wanted[list(numbers)] = True
        return self.select(wanted[self.numbers])

    def history(self, number: int, default: int) -> "Controls":
        """The changes of one control, with the resets that return it to its default."""
        resets = (RESET, RESET_CONTROLLERS) if number in _UNDONE_BY_RESET_CONTROLLERS else (RESET,)
        own = self.only(number, *resets)
        return replace(own, values=np.where(own.numbers == number, own.values, default))

    def state(self, rows: _Table, number: int, default: int) -> Ints:
        """The value of one control at each of `rows`."""
        if not self.has(number):
            return np.full(len(rows.times), default)
        own = self.history(number, default)
        return np.append(own.values, default)[own.latest(rows.lanes, rows.times)]

    def latest(self, lanes: Ints, times: Floats) -> Ints:
        """For each lane and time, the index of the last row at or before it, or -1."""
        order, found = self._search(lanes, times)
        return np.where(np.append(self.lanes, -1)[order[found - 1]] == lanes, order[found - 1], -1)

    def next_time(self, lanes: Ints, times: Floats) -> Floats:
        """For each lane and time, the time of the first row after it, or infinity."""
        order, found = self._search(lanes, times)
        following = order[found]
        return np.where(
            np.append(self.lanes, -1)[following] == lanes, np.append(self.times, 0)[following], np.inf
        )

    def _search(self, lanes: Ints, times: Floats) -> tuple[Ints, NDArray[np.intp]]:
        stride = len(self.times) + 1
        order = np.argsort(self.lanes, kind="stable")
        wanted = lanes * stride + np.searchsorted(self.times, times, side="right")
        return np.append(order, -1), np.searchsorted(self.lanes[order] * stride + order, wanted)


def apart(strokes: Keystrokes, controls: Controls) -> tuple[Keystrokes, Controls]:
    """With a lane for each track that plays on a channel, and its own sound, volume and bend.

    Tracks often share a channel only because their ports were lost, or because a workstation puts every
    instrument on channel 1. What a track sets on a channel where it has no notes still holds for all.
    """
    if not (controls.has(VOLUME, EXPRESSION) or controls.only(*_OF_ONE_INSTRUMENT).values.any()):
        return strokes, controls
    parts, part_of = np.unique(strokes.lanes << 16 | strokes.tracks, return_inverse=True)
    if np.diff(parts >> 16).all():
        return strokes, controls
    rows = controls.only(*_OF_ONE_INSTRUMENT, MASTER_VOLUME, RECEPTION, BEND_RANGE, RESET, RESET_CONTROLLERS)
    senders = rows.lanes << 16 | rows.tracks
    own = np.isin(senders, parts) & np.isin(rows.numbers, _OF_ONE_INSTRUMENT)
    first = np.searchsorted(parts, np.where(own, senders, rows.lanes << 16))
    counts = np.where(own, 1, np.searchsorted(parts, rows.lanes + 1 << 16) - first)
    if counts.sum() > _MOST_COPIES * (len(counts) + len(parts)):
        return strokes, controls
    copies = np.repeat(np.arange(len(counts)), counts)
    lanes = np.arange(len(copies)) + (first - np.cumsum(counts) + counts)[copies]
    return replace(strokes, lanes=part_of), replace(rows.select(copies), lanes=lanes)
