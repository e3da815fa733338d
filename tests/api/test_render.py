import pytest
import soundfile

import symchord
from symchord.cli.main import main
from tests.support.smf import progression

SONG = progression((48, 60, 64, 67), (53, 60, 65, 69), (43, 59, 62, 67), ticks=1920)


@pytest.fixture
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "song.mid").write_bytes(SONG)
    return tmp_path / "song.mid"


def rows(path):
    return [line.split() for line in path.read_text().splitlines()]


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3"])
def test_a_rendering_is_heard_as_its_labels_say(song, suffix):
    out = song.parent / "sound" / f"take{suffix}"
    recording = symchord.render(song, out, rate=22050)
    assert soundfile.info(out).channels == recording.samples.shape[1] == 2
    assert "not ground truth" in recording.warnings[-1]
    assert [label for _, _, label in rows(out.with_suffix(".lab"))] == ["C:maj", "F:maj", "G:maj"]
    beats = [(float(time), int(place)) for time, place in rows(out.with_suffix(".beats"))]
    assert beats == [(beat / 2, beat % 4 + 1) for beat in range(12)]
    assert symchord.evaluate(out.with_suffix(".lab"), symchord.analyze(out)).total("majmin") > 90


def test_labels_beside_the_source_are_carried_over_and_never_rewritten(song, capsys):
    own = b"\xef\xbb\xbf0,6,D:min\r\n"
    song.with_suffix(".lab").write_bytes(own)
    assert main(["render", "song.mid", "-o", "song.wav"]) == 0
    assert song.with_suffix(".lab").read_bytes() == own
    assert main(["render", "song.mid", "-o", "other.wav", "--mono", "--noise", "20", "--detune", "-10"]) == 0
    assert rows(song.with_name("other.lab")) == [["0.000000", "6.000000", "D:min"]]
    assert soundfile.info("other.wav").channels == 1
    assert "the chords of song.lab" in capsys.readouterr().err


def test_a_chart_is_arranged_and_keeps_its_written_chords(tmp_path):
    (tmp_path / "tune.txt").write_text("| Dm7 G7 | Cmaj7 |")
    (tmp_path / "tune.lab").write_text("0 99 D:min7\n")
    with pytest.warns(UserWarning, match="tune.lab.bak"):
        recording = symchord.render(tmp_path / "tune.txt", tmp_path / "tune.wav")
    assert (tmp_path / "tune.lab.bak").read_text() == "0 99 D:min7\n"
    heard = symchord.analyze(recording).explain
    assert [heard(time).span.chord.root for time in (0.5, 1.5, 3)] == ["D", "G", "C"]
    assert not recording.warnings
    assert [label for _, _, label in rows(tmp_path / "tune.lab")] == ["D:min7", "G:7", "C:maj7"]


def test_nothing_is_written_over_an_input(song):
    song.with_suffix(".key.lab").write_text("0 6 E:major\n")
    song.with_name("link.wav").symlink_to(song)
    before = {path: path.read_bytes() for path in song.parent.iterdir()}
    for out in ("link.wav", "song.key.wav"):
        with pytest.raises(symchord.OutputError, match="not overwritten"):
            symchord.render(song, out)
    assert {path: path.read_bytes() for path in song.parent.iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["-o", "out.txt"], 2, "must end in"),
        (["-o", "out.wav", "--soundfont", "none.sf2"], 1, "none.sf2"),
        (["-o", "out.wav", "--detune", "5000"], 2, "cents"),
        (["-o", "out.mp3", "--rate", "12345"], 1, "cannot write MP3"),
    ],
)
def test_the_command_fails_in_one_line_and_leaves_nothing(song, capsys, arguments, status, cause):
    assert main(["render", "song.mid", *arguments]) == status
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
    assert list(song.parent.iterdir()) == [song]
