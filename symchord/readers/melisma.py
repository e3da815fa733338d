"""The text files of Sleator and Temperley's Melisma Music Analyzer: note lists, chord roots and beats."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np

from symchord.errors import InputError
from symchord.model.piece import MAX_SECONDS, UNSPELT, Piece, WrittenChord, check_limits, make_notes, sounding
from symchord.model.timeline import Timeline
from symchord.readers.beats import Beats
from symchord.readers.labels import TINY_OVERLAP
from symchord.readers.reading import Reading
from symchord.readers.source import Source
from symchord.theory.chord import UNKNOWN_CHORD, Chord
from symchord.theory.pitch import note_name, pitch_class, without_double_accidental

ROOT_ONLY = ("1",)
_C = 2  # On Melisma's line of fifths.
_NO_ROOT = 100
_TACTUS, _LONGEST_BAR = 2, 4
_FIELDS = {
    "note": ("on", "off", "pitch"),
    "note-on": ("time", "pitch"),
    "note-off": ("time", "pitch"),
    "anote": ("on", "off", "pitch", "address"),
    "tpcnote": ("on", "off", "pitch", "spelling"),
    "chord": ("start", "end", "root"),
    "beat": ("time", "level"),
}
_GAP = r"""[ \t,;|"']"""
_SEPARATORS = str.maketrans(dict.fromkeys(",;|\"'", " "))
# Three or four numbers after something that is no keyword: a note that was mistyped.
_STRAY = re.compile(
    rf"(?im)^(?!{_GAP}*(?:%|(?:{'|'.join(_FIELDS)}){_GAP}))\S{{0,40}}(?:{_GAP}{{1,20}}\d{{1,15}}){{3,4}}{_GAP}*$"
)
_WHOLE = re.compile(r"([+-]?\d{1,15})(?:\.00?)?")


def is_note_list_file(source: Source) -> bool:
    return looks_like_note_list(source.text)


def is_melisma_output(source: Source) -> bool:
    return has_roots(source.text)


def read_note_list_file(source: Source, reading: Reading) -> Piece:
    return read_note_list(source.text, source.content().name)


def looks_like_note_list(text: str) -> bool:
    """Whether the text has a line that gives a note in one of Melisma's forms."""
    return _has(text, "note|note-on|anote|tpcnote")


def has_roots(text: str) -> bool:
    """Whether the text has a `Chord` line."""
    return _has(text, "chord")


def read_note_list(text: str, name: str) -> Piece:
    """The notes of a note list, or of `harmony`'s output. `Chord` lines become the written chords."""
    warnings: list[str] = []
    rows = _notes(text, name, "note|note-on|note-off|anote", warnings) or _notes(
        text, name, "tpcnote", warnings
    )
    if stray := _STRAY.search(text):
        line = text.count("\n", 0, stray.start()) + 1
        warnings.append(f"line {line}, and any like it, was passed over: it has numbers but no known keyword")
    on, off, pitch, spelling = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    return Piece(
        make_notes(on / 1000, off / 1000, pitch, spelling=spelling),
        Timeline(metrical=False),
        track_names=("",),
        written=read_roots(text, name),
        warnings=tuple(warnings),
    )


def read_roots(text: str, name: str, *, first_onset: float | None = None) -> tuple[WrittenChord, ...]:
    """The `Chord` lines as chords that have only a root, with equal neighbours merged.

    `meter` moves a piece's first note to time 0. Given when that note really begins, in seconds,
    the chords are moved back.
    """
    spans: list[list[int]] = []
    for at, _, (start, end, root) in sorted(_records(text, name, "chord"), key=lambda record: record[2][0]):
        _check_times(text, name, at, start, end)
        if abs(root) > 50 and root != _NO_ROOT:
            raise _error(text, name, at, f"{root} is not a root on the line of fifths")
        if start == end:
            continue
        if spans and spans[-1][1] > start:
            if spans[-1][1] - start > 1000 * TINY_OVERLAP:
                raise _error(text, name, at, f"overlaps the chord before it by {spans[-1][1] - start} ms")
            spans[-1][1] = start
        if spans and spans[-1][1:] == [start, root]:
            spans[-1][1] = end
        else:
            spans.append([start, end, root])
    shift = _shift(text, name, first_onset)
    return tuple(
        WrittenChord(max(start + shift, 0) / 1000, (end + shift) / 1000, _root_chord(root))
        for start, end, root in spans
        if end + shift > max(start + shift, 0)
    )


def read_beats(text: str, name: str, *, first_onset: float | None = None) -> Beats:
    """The `Beat` lines of the tactus and above, moved back as the roots are.

    Melisma does not say which level is the bar. This takes the highest that has at most four beats.
    """
    shift = _shift(text, name, first_onset)
    rows = sorted(numbers for _, _, numbers in _records(text, name, "beat") if numbers[1] >= _TACTUS)
    longest = np.diff([index for index, (_, level) in enumerate(rows) if level >= _TACTUS + 2])
    bar_level = _TACTUS + (2 if len(longest) and np.median(longest) <= _LONGEST_BAR else 1)
    return [((time + shift) / 1000, int(level >= bar_level)) for time, level in rows if time + shift >= 0]


def _shift(text: str, name: str, first_onset: float | None) -> int:
    return 0 if first_onset is None else round(1000 * first_onset) - _first_note(text, name)


def first_onset_of(piece: Piece) -> float | None:
    """When the first note that Melisma would be given begins."""
    starts = piece.notes["start"][sounding(piece.notes)]
    return float(starts.min()) if len(starts) else None


def _root_chord(root: int) -> Chord:
    if root == _NO_ROOT:
        return UNKNOWN_CHORD
    return Chord(note_name(without_double_accidental(root - _C)), ROOT_ONLY)


def _first_note(text: str, name: str) -> int:
    for _, _, numbers in _records(text, name, "tpcnote"):
        return numbers[0]  # `harmony` writes them in order.
    return min((numbers[0] for _, _, numbers in _records(text, name, "note|note-on|anote")), default=0)


def _notes(text: str, name: str, keywords: str, warnings: list[str]) -> list[tuple[int, int, int, int]]:
    notes: list[tuple[int, int, int, int]] = []
    halves: list[tuple[int, bool, int]] = []
    for at, keyword, numbers in _records(text, name, keywords):
        on, off, pitch = numbers[:3] if len(numbers) > 2 else (numbers[0], *numbers)
        _check_times(text, name, at, on, off)
        if not 0 <= pitch <= 127:
            raise _error(text, name, at, f"{pitch} is not a MIDI pitch (0 to 127)")
        if len(numbers) == 2:
            halves.append((on, keyword == "note-on", pitch))
        else:
            fifths = numbers[3] - _C if keyword == "tpcnote" else UNSPELT
            fits = -15 <= fifths <= 19 and pitch_class(fifths) == pitch % 12
            notes.append((on, off, pitch, fifths if fits else UNSPELT))
        check_limits(name, notes=len(notes) + len(halves) // 2)
    held: dict[int, deque[int]] = defaultdict(deque)
    for time, is_on, pitch in sorted(halves, key=lambda half: half[0]):
        if is_on:
            held[pitch].append(time)
        elif held[pitch]:
            notes.append((held[pitch].popleft(), time, pitch, UNSPELT))
    if any(held.values()):
        warnings.append("notes that are never released were given an end")
        last = max([half[0] for half in halves] + [note[1] for note in notes])
        notes += [(on, last, pitch, UNSPELT) for pitch, onsets in held.items() for on in onsets]
    return notes


def _has(text: str, keywords: str) -> bool:
    return bool(re.search(rf"(?im)^{_GAP}*(?:{keywords}){_GAP}+[+-]?\d[\d.]*{_GAP}+[+-]?\d", text))


def _records(text: str, name: str, keywords: str) -> Iterator[tuple[int, str, list[int]]]:
    """Each line with one of these keywords: its place in the text, the keyword and its numbers."""
    for match in re.finditer(rf"(?im)^{_GAP}*({keywords}){_GAP}([^%\n]*)", text):
        keyword, fields = match[1].casefold(), match[2].translate(_SEPARATORS).split()
        numbers = [int(whole[1]) for whole in map(_WHOLE.fullmatch, fields) if whole]
        wanted = _FIELDS[keyword]
        if len(numbers) == len(fields) == len(wanted):
            yield match.start(), keyword, numbers
        elif fields and 2 * sum(field.lstrip("+-.")[:1].isdigit() for field in fields) >= len(fields):
            # Any other line is a header, or one of the messages that Melisma mixes with its output.
            problem = f"expected '{match[1]} {' '.join(wanted)}' in whole numbers, with times in milliseconds"
            raise _error(text, name, match.start(), f"{problem}, not {match[0].strip()[:60]!r}")


def _check_times(text: str, name: str, at: int, start: int, end: int) -> None:
    if start < 0:
        raise _error(text, name, at, f"the time {start} is negative")
    if end < start:
        raise _error(text, name, at, f"the end, {end}, is before the start, {start}")
    if end > 1000 * MAX_SECONDS:
        raise _error(text, name, at, f"{end} ms is past the limit of {MAX_SECONDS / 3600:.0f} hours")


def _error(text: str, name: str, at: int, problem: str) -> InputError:
    line = text.count("\n", 0, at) + 1
    return InputError(f"{name}: line {line}: {problem}")
