"""What each output format costs: the whole command beside CSV's, and how a sheet and a plot grow.

python benchmarks/outputs.py SONG.mid

Times are processor times, each the least of a few runs. Commands find their modules compiled, as pip
leaves them, unless `--as-installed` is given: some installers do not, and compiling matplotlib takes
longer than drawing.
"""

import argparse
import io
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lengthening import repeated
from tables import table

import symchord
from symchord.writers import FORMATS

LENGTHS = (1, 10, 100)


def command_seconds(song, out, environment):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        [sys.executable, "-m", "symchord", "analyze", song, "-o", out], env=environment, check=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def whole_commands(song, formats, runs, folder, as_installed):
    compiling = {"PYTHONPYCACHEPREFIX": str(folder / "compiled"), "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | ({} if as_installed else compiling)
    outs = {format: folder / f"out{FORMATS[format].suffix}" for format in formats}
    # The formats take turns, so that a slow spell falls on them all. The first round compiles.
    _, *rounds = (
        {format: command_seconds(song, out, environment) for format, out in outs.items()}
        for _ in range(runs + 1)
    )
    least = {format: min(own[format] for own in rounds) for format in formats}
    rows = [[f"`{format}`", f"{own:.2f}", f"{own / least['csv']:.2f}"] for format, own in least.items()]
    table(["Format", "The whole command (s)", "Times CSV's"], rows)


def saving_seconds(song, format):
    """A fresh analysis each time, for it keeps the sections and numerals that a writer asks for."""
    result = symchord.analyze(song)
    start = time.process_time()
    result.save(io.BytesIO(), format)
    return time.process_time() - start


def growth(song, lengths, runs, folder):
    rows = []
    for format in ("musicxml", "png"):
        saving_seconds(song, format)  # Imports.
    for times in lengths:
        longer = repeated(song, times, folder / "long.mid")
        count = runs if times < LENGTHS[-1] else 1
        sheet, plot = (min(saving_seconds(longer, own) for _ in range(count)) for own in ("musicxml", "png"))
        rows.append([times, f"{len(symchord.analyze(longer).downbeats):,}", f"{sheet:.3f}", f"{plot:.2f}"])
    table(["Times as long", "Bars", "`musicxml` (s)", "`png` (s)"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("song", type=Path)
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=FORMATS)
    parser.add_argument("--lengths", nargs="+", type=int, default=LENGTHS)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--as-installed", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        formats = list(dict.fromkeys(["csv", *args.formats]))
        whole_commands(args.song, formats, args.runs, Path(name), args.as_installed)
        growth(args.song, args.lengths, args.runs, Path(name))
