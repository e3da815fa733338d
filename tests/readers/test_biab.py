import csv
import random

import mir_eval
import pytest

from symchord import Chord, InputError, Key, OptionError
from symchord.model.chart import chart_to_piece
from symchord.readers.biab import is_biab, read_biab
from symchord.readers.biab_chords import SUFFIXES
from symchord.symbolic.written import analyze_written
from tests.support.biab import DIM, MINOR_7, SEVENTH, chord, early_song, note, one_a_bar, song

FOUR_BARS = one_a_bar("C F G C")


def read(data, **options):
    return read_biab(data, "song.MGU", **options)


def changes(data, **options):
    return [(start, chord.symbol) for start, _, chord in read(data, **options).spans()]


def by_bar(data):
    chart = read(data)
    spans = chart.spans()
    return " ".join(next(c.symbol for a, b, c in spans if a <= line < b) for line in chart.bar_lines[:-1])


def test_the_real_song_matches_its_listing(shared):
    chart = read((shared / "samples/biab/chords.SGU").read_bytes())
    with open(shared / "samples/biab/chords.SGU.tsv") as file:
        listed = [row["symbol"].replace("dim", "dim7") for row in csv.DictReader(file, delimiter="\t")]
    assert (chart.title, chart.key, chart.bars[0].tempo, chart.warnings) == ("Chord Test1", Key("C"), 150, ())
    assert [bar.changes[0].chord for bar in chart.bars] == [Chord.parse(s) for s in listed[:32]] * 3


@pytest.mark.parametrize("version", range(0x43, 0x4A))
def test_header(version):
    chart = read(song(FOUR_BARS, version=version, title="Café".encode("cp1252"), key=4, tempo=300))
    assert (chart.title, chart.key, chart.bars[0].tempo, chart.warnings) == ("Café", Key("Eb"), 300, ())


@pytest.mark.parametrize("title", ["", "x" * 60, "枯葉"])
def test_titles(title):
    assert read(song(FOUR_BARS, title=title.encode("shift_jis")), encoding="shift_jis").title == title


@pytest.mark.parametrize(
    ("number", "key"), [(18, "Cm"), (27, "Am"), (32, "F#m"), (34, "A#m"), (17, "Bb"), (19, "C#m")]
)
def test_keys(number, key):
    assert read(song(FOUR_BARS, key=number)).key == Key.parse(key)


def test_beats_sharp_roots_and_slash_bass():
    chords = [chord(1, 1, "F#", MINOR_7), chord(1, 4, "B", SEVENTH, 4), chord(2, 3, "A#", DIM)]
    chords += [chord(3, 1, "G#", MINOR_7, 10), chord(4, 1, "Bb", bass=2)]
    assert changes(song(chords)) == [(0, "F#m7"), (3, "B7/D#"), (6, "A#dim7"), (8, "G#m7/F#"), (12, "Bb/C")]


@pytest.mark.parametrize(
    ("kind", "semitones"),
    [
        (3, {0, 4, 6}),
        (12, {0, 4, 8}),
        (15, {0, 2, 4, 7}),
        (33, {0, 3, 6, 9}),
        (35, {0, 3, 6}),
        (56, {0, 4, 8, 10}),
        (105, {0, 1, 4, 8, 10}),
        (134, {0, 2, 5, 7, 10}),
        (137, {0, 2, 5, 6, 7, 10}),
        (177, {0, 5, 7, 10}),
        (184, {0, 5, 7}),
    ],
)
def test_types_sound_as_the_program_plays_them(kind, semitones):
    assert read(song([chord(1, 1, "C", kind)])).spans()[0][2].pitch_classes == semitones


def test_every_suffix_is_a_chord_symbol_with_an_encodable_label():
    assert len(SUFFIXES) == 140
    for suffix in SUFFIXES.values():
        parsed = Chord.parse(f"Eb{suffix}" if suffix != "b5" else "Eb(b5)")
        assert mir_eval.chord.encode(parsed.harte)[0] == 3
        assert Chord.parse(parsed.symbol).pitch_classes == parsed.pitch_classes


def test_unknown_types_fall_back_to_their_family_with_a_warning():
    data = song([chord(1, 1, "C", 71), chord(2, 1, "D", 180), chord(3, 1, "E", 250), (12, 1, 18)])
    assert changes(data) == [(0, "C7"), (4, "D7sus4"), (8, "?")]
    assert [warning.partition(",")[0] for warning in read(data).warnings] == [
        "chord type 71 is unknown",
        "chord type 180 is unknown",
        "chords with an unknown type or no root are given as X",
    ]


@pytest.mark.parametrize(
    ("roots", "form", "played"),
    [
        ("C D E F G", {"chorus": (2, 3, 3)}, "C D E D E D E"),
        ("C D E F G A", {"chorus": (2, 4, 2), "tag": (3, 5, 6)}, "C D E F D E G A"),
        ("C D E F", {"chorus": (1, 2, 1), "tag": (2, 4, 4)}, "C D F"),
        ("C - E", {"chorus": (2, 3, 2)}, "C C E C E"),
        ("C D", {"chorus": (1, 4, 1)}, "C D D D"),
        ("C D", {"chorus": (1, 2, 0)}, "C D"),
        ("C D E", {"chorus": (1, 2, 1), "patch": {0x93F: 1, 0x940: 3, 0x941: 3}}, "C D"),
        ("C D", {"chorus": (1, 2, 2), "patch": {0x939: 1}}, "C D C D"),
    ],
)
def test_playing_order(roots, form, played):
    data = song(one_a_bar(roots), **form)
    assert (by_bar(data), read(data).warnings) == (played, ())


def test_the_last_slot_runs_into_the_form():
    data = song([chord(1, 1, "C"), chord(255, 4, "G")], chorus=(1, 255, 1))
    assert changes(data) == [(0, "C"), (1019, "G")]


@pytest.mark.parametrize("form", [{"chorus": (3, 2, 1)}, {"chorus": (0, 0, 0)}, {"tag": (9, 2, 1)}])
def test_an_impossible_form_plays_once_with_a_warning(form):
    data = song(FOUR_BARS, **form)
    assert by_bar(data) == "C F G C"
    assert "impossible" in read(data).warnings[0]


def test_pushes_and_breaks_leave_the_chords_where_they_are_written():
    assert changes(song(FOUR_BARS, patch={0x247F + 4: 1, 0x287F + 8: 0xA3})) == changes(song(FOUR_BARS))


@pytest.mark.parametrize(
    ("fields", "metre"),
    [({"style": 8}, None), ({"style": 17}, None), ({"style_file": b"WALTZ2.STY"}, None), ({}, "3/4")],
)
def test_three_four(fields, metre):
    data = song([chord(1, 1, "C"), chord(1, 3, "G"), chord(2, 1, "F")], melody=[note(720, 60)], **fields)
    assert changes(data, metre=metre) == [(0, "C"), (2, "G"), (3, "F")]
    assert read(data, metre=metre).melody[0].start == 0


def test_the_fourth_slot_of_a_waltz_is_dropped_with_a_warning():
    data = song([chord(1, 1, "C"), chord(1, 4, "G"), chord(2, 1, "F")], style=8)
    assert changes(data) == [(0, "C"), (3, "F")]
    assert "beat 3" in read(data).warnings[0]
    assert changes(data, metre="4/4") == [(0, "C"), (3, "G"), (4, "F")]


def test_twelve_eight_keeps_the_times():
    data = song([chord(1, 1, "C"), chord(1, 3, "G")], melody=[note(1080, 60)])
    piece = chart_to_piece(read(data, metre="12/8"))
    assert [span.start for span in piece.written] == pytest.approx([0, 1])
    assert piece.notes["start"] == pytest.approx([0.5])
    with pytest.raises(OptionError, match="metre"):
        read(data, metre="3/5")


@pytest.mark.parametrize(
    "extras",
    [
        {},
        {"version": 0x44},
        {"soloist": [note(960, 40), note(1000, 41)]},
        {"after_events": bytes(range(256)) * 5},
        {"memo": b"\xa0\xb0\xc1 a memo"},
        {"memo": b"m" * 70_000},
    ],
)
def test_melody(extras):
    melody = [note(960, 60), note(970, 7, status=0xB3), note(1140, 64, 60, 70), note(1200, 50, velocity=0)]
    chart = read(song(FOUR_BARS, tempo=60, melody=melody, **extras))
    notes = chart_to_piece(chart).notes
    assert notes[["start", "end", "pitch", "velocity"]].tolist() == [(0, 1, 60, 90), (1.5, 2, 64, 70)]
    assert chart.warnings == ()


def test_a_pickup_in_the_count_in_gets_bar_zero():
    piece = chart_to_piece(read(song(FOUR_BARS, tempo=60, melody=[note(840, 67), note(960, 72)])))
    assert piece.notes["start"].tolist() == [3, 4]
    assert [(s.bar, s.start, s.chord.symbol) for s in analyze_written(piece).chords[:2]] == [
        (0, 0, "N.C."),
        (1, 4, "C"),
    ]


def test_a_first_note_played_a_little_early_is_no_pickup():
    chart = read(song(FOUR_BARS, melody=[note(955, 60)]))
    assert (chart.first_bar, chart.melody[0].start) == (1, 0)


@pytest.mark.parametrize("flags", [0x08 << 16, 0x18 << 16, 0xFFFF << 16])
def test_flags_above_a_notes_length_are_no_part_of_it(flags):
    chart = read(song(FOUR_BARS, melody=[note(960, 60, flags | 300)]))
    assert ([(n.start, n.end) for n in chart.melody], chart.warnings) == ([(0, 2.5)], ())


def test_impossible_notes_are_dropped():
    chart = read(song(FOUR_BARS, melody=[note(960, 200), note(2**31, 60), note(960, 62)]))
    assert ([n.pitch for n in chart.melody], *chart.warnings) == (
        [62],
        "impossible melody notes were left out",
    )


@pytest.mark.parametrize("version", [0xBB, 0xBC])
def test_early_layout(version):
    data = early_song(one_a_bar("D G A D E"), chorus=(1, 4, 2), version=version, key=3, tempo=90)
    assert by_bar(data) == "D G A D D G A D"
    assert (read(data).title, read(data).key, read(data).bars[0].tempo) == ("Old song", Key("D"), 90)
    assert by_bar(data[:-1]) == "D G A D"


def test_a_cut_off_song_keeps_its_chords_or_says_why_not():
    data = song(FOUR_BARS, melody=[note(960 + 120 * beat, 60) for beat in range(8)])
    form_end = data.index(b"\x0b\x0b\x0b\x0b")
    for size in range(1, len(data)):
        if size < form_end:
            with pytest.raises(InputError, match="song.MGU"):
                read(data[:size])
        else:
            assert by_bar(data[:size]) == "C F G C"
            assert "damaged or cut off" in read(data[:size]).warnings[0]


def test_an_empty_run_is_damage():
    with pytest.raises(InputError, match="damaged"):
        read(song(FOUR_BARS).replace(b"\0\3", b"\0\0", 1))


def test_a_song_without_chords_is_refused():
    with pytest.raises(InputError, match="no chords"):
        read(song([], chorus=(1, 32, 3)))


@pytest.mark.parametrize(
    "data",
    [b"", b"C", b"C | F | G7 | C |\n" * 20, ("C7 | F7 |\n" * 20).encode("utf-16-le")]
    + [sign + bytes([4, 0, 1]) * 200 for sign in (b"ID3", b"GIF89a", b"FORM", b"MThd")],
    ids=lambda data: repr(data[:6]),
)
def test_other_files_with_the_same_first_byte_are_not_songs(data):
    assert not is_biab(data)


def test_mutated_songs_give_a_result_or_our_own_error():
    rng = random.Random(0)
    originals = [
        song(
            one_a_bar("C D E F G A"), chorus=(2, 4, 2), tag=(3, 5, 6), melody=[note(840, 67), note(960, 72)]
        ),
        early_song(FOUR_BARS, chorus=(1, 4, 1)),
    ]
    results = 0
    for _ in range(500):
        data = bytearray(rng.choice(originals))
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(data))
            data[place : place + rng.choice([0, 1, 1, 1, 3])] = [rng.choice([0, 1, 255, rng.randrange(256)])]
        try:
            piece = chart_to_piece(read(bytes(data)))
        except InputError:
            continue
        results += 1
        assert (piece.notes["start"] >= 0).all()
        assert all(span.end > span.start >= 0 for span in piece.written)
    assert results > 100
