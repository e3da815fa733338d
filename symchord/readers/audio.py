"""WAV, FLAC, OGG and MP3 files as mono sound at the analysis rate, read a block at a time."""

import mmap
import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from symchord._extras import require
from symchord._text import LONGEST_TEXT, one_line
from symchord._threads import one_blas_thread
from symchord.errors import InputError
from symchord.model.recording import (
    HIGHEST_RATE,
    LOWEST_RATE,
    MAX_RECORDING_SECONDS,
    RATE,
    Recording,
    Samples,
)
from symchord.readers.audio_formats import UNDECODABLE, audio_format
from symchord.readers.audio_links import Bytes, Link, Window, mp3_links, ogg_links
from symchord.readers.reading import AS_IT_IS, Reading
from symchord.readers.source import HEAD_BYTES, Source

MAX_STREAM_BYTES = 2**30  # For bytes and open files, which are held in memory whole.
MAX_LINKS = 10_000
_LINKS = {"OGG": ogg_links, "MP3": mp3_links}
_BLOCK_VALUES = 2**15
_SIGNS_OF_A_CUT = ("lacks an end-of-stream", "> file length")  # In the decoder's log, for OGG and AIFF.
_LOUDEST = 1e10  # Beyond even 32-bit integers stored as floats.
_FAINT_OFFSET = 1e-3  # As a share of the energy.
_CANCELLED = 1e-3  # The share of the first channel's energy below which a mix has cancelled itself.


def read_audio(source: Source, reading: Reading = AS_IT_IS) -> Recording:
    """Read a sound file or a `Recording`. Damage that can be passed over is a warning."""
    given = source.given
    if isinstance(given, Recording):
        return _from_memory(given)
    if isinstance(given, str | os.PathLike) and os.path.isfile(given):
        name = source.name
        with _mapped(source) as mapped:
            recording = _decode(mapped, name, os.fsencode(given) if os.name == "posix" else name)
        return replace(recording, path=Path(name).absolute())
    data, name, path = source.content(MAX_STREAM_BYTES)
    return replace(_decode(data, name), path=path)


def _mapped(source: Source) -> AbstractContextManager[Bytes]:
    """A file's bytes without holding them, where its file system allows."""
    try:
        with open(source.name, "rb") as file:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):
        return nullcontext(source.content(MAX_STREAM_BYTES).data)


def _from_memory(recording: Recording) -> Recording:
    frames = recording.samples if recording.samples.ndim == 2 else recording.samples[:, None]
    step = _BLOCK_VALUES // frames.shape[1]
    warnings = list(recording.warnings)
    blocks = (frames[start : start + step] for start in range(0, len(frames), step))
    samples = _to_analysis_rate(blocks, recording.rate, "<Recording>", warnings)
    return replace(recording, samples=samples, rate=RATE, warnings=tuple(dict.fromkeys(warnings)))


def _decode(data: Bytes, name: str, path: str | bytes | None = None) -> Recording:
    head = data[:HEAD_BYTES]
    kind = audio_format(head)
    if kind in UNDECODABLE:
        raise InputError(f"{name}: {kind} sound is not read; convert it to WAV, FLAC, OGG or MP3")
    soundfile = require("soundfile", "audio")
    whole = Link(0, len(data))
    links = list(islice(_LINKS[kind](data), MAX_LINKS + 1)) if kind in _LINKS else []
    if len(links) > MAX_LINKS:
        raise InputError(f"{name}: more than the limit of {MAX_LINKS:,} chained streams")
    declared = int.from_bytes(head[4:8], "little") if head[:4] == b"RIFF" else 0
    title, pieces, seconds, cut = "", [], 0.0, len(data) < declared < 0x7FFF0000
    warnings: list[str] = []
    for link in links or [whole]:
        try:
            file = soundfile.SoundFile(path if path and link == whole else Window(data, link))
        except soundfile.SoundFileError as error:
            if len(links) < 2:
                raise InputError(
                    f"{name}: cannot be read as {kind or 'sound'}: it is damaged or cut off"
                ) from error
            cut = True
            continue
        with file:
            title = title or one_line(file.title[:LONGEST_TEXT])
            samples, incomplete = _decode_link(file, name, seconds, warnings)
        pieces.append(samples)
        seconds, cut = seconds + len(samples) / RATE, cut or incomplete
    if cut:
        if not seconds:
            raise InputError(f"{name}: the file is cut off before any sound")
        part = f"{seconds:.1f} s of it" if len(links) > 1 else f"its first {seconds:.1f} s"
        warnings.append(f"the file is damaged or cut off; {part} were read")
    samples = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    return Recording(samples, RATE, title, tuple(dict.fromkeys(warnings)))


def _decode_link(file: Any, name: str, earlier: float, warnings: list[str]) -> tuple[Samples, bool]:
    """The sound that follows `earlier` seconds, and whether some of it is missing."""
    if not LOWEST_RATE <= file.samplerate <= HIGHEST_RATE:
        raise InputError(
            f"{name}: its sample rate of {file.samplerate} Hz is outside {LOWEST_RATE} to {HIGHEST_RATE}"
        )
    promised = file.frames / file.samplerate if file.frames < 2**62 else 0.0  # Streams give no length.
    _check_length(earlier + promised, name)
    blocks = _Blocks(file)
    samples = _to_analysis_rate(blocks, file.samplerate, name, warnings)
    _check_length(earlier + len(samples) / RATE, name)
    cut = blocks.failed or any(sign in file.extra_info for sign in _SIGNS_OF_A_CUT)
    return samples, cut or len(samples) / RATE < 0.98 * promised - 0.2


class _Blocks:
    """A file's frames, as far as they can be decoded."""

    def __init__(self, file: Any) -> None:
        self.file, self.failed = file, False
        # Else soundfile seeks after each block, which fails in a FLAC stream that states no length.
        file.seekable = lambda: False

    def __iter__(self) -> Iterator[Samples]:
        step = max(_BLOCK_VALUES // self.file.channels, 1)
        try:
            while len(block := self.file.read(step, dtype="float32", always_2d=True)):
                yield block
        except RuntimeError:
            self.failed = True


@one_blas_thread()
def _to_analysis_rate(blocks: Iterable[Samples], rate: int, name: str, warnings: list[str]) -> Samples:
    resampler = None if rate == RATE else require("soxr", "audio").ResampleStream(rate, RATE, 1)
    pieces, frames = [np.zeros(0, np.float32)], 0
    for block in blocks:
        frames += len(block)
        _check_length(frames / rate, name)
        if not -_LOUDEST <= block.min() <= block.max() <= _LOUDEST:
            warnings.append("samples that are not finite numbers were taken as silence")
            block = np.where(np.abs(block) <= _LOUDEST, block, np.float32(0))
        mono = _mix(block)
        pieces.append(resampler.resample_chunk(mono) if resampler else mono)
    if resampler:
        pieces.append(resampler.resample_chunk(pieces[0], last=True))
    samples = np.concatenate(pieces)
    offset = float(samples.sum(dtype=np.float64)) / max(len(samples), 1)
    if offset**2 * len(samples) > _FAINT_OFFSET * float(samples @ samples):
        samples -= offset  # It would leak into the bass. A faint one stays, so that silence stays zero.
    return samples


def _mix(block: Samples) -> Samples:
    """The mean of the channels, or the first alone where they cancel, as with a lead wired backwards."""
    first = np.ascontiguousarray(block[:, 0])
    if block.shape[1] == 1:
        return first
    mean = block @ np.full(block.shape[1], 1 / block.shape[1], np.float32)
    return first if mean @ mean < _CANCELLED / block.shape[1] ** 2 * (first @ first) else mean


def _check_length(seconds: float, name: str) -> None:
    if seconds > MAX_RECORDING_SECONDS:
        raise InputError(
            f"{name}: longer than the limit of {MAX_RECORDING_SECONDS / 3600:.0f} hours of sound"
        )
