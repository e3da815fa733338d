"""The examples that users copied from the first release's README and manual still work."""

import re
import shutil
from pathlib import Path

import pytest

from tests.support.manual import run_examples

_, *PARTS = re.split(
    r"(?m)^## (\S+\.md)$", (Path(__file__).parent / "stored/first-manual.txt").read_text("utf-8")
)
PAGES = dict(zip(PARTS[::2], PARTS[1::2], strict=True))


def test_every_page_is_found():
    assert len(PAGES) == 16


@pytest.mark.parametrize("name", PAGES)
def test_the_examples_run(name, corpora, tmp_path, monkeypatch, capsys):
    shutil.copytree(corpora, tmp_path / "corpora")
    outputs = run_examples(PAGES[name], name, tmp_path, monkeypatch, capsys)
    assert any(printed for _, printed in outputs)
