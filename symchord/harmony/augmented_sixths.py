"""Italian, French and German sixths, told by their spelling or else by their resolution.

Each has the notes a semitone above and below a goal, which is a dominant, and they move outwards to it.
Intervals here are in semitones above that goal.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from symchord.harmony.six_fours import DOMINANT_QUALITIES, is_six_four
from symchord.harmony.surface import NoteIndex, Slice, slices_of
from symchord.model.analysis import ChordSpan
from symchord.model.piece import UNSPELT, Notes
from symchord.theory.chord import Chord
from symchord.theory.key import Key
from symchord.theory.naming import QUALITIES
from symchord.theory.pitch import to_mask
from symchord.theory.roman import tonicisable

_FLAT_SIX, _TONIC, _SECOND, _FLAT_THREE, _SHARP_FOUR = 1, 5, 7, 8, 11
_PAIR = {_FLAT_SIX, _SHARP_FOUR}
_TONES = {*_PAIR, _TONIC, _SECOND, _FLAT_THREE}
_FIGURES = {
    "It": {_FLAT_SIX: "6", _TONIC: "64", _SHARP_FOUR: "53"},
    "Fr": {_FLAT_SIX: "43", _TONIC: "42", _SECOND: "7", _SHARP_FOUR: "65"},
    "Ger": {_FLAT_SIX: "65", _TONIC: "43", _FLAT_THREE: "42", _SHARP_FOUR: "7"},
}
_USUAL = ("It6", "Fr43", "Ger65", "It53", "Ger7")
_OUTWARDS = {(_FLAT_SIX, -1), (_SHARP_FOUR, 1)}
_AUGMENTED_SIXTH = 10  # On the line of fifths.
_JAZZ_QUALITIES = ("maj7", "m7", "6", "m6", "mMaj7", "7sus4")
_JAZZ_SHARE = 0.25
_SEVENTHS, _FULL_OF_SEVENTHS = (*_JAZZ_QUALITIES, "7", "7#5", "m7b5"), 0.55


class AugmentedSixth(NamedTuple):
    """`name` is such as `Ger65`, and `goal` a pitch class. The sixth may `start` after its chord does."""

    name: str
    goal: int
    start: float
    whole: bool  # Whether it is the chord, and not only a chromatic note on the way out of it.

    def numeral(self, key: Key) -> str | None:
        """`Ger65`, or `Ger65/ii` if it leads to the dominant of ii; None if the key has no such place."""
        degree = (self.goal + _TONIC - key.pitch_class) % 12
        target = tonicisable(key, degree)
        return self.name if not degree else f"{self.name}/{target}" if target else None


def augmented_sixths(spans: Sequence[ChordSpan], notes: Notes) -> dict[int, AugmentedSixth]:
    """By the index of the chord. Without notes, the chords' names must tell."""
    return _Search(spans, notes).run()


class _Search:
    def __init__(self, spans: Sequence[ChordSpan], notes: Notes) -> None:
        self.spans, self.notes = spans, notes if len(notes) else None

    def run(self) -> dict[int, AugmentedSixth]:
        found: dict[int, AugmentedSixth] = {}
        ahead: list[ChordSpan] = []
        pending = None  # The goal of the next chord, which this one may share in another inversion or kind.
        spelt = self.notes is not None and bool((self.notes["spelling"] != UNSPELT).any())
        if self.is_jazz and not spelt:
            return found
        for index, goals in reversed(list(enumerate(self._goals()))):
            span = self.spans[index]
            if not span.chord or span.key is None:
                continue
            sixth = None if pending is None else self._heard(span, pending)
            may_resolve = ahead and goals & _goals_in(ahead[0].chord)
            if sixth is None and may_resolve and not self._follows_its_two(index):
                sixth = self._to_dominant(span, ahead) or self._elsewhere(index, ahead[0])
            if spelt:
                sixth = self._as_spelt(span, sixth)
            if sixth:
                found[index] = sixth
            # Over the flat sixth, its plain triad prolongs it.
            prolongs = (
                sixth and span.chord.quality == "maj" and span.chord.root_pitch_class == (sixth.goal + 1) % 12
            )
            pending = sixth.goal if sixth and (sixth.start <= span.start or prolongs) else None
            ahead = [span, *ahead[:2]]
        return dict(reversed(found.items()))

    def _goals(self) -> list[int]:
        """For each chord, the 12-bit set of the pitch classes that have both their neighbours in it.

        In plain music they are all foreign to the key, which rules out most chords at a glance.
        """
        if self.notes is None:
            return [0xFFF] * len(self.spans)
        times = np.array([(span.start, span.end) for span in self.spans]).reshape(-1, 2)
        sets = self.index.sets(*times.T)
        return ((sets << 1 | sets >> 11) & (sets >> 1 | sets << 11) & 0xFFF).tolist()

    def _follows_its_two(self, index: int) -> bool:
        """Ebm7 Ab7 is a ii and V, so the seventh is a dominant wherever it goes."""
        before, chord = self.spans[max(index - 1, 0)].chord, self.spans[index].chord
        fifth_above = before.root_pitch_class == ((chord.root_pitch_class or 0) + 7) % 12
        return chord.quality == "7" and before.quality == "m7" and fifth_above

    def _to_dominant(self, span: ChordSpan, ahead: Sequence[ChordSpan]) -> AugmentedSixth | None:
        """Before a dominant the chords are enough, unless sevenths slide down as a chain of substitutes."""
        goal, following = _dominant_reached(span, ahead), ahead[0].chord
        sixth = None if goal is None else self._heard(span, goal)
        if sixth is None or self.is_jazz:
            return None
        if self.notes is None:
            return None if "b7" in following.degrees else sixth
        if sixth.name not in _USUAL and following.bass_pitch_class != goal:
            return None
        motion = self._motion(span, sixth, ahead[0])
        slides = (_SHARP_FOUR, -1) in motion and (_SHARP_FOUR, 1) not in motion
        return None if slides and self._share_of(_SEVENTHS) > _FULL_OF_SEVENTHS else sixth

    def _elsewhere(self, index: int, following: ChordSpan) -> AugmentedSixth | None:
        """Before any other chord, the two notes must be heard to move out to its bass."""
        chord, before = self.spans[index].chord, self.spans[max(index - 1, 0)].chord
        goal = following.chord.bass_pitch_class or 0
        bass = ((chord.bass_pitch_class or 0) - goal) % 12
        inverted = bass == _SHARP_FOUR and (chord.quality == "dim7" or (goal + 1) % 12 in chord.pitch_classes)
        if self.notes is None or not (bass in (1, 2) or inverted):
            return None
        after_two = before.quality in ("m7", "m7b5") and before.root_pitch_class == (goal + 2) % 12
        if after_two or following.chord.quality not in ("maj", "min", "7"):
            return None
        sixth = self._heard(self.spans[index], goal)
        if sixth is None or sixth.name not in _USUAL or self.is_jazz:
            return None
        return sixth if self._motion(self.spans[index], sixth, following) >= _OUTWARDS else None

    def _motion(self, span: ChordSpan, sixth: AugmentedSixth, following: ChordSpan) -> set[tuple[int, int]]:
        """Each interval of the chord, with each semitone up or down that one of its notes may have moved."""
        arrival = slices_of(self.index.between(following.start, following.end))[:2]
        reached = {pitch for piece in arrival for pitch in piece.pitches}
        leaving = self.index.between(sixth.start, span.end)["pitch"].tolist()
        return {((p - sixth.goal) % 12, step) for p in leaving for step in (-1, 1) if p + step in reached}

    def _heard(self, span: ChordSpan, goal: int) -> AugmentedSixth | None:
        """The chord, or the end of it, as an augmented sixth on this goal."""
        named = {(tone - goal) % 12 for tone in span.chord.pitch_classes}
        bass = ((span.chord.bass_pitch_class or 0) - goal) % 12
        is_named = _PAIR <= named <= _TONES
        if self.notes is None:
            return _named(named, bass, goal, span.start, True) if is_named else None
        if not named & _PAIR:
            return None
        notes = self.index.between(span.start, span.end)
        if not {(pitch - goal) % 12 for pitch in notes["pitch"].tolist()} >= _PAIR:
            return None
        heard = slices_of(notes)
        together = [place for place, piece in enumerate(heard) if piece.above(goal) >= _PAIR]
        if is_named:
            tones = _tones(heard, goal, span) & _TONES or named
            return _named(tones | _PAIR, bass, goal, span.start, True)
        if not together or not heard[-1].above(goal) & _PAIR:
            return None
        start, tones = max(heard[together[0]].time, span.start), _tones(heard[together[0] :], goal, span)
        if not tones <= _TONES or _TONIC not in _has(heard, goal):
            return None
        whole = start - span.start <= (span.end - span.start) / 2
        lowest = min(piece.pitches[0] for piece in heard[together[0] :] if piece.above(goal) & _PAIR)
        return _named(tones | _PAIR, (lowest - goal) % 12, goal, start, whole)

    def _as_spelt(self, span: ChordSpan, resolved: AugmentedSixth | None) -> AugmentedSixth | None:
        """The spelling has the last word, whether it is of an augmented sixth or of a seventh."""
        if resolved is None and span.chord.quality not in ("7", "maj"):
            return None
        tones = span.chord.pitch_classes
        goals = [resolved.goal] if resolved else [(t - 1) % 12 for t in tones if (t - 2) % 12 in tones]
        for goal in goals:
            notes = self.index.between(span.start, span.end)
            low, high = (notes["spelling"][(notes["pitch"] - goal) % 12 == tone] for tone in sorted(_PAIR))
            if not len(low) or not len(high) or UNSPELT in (low[-1], high[-1]):
                return resolved
            if high[-1] - low[-1] != _AUGMENTED_SIXTH:
                continue
            if resolved:
                return resolved
            named = {(tone - goal) % 12 for tone in tones}
            bass = ((span.chord.bass_pitch_class or 0) - goal) % 12
            sounded = named & {(pitch - goal) % 12 for pitch in notes["pitch"].tolist()}
            found = _named(sounded, bass, goal, span.start, True) if named <= _TONES else None
            # G B Db F before C is a dominant with a lowered fifth.
            to_tonic = span.key is not None and goal == span.key.pitch_class
            if found and not (to_tonic and (self.is_jazz or _SECOND in sounded)):
                return found
        return None

    @cached_property
    def index(self) -> NoteIndex:
        assert self.notes is not None
        return NoteIndex(self.notes)

    @cached_property
    def is_jazz(self) -> bool:
        """Where sevenths and sixths are the plain chords, a seventh on bVI is a tritone substitution."""
        return self._share_of(_JAZZ_QUALITIES) > _JAZZ_SHARE

    def _share_of(self, qualities: Sequence[str]) -> float:
        return sum(self.seconds[quality] for quality in qualities) / (sum(self.seconds.values()) or 1.0)

    @cached_property
    def seconds(self) -> dict[str, float]:
        lasting = dict.fromkeys(QUALITIES, 0.0)
        for span in self.spans:
            if quality := span.chord.quality:
                lasting[quality] += span.end - span.start
        return lasting


@lru_cache(maxsize=1024)
def _goals_in(chord: Chord) -> int:
    """A sixth resolves to the root of the next chord, to its fifth if it is a six-four, or to its bass."""
    root = chord.root_pitch_class or 0
    return to_mask((root, root + 7 * is_six_four(chord), chord.bass_pitch_class or 0))


def _dominant_reached(span: ChordSpan, ahead: Sequence[ChordSpan]) -> int | None:
    """The root of the dominant that comes next, at once or by way of its six-four."""
    if not ahead:
        return None
    chord = ahead[0].chord
    root = chord.root_pitch_class or 0
    dominants = [(s.key.pitch_class + 7) % 12 for s in (span, ahead[0]) if s.key]
    if is_six_four(chord) and root not in dominants:
        goal = (root + 7) % 12
        return (
            goal if goal in dominants or any(s.chord.root_pitch_class == goal for s in ahead[1:2]) else None
        )
    if chord.quality not in DOMINANT_QUALITIES:
        return None
    goes_on = next((s.chord for s in ahead if s.chord.root_pitch_class != root), None)
    applied = goes_on is not None and goes_on.root_pitch_class == (root + 5) % 12
    tonic = any(s.key and s.key.pitch_class == root for s in (span, ahead[0]))
    return root if root in dominants or (applied and not tonic) else None


def _has(heard: Sequence[Slice], goal: int) -> set[int]:
    return {interval for piece in heard for interval in piece.above(goal)}


def _tones(heard: Sequence[Slice], goal: int, span: ChordSpan) -> set[int]:
    """The intervals that sound for a good part of the time."""
    lasting = dict.fromkeys(range(12), 0.0)
    times = [max(piece.time, span.start) for piece in heard]
    for piece, start, end in zip(heard, times, [*times[1:], span.end], strict=False):
        for interval in piece.above(goal):
            lasting[interval] += end - start
    least = max(lasting.values()) * 0.3
    tones = {
        interval
        for interval, seconds in lasting.items()
        if seconds > least * (1 if interval in _TONES else 2)
    }
    if {_SECOND, _FLAT_THREE} <= tones:
        tones.remove(min((_SECOND, _FLAT_THREE), key=lasting.__getitem__))
    return tones


def _named(tones: set[int], bass: int, goal: int, start: float, whole: bool) -> AugmentedSixth | None:
    kind = "Ger" if _FLAT_THREE in tones else "Fr" if _SECOND in tones else "It"
    figure = _FIGURES[kind].get(bass)
    return AugmentedSixth(kind + figure, goal, start, whole) if figure and tones >= _PAIR else None
