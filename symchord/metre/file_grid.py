"""Whether the notes bear out the beats and bars that their file has."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats
from symchord.metre import network
from symchord.metre.bar_lines import Counting, Hearing, hear_grid, log_odds
from symchord.metre.beat_features import EARLY
from symchord.metre.strokes import Strokes
from symchord.model.timeline import Timeline

_PHASES = 96
_NEAR = 0.03  # Seconds within which a stroke is on the beat.
_LOOSE = 0.045  # The same for someone who plays to a click.
_EXACT = 0.004
_LONG_REST = 24  # Beats; a longer one is shortened by whole bars.


class Grid(NamedTuple):
    """The file's beats around the notes, perhaps shifted, and how they sound."""

    quarters: Floats
    counting: Counting
    hearing: Hearing
    struck: int  # How many of its quarter beats have a stroke.

    @property
    def support(self) -> float:
        """The share of the beats that are heard as beats, at whatever metrical level."""
        return 1 - float(self.hearing.verdicts[:, [network.OFF_BEAT, network.UNRELATED]].mean(axis=0).sum())

    @property
    def agreement(self) -> float:
        """How far the downbeats that are heard hold those of `counting`, or are among them."""
        heard, firsts = self.hearing.downbeats, self.counting.places == 0
        return float(heard[firsts].sum() / max(min(heard.sum(), firsts.sum()), 1))


class FileBeats:
    """The strokes' positions among the beats of a timeline.

    `unit` is the metre in the middle of the music, and `period` the seconds of a beat there.
    """

    def __init__(self, strokes: Strokes, timeline: Timeline, even_touch: bool) -> None:
        self.strokes, self.timeline, self._even_touch = strokes, timeline, even_touch
        self._grids: dict[float, Grid] = {}
        table = np.array([(m.quarter, m.missing, m.beat_length, m.beats) for m in timeline.metres])
        self._starts, missing, self._lengths, self._counts = table.T
        # Each run of bars numbers its beats on from the run before, beginning with those that it lacks.
        self._origins = self._starts - missing
        sizes = np.ceil((self._starts[1:] - self._origins[:-1]) / self._lengths[:-1] - 1e-6)
        self._firsts = np.append(0, np.cumsum(sizes))
        self._quarters = timeline.to_quarters(strokes.start)
        self._positions = self.positions(self._quarters)
        middle = self._quarters[len(self._quarters) // 2]
        self.unit = timeline.metres[max(int(np.searchsorted(self._starts, middle, "right")) - 1, 0)]
        self.period = float(np.diff(timeline.to_seconds([middle, middle + self.unit.beat_length]))[0])

    def positions(self, quarters: Floats) -> Floats:
        """In beats."""
        run = np.maximum(np.searchsorted(self._starts, quarters, "right") - 1, 0)
        return self._firsts[run] + (quarters - self._origins[run]) / self._lengths[run]

    @property
    def span(self) -> float:
        """Beats from the first stroke to the last."""
        return float(self._positions[-1] - self._positions[0])

    @property
    def plain(self) -> bool:
        """Whether the metre is the one that a file has when nobody has set any."""
        return self.timeline.metres == Timeline().metres

    @property
    def stated_period(self) -> float | None:
        """`period`, unless the tempo is the one that a file has when nobody has set any."""
        return None if self.timeline.tempos == Timeline().tempos else self.period

    @cached_property
    def quantised(self) -> bool:
        """Whether nearly all strokes lie exactly on a sixth or an eighth of a beat."""
        offs = [np.abs(self._positions * ways - np.round(self._positions * ways)) / ways for ways in (6, 8)]
        return bool(np.mean(np.minimum(*offs) < min(_EXACT / self.period, 0.008)) > 0.9)

    @property
    def deliberate(self) -> bool:
        """Whether someone seems to have put the bar lines where they are, in a score or a sequencer."""
        return len(self.timeline.metres) > 1 or (self.quantised and (self._even_touch or not self.plain))

    def offsets(self) -> list[float]:
        """The phases of the beat at which strokes gather, in the order in which to try them."""
        counts = np.bincount(
            np.round(self._positions * _PHASES).astype(np.int64) % _PHASES, minlength=_PHASES
        )
        reach = int(np.clip(_NEAR / self.period * _PHASES, 2, 10))
        window = np.minimum(1, 1.5 * (1 - np.abs(np.arange(-reach, reach + 1)) / (reach + 1)))
        near = np.convolve(np.tile(counts, 3), window, "same")[_PHASES:-_PHASES]
        peak = int(near.argmax())
        if near[peak] < 1.35 * near.mean():
            return []
        if min(peak, _PHASES - peak) <= reach:
            return [0.0]
        return [0.0] * bool(near[0] > 0.3 * near[peak]) + [self._exact_offset(peak / _PHASES)]

    def is_kept_to(self, offset: float) -> bool:
        """Whether the strokes lie nearer to some division of these beats than free playing could by luck."""
        for ways in (1, 2, 3, 4, 6):
            at, reach = (self._positions - offset) * ways, min(_LOOSE / self.period * ways, 0.3)
            share = (np.mean(np.abs(at - np.round(at)) < reach) - 2 * reach) / (1 - 2 * reach)
            if share > 0.45 * (1 + np.exp(-self.span / 60)):  # Luck goes further in a short take.
                return True
        return False

    def phase_of(self, beats: Floats) -> float | None:
        """The offset at which beats at these seconds keep to the file's, or None if they do not."""
        positions = self.positions(self.timeline.to_quarters(beats))
        step = float(np.median(np.diff(positions)))
        ways = max(round(1 / step), 1)
        phase = float(np.angle(np.exp(2j * np.pi * ways * positions).sum())) / (2 * np.pi * ways)
        strays = np.abs(((positions - phase) * ways + 0.5) % 1 - 0.5) / ways * self.period
        if np.mean(strays < 0.05) < 0.9:
            return None
        offset = self._exact_offset(phase)
        alike = ways == 1 and (step < 1.2 or self.stated_period is not None)
        return offset if alike or not offset else None

    def _exact_offset(self, rough: float) -> float:
        """The middle phase of the strokes near a rough one; 0 if nobody would hear the difference."""
        offs = (self._positions - rough + 0.5) % 1 - 0.5
        offs = offs[np.abs(offs) * self.period < _NEAR]
        offset = (rough + (float(np.median(offs)) if len(offs) else 0) + 0.5) % 1 - 0.5
        return offset if abs(offset) * self.period > _NEAR else 0.0

    def grid(self, offset: float) -> Grid:
        """The file's beats, later by `offset` of a beat."""
        if offset not in self._grids:
            self._grids[offset] = self._hear(offset)
        return self._grids[offset]

    def _hear(self, offset: float) -> Grid:
        shift = offset * self.unit.beat_length
        positions = self.positions(self._quarters - shift) if offset else self._positions
        beats = np.floor(positions + EARLY).astype(np.int64)
        gaps = np.maximum(np.diff(beats, append=beats[-1] + 1), 0)
        steps = np.where(gaps > _LONG_REST, 12 + gaps % 12, gaps)
        rows = np.cumsum(steps) - steps
        numbers = np.arange(rows[-1] + 1) + np.repeat(beats - rows, steps)
        run = np.maximum(np.searchsorted(self._firsts, numbers, "right") - 1, 0)
        inside, counts = (numbers - self._firsts[run]).astype(np.int64), self._counts[run].astype(np.int64)
        quarters = self._origins[run] + inside * self._lengths[run] + shift
        periods = self.timeline.to_seconds(quarters + self._lengths[run]) - self.timeline.to_seconds(quarters)
        hearing = hear_grid(self.strokes, rows + positions - beats, np.maximum(periods, 1e-3))
        struck = 1 + np.count_nonzero(np.diff(np.round(4 * positions)))
        return Grid(quarters, Counting(inside % counts, counts), hearing, int(struck))


def doubt(grid: Grid, found: Counting) -> float:
    """By how much the downbeats that were found outweigh the grid's own, in log odds for each bar.

    Bars that are twice or half as long as the file's do not contradict them.
    """
    odds, written = log_odds(grid.hearing.downbeats), np.flatnonzero(grid.counting.places == 0)
    rivals = np.maximum(written - found.places[written], 0)
    moved = grid.counting.places[rivals] != 0
    return float((odds[rivals] - odds[written])[moved].sum() / (len(written) + 4))
