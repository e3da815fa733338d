import shutil

import pytest

import symchord
from symchord import InputError, OptionError
from symchord.evaluation import compare, evaluate
from symchord.evaluation.systems import make_system, parse_method
from tests.support.labelled import write_cadence, write_labels


@pytest.fixture
def corpus(tmp_path):
    write_cadence(tmp_path / "set", "one")
    write_cadence(tmp_path / "set", "two", lead_in=2)
    return tmp_path / "set"


def test_a_method_scores_as_its_own_analyses_do(corpora):
    folder = corpora / "examples"
    result = compare(folder, methods=["tps:chords=triads"])
    analyses = {p.stem: symchord.analyze(p, method="tps", chords="triads") for p in folder.glob("*.mid")}
    assert result.by_piece("full") == evaluate(folder, analyses).by_piece("full")
    assert result.by_piece("full") != compare(folder, methods="tps").by_piece("full")


def test_methods_stand_beside_stored_output(corpus, tmp_path):
    write_labels(tmp_path / "rival" / "set" / "one.lab", [(0, 8, "C")])
    result = compare(corpus, estimates=[tmp_path / "rival" / "set"])
    assert result.systems == ("learned", "tps", "rival")
    assert [result.total(system=name) for name in ("tps", "rival")] == [100, 25]
    assert result.total("key", system="rival") is None
    assert result.difference("tps", "rival") == (75, 50, 100, 2)
    assert result.select(common=True).pieces == ("one",)
    assert result.select(systems=["tps"], common=True).pieces == ("one", "two")


def test_a_damaged_or_absent_piece_fails_alone_and_workers_agree(corpus):
    for name in ("bad", "lost"):
        shutil.copy(corpus / "one.lab", corpus / f"{name}.lab")
    (corpus / "bad.mid").write_bytes(b"\0\1\2")
    result = compare(corpus, methods={"mine": {"method": "tps"}})
    assert result.by_piece() == {"bad": 0, "lost": 0, "one": 100, "two": 100}
    assert [(p.piece, p.status) for p in result.problems] == [("bad", "failed"), ("lost", "failed")]
    assert compare(corpus, methods={"mine": {"method": "tps"}}, jobs=2) == result


def test_melismas_own_layout(tmp_path):
    notes = "".join(f"Note {on} {on + 1000} {p}\n" for on in (0, 1000, 2000) for p in (48, 64, 67))
    (tmp_path / "bit.notes").write_text(notes)
    (tmp_path / "bit.nc").write_text("Chord 0 2000 2\nChord 2000 3000 100\n" + notes)
    (tmp_path / "bit.k").write_text("Chord 0 1000 2\nChord 1000 3000 3\nTPCNote 0 1000 48 2\n")
    result = compare(tmp_path, methods="tps")
    assert result.measures == ("root", "rocher_root")
    assert {name: result.total(system=name) for name in result.systems} == {"tps": 100, "melisma": 50}


def test_written_chords_take_the_place_of_labels(corpus):
    marked = corpus / "marked"
    symchord.analyze(corpus / "one.mid", method="tps").save(marked / "one.mid")
    write_labels(marked / "one.lab", [(0, 8, "D")])
    assert compare(marked, methods="tps").total() == 0
    assert compare(marked, methods="tps", written=True).total() == 100
    assert compare(marked / "one.mid", methods="tps").total() == 0


def test_a_chart_is_arranged_and_scored_against_its_own_chords(tmp_path):
    (tmp_path / "tune.txt").write_text("| C | F | G | C |\n")
    result = compare(tmp_path, methods="tps")
    labels = symchord.arrange(tmp_path / "tune.txt", tmp_path / "tune.mid")
    by_hand = evaluate(labels, symchord.analyze(tmp_path / "tune.mid", method="tps"))
    assert result.total() == pytest.approx(by_hand.total(), abs=0.1)
    assert result.total() > 50 and "own arrangements" in result.warnings[0]


def test_both_paths_on_the_same_material_with_renderings_kept(corpus, tmp_path, monkeypatch):
    pytest.importorskip("midirenderer")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    result = compare(corpus, methods=["tps", "dbn"], pieces=["one"], beats="true")
    assert result.total(system="tps") == 100 and result.total(system="dbn") > 70
    assert any((tmp_path / "cache" / "symchord" / "renderings").iterdir())


def test_settings_reach_the_methods_they_are_meant_for():
    assert parse_method("dbn:variant=M,detune=-40.5,exclude-tracks=[1,2],soundfont=a,b.sf2") == {
        "method": "dbn",
        "variant": "M",
        "detune": -40.5,
        "exclude_tracks": [1, 2],
        "soundfont": "a,b.sf2",
    }
    shared = {"beats": "true", "model": "mine.npz", "pedal": False}
    assert make_system({"method": "tps"}, shared, "kept").options == {
        "method": "tps",
        "pedal": False,
        "beats": "true",
    }
    assert make_system({"method": "dbn", "beats": "tracked"}, shared, "kept").options == {
        "method": "dbn",
        "pedal": False,
        "beats": "tracked",
        "cache": "kept",
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["tsp"]}, "method must be one of"),
        ({"methods": ["tps:paper"]}, "expected METHOD:NAME=VALUE"),
        ({"methods": ["tps:pth=paper"]}, "no setting 'pth'"),
        ({"methods": ["tps"], "chroma": "notes"}, "chroma applies to none"),
        ({"methods": []}, "nothing to compare"),
        ({"method": "tps"}, "takes methods"),
        ({"jobs": -1}, "jobs must be"),
    ],
)
def test_a_wrong_option_stops_the_run(corpus, options, message):
    with pytest.raises(OptionError, match=message):
        compare(corpus, **options)


def test_a_model_that_cannot_be_read_stops_the_run(corpus):
    with pytest.raises(symchord.SymchordError, match="absent.npz"):
        compare(corpus, methods=f"learned:model={corpus / 'absent.npz'}")


def test_labels_without_music(tmp_path):
    write_labels(tmp_path / "a.lab", [(0, 1, "C")])
    with pytest.raises(InputError, match="no music beside the labels"):
        compare(tmp_path)
