"""A music21 Stream as a Piece: at concert pitch, with every bar once, in the order written."""

import contextlib
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from symchord._random_state import random_state_kept
from symchord._text import one_line
from symchord.errors import InputError
from symchord.model.form import Outline
from symchord.model.origin import ScoreOrigin
from symchord.model.piece import (
    DRUM_CHANNEL,
    MELODIC_CHANNELS,
    UNSPELT,
    Notes,
    Piece,
    WrittenChord,
    check_limits,
    make_notes,
)
from symchord.model.timeline import Timeline
from symchord.readers.reading import Reading
from symchord.readers.score.timing import score_timeline
from symchord.readers.score.words import score_lyrics, score_marks
from symchord.readers.source import Source
from symchord.streams.chord_symbols import chord_moved_by, from_chord_symbol, pitch_fifths
from symchord.streams.placement import SLACK, Movement, Placed, Staff, in_force, is_percussion, lay_out
from symchord.streams.silence import is_silent, placeholders
from symchord.theory.chord import Chord
from symchord.theory.key import Key, key_of_signature

_SNARE, _PLAIN_VELOCITY = 38, 80
_AUTOMATIC_ID = re.compile(r"spine_\d+|P[\da-f-]+(?:-Staff\d+)?|.*_flat")
_COLUMNS = ("velocity", "track", "channel", "program", "spelling")

Row = list[float]  # Start and end in quarters, pitch, and `_COLUMNS`.


@contextlib.contextmanager
def one_line_errors(prefix: str) -> Iterator[None]:
    """music21 meets bad input with errors of every type. Each becomes an InputError."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{prefix}: {cause}") from error


def read_stream_object(source: Source, reading: Reading) -> Piece:
    return read_stream(source.given)


def read_stream(stream: Any, name: str | None = None) -> Piece:
    """Read any Stream, which is kept by the Piece and never changed. `name` is for messages."""
    name = name or f"<{type(stream).__name__}>"
    if "StreamIterator" in getattr(stream, "classSet", ()):
        stream = stream.stream()
    if not getattr(stream, "isStream", False):
        raise InputError(f"{name}: not a music21 Stream; put it in one")
    with one_line_errors(f"{name}: the score cannot be read"), random_state_kept():
        return _read(stream, name)


def _read(stream: Any, name: str) -> Piece:
    movements = lay_out(stream)
    timeline = score_timeline(movements)
    check_limits(name, seconds=float(timeline.to_seconds(movements[-1].end)) if movements else 0.0)
    rows: list[Row] = []
    names: dict[int, str] = {}
    for movement in movements:
        for track, staff in enumerate(staff for staff in movement.staves if staff.is_part):
            names[track] = names.get(track) or _part_name(staff)
            rows += _rows(staff, track)
            check_limits(name, notes=len(rows))
    table = np.array(rows, dtype=float).reshape(-1, 3 + len(_COLUMNS))
    possible = (table[:, 2] >= 0) & (table[:, 2] <= 127) & (table[:, 0] >= 0)
    drums = table[:, 3 + _COLUMNS.index("channel")] == DRUM_CHANNEL
    warnings = {
        "notes outside the MIDI range, or before the start, were left out": not possible.all(),
        "the parts' bars differ in length, and were lined up": any(m.realigned for m in movements),
        f"{len(movements)} pieces were read one after another": len(movements) > 1,
    }
    return Piece(
        _notes(table[possible & ~drums], timeline),
        timeline,
        title=_title(stream) or (_title(movements[0].stream) if movements else ""),
        track_names=tuple(names.values()),
        drums=_notes(table[possible & drums], timeline),
        written=tuple(chord for movement in movements for chord in _written(movement, timeline)),
        key_signature=_key_signature(movements[0]) if movements else None,
        warnings=tuple(text for text, applies in warnings.items() if applies),
        _origin=ScoreOrigin(stream),
        lyrics=score_lyrics(movements, timeline),
        _outline=Outline(score_marks(movements, timeline), fermatas=_fermatas(movements, timeline)),
    )


def _fermatas(movements: list[Movement], timeline: Timeline) -> tuple[float, ...]:
    quarters = {
        round(placed.quarter, 9)
        for movement in movements
        for staff in movement.staves
        for placed in staff.of("NotRest")
        if any("Fermata" in mark.classSet for mark in placed.element.expressions)
    }
    return tuple(timeline.to_seconds(sorted(quarters)).tolist())


def _notes(table: np.ndarray, timeline: Timeline) -> Notes:
    # Rounding makes the end of one tuplet note the very start of the next.
    start, end = timeline.to_seconds(table[:, :2].T.round(9))
    return make_notes(start, end, table[:, 2], **dict(zip(_COLUMNS, table[:, 3:].T, strict=True)))


def _sounding(staff: Staff) -> list[Placed]:
    """Notes and chords. Roman numerals are analysis beside notes, and are the music only in their place."""
    notes = [
        p for p in staff.of("NotRest") if p.element.quarterLength and "ChordSymbol" not in p.element.classSet
    ]
    plain = [placed for placed in notes if "Harmony" not in placed.element.classSet]
    onsets = [placed.quarter for placed in plain]

    def beside_a_note(placed: Placed) -> bool:
        index = bisect_right(onsets, placed.quarter + SLACK) - 1
        return index >= 0 and onsets[index] + plain[index].element.quarterLength > placed.quarter + SLACK

    return [p for p in notes if "Harmony" not in p.element.classSet or not beside_a_note(p)]


def _rows(staff: Staff, track: int) -> list[Row]:
    instruments, clefs = staff.of("Instrument"), staff.of("Clef")
    octaves = {
        id(element): placed.element.interval().semitones
        for placed in staff.of("Ottava")
        if placed.element.transposing
        for element in placed.element.getSpannedElements()
    }
    channel = MELODIC_CHANNELS[track % 15]
    stand_ins = placeholders(staff)
    rows: list[Row] = []
    tied: dict[tuple[int, float], list[Row]] = defaultdict(list)
    for start, element, _ in _sounding(staff):
        end = start + float(element.quarterLength)
        instrument, clef = in_force(instruments, start), in_force(clefs, start)
        semitones, fifths = staff.transposition(instrument)
        program = getattr(instrument, "midiProgram", None) or 0
        percussion = is_percussion(instrument, clef)
        for note in element.notes if "ChordBase" in element.classSet else (element,):
            if is_silent(note) or id(note) in stand_ins:
                continue
            velocity = _velocity(note) or _velocity(element) or _PLAIN_VELOCITY
            if percussion or not note.isNote:
                pitch = _drum(note, instrument)
                row = [start, end, pitch, velocity, track, DRUM_CHANNEL, 0, UNSPELT]
            else:
                pitch = round(note.pitch.ps) + semitones + octaves.get(id(element), 0)
                spelling = pitch_fifths(note.pitch) + fifths
                spelling = spelling if (spelling * 7 - pitch) % 12 == 0 and abs(spelling) < 20 else UNSPELT
                row = [start, end, pitch, velocity, track, channel, program % 128, spelling]
            waiting = tied.get((pitch, round(start, 5)))
            if waiting:
                row = waiting.pop()
                row[1] = end
            else:
                rows.append(row)
            if note.tie and note.tie.type in ("start", "continue"):
                tied[pitch, round(end, 5)].append(row)
    return rows


def _drum(note: Any, instrument: Any) -> int:
    """The General MIDI key."""
    for source in (note.storedInstrument, instrument):
        if getattr(source, "percMapPitch", None):
            return int(source.percMapPitch)
    return _SNARE


def _velocity(note: Any) -> int | None:
    return note.volume.velocity if note.hasVolumeInformation() else None


def _written(movement: Movement, timeline: Timeline) -> list[WrittenChord]:
    """Each symbol lasts until the next. Where parts disagree, the highest has it."""
    chords: dict[float, Chord] = {}
    for staff in movement.staves:
        instruments = staff.of("Instrument")
        for quarter, symbol, _ in staff.of("ChordSymbol"):
            chord = from_chord_symbol(symbol)
            if chord is not None:
                fifths = staff.transposition(in_force(instruments, quarter)).fifths
                # MusicXML gives a symbol's place within a note only to the nearest division.
                usual = round(quarter * 48) / 48
                place = max(usual if abs(usual - quarter) < 3e-4 else quarter, movement.start)
                chords.setdefault(round(place, 9), chord_moved_by(chord, fifths))
    starts = sorted(chords)
    if not starts:
        return []
    # Symbols have no length of their own, so a last one with nothing under it gets a bar.
    end = movement.end if movement.end > starts[-1] + SLACK else starts[-1] + timeline.metres[-1].bar_length
    times = timeline.to_seconds([*starts, end]).tolist()
    return list(map(WrittenChord, times, times[1:], map(chords.__getitem__, starts)))


def _key_signature(movement: Movement) -> Key | None:
    """The opening signature of most parts, at concert pitch; horns and timpani often have none."""
    keys = []
    for staff in movement.staves:
        for quarter, signature, _ in staff.of("KeySignature")[:1]:
            if signature.sharps is not None:
                fifths = staff.transposition(in_force(staff.of("Instrument"), quarter)).fifths
                keys.append((signature.sharps + fifths, getattr(signature, "mode", None) == "minor"))
    found = (key_of_signature(*signature) for signature, _ in Counter(keys).most_common())
    return next(filter(None, found), None)


def _part_name(staff: Staff) -> str:
    names = [getattr(staff.stream, "_partName", None)]
    for _, instrument, _ in staff.of("Instrument"):
        names += [instrument.partName, instrument.instrumentName]
    if isinstance(staff.stream.id, str) and not _AUTOMATIC_ID.fullmatch(staff.stream.id):
        names.append(staff.stream.id)
    return next((one_line(str(name)) for name in names if name), "")


def _title(stream: Any) -> str:
    """music21 fills a missing title with the file's name, or with a title of its own."""
    title = one_line(str(stream.metadata.bestTitle or "")) if stream.metadata else ""
    return "" if title == "Music21 Fragment" or title.endswith((".xml", ".mxl", ".musicxml")) else title
