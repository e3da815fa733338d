import csv
import json

import pytest

from symchord.cli.main import main
from tests.support.labelled import write_cadence, write_labels


@pytest.fixture(autouse=True)
def corpus(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("one", "=two"):
        write_cadence(tmp_path / "set", name)
    write_labels(tmp_path / "rival" / "one.lab", [(0, 8, "C:7")])


def words(text):
    return [line.split() for line in text.splitlines()]


def test_evaluate_prints_a_table(capsys):
    assert main(["evaluate", "set", "rival", "--per-piece", "--histogram", "--measure", "root,full"]) == 0
    lines = words(capsys.readouterr().out)
    assert ["one", "50.0", "0.0"] in lines and ["=two", "0.0", "0.0", "missing"] in lines
    assert ["rival", "25.0", "0.0", "1"] in lines and ["50-55", "|", "#", "1"] in lines


def test_csv_is_safe_in_a_spreadsheet_and_problems_go_to_standard_error(capsys):
    assert main(["evaluate", "set", "rival", "--format", "csv"]) == 0
    out, err = capsys.readouterr()
    rows = list(csv.DictReader(out.splitlines()))
    assert [(row["piece"], row["root"]) for row in rows[:2]] == [("'=two", "0.0"), ("one", "50.0")]
    assert err == "symchord: rival: =two: there is no estimate\n"


def test_compare_writes_json_and_a_picture(tmp_path):
    systems = ["--method", "tps", "--method", "tps:path=paper", "--estimates", "theirs=rival"]
    assert main(["compare", "set", *systems, "--out", "scores.json", "--plot", "scores.png"]) == 0
    document = json.loads((tmp_path / "scores.json").read_text())
    assert list(document["totals"]) == ["tps", "tps:path=paper", "theirs"]
    gap = next(d for d in document["differences"] if (d["second"], d["measure"]) == ("theirs", "root"))
    assert (gap["mean"], gap["low"], gap["high"]) == (75, 50, 100)
    assert (tmp_path / "scores.png").read_bytes().startswith(b"\x89PNG")


def test_a_failed_piece_gives_status_1(tmp_path, capsys):
    (tmp_path / "set" / "one.mid").write_bytes(b"\0")
    assert main(["compare", "set", "--method", "tps", "--common"]) == 1
    assert "tps: 1 failed, left out:\n  one: " in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("evaluate set nowhere", 1, "nowhere: No such file"),
        ("evaluate set/one.key.lab rival", 1, "this is a key file"),
        ("evaluate set rival --measure rot", 2, "measure must be one of"),
        ("evaluate set rival --out scores.xls", 2, "name the format"),
        ("evaluate set rival --out set/one.lab --format csv", 1, "is an input"),
        ("evaluate set rival --plot a.gif", 2, "suffix must be"),
        ("compare set --estimates a=rival --estimates a=set", 2, "a name of its own"),
        ("compare set --melisma rival", 1, "no estimate of any piece"),
        ("compare set --set prefix=o", 2, "not a setting"),
    ],
)
def test_mistakes_get_one_line(capsys, command, status, message):
    assert main(command.split()) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
