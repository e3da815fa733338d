import io
import os
import shlex
import sys
from pathlib import Path

import mido
import pytest

import symchord
from symchord.writers import FORMATS
from tests.support.collection import contents, first_chord, run, run_process, write_song


@pytest.fixture(autouse=True)
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_song("song.mid", 2)


def test_the_default_is_the_chart(capsys):
    assert run(capsys, "analyze", "song.mid") == (0, str(symchord.analyze("song.mid")), [])


def test_options_reach_the_analysis(capsys):
    out = run(capsys, "analyze", "--method", "tps", "song.mid", "--key", "B minor", "--format", "json")[1]
    result = symchord.load_analysis(out.encode())
    assert (result.method, str(result.key)) == ("tps", "B minor")


def test_out_writes_chords_and_keys(capsys):
    assert run(capsys, "analyze", "song.mid", "--format", "lab", "--out", "new/folder") == (0, "", [])
    assert sorted(os.listdir("new/folder")) == ["song.key.lab", "song.lab"]
    assert Path("new/folder/song.lab").read_text().split()[2::3] == ["D:maj", "G:maj", "A:maj", "D:maj"]


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_is_chosen_by_its_suffix(capsysbinary, format):
    output = Path("result" + FORMATS[format].suffix)
    assert run(capsysbinary, "analyze", "song.mid", "-o", output) == (0, b"", [])
    status, printed, _ = run(capsysbinary, "analyze", "song.mid", "--format", format)
    assert status == 0
    assert printed == output.read_bytes() != b""


def test_a_stored_analysis_is_rewritten(capsys):
    run(capsys, "analyze", "song.mid", "-o", "song.json")
    stored, fresh = (run(capsys, "analyze", name, "--format", "csv") for name in ("song.json", "song.mid"))
    assert stored == fresh
    assert [row.split(",")[7] for row in stored[1].splitlines()] == ["symbol", "D", "G", "A", "D"]


def test_explain(capsys):
    status, out, _ = run(capsys, "analyze", "song.mid", "--explain", "2.5")
    assert status == 0
    assert "2.5 s: G" in out and "chord tones: G3 D4 G4 B4" in out


def test_standard_input_may_be_a_pipe(song):
    done = run_process("analyze", "-", "--format", "midi", input=song.read_bytes())
    markers = [event.text for event in mido.MidiFile(file=io.BytesIO(done.stdout)) if event.type == "marker"]
    assert markers == ["D", "G", "A", "D"]


def test_a_chart_on_standard_input(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("| Dm7 G7 | Cmaj7 |\n"))
    assert run(capsys, "analyze", "-", "--format", "lab", "--out", "out")[0] == 0
    assert first_chord("out/stdin.lab") == "D:min7"


def test_binary_is_kept_from_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    status, out, [line] = run(capsys, "analyze", "song.mid", "--format", "midi")
    assert (status, out) == (2, "")
    assert "terminal" in line


def test_the_input_is_never_overwritten(capsys, song):
    before = song.read_bytes()
    os.symlink("song.mid", "link.mid")
    for output in ("song.mid", "link.mid"):
        status, _, [line] = run(capsys, "analyze", "song.mid", "-o", output)
        assert status == 1 and "is an input" in line
    status, _, [line, _] = run(capsys, "analyze", "song.mid", "--format", "midi", "--out", ".")
    assert status == 0 and "song.mid.mid" in line and os.path.exists("song.mid.mid")
    assert song.read_bytes() == before


@pytest.mark.parametrize("name", ["a b", "茉莉花", "-dash", "a|b", "100%", os.fsdecode(b"caf\xe9")])
def test_any_file_name_works(capsys, name):
    try:
        write_song(f"in/{name}.mid", 7)
    except OSError:
        pytest.skip("this file system refuses the name")
    assert run(capsys, "analyze", "in", "--format", "lab", "--out", "out", "--table", "all.parquet")[0] == 0
    assert first_chord(f"out/{name}.lab") == "G:maj"
    os.chdir("in")
    status, out, _ = run(capsys, "analyze", "--", f"{name}.mid")
    assert status == 0 and "Key: G major" in out
    status, _, [line] = run(capsys, "analyze", "--", f"{name}-missing.mid")
    assert status == 1 and "-missing.mid" in line


def test_warnings_go_to_standard_error(capsys, song):
    Path("cut.mid").write_bytes(song.read_bytes()[:-12])
    status, out, err = run(capsys, "analyze", "cut.mid", "--format", "lab")
    assert (status, out.split()[2::3]) == (0, ["D:maj", "G:maj", "A:maj", "D:maj"])
    assert "a track is cut off" in err[0]
    assert all(line.startswith("symchord: cut.mid: warning: ") for line in err)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("song.mid --format doc", "invalid choice: 'doc'"),
        ("song.mid --method guess", "method must be one of"),
        ("song.mid --key H", "'H' is not a key"),
        ("song.mid --set nonsense=1", "no setting 'nonsense'"),
        ("song.mid --set nonsense", "expected NAME=VALUE"),
        ("song.mid --set source=x", "source is not a setting"),
        ("song.mid --drum-channels 17", "from 1 to 16"),
        ("song.mid --tracks ,", "the list is empty"),
        ("song.mid --jobs -1", "0 for one on each core"),
        ("song.mid --resume", "--resume needs --out"),
        ("song.mid --explain 99", "99.0 s is outside the analysis"),
        ("song.mid --explain nan", "nan s is outside the analysis"),
        ("song.mid --explain 1 --format lab", "takes no --format"),
        ("song.mid -o result.doc", "name a format"),
        ("song.mid -o .", "-o takes a file"),
        ("song.mid --out song.mid", "--out takes a folder"),
        ("song.mid --out ''", "the name is empty"),
        ("song.mid --table all.xlsx", "must end in .csv or .parquet"),
        ("song.mid - --out out", "cannot be part of a collection"),
        (". -o all.csv", "-o takes the result of one file"),
        (". --format lab", "needs --out DIR"),
        (". --format lab --table all.csv", "a table's format follows its suffix"),
        (". --out out --method guess", "method must be one of"),
        (". --out out --set nonsense=1 --jobs 2", "no setting 'nonsense'"),
    ],
)
def test_wrong_usage_is_one_line_and_writes_nothing(capsys, line, cause):
    status, out, [said] = run(capsys, "analyze", *shlex.split(line))
    assert (status, out) == (2, "") and cause in said
    assert list(contents(".")) == os.listdir() == ["song.mid"]
