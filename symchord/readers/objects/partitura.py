"""partitura's performances, scores and parts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from symchord.errors import InputError
from symchord.model.piece import Notes, Piece, check_limits, make_notes, no_notes
from symchord.model.timeline import Timeline
from symchord.readers.midi.channels import PROGRAM
from symchord.readers.objects.instruments import Instrument, play_instruments, timeline_of
from symchord.readers.reading import Reading
from symchord.readers.source import Source
from symchord.theory.key import key_of_signature

_BEAT_UNITS = {"whole": 4, "w": 4, "half": 2, "h": 2, "eighth": 0.5, "e": 0.5, "16th": 0.25}


def read_partitura_performance(source: Source, reading: Reading) -> Piece:
    """A Performance or PerformedPart, with one track for each part."""
    parts = getattr(source.given, "performedparts", [source.given])
    return replace(_performance(parts, source.name, reading), title=_title(source.given))


def read_partitura_score(source: Source, reading: Reading) -> Piece:
    """A Score, PartGroup or Part, with one track for each part."""
    return replace(_score(list(_parts(source.given, source.name)), source.name), title=_title(source.given))


def _title(given: Any) -> str:
    titles = (getattr(given, field, None) for field in ("title", "work_title", "movement_title"))
    return str(next(filter(None, titles), ""))


def _performance(parts: list[Any], name: str, reading: Reading) -> Piece:
    """Times are in seconds alone, so the bars are a ruler. A channel's pedal holds in every part."""
    check_limits(name, notes=sum(len(part.notes) for part in parts))
    instruments = []
    for track, part in enumerate(parts):
        notes, controls = defaultdict(list), defaultdict(list)
        for note in part.notes:
            notes[note["channel"] or 0].append(
                [note[key] for key in ("note_on", "note_off", "pitch", "velocity")]
            )
        changes = [change for change in part.controls if 0 <= change.get("number", -1) < 128]
        changes += [change | {"number": PROGRAM, "value": change["program"]} for change in part.programs]
        for change in changes:
            for channel in list(notes) if change.get("channel") is None else [change["channel"]]:
                controls[channel].append((change["time"], change["number"], change["value"]))
        instruments += [Instrument(track, c % 16, notes[c], controls[c]) for c in sorted({*notes, *controls})]
    return play_instruments(
        instruments, [part.part_name for part in parts], name, reading, Timeline(metrical=False)
    )


def _parts(given: Any, name: str) -> Iterator[Any]:
    if hasattr(given, "iter_all"):
        yield given
    elif hasattr(given, "parts") or hasattr(given, "children"):
        for child in given.parts if hasattr(given, "parts") else given.children:
            yield from _parts(child, name)
    else:
        raise InputError(f"{name}: of partitura's objects, give a Score, a Part or a Performance")


def _score(parts: list[Any], name: str) -> Piece:
    from partitura import score  # Already loaded: the object came from it.

    names = tuple(str(part.part_name or "") for part in parts)
    filled = {track: part for track, part in enumerate(parts) if part.first_point is not part.last_point}
    tempos: list[tuple[float, float]] = []
    metres: list[tuple[float, int, int]] = []
    keys, repeats = [], False
    for part in filled.values():
        marks = list(part.iter_all(score.Tempo))
        tempos += zip(
            _quarters(part, [m.start.t for m in marks]), map(_quarters_a_minute, marks), strict=True
        )
        keys += [
            key_of_signature(key.fifths, key.mode == "minor") for key in part.iter_all(score.KeySignature)
        ]
        repeats |= any(
            next(part.iter_all(kind), None) for kind in (score.Repeat, score.DaCapo, score.DalSegno)
        )
        if not metres and (signatures := list(part.iter_all(score.TimeSignature))):
            starts = sorted({item.start.t for item in (*signatures, *part.iter_all(score.Measure))})
            latest = np.searchsorted([item.start.t for item in signatures], starts, side="right") - 1
            in_force = [signatures[max(index, 0)] for index in latest]
            metres = [
                (q, s.beats, s.beat_type) for q, s in zip(_quarters(part, starts), in_force, strict=True)
            ]
    timeline = timeline_of(tempos, metres, name)
    notes = np.concatenate([no_notes(), *(_notes(part, track, timeline) for track, part in filled.items())])
    if ((notes["pitch"] < 0) | (notes["pitch"] > 127)).any():
        raise InputError(f"{name}: it has a note with an impossible pitch")
    check_limits(name, notes=len(notes), seconds=float(notes["end"].max(initial=0)))
    unplayed = "repeats are not played; to play them, pass the result of partitura.score.unfold_part_maximal"
    return Piece(
        notes[np.lexsort((notes["end"], notes["pitch"], notes["start"]))],
        timeline,
        track_names=names,
        key_signature=next(filter(None, keys), None),
        warnings=(unplayed,) * repeats,
    )


def _quarters(part: Any, times: list[int]) -> list[float]:
    """From the start of the part, where partitura puts a pickup before zero."""
    quarters = part.quarter_map(np.array([part.first_point.t, *times]))
    return list((quarters[1:] - quarters[0]).round(9).tolist())


def _quarters_a_minute(mark: Any) -> float:
    unit = mark.unit or "q"
    dotted = 2 - 0.5 ** unit.count(".")
    return float(mark.bpm * _BEAT_UNITS.get(re.sub(r"[. ]", "", unit), 1) * dotted)


def _notes(part: Any, track: int, timeline: Timeline) -> Notes:
    """At concert pitch, with ties joined and without grace notes."""
    from partitura import score

    notes = [note for note in part.notes_tied if note.duration_tied]
    onsets = [note.start.t for note in notes]
    start = timeline.to_seconds(_quarters(part, onsets))
    end = timeline.to_seconds(_quarters(part, [note.start.t + note.duration_tied for note in notes]))
    changes = list(part.iter_all(score.Transposition)) if hasattr(score, "Transposition") else []
    intervals = np.array([(0, 0), *((change.diatonic or 0, change.chromatic or 0) for change in changes)])
    steps, semitones = intervals[
        np.searchsorted([change.start.t for change in changes], onsets, side="right")
    ].T
    fifths = np.array(["FCGDAEB".index(note.step) - 1 + 7 * (note.alter or 0) for note in notes])
    moved = 7 * semitones - 12 * steps
    spelling = fifths + np.where(np.abs(moved) <= 12, moved, (moved + 6) % 12 - 6)
    return make_notes(
        start, end, semitones + [note.midi_pitch for note in notes], track=track, spelling=spelling
    )
