"""What the network sees of each slice: values for each pitch class, then values for the slice."""

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Floats, Ints, Singles, running_total
from symchord.model.piece import Piece
from symchord.model.timeline import Timeline
from symchord.symbolic.learned.slices import cut
from symchord.symbolic.learned.voices import hear

# Stored models count on the order of the features: add new ones at the end, and never change an old one.
PER_PITCH_CLASS = 25
PER_SLICE = 26
FEATURES = 12 * PER_PITCH_CLASS + PER_SLICE
_WIDEST_WINDOW = 25.003


class Texture:
    """A piece cut into slices. Pitch classes count from `voices.centre`.

    Features are made for a range of slices at a time, which bounds the memory that a long piece needs.
    """

    def __init__(self, piece: Piece) -> None:
        self.voices = voices = hear(piece.notes)
        self.slices = cut(voices, piece.timeline)
        self.edges = self.slices.edges
        self.lengths = np.diff(self.edges)
        self.count = len(self.lengths)
        self.released, self.ended = self._stop(voices.release), self._stop(voices.end)
        self._ended_so_far = np.maximum.accumulate(self.ended)
        self._bars, self._per_slice = self._describe_slices(piece.timeline)
        seconds = np.minimum(voices.release - voices.start, 2.0)
        closing = np.exp((voices.start - voices.start[-1]) / 3 - voices.pitch / 8) * seconds
        totals = np.stack([np.bincount(voices.pitch % 12, weights, 12) for weights in (seconds, closing)])
        self._whole_piece = totals / totals.max(axis=1, keepdims=True)

    def _stop(self, ends: Floats) -> Ints:
        """The first slice without each note. A legato overlap does not carry a note into the next slice."""
        thresholds = self.edges[:-1] + np.minimum(0.403 * self.lengths, 0.123)
        return np.maximum(np.searchsorted(thresholds, ends), self.slices.of_note + 1)

    def _describe_slices(self, timeline: Timeline) -> tuple[Ints | None, Singles]:
        voices, slices, starts = self.voices, self.slices, self.edges[:-1]
        rows = np.zeros((PER_SLICE, self.count), dtype=np.float32)
        usual = float(np.median(self.lengths))
        rows[0] = 1
        rows[1] = np.log(np.clip(self.lengths, 0.03, 8) / 0.25) / 2
        rows[2] = np.log(np.clip(self.lengths / usual, 0.1, 10)) / 2
        rows[3] = slices.novelty
        rows[4] = np.log1p(np.bincount(slices.of_note, minlength=self.count)) / 2
        rows[5] = np.exp((starts[0] - starts) / 3)
        rows[6] = np.exp((starts - starts[-1]) / 3)
        rows[7] = np.log(min(voices.parts, 4)) / 2  # More would tell only how the material was made.
        rows[8] = np.log((self.released - slices.of_note).sum() / self.count) / 2
        rows[9] = np.sqrt(np.mean(voices.pitch**2)) / 12
        rows[10] = np.log(np.clip(usual, 0.05, 2) / 0.25)
        sizes = np.maximum(np.bincount(slices.of_note, minlength=self.count), 1)
        # The style of the piece, which settles whether a passing harmony gets a name.
        rows[22] = 2 * np.mean(voices.left > 0) - 1
        rows[23] = 2 * np.mean(voices.chordal) - 1
        rows[24] = 4 * np.sort(np.bincount(voices.pitch % 12, minlength=12))[:5].sum() / len(voices.pitch)
        rows[25] = np.bincount(slices.of_note, voices.left * (voices.pitch < -5), self.count) / np.sqrt(sizes)
        if slices.shift is None:
            return None, rows
        quarters = timeline.to_quarters(starts) - slices.shift
        bar_length, beat_length = timeline.lengths_at(quarters)
        beats_in_bar = np.round(bar_length / beat_length)
        bars, places = timeline.to_bars(quarters + 1e-3)
        places = places - 1
        twelfths = np.round(places * 12).astype(np.int64)
        rows[11] = 1
        rows[12] = slices.shift != 0
        rows[13] = twelfths % 12 == 0
        rows[14] = twelfths == 0
        rows[15] = twelfths == beats_in_bar * 6
        rows[16] = twelfths % 12 == 6
        rows[17] = places / beats_in_bar
        rows[18] = beats_in_bar == 3
        beat_seconds = timeline.to_seconds(quarters + beat_length) - timeline.to_seconds(quarters)
        rows[19] = np.log(np.clip(beat_seconds * 2, 0.2, 5))
        # Where in the bar the harmony tends to change, whatever the file calls the downbeat.
        habit = np.bincount(twelfths, slices.novelty**2)
        rows[20] = (habit / (habit.max() + 1e-9))[twelfths]
        on_grid = np.abs(places * 4 - np.round(places * 4)) < 0.1
        rows[21] = np.convolve(on_grid, np.full(33, 1 / 33))[16:-16]
        return np.cumsum(np.diff(bars, prepend=bars[0]) != 0), rows

    def features(self, first: int, stop: int) -> Singles:
        """An array of (stop - first, FEATURES); column `12 * feature + pitch class` comes first."""
        edges, voices = self.edges, self.voices
        low = max(int(np.searchsorted(edges, edges[first] - _WIDEST_WINDOW)) - 1, 0)
        high = min(int(np.searchsorted(edges, edges[stop] + _WIDEST_WINDOW)), self.count)
        count = high - low
        earliest = np.searchsorted(self._ended_so_far, low, side="right")
        near = earliest + np.flatnonzero(
            self.ended[earliest : np.searchsorted(self.slices.of_note, high)] > low
        )
        pitch = voices.pitch[near]
        begin, released, ended = (
            np.clip(index[near] - low, 0, count) for index in (self.slices.of_note, self.released, self.ended)
        )
        classes, size = pitch % 12, (count + 1) * 12
        opening, closing = begin * 12 + classes, released * 12 + classes

        def sounding(weights: Floats | None, stops: Ints = closing) -> Singles:
            steps = np.bincount(opening, weights, size) - np.bincount(stops, weights, size)
            return np.maximum(steps.reshape(-1, 12)[:-1].cumsum(axis=0), 0).astype(np.float32)

        held, heard = sounding(None), sounding(None, ended * 12 + classes)
        lowness, each = np.exp2(np.clip(-pitch / 4, -10, 12)), 1 / np.maximum(held, 1)
        lengths = voices.release[near] - voices.start[near]
        struck = self.slices.of_note[near] >= low
        lowest, highest, lowest_heard = _outer_voices(pitch, begin, released, ended, count)
        rows, present = np.arange(count), np.minimum(held, 1)
        deep = sounding(lowness) * present

        table = np.zeros((PER_PITCH_CLASS, count, 12), dtype=np.float32)
        table[0] = present
        table[1] = np.log1p(held) / 2
        table[2] = np.sqrt(np.bincount(opening, struck, size).reshape(-1, 12)[:-1])
        table[3] = (heard > 0) & (held == 0)
        table[4, rows, lowest % 12] = table[5, rows, highest % 12] = held.any(axis=1)
        table[6, rows, lowest_heard % 12] = heard.any(axis=1)
        table[7] = np.log1p(deep) / 4
        table[8] = sounding(np.log1p(4 * np.minimum(lengths, 4)) / 2) * each
        table[9] = np.minimum(sounding(voices.bass[near]), 1)
        table[10] = sounding(voices.melody[near]) * each
        table[11] = np.minimum(sounding(voices.chordal[near]), 1)
        table[12] = sounding(voices.approached[near]) * each
        table[13] = sounding(voices.left[near]) * each

        times = edges[low : high + 1]
        seconds = np.minimum(self.lengths[low:high], 2.0)[:, None]
        mass, bass = running_total(np.sqrt(held) * seconds), running_total(deep * seconds)

        def offset(by: float) -> Ints:
            """The slice edge that far away, but at least one slice away."""
            found = np.searchsorted(times, times[:-1] + by)
            return np.clip(np.maximum(found, rows + 1) if by > 0 else np.minimum(found, rows - 1), 0, count)

        just_before, just_after = offset(-1.203), offset(0.903)
        windows = [(mass, just_before, rows), (mass, rows, just_after), (bass, just_before, rows + 1)]
        windows += [(bass, rows, just_after), (mass, offset(-8.003), rows), (mass, rows, offset(8.003))]
        windows += [(mass, offset(-_WIDEST_WINDOW), offset(_WIDEST_WINDOW))]
        if self._bars is not None:
            bars = self._bars[low:high]
            windows += [(mass, np.searchsorted(bars, bars), np.searchsorted(bars, bars, side="right"))]
        for row, (total, since, until) in enumerate(windows, start=14):
            profile = (total.take(until, axis=0) - total.take(since, axis=0)).astype(np.float32)
            table[row] = profile / (np.sqrt(np.einsum("ij,ij->i", profile, profile))[:, None] + 1e-3) * 1.5
        table[22:24] = self._whole_piece[:, None]
        table[24] = sounding(voices.loudness[near] + 1) * each - present

        wanted = table[:, first - low : stop - low].transpose(1, 0, 2).reshape(stop - first, -1)
        return np.concatenate([wanted, self._per_slice[:, first:stop].T], axis=1)


def _outer_voices(
    pitch: Ints, begin: Ints, released: Ints, ended: Ints, count: int
) -> tuple[Ints, Ints, Ints]:
    """In each slice, the lowest and highest key that is down, and the lowest pitch that sounds."""
    floor = int(pitch.min(initial=0))
    width = int(pitch.max(initial=0)) - floor + 1

    def roll(stops: Ints) -> NDArray[np.bool_]:
        size = (count + 1) * width
        steps = np.bincount(begin * width + pitch - floor, minlength=size)
        steps -= np.bincount(stops * width + pitch - floor, minlength=size)
        return steps.reshape(-1, width)[:-1].cumsum(axis=0) > 0

    down = roll(released)
    heard = down if np.array_equal(released, ended) else roll(ended)
    highest = width - 1 - down[:, ::-1].argmax(axis=1)
    return down.argmax(axis=1) + floor, highest + floor, heard.argmax(axis=1) + floor
