import pytest

from symchord import InputError
from symchord.readers.melisma import looks_like_note_list, read_note_list, read_roots

CLEAN = "Note 0 500 60\nNote 500 1250 64\n"
OUTPUT = """Finished unit 1
Chord roots are on the line of fifths
Beat      0  4
Chord      0    350  2
Chord    350    735  2
Chord    735    945  -3
Chord    945   1120  8
TPCNote      0    350  61  -3
"""


def notes(text):
    return read_note_list(text, "song.notes").notes[["start", "end", "pitch"]].tolist()


def roots(text, **options):
    return [(start, end, chord.root) for start, end, chord in read_roots(text, "song.k", **options)]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.upper().replace(" ", "\t"),
        CLEAN.replace(" ", ","),
        CLEAN.replace(" ", "; "),
        '"Note","500","1250","64"\n"Note","0.0","500.0","60"\n',
        "Note On Off Pitch\n% Note 1 2 3\n\n" + CLEAN + "Beat 0 2\nInfo Tempo 120\n",
        "Note-on 0 60\nNote-off 500 60\nNote-on 500 64\nNote-off 1250 64\nNote-off 1300 70\n",
        "ANote 0 500 60 100000\nANote 500 1250 64 100100\n",
        "TPCNote 0 500 60 2\nTPCNote 500 1250 64 6\n",
        CLEAN + "TPCNote 0 490 60 2\n",
    ],
)
def test_forms_of_a_note_list(text):
    assert looks_like_note_list(text)
    assert notes(text) == [(0, 0.5, 60), (0.5, 1.25, 64)]


def test_a_note_list_has_no_beats_and_other_text_is_no_note_list():
    assert not read_note_list(CLEAN, "x").timeline.metrical
    assert not looks_like_note_list("Note 2 is late\n| C | G |\n0 1 C:maj\n")


def test_a_mistyped_keyword_is_not_dropped_in_silence():
    assert read_note_list(CLEAN + OUTPUT + "% 1 2 3\n", "x").warnings == ()
    assert read_note_list(CLEAN + "Ntoe 0 500 67\n", "x").warnings[0].startswith("line 3, ")


def test_an_unreleased_note_ends_with_the_piece():
    piece = read_note_list("Note-on 0 48\n" + CLEAN, "x")
    assert piece.notes["end"][0] == 1.25 and "never released" in piece.warnings[0]


def test_roots_are_spelt_from_the_line_of_fifths_and_merged():
    assert roots(OUTPUT) == [(0, 0.735, "C"), (0.735, 0.945, "Db"), (0.945, 1.12, "F#")]
    assert read_note_list(OUTPUT, "x").notes["spelling"].tolist() == [-5]


def test_the_time_shift_is_undone():
    assert roots(OUTPUT, first_onset=3.0)[0] == (3, 3.735, "C")
    assert roots(OUTPUT.replace("TPCNote      0", "TPCNote 200"), first_onset=3.0)[0] == (2.8, 3.535, "C")
    assert roots("Chord 0 500 2\n", first_onset=3.0) == [(3, 3.5, "C")]


def test_root_100_is_unknown_and_a_tiny_overlap_is_cut():
    first, second = read_roots("Chord 0 510 2\nChord 500 900 100\n", "x")
    assert first.end == 0.5 and second.chord.harte == "X"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Note 0 500", "expected 'Note on off pitch'"),
        ("Note 0.5 1.25 60", "expected .* milliseconds"),
        ("Note 1.000 2.000 60", "expected .* milliseconds"),
        ("Note 0 500 C4", "expected"),
        ("Note 500 0 60", "the end, 0, is before"),
        ("Note -5 10 60", "the time -5 is negative"),
        ("Note 0 500 128", "128 is not a MIDI pitch"),
        ("Note 0 999999999999 60", ".*limit"),
        ("Chord 0 500 77", "77 is not a root"),
    ],
)
def test_a_fault_names_the_line(line, message):
    with pytest.raises(InputError, match=f"song.notes: line 4: {message}"):
        notes(f"{CLEAN}\n{line}\n")
