"""A MIDI file's events in another key. Drums, sound effects and keyswitches keep their keys."""

from collections import defaultdict, deque
from dataclasses import replace

import numpy as np

from symchord._arrays import Flags
from symchord.readers.midi.events import Events, Extra
from symchord.readers.midi.timing import KEY_SIGNATURE
from symchord.readers.midi.yamaha import is_yamaha_chord, moved_yamaha_chord
from symchord.theory.transposition import Shift, fifths_under, on_the_keyboard

_NOTE_ON, _KEY_PRESSURE = 0x9, 0xA


def moved_events(events: Events, tuned: Flags, shift: Shift) -> Events:
    """`tuned` says of each note-on whether its key stands for a pitch. What ends a note goes with it."""
    messages, strokes = events.messages.copy(), iter(tuned.tolist())
    keys = on_the_keyboard(np.arange(128) + shift.semitones).tolist()
    sounding: dict[tuple[int, int], deque[bool]] = defaultdict(deque)
    latest: dict[tuple[int, int], bool] = {}
    at = np.flatnonzero((messages >> 20 <= _KEY_PRESSURE) & (messages & 0x8000 == 0))
    for place, track, packed in zip(
        at.tolist(), events.tracks[at].tolist(), messages[at].tolist(), strict=True
    ):
        kind, key, voice = packed >> 20, packed >> 8 & 0x7F, (track, packed >> 8 & 0xF7F)
        if kind == _NOTE_ON and packed & 0xFF:
            moves = latest[voice] = next(strokes)
            sounding[voice].append(moves)
        elif kind != _KEY_PRESSURE and sounding[voice]:
            moves = sounding[voice].popleft()
        else:
            moves = latest.get(voice, False)
        if moves:
            messages[place] += (keys[key] - key) << 8
    return replace(events, messages=messages, extras=[_moved(extra, shift.fifths) for extra in events.extras])


def _moved(extra: Extra, fifths: int) -> Extra:
    if is_yamaha_chord(extra):
        return extra._replace(data=moved_yamaha_chord(extra.data, fifths))
    if extra.kind != KEY_SIGNATURE or abs(sharps := int.from_bytes(extra.data[:1], signed=True)) > 7:
        return extra
    return extra._replace(data=(sharps + fifths_under(sharps, fifths)).to_bytes(signed=True) + extra.data[1:])
