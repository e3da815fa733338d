"""Score files, known by content.

Their text goes straight to the parsers. music21's `converter.parse` would open URLs and use a pickle cache.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from symchord._lazy import Lazy
from symchord._random_state import random_state_kept
from symchord.errors import InputError
from symchord.model.piece import Piece
from symchord.readers.decoding import decode_text
from symchord.readers.reading import Reading
from symchord.readers.score.stream import one_line_errors, read_stream
from symchord.readers.score.xml_files import unzip_score, xml_text
from symchord.readers.source import Source

MAX_TEXT_BYTES = 4 * 2**20  # Humdrum and ABC, which spend only a few bytes on a note.
MAX_BEATS = 255
_HEAD = 2**16
_MOST_WARNINGS = 5


class _Kind(NamedTuple):
    name: str
    parse: Lazy  # From the text and the file's name to a Stream and the faults that were passed over.
    beats: str = ""  # Finds the upper figures of time signatures, if the parser does not limit them.


_MUSICXML = _Kind("MusicXML", Lazy("readers.score.musicxml:parse"), r"<beats>([^<]*)")
_KINDS = {
    "musicxml": _MUSICXML,
    "mxl": _MUSICXML,
    "mei": _Kind("MEI", Lazy("readers.score.mei:parse"), r"""\bcount\s*=\s*["']([^"'<]*)"""),
    "humdrum": _Kind("Humdrum", Lazy("readers.score.humdrum:parse"), r"(?m)(?:^|\t)\*M(\d+)"),
    "abc": _Kind("ABC", Lazy("readers.score.abc:parse")),
}


def is_mei(source: Source) -> bool:
    return score_format(source.data) == "mei"


def is_musicxml(source: Source) -> bool:
    return score_format(source.data) in ("musicxml", "mxl")


def is_humdrum(source: Source) -> bool:
    return score_format(source.data) == "humdrum"


def is_abc(source: Source) -> bool:
    return score_format(source.data) == "abc"


def read_score(source: Source, reading: Reading) -> Piece:
    data, name, _ = source.content()
    return read_score_file(data, name, encoding=reading.encoding)


def score_format(data: bytes) -> str | None:
    """`musicxml`, `mxl`, `mei`, `humdrum`, `abc`, or None for anything else."""
    if data.startswith(b"PK\x03\x04"):
        packed = b"META-INF/container.xml" in data or b".musicxml" in data
        return "mxl" if packed else None
    # Without its zero bytes, the ASCII in UTF-16 and UTF-32 is plain ASCII.
    head = data[:_HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").replace(b"\r", b"\n")
    if head.startswith(b"<"):
        root = re.search(rb"<(?:(score-(?:part|time)wise)|(?:mei:)?mei(?:Corpus)?[\s>])", head)
        return None if root is None else "musicxml" if root[1] else "mei"
    if re.search(rb"(?m)^(?:\*\*\w+[\t ]+)*\*\*kern\b", head):
        return "humdrum"
    if re.search(rb"(?m)^[ \t]*[XTML]:", head) and re.search(rb"(?m)^[ \t]*K:", head):
        return "abc"
    return "abc" if re.match(rb"%abc|X: *\d+\s*\n", head) else None


def read_score_file(data: bytes, name: str, *, encoding: str | None = None) -> Piece:
    """Read MusicXML (plain or compressed), MEI, Humdrum `**kern` or ABC."""
    found = score_format(data)
    if found is None:
        raise InputError(f"{name}: not MusicXML, MEI, Humdrum or ABC")
    kind = _KINDS[found]
    if found in ("musicxml", "mxl", "mei"):
        text = xml_text(unzip_score(data, name) if found == "mxl" else data, name, encoding)
    elif len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB for {kind.name}")
    else:
        text = decode_text(data, name, encoding or _abc_charset(data))
    for beats in re.findall(kind.beats, text) if kind.beats else ():
        if sum(int(count[:9]) for count in re.findall("[1-9][0-9]*", beats)) > MAX_BEATS:
            raise InputError(f"{name}: a time signature has more than the limit of {MAX_BEATS} beats")
    with one_line_errors(f"{name}: not readable as {kind.name}"), random_state_kept():
        stream, complaints = kind.parse(text, name)
    piece = read_stream(stream, name)
    return replace(piece, warnings=(*_about_the_music(complaints), *piece.warnings))


def _abc_charset(data: bytes) -> str | None:
    """The code page that a file declares, unless it has since been saved as Unicode."""
    declared = re.search(rb"(?:%%|I:) ?abc-charset +(iso-8859-(?:10|[2-9]))\b", data[:_HEAD])
    is_unicode = data.decode(errors="ignore").encode() == data
    return declared[1].decode() if declared and not is_unicode else None


def _about_the_music(complaints: list[str]) -> list[str]:
    lines = dict.fromkeys(" ".join(text.split())[:200] for text in complaints)
    kept = [line for line in lines if line and not re.search(r"(?i)beam|wedge|slur|bracket|dashes", line)]
    more = len(kept) - _MOST_WARNINGS
    return kept[:_MOST_WARNINGS] + [f"and {more} more faults in the score"] * (more > 0)
