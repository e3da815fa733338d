"""The manual's numbers for the readers' rules and guesses, each from both sides."""

import pytest

import symchord
from symchord import InputError
from symchord.readers.identify import starts_like_music
from tests.support.smf import chord, event, meta, smf, track

KEYS = track(*(chord(*pitches, ticks=1920) for pitches in ((48, 64, 67), (53, 60, 69))))


def pitches_of(*tracks):
    return symchord.load(smf(*tracks)).notes["pitch"].tolist()


def bent(plain, raised):
    """Middle C for so many ticks, of 960 a second, and then a tone higher."""
    return track(event(0, 0x90, 60, 80), event(plain, 0xE0, 127, 127), event(raised, 0x80, 60, 0))


@pytest.mark.parametrize(("ticks", "pitches"), [(375, [60]), (393, [60, 62])])
def test_a_bend_held_for_400_ms_splits_its_note(ticks, pitches):
    assert pitches_of(bent(1920, ticks)) == pitches


@pytest.mark.parametrize(("raised", "pitches"), [(175, [60]), (185, [62])])
def test_a_short_note_takes_the_bend_of_most_of_its_length(raised, pitches):
    assert pitches_of(bent(300 - raised, raised)) == pitches


@pytest.mark.parametrize(("program", "pitches"), [(114, [60]), (115, []), (127, [])])
def test_programmes_from_115_are_sound_effects(program, pitches):
    assert pitches_of(track(event(0, 0xC0, program), chord(60))) == pitches


@pytest.mark.parametrize(
    ("low", "rest", "program", "kept"),
    [
        (20, 32, 0, True),  # An octave below the rest.
        (20, 33, 0, False),
        (20, 60, 0, False),
        (21, 60, 0, True),  # A piano has this key.
        (35, 72, 73, False),  # B1, under a flute.
        (36, 72, 73, True),
    ],
)
def test_keyswitches_lie_over_an_octave_below_their_part_and_not_above_b1(low, rest, program, kept):
    assert (low in pitches_of(track(event(0, 0xC0, program), chord(low), chord(rest) * 4))) == kept


@pytest.mark.parametrize(("count", "drums"), [(3, 3), (4, 0)])
def test_a_track_named_as_a_drum_may_have_three_pitches(count, drums):
    congas = track(meta(0, 3, b"Conga"), *(chord(pitch) for pitch in range(61, 61 + count)))
    assert len(symchord.load(smf(KEYS, congas)).drums) == drums


@pytest.mark.parametrize(("count", "drums"), [(2, 0), (3, 24)])
def test_three_parts_on_one_key_are_samplers(count, drums):
    assert len(symchord.load(smf(KEYS, *[track(chord(60, ticks=120) * 8)] * count)).drums) == drums


def test_a_division_of_0_is_read_as_480():
    assert symchord.load(smf(track(chord(60, ticks=480)), division=0)).duration == 0.5


@pytest.mark.parametrize(("seconds", "shortened"), [(3600, False), (3601, True)])
def test_only_gaps_of_more_than_an_hour_are_shortened(seconds, shortened):
    events = [chord(60, ticks=1, wait=wait) for wait in (0, 2 * seconds, 10**6)]  # Two ticks a second.
    first, second, _ = symchord.load(smf(track(*events), division=1)).notes
    assert (second["start"] - first["end"] != seconds) == shortened


@pytest.mark.parametrize(("length", "seconds"), [(23, 23), (24, 24 / 960)])
def test_whole_lengths_from_24_are_ticks(length, seconds):
    assert symchord.load({"pitch": [60], "start": [0], "duration": [length]}).duration == seconds


def marked(texts, bars_apart=1):
    ticks = 1920 * bars_apart
    markers = track(*(meta(ticks * bool(n), 6, text.encode()) for n, text in enumerate(texts)))
    return smf(markers, track(chord(48, 64, 67, ticks=ticks * len(texts))))


@pytest.mark.parametrize(("chords", "others", "read"), [(4, 4, 4), (4, 5, 0), (8, 30, 8), (7, 30, 0)])
def test_markers_are_chords_if_half_of_them_or_eight_are_symbols(chords, others, read):
    texts = [*(["Dm7", "G7"] * 4)[:chords], *["cue"] * others]
    assert len(symchord.load(marked(texts)).written) == read


@pytest.mark.parametrize(("bars_apart", "read"), [(4, 3), (5, 0)])
def test_letters_five_bars_apart_are_rehearsal_marks(bars_apart, read):
    assert len(symchord.load(marked("CFG", bars_apart)).written) == read


@pytest.mark.parametrize(("bars_apart", "labels"), [(1, ["A"]), (2, ["One", "Two", "Three"])])
def test_markers_in_every_bar_name_no_sections(bars_apart, labels):
    result = symchord.analyze(marked(["One", "Two", "Three"], bars_apart))
    assert [section.label for section in result.sections] == labels


def tune(body):
    return f"X:1\nM:none\nL:1/4\nK:C\n{body}\n".encode()


@pytest.mark.parametrize(
    ("body", "method"),
    [
        ('"C"C10 E9 [CE]2|', "written"),
        ('"C"C9 E8 [CE]2|', "learned"),
        ('CEGE "C"CEGE|', "written"),
        ('CEGEC "C"CEGE|', "learned"),
    ],
)
def test_a_lead_sheet_has_a_tenth_in_double_stops_at_most_and_half_under_symbols(body, method):
    assert symchord.analyze(tune(body)).method == method


def test_a_score_keeps_twelve_verses():
    lyrics = symchord.load(tune("C|\n" + "w:la\n" * 13)).lyrics
    assert [syllable.verse for syllable in lyrics] == list(range(1, 13))


@pytest.mark.parametrize(("text", "is_song"), [("Am Dm\n", False), ("Am Dm E7\n", True)])
def test_a_search_takes_three_chords_for_a_song(text, is_song, tmp_path):
    (tmp_path / "song.txt").write_text(text)
    assert starts_like_music(str(tmp_path / "song.txt")) == is_song


def test_a_cell_of_a_grid_holds_four_chords():
    grid = "{{start_of_grid}}\n| {} . . . |\n{{end_of_grid}}"
    written = symchord.load(grid.format("C~F~G~Am").encode()).written
    assert [span.start for span in written] == [0, 0.125, 0.25, 0.375]
    with pytest.raises(InputError, match="limit of 4 chords in a cell"):
        symchord.load(grid.format("C~F~G~Am~D").encode())


def test_labels_may_overlap_by_50_ms():
    assert symchord.analyze("| C | G |", labels=b"0 2 C\n1.95 4 G\n").chords[1].start == 1.95
    with pytest.raises(InputError, match="line 2: overlaps line 1 by 0.051 s"):
        symchord.analyze("| C | G |", labels=b"0 2 C\n1.949 4 G\n")
