import json
from xml.etree import ElementTree

import symchord
from symchord.cli.main import main

CHART = "| C A7 | Dm7 G7 | C |"


def test_chart_text_gives_the_same_text_as_the_writer(capsys, tmp_path):
    assert main(["tree", CHART]) == 0
    symchord.analyze(CHART).save(tmp_path / "a.tree.txt")
    printed = capsys.readouterr().out
    assert "V/ii ─ A7" in printed
    assert printed == (tmp_path / "a.tree.txt").read_text(encoding="utf-8")


def test_analysis_options_apply(capsys):
    assert main(["tree", CHART, "--key", "F", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["root"]["children"][0]["label"] == "F major"


def test_the_suffix_chooses_the_format(tmp_path):
    assert main(["tree", CHART, "-o", str(tmp_path / "a.SVG")]) == 0
    texts = {text.text for text in ElementTree.parse(tmp_path / "a.SVG").iterfind(".//{*}text")}
    assert {"C", "A7", "Dm7", "G7", "V/ii", "Dom"} <= texts


def test_an_unknown_suffix_is_wrong_usage(capsys, tmp_path):
    assert main(["tree", CHART, "-o", str(tmp_path / "a.png")]) == 2
    assert "--format" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_input_is_not_overwritten(capsys, tmp_path):
    path = tmp_path / "chart.txt"
    path.write_text(CHART)
    assert main(["tree", str(path), "-o", str(path)]) == 1
    assert "not overwritten" in capsys.readouterr().err
    assert path.read_text() == CHART
