"""`analyze`: from any source, through the chosen method, to an Analysis."""

import importlib
import inspect
from collections.abc import Callable, Collection
from typing import Any

from symchord.errors import OptionError
from symchord.loading import Tracks, load
from symchord.model.analysis import Analysis
from symchord.model.assemble import RESOLUTIONS, assemble
from symchord.model.piece import Piece
from symchord.theory.chord import VOCABULARIES
from symchord.theory.key import Key

NOTE_METHODS = {"learned": "symchord.symbolic.learned.method", "tps": "symchord.symbolic.tps"}
AUDIO_METHODS = ("dbn", "meter-hmm", "grammar", "rules")
METHODS = (*NOTE_METHODS, *AUDIO_METHODS)


def analyze(
    source: Any,
    *,
    method: str | None = None,
    vocabulary: str | None = None,
    resolution: str = "free",
    key: Key | str | None = None,
    pedal: bool = True,
    tracks: Tracks = None,
    exclude_tracks: Tracks = None,
    drum_channels: Collection[int] | None = None,
    encoding: str | None = None,
    **settings: Any,
) -> Analysis:
    """Find the chords, keys and Roman numerals of some music.

    Parameters
    ----------
    source
        A `Piece`, or anything that `load` reads.
    method
        `learned` (the default) or `tps`.
    vocabulary
        `majmin`, `triads`, `sevenths` or `extended`. By default the method's own: `sevenths` for `learned`.
    resolution
        `free`, or at most one chord for each `beat` or `bar`.
    key
        The key, if it is known, such as `"Eb minor"`.
    pedal, tracks, exclude_tracks, drum_channels, encoding
        As for `load`.
    **settings
        The chosen method's own settings, such as `model` for `learned`. An unknown one is an error.
    """
    _check_choice("method", method or "learned", METHODS)
    _check_choice("vocabulary", vocabulary or "extended", VOCABULARIES)
    _check_choice("resolution", resolution, RESOLUTIONS)
    known_key = None if key is None else Key.parse(key)
    piece = load(
        source,
        pedal=pedal,
        tracks=tracks,
        exclude_tracks=exclude_tracks,
        drum_channels=drum_channels,
        encoding=encoding,
    )
    method = method or "learned"
    run = importlib.import_module(NOTE_METHODS[method]).analyze_piece
    check_settings(method, run, settings)
    if not (piece.notes["end"] > piece.notes["start"]).any():
        return _empty_analysis(piece, method)
    result: Analysis = run(piece, key=known_key, vocabulary=vocabulary, resolution=resolution, **settings)
    return result


def check_settings(method: str, run: Callable[..., Any], settings: Collection[str]) -> None:
    """Refuse a setting that is not among the keyword-only arguments of a method's function."""
    parameters = inspect.signature(run).parameters.values()
    known = {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} - {"key", "vocabulary", "resolution"}
    for name in set(settings) - known:
        raise OptionError(f"method {method} has no setting {name!r}; it has {', '.join(sorted(known))}")


def _check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _empty_analysis(piece: Piece, method: str) -> Analysis:
    if len(piece.notes):
        reason = "every note has zero length"
    else:
        reason = "there is only percussion" if len(piece.drums) else "there are no pitched notes"
    return assemble(
        [0.0], [], [], method=method, timeline=piece.timeline, piece=piece, warnings=[f"no chords: {reason}"]
    )
