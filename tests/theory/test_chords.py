import random

import mir_eval
import numpy as np
import pytest

from symchord import Chord, Key, OptionError
from symchord.theory.chord import make_chord, simplify
from symchord.theory.key import KEYS
from symchord.theory.naming import QUALITIES
from symchord.theory.spelling import spell_chord


def test_every_label_encodes_in_mir_eval_as_the_same_notes_and_reads_back():
    rng = random.Random(0)
    for quality in QUALITIES:
        for bass in range(12):
            tensions = tuple(
                rng.sample(["b9", "9", "#9", "11", "#11", "b13", "13"], rng.choice([0, 0, 1, 2]))
            )
            chord = spell_chord(make_chord(rng.randrange(12), quality, bass, tensions), rng.choice(KEYS))
            root, bitmap, interval = mir_eval.chord.encode(chord.harte, reduce_extended_chords=True)
            assert (root, interval) == (chord.root_pitch_class, bass)
            assert set((np.flatnonzero(bitmap) + root) % 12) == chord.pitch_classes, chord
            assert chord.quality == quality
            assert Chord.parse(chord.harte) == chord


@pytest.mark.parametrize(
    "harte, symbol",
    [
        ("F:maj7/5", "Fmaj7/C"),
        ("C:aug(b7)", "C7#5"),
        ("Bb:hdim7", "Bbm7b5"),
        ("G:sus4(b7)", "G7sus4"),
        ("C:maj6(9)", "C6/9"),
        ("D:min9", "Dm9"),
        ("E:7(b9)", "E7b9"),
        ("C:maj(9)", "Cadd9"),
        ("N", "N.C."),
    ],
)
def test_harte_labels_and_symbols_convert_both_ways(harte, symbol):
    assert Chord.parse(harte).symbol == symbol
    assert Chord.parse(symbol).harte == harte


@pytest.mark.parametrize(
    "chord, key, spelt",
    [
        ("C#", "Ab", "Db"),
        ("Db/F", "F# minor", "C#/E#"),
        ("Ebm", "C#", "D#m"),
        ("A#7", "C", "Bb7"),
        ("Dbdim7", "C", "C#dim7"),
        ("Abdim7", "A minor", "G#dim7"),
        ("D", "Gb", "D"),
    ],
)
def test_chords_are_spelt_for_their_key(chord, key, spelt):
    assert spell_chord(Chord.parse(chord), Key.parse(key)).symbol == spelt


def test_smaller_vocabularies():
    chord = Chord.parse("B:hdim7(11)/b3")
    names = [simplify(chord, vocabulary).symbol for vocabulary in ("sevenths", "triads", "majmin")]
    assert names == ["Bm7b5/D", "Bdim/D", "Bm"]


@pytest.mark.parametrize("text", ["Eb minor", "Eb:min", "Ebm", "eb", "E♭ Minor", "E-flat minor", "e-"])
def test_keys_as_people_type_them(text):
    assert Key.parse(text) == Key("Eb", "minor")


def test_what_is_no_key_is_refused():
    with pytest.raises(OptionError, match="not a key"):
        Key.parse("H dorian")
