"""Chords, keys and Roman numerals of MIDI, Band-in-a-Box, music21 and audio material.

    result = symchord.analyze("song.mid")
    for span in result.chords:
        print(span.start, span.chord.symbol, span.key, span.roman)

Only the names in `__all__` are public.
"""

import importlib
from typing import TYPE_CHECKING, Any

from symchord._version import __version__
from symchord.errors import InputError, MissingDependencyError, OptionError, OutputError, SymchordError

if TYPE_CHECKING:
    from symchord.api import analyze
    from symchord.loading import load
    from symchord.model.analysis import Analysis, ChordSpan, KeySpan
    from symchord.model.piece import Piece
    from symchord.theory.chord import Chord
    from symchord.theory.key import Key

__all__ = [
    "Analysis",
    "Chord",
    "ChordSpan",
    "InputError",
    "Key",
    "KeySpan",
    "MissingDependencyError",
    "OptionError",
    "OutputError",
    "Piece",
    "SymchordError",
    "__version__",
    "analyze",
    "load",
]

# Loaded on first use, so that the command can limit BLAS threads before NumPy starts.
_HOMES = {
    "Analysis": "model.analysis",
    "Chord": "theory.chord",
    "ChordSpan": "model.analysis",
    "Key": "theory.key",
    "KeySpan": "model.analysis",
    "Piece": "model.piece",
    "analyze": "api",
    "load": "loading",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'symchord' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"symchord.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__
