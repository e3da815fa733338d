"""Rocher's Table 2, and each other setting of method `tps`, as Markdown.

python benchmarks/tps.py CORPORA
"""

import argparse
from pathlib import Path

from tables import table

import symchord
from symchord.symbolic.rules import CHORD_SETS

SETTINGS = {
    "defaults": {},
    "`path=paper`": {"path": "paper"},
    "`minor=descending`": {"minor": "descending"},
    "`tolerance=0`": {"tolerance": 0},
    "all three: the paper's": {"path": "paper", "minor": "descending", "tolerance": 0},
}


def scored(folder, **options):
    results = {
        path.stem: symchord.analyze(path, method="tps", **options) for path in sorted(folder.glob("*.mid"))
    }
    return symchord.evaluate(folder, results)


def means(result):
    return " / ".join(f"{result.total('root', mean=mean):.1f}" for mean in ("time", "song"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", type=Path)
    corpora, paper = parser.parse_args().corpora, SETTINGS["all three: the paper's"]
    versions = {"with melody": {}, "without": {"exclude_tracks": "melody"}}
    print("Roots on biab/dev with the paper's settings, time mean / song mean\n")
    rows = [
        [name, *(means(scored(corpora / "biab/dev", chords=size, **paper, **options)) for size in CHORD_SETS)]
        for name, options in versions.items()
    ]
    table(["", *CHORD_SETS], rows)
    sets = ["biab", "pop", "band", "classical"]
    print("Roots, song mean\n")
    rows = [
        [name, *(f"{scored(corpora / each / 'dev', **options).total('root'):.1f}" for each in sets)]
        for name, options in SETTINGS.items()
    ]
    table(["", *sets], rows)
