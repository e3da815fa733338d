"""A piece as plain General MIDI files, which any synthesiser plays as symchord read the piece.

The notes come from the piece, so chosen tracks, the pedal, drum kits on any channel and the tempo map
are already settled. The source file adds only its volume, pan, pitch bend and the like.
"""

import io
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from symchord.model.origin import Bend
from symchord.model.piece import DRUM_CHANNEL, MELODIC_CHANNELS, Notes, Piece, midi_of, sounding

SECTION_SECONDS = 300.0  # The synthesiser holds a whole file's sound in memory, so long pieces go in parts.
TAIL_SECONDS = 1.5
_SHORTEST_NOTE = 0.03
_TICKS_PER_SECOND = 2000
_DRUMS = -1
_BEND, _VOLUME, _RESET = 128, 7, 121
_LEVELS = (1, _VOLUME, 10, 11, 91, 93, _BEND)  # Only the latest value of each matters.
_SEQUENCES = (6, 38, 98, 99, 100, 101, _RESET)
_DATA_ENTRY, _SELECTORS, _COARSE_TUNING = 6, (101, 100), (0, 2)
_HEADROOM = 0.7  # The synthesiser clips a full band at full volume.


class Control(NamedTuple):
    """A controller change, or a pitch bend, on a part: port * 16 + channel, or -1 for the drums."""

    time: float
    part: int
    number: int
    value: int


class Performance(NamedTuple):
    """Every note, with its part in the `channel` column, and the controls in order of time."""

    notes: Notes
    controls: list[Control]


def performance_of(piece: Piece) -> Performance:
    """Gather what is to sound. All drum parts share one kit, under the controls of the busiest."""
    midi = midi_of(piece)
    controls, ports = _read_controls(midi.clean_copy()) if midi else ([], {})
    notes, drums = piece.notes[sounding(piece.notes)], piece.drums.copy()
    if midi and midi.bends:
        notes = _as_struck(notes, midi.bends)
    for track, port in ports.items():
        for part in (notes, drums):
            part["channel"][part["track"] == track] += 16 * port
    if midi is None:  # Scores and note lists put several instruments on one channel.
        notes["channel"] = np.unique(notes[["program", "channel"]], return_inverse=True)[1]
    if len(drums):
        busiest = Counter(drums["channel"].tolist()).most_common(1)[0][0]
        controls += [control._replace(part=_DRUMS) for control in controls if control.part == busiest]
        drums["channel"] = _DRUMS
    every = np.concatenate([notes, drums])
    every = every[(every["pitch"] >= 0) & (every["pitch"] < 128)]
    every["start"] = np.maximum(every["start"], 0.0)
    every["end"] = np.clip(every["end"], every["start"] + _SHORTEST_NOTE, every["start"] + SECTION_SECONDS)
    controls.sort(key=lambda control: control.time)
    return Performance(every[np.argsort(every["start"], kind="stable")], [*_without_coarse_tuning(controls)])


def _as_struck(notes: Notes, bends: tuple[Bend, ...]) -> Notes:
    """The keys that were pressed, since the wheel is played too and must not count twice."""
    by_place = {bend[:4]: bend for bend in bends}
    kept = np.ones(len(notes), dtype=bool)
    latest: dict[tuple[int, ...], int] = {}
    for row, place in enumerate(notes[["start", "release", "track", "channel"]].tolist()):
        bend = by_place.get(place)
        if bend:
            notes["pitch"][row] -= bend.semitones
        key = (*place[2:], int(notes["pitch"][row]))
        if bend and not bend.struck and key in latest:
            notes["end"][latest[key]], kept[row] = notes["end"][row], False
        else:
            latest[key] = row
    return notes[kept]


def _without_coarse_tuning(controls: list[Control]) -> Iterator[Control]:
    """The notes are transposed already."""
    selected: dict[tuple[int, int], int] = {}
    for control in controls:
        if control.number in _SELECTORS:
            selected[control.part, control.number] = control.value
        parameter = tuple(selected.get((control.part, number)) for number in _SELECTORS)
        if control.number != _DATA_ENTRY or parameter != _COARSE_TUNING:
            yield control


def _read_controls(midi: Any) -> tuple[list[Control], dict[int, int]]:
    rows, tempos, ports = [], [(0, 500_000)], {}
    for number, track in enumerate(midi.tracks):
        port = ports[number] = ([0] + [m.port for m in track if m.type == "midi_port"])[-1]
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "set_tempo":
                tempos.append((tick, message.tempo))
            elif message.type == "pitchwheel":
                rows.append((tick, port * 16 + message.channel, _BEND, message.pitch))
            elif message.type == "control_change" and message.control in _LEVELS + _SEQUENCES:
                rows.append((tick, port * 16 + message.channel, message.control, message.value))
    starts, rates = np.array(sorted(tempos, key=lambda tempo: tempo[0]), dtype=float).T
    rates /= 1e6 * midi.ticks_per_beat
    ticks = np.array([row[0] for row in rows], dtype=float)
    index = np.searchsorted(starts, ticks, side="right") - 1
    times = (
        np.append(0.0, np.cumsum(np.diff(starts) * rates[:-1]))[index]
        + (ticks - starts[index]) * rates[index]
    )
    controls = [Control(time, *row[1:]) for time, row in zip(times.tolist(), rows, strict=True)]
    return controls, {track: port for track, port in ports.items() if port}


def midi_sections(performance: Performance, stretch: float = 1.0) -> Iterator[tuple[float, bytes]]:
    """MIDI files whose sounds add up to the piece, each with its start in seconds.

    Within each file, times are multiplied by `stretch`.
    """
    notes, controls = performance
    sections = (notes["start"] // SECTION_SECONDS).astype(np.int64)
    times = np.array([control.time for control in controls])
    earlier: dict[object, Control] = {}
    taken = 0
    for section in np.unique(sections).tolist():
        start, own = section * SECTION_SECONDS, notes[sections == section]
        first, last = np.searchsorted(times, [start, own["end"].max() + TAIL_SECONDS])
        for place, control in enumerate(controls[taken:first], taken):
            slot = (control.part, control.number) if control.number in _LEVELS else place
            earlier.pop(slot, None)
            earlier[slot] = control
        taken = int(first)
        parts = np.unique(own["channel"]).tolist()
        melodic = [part for part in parts if part != _DRUMS]
        for group in range(0, max(len(melodic), 1), len(MELODIC_CHANNELS)):
            channels = dict(zip(melodic[group:], MELODIC_CHANNELS, strict=False))
            channels |= {} if group else {_DRUMS: DRUM_CHANNEL}
            played = own[np.isin(own["channel"], list(channels))]
            yield (
                start,
                _midi_file(played, [*earlier.values(), *controls[first:last]], channels, start, stretch),
            )


def _midi_file(
    notes: Notes, controls: list[Control], channels: dict[int, int], start: float, stretch: float
) -> bytes:
    import mido

    def tick(time: float) -> int:
        return round(max(time - start, 0.0) * stretch * _TICKS_PER_SECOND)

    events = []  # Tick; then 0 for a note's end, 1 for a control and 2 for a note's start; then the bytes.
    for time, part, number, value in [*(Control(0.0, part, _VOLUME, 100) for part in channels), *controls]:
        if part in channels and number == _BEND:
            events.append((tick(time), 1, [0xE0 | channels[part], (value + 8192) & 127, (value + 8192) >> 7]))
        elif part in channels:
            level = round(value * _HEADROOM) if number == _VOLUME else value
            events.append((tick(time), 1, [0xB0 | channels[part], number, level]))
    programs: dict[int, int] = {}
    columns = notes[["start", "end", "channel", "pitch", "velocity", "program"]].tolist()
    for onset, end, part, pitch, velocity, program in columns:
        if programs.get(part) != program:
            programs[part] = program
            events.append((tick(onset), 2, [0xC0 | channels[part], program % 128]))
        events.append((tick(onset), 2, [0x90 | channels[part], pitch, min(max(velocity, 1), 127)]))
        events.append((tick(end), 0, [0x80 | channels[part], pitch, 0]))
    events.sort(key=lambda event: event[:2])

    midi = mido.MidiFile(type=0, ticks_per_beat=_TICKS_PER_SECOND // 2)
    track, now, held = midi.add_track(), 0, Counter[tuple[int, int]]()
    for at, _, content in events:
        if content[0] < 0xA0:
            key = (content[0] & 15, content[1])
            held[key] += 1 if content[0] >= 0x90 else -1
            if content[0] < 0x90 and held[key]:
                continue  # One note-off would silence every note on this key.
        track.append(mido.Message.from_bytes(content, time=at - now))
        now = at
    finish = tick(float(notes["end"].max()) + TAIL_SECONDS)
    track.append(mido.MetaMessage("end_of_track", time=max(finish - now, 0)))
    file = io.BytesIO()
    midi.save(file=file)
    return file.getvalue()
