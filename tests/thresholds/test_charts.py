"""The manual's numbers for laying out charts and finding their form, each from both sides."""

import re
from dataclasses import replace
from itertools import islice
from urllib.parse import unquote

import numpy as np
import pytest

import symchord
from symchord.layout.notation import notate
from symchord.layout.roll import NON_CHORD_TONE, roll_strokes
from symchord.model.piece import make_notes
from symchord.writers.html.data import page_data
from tests.support.analyses import FixedRivals, analysis_of, bars_of
from tests.support.songs import BRIDGE, FIRST_A, form_of, heard, written


@pytest.mark.parametrize(
    ("script", "bars"),
    [
        ("C:maj N=12 G:maj", ["C", "N.C.", "%", "%", "G"]),
        ("C:maj N=16 G:maj", ["C", "N.C. (4 bars)", "G"]),
        ("C:maj=32 G:maj", [*["C", "%", "%", "%"] * 2, "G"]),
        ("C:maj=36 G:maj", ["C (9 bars)", "G"]),
    ],
)
def test_four_bars_of_silence_or_nine_of_one_chord_collapse(script, bars):
    assert bars_of(analysis_of(script)) == bars


@pytest.mark.parametrize(
    ("change", "bars"), [(3.59, ["C F", "F"]), (3.61, ["C", "F"]), (4.39, ["C", "F"]), (4.41, ["C", "C F"])]
)
def test_a_change_within_two_fifths_of_a_beat_of_a_bar_line_is_written_on_it(change, bars):
    assert bars_of(analysis_of(f"C:maj={change} F:maj={8 - change}")) == bars


@pytest.mark.parametrize(("bars", "shown"), [(2, ["C"]), (3, ["N.C.", "%", "%", "C"])])
def test_up_to_two_bars_of_drums_alone_are_a_count_in(bars, shown):
    result = analysis_of(f"N={4 * bars} C:maj", notes=[(2 * bars, 2 * bars + 2, 60)])
    drums = make_notes(np.arange(4 * bars) / 2, np.arange(4 * bars) / 2 + 0.1, [37] * 4 * bars)
    assert bars_of(replace(result, piece=replace(result.piece, drums=drums))) == shown


@pytest.mark.parametrize(("confidence", "words"), [(0.49, "(doubtful: 49% sure)"), (0.5, "(50% sure)")])
def test_bars_below_a_confidence_of_a_half_are_doubtful(confidence, words):
    result = analysis_of("C:maj", details={"bars": "tracked", "bars_confidence": confidence})
    assert f"Bars: found from the notes {words}" in str(result)


def test_a_chord_below_a_confidence_of_a_half_is_set_as_doubtful():
    sheet = analysis_of("C:maj G:7", confidences=[0.49, 0.5])._repr_html_()
    assert ["sc-doubtful" in own for own in re.findall('class="(sc-chord[^"]*)"', sheet)] == [True, False]


@pytest.mark.parametrize(
    ("start", "end", "marked"), [(1, 2.11, False), (1, 2.13, True), (1.9, 2.049, False), (1.9, 2.051, True)]
)
def test_a_note_may_overhang_its_chord_by_120_ms_and_a_third_of_its_length(start, end, marked):
    strokes = roll_strokes(analysis_of("C:maj G:maj", notes=[(start, end, 60)]))
    assert (NON_CHORD_TONE in strokes["kind"]) == marked


@pytest.mark.parametrize(("off_grid", "offset"), [(2, 0.75), (3, 1)])
def test_chords_keep_their_exact_places_if_nine_in_ten_are_on_the_grid(off_grid, offset):
    starts = [0, 0.75, *(4 * bar + 0.02 * (bar <= off_grid) for bar in range(1, 19)), 76]
    script = " ".join(f"{'CG'[n % 2]}:maj={length}" for n, length in enumerate(np.diff(starts)))
    assert notate(analysis_of(script))[0].changes[1].offset == offset


SIX = "Eb:maj C:min F:min Bb:7 Db:7 Ab:maj "


@pytest.mark.parametrize(("bars", "starts"), [(11, [1]), (12, [1, 7])])
def test_fewer_than_twelve_bars_are_one_section(bars, starts):
    assert [bar for _, bar in form_of(heard(" ".join((SIX * 2).split()[:bars])))] == starts


@pytest.mark.parametrize(("lag", "found"), [(256, True), (257, False)])
def test_a_passage_is_known_again_up_to_256_bars_later(lag, found):
    result = heard(f"{BRIDGE}{FIRST_A}N={4 * (lag - 16)} {BRIDGE}{FIRST_A}")
    assert (lag + 1 in dict(map(reversed, form_of(result)))) == found


@pytest.mark.parametrize(("bars", "narrowed"), [(48, False), (49, True)])
def test_ireal_narrows_its_bars_past_48(bars, narrowed):
    chart = " | ".join(
        islice(
            (f"{root}{kind}" for kind in ["6", "7", "9", "m", "m6", "m7", "m9"] for root in "CDEFGAB"), bars
        )
    )
    page = unquote(written(symchord.analyze(f"[Verse]\n| {chart} |"), "ireal"))
    assert ("C6   |" not in page) == narrowed


def test_the_page_has_six_rivals_with_two_inversions_of_a_chord_at_most():
    labels = ["C", "C/3", "C/5", "D", "E", "F", "G", "A"]
    evidence = FixedRivals(*((label, "C", cost, cost == 0) for cost, label in enumerate(labels)))
    [[*_, rivals]] = page_data(analysis_of("C:maj", evidence=evidence))["spans"]
    assert [cost for *_, cost in rivals] == [0, 1, 3, 4, 5, 6]


def test_a_plot_has_ten_rows_at_most():
    assert len(analysis_of("C:maj G:7 " * 125).plot().axes) == 10
