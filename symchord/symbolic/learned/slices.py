"""Cutting time into slices at onsets and, if the harmony keeps to the piece's grid, at beats."""

from dataclasses import dataclass

import numpy as np

from symchord._arrays import Floats, Ints, running_total
from symchord.model.timeline import Timeline
from symchord.symbolic.learned.voices import TOGETHER, Voices

_PHASES = 48
_NEAR = 3  # Phase bins on either side that count as on the beat.
_BEATS_AFTER_ONSET = 8
_REST = 1.003  # Seconds of silence that get a slice of their own.


@dataclass(frozen=True)
class Slices:
    """`edges` has one more entry than there are slices. `shift` is None when the grid is not trusted."""

    edges: Floats
    heard_at: Floats  # The same edges, but off the beat at the middle note of a loosely played chord.
    of_note: Ints
    novelty: Floats  # How much the pitch classes after a slice's start differ from those before.
    shift: float | None  # Quarters by which the music's bar lines follow the file's.


def cut(voices: Voices, timeline: Timeline) -> Slices:
    """Slices from the first note, or the beat before it, to the end of the last."""
    onsets, of_note = _onsets(voices.start)
    weights = np.minimum(voices.release - voices.start, 1.0) ** 0.5
    chroma = np.bincount(of_note * 12 + voices.pitch % 12, weights, len(onsets) * 12).reshape(-1, 12)
    novelty = _novelty(onsets, chroma)
    accents = np.sqrt(np.bincount(of_note, weights * (1 + 2 * (voices.pitch < -9)))) * (0.05 + novelty) ** 1.5
    shift = _fit_grid(timeline, onsets, accents) if timeline.metrical else None

    heard_until = np.maximum.accumulate(voices.end)
    last = float(heard_until[-1])
    extra = heard_until[:-1][voices.start[1:] - heard_until[:-1] > _REST]
    beats = np.zeros(0)
    if shift is not None:
        beats = _beats_around(timeline, shift, np.append(onsets, last))
        onsets = _snap(onsets, beats)
        beats = beats[max(int(np.searchsorted(beats, onsets[0], side="right")) - 1, 0) :]
        closing = beats[beats >= last - TOGETHER]
        last = max(float(closing[0]) if len(closing) else last, float(onsets[-1]) + 0.01)
        extra = np.concatenate([_snap(extra, beats), beats[(beats >= 0) & (beats < last)]])
    edges = np.unique(np.concatenate([onsets, extra[extra < last], [last]]))
    places = np.searchsorted(edges, onsets)
    at_edges = np.zeros(len(edges) - 1)
    at_edges[places] = novelty
    heard_at, sizes = edges.copy(), np.bincount(of_note)
    middles = voices.start[np.cumsum(sizes) - sizes + sizes // 2]
    loose = ~np.isin(onsets, beats) & (places > 0) & (middles < edges[places + 1])
    heard_at[places[loose]] = middles[loose]
    return Slices(edges, heard_at, places[of_note], at_edges, shift)


def _onsets(starts: Floats) -> tuple[Floats, Ints]:
    """Notes that follow one another closely begin together; a fast run is cut up all the same."""
    apart = np.diff(starts, prepend=-1.0) > TOGETHER
    run_start = starts[apart][np.cumsum(apart) - 1]
    new = apart | (np.diff((starts - run_start) // (1.5 * TOGETHER), prepend=0) != 0)
    return starts[new], np.cumsum(new) - 1


def _novelty(onsets: Floats, chroma: np.ndarray) -> Floats:
    totals = running_total(chroma)
    here = np.arange(len(onsets))
    earlier = np.maximum(np.minimum(np.searchsorted(onsets, onsets - 1.203), here - 1), 0)
    before = totals[:-1] - totals[earlier]
    after = totals[np.searchsorted(onsets, onsets + 0.903)] - totals[:-1]
    norms = np.sqrt(np.einsum("ij,ij->i", before, before) * np.einsum("ij,ij->i", after, after))
    return np.clip(1 - np.einsum("ij,ij->i", before, after) / (norms + 1e-9), 0, 1)


def _fit_grid(timeline: Timeline, onsets: Floats, accents: Floats) -> float | None:
    """The shift that puts the accents on beats and bar lines, or None if they keep to no phase.

    The file's own phase stands unless another is far better, since anticipated chords are common.
    """
    quarters = timeline.to_quarters(onsets)
    bar_lengths, beat_lengths = timeline.lengths_at(quarters)
    phases = np.round(timeline.to_bars(quarters)[1] * _PHASES).astype(np.int64) % _PHASES
    exact = np.bincount(phases, accents, _PHASES) / accents.sum()
    window = (np.arange(_PHASES)[:, None] + np.arange(-_NEAR, _NEAR + 1)) % _PHASES
    near = exact[window].sum(axis=1)
    best = 0
    if near[0] < 0.5 * near.max():
        around = window[near.argmax()]
        best = int(around[exact[around].argmax()])
    chance = (2 * _NEAR + 1) / _PHASES
    if near[best] < chance + max(0.1, 1.3 * np.sqrt((accents**2).sum()) / accents.sum()):
        return None

    middle = len(onsets) // 2
    beat, count = beat_lengths[middle], round(bar_lengths[middle] / beat_lengths[middle])
    shift = best / _PHASES * beat
    places = timeline.to_bars(quarters - shift)[1] - 1
    # Half a beat early still counts for a beat, as an anticipation.
    share = np.where(np.abs(places - places.round()) < 0.15, accents, accents / 3)
    by_beat = np.bincount(np.floor(places + 0.6).astype(np.int64) % count, share, count)
    if by_beat[0] < (1.0 if best else 0.6) * by_beat.max():
        shift += beat * by_beat.argmax()
    return float(shift)


def _beats_around(timeline: Timeline, shift: float, times: Floats) -> Floats:
    """The beat before each time and a few after it, so that a vast silence costs nothing."""
    quarters = timeline.to_quarters(times) - shift
    lengths = timeline.lengths_at(quarters)[1]
    places = timeline.to_bars(quarters)[1]
    before = quarters - (places - np.floor(places)) * lengths
    counts = np.minimum(np.diff(before, append=before[-1]) / lengths, _BEATS_AFTER_ONSET).astype(np.int64) + 2
    steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    beats = np.repeat(before, counts) + steps * np.repeat(lengths, counts)
    # Going back through the bar map drops beats that overshoot a change of metre, and rounding error.
    places = timeline.to_bars(beats)[1]
    beats = np.unique((beats[np.abs(places - places.round()) < 1e-3] * 96).round()) / 96
    seconds = timeline.to_seconds(beats + shift).round(6)
    return seconds[np.diff(seconds, prepend=-np.inf) > TOGETHER] if len(seconds) else times[-1:]


def _snap(times: Floats, beats: Floats) -> Floats:
    nearest = beats[np.minimum(np.searchsorted(beats, times - TOGETHER), len(beats) - 1)]
    return np.where((np.abs(nearest - times) <= TOGETHER) & (nearest >= 0), nearest, times)
