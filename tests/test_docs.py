import re
import shutil
from pathlib import Path

import mido
import pytest

import symchord
from tests.support.manual import BLOCK, run_examples

ROOT = Path(__file__).parent.parent
PAGES = sorted([ROOT / "README.md", *ROOT.glob("*/README.md"), *ROOT.glob("docs/**/*.md")])
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]


def name(page):
    return page.relative_to(ROOT).as_posix()


def save_without_grid(source, path):
    """As a sequencer records playing with no click: after a pause, and against its default tempo."""
    track, ticks = mido.MidiTrack(), 1250.0
    for message in mido.MidiFile(source):
        ticks += 960 * message.time
        if not message.is_meta:
            track.append(message.copy(time=round(ticks)))
            ticks -= round(ticks)
    mido.MidiFile(tracks=[track]).save(path)


def provide_files(folder):
    """What the examples take a reader to have."""
    shutil.copytree(ROOT / "corpora", folder / "corpora")
    shutil.copytree(symchord.example("ballad").parent, folder / "corpus")
    shutil.copy(symchord.example("ballad"), folder / "song.mid")
    shutil.copy(symchord.example("chorale"), folder)
    save_without_grid(folder / "song.mid", folder / "take.mid")


def lines(output):
    """Costs and scores move a little with the model and the processor, so they are not compared."""
    return [re.sub(r"\d+\.\d+|\d+%", "#", line).split() for line in output.splitlines() if line.strip()]


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    provide_files(tmp_path)
    for shown, printed in run_examples(page.read_text("utf-8"), name(page), tmp_path, monkeypatch, capsys):
        assert [line for line in lines(shown) if line not in lines(printed)] == [], printed


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
