"""Deciding between the file's bars, the file's beats with other bars, and beats tracked from the notes."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from symchord.metre import confidence
from symchord.metre.bar_lines import Counting, count_beats
from symchord.metre.file_grid import FileBeats, doubt
from symchord.metre.held_chords import count_held_chords
from symchord.metre.network import TOO_FAST, TOO_SLOW
from symchord.metre.onsets import Onsets, gather
from symchord.metre.strokes import PITCHED, ROLLED, Strokes, strokes_of
from symchord.metre.timelines import metres_of, tracked_timeline
from symchord.metre.tracking import Tracked, track
from symchord.model.piece import Piece
from symchord.model.timeline import Metre, Timeline

_FEWEST_ONSETS = 4
_LEAST_CONFIDENCE = 0.25
_SAME_TEMPO = 0.25  # Octaves.
_DYNAMIC_MARKS = 12
_SHORT = 20  # Beats.
_SUPPORT, _SUPPORT_IF_QUANTISED = 0.7, 0.3
_PLAIN_AGREEMENT = 0.75
_DOUBT, _MORE_DOUBT, _MOST_DOUBT = 2.5, 4.0, 7.0
_WRONG_LEVEL = 0.8
_OVERRULING = 0.7  # The confidence that tracked beats need against quantised notes.


@dataclass(frozen=True)
class Bars:
    """A piece's beats and bars, whose they are, and how sure that is, from 0 to 1.

    `source` is "file"; "shifted", for the file's tempo map with other bar lines; "tracked"; or "none",
    where no pulse was found and the timeline is only a ruler.
    """

    timeline: Timeline
    source: Literal["file", "shifted", "tracked", "none"]
    confidence: float


def find_bars(
    piece: Piece,
    *,
    beats: Literal["auto", "file", "tracked"] = "auto",
    metre: tuple[int, int] | None = None,
    tempo: float | None = None,
) -> Bars:
    """The file's own timeline where the notes bear it out, and otherwise one found from the notes.

    `beats` forces either. `metre`, such as (6, 8), and `tempo`, in beats a minute, say what to listen for.
    """
    timeline, hint = piece.timeline, Metre(0.0, int(metre[0]), int(metre[1])) if metre else None
    period, usable = 60 / tempo if tempo else None, timeline.metrical and beats != "tracked"
    strokes = strokes_of(piece.notes, piece.drums) if len(piece.notes) + len(piece.drums) else None
    if strokes is None or strokes.start[-1] - strokes.start[0] < ROLLED:  # One chord tells nothing.
        return Bars(timeline, "file", 0.0) if usable else _no_bars(timeline)
    written = FileBeats(strokes, timeline, _has_even_touch(piece)) if usable else None
    if beats == "file":
        return Bars(timeline, "file", confidence.of_grid(written.grid(0))) if written else _no_bars(timeline)
    if written and not _as_hinted(written, hint, period):
        written = None
    if written and (bars := _borne_out(written, hint)):
        return bars
    onsets = gather(strokes.start)
    if len(onsets.times) < _FEWEST_ONSETS or (beats == "auto" and not hint and _is_drone(strokes, onsets)):
        return _no_bars(timeline)

    stated = written.stated_period if written else None
    tracked = count_held_chords(strokes, hint, period) or track(strokes, hint, period, stated)
    if written and (bars := _despite_doubt(written, tracked, hint)):
        return bars
    if tracked.confidence < _LEAST_CONFIDENCE and beats == "auto":
        return _no_bars(timeline, tracked.confidence)
    return Bars(tracked_timeline(tracked, hint), "tracked", tracked.confidence)


def _no_bars(timeline: Timeline, sureness: float = 0.0) -> Bars:
    return Bars(replace(timeline, metrical=False) if timeline.metrical else timeline, "none", sureness)


def _has_even_touch(piece: Piece) -> bool:
    """As a notation program writes it: a velocity for each dynamic mark."""
    return not len(piece.drums) and len(np.unique(piece.notes["velocity"])) <= _DYNAMIC_MARKS


def _is_drone(strokes: Strokes, onsets: Onsets) -> bool:
    """Whether the same notes are struck every time, so that nothing marks a bar."""
    usual = np.median(np.bincount(onsets.of_stroke))
    return bool((strokes.kind == PITCHED).all() and len(np.unique(strokes.pitch)) <= usual)


def _as_hinted(written: FileBeats, hint: Metre | None, period: float | None) -> bool:
    """Whether the file's beat is the one that the hints describe."""
    if hint and hint.beat_length != written.unit.beat_length:
        return False
    return not period or abs(math.log2(written.period / period)) < _SAME_TEMPO


def _borne_out(written: FileBeats, hint: Metre | None) -> Bars | None:
    """Bars on the file's tempo map, where that is plain without tracking."""
    if written.span < _SHORT and written.quantised:
        return _barred(written, 0, hint, unquestioned=True)
    for offset in written.offsets():
        if offset and written.stated_period is None:  # Nothing suggests that anyone heard this tempo.
            break
        exact = written.quantised and not offset
        if not exact and not written.is_kept_to(offset):
            continue
        if written.grid(offset).support > (_SUPPORT_IF_QUANTISED if exact else _SUPPORT):
            return _barred(written, offset, hint)
    return None


def _despite_doubt(written: FileBeats, tracked: Tracked, hint: Metre | None) -> Bars | None:
    """Bars on the file's tempo map after all: the tracked beats keep to it, or cannot outweigh it."""
    offset = written.phase_of(tracked.times)
    if offset is not None:
        bars = _barred(written, offset, hint)
        return replace(bars, confidence=max(bars.confidence, tracked.confidence)) if bars else None
    outweighed = written.plain and tracked.confidence >= _OVERRULING
    if written.quantised and 0 in written.offsets() and not outweighed:
        return _barred(written, 0, hint, unquestioned=not written.plain)
    return None


def _bearable_doubt(written: FileBeats, found: Counting) -> float:
    """Scores often accent against their bars, and someone who sequences drums mostly minds the bar lines."""
    if (written.strokes.kind != PITCHED).any():
        return _MORE_DOUBT
    if not written.deliberate:
        return _DOUBT
    lacks_signature = written.plain and np.mean(found.counts == 3) > 0.9
    return _MORE_DOUBT if lacks_signature else _MOST_DOUBT


def _barred(written: FileBeats, offset: float, hint: Metre | None, unquestioned: bool = False) -> Bars | None:
    """The file's bars or better ones on its beats. None if its bars are wrong and its beat is, too."""
    grid = written.grid(offset)
    as_written = not offset and (not hint or hint[1:3] == written.unit[1:3])
    if as_written and (unquestioned or grid.agreement > _PLAIN_AGREEMENT):
        return Bars(written.timeline, "file", confidence.of_kept_grid(grid))
    found = count_beats(grid.hearing, hint.beats if hint else None)
    if as_written and (against := doubt(grid, found)) < _bearable_doubt(written, found):
        return Bars(written.timeline, "file", confidence.of_kept_grid(grid, against))
    if not hint and grid.hearing.verdicts[:, [TOO_FAST, TOO_SLOW]].sum(axis=1).mean() > _WRONG_LEVEL:
        return None
    timeline = replace(written.timeline, metres=metres_of(grid.quarters, found, hint or written.unit))
    return Bars(timeline, "shifted", confidence.of_grid(grid._replace(counting=found)))
