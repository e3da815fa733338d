"""How often the keys found from chord labels alone match a corpus's key labels.

python benchmarks/written_keys.py CORPUS...
"""

import argparse
import sys
from pathlib import Path

import numpy as np

from symchord.readers.labels import read_chord_labels, read_key_labels
from symchord.theory.key import key_index
from symchord.theory.local_keys import find_keys


def share_right(key_file: Path) -> float:
    """The share of a piece's time in which the local key is the labelled one."""
    chords = read_chord_labels(key_file.with_name(key_file.name.replace(".key.lab", ".lab")))
    keys = find_keys([span.chord for span in chords], [span.end - span.start for span in chords])
    labels = read_key_labels(key_file)
    right = sum(
        max(0.0, min(span.end, label.end) - max(span.start, label.start))
        for label in labels
        for span, key in zip(chords, keys, strict=True)
        if key_index(key) == key_index(label.key)
    )
    return right / sum(label.end - label.start for label in labels)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", metavar="corpus", nargs="+", type=Path)
    for folder in parser.parse_args().folders:
        shares = [share_right(file) for file in sorted(folder.glob("*.key.lab"))]
        if not shares:
            sys.exit(f"{folder}: no key labels")
        print(f"{folder}: {len(shares)} pieces, key {100 * np.mean(shares):.1f}")
