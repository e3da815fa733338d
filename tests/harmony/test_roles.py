import pytest

import symchord
from symchord.harmony.roles import CHORD_ROLES
from tests.support.analyses import analysis_of, random_analysis
from tests.support.exercises import Exercise

C, F, G = "C C3 G3 E4", "F F2 A3 F4", "G G2 G3 D4"


def analysed(music, fifths=0, spelt=True):
    exercise = Exercise("C", music, "", "")
    return exercise.given(exercise.piece(fifths, spelt), fifths)


def under(chord, *tops):
    """A melody of quarter notes over one held chord."""
    symbol, voices = chord.split(" ", 1)
    return ", ".join(f"{'-' if place else symbol} {voices} {top} =1" for place, top in enumerate(tops))


@pytest.mark.parametrize(
    ("music", "roles"),
    [
        (under(C, "C5", "D5", "E5"), "passing"),
        (under(C, "G5", "F5", "E5", "D5", "C5"), "passing passing"),
        (under(C, "G4", "A4", "B4", "C5"), "passing passing"),
        (under(C, "C5", "B4", "C5", "D5", "C5"), "neighbour neighbour"),
        (under(C, "C5", "D5", "B4", "C5"), "neighbour neighbour"),
        (f"{G} B4, {under(C, 'F5', 'E5')}", "appoggiatura"),
        (f"{under(C, 'E5', 'F5')}, {G} B4", "escape"),
        (f"{under(G, 'D5', 'C5')}, {C} C5", "anticipation"),
        (f"{F} C5, {under(G, 'C5', 'B4')}, {C} C5", "suspension"),
        (f"{F} C5, Gsus4 G2 G3 D4 C5, {G} B4", "suspension"),
        (f"{C} C5, G/C C3 G3 D4 B4, {C} C5", "pedal"),
        (f"{C} C5, Dm D3 A3 F4 E5, {G} B4", "tension"),
        (under(C, "C5", "Ab5", "C5"), "other"),
    ],
)
@pytest.mark.parametrize("spelt", [True, False])
def test_non_chord_tones(music, roles, spelt):
    for fifths in (0, -4, 5):
        found = analysed(music, fifths, spelt).roles
        assert [role for role in found if role not in CHORD_ROLES[:4]] == roles.split()


def test_chord_tones():
    assert analysed("G9 G2 B3 D4 F4 A4").roles == ("root", "third", "fifth", "seventh", "tension")


def test_a_tied_suspension_is_a_chord_tone_until_the_chord_changes():
    notes = [(0, 2, 53), (0, 2, 57), (0, 3, 72), (2, 4, 55), (2, 4, 62), (3, 4, 71)]
    result = analysis_of("F:maj G:maj", notes=notes)
    assert result.roles == ("root", "third", "suspension", "root", "fifth", "third")
    assert [result.explain(time).notes[-1].role for time in (1, 2.5, 3.5)] == ["fifth", "suspension", "third"]
    assert "roles: G3 root, D4 fifth, C5 suspension" in str(result.explain(2.5))


def test_a_bass_held_under_other_chords_is_a_pedal():
    upper = [(2 * bar, 2 * bar + 2, p) for bar, own in enumerate([(64, 67), (62, 71), (64, 72)]) for p in own]
    assert analysis_of("C:maj G:maj C:maj", notes=[(0, 6, 36), *upper]).roles[0] == "pedal"


def test_a_note_played_just_before_its_chord_belongs_to_it():
    assert analysis_of("C:maj D:min", notes=[(0, 1.9, 60), (1.96, 4, 62)]).roles == ("root", "root")


@pytest.mark.parametrize("seed", range(5))
def test_anything_gets_roles_numerals_and_cadences(seed):
    result = random_analysis(seed)
    roots = 0
    for note, role in zip(result.piece.notes, result.roles, strict=True):
        if role == "root":
            sounding = (s.chord for s in result.chords if s.start < note["end"] and s.end > note["start"])
            assert note["pitch"] % 12 in {chord.root_pitch_class for chord in sounding}
            roots += 1
    assert roots > 0
    for style in ("jazz", "nashville"):
        assert [bool(numeral) for numeral in result.numerals(style)] == [bool(s.chord) for s in result.chords]
    assert len(result.numerals("textbook")) == len(result.chords)
    assert [c.time for c in result.cadences] == sorted({c.span.start for c in result.cadences})


def test_without_notes_there_are_none():
    assert symchord.analyze("| C | G |").roles == ()
