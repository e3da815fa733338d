import ast
import base64
import io
import os
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from matplotlib import get_cachedir
from matplotlib.image import imread
from nbclient import NotebookClient

import symchord

ROOT = Path(__file__).parent.parent
# What each must show: pictures, lead sheets, trees or scores, and sound players.
SHOWN = {
    "1-first-analysis": (5, 1, 0, 0),
    "2-bach-with-music21": (2, 1, 1, 0),
    "3-chart-to-analysis": (2, 1, 1, 0),
    "4-comparing-with-melisma": (2, 0, 0, 0),
    "5-midi-against-audio": (4, 1, 0, 1),
}
each_notebook = pytest.mark.parametrize("name", SHOWN)


def read(name):
    return nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)


def cells(notebook, kind):
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def execute(notebook, folder, **variables):
    # With no kernel folders, python3 is this interpreter, whatever kernels the user has installed.
    specs = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs, ip="127.0.0.1")
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    environment.pop("MPLBACKEND", None)
    client = NotebookClient(notebook, km=manager, timeout=600, startup_timeout=300)
    client.execute(cwd=str(folder), env=environment, cleanup_kc=True)


@each_notebook
def test_it_runs_shows_its_figures_and_leaves_nothing_behind(name, tmp_path):
    # A copy stands for the checkout, so that other work in the real one cannot disturb the test.
    checkout, scratch, cache = tmp_path / "checkout", tmp_path / "scratch", tmp_path / "cache"
    for folder in ("corpora", "notebooks"):
        shutil.copytree(ROOT / folder, checkout / folder)
    scratch.mkdir()
    before, notebook = contents(checkout), read(name)

    execute(
        notebook,
        checkout / "notebooks",
        TMPDIR=scratch,
        XDG_CACHE_HOME=cache,
        IPYTHONDIR=tmp_path / "ipython",
        MPLCONFIGDIR=get_cachedir(),  # Saves building the list of fonts again.
    )

    code = cells(notebook, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    shown = [output.data for output in outputs if "data" in output]
    assert not [data for data in shown if set(data) == {"text/plain"}], "a result has no display of its own"
    pictures = [
        imread(io.BytesIO(base64.b64decode(data["image/png"]))) for data in shown if "image/png" in data
    ]
    assert all(picture[..., :3].std() > 0.02 for picture in pictures), "a picture is blank"
    pages = [data.get("text/html", "") for data in shown]
    assert SHOWN[name] == (
        len(pictures),
        sum("symchord-cell" in page for page in pages),
        sum("image/svg+xml" in data for data in shown),
        sum("<audio" in page for page in pages),
    )
    assert contents(checkout) == before
    assert not (cache / "symchord").exists()
    assert not [path for path in scratch.rglob("*") if path.is_file()]


def test_the_chart_is_found_from_the_project_root_too(monkeypatch):
    monkeypatch.chdir(ROOT)
    variables = {}
    exec(cells(read("3-chart-to-analysis"), "code")[0].source, variables)
    assert variables["CORPORA"].samefile(ROOT / "corpora")


@each_notebook
def test_it_is_stored_without_outputs(name):
    notebook = read(name)
    nbformat.validate(notebook)
    assert not [cell.source for cell in cells(notebook, "code") if cell.outputs or cell.execution_count]


@each_notebook
def test_it_uses_only_public_names(name):
    code = "\n".join(cell.source for cell in cells(read(name), "code"))
    used = set(re.findall(r"\bsymchord\.(\w+)", code))
    assert used and used <= set(symchord.__all__)
    assert "from symchord" not in code
    attributes = [node.attr for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Attribute)]
    assert not [attribute for attribute in attributes if attribute.startswith("_")]


def test_every_notebook_is_tested_and_listed():
    assert sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb")) == list(SHOWN)
    readme = (ROOT / "notebooks" / "README.md").read_text("utf-8")
    assert re.findall(r"\]\(([\w-]+)\.ipynb\)", readme) == list(SHOWN)
