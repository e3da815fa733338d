"""Band-in-a-Box song files (.SGU, .MGU, .MG1 and kin).

A song opens with one fixed record whose zeros are run-length coded. Raw melody events follow.
"""

import math
import struct
from itertools import accumulate
from typing import NamedTuple

from symchord._text import one_line
from symchord.errors import InputError
from symchord.model.chart import (
    COMMON_TIME,
    DEFAULT_TEMPO,
    FASTEST_TEMPO,
    SLOWEST_TEMPO,
    Chart,
    ChartBar,
    ChartChange,
    ChartNote,
    chart_to_piece,
    parse_metre,
    style_named_in,
)
from symchord.model.form import Outline
from symchord.model.origin import Marker
from symchord.model.piece import Piece, check_limits
from symchord.model.timeline import Metre
from symchord.readers.biab_chords import ROOTS, SUFFIXES, stored_chord
from symchord.readers.reading import Reading
from symchord.readers.source import Source
from symchord.theory.chord import NO_CHORD, UNKNOWN_CHORD, Chord
from symchord.theory.key import Key
from symchord.theory.spelling import respell_key


class _Layout(NamedTuple):
    """Offsets in the record. `form` is the loop flag, which the chorus and the tag follow."""

    bars: int
    types: int
    roots: int
    form: int


_PACKED, _EARLY = _Layout(255, 0x141, 0x53D, 0x939), _Layout(64, 0x82, 0x182, 0x282)
_LAYOUTS = dict.fromkeys(range(0x43, 0x4A), _PACKED) | dict.fromkeys((0xBB, 0xBC), _EARLY)
_RECORD_SIZE, _HEADER_SIZE, _LONGEST_TITLE = 0x2C83, 0x42, 60
_STYLE, _KEY, _TEMPO, _STYLE_FILE, _MELODY_COUNT = 0x3E, 0x3F, 0x40, 0x2356, 0x246F
_WALTZ_STYLES = (8, 17)
_SLOTS = 4  # In a bar, whatever the metre.

_EVENT = struct.Struct("<IBBBxH2x")  # Flags follow the length.
_MELODY_SIGNS = (b"\xa0\xb0\xc0", b"\xa0\xb0\xc1")
_TICKS_PER_SLOT, _LAST_TICK, _COUNT_IN_BARS = 120, 0xFFFFF, 2
_EARLY_TICKS = 20  # A note played this little before a bar line belongs on it.
_DRUM_NOTE = 0x99

_Slots = dict[int, Chord]
_Part = tuple[str, list[_Slots]]


def is_song_file(source: Source) -> bool:
    return is_biab(source.data)


def read_song_file(source: Source, reading: Reading) -> Piece:
    data, name, _ = source.content()
    return chart_to_piece(read_biab(data, name, metre=reading.metre, encoding=reading.encoding))


def is_biab(data: bytes) -> bool:
    """Whether the bytes open like a song. The version byte alone would let in text that starts with C."""
    if len(data) < 2 or data[0] not in _LAYOUTS or 0 not in data[:0x150]:
        return False
    header = _record(data, _HEADER_SIZE)
    if len(header) < _HEADER_SIZE or header[1] > _LONGEST_TITLE:
        return False
    return 1 <= header[_KEY] <= 2 * len(ROOTS) or SLOWEST_TEMPO <= _u16(header, _TEMPO) <= FASTEST_TEMPO


def read_biab(data: bytes, name: str, *, metre: str | None = None, encoding: str | None = None) -> Chart:
    """Read a song in playing order. `metre` overrides the one that its style implies."""
    if not is_biab(data):
        raise InputError(f"{name}: not a Band-in-a-Box song")
    layout, record = _LAYOUTS[data[0]], _record(data, _RECORD_SIZE)
    if len(record) < layout.form + (9 if layout is _PACKED else 3):
        raise InputError(f"{name}: the Band-in-a-Box song is damaged or cut off before its chords end")
    warnings = []
    if layout is _PACKED and len(record) < _RECORD_SIZE:
        warnings.append("the song is damaged or cut off after its chords")
    extras = record if layout is _PACKED else b""

    page = _chords(record, layout, warnings)
    if not any(page):
        raise InputError(f"{name}: the Band-in-a-Box song has no chords")
    parts = _playing_order(record, layout, page, warnings)
    order = [slots for _, part in parts for slots in part]
    style = style_named_in(_text(extras, _STYLE_FILE, 12, "latin-1"))
    uses_fourth_slot = any(_SLOTS - 1 in slots for slots in order)
    if metre is not None:
        time = parse_metre(metre)
    elif record[_STYLE] in _WALTZ_STYLES:
        time = parse_metre("3/4")
    elif style == "waltz" and not uses_fourth_slot:
        time = parse_metre("3/4")
        warnings.append("the style's name suggests a waltz, so the metre is taken as 3/4")
    else:
        time = COMMON_TIME

    slot = _slot_length(time)
    tempo = _tempo(record, warnings) * slot
    bars = [
        ChartBar(
            tuple(ChartChange(s * slot, c) for s, c in slots.items() if s * slot < time.bar_length),
            time,
            tempo,
        )
        for slots in order
    ]
    if any(len(bar.changes) < len(slots) for bar, slots in zip(bars, order, strict=True)):
        warnings.append(f"chords past beat {time.numerator} of a bar were left out")
    events = _melody_events(data, expected=_u16(extras, _MELODY_COUNT) > 1, warnings=warnings)
    melody, lead_in = _melody(events, time, warnings)
    firsts = accumulate((len(part) for _, part in parts), initial=lead_in)
    marks = (Marker(first * time.bar_length, label) for (label, _), first in zip(parts, firsts, strict=False))
    chart = Chart(
        (ChartBar((), time, tempo),) * lead_in + tuple(bars),
        title=_text(record, 1, _LONGEST_TITLE, encoding),
        key=_key(record[_KEY], warnings),
        melody=melody,
        first_bar=1 - lead_in,
        style=style,
        metre_is_known=bool(metre or melody or uses_fourth_slot or time != COMMON_TIME),
        warnings=tuple(dict.fromkeys(warnings)),
        outline=Outline(tuple(marks), count_in=lead_in),
    )
    check_limits(name, seconds=chart.seconds)
    return chart


def _record(data: bytes, size: int) -> bytes:
    """The first `size` bytes of the record, or as many as come before damage."""
    if _LAYOUTS[data[0]] is _EARLY:
        return data[:size]
    record, position = bytearray(), 0
    while len(record) < size:
        zero = data.find(0, position, position + size)
        if zero < 0:
            record += data[position : position + size]
            break
        record += data[position:zero]
        run = data[zero + 1] if zero + 1 < len(data) else 0
        if not run:
            break
        record += bytes(run)
        position = zero + 2
    return bytes(record[:size])


def _u16(data: bytes, offset: int) -> int:
    return int.from_bytes(data[offset : offset + 2], "little")


def _text(record: bytes, offset: int, longest: int, encoding: str | None) -> str:
    """A string that follows its length byte."""
    field = record[offset : offset + 1 + longest]
    raw = field[1 : 1 + field[0]] if field else b""
    try:
        text = raw.decode(encoding or "cp1252", errors="replace")
    except UnicodeError:  # A few codecs refuse to replace.
        text = raw.decode("cp1252", errors="replace")
    return one_line(text)


def _key(number: int, warnings: list[str]) -> Key | None:
    if not 1 <= number <= 2 * len(ROOTS):
        warnings.append("the song's key is damaged")
        return None
    minor, root = divmod(number - 1, len(ROOTS))
    key = Key(ROOTS[root], "minor" if minor else "major")
    return key if abs(key.sharps) <= 7 else respell_key(key, 0)


def _tempo(record: bytes, warnings: list[str]) -> float:
    tempo = _u16(record, _TEMPO)
    if SLOWEST_TEMPO <= tempo <= FASTEST_TEMPO:
        return float(tempo)
    warnings.append(f"a tempo of {tempo} is impossible, so {DEFAULT_TEMPO:.0f} is used")
    return DEFAULT_TEMPO


def _slot_length(metre: Metre) -> float:
    """In quarters: a beat where the beats are counted one by one, and otherwise a quarter of the bar."""
    counted = metre.denominator == 4 or metre.numerator == 3
    return 4 / metre.denominator if counted else metre.bar_length / _SLOTS


def _chords(record: bytes, layout: _Layout, warnings: list[str]) -> list[_Slots]:
    """The chords of each bar as the page shows them."""
    page: list[_Slots] = [{} for _ in range(layout.bars)]
    for index in range(layout.bars * _SLOTS):
        kind = record[layout.types + index]
        if not kind:
            continue
        chord = stored_chord(kind, record[layout.roots + index])
        page[index // _SLOTS][index % _SLOTS] = chord or UNKNOWN_CHORD
        if chord is None:
            warnings.append("chords with an unknown type or no root are given as X")
        elif kind not in SUFFIXES:
            warnings.append(f"chord type {kind} is unknown, so the plainest of its family is used")
    return page


def _playing_order(record: bytes, layout: _Layout, page: list[_Slots], warnings: list[str]) -> list[_Part]:
    """The bars before the chorus, each chorus, and the tag, named. Bars are numbered from 1 here."""
    first, last, times, _, tagged, jump, tag_first, tag_last = record[layout.form + 1 :].ljust(8, b"\0")[:8]
    if layout is _EARLY:  # Only the last bar's place is known for sure.
        first, times, tagged = first if 1 <= first <= last else 1, times if times <= 40 else 1, 0
    if not 1 <= first <= last <= layout.bars:
        warnings.append("the chorus has impossible bounds, so the chords are read once through")
        return [("", page[: max(number for number, slots in enumerate(page, 1) if slots)])]
    intro, chorus = page[: first - 1], page[first - 1 : last]
    # Each chorus opens on the chord that the page shows there, not on the end of the one before.
    held = [chord for slots in intro for chord in slots.values()]
    chorus[0] = {0: held[-1] if held else NO_CHORD} | chorus[0]
    ending, tag = chorus, []
    if tagged and first <= jump <= last and 1 <= tag_first <= tag_last:
        ending, tag = chorus[: jump - first + 1], page[tag_first - 1 : tag_last]
    elif tagged:
        warnings.append("the tag has impossible bounds, so it is left out")
    choruses = [*[chorus] * (times - 1), ending]
    named = [(f"Chorus {number}" if times > 1 else "Chorus", bars) for number, bars in enumerate(choruses, 1)]
    return [(label, bars) for label, bars in [("Intro", intro), *named, ("Tag", tag)] if bars]


def _melody_events(data: bytes, *, expected: bool, warnings: list[str]) -> bytes:
    """The events that the trailer points to. A search would be misled by a like sign after the memo."""
    offset, count = struct.unpack("<HH", data[-4:])
    # The offset has 16 bits, so in a long file it may have wrapped.
    for start in range(offset, len(data) - 4 if count else 0, 2**16):
        if start >= 3 and data[start - 3 : start] in _MELODY_SIGNS:
            present = min(count, (len(data) - 4 - start) // _EVENT.size)
            if present < count:
                warnings.append("the melody is cut off")
            return data[start : start + present * _EVENT.size]
    if expected:
        warnings.append("the song has a melody, but it is damaged or cut off and was left out")
    return b""


def _melody(events: bytes, metre: Metre, warnings: list[str]) -> tuple[tuple[ChartNote, ...], int]:
    """The melody, and the number of count-in bars that must stay to hold its pickup."""
    played = []
    for tick, status, pitch, velocity, length in _EVENT.iter_unpack(events):
        if not status:  # The terminator; a soloist's track may follow.
            break
        if status >> 4 != 0x9 or status == _DRUM_NOTE or not velocity:
            continue
        if pitch > 127 or tick >= _LAST_TICK:
            warnings.append("impossible melody notes were left out")
        else:
            played.append((tick, tick + length, pitch, min(velocity, 127)))
    if not played:
        return (), 0
    played.sort()
    per_quarter = _TICKS_PER_SLOT / _slot_length(metre)
    bar = metre.bar_length * per_quarter
    silent_bars = min(math.floor((played[0][0] + _EARLY_TICKS) / bar), _COUNT_IN_BARS)

    def quarters(tick: int) -> float:
        return max(tick - silent_bars * bar, 0) / per_quarter

    melody = tuple(ChartNote(quarters(start), quarters(end), *rest) for start, end, *rest in played)
    return melody, _COUNT_IN_BARS - silent_bars
