"""Keeping, or shifting, the bars that a file has."""

from dataclasses import replace

import numpy as np
import pytest

import symchord
from symchord.errors import OptionError
from symchord.metre import find_bars
from symchord.model.piece import Piece, make_notes, no_notes
from symchord.model.timeline import Metre, Tempo, Timeline
from tests.support.takes import song


def delayed(piece, quarters):
    notes, drums, timeline = piece.notes.copy(), piece.drums.copy(), piece.timeline
    for part in (notes, drums):
        for column in ("start", "end", "release"):
            part[column] = timeline.to_seconds(part[column] * 2 + quarters)
    return replace(piece, notes=notes, drums=drums)


@pytest.mark.parametrize(
    ("bars", "metres"),
    [
        ([4] * 16, [Metre(0, 4, 4)]),
        ([3] * 16, [Metre(0, 3, 4)]),
        ([5] * 12, [Metre(0, 5, 4)]),
        ([4] * 6 + [2] + [3] * 8, [Metre(0, 4, 4), Metre(24, 2, 4, 7), Metre(26, 3, 4, 8)]),
    ],
)
def test_a_sound_grid_is_the_files_own_object(bars, metres):
    piece = song(bars, timeline=Timeline((Tempo(0, 0.6),), tuple(metres))).piece
    found = find_bars(piece)
    assert found.timeline is piece.timeline and found.source == "file" and found.confidence > 0.7


@pytest.mark.parametrize(
    ("starts", "length"),
    [
        ([0], 2),
        ([0], 600),
        ([0.37], 1),
        ([0, 2, 4, 6], 2),
        ([0, 1.5, 3, 4.5], 1.5),
        ([0.25, 0.75, 1.25, 1.75], 0.2),
    ],
)
def test_a_few_plain_chords_keep_their_grid(starts, length):
    onsets = np.repeat(starts, 3)
    pitches = np.tile([60, 64, 67], len(starts)) + np.repeat([0, 5, 7, 0][: len(starts)], 3)
    piece = Piece(make_notes(onsets, onsets + length, pitches))
    assert find_bars(piece).timeline is piece.timeline


@pytest.mark.parametrize("quarters", [1, 2, 3, 0.5, 0.37, 1.75, 9.2])
@pytest.mark.parametrize("drums", [False, True])
def test_late_music_keeps_the_tempo_map_and_gets_its_own_bar_lines(quarters, drums):
    timeline = Timeline((Tempo(0, 0.6), Tempo(20, 0.57), Tempo(41, 0.63)))
    piece = delayed(song([4] * 24, period=0.5, drums=drums, timeline=timeline).piece, quarters)
    found = find_bars(piece)
    assert found.source == "shifted" and found.timeline.tempos is timeline.tempos and found.confidence > 0.8
    bars = found.timeline.bars(piece.duration - 0.1)
    assert [bar.number for bar in bars] == list(range(25))
    assert [bar.start for bar in bars[1:]] == pytest.approx(quarters + 4 * np.arange(24))


def test_a_waltz_with_no_time_signature_is_barred_in_three():
    found = find_bars(song([3] * 24, period=0.5).piece)
    assert (found.source, found.timeline.metres) == ("shifted", (Metre(0, 3, 4),))


def test_a_vast_silence_leaves_the_grid_alone():
    piece = song([4] * 8, period=0.5).piece
    both = replace(piece, notes=np.concatenate([piece.notes, delayed(piece, 600_000).notes]))
    assert find_bars(both).timeline is piece.timeline


def test_either_source_can_be_forced():
    free, clicked = song([4] * 16, period=0.7, free=0).piece, song([4] * 16, period=0.5).piece
    forced = find_bars(free, beats="file")
    assert forced.timeline is free.timeline and forced.confidence < 0.3
    assert find_bars(clicked, beats="tracked").source == "tracked"
    assert find_bars(replace(free, timeline=Timeline(metrical=False)), beats="file").source == "none"


def test_hints_that_agree_with_the_file_keep_it_and_others_do_not():
    piece = song([4] * 16, period=0.5).piece
    assert find_bars(piece, metre=(4, 4), tempo=116).timeline is piece.timeline
    assert find_bars(piece, metre=(2, 4)).timeline.metres == (Metre(0, 2, 4),)
    assert find_bars(piece, tempo=60).timeline.to_quarters(10.0) == pytest.approx(10)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_too_few_notes_and_no_grid_give_no_bars(count):
    starts = np.arange(count) * 0.83
    notes = make_notes(starts, starts + 60, 60 + np.arange(count)) if count else no_notes()
    piece = Piece(notes, Timeline(metrical=False))
    found = find_bars(piece)
    assert (found.timeline, found.source, found.confidence) == (piece.timeline, "none", 0)


@pytest.mark.parametrize(
    "options",
    [
        {"beats": "steady"},
        {"tempo": 0},
        {"tempo": float("nan")},
        {"tempo": "90"},
        {"metre": (3, 5)},
        {"metre": "3/5"},
    ],
)
def test_impossible_options_are_named(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        symchord.analyze(Piece(no_notes()), **options)
