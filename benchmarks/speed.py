"""Speed and memory of method `learned`, beside chorder 0.1.4 (pip install chorder==0.1.4).

python benchmarks/speed.py FOLDER...
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import miditoolkit
from chorder import Dechorder
from lengthening import repeated
from tables import table

import symchord

MEASURE_MEMORY = """
import symchord, sys, time
start = time.perf_counter()
notes = symchord.analyze(sys.argv[1], method=sys.argv[2]).piece.notes
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(f"{len(notes):,} notes, {sys.argv[2]}: {time.perf_counter() - start:.1f} s, {int(peak) >> 10} MiB")
"""
CALLER = """
import symchord, sys, time
symchord.analyze(sys.argv[1])
wall, processor = time.perf_counter(), time.process_time()
for path in sys.argv[1:]:
    symchord.analyze(path)
print(time.perf_counter() - wall, time.process_time() - processor)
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


def threads(folder):
    """A program that calls the library, alone and with one on every core."""
    paths, cores = sorted(folder.glob("*.mid")), os.cpu_count()
    plain = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    command = [sys.executable, "-c", CALLER, *paths]

    def per_song(callers, environment):
        running = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in range(callers)]
        times = [[float(word) for word in caller.communicate()[0].split()] for caller in running]
        return [1000 * statistics.mean(column) / len(paths) for column in zip(*times, strict=True)]

    rows = []
    for name, count in (("Nothing set", ""), ("One thread", "1"), (f"{cores} threads", str(cores))):
        environment = plain | {"OMP_NUM_THREADS": count} if count else plain
        rounds = [[*per_song(1, environment), per_song(cores, environment)[0]] for _ in range(3)]
        rows.append([name, *(f"{statistics.median(times):.0f}" for times in zip(*rounds, strict=True))])
    table(["BLAS", "Alone: wall (ms)", "Processor (ms)", f"{cores} at once: wall (ms)"], rows)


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
    threads(args.folders[0])
    whole_command(song)
    scaling(song)
