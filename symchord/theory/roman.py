"""Roman numerals, in the notation that music21 reads.

In minor, capital VI and VII stand on the natural sixth and seventh, and small vi and vii on the raised
ones. Anything else takes an accidental: `#VI`, `bvii`.
"""

from functools import lru_cache

from symchord.theory.chord import Chord, bass_interval
from symchord.theory.key import Key, scale_mask
from symchord.theory.naming import QUALITIES
from symchord.theory.pitch import (
    accidentals,
    degree_fifths,
    note_fifths,
    pitch_class,
    without_double_accidental,
)
from symchord.theory.spelling import root_in_key

_NUMERALS = ("IV", "I", "V", "II", "VI", "III", "VII")  # In line-of-fifths order.
_TRIAD_FIGURES = ("", "6", "64")
_SEVENTH_FIGURES = ("7", "65", "43", "42")
_SIGNS = {"dim": "o", "dim7": "o", "m7b5": "ø", "aug": "+", "7#5": "+", "maj7": "M", "mMaj7": "M"}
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


@lru_cache(maxsize=16384)
def _numeral(chord: Chord, key: Key, next_root: int | None) -> str:
    quality = chord.quality or "maj"
    target = _tonicised(chord, key, next_root)
    if target:
        numeral = "vii" if "b3" in QUALITIES[quality] else "V"
        return f"{numeral}{_SIGNS.get(quality, '')}{_figure(chord)}/{target}"
    root = _functional_root(chord, key)
    sharps, place = divmod(root - note_fifths(key.tonic) + 1, 7)
    numeral, small = _NUMERALS[place], "b3" in QUALITIES[quality]
    if key.mode == "minor" and (numeral == "III" or (numeral in ("VI", "VII") and not small)):
        sharps += 1
    head = accidentals(sharps) + (numeral.lower() if small else numeral)
    if "sus" in quality:
        # music21 drops the accidental from `bII7sus4`.
        return head + ("7[no3][add4]" if quality == "7sus4" and sharps else quality)
    figure = _figure(chord)
    if quality == "7" and root <= key.sharps:
        figure = "b7" if figure == "7" else f"d{figure}"  # A bare 7 would mean the key's own, major, seventh.
    return head + _SIGNS.get(quality, "") + figure + ("[add6]" if quality in ("6", "m6") else "")


def _functional_root(chord: Chord, key: Key) -> int:
    """The root as spelt, unless that only avoids a double accidental or is far from the key."""
    usual, spelt = root_in_key(chord, key), note_fifths(chord.root or "C")
    near = -6 <= spelt - note_fifths(key.tonic) <= (10 if key.mode == "major" else 7)
    return spelt if near and spelt != without_double_accidental(usual) else usual


def _figure(chord: Chord) -> str:
    """The figured bass. A bass outside the chord is not shown."""
    quality = chord.quality or "maj"
    figures = _SEVENTH_FIGURES if "7" in quality else _TRIAD_FIGURES
    tones = [pitch_class(degree_fifths(degree)) for degree in QUALITIES[quality]]
    return dict(zip(tones, figures, strict=False)).get(bass_interval(chord), figures[0])


def _tonicised(chord: Chord, key: Key, next_root: int | None) -> str | None:
    """The numeral of which this chord is the dominant or leading-tone chord, if it is heard so."""
    quality, root = chord.quality, chord.root_pitch_class or 0
    if quality not in ("maj", "7", "7#5", "dim", "dim7", "m7b5"):
        return None
    dominant = quality in ("maj", "7", "7#5")
    goal = (root + (5 if dominant else 1)) % 12
    target = _TARGETS[key.mode].get((goal - key.pitch_class) % 12)
    tones = ((root + pitch_class(degree_fifths(degree))) % 12 for degree in QUALITIES[quality])
    diatonic = all(scale_mask(key) >> tone & 1 for tone in tones)
    if diatonic and not (quality == "7" and goal == next_root):
        return None
    # A blues tonic, a Picardy third and a Dorian IV are applied chords only if they resolve.
    plainly_applied = dominant and (root - key.pitch_class) % 12 not in (0, 5)
    return target if plainly_applied or goal == next_root else None
