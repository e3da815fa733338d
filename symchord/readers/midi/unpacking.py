"""A file's events as strokes and controls, each on its port."""

import numpy as np

from symchord._arrays import Flags, Ints
from symchord.model.timeline import Timeline
from symchord.readers.midi.channels import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BEND,
    PROGRAM,
    RESET,
    Controls,
    Keystrokes,
)
from symchord.readers.midi.events import SYSEX, Events, Extra
from symchord.readers.midi.pairing import NEVER, pair_notes
from symchord.readers.midi.system import EVERY_PART, settings_in

PORT_NAME, PORT = 0x09, 0x21
_LAST_PORT = 255
_UNENDED_NOTE_QUARTERS = 16


def unpack(events: Events, timeline: Timeline, per_quarter: float) -> tuple[Keystrokes, Controls, Flags]:
    """Impossible values are clamped or dropped. The flags mark the strokes that nothing releases."""
    packed = events.messages
    kinds, first, second = packed >> 20, packed >> 8 & 0xFF, packed & 0xFF
    is_note, is_control = kinds <= 0x9, (kinds == 0xB) | (kinds == 0xC) | (kinds == 0xE)
    if (packed & 0x8080).any():
        events.warnings.append("data bytes above 127: values were clamped and impossible notes dropped")
        is_note &= first < 128
        is_control &= (first < 128) | (kinds > 0xB)
        first, second = np.minimum(first, 127), np.minimum(second, 127)
    ports, extra_ports = _ports(events, is_note)
    lanes = ports * 16 + (packed >> 16 & 0xF)

    at = np.flatnonzero(is_control)
    kind, low, high = kinds[at], first[at], second[at]
    numbers = np.where(kind == 0xB, low, np.where(kind == 0xC, PROGRAM, BEND))
    values = np.where(kind == 0xB, high, np.where(kind == 0xC, low, (high << 7 | low) - 8192))
    table = np.stack([events.ticks[at], events.tracks[at], 2 * at + 1, lanes[at], numbers, values])
    ticks, tracks, _, on, *columns = _in_order(table, _system_controls(events.extras, extra_ports))
    controls = Controls(timeline.to_seconds(ticks / per_quarter), on, tracks, *columns)

    at = np.flatnonzero(is_note)
    is_on = (kinds[at] == 0x9) & (second[at] > 0)
    voices = (events.tracks[at] * 16 + (lanes[at] & 0xF)) * 128 + first[at]
    stops = None
    if controls.has(*ALL_NOTES_OFF, ALL_SOUND_OFF, RESET):
        # Where a stop stands in for note-offs, later ones must not reach back past it.
        stops = controls.only(*ALL_NOTES_OFF, ALL_SOUND_OFF, RESET)
        since = stops.latest(lanes[at], timeline.to_seconds(events.ticks[at] / per_quarter))
        voices = np.unique(voices, return_inverse=True)[1]
        lacks_offs = (np.bincount(voices, np.where(is_on, 1, -1)) > 0)[voices]
        voices = voices * (len(stops.times) + 1) + (since + 1) * lacks_offs
    ends = pair_notes(voices, events.ticks[at], is_on)
    at, unended = at[is_on], ends == NEVER
    if unended.any():
        bound = events.ticks[at] + int(_UNENDED_NOTE_QUARTERS * per_quarter)
        ends = np.where(unended, np.minimum(bound, max(events.track_ends)), ends)
    times, releases = timeline.to_seconds(np.stack([events.ticks[at], ends]) / per_quarter)
    if stops is not None:
        unended &= stops.next_time(lanes[at], times) > releases
    return Keystrokes(times, lanes[at], events.tracks[at], releases, first[at], second[at]), controls, unended


def _in_order(table: Ints, system: Ints) -> Ints:
    """Columns of (tick, track, place, lane, number, value). On one tick, tracks with a reset come first."""
    if not system.size:
        return table[:, np.argsort(table[0], kind="stable")]
    table = np.concatenate([table, system], axis=1)
    ticks, tracks, places, _, numbers, _ = table
    return table[:, np.lexsort((places, ~np.isin(tracks, tracks[numbers == RESET]), ticks))]


def _system_controls(extras: list[Extra], ports: list[int]) -> Ints:
    rows = [
        (extra.tick, extra.track, 2 * extra.place, port, *setting)
        for extra, port in zip(extras, ports, strict=True)
        if extra.kind == SYSEX
        for setting in settings_in(extra.data)
    ]
    if not rows:
        return np.zeros((6, 0), dtype=np.int64)
    table = np.array(rows, dtype=np.int64)
    counts = np.where(table[:, 4] == EVERY_PART, 16, 1)
    ticks, tracks, places, port, parts, numbers, values = np.repeat(table, counts, axis=0).T
    parts = np.where(parts == EVERY_PART, np.arange(len(parts)) % 16, parts)
    return np.stack([ticks, tracks, places, port * 16 ^ parts, numbers, values])


def _ports(events: Events, is_note: Flags) -> tuple[Ints, list[int]]:
    """The port of each channel message, and of each extra. A track's first port holds from its start."""
    stated = _stated_ports(events.extras)
    if not stated:
        return np.zeros_like(events.tracks), [0] * len(events.extras)
    current = np.full(len(events.track_ends), -1)
    for index, port in reversed(stated.items()):
        current[events.extras[index].track] = port
    # A conductor track that names no port speaks to the first one that plays.
    playing = np.bincount(events.tracks[is_note], minlength=len(current)) > 0
    current[playing & (current < 0)] = 0
    current[current < 0] = current[playing].min() if playing.any() else 0
    changes = np.where(np.diff(events.tracks, prepend=-1) != 0, current[events.tracks], -1)
    extra_ports = []
    for index, extra in enumerate(events.extras):
        if index in stated:
            current[extra.track] = stated[index]
            if extra.place < len(changes) and events.tracks[extra.place] == extra.track:
                changes[extra.place] = stated[index]
        extra_ports.append(int(current[extra.track]))
    return changes[np.maximum.accumulate(np.where(changes >= 0, np.arange(len(changes)), 0))], extra_ports


def _stated_ports(extras: list[Extra]) -> dict[int, int]:
    """The port that each extra chooses, by index. A name takes its track's number, or a free one."""
    numbered = {index: e.data[0] for index, e in enumerate(extras) if e.kind == PORT and e.data}
    named = {index: e for index, e in enumerate(extras) if e.kind == PORT_NAME and e.data}
    of_track = {extras[index].track: port for index, port in numbered.items()}
    of_name = {e.data: of_track[e.track] for e in named.values() if e.track in of_track}
    free = iter(sorted(set(range(_LAST_PORT)) - set(numbered.values())))
    for index, extra in named.items():
        if extra.data not in of_name:
            of_name[extra.data] = next(free, _LAST_PORT)
        if extra.track not in of_track:
            numbered[index] = of_name[extra.data]
    return dict(sorted(numbered.items()))
