"""Whose bars `analyze` uses, and how the options, the stored form and the commands deal with them."""

import csv
import json
from dataclasses import replace

import mir_eval
import numpy as np
import pytest

import symchord
from symchord.cli.main import main
from symchord.model.piece import Piece, WrittenChord, make_notes
from symchord.model.timeline import Timeline
from symchord.writers.midi import piece_to_mido
from tests.support.songs import rendered
from tests.support.takes import song

TAKE = song([3] * 16, free=1, lead=1.3, pickup=1, drums=True)
ON_THE_GRID = song([4] * 12, period=0.5)
# A waltz in the bars of a march: the notes alone would move the bar lines.
MISBARRED = (
    "X:1\nM:4/4\nL:1/4\nK:C\n" + "[C,CEG][EG][EG][F,,FAc]|[Ac][Ac][G,,DGB][GB]|[GB][A,,EAc][Ac][Ac]|" * 4
)


def stored(result):
    return rendered(result, "json")


def downbeat_f(result, take):
    return mir_eval.beat.f_measure(take.downbeats, result.downbeats)


@pytest.mark.parametrize("method", ["learned", "tps"])
def test_a_free_take_gets_its_own_bars(method):
    result = symchord.analyze(TAKE.piece, method=method, tempo=100, metre="3/4", resolution="bar")
    assert downbeat_f(result, TAKE) > 0.9
    assert (result.details["grid"], result.details["bars"], result.warnings) == ("ignored", "tracked", ())
    assert result.piece.timeline == Timeline() != result.timeline
    assert {span.beat for span in result.chords if span.bar > 0} == {1.0}


def test_a_sound_grid_is_kept():
    result = symchord.analyze(ON_THE_GRID.piece)
    assert result.timeline is ON_THE_GRID.piece.timeline
    assert (result.details["grid"], result.details["bars"]) == ("trusted", "file")
    assert symchord.analyze(ON_THE_GRID.piece, beats="tracked").details["bars"] == "tracked"


@pytest.mark.parametrize("beats", ["file", "true", True])
def test_the_files_bars_can_always_be_had_again(beats):
    result = symchord.analyze(TAKE.piece)
    for source in (result.piece, result, stored(result)):
        again = symchord.analyze(source, beats=beats)
        assert again.timeline == Timeline()
        assert (again.details["grid"], again.details["bars"]) == ("ignored", "file")
        assert "the notes do not bear out" in str(again)


def test_found_bars_are_stored_and_never_pass_for_the_files():
    result = symchord.analyze(TAKE.piece)
    assert symchord.load_analysis(stored(result)) == result
    assert symchord.analyze(stored(result), method="tps").details["bars"] == "tracked"


def test_a_score_keeps_its_bars_however_it_comes():
    piece = symchord.load(MISBARRED.encode())
    unspelt = make_notes(piece.notes["start"], piece.notes["end"], piece.notes["pitch"])
    assert symchord.analyze(Piece(unspelt, piece.timeline), metre="3/4").timeline != piece.timeline
    document = json.loads(stored(symchord.analyze(piece)))
    new = json.dumps(document).encode()
    del document["piece"]["notated"]
    for source in (piece, new, json.dumps(document).encode()):
        result = symchord.analyze(source, beats="tracked", metre="3/4", tempo=90)
        assert result.timeline == piece.timeline
        assert sum("not used" in warning for warning in result.warnings) == 3
        assert "Bars: as written" in str(result)


def test_a_stored_chart_keeps_its_bars():
    chart = symchord.analyze("| C | F | G7 | C |", metre="3/4")
    again = symchord.analyze(stored(chart), written=True, beats="tracked")
    assert again.timeline == chart.timeline
    assert "keeps its own bars" in again.warnings[-1]


def test_chord_markers_are_charted_on_the_beats_that_they_just_miss():
    lines = TAKE.downbeats + np.resize([-0.08, 0.08], len(TAKE.downbeats))
    names = np.resize(["C", "Am", "F", "G"], len(lines) - 1)
    marks = tuple(map(WrittenChord, lines, lines[1:], map(symchord.Chord.parse, names)))
    result = symchord.analyze(replace(TAKE.piece, written=marks), written=True, tempo=100, metre="3/4")
    spans = [span for span in result.chords if span.chord]
    assert [span.start for span in spans] == lines[:-1].tolist()
    assert [(span.bar, span.beat) for span in spans] == [(bar, 1.0) for bar in range(1, 16)]


def test_hints_settle_the_beat():
    slow = symchord.analyze(song([4] * 16, free=2).piece, tempo=50, metre="2/4")
    assert np.median(np.diff(slow.beats)) == pytest.approx(1.2, rel=0.1)
    assert "Metre: 2/4" in str(slow)
    assert not slow.warnings
    ignored = symchord.analyze(TAKE.piece, beats="file", tempo=50, metre="2/4").warnings
    assert [warning.split()[1] for warning in ignored] == ["metre", "tempo"]


@pytest.mark.parametrize("option", [{"beats": "mine"}, {"beats": False}, {"tempo": 0}, {"tempo": "fast"}])
def test_a_wrong_option_is_refused_for_any_source(option):
    with pytest.raises(symchord.OptionError, match=next(iter(option))):
        symchord.analyze("| C | G |", **option)


def test_a_collection_has_several_formats_and_says_whose_bars(tmp_path, capsys):
    (music := tmp_path / "music").mkdir()
    piece_to_mido(TAKE.piece).save(music / "free.mid")
    piece_to_mido(ON_THE_GRID.piece).save(music / "strict.mid")
    out, table = tmp_path / "out", tmp_path / "all.csv"
    command = ["analyze", str(music), "--out", str(out), "--table", str(table), "--resume"]

    def run(*options):
        assert main([*command, *options]) == 0
        with table.open() as file:
            return {row["bars"] for row in csv.DictReader(file)}, capsys.readouterr().err

    assert run("--format", "lab,beats")[0] == {"tracked", "file"}
    assert {path.name for path in out.glob("free.*")} == {"free.lab", "free.key.lab", "free.beats"}
    assert np.loadtxt(out / "strict.beats").T.tolist() == [
        ON_THE_GRID.beats.tolist(),
        ON_THE_GRID.places.tolist(),
    ]
    assert "2 up to date" in run("--format", "beats", "--format", "lab")[1]
    assert "2 analysed" in run("--format", "lab,beats", "--tempo", "110")[1]
    assert run("--format", "lab,beats", "--set", "beats=true")[0] == {"file"}
    assert main(["analyze", str(music / "free.mid"), "--format", "lab,beats"]) == 2
    assert "more than one format needs --out" in capsys.readouterr().err
