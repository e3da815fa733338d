"""A table with a row for each note: a structured array, a DataFrame, or a dict of columns."""

from typing import Any

import numpy as np

from symchord._arrays import Floats
from symchord.errors import InputError
from symchord.model.piece import DRUM_CHANNEL, UNSPELT, Piece, check_limits, make_notes
from symchord.model.timeline import Timeline
from symchord.readers.objects.instruments import timeline_of
from symchord.readers.reading import Reading
from symchord.readers.source import Source

_PITCH = ("pitch", "midi_pitch", "midi_note", "midi", "note_number", "note")
_STARTS, _ENDS, _LENGTHS = (
    ("start", "onset", "note_on", "time"),
    ("end", "offset", "note_off"),
    ("duration", "dur", "length"),
)
# The endings of the names of times, best first, with the seconds in one unit. A quarter is taken as 0.5 s.
_UNITS = dict.fromkeys(("_sec", "_seconds", "_s", "_time", ""), 1.0) | {"_ms": 0.001}
_METRICAL_UNITS = dict.fromkeys(("_quarter", "_quarters", "_beat", "_beats"), 0.5)
_USUAL_TICKS = 480
_LEAST_TICKS = 24  # Whole-number lengths from here up are no seconds.
_RANGES = {
    "velocity": (0, 127),
    "track": (0, 65_534),
    "channel": (0, 15),
    "program": (0, 127),
    "spelling": (-35, UNSPELT),
}


def _column_names(given: Any) -> list[Any]:
    """NumPy, Arrow, and pandas or Polars each have their own way."""
    if isinstance(given, np.ndarray):
        return list(given.dtype.names or ())
    return list(getattr(given, "column_names", None) or getattr(given, "columns", given))


class _Columns:
    def __init__(self, given: Any, name: str) -> None:
        self.given, self.name = given, name
        self.labels = {str(label).strip().lower().replace(" ", "_"): label for label in _column_names(given)}
        self.size: int | None = None

    def find(self, names: tuple[str, ...], ending: str = "") -> str | None:
        return next((name + ending for name in names if name + ending in self.labels), None)

    def missing(self, what: str) -> InputError:
        found = ", ".join(list(self.labels)[:20]) or "none with names"
        return InputError(f"{self.name}: a table of notes needs {what}; its columns are: {found}")

    def numbers(self, column: str, lowest: float = -np.inf, highest: float = np.inf) -> Floats:
        where = f"{self.name}: column {self.labels[column]!r}"
        try:
            raw = np.asarray(self.given[self.labels[column]])
            values = raw / np.timedelta64(1, "s") if raw.dtype.kind == "m" else raw.astype(float)
        except (TypeError, ValueError):
            raise InputError(f"{where} must hold numbers") from None
        self.size = values.size if self.size is None else self.size
        if values.shape != (self.size,):
            raise InputError(f"{where} must hold one number for each note")
        check_limits(self.name, notes=self.size)
        if not np.isfinite(values).all():
            raise InputError(
                f"{where} has a missing or infinite value in row {np.argmin(np.isfinite(values))}"
            )
        if (wrong := (values < lowest) | (values > highest)).any():
            allowed = f"from {lowest:g} to {highest:g}" if highest < np.inf else f"{lowest:g} or more"
            raise InputError(
                f"{where} has {values[wrong][0]:g} in row {np.argmax(wrong)}; it must be {allowed}"
            )
        return values


def read_table(source: Source, reading: Reading) -> Piece:
    """The notes as they are given: nothing is left out on a guess."""
    table, warnings = _Columns(source.given, source.name), list[str]()
    if (pitch_column := table.find(_PITCH)) is None:
        raise table.missing("a column pitch, of MIDI note numbers")
    pitch = np.rint(table.numbers(pitch_column, 0, 127))
    start, end, release, timeline = _times(table, warnings)
    check_limits(source.name, seconds=float(end.max(initial=0)))
    columns = {name: table.numbers(name, *limits) for name, limits in _RANGES.items() if name in table.labels}
    if (
        "velocity" in columns
        and 0 < columns["velocity"].max(initial=0) <= 1
        and (columns["velocity"] % 1).any()
    ):
        columns["velocity"] = np.rint(127 * columns["velocity"])

    channels = columns.get("channel", np.zeros(len(pitch)))
    if reading.drum_channels is not None:
        is_drum = np.isin(channels + 1, list(reading.drum_channels))
    elif "is_drum" in table.labels:
        is_drum = table.numbers("is_drum") != 0
    else:  # Our own arrays have a release, and their notes are pitched on any channel.
        is_drum = (channels == DRUM_CHANNEL) & ("release" not in table.labels)
    columns |= {"start": start, "end": end if reading.pedal else release, "release": release, "pitch": pitch}
    notes, drums = (make_notes(**{k: v[rows] for k, v in columns.items()}) for rows in (~is_drum, is_drum))
    names = ("",) * (int(columns["track"].max(initial=0)) + 1 if "track" in columns else 1)
    return Piece(notes, timeline, track_names=names, drums=drums, warnings=tuple(warnings))


def _times(table: _Columns, warnings: list[str]) -> tuple[Floats, Floats, Floats, Timeline]:
    """Start, end and release in seconds, and the bars that the table implies."""
    units = _UNITS | _METRICAL_UNITS | dict.fromkeys(("_tick", "_ticks"), 0.5 / _USUAL_TICKS)
    for ending in units:
        first, last, length = (table.find(names, ending) for names in (_STARTS, _ENDS, _LENGTHS))
        length = length or (table.find(_LENGTHS) if ending == "_time" else None)
        if first and (last or length):
            break
    else:
        raise table.missing("the columns start and end, or start and duration, in seconds")
    unit, metrical = units[ending], ending in _METRICAL_UNITS
    start = table.numbers(first, -np.inf if metrical else 0)
    end = table.numbers(last) if last else start + table.numbers(str(length), 0)
    if (end < start).any():
        raise InputError(f"{table.name}: the note in row {np.argmax(end < start)} ends before it starts")
    release = np.clip(table.numbers("release"), start, end) if "release" in table.labels else end
    whole = np.asarray(table.given[table.labels[first]]).dtype.kind in "iu"
    if "tick" in ending or (not ending and whole and len(start) and np.median(end - start) >= _LEAST_TICKS):
        unit = 0.5 / _USUAL_TICKS
        warnings.append(
            f"times were taken as ticks, {_USUAL_TICKS} to a quarter; give seconds as floats to be exact"
        )
    pickup = max(-float(start.min(initial=0)), 0.0)
    start, end, release = ((times + pickup) * unit for times in (start, end, release))
    return start, end, release, _bars(table, start, pickup) if metrical else Timeline(metrical=False)


def _bars(table: _Columns, start: Floats, pickup: float) -> Timeline:
    """partitura puts a pickup before zero, and may give each note's time signature. The first is taken."""
    metre = (4, 4)
    if len(start) and {"ts_beats", "ts_beat_type"} <= table.labels.keys():
        count, unit = (
            int(table.numbers(name, 1, 255)[start.argmin()]) for name in ("ts_beats", "ts_beat_type")
        )
        metre = (count, unit)
    return timeline_of([], [(0, *metre), (pickup, *metre)], table.name)
