"""Speed and memory of the audio methods, from a 44.1 kHz stereo WAV file to the result.

    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/audio_speed.py SONG.mid [--method M]...

The song is rendered, and repeated to fill four minutes and an hour. Each run is a fresh process, and times
are its CPU time. Memory is read from /proc, so this needs Linux.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soundfile
from tables import table

import symchord
from symchord.methods.table import AUDIO_METHODS

SONG_SECONDS, HOUR_SECONDS = 240, 3600
_CHILD = """
import json, pathlib, sys, time, symchord
symchord.analyze(sys.argv[1], method=sys.argv[2])
print(json.dumps([time.process_time(), pathlib.Path("/proc/self/status").read_text()]))
"""


def write_repeated(path: Path, sound: symchord.Recording, seconds: int) -> None:
    frames = seconds * sound.rate
    with soundfile.SoundFile(path, "w", sound.rate, 2) as file:
        for written in range(0, frames, len(sound.samples)):
            file.write(sound.samples[: frames - written])


def measure(path: Path, method: str) -> tuple[float, float]:
    """CPU seconds, start-up included, and peak resident megabytes."""
    done = subprocess.run([sys.executable, "-c", _CHILD, path, method], check=True, stdout=subprocess.PIPE)
    seconds, status = json.loads(done.stdout)
    return seconds, int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def decoding_times(path: Path) -> None:
    from symchord.audio.beats import grid_from_beats, track_beats
    from symchord.audio.dbn.features import audio_features
    from symchord.audio.dbn.method import best_path
    from symchord.audio.dbn.parameters import PRESETS
    from symchord.audio.dbn.salience import semitone_salience, tone_salience
    from symchord.readers.identify import identify

    sound = identify(path).read()
    grid = grid_from_beats(track_beats(sound.samples), sound.duration)
    salience = semitone_salience(tone_salience(sound.samples))[0]
    for name, parameters in PRESETS.items():
        features = audio_features(salience, grid.boundaries, parameters)
        started = time.process_time()
        best_path(features, parameters, "MBK", None)
        seconds = time.process_time() - started
        print(f"`dbn` decodes {len(grid.beats)} beats in {seconds:.2f} s with preset {name}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("song", type=Path, help="anything that symchord renders")
    parser.add_argument("--method", action="append", choices=AUDIO_METHODS, help="by default, all")
    args = parser.parse_args()
    started = time.process_time()
    sound = symchord.render(args.song)
    print(f"Rendering: {sound.duration / (time.process_time() - started):.0f} times real time.\n")
    with tempfile.TemporaryDirectory() as folder:
        song, hour = Path(folder, "song.wav"), Path(folder, "hour.wav")
        write_repeated(song, sound, SONG_SECONDS)
        write_repeated(hour, sound, HOUR_SECONDS)
        rows = []
        for method in args.method or AUDIO_METHODS:
            (short, _), (long, peak) = measure(song, method), measure(hour, method)
            speeds = (
                f"{short:.2f}",
                f"{SONG_SECONDS / short:.0f}",
                f"{long:.1f}",
                f"{HOUR_SECONDS / long:.0f}",
            )
            rows.append([f"`{method}`", *speeds, f"{peak:.0f}"])
        table(
            [
                "Method",
                "Four minutes, s",
                "Times real time",
                "An hour, s",
                "Times real time",
                "An hour, peak MB",
            ],
            rows,
        )
        decoding_times(song)


if __name__ == "__main__":
    main()
