"""Speed and memory of method `learned`, beside chorder 0.1.4 (pip install chorder==0.1.4).

python benchmarks/speed.py FOLDER...
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import miditoolkit
import mido
from chorder import Dechorder

import symchord

MEASURE_MEMORY = """
import symchord, sys, time
start = time.perf_counter()
notes = symchord.analyze(sys.argv[1], method=sys.argv[2]).piece.notes
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(f"{len(notes):,} notes, {sys.argv[2]}: {time.perf_counter() - start:.1f} s, {int(peak) >> 10} MiB")
"""


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def chorder(path):
    return Dechorder.dechord(miditoolkit.MidiFile(str(path)))


def side_by_side(folder, step):
    paths = sorted(folder.glob("*.mid"))[::step]
    chorder(paths[0]), symchord.analyze(paths[0]), symchord.analyze(paths[0], method="tps")
    rows = [
        (seconds(chorder, p), seconds(symchord.analyze, p), seconds(symchord.analyze, p, method="tps"))
        for p in paths
    ]
    theirs, ours, rules = (1000 * statistics.mean(column) for column in zip(*rows, strict=True))
    print(
        f"{folder}, {len(paths)} files: chorder {theirs:.0f} ms,",
        f"learned {ours:.1f} ms ({theirs / ours:.1f} times as fast), tps {rules:.1f} ms",
    )


def whole_command(path):
    def median(*command):
        return statistics.median(
            seconds(subprocess.run, [sys.executable, *command], capture_output=True, check=True)
            for _ in range(9)
        )

    ours, theirs = median("-m", "symchord", "analyze", path), median("-c", "import pretty_midi")
    print(f"the whole command: {ours:.2f} s; importing pretty_midi: {theirs:.2f} s")


def repeated(path, times, out):
    midi = mido.MidiFile(path)
    once = [message for message in mido.merge_tracks(midi.tracks) if message.type != "end_of_track"]
    mido.MidiFile(type=0, ticks_per_beat=midi.ticks_per_beat, tracks=[mido.MidiTrack(once * times)]).save(out)
    return out


def scaling(path):
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 10, 100):
            longer = repeated(path, times, Path(folder, "long.mid"))
            best = min(seconds(symchord.analyze, longer) for _ in range(5))
            print(f"{times} times as long: {1000 * best:.0f} ms")
        huge = repeated(path, 500_000 // len(symchord.load(path).notes) + 1, Path(folder, "huge.mid"))
        for method in ("learned", "tps"):
            subprocess.run([sys.executable, "-c", MEASURE_MEMORY, huge, method], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take only every Nth file")
    args = parser.parse_args()
    for folder in args.folders:
        side_by_side(folder, args.every)
    song = min(args.folders[0].glob("*.mid"))
    whole_command(song)
    scaling(song)
