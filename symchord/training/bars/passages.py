"""Stretches of music in one metre whose bar lines can be trusted, timed in beats."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from symchord._arrays import Floats, Ints
from symchord.api.load import load
from symchord.model.piece import Notes, Piece
from symchord.readers.labels import read_chord_labels

TIMES = ("start", "end", "release")
_SHIFT_COST = 4.0  # Chord changes that it takes to believe in an odd bar.


@dataclass(frozen=True)
class Passage:
    """Notes in order of onset. Time 0 is a downbeat."""

    notes: Notes
    drums: Notes
    changes: Floats  # When each chord begins.
    basses: Ints  # The pitch class of each chord's bass.
    count: int  # Beats in a bar.
    compound: bool
    beats: int
    period: float  # The source's seconds for a beat; 0 if any will do.

    def between(self, first: float, stop: float) -> "Passage":
        """The music from one beat to another."""

        def cut(notes: Notes) -> Notes:
            notes = notes[slice(*np.searchsorted(notes["start"], [first - 0.1, stop - 0.1]))].copy()
            for column in TIMES:
                notes[column] = np.clip(notes[column] - first, 0, stop - first + 1)
            return notes

        since, until = np.searchsorted(self.changes, [first + 0.1, stop - 0.1])
        chords = slice(max(since - 1, 0), max(until, 1))
        changes = np.maximum(self.changes[chords] - first, 0)
        notes, drums, basses = cut(self.notes), cut(self.drums), self.basses[chords]
        return replace(
            self, notes=notes, drums=drums, changes=changes, basses=basses, beats=round(stop - first)
        )

    def spliced(self, cell: float, order: Ints, scale: float = 1.0) -> "Passage":
        """Cells of `cell` beats in an order that may skip or repeat but never goes back; then scaled."""

        def moved(times: Floats) -> Floats:
            source = np.floor(times / cell).astype(np.int64)
            at = np.searchsorted(order, source)
            kept = order[np.minimum(at, len(order) - 1)] == source
            return at * cell + kept * (times - source * cell)

        def splice(notes: Notes) -> Notes:
            edges = np.searchsorted(
                notes["start"], (np.stack([order, order + 1]) * cell) - min(0.1, cell / 4)
            )
            sizes = edges[1] - edges[0]
            notes = notes[np.arange(sizes.sum()) + np.repeat(edges[1] - np.cumsum(sizes), sizes)]
            shift = np.repeat(np.arange(len(order)) - order, sizes) * cell
            cell_end = np.repeat(order + 1, sizes) * cell
            for column in ("end", "release"):
                inside = np.minimum(notes[column], cell_end) + shift
                notes[column] = np.maximum(moved(notes[column]), inside) * scale
            notes["start"] = np.maximum(notes["start"] + shift, 0) * scale
            return notes[np.argsort(notes["start"], kind="stable")]

        beats, changes = round(len(order) * cell * scale), moved(self.changes + 1e-6) * scale
        return replace(self, notes=splice(self.notes), drums=splice(self.drums), changes=changes, beats=beats)


def read_passages(path: Path, trusted: bool) -> Iterator[Passage]:
    """The passages of NAME.mid. Bar lines that are not `trusted` are taken from the changes in NAME.lab."""
    piece = load(path)
    spans = [span for span in read_chord_labels(path.with_suffix(".lab")) if span.chord]
    if not spans or not len(piece.notes):
        return
    changes = piece.timeline.to_quarters([span.start for span in spans])
    basses = np.array([span.chord.bass_pitch_class or 0 for span in spans])
    last = float(piece.timeline.to_quarters(spans[-1].end))
    metres = piece.timeline.metres
    for metre, stop in zip(metres, [*(metre.quarter for metre in metres[1:]), np.inf], strict=True):
        first = metre.quarter + (metre.bar_length - metre.missing if metre.missing else 0)
        beats = int((min(stop, last) - first) / metre.beat_length + 0.01)
        if metre.beats not in (2, 3, 4) or beats < 4 * metre.beats:
            continue
        seconds = np.diff(piece.timeline.to_seconds(first + np.arange(beats + 1) * metre.beat_length))
        whole = Passage(
            *_in_beats(piece, first, metre.beat_length),
            (changes - first) / metre.beat_length,
            basses,
            metre.beats,
            metre.beats != metre.numerator,
            beats,
            float(np.median(seconds)),
        ).between(0, beats)
        yield from (part for part in ([whole] if trusted else _confirmed(whole)) if len(part.notes) > 20)


def _in_beats(piece: Piece, first: float, beat_length: float) -> tuple[Notes, Notes]:
    notes, drums = piece.notes.copy(), piece.drums.copy()
    for part in (notes, drums):
        for column in TIMES:
            part[column] = (piece.timeline.to_quarters(part[column]) - first) / beat_length
    return notes, drums


def _confirmed(passage: Passage) -> Iterator[Passage]:
    """The stretches in which the chords change at one place of the bar more than at any other."""
    twelfths = np.round(passage.changes * 12).astype(np.int64) % 12
    offset = np.bincount(twelfths).argmax() / 12
    passage, count = passage.between(offset, passage.beats - 1 + offset), passage.count
    near = np.abs(passage.notes["start"] - passage.notes["start"].round()) < 0.09
    if len(np.unique(passage.notes["start"][near].round())) < 0.6 * passage.beats:
        return
    changed = np.zeros(passage.beats + 2)
    changed[np.floor(passage.changes[1:] + 0.55).astype(np.int64)] = 1
    bars = changed[: passage.beats // count * count].reshape(-1, count)
    gains = bars + (0.4 * np.roll(bars, 2, axis=1) if count == 4 else 0)
    first = 0
    for phase, run in groupby(_best_phases(gains)):
        stop = first + len(list(run))
        totals = bars[first:stop].sum(axis=0)
        lead = totals[phase] / (np.delete(totals, phase).max() + 1)
        as_written = phase == 0 and offset == 0 and totals[0] > 0.4 * totals.sum()
        if (
            stop - first > 8
            and totals[phase] > 0.3 * (stop - first)
            and lead > (0.95 if as_written else 1.15)
        ):
            yield passage.between((first + (first > 0)) * count + phase, (stop - 1) * count + phase)
        first = stop


def _best_phases(gains: Floats) -> list[int]:
    totals = [gains[0]]
    for gain in gains[1:]:
        totals.append(np.maximum(totals[-1], totals[-1].max() - _SHIFT_COST) + gain)
    path = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        path.append(path[-1] if total[path[-1]] >= total.max() - _SHIFT_COST else int(total.argmax()))
    return path[::-1]
