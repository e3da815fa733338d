import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symchord
from symchord import InputError, Key
from symchord.readers.charts.text import read_chart
from symchord.readers.identify import starts_like_music
from symchord.writers.text import write_text

TAB_SITE = """\
Walking Home by Nobody
Tuning: E A D G B E
Capo 2

G      320003
Cadd9  x32030

[Intro]
e|-----3-----|
B|---0---0---|
G|-0-------0-|
G  D/F#  x2

[Verse 1]
Em           Cadd9*
A day in the sun
       D7          N.C.
Am I a man
A
Go go go

Chorus: C - G - Am
"""


def read(text):
    return read_chart(text, "sheet.txt")


def chords(text):
    return " ".join(span.chord.symbol for span in symchord.analyze(text.encode()).chords)


def warnings(text):
    return "\n".join(read(text).warnings)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("C Am F G", "C Am F G"),
        ("C, Am, F, G", "C Am F G"),
        ("C-Am-F-G", "C Am F G"),
        ("C -> Am -> F", "C Am F"),
        ("am f c g", "Am F C G"),
        ("C\nA\nF\nG", "C A F G"),
        ("C / / / G / Am /", "C G Am"),
        ("C G (x2) F", "C G C G F"),
        ("G        C       D7   G\nDown the lane we go today", "G C D7 G"),
        ("Am\nAm I blue\nE\nA\nDm Am\nla la", "Am E Dm Am"),
        ("C  G\nAm I\nF  C\nA\n\nG7\nDo do do", "C G F C G7"),
        ("A\nla la la\nD\nlo lo lo\nE7\nAh", "A D E7"),
        ("A\nC G\n\nB\nF G", "C G F G"),
        ("[A]\nC G\n[B] F G", "C G F G"),
        ("Intro C G\nVerse:Am F\n[Solo: Dm G7]\nPart B\nOutro: A", "C G Am F Dm G7 A"),
        ("[tab][ch]C[/ch]   [ch]G[/ch]\nla la[/tab]", "C G"),
        ("(G)Down the (C)lane we (D7) go", "G C D7"),
        ("C   G (let ring)   Am   riff\nla la", "C G Am"),
        ("Chords used: C G Am\n\nG   C\nla la", "G C"),
        ("Chords: C G Am", "C G Am"),
        ("Intro: | C | G |\nVerse: Am F C G\nOutro: | F | C |", "C G Am F C G F C"),
        ("| C | G |\nTurnaround: Am D7\nForm: A A B A\nF", "C G Am D7 F"),
        ("C  G\nup | down and away\nF  C", "C G F C"),
        ("| C | G |\nTeil 2: D A\nB: G", "C G D A G"),
        ("Verse Am F C G Dm | C\nla la\nD G", "Am F C G Dm C D G"),
        ("E|-0-2-|\nA  B\nla la", "A B"),
        ("C Gxyz7 F", "C ? F"),
        (TAB_SITE, "G D/F# G D/F# Em Cadd9 D7 N.C. A C G Am"),
    ],
)
def test_chords_come_in_order_without_timing(text, expected):
    assert chords(text) == expected
    assert read(text).warnings[0].startswith("the chords have an order but no timing")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{title: Walk}\n[G]Down the [C]lane we [D7]go to[G]day", "G C D7 G"),
        ("[A]One [B]two", "A B"),
        ("[C]a | [G]b |", "C G"),
        ("{t:x}\n[C] one\n[G] two\nA\nAm I\n# [F]no\n[*Rit.][N.C.]three", "C G N.C."),
        ("{soc}\n[F]la [G]la\n{eoc}\n[C]verse\n{chorus}\n[Am]verse\n{chorus: Last}", "F G C F G Am F G"),
        (
            '{soc: One}\n[F]a\n{eoc}\n{start_of_chorus label="Two"}\n[G]b\n{eoc}\n{chorus: One}\n{chorus}',
            "F G F G",
        ),
        ("{sov}\n[D]a [G]b\n{eov}\n[A]c\n{sov}\n[^]d [^]e\n{eov}", "D G A D G"),
        ("{define: F base-fret 1 frets 1 3 3 2 1 1}\n{sot}\nE|--[A]--|\nD G\n{eot}\n[C]a [G]b", "C G"),
        ("{start_of_abc}\nX:1\nK:C\n[CEG] |\n{end_of_abc}\n[C]a [G]b", "C G"),
        ("[C]a [G/B]b\n{transpose: 2}\n[C]a [G/B]b", "C G/B D A/C#"),
        ("{title: One}\n[C]a [G]b\n{ns}\n[D]c", "C G"),
        ("{title: Mixed}\nIntro: Am F\n[C]a [G]b", "Am F C G"),
        ("{title: Above}\nC    G\nla la la", "C G"),
        ("{title: x}\n[Verse 1]\n[C][G] x2\n[Dmm7]la", "C G C G ?"),
        ("[G]Ein [Hm]Lied [B]mit [Es]Fis", "G Bm Bb Eb"),
    ],
)
def test_chordpro(text, expected):
    assert chords(text) == expected


@pytest.mark.parametrize(
    ("grid", "expected"),
    [
        ("|| Am . . . | C . G . | F . / . |.", "Am@0 C@4 G@6 F@8"),
        ("A |: C . . . | % . . . :|: G . . . :| twice more", "C@0 G@16"),
        ("| C . . . | G . . . | %% . . . | . . . . | F . . . |", "C@0 G@4 C@8 G@12 F@16"),
        ("|: C . . . |1 F . . . :|2> G . . . |.", "C@0 F@4 C@8 G@12"),
        ("| C . F~G Am |\n|S dn up dn up |", "C@0 F@2 G@2.5 Am@3"),
    ],
)
def test_a_grid_has_bars(grid, expected):
    chart = read(f"{{start_of_grid: 4x4}}\n{grid}\n{{end_of_grid}}")
    assert " ".join(f"{chord}@{start:g}" for start, _, chord in chart.spans()) == expected
    assert chart.is_timed and not chart.warnings


def test_a_grid_whose_chords_all_share_cells_is_known_as_a_song():
    assert chords("{start_of_grid}\n| C~F . G~Am . |\n{end_of_grid}") == "C F G Am"


def test_chordpro_headers():
    chart = read("{t: Walk}\n{meta: key G}\n{time 3/4}\n{transpose: -2}\n| [G] | [D7] |")
    assert (chart.title, chart.key, chart.bar_lines) == ("Walk", Key("F"), [0, 3, 6])
    assert [str(chord) for *_, chord in chart.spans()] == ["F", "C7"]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("C Gxyz7 F", "line 1 'Gxyz7'"),
        ("C G Am riff", "line 1 'riff'"),
        ("| C |\nthen you play Am7 and D7 for a while", "line 2 'then you"),
        ("| C | F [G7] |", "line 1 'G7'"),
        ("C G\nA\nF C\nla la", "line 2 'A'"),
        ("| C |\nG\nla la\n| F |", "line 2 'G'"),
        ("Chords: C G\n| F |", "line 1 'Chords"),
        ("{c: Intro G D}\n[C]la", "line 1 'Intro G D'"),
        ("{sot}\nAm  G\n{eot}\n[C]la", "line 2 'Am G'"),
        ("[C]la [G]la\nA B C D\n[C]la", "line 2 'A B C D'"),
        ("[C]la\n{new_song}\n[G]la", "only the first song"),
        ("{chorus}\n[C]la", "no chorus before it"),
        ("Capo: 3rd fret\nC G", "fret 3"),
        ("Key: whichever\nC G", "line 1 'whichever'"),
        ("Am F: | C |", "line 1 'Am F'"),
        ("| C |\n[Bb]\n| F |", "line 2 '[Bb]'"),
        ("| C |\nRoad map: A A B A", "line 2 'Road map"),
        ("| C |\nSolo order: A, B, A", "line 2 'Solo order"),
        ("| C |\nMusic: F G7", "line 2 'Music"),
        ("| H | B |", "B flat"),
        ("C G\n|: F |", "repeats and jumps were not followed"),
    ],
)
def test_nothing_is_dropped_in_silence(text, named):
    assert named in warnings(text)


def test_a_tab_site_sheet_warns_only_of_timing_and_the_capo():
    chart = read(TAB_SITE)
    assert chart.title == "Walking Home by Nobody" and len(chart.warnings) == 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("| G | Em | Hm | D7 |", "G Em Bm D7"),
        ("| F | B | H7 | G/H | C/B |", "F Bb B7 G/B C/Bb"),
        (
            "| Fis | Cism7 | Es | As7 | Des | B | Esus4 | Asus | Essus4 |",
            "F# C#m7 Eb Ab7 Db Bb Esus4 Asus4 Ebsus4",
        ),
        ("| D | h | fis | e7 | A/Cis |", "D Bm F#m Em7 A/C#"),
        ("Tonart: F-Dur\n| F | B |", "F Bb"),
        ("| Bes | B | Fis |", "Bb B F#"),
        ("H\n| E | B | a |", "E B A"),
        ("E  B\nHm hm hm\nEs ist so", "E B"),
    ],
)
def test_german_names(text, expected):
    assert chords(text) == expected


@pytest.mark.parametrize(
    ("key", "bars", "expected"),
    [
        ("D dorian", "Dm | G | C | G", "D minor"),
        ("G Mixolydian", "G | F | C | C", "G major"),
        ("Ephr", "Em | F", "E minor"),
        ("F# lydian (mostly)", "F# | G#", "F# major"),
        ("h-Moll", "Hm | Fis7 | Hm", "B minor"),
        ("B-Dur", "B | Es | F7 | B", "Bb major"),
        ("G (capo 2)", "G | D7 | G", "G major"),
    ],
)
def test_keys(key, bars, expected):
    assert str(symchord.analyze(f"Key: {key}\n| {bars} |").key) == expected


def test_the_printed_chart_invents_nothing(tmp_path):
    result = symchord.analyze("C Am F G")
    result.save(tmp_path / "stored.json")
    for analysis in (result, symchord.load_analysis(tmp_path / "stored.json")):
        head, _, symbols, numerals = write_text(analysis).splitlines()[-4:]
        assert head.split("   ") == ["Key: C major", "Timing: none", "Method: written"]
        assert (symbols.split(), numerals.split()) == (["C", "Am", "F", "G"], ["I", "vi", "IV", "V"])


def test_a_backing_track_gives_each_chord_a_bar(tmp_path):
    labels = symchord.arrange("Tempo: 60\nC Am\nla la", tmp_path / "out.mid")
    assert [(span.start, span.end) for span in labels.chords] == [(0, 4), (4, 8)]
    assert symchord.load(tmp_path / "out.mid").notes["end"].max() == pytest.approx(8, abs=0.6)


@pytest.mark.parametrize("text", ["Cm7 G7", "[C]Down the [G]lane", "C  G\nla la", "C/E G/B", "Verse: C G"])
def test_a_string_may_be_a_sheet(text):
    assert [span.chord.root for span in symchord.analyze(text).chords] == ["C", "G"]


@pytest.mark.parametrize(
    "name", ["Am", "C/E", "C G.txt", "Blues in C", "C G Am take", "[A] [B].mid", "a/[C]/[G]"]
)
def test_or_a_missing_file(name):
    with pytest.raises(InputError, match="No such file"):
        symchord.analyze(name)


@pytest.mark.parametrize(
    ("text", "is_song"),
    [
        (TAB_SITE, True),
        ("C Am F G", True),
        ("G   C   D7\nDown the lane", True),
        ("[G]Down the [C]lane we [D7]go", True),
        ("Dear Ann,\nA\nAm I late? Plan B is fine.\nC\nVitamin C and D", False),
        ("Choose one:\nA B C D\nor see [A] and [B].", False),
        ("Some notes on the mix.\n" * 20 + "C G Am\n", False),
        ("0.0 1.0 C\n1.0 2.0 G7\n2.0 3.0 Am\n3.0 4.0 F\n4.0 5.0 C", False),
        ("0 1 C:maj\n1 2 G:7\n2 3 A:min\n3 4 F:maj\n4 5 C:maj", False),
        ("How to use the shell.\n" * 20 + "cat a | b\n", False),
        ("Some lyrics\n" * 20 + "| C | G |\n", True),
        ("e|--0--2--|\nB|--1--3--|\nG|--0--2--|", False),
        (write_text(symchord.analyze("C Am F G")), False),
    ],
    ids=range(13),
)
def test_a_search_takes_songs_and_not_prose(tmp_path, text, is_song):
    (tmp_path / "file.txt").write_text(text)
    assert starts_like_music(str(tmp_path / "file.txt")) == is_song


def test_a_recalled_chorus_has_a_limit():
    with pytest.raises(InputError, match="limit of 400,000"):
        read("{soc}\n" + "[C]a " * 1000 + "\n{eoc}\n" + "{chorus}\n" * 1000)


def test_either_layout_gives_the_chords_that_were_put_in():
    dice = random.Random(1)
    lyrics = [
        "Am I blue",
        "A day in the sun",
        "Go on",
        "Do be do",
        "a face, a bed",
        "Ah",
        "Add a dab",
        "Fine by me",
    ]
    for _ in range(60):
        rows = [
            dice.sample(["C", "Am", "F#m7b5", "Bb/D", "E7", "A", "Dsus4", "Em"], dice.randint(2, 4))
            for _ in range(4)
        ]
        above = "".join(f"{'   '.join(row)}\n{dice.choice(lyrics)}\n" for row in rows)
        inline = "".join(
            "".join(f"[{symbol}]{dice.choice(lyrics)} " for symbol in row) + "\n" for row in rows
        )
        for text in (above, inline):
            assert [str(bar.changes[0].chord) for bar in read(text).bars] == sum(rows, []), text


PIECES = [*"CAH|:[]()%~.-", "Am", "la", "[G]", "[^]", "x2", "%%", "Key:", "Fine"]
PIECES += ["{soc}", "{eoc}", "{chorus}", "{sog}", "{sot}", "{ns}"]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from(PIECES), st.sampled_from(["", " ", "\n"])), max_size=16))
def test_any_sheet_gives_contiguous_chords_or_our_own_error(pieces):
    try:
        spans = read("".join(map("".join, pieces))).spans()
    except InputError:
        return
    assert [start for start, _, _ in spans] == [0, *(end for _, end, _ in spans[:-1])]


def test_one_stray_byte_does_not_spoil_the_flats():
    assert [str(s.chord) for s in symchord.analyze("B♭  E♭\nla ".encode() + b"\x92").chords] == ["Bb", "Eb"]
