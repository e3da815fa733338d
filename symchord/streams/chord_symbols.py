"""Chords as music21 ChordSymbols, and back, by MusicXML's kinds and degrees."""

import copy
from contextlib import suppress
from functools import lru_cache
from typing import Any

from symchord.errors import OptionError
from symchord.theory.chord import NO_CHORD, UNKNOWN_CHORD, Chord
from symchord.theory.naming import HARTE_SHORTHANDS, symbol_suffix
from symchord.theory.pitch import (
    accidentals,
    degree_number,
    note_fifths,
    note_name,
    without_double_accidental,
)

# Only the kinds that MusicXML has, under music21's names for them.
_KINDS = {
    "major": "maj",
    "minor": "min",
    "diminished": "dim",
    "augmented": "aug",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
    "major-sixth": "maj6",
    "minor-sixth": "min6",
    "dominant-seventh": "7",
    "major-seventh": "maj7",
    "minor-seventh": "min7",
    "half-diminished-seventh": "hdim7",
    "diminished-seventh": "dim7",
    "minor-major-seventh": "minmaj7",
    "dominant-ninth": "9",
    "major-ninth": "maj9",
    "minor-ninth": "min9",
    "dominant-11th": "11",
    "minor-11th": "min11",
    "dominant-13th": "13",
    "major-13th": "maj13",
    "minor-13th": "min13",
    "power": "5",
    "pedal": "1",
}
_DEGREES = {kind: HARTE_SHORTHANDS[name] for kind, name in _KINDS.items()}
_DEGREES["augmented-seventh"] = ("1", "3", "#5", "b7")
_MUSICXML_NAMES = {
    "dominant-seventh": "dominant",
    "half-diminished-seventh": "half-diminished",
    "minor-major-seventh": "major-minor",
}
# Not in MusicXML, but files have them.
_OTHER_NAMES = {"augmented-ninth": "augmented-dominant-ninth", "minor-major": "minor-major-seventh"}


def pitch_fifths(pitch: Any) -> int:
    """A music21 Pitch's place on the line of fifths."""
    return note_fifths(pitch.step) + 7 * round(pitch.alter)


def music21_name(name: str) -> str:
    """`Bb` as music21 writes it: `B-`."""
    return name[0] + name[1:].replace("b", "-")


def chord_moved_by(chord: Chord, fifths: int) -> Chord:
    """A chord moved along the line of fifths."""
    if not (chord.root and chord.bass and fifths):
        return chord
    root, bass = (without_double_accidental(note_fifths(name) + fifths) for name in (chord.root, chord.bass))
    return Chord(note_name(root), chord.degrees, note_name(bass))


def from_chord_symbol(symbol: Any) -> Chord | None:
    """The chord that a ChordSymbol names; None for one without a root, such as a figure of analysis."""
    from music21 import harmony

    if "NoChord" in symbol.classSet:
        return UNKNOWN_CHORD if symbol.chordKindStr == "?" else NO_CHORD
    if not symbol.pitches:
        return None
    root, bass = (
        note_name(without_double_accidental(pitch_fifths(p))) for p in (symbol.root(), symbol.bass())
    )
    kind = harmony.CHORD_ALIASES.get(symbol.chordKind, symbol.chordKind)
    try:
        kind = _OTHER_NAMES.get(kind, kind)
        if kind not in harmony.CHORD_TYPES:
            text = symbol.chordKindStr
            named = Chord.parse(f"C{text}" if text else symbol.figure.replace("-", "b"))
            return Chord(root, named.degrees, bass) if text or not kind else UNKNOWN_CHORD
        degrees = harmony.CHORD_TYPES[kind][0].replace("-", "b").split(",")
        return Chord(root, _modified(degrees, symbol.chordStepModifications), bass)
    except OptionError:
        return UNKNOWN_CHORD


def _modified(degrees: list[str], modifications: list[Any]) -> tuple[str, ...]:
    added = []
    for change in modifications:
        sharps = round(change.interval.semitones) if change.interval else 0
        if change.modType == "subtract":
            degrees = [degree for degree in degrees if degree_number(degree) != change.degree]
            continue
        if change.degree == 7:
            sharps = 0 if sharps > 0 else min(sharps, -1)  # Degrees are counted from a dominant chord.
        if change.modType == "alter" or change.degree in (5, 7):
            degrees = [degree for degree in degrees if degree_number(degree) != change.degree]
        added.append(f"{accidentals(sharps)}{change.degree}")
    return (*degrees, *added)


def to_chord_symbol(chord: Chord) -> Any:
    """A ChordSymbol of no length. An unknown chord is a NoChord that prints as `?`."""
    symbol = copy.deepcopy(_model_symbol(chord))  # Several times as quick as making one.
    symbol.derivation.origin = None
    return symbol


@lru_cache(maxsize=512)
def _model_symbol(chord: Chord) -> Any:
    from music21 import harmony, pitch

    if chord.root is None or chord.bass is None:
        return harmony.NoChord(chord.symbol)
    kind, text, changes = _form(chord.degrees)
    root, bass = (pitch.Pitch(music21_name(name)) for name in (chord.root, chord.bass))
    symbol = harmony.ChordSymbol(root=root, bass=bass, kind=kind)
    add_degrees(symbol, changes)
    symbol.chordKindStr = text
    return symbol


def musicxml_form(degrees: tuple[str, ...]) -> tuple[str, str, list[tuple[str, int, int]]]:
    """A chord's kind, the text that prints it if it needs no more, and its changes, as a file has them."""
    kind, text, changes = _form(degrees)
    # MusicXML counts an added seventh from the minor one, and music21 from the major.
    counted = [("add", 7, 0) if change == ("add", 7, -1) else change for change in changes]
    return _MUSICXML_NAMES.get(kind, kind), text, counted


def _form(degrees: tuple[str, ...]) -> tuple[str, str, list[tuple[str, int, int]]]:
    kind = min(_DEGREES, key=lambda kind: _distance(kind, degrees))
    changes = _changes(kind, degrees)
    return kind, "" if changes else symbol_suffix(degrees), changes


def add_degrees(symbol: Any, changes: list[tuple[str, int, int]]) -> None:
    """Each is an action, a degree and an alteration. One that music21 cannot play is kept all the same."""
    from music21 import harmony

    for index, change in enumerate(changes, 1):
        modification = harmony.ChordStepModification(*change)
        with suppress(harmony.ChordStepModificationException):
            symbol.addChordStepModification(modification, updatePitches=index == len(changes))


def _distance(kind: str, degrees: tuple[str, ...]) -> float:
    """Omissions cost most, and a seventh belongs in the kind, where every program reads it alike."""
    changes = _changes(kind, degrees)
    bare = len(_DEGREES[kind]) < 3 and bool(changes)
    bare |= ("add", 7, 1) in changes  # MuseScore shows this as #7.
    return 3 * bare + sum(2.5 if action == "subtract" else 1 + (number == 7) for action, number, _ in changes)


def _changes(kind: str, degrees: tuple[str, ...]) -> list[tuple[str, int, int]]:
    """Each as its action, degree and alteration."""
    lacking = [degree_number(d) for d in _DEGREES[kind] if d not in degrees]
    changes = []
    for degree in (d for d in degrees if d not in _DEGREES[kind]):
        number, sharps = _counted(degree)
        if degree == "bb7":  # Programs disagree on how to count it, but not on the sixth that it sounds as.
            changes.append(("add", 6, 0))
        elif number == 5 and 5 in lacking and "5" in _DEGREES[kind]:
            lacking.remove(5)
            changes.append(("alter", 5, sharps))
        else:
            changes.append(("add", number, sharps))
    # An added fifth or seventh is commonly meant to replace the kind's own, so one that stays is named too.
    added = {number for action, number, _ in changes if action == "add"} & {5, 7}
    kept = [degree for degree in _DEGREES[kind] if degree in degrees and degree_number(degree) in added]
    return [("subtract", number, 0) for number in lacking] + changes + [("add", *_counted(d)) for d in kept]


def _counted(degree: str) -> tuple[int, int]:
    """Its number and its alteration, as music21 adds it."""
    return degree_number(degree), 1 if degree == "7" else degree.count("#") - degree.count("b")
