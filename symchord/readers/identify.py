"""The one door: telling what a source is, and reading it as that."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar, cast

from symchord.errors import InputError, SymchordError
from symchord.model.piece import Piece, chart_of, is_notated, midi_of
from symchord.readers.formats import INPUT_FORMATS, InputFormat, Music, input_suffixes
from symchord.readers.reading import AS_IT_IS, Reading
from symchord.readers.selection import choose_tracks
from symchord.readers.source import Source

_Music = TypeVar("_Music", bound=Music)
_SAMPLE_BYTES = 2**16
_MUSIC_SUFFIXES = frozenset(input_suffixes("notes", "sound"))
_METRE_IS_FOR = "charts, and a hint when the bars are found from notes"
_NOT_A_PIECE = {
    "sound": "this is a recording, which has no notes to load; analyze takes it as it is",
    "analysis": "this is a stored analysis; open it with load_analysis or analyze",
}


@dataclass(frozen=True)
class Identified:
    """A source, its format, and how the user wants it read."""

    source: Source
    format: InputFormat
    reading: Reading

    def read(self) -> Music:
        """What the format holds."""
        if self.format.holds == "notes":
            return self.read_piece()
        self.reading.check()
        return self._with_unused_options(self.format.read(self.source, self.reading))

    def read_piece(self, finding_bars: bool = False) -> Piece:
        """The notes, with every reading option applied; `InputError` if the format holds something else.

        A caller that is `finding_bars` takes the metre as a hint, so it does not go unused.
        """
        source, reading = self.source, self.reading
        reading.check()
        if self.format.holds != "notes":
            raise InputError(f"{source.name}: {_NOT_A_PIECE[self.format.holds]}")
        piece = cast(Piece, self.format.read(source, replace(reading, encoding=source.reading.encoding)))
        if not self.format.in_memory:
            piece = replace(piece, path=source.content().path)
        piece = self._with_unused_options(piece, hinted=finding_bars and not is_notated(piece))
        return choose_tracks(piece, reading.tracks, reading.exclude_tracks)

    def _with_unused_options(self, music: _Music, hinted: bool = False) -> _Music:
        """Add a warning for each option given that this source cannot obey."""
        fresh = music if isinstance(music, Piece) and music is not self.source.given else None
        is_file = fresh is not None and not self.format.in_memory and self.source.reading.encoding is not None
        is_midi = fresh is not None and midi_of(fresh) is not None
        uses = {
            "metre": (hinted or (fresh is not None and chart_of(fresh) is not None), _METRE_IS_FOR),
            "drum_channels": (self.format.has_channels, "MIDI files"),
            "all_notes": (self.format.has_channels, "MIDI files"),
            "encoding": (is_file or is_midi, "the text in files of notes or chords"),
        }
        unused = [
            f"the {name} given was not used: it is for reading {purpose}"
            for name, (applies, purpose) in uses.items()
            if not applies and getattr(self.reading, name) is not getattr(AS_IT_IS, name)
        ]
        return replace(music, warnings=tuple(dict.fromkeys([*music.warnings, *unused]))) if unused else music


def identify(given: object, reading: Reading = AS_IT_IS) -> Identified:
    """Tell a file by its content, or an object by its type; `InputError` if it is nothing known."""
    source = Source(given, reading)
    for format in INPUT_FORMATS:
        if format.test(source):
            return Identified(source, format, reading)
    *most, last = (f.name for f in INPUT_FORMATS if f.holds == "notes" and (f.suffixes or f.vague_suffixes))
    raise InputError(f"{source.content().name}: not {', '.join(most)} or {last}")


def is_one_source(given: object) -> bool:
    """As against a collection of sources. Scores, MIDI objects and open files can be iterated too."""
    if isinstance(given, str | bytes | bytearray | memoryview | os.PathLike) or hasattr(given, "read"):
        return True
    is_opus = Source(given).is_from("music21") and hasattr(given, "scores")
    return not is_opus and is_in_memory(given)


def is_in_memory(given: object) -> bool:
    """Whether an object or a string is music itself, and no file."""
    source = Source(given)
    return any(format.test(source) for format in INPUT_FORMATS if format.in_memory)


def is_sound_file(path: Path) -> bool:
    """By content. A file that cannot be read is not."""
    with suppress(InputError):
        return path.is_file() and any(f.test(Source(path)) for f in INPUT_FORMATS if f.holds == "sound")
    return False


def has_music_suffix(path: str) -> bool:
    """Whether the name alone says that this is music."""
    return _suffix(path) in _MUSIC_SUFFIXES


def starts_like_music(path: str) -> bool:
    """Whether a file with a vague suffix is of a format that may have that suffix, and is not a result."""
    suffix = _suffix(path)
    formats = [format for format in INPUT_FORMATS if suffix in format.vague_suffixes]
    if not formats or not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            sample = Source(file.read(_SAMPLE_BYTES))
        return next((not format.is_result(sample) for format in formats if format.test(sample)), False)
    except (OSError, SymchordError):
        return False


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()
