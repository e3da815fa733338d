"""Roman numerals, in the notation that music21 reads.

In minor, capital VI and VII stand on the natural sixth and seventh, and small vi and vii on the raised
ones. Anything else takes an accidental: `#VI`, `bvii`.

music21 takes sevenths and added tones from the key's scale, so a numeral marks those that leave it.
Tensions are left out. So is a bass that no figure can name: a foreign note, an added sixth or a second.
"""

import re
from functools import lru_cache

from symchord.theory.chord import Chord, bass_interval
from symchord.theory.key import Key, scale_mask
from symchord.theory.naming import QUALITIES
from symchord.theory.pitch import (
    accidentals,
    degree_fifths,
    degree_number,
    degree_semitones,
    note_fifths,
    without_double_accidental,
)
from symchord.theory.spelling import charted, root_in_key

_NUMERALS = ("IV", "I", "V", "II", "VI", "III", "VII")  # In line-of-fifths order.
_TRIAD_FIGURES = ("", "6", "64")
_SEVENTH_FIGURES = ("7", "65", "43", "42")
_SIGNS = {"dim": "o", "dim7": "o", "m7b5": "ø", "aug": "+", "7#5": "+"}
# What version 1 stored for a suspension, a sixth or a seventh, with no regard to the scale.
_UNMARKED = re.compile(r"([#b]*[IViv]+)(?:7?sus[24]|7\[no3]\[add4]|(?:64?)?\[add6]|[M+bd]?(?:7|65|43|42))")
# The triads that can be tonicised, by semitones above the tonic.
_TARGETS = {
    "major": {2: "ii", 4: "iii", 5: "IV", 7: "V", 9: "vi"},
    "minor": {3: "III", 5: "iv", 7: "V", 8: "VI", 10: "VII"},
}


def roman_numeral(chord: Chord, key: Key, following: Chord | None = None) -> str:
    """The chord's numeral in `key`. The chord that follows settles doubtful applied chords."""
    if following and following.quality == "7" and chord.root_pitch_class == key.pitch_class:
        following = None  # I7 to IV7 is the blues, and tonicises nothing.
    return _numeral(chord, key, following.root_pitch_class if following else None)


def plain_numeral(chord: Chord, key: Key, following: Chord | None = None) -> str:
    """The same as people write it, without the marks that music21 needs: `bVII7`, `IM7`, `Vsus4`, `V9`."""
    quality, degrees = chord.quality or "maj", chord.degrees
    _, slash, target = roman_numeral(chord, key, following).partition("/")
    if is_power_chord(chord):
        return f"{_head(chord, key)}(5)"
    head = ("vii" if "b3" in QUALITIES[quality] else "V") if target else _head(chord, key)
    figure = figure_of(chord)
    if quality == "7" and figure == "7" and {"9", "b9"} & set(degrees):
        figure = "9" if "9" in degrees else "7b9"
    added = {"6": "add6", "m6": "add6", "sus2": "sus2", "sus4": "sus4", "7sus4": "sus4"}.get(quality, "")
    fifth = _fifth(chord)
    altered = fifth if fifth and fifth not in QUALITIES[quality] else ""
    sign = _SIGNS.get(quality, "M" * (quality in ("maj7", "mMaj7")))
    return head + sign + figure + altered + added + slash + target


def with_exact_tones(numeral: str, chord: Chord, key: Key) -> str:
    """A version 1 numeral for this chord, with the marks that its tones need. Any other is kept as it is."""
    match = _UNMARKED.fullmatch(numeral)
    return _in_key(chord, key) if match and chord and match[1] == _head(chord, key) else numeral


@lru_cache(maxsize=16384)
def _numeral(chord: Chord, key: Key, next_root: int | None) -> str:
    quality = chord.quality or "maj"
    target = None if is_power_chord(chord) else tonicised(chord, key, next_root)
    if not target:
        return _in_key(chord, key)
    numeral = "vii" if "b3" in QUALITIES[quality] else "V"
    return f"{numeral}{_SIGNS.get(quality, '')}{figure_of(chord)}{_changed_triad(chord)}/{target}"


def _in_key(chord: Chord, key: Key) -> str:
    quality, root = chord.quality or "maj", functional_root(chord, key)
    added = "".join(
        f"[add{accidentals(_beyond_scale(root, degree, key))}{degree}]"
        for degree in QUALITIES[quality]
        if degree in ("2", "4", "6")
    )
    figure = figure_of(chord)
    if quality in ("7", "7sus4", "7#5", "m7", "maj7", "mMaj7"):
        figure = _marked_seventh(quality, figure, _beyond_scale(root, QUALITIES[quality][3], key))
    return _head(chord, key) + _SIGNS.get(quality, "") + figure + _changed_triad(chord) + added


def _head(chord: Chord, key: Key) -> str:
    """The degree with its accidental. A power chord takes its case from the key's own third."""
    root = functional_root(chord, key)
    sharps, place = divmod(root - note_fifths(key.tonic) + 1, 7)
    numeral, small = _NUMERALS[place], "b3" in QUALITIES[chord.quality or "maj"]
    if is_power_chord(chord):
        small = _beyond_scale(root, "3", key) > 0
    if key.mode == "minor" and (numeral == "III" or (numeral in ("VI", "VII") and not small)):
        sharps += 1
    return accidentals(sharps) + (numeral.lower() if small else numeral)


def is_power_chord(chord: Chord) -> bool:
    """Whether it is a bare fifth or octave."""
    return chord.degrees in (("1", "5"), ("1",))


def _beyond_scale(root: int, degree: str, key: Key) -> int:
    """Semitones by which a chord tone lies above the scale's note of the same letter."""
    return (root + degree_fifths(degree) - (key.sharps - 1)) // 7


def _marked_seventh(quality: str, figure: str, raised: int) -> str:
    """The figure for a seventh that lies `raised` semitones above the scale's."""
    if quality in ("7", "7sus4") and raised:
        return "b7" if (quality, figure, raised) == ("7", "7", -1) else f"d{figure}"
    # Under a small numeral, music21 lowers a major seventh unless the figure itself has an accidental.
    if (quality, raised) == ("m7", -1):
        return figure
    if figure == "7" and abs(raised) == 1:
        return accidentals(raised) + figure
    if (quality, raised) == ("mMaj7", 0):
        raised = 1
    major = "M" if quality in ("maj7", "mMaj7") else ""
    return major + figure + (f"[{accidentals(raised)}7]" if raised else "")


def _fifth(chord: Chord) -> str | None:
    """The chord's own fifth, which its quality may not tell, as in `C7b5`."""
    usual = [degree for degree in QUALITIES[chord.quality or "maj"] if degree_number(degree) == 5]
    return next((degree for degree in (*usual, "b5", "#5") if degree in chord.degrees), None)


def _changed_triad(chord: Chord) -> str:
    """Brackets for an altered fifth, and for each tone of the triad that is missing."""
    fifth = _fifth(chord)
    present = {"1": "1" in chord.degrees, "3": not {"3", "b3"}.isdisjoint(chord.degrees), "5": fifth}
    altered = f"[{fifth}]" if fifth and fifth not in QUALITIES[chord.quality or "maj"] else ""
    return altered + "".join(f"[no{step}]" for step, there in present.items() if not there)


def functional_root(chord: Chord, key: Key) -> int:
    """The root as spelt, unless that is only a plainer name or is far from the key."""
    usual, spelt = root_in_key(chord, key), note_fifths(chord.root or "C")
    near = -6 <= spelt - note_fifths(key.tonic) <= (10 if key.mode == "major" else 7)
    return (
        spelt
        if near and spelt not in (without_double_accidental(usual), charted(usual, chord, key))
        else usual
    )


def figure_of(chord: Chord) -> str:
    """The figured bass. A bass outside the chord is not shown."""
    quality = chord.quality or "maj"
    figures = _SEVENTH_FIGURES if "7" in quality else _TRIAD_FIGURES
    places = {"3": 1, "b3": 1, "4": 1, "b7": 3, "7": 3, "bb7": 3}
    named = {d: places[d] for d in QUALITIES[quality] if d in places and (d in chord.degrees or d == "bb7")}
    if fifth := _fifth(chord):
        named[fifth] = 2
    by_interval = {degree_semitones(degree): place for degree, place in named.items()}
    return figures[by_interval.get(bass_interval(chord), 0)]


def tonicised(chord: Chord, key: Key, next_root: int | None) -> str | None:
    """The numeral of which this chord is the dominant or leading-tone chord, if it is heard so."""
    quality, root = chord.quality, chord.root_pitch_class or 0
    if quality not in ("maj", "7", "7#5", "dim", "dim7", "m7b5"):
        return None
    dominant = quality in ("maj", "7", "7#5")
    goal = (root + (5 if dominant else 1)) % 12
    target = _TARGETS[key.mode].get((goal - key.pitch_class) % 12)
    tones = ((root + degree_semitones(degree)) % 12 for degree in QUALITIES[quality])
    diatonic = all(scale_mask(key) >> tone & 1 for tone in tones)
    if diatonic and not (quality == "7" and goal == next_root):
        return None
    # A blues tonic, a Picardy third and a Dorian IV are applied chords only if they resolve.
    plainly_applied = dominant and (root - key.pitch_class) % 12 not in (0, 5)
    return target if plainly_applied or goal == next_root else None


def tonicisable(key: Key, semitones: int) -> str | None:
    """The numeral of the key's triad this far above its tonic, if that can be a passing tonic."""
    return _TARGETS[key.mode].get(semitones % 12)
