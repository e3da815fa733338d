"""The state of each channel over time, across all tracks: programme, drum kit and pedal."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symchord.readers.midi.events import SYSEX, Events, Ints
from symchord.readers.midi.pairing import Flags

PORT = 0x21
BANK_SELECT, SUSTAIN, ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 0, 64, 120, 121, 123
_GM2_DRUM_BANK, _GM2_MELODIC_BANK, _XG_DRUM_BANKS = 120, 121, (126, 127)
_GS_RHYTHM_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
_GS_RESET = re.compile(rb"\x41.\x42\x12(?:\x40\x00\x7f|\x00\x00\x7f)", re.DOTALL)
_XG_ON = re.compile(rb"\x43.\x4c\x00\x00\x7e", re.DOTALL)
_XG_PART_MODE = re.compile(rb"\x43.\x4c\x08([\x00-\x0f])\x07(.)", re.DOTALL)
_DRUM_NAME = re.compile(
    r"(?i)(?<!steel)(?<!steel )drum|\b(dr|bd|sd|perc|percussion|kick|snare|hi-? ?hats?|cymbals?|schlagzeug)\b"
)
_KIT_PROGRAMS = (0, 8, 16, 24, 25, 26, 40, 48, 56)
_KIT_STAPLES = (35, 36, 38, 40, 42, 44, 46, 49, 51)


@dataclass
class Messages:
    """Channel messages unpacked. A `lane` is a channel on a port: port * 16 + channel."""

    ticks: Ints
    tracks: Ints
    lanes: Ints
    kinds: Ints
    first: Ints
    second: Ints

    def select(self, which: Flags | Ints) -> "Messages":
        """Some of the messages."""
        return Messages(*(column[which] for column in vars(self).values()))

    def controllers(self, *numbers: int) -> "Messages":
        """The changes of these controllers."""
        return self.select((self.kinds == 0xB) & np.isin(self.first, numbers))


def unpack(events: Events) -> Messages:
    """The channel messages, with impossible values clamped or dropped."""
    ports = np.zeros(len(events.track_ends), dtype=np.int64)
    for extra in events.extras:
        if extra.kind == PORT and extra.data:
            ports[extra.track] = extra.data[0]
    packed = events.messages
    lanes = ports[events.tracks] * 16 + (packed >> 16 & 0xF)
    messages = Messages(events.ticks, events.tracks, lanes, packed >> 20, packed >> 8 & 0xFF, packed & 0xFF)
    if (packed & 0x8080).any():
        events.warnings.append("data bytes above 127: values were clamped and impossible notes dropped")
        messages = messages.select((messages.first < 128) | (messages.kinds > 0xB))
        messages.first, messages.second = np.minimum(messages.first, 127), np.minimum(messages.second, 127)
    return messages


def value_at(notes: Messages, lanes: Ints, ticks: Ints, values: Ints, default: Ints | int) -> Ints:
    """For each note, the last value set on its lane at or before its tick."""
    if not len(values):
        return np.zeros_like(notes.ticks) + default
    moments = np.unique(ticks)
    stride = len(moments) + 1
    changes = lanes * stride + np.searchsorted(moments, ticks, side="right")
    order = np.argsort(changes, kind="stable")
    wanted = notes.lanes * stride + np.searchsorted(moments, notes.ticks, side="right")
    found = np.searchsorted(changes[order], wanted, side="right") - 1
    return np.where((found >= 0) & (lanes[order[found]] == notes.lanes), values[order[found]], default)


def find_drums(events: Events, controls: Messages, notes: Messages) -> Flags:
    """Which notes are percussion: channel 10, and kits chosen by bank or system exclusive."""
    sysex = [extra for extra in events.extras if extra.kind == SYSEX]
    switches = []
    for extra in sysex:
        if match := _GS_RHYTHM_PART.match(extra.data):
            part = match[1][0] & 0xF  # GS counts the rhythm part first.
            switches.append((9 if part == 0 else part - (part < 10), extra.tick, match[2] != b"\0"))
        elif match := _XG_PART_MODE.match(extra.data):
            switches.append((match[1][0], extra.tick, match[2] != b"\0"))
    lanes, ticks, states = np.array(switches, dtype=np.int64).reshape(-1, 3).T
    drums = value_at(notes, lanes, ticks, states, (notes.lanes % 16 == 9).astype(np.int64)) == 1

    selects = controls.controllers(BANK_SELECT)
    banks = value_at(notes, selects.lanes, selects.ticks, selects.second, 0)
    drums = (drums | (banks == _GM2_DRUM_BANK)) & (banks != _GM2_MELODIC_BANK)
    # Under GS, the XG drum banks hold the melodic sounds of older modules.
    if any(_XG_ON.match(e.data) for e in sysex) or not any(_GS_RESET.match(e.data) for e in sysex):
        drums |= np.isin(banks, _XG_DRUM_BANKS)
    return drums


def find_named_drums(notes: Messages, programs: Ints, brief: Flags, names: Sequence[str]) -> Flags:
    """The notes of tracks that are named as drums and play like them: mostly kit pitches, or clicks."""
    named = np.array([bool(_DRUM_NAME.search(name)) for name in names], dtype=bool)
    suspects = named[notes.tracks] & np.isin(programs, _KIT_PROGRAMS)
    staples = np.bincount(notes.tracks, suspects & np.isin(notes.first, _KIT_STAPLES))
    clicks = np.bincount(notes.tracks, suspects & brief)
    return suspects & (np.maximum(staples, clicks) > 0.7 * np.bincount(notes.tracks))[notes.tracks]
