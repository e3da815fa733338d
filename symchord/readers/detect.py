"""Telling a file's format by its content, and handing it to its reader. Each reader loads on demand."""

from collections.abc import Collection
from dataclasses import replace

from symchord.errors import InputError
from symchord.model.piece import Piece
from symchord.readers.midi.events import is_midi
from symchord.readers.midi.reader import read_midi

_KNOWN = "not MIDI, Band-in-a-Box, MusicXML, Humdrum, ABC, a chord chart or a note list"


def read_bytes(
    data: bytes,
    name: str,
    *,
    pedal: bool = True,
    drum_channels: Collection[int] | None = None,
    encoding: str | None = None,
    metre: str | None = None,
) -> Piece:
    """The piece in a file's content. `name` is only for messages."""
    if not is_midi(data):
        return _read_other(data, name, encoding, metre)
    piece = read_midi(data, name, pedal=pedal, drum_channels=drum_channels, encoding=encoding)
    if not piece._markers:
        return piece
    from symchord.readers.markers import written_from_markers

    return replace(piece, written=written_from_markers(piece))


def _read_other(data: bytes, name: str, encoding: str | None, metre: str | None) -> Piece:
    from symchord.model.chart import chart_to_piece
    from symchord.readers import analysis_json, audio_formats, biab, chart_text, melisma, score
    from symchord.readers.text import decode_text

    if audio_formats.audio_format(data[: audio_formats.HEAD_BYTES]):
        raise InputError(
            f"{name}: this is a recording, which has no notes to load; analyze takes it as it is"
        )
    if analysis_json.is_analysis_json(data):
        raise InputError(f"{name}: this is a stored analysis; open it with load_analysis or analyze")
    if biab.is_biab(data):
        return chart_to_piece(biab.read_biab(data, name, metre=metre, encoding=encoding))
    if score.score_format(data):
        return score.read_score_file(data, name, encoding=encoding)
    try:
        text = decode_text(data, name, encoding)
    except InputError:
        if encoding or data.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf")):
            raise
        raise InputError(f"{name}: {_KNOWN}") from None
    if melisma.looks_like_note_list(text):
        return melisma.read_note_list(text, name)
    if chart_text.looks_like_chart(text):
        return chart_to_piece(chart_text.read_chart(text, name, metre=metre))
    raise InputError(f"{name}: {_KNOWN}")
