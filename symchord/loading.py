"""Telling what a source is, by its content, and handing it to its reader."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from symchord.errors import InputError, OptionError
from symchord.model.piece import Piece
from symchord.readers.midi.events import is_midi
from symchord.readers.midi.objects import mido_bytes, read_pretty_midi
from symchord.readers.midi.reader import read_midi
from symchord.readers.source import read_source

Tracks = Iterable[int | str] | int | str | None


def load(
    source: Any,
    *,
    pedal: bool = True,
    tracks: Tracks = None,
    exclude_tracks: Tracks = None,
    drum_channels: Collection[int] | None = None,
    encoding: str | None = None,
) -> Piece:
    """Read music as notes.

    Parameters
    ----------
    source
        A path, bytes, an open file, a `mido.MidiFile` or a `PrettyMIDI`.
    pedal
        Whether the sustain pedal lengthens notes.
    tracks, exclude_tracks
        Tracks to keep or leave out, by number (from 0) or by part of their name, in any case.
    drum_channels
        The MIDI channels (from 1) that hold percussion, in place of those found.
    encoding
        The encoding of text in the file. By default UTF-8, and failing that Windows-1252.
    """
    if encoding is not None:
        try:
            "a".encode(encoding)
        except LookupError:
            raise OptionError(f"{encoding!r} is not a text encoding") from None
    if drum_channels is not None and not set(drum_channels) <= set(range(1, 17)):
        raise OptionError("drum channels are numbers from 1 to 16")
    midi_options: dict[str, Any] = {"pedal": pedal, "drum_channels": drum_channels, "encoding": encoding}
    if isinstance(source, Piece):
        piece = source if pedal else _without_pedal(source)
    elif _is_from(source, "mido"):
        piece = read_midi(mido_bytes(source, "<MidiFile>"), "<MidiFile>", **midi_options)
    elif _is_from(source, "pretty_midi") and hasattr(source, "instruments"):
        piece = read_pretty_midi(source, "<PrettyMIDI>", pedal=pedal)
    else:
        data, name, path = read_source(source)
        if not is_midi(data):
            raise InputError(f"{name}: not a MIDI file (it has no MThd header)")
        piece = replace(read_midi(data, name, **midi_options), path=path)
    return _choose_tracks(piece, tracks, exclude_tracks)


def _is_from(source: Any, package: str) -> bool:
    """Tells an object's library without importing it."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(source).__mro__)


def _without_pedal(piece: Piece) -> Piece:
    notes = piece.notes.copy()
    notes["end"] = notes["release"]
    return replace(piece, notes=notes)


def _choose_tracks(piece: Piece, tracks: Tracks, excluded: Tracks) -> Piece:
    if tracks is None and excluded is None:
        return piece
    warnings = list(piece.warnings)

    def numbers(choices: Tracks, required: bool) -> set[int]:
        found: set[int] = set()
        for choice in [choices] if isinstance(choices, int | str) else choices or ():
            names = enumerate(piece.track_names)
            if isinstance(choice, str):
                matches = {number for number, name in names if choice.casefold() in name.casefold()}
            else:
                matches = {number for number, _ in names if number == choice}
            if not matches and required:
                listing = ", ".join(f"{n} {name}".strip() for n, name in enumerate(piece.track_names[:40]))
                raise InputError(
                    f"{piece.path or 'the piece'}: no track {choice!r}; its tracks are: {listing}"
                )
            if not matches:
                warnings.append(f"there is no track {choice!r} to leave out")
            found |= matches
        return found

    every = set(np.unique(np.concatenate([piece.notes["track"], piece.drums["track"]])).tolist())
    kept = list((every if tracks is None else numbers(tracks, True)) - numbers(excluded, False))
    notes, drums = (part[np.isin(part["track"], kept)] for part in (piece.notes, piece.drums))
    return replace(piece, notes=notes, drums=drums, warnings=tuple(warnings))
