"""Memory over a large collection, and two jobs against one.

    python benchmarks/collection.py CORPUS [--files 10000] [--repeats 3]

Each figure is of a whole `symchord analyze FOLDER --format lab --out DIR` command, start-up included.
Run it on a quiet machine with at least two cores. It needs psutil, which the `dev` extra brings.
"""

import argparse
import contextlib
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mido
import psutil
from tables import table

from symchord.batch import find_music

TRIADS = ((0, 4, 7), (2, 5, 9), (4, 7, 11), (5, 9, 12), (7, 11, 14), (9, 12, 16))
FILES_IN_A_FOLDER = 500


def generate(folder: Path, count: int) -> None:
    """Sixteen bars of random triads in each file."""
    generator = random.Random(0)
    for number in range(count):
        tonic, track = generator.randrange(48, 60), mido.MidiTrack()
        for triad in generator.choices(TRIADS, k=16):
            track += [mido.Message("note_on", note=tonic + step) for step in triad]
            track += [mido.Message("note_off", note=tonic + s, time=1920 * (s == triad[0])) for s in triad]
        path = folder / f"{number // FILES_IN_A_FOLDER:03}" / f"{number:05}.mid"
        path.parent.mkdir(parents=True, exist_ok=True)
        mido.MidiFile(tracks=[track]).save(path)


def start(folder: Path, out: str, *options: str) -> psutil.Popen:
    words = [sys.executable, "-m", "symchord", "analyze", str(folder), "--format", "lab", "--out", out]
    return psutil.Popen([*words, *options], stderr=subprocess.DEVNULL)


def finish(process: psutil.Popen) -> None:
    if process.wait() != 0:
        sys.exit(f"this failed: {' '.join(process.args)}")


def peak_memory(folder: Path, jobs: int) -> float:
    """MiB resident in the command and its workers together, sampled every 20 ms, with a table too."""
    peak = 0
    with tempfile.TemporaryDirectory() as out:
        process = start(folder, out, "--jobs", str(jobs), "--table", f"{out}/all.csv")
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(part.memory_info().rss for part in [process, *process.children()]))
            time.sleep(0.02)
        finish(process)
    return peak / 2**20


def seconds(folder: Path, jobs: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        finish(start(folder, out, "--jobs", str(jobs)))
        return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help="a folder of music, for the timing")
    parser.add_argument("--files", type=int, default=10_000, help="files to generate, for the memory")
    parser.add_argument("--repeats", type=int, default=3, help="timings of which to take the best")
    args = parser.parse_args()

    rows = []
    for count in (max(args.files // 10, 1), args.files):
        with tempfile.TemporaryDirectory() as folder:
            generate(Path(folder), count)
            one, two = (peak_memory(Path(folder), jobs) for jobs in (1, 2))
        rows.append([f"{count:,}", f"{one:.0f}", f"{two:.0f}"])
    table(["Generated files", "Peak memory, one job (MiB)", "Two jobs, all processes (MiB)"], rows)

    timings = [(seconds(args.corpus, 1), seconds(args.corpus, 2)) for _ in range(args.repeats)]
    one, two = map(min, zip(*timings, strict=True))
    row = [f"{len(find_music(args.corpus)):,}", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"]
    table(["Files", "One job (s)", "Two jobs (s)", "Speed-up"], [row])


if __name__ == "__main__":
    main()
