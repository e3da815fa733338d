"""Files as earlier releases wrote them open whole. Those in `stored/` are never regenerated."""

import json
import os
import shutil
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

import symchord
from symchord import Section, Syllable
from symchord.cli.main import main
from symchord.symbolic.learned.model import load_model

STORED = Path(__file__).parent / "stored"


def test_a_stored_analysis_of_format_1_opens_whole(tmp_path):
    result = symchord.load_analysis(STORED / "analysis-1.json")
    assert (result.method, str(result.key), result.details["grid"]) == ("learned", "Eb major", "trusted")
    assert result.piece.notes.tolist() == symchord.load(STORED / "ballad.mid").notes.tolist()
    result.save(tmp_path / "again.json")
    stored, again = (
        json.loads(path.read_text("utf-8")) for path in (STORED / "analysis-1.json", tmp_path / "again.json")
    )
    assert again["chords"] == stored["chords"]
    assert symchord.load_analysis(tmp_path / "again.json") == result


def test_a_stored_model_of_format_1_gives_the_stored_analysis():
    stored = symchord.load_analysis(STORED / "analysis-1.json").chords
    fresh = symchord.analyze(STORED / "ballad.mid", model=STORED / "model-1.npz").chords
    assert [(s.bar, s.beat, s.chord, s.key) for s in fresh] == [
        (s.bar, s.beat, s.chord, s.key) for s in stored
    ]
    assert [s.confidence for s in fresh] == pytest.approx([s.confidence for s in stored], abs=0.002)


def holds(later, earlier):
    """Whether a JSON value has all that an earlier one had. It may have gained members."""
    if isinstance(earlier, dict):
        return all(name in later and holds(later[name], member) for name, member in earlier.items())
    if isinstance(earlier, list):
        return len(later) == len(earlier) and all(map(holds, later, earlier))
    return later == earlier


def test_a_stored_analysis_with_form_lyrics_and_a_capo_opens_whole(tmp_path):
    """No one source has every optional member, so this chart was given notes, words and a fermata."""
    path = STORED / "analysis-1-form.json"
    result = symchord.load_analysis(path)
    assert [span.chord.symbol for span in result.chords] == ["N.C.", "C", "G7", "C", "C/F#", "F", "C", "C/F#"]
    assert result.sections == (Section(2, 10, "Verse 1"), Section(10, 12, "Chorus"), Section(12, 16, "Verse"))
    assert result.lyrics == (
        Syllable(2, "A", continues=True, new_line=True),
        Syllable(3, "way"),
        Syllable(2, "Café", new_line=True, verse=2),
    )
    notes = result.piece.notes[["start", "release", "end", "pitch", "spelling"]]
    assert notes.tolist() == [(2, 2.5, 3, 64, 4), (3, 4, 4, 67, 1), (4, 6, 6, 71, 5)]
    assert result.piece.drums[["start", "pitch", "channel"]].tolist() == [(0, 37, 9), (1, 37, 9)]
    assert result.transposed(capo=0).key == symchord.Key("D")
    chart = str(result.displayed(fold=True))
    assert [
        sign for sign in ("Count-in", "|:", ":|", "2.", "Segno", "D.S.", "Fine") if sign not in chart
    ] == []

    result.save(tmp_path / "again.json")
    stored, again = (json.loads(file.read_text("utf-8")) for file in (path, tmp_path / "again.json"))
    del stored["piece"]["notes"], stored["piece"]["drums"]  # Another zlib may pack them otherwise.
    assert holds(again, stored)


def test_a_stored_model_of_format_2_loads_whole():
    """It is eight channels wide, has every kind of block, and was fitted to the four example pieces."""
    path = STORED / "model-2.npz"
    model = load_model(path)
    with zipfile.ZipFile(path) as archive, np.load(path) as arrays:
        header = json.loads(archive.read("header.json"))
        stored = {name: arrays[name] for name in arrays.files if name != "header.json"}
    assert header["version"] == 2 and holds(asdict(model.decoding), header["decoding"])
    assert {name.partition(".")[0] for name in stored} == {"chords", "keys"}
    for name, weights in stored.items():
        role, _, layer = name.partition(".")
        loaded = model.networks[role].weights[layer]
        # Features that were added since have rows of their own, with no weight.
        assert np.array_equal(loaded[: len(weights)], weights) and not loaded[len(weights) :].any()


def test_a_stored_model_of_format_2_gives_the_same_answers():
    result = symchord.analyze(STORED / "ballad.mid", model=STORED / "model-2.npz")
    assert " ".join(f"{span.bar}:{span.chord}" for span in result.chords) == (
        "1:Eb 2:Bb/D 3:Cm 4:Ab 5:Eb/G 6:Fm7 7:Bbsus4 7:Bb7 8:Eb "
        "9:Ab 10:G7 11:Cm 12:F7/A 13:Eb/Bb 14:Bb7 15:Ab 15:Abm 16:Eb"
    )
    assert [str(span.key) for span in result.keys] == ["Eb major"]
    confidences = [span.confidence for span in result.chords[:8]]
    assert confidences == pytest.approx([0.982, 0.945, 0.980, 0.997, 0.929, 0.982, 0.915, 0.924], abs=0.01)
    found = result.probabilities([1, 9, 20, 36])
    assert found.chords.max(axis=1) == pytest.approx([0.980, 1.0, 0.672, 1.0], abs=0.02)
    # Without the key network, the first and third would be 0.80 and 0.57.
    in_e_flat = found.keys[:, found.key_labels.index("Eb:major")]
    assert in_e_flat == pytest.approx([0.978, 0.997, 0.919, 0.994], abs=0.02)


def test_a_stored_journal_of_format_1_still_tells_results_from_music(tmp_path):
    """It is from `symchord analyze . --format midi --out .` in a folder that held `song.mid`."""
    shutil.copy(STORED / "ballad.mid", tmp_path / "song.mid")
    earlier = tmp_path / "song.mid.mid"
    earlier.write_bytes(bytes(2007))
    os.utime(earlier, ns=(0, 1797833565293518759))
    if earlier.stat().st_mtime_ns != 1797833565293518759:
        pytest.skip("this disk does not keep times to the nanosecond")
    assert len(list(symchord.analyze_many(tmp_path))) == 2

    shutil.copy(STORED / "journal-1.txt", tmp_path / ".symchord-journal")
    assert main(["analyze", str(tmp_path), "--format", "midi", "--out", str(tmp_path), "--resume"]) == 0
    assert sorted(os.listdir(tmp_path)) == [".symchord-journal", "song.mid", "song.mid.mid"]
