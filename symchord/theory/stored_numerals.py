"""Whether a numeral that was stored with a chord still describes it, or the chord or key has been edited."""

import re
from functools import lru_cache

from symchord.theory.chord import Chord, bass_interval, chord_on
from symchord.theory.key import Key
from symchord.theory.naming import QUALITIES
from symchord.theory.pitch import degree_semitones, note_fifths, note_name
from symchord.theory.roman import roman_numeral

_DEGREE = r"([#b]*)(VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_NUMERAL = re.compile(rf"{_DEGREE}((?:[oø+Mbd#\d]|sus|\[[\w#]+])*)(?:/{_DEGREE})?")
_AUGMENTED_SIXTH = re.compile(r"(?:It|Fr|Ger)\d+(?:/(VII|VI|V|IV|III|vi|iv|iii|ii))?")
_SEMITONES = {"I": 0, "II": 2, "III": 4, "IV": 5, "V": 7, "VI": 9, "VII": 11}
_FIRST_SIGNS = {"dim": "o", "dim7": "o", "m7b5": "ø", "aug": "+", "7#5": "+", "maj7": "M", "mMaj7": "M"}


@lru_cache(maxsize=8192)
def describes(numeral: str, chord: Chord, key: Key) -> bool:
    """True of any numeral that some release gives this chord, and of one in a notation that is not ours."""
    if sixth := _AUGMENTED_SIXTH.fullmatch(numeral):
        tonic = key.pitch_class + (_semitones("", sixth[1], key.mode) if sixth[1] else 0)
        # The chord may have been named for a part of its notes, or with a passing one.
        tones = {(tone - tonic) % 12 for tone in chord.pitch_classes}
        return bool(tones & {6, 8}) and len(tones & {0, 2, 3, 6, 8}) >= max(len(tones) - 1, 2)
    match = _NUMERAL.fullmatch(numeral)
    if not match:
        return True
    root = _semitones(match[1], match[2], key.mode if not match[5] else "major")
    root += _semitones(match[4], match[5], key.mode) if match[5] else 0
    if (key.pitch_class + root) % 12 != chord.root_pitch_class:
        return False
    small = "b3" in QUALITIES[chord.quality or "maj"]
    return (match[2].islower() == small and match[3] in _first_figures(chord)) or numeral in _today(
        chord, key
    )


def _semitones(signs: str, numeral: str, mode: str) -> int:
    lowered = mode == "minor" and numeral in ("III", "iii", "VI", "VII")
    return _SEMITONES[numeral.upper()] - lowered + signs.count("#") - signs.count("b")


def _first_figures(chord: Chord) -> tuple[str, ...]:
    """What followed the degree in the first release."""
    quality = chord.quality or "maj"
    if "sus" in quality:
        return (quality, "7[no3][add4]") if quality == "7sus4" else (quality,)
    figures = ("7", "65", "43", "42") if "7" in quality else ("", "6", "64")
    tones = (degree_semitones(degree) for degree in QUALITIES[quality])
    figure = dict(zip(tones, figures, strict=False)).get(bass_interval(chord), figures[0])
    if quality == "7":
        return figure, "b7" if figure == "7" else f"d{figure}"
    return (_FIRST_SIGNS.get(quality, "") + figure + "[add6]" * (quality in ("6", "m6")),)


def _today(chord: Chord, key: Key) -> set[str]:
    """Before any chord, and in any spelling: transposing keeps a numeral, but may rename its chord."""
    numerals = set()
    for sharps in (-4, 0, 4):
        tonic = sharps + 3 * (key.mode == "minor")
        moved = Key(note_name(tonic), key.mode)
        lowest = (note_fifths(chord.root or "C") - note_fifths(key.tonic) + 6) % 12 - 6 + tonic
        for root in (lowest, lowest + 12):
            spelt = chord_on(root, chord.degrees, bass_interval(chord))
            goals = (None, chord_on(root - 1, QUALITIES["maj"]), chord_on(root - 5, QUALITIES["maj"]))
            numerals |= {roman_numeral(spelt, moved, goal) for goal in goals}
    return numerals
