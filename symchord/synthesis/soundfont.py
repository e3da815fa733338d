"""Finding, checking and playing a soundfont."""

import hashlib
import importlib.util
import os
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symchord._extras import require
from symchord._files import PathLike
from symchord.errors import InputError, OptionError

MAX_SOUNDFONT_BYTES = 2**31
_WAVE_HEADER = 44
# A table, its row size, where in a row the pointer is, and the table of four-byte rows that it points into.
_POINTERS = (
    (b"phdr", 38, 24, b"pbag"),
    (b"pbag", 4, 0, b"pgen"),
    (b"inst", 22, 20, b"ibag"),
    (b"ibag", 4, 0, b"igen"),
)


class Soundfont(NamedTuple):
    """A soundfont's content, its name for messages, and a digest of the content."""

    data: bytes
    name: str
    digest: str


def open_soundfont(path: PathLike | None = None) -> Soundfont:
    """Read an SF2 file; by default TimGM6mb, which pretty_midi ships."""
    if path is None:
        package = importlib.util.find_spec("pretty_midi")
        path = Path(package.origin if package and package.origin else "").with_name("TimGM6mb.sf2")
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"soundfont must be the path of an .sf2 file, not {path!r}")
    name = os.fspath(path)
    try:
        status = os.stat(name)
        return _read(name, status.st_ino, status.st_size, status.st_mtime_ns)
    except OSError as error:
        raise InputError(f"{name}: cannot read the soundfont: {error.strerror or error}") from error


@lru_cache(maxsize=1)
def _read(name: str, inode: int, size: int, changed: int) -> Soundfont:
    """`inode` and `changed` only tell the cache that the file is another."""
    if size > MAX_SOUNDFONT_BYTES:
        raise InputError(
            f"{name}: larger than the limit of {MAX_SOUNDFONT_BYTES // 2**30} GiB for a soundfont"
        )
    with open(name, "rb") as file:
        data = file.read(size)
    if data[:4] != b"RIFF" or data[8:12] != b"sfbk":
        raise InputError(f"{name}: not an SF2 soundfont")
    if data[24:28] == b"ifil" and data[32:34] == b"\3\0":
        raise InputError(f"{name}: a compressed (SF3) soundfont cannot be played; use an SF2 one")
    if int.from_bytes(data[4:8], "little") > len(data):
        raise InputError(f"{name}: the soundfont is cut off")
    if not _tables_agree(data):
        raise InputError(f"{name}: the soundfont is damaged")
    return Soundfont(data, name, hashlib.sha256(data).hexdigest())


def _chunks(data: memoryview) -> dict[bytes, memoryview]:
    """RIFF chunks by name; a list goes by the name of its kind."""
    chunks: dict[bytes, memoryview] = {}
    place = 0
    while place + 8 <= len(data) and len(chunks) < 100:
        name, size = bytes(data[place : place + 4]), int.from_bytes(data[place + 4 : place + 8], "little")
        body, place = data[place + 8 : place + 8 + size], place + 8 + size
        name, body = (bytes(body[:4]), body[4:]) if name == b"LIST" else (name, body)
        if name in chunks:
            break
        chunks[name] = body
    return chunks


def _tables_agree(data: bytes) -> bool:
    """Whether each table points within the next. The synthesiser would print a backtrace if not."""
    tables = _chunks(_chunks(memoryview(data)[12:]).get(b"pdta", memoryview(b"")))
    for name, size, offset, target in _POINTERS:
        rows = tables.get(name, b"")
        if not len(rows) or len(rows) % size:
            return False
        if np.frombuffer(rows, "<u2")[offset // 2 :: size // 2].max() > len(tables.get(target, b"")) // 4:
            return False
    return True


def play(soundfont: Soundfont, midi: bytes) -> tuple[NDArray[np.int16], int]:
    """The stereo samples of a MIDI file, and their rate."""
    synthesiser = require("midirenderer", "audio")
    try:
        wave = synthesiser.render_wave_from(soundfont.data, midi)
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in the synthesiser is not an Exception.
        cause = " ".join(str(error).split())
        raise InputError(f"{soundfont.name}: the soundfont cannot be played: {cause}") from error
    samples = np.frombuffer(wave, "<i2", offset=_WAVE_HEADER).reshape(-1, 2)
    return samples, int.from_bytes(wave[24:28], "little")
