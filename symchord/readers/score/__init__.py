"""Scores: music21 Streams, and MusicXML, Humdrum and ABC files. Importing this does not import music21."""

from symchord.readers.score.files import read_score_file, score_format
from symchord.readers.score.stream import read_stream

__all__ = ["read_score_file", "read_stream", "score_format"]
