import csv
import runpy
import subprocess
import sys

import mido
import mir_eval
import pytest

import symchord


def test_the_script_rebuilds_the_examples(corpora, tmp_path):
    runpy.run_path(str(corpora / "build.py"))["build"](tmp_path)
    built, kept, bundled = (
        {p.name: p.read_bytes() for p in folder.iterdir()}
        for folder in (tmp_path, corpora / "examples", symchord.example("chorale").parent)
    )
    assert len(built) == 12
    assert built == kept == bundled


def test_an_unknown_example_lists_the_known():
    with pytest.raises(symchord.OptionError, match="one of chorale, ballad, blues, waltz, not 'chorale.mid'"):
        symchord.example("chorale.mid")


def test_using_the_examples_writes_nothing_into_the_package(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = symchord.example("waltz")
    before = {file: file.stat().st_mtime_ns for file in path.parent.iterdir()}
    result = symchord.analyze(path)
    result.save("waltz.lab")
    assert symchord.evaluate(path.with_suffix(".lab"), result).total("root") > 90
    assert symchord.compare(path.parent, methods="learned").total("root") > 90
    assert {file: file.stat().st_mtime_ns for file in path.parent.iterdir()} == before


@pytest.mark.parametrize("name", ["chorale", "ballad", "blues", "waltz"])
def test_the_labels_fit_the_notes(name):
    path = symchord.example(name)
    assert not any(message.type == "marker" for message in mido.MidiFile(path))
    notes = symchord.load(path).notes
    times, labels = mir_eval.io.load_labeled_intervals(str(path.with_suffix(".lab")))
    assert mir_eval.io.load_labeled_intervals(str(path.with_suffix(".key.lab")))[0].max() == times.max()
    for (start, end), label in zip(times, labels, strict=True):
        root, bitmap, bass = mir_eval.chord.encode(label)
        own = notes[(notes["start"] < end - 0.01) & (notes["end"] > start + 0.01)]
        bitmap[7] = 0  # A perfect fifth may be left out.
        assert {(root + step) % 12 for step in bitmap.nonzero()[0]} <= set(own["pitch"] % 12)
        assert own[own["start"] < start + 0.01]["pitch"].min() % 12 == (root + bass) % 12


def test_no_listed_song_is_both_trained_and_scored_on(corpora):
    def song(row):
        if row["set"] == "pop" or row["piece"].startswith("pop-"):  # `band` plays the charts of `pop` again.
            return row["piece"][-3:]
        # Versions of one song, and variations on one theme.
        return row["piece"].rpartition("-")[0] if row["set"] in ("beatles", "tavern") else row["piece"]

    rows = list(csv.DictReader((corpora / "pieces.csv").read_text("utf-8").splitlines()))
    trained = {song(row) for row in rows if row["split"] == "train"}
    scored = {song(row) for row in rows if row["split"] != "train"}
    assert trained and scored and not trained & scored


def test_the_list_of_pieces_is_that_of_the_public_sets(corpora, shared):
    command = [sys.executable, corpora.parent / "benchmarks/pieces.py", shared / "corpora"]
    printed = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    assert printed.splitlines() == (corpora / "pieces.csv").read_text("utf-8").splitlines()
