import numpy as np
import pytest

from symchord.audio.triad_rules import checks
from tests.support.triad_music import row, triad_number


def chroma(**levels):
    return [levels.get(name, 0.0) for name in "C Cs D Ds E F Fs G Gs A As B".split()]  # noqa: SIM905


def triads_of(key):
    return set(np.flatnonzero(checks.key_profiles()[triad_number(key)]).tolist())


def test_a_triad_must_lie_within_the_four_strongest_pitch_classes():
    rows = [
        chroma(C=1, E=0.8, G=0.9, B=0.5),
        chroma(C=0.5, E=0.8, G=0.9, B=1),  # The paper's example of a major seventh heard as E minor.
        chroma(C=1, D=0.9, F=0.8, G=0.7, E=0.6),
        chroma(C=1, G=1),
        chroma(),
    ]
    assert checks.detect_triads(np.array(rows)).tolist() == row("C Em - - -").tolist()


def test_profiles_hold_the_triads_of_the_major_scale_and_of_three_minor_scales():
    assert triads_of("C") == set(row("C Dm Em F G Am"))
    assert triads_of("Bm") == set(row("Bm Dbm D Em E F#m F# G A"))


def test_primary_chords_weigh_most():
    assert set(np.argsort(checks.key_profiles()[0])[-3:]) == set(row("C F G"))


@pytest.mark.parametrize(("chords", "key"), [("C C F G Am -", "C"), ("Am Am Dm E C F", "Am")])
@pytest.mark.parametrize("shift", [0, 1, 6, 11])
def test_the_key_follows_the_chords(chords, key, shift):
    def moved(numbers):
        return np.where(numbers < 0, numbers, numbers // 12 * 12 + (numbers + shift) % 12)

    assert checks.key_similarities(moved(row(chords))).argmax() == moved(row(key))[0]


@pytest.mark.parametrize("key", ["C", "Am"])
def test_check_one_is_the_same_in_a_key_and_its_relative(key):
    checked = checks.keep_in_key(row("C Cm Fm A E Em Db Bbm -"), triad_number(key))
    assert checked.tolist() == row("C C F Am E Em - - -").tolist()


@pytest.mark.parametrize(
    ("before", "after"),
    [("C G C", "C C C"), ("C - C", "C C C"), ("- C -", "- C -"), ("C G G C", "C G G C"), ("C", "C")],
)
def test_check_two(before, after):
    assert checks.follow_neighbours(row(before)).tolist() == row(after).tolist()


def test_a_chord_held_for_two_bars_offers_false_bar_lines_that_lose_the_count():
    chords = row("G C C C C C C C C F F F F - - - - G G")
    assert checks.runs_of_four(chords).tolist() == [1, 2, 3, 4, 5, 9]
    assert checks.first_downbeat(chords) == 1


def test_without_a_run_of_four_the_chord_changes_place_the_bar_line():
    assert checks.first_downbeat(row("- - C C C - F F F G Am Am - -")) == 2


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("G Em E - Em C C G G", "G Em Em Em Em C C G G"),
        ("G - C - F C G G C", "G - C - F C C C C"),
        ("G C F G Am F - F", "G C F G Am F F F"),
    ],
)
def test_check_three_fills_a_bar_whose_halves_share_a_chord(before, after):
    assert checks.unify_bars(row(before), 1).tolist() == row(after).tolist()


def test_gaps_take_their_half_bars_triad_or_the_chord_before():
    rows = [chroma(G=1), chroma(A=1), chroma(Cs=1, E=1), chroma(), chroma(), chroma(C=1)]
    assert checks.fill_gaps(row("G - - - - C"), np.array(rows), 1).tolist() == row("G A A A A C").tolist()
