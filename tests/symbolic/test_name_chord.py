import pytest

from symchord import OptionError, name_chord
from symchord.theory.chord import make_chord
from symchord.theory.naming import QUALITIES


@pytest.mark.parametrize("quality", QUALITIES)
def test_every_quality_in_root_position_is_named_on_every_root(quality):
    for root in range(12):
        found = name_chord([36 + root, *(60 + tone for tone in make_chord(root, quality).pitch_classes)])
        assert (found.root_pitch_class, found.quality, found.bass) == (root, quality, found.root)


@pytest.mark.parametrize(
    "notes, symbol",
    [
        ([52, 60, 67], "C/E"),
        ("G4 C5 E3", "C/E"),
        ("C D# G A#", "Cm7"),
        ("C, E, B♭", "C7"),
        ("C E G Bb D", "C9"),
        ("F G B D", "G7/F"),
        ("E G# D G", "E7#9"),
        ("C E G D", "Cadd9"),
        ("C G", "C5"),
        ("C# E# G#", "C#"),
        ([], "N.C."),
    ],
)
def test_names(notes, symbol):
    assert name_chord(notes).symbol == symbol


def test_a_key_decides_the_spelling():
    assert [name_chord([61, 65, 68], key=key).symbol for key in ("Ab", "F#m")] == ["Db", "C#"]


@pytest.mark.parametrize("notes", ["C H", [200], [60.5]])
def test_what_is_no_note_is_refused(notes):
    with pytest.raises(OptionError, match="not a MIDI pitch"):
        name_chord(notes)
