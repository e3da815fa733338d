"""The measures for one piece: mir_eval's, key accuracy, Rocher's and Mauch's.

The chord measures give what `mir_eval.chord.evaluate` gives. mir_eval encodes each distinct chord once,
and the comparisons run on 12-bit sets, so that time grows linearly with the number of spans.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Flags, Floats
from symchord.model.piece import WrittenChord
from symchord.model.timeline import Timeline
from symchord.readers.beats import EVENTS
from symchord.theory.chord import NO_CHORD, Chord, bass_interval, quality_mask
from symchord.theory.key import Key, key_index
from symchord.theory.naming import TRIAD_OF
from symchord.theory.pitch import rotate, to_mask

KeyRows = Sequence[tuple[float, float, Key | None]]

CHORD_TYPES = ("maj", "min", "7", "maj7", "maj6", "dim", "aug", "none")
ROOT_MEASURES = ("root", "rocher_root")
MEASURES = (
    *("root", "majmin", "sevenths", "full", "seg", "key"),
    *("thirds", "triads", "tetrads", "mirex", "majmin_inv", "sevenths_inv", "thirds_inv", "triads_inv"),
    *("overseg", "underseg", "rocher_root", "rocher_mode", "overlap25", "overlap109", "divergence"),
    *(f"overlap_{name}" for name in CHORD_TYPES),
    *("beat", "downbeat", "changes", "roman", *EVENTS),
)

_TYPE_OF = {
    **dict.fromkeys(("maj", "sus2", "sus4"), "maj"),
    **dict.fromkeys(("min", "m6", "m7", "mMaj7"), "min"),
    **dict.fromkeys(("dim", "m7b5", "dim7"), "dim"),
    **dict.fromkeys(("aug", "7#5"), "aug"),
    **dict.fromkeys(("7", "7sus4"), "7"),
    "maj7": "maj7",
    "6": "maj6",
}
_UP_TO_FIFTH, _MINOR_THIRD = 0xFF, 1 << 3
_UNKNOWN_TONES = 0x1FFF  # Like mir_eval's X, it equals no chord's tones.
_BIT_COUNTS = np.array([mask.bit_count() for mask in range(2**12)])
_MAJMIN = (0, quality_mask("maj"), quality_mask("min"))
_SEVENTHS = (*_MAJMIN, *map(quality_mask, ("7", "maj7", "m7")))


class Share(NamedTuple):
    """A measure's value for a piece, from 0 to 1, and the length of music that it judges.

    For `changes` they are counts: the estimate's changes of key, and the reference's.
    For a kind of event the weight is how many the two have together.
    """

    value: float
    weight: float


class _Codes(NamedTuple):
    """Chords as parallel arrays of integers."""

    root: NDArray[np.int64]
    tones: NDArray[np.int64]  # Above the root and within the octave, as mir_eval compares them.
    all_tones: NDArray[np.int64]  # With the tensions folded in, as mir_eval tells neighbours apart.
    bass: NDArray[np.int64]
    sounding: NDArray[np.int64]  # Above C.
    third: NDArray[np.int64]  # In semitones, or 0.
    has_mode: NDArray[np.int64]
    chord_type: NDArray[np.int64]  # A place in CHORD_TYPES.


class _Track(NamedTuple):
    starts: Floats
    ends: Floats
    codes: NDArray[np.int64]  # A row of `_Codes` for each span.

    def at(self, times: Floats) -> _Codes:
        """As in mir_eval, a chord lasts through a gap that follows it."""
        return _Codes(*self.codes[np.searchsorted(self.starts, times, side="right") - 1].T)

    def segments(self) -> tuple[Floats, Floats]:
        """The starts and ends of runs of one chord."""
        codes = _Codes(*self.codes.T)
        changes = np.diff(np.stack([codes.root, codes.all_tones, codes.bass])).any(axis=0)
        return self.starts[np.append(True, changes)], self.ends[np.append(changes, True)]


def chord_scores(
    reference: Sequence[WrittenChord], estimate: Sequence[WrittenChord], timeline: Timeline
) -> dict[str, Share]:
    """Every measure but `key`. The reference must not be empty; `timeline` gives Rocher's ticks."""
    wanted = _track(reference)
    given = _track(_fitted(estimate, reference[0].start, reference[-1].end))
    cuts = np.unique(np.concatenate([wanted.starts, wanted.ends, given.starts, given.ends]))
    seconds, quarters = np.diff(cuts), np.diff(timeline.to_quarters(cuts))
    ref, est = wanted.at(cuts[:-1]), given.at(cuts[:-1])
    known = ref.tones != _UNKNOWN_TONES

    scores = {
        name: _share(right, known & judged, seconds) for name, right, judged in _mir_eval_rules(ref, est)
    }
    length = float(cuts[-1] - cuts[0])
    split = _directional_hamming(wanted.segments(), cuts, given.segments()) / length
    merged = _directional_hamming(given.segments(), cuts, wanted.segments()) / length
    segmentation = {"overseg": 1 - split, "underseg": 1 - merged, "seg": 1 - max(split, merged)}
    scores |= {name: Share(value, length) for name, value in segmentation.items()}
    scores["divergence"] = Share((split + merged) / 2, length)

    root = ref.root == est.root
    scores["rocher_root"] = _share(root, known, quarters)
    scores["rocher_mode"] = _share(root & ((ref.third == est.third) | (ref.has_mode == 0)), known, quarters)

    minor, same_type = CHORD_TYPES.index("min"), root & (ref.chord_type == est.chord_type)
    scores["overlap25"] = _share(
        root & ((ref.chord_type == minor) == (est.chord_type == minor)), known, seconds
    )
    scores["overlap109"] = _share(same_type & (_inversion(ref) == _inversion(est)), known, seconds)
    for place, name in enumerate(CHORD_TYPES):
        if (of_type := known & (ref.chord_type == place)).any():
            scores[f"overlap_{name}"] = _share(same_type, of_type, seconds)
    return scores


def key_score(reference: KeyRows, estimate: KeyRows) -> Share:
    """The share of the reference's time in which tonic and mode are both right."""
    cuts = np.unique([time for row in (*reference, *estimate) for time in row[:2]])
    wanted = _keys_at(reference, cuts[:-1])
    return _share(wanted == _keys_at(estimate, cuts[:-1]), ~np.isnan(wanted), np.diff(cuts))


def roman_score(
    reference: Sequence[WrittenChord],
    reference_keys: KeyRows,
    estimate: Sequence[WrittenChord],
    keys: KeyRows,
) -> Share:
    """Key, root, quality and bass together, where the reference has a chord and a key."""
    start, end = reference[0].start, reference[-1].end
    wanted, given = _track(reference), _track(_fitted(estimate, start, end))
    of_keys = np.clip([time for row in (*reference_keys, *keys) for time in row[:2]], start, end)
    cuts = np.unique(np.concatenate([wanted.starts, wanted.ends, given.starts, given.ends, of_keys]))
    ref, est, key = wanted.at(cuts[:-1]), given.at(cuts[:-1]), _keys_at(reference_keys, cuts[:-1])
    right = (ref.root == est.root) & (ref.tones == est.tones) & (ref.bass == est.bass)
    return _share(right & (key == _keys_at(keys, cuts[:-1])), (ref.root >= 0) & (key >= 0), np.diff(cuts))


def _keys_at(rows: KeyRows, times: Floats) -> Floats:
    """Their indices; -1 for no key, and NaN where no row applies."""
    table = [(-np.inf, -np.inf, 0), *((a, b, key_index(key) if key else -1) for a, b, key in rows)]
    starts, ends, keys = np.array(table, dtype=float).T
    index = np.searchsorted(starts, times, side="right") - 1
    return np.where(times < ends[index], keys[index], np.nan)


def key_change_score(reference: KeyRows, estimate: KeyRows) -> Share:
    """How often each changes key, in any spelling."""

    def count(rows: KeyRows) -> int:
        return int(np.count_nonzero(np.diff([key_index(key) if key else -1 for _, _, key in rows])))

    return Share(count(estimate), count(reference))


def worst_score(measure: str, share: Share) -> Share:
    """What a piece without an estimate gets."""
    return Share(float(measure == "divergence"), share.weight)


def _mir_eval_rules(ref: _Codes, est: _Codes) -> list[tuple[str, Flags, Flags]]:
    """Each measure's name, where the estimate is right, and where the reference can be judged."""
    root, bass, always = ref.root == est.root, ref.bass == est.bass, np.ones(len(ref.root), dtype=bool)
    differing = ref.tones ^ est.tones
    thirds = root & (differing & _MINOR_THIRD == 0)
    triads, tetrads = root & (differing & _UP_TO_FIFTH == 0), root & (differing == 0)
    rules = [
        ("thirds", thirds, always),
        ("triads", triads, always),
        ("majmin", triads, np.isin(ref.tones & _UP_TO_FIFTH, _MAJMIN)),
        ("sevenths", tetrads, np.isin(ref.tones, _SEVENTHS)),
    ]
    three_shared = _BIT_COUNTS[ref.sounding & est.sounding] >= 3
    return [
        *rules,
        *((f"{name}_inv", right & bass, judged) for name, right, judged in rules),
        ("root", root, always),
        ("tetrads", tetrads, always),
        ("full", tetrads & bass, always),
        ("mirex", three_shared | (root & (ref.root < 0)), ~np.isin(_BIT_COUNTS[ref.sounding], (1, 2))),
    ]


def _share(right: Flags, judged: Flags, lengths: Floats) -> Share:
    weight = float(lengths[judged].sum())
    return Share(float(lengths[judged & right].sum()) / weight if weight else 0.0, weight)


def _inversion(codes: _Codes) -> NDArray[np.int64]:
    """Mauch's classes tell only a major triad's inversions apart."""
    return codes.bass * ((codes.chord_type == CHORD_TYPES.index("maj")) & np.isin(codes.bass, (4, 7)))


def _directional_hamming(
    segments: tuple[Floats, Floats], cuts: Floats, others: tuple[Floats, Floats]
) -> float:
    """The seconds of `segments` that lie outside the longest part into which `others` cut each."""
    starts, ends = segments
    cuts = cuts[np.isin(cuts, np.concatenate([*segments, *others]))]
    owner = np.searchsorted(starts, cuts[:-1], side="right") - 1
    longest = np.zeros(len(starts))
    np.maximum.at(longest, owner, np.diff(cuts) * (cuts[:-1] < ends[owner]))
    return float((ends - starts - longest).sum())


def _fitted(estimate: Sequence[WrittenChord], start: float, end: float) -> list[WrittenChord]:
    """The estimate cut to the reference's length, and padded with no chord."""
    spans = [
        WrittenChord(max(span.start, start), min(span.end, end), span.chord)
        for span in estimate
        if span.end > start and span.start < end
    ]
    first, last = (spans[0].start, spans[-1].end) if spans else (end, end)
    padded = [WrittenChord(start, first, NO_CHORD), *spans, WrittenChord(last, end, NO_CHORD)]
    return [span for span in padded if span.end > span.start]


def _track(spans: Sequence[WrittenChord]) -> _Track:
    starts, ends, chords = zip(*spans, strict=True)
    return _Track(
        np.array(starts, dtype=float), np.array(ends, dtype=float), np.array([*map(_encode, chords)])
    )


@lru_cache(maxsize=2**14)
def _encode(chord: Chord) -> tuple[int, ...]:
    from mir_eval.chord import encode

    if chord.quality is None:
        tones = _UNKNOWN_TONES if chord.unknown else 0
        # mir_eval's `mirex` takes an estimated X for all twelve notes.
        return -1, tones, tones, -1, tones & 0xFFF, 0, 0, CHORD_TYPES.index("none")
    root, bitmap, _ = encode(chord.harte)
    tones, all_tones = (to_mask(np.flatnonzero(b).tolist()) for b in (bitmap, encode(chord.harte, True)[1]))
    third = 4 if "3" in chord.degrees else 3 if "b3" in chord.degrees else 0
    has_mode = bool(third) and TRIAD_OF[chord.quality] in ("maj", "min")
    chord_type = CHORD_TYPES.index(_TYPE_OF[chord.quality])
    return root, tones, all_tones, bass_interval(chord), rotate(tones, root), third, has_mode, chord_type
