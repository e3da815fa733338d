from symchord.cli.main import main


def test_a_chart_on_the_command_line(tmp_path):
    assert main(["arrange", "| Dm7 G7 | Cmaj7 |", "-o", str(tmp_path / "a b.mid"), "--tempo", "60"]) == 0
    rows = [line.split() for line in (tmp_path / "a b.lab").read_text().splitlines()]
    assert [(float(end), label) for _, end, label in rows] == [(2, "D:min7"), (4, "G:7"), (8, "C:maj7")]
    assert {path.name for path in tmp_path.iterdir()} == {"a b.mid", "a b.lab", "a b.key.lab"}


def test_a_typo_is_named_in_one_line_and_nothing_is_written(tmp_path, capsys):
    assert main(["arrange", "| Dm7 Gx7 |", "-o", str(tmp_path / "out.mid")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "line 1: 'Gx7'" in line
    assert not list(tmp_path.iterdir())


def test_the_labels_cannot_take_the_place_of_the_midi(tmp_path, capsys):
    assert main(["arrange", "| C |", "-o", str(tmp_path / "out.lab")]) == 2
    assert "is no name for the MIDI file" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
