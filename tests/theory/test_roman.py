import random

import pytest
from music21 import key as m21_key
from music21 import roman

from symchord import Chord, Key
from symchord.theory.chord import make_chord, quality_mask
from symchord.theory.key import KEYS
from symchord.theory.naming import QUALITIES
from symchord.theory.pitch import from_mask
from symchord.theory.roman import roman_numeral
from symchord.theory.spelling import spell_chord


@pytest.mark.parametrize(
    "key", [*KEYS, Key("Gb"), Key("C#"), Key("Ab", "minor"), Key("D#", "minor")], ids=str
)
def test_music21_reads_each_numeral_as_the_chord(key):
    theirs = m21_key.Key(key.tonic[0] + key.tonic[1:].replace("b", "-"), key.mode)
    rng = random.Random(str(key))
    for root in range(12):
        for quality in QUALITIES:
            bass = rng.choice(from_mask(quality_mask(quality)))
            chord = spell_chord(make_chord(root, quality, bass), key)
            figure = roman_numeral(chord, key, make_chord(root + rng.choice([1, 5, 2]), "maj"))
            read = roman.RomanNumeral(figure, theirs)
            assert read.root().pitchClass == root, (chord, figure)
            # music21 takes other sevenths from the key, whatever the numeral says.
            plain_seventh = quality in ("7", "m7") and not figure.startswith(("#", "vii"))
            if plain_seventh or quality in ("maj", "min", "dim", "aug", "dim7", "m7b5"):
                assert {pitch.pitchClass for pitch in read.pitches} == chord.pitch_classes, (chord, figure)
                assert read.bass().pitchClass == chord.bass_pitch_class, (chord, figure)


@pytest.mark.parametrize(
    "key, chords, numerals",
    [
        ("C", "C/E Dm7/F C/G G7/F Bdim/D Fmaj7 Bb Fm", "I6 ii65 I64 V42 viio6 IVM7 bVII iv"),
        ("C", "D7/F# G E Am C#dim7 Dm C7 F", "V65/V V V/vi vi viio7/ii ii V7/IV IV"),
        ("C", "G7 C7 F7 Gsus4 C6", "V7 Ib7 IVb7 Vsus4 I[add6]"),
        ("Am", "Am G F E7 G#dim7 F#m Gm Bb/D Bm7b5 A", "i VII VI V7 viio7 vi bvii bII6 iiø7 I"),
        ("C#", "D#m G#7 C#", "ii V7 I"),
    ],
)
def test_textbook_numerals(key, chords, numerals):
    chords = [Chord.parse(symbol) for symbol in chords.split()]
    pairs = zip(chords, [*chords[1:], None], strict=True)
    assert [roman_numeral(chord, Key.parse(key), after) for chord, after in pairs] == numerals.split()
