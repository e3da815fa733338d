"""Small collections, and ways to run the command on them."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import mido

from symchord.cli.main import main

ROOT_NAMES = {0: "C", 2: "D", 5: "F", 7: "G", 9: "A"}
CADENCE = ((48, 60, 64, 67), (53, 60, 65, 69), (55, 59, 62, 67), (48, 60, 64, 67))


def write_song(path, shift=0, *, repeats=1, title=None):
    """I IV V I in the major key `shift` semitones above C, two seconds a chord."""
    track = mido.MidiTrack([mido.MetaMessage("track_name", name=title)] if title else [])
    for chord in CADENCE * repeats:
        track += [mido.Message("note_on", note=pitch + shift, velocity=80) for pitch in chord]
        track += [mido.Message("note_off", note=p + shift, time=1920 * (p == chord[0])) for p in chord]
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    mido.MidiFile(tracks=[track], charset="utf-8").save(path)
    return path


def first_chord(lab_file):
    return Path(lab_file).read_text().split()[2]


def contents(folder):
    """Every file below a folder but the journal, by its relative name."""
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != ".symchord-journal")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def run(capture, *words):
    """Run the command in this process: its status, its output, and its lines on standard error."""
    status = main([str(word) for word in words])
    out, err = capture.readouterr()
    return status, out, err.splitlines()


def command(*words):
    return [sys.executable, "-m", "symchord", *map(os.fspath, words)]


def run_process(*words, env=None, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options
    return subprocess.run(command(*words), env=os.environ | (env or {}), **options)


class Fatal:
    """A source that kills any worker that it is sent to."""

    name = "fatal.mid"

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGKILL,)
