"""Coarse tuning, by which a file transposes a channel or the whole instrument in semitones."""

import re

import numpy as np

from symchord.readers.midi.channels import RESET_CONTROLLERS, Messages, value_at
from symchord.readers.midi.events import SYSEX, Events, Ints

_DATA_ENTRY, _UNREGISTERED, _PARAMETER_LOW, _PARAMETER_HIGH = 6, (98, 99), 100, 101
_COARSE_TUNING = 2
_MASTER_COARSE_TUNING = re.compile(rb"\x7f.\x04\x04.([\x00-\x7f])", re.DOTALL)


def transpositions(events: Events, controls: Messages, notes: Messages) -> Ints:
    """How many semitones above its written pitch each note sounds."""
    matches = ((e.tick, _MASTER_COARSE_TUNING.match(e.data)) for e in events.extras if e.kind == SYSEX)
    master = [(0, tick, match[1][0] - 64) for tick, match in matches if match]
    everywhere = Messages(**vars(notes) | {"lanes": np.zeros_like(notes.lanes)})

    def in_force(played: Messages, changes: list[tuple[int, int, int]]) -> Ints:
        lanes, ticks, semitones = np.array(changes, dtype=np.int64).reshape(-1, 3).T
        return value_at(played, lanes, ticks, semitones, 0)

    return in_force(everywhere, master) + in_force(notes, _channel_tunings(controls))


def _channel_tunings(controls: Messages) -> list[tuple[int, int, int]]:
    if not ((controls.first == _PARAMETER_LOW) & (controls.second == _COARSE_TUNING)).any():
        return []
    own = controls.controllers(
        _DATA_ENTRY, *_UNREGISTERED, _PARAMETER_LOW, _PARAMETER_HIGH, RESET_CONTROLLERS
    )
    rows = np.stack([own.lanes, own.ticks, own.first, own.second], axis=1)[
        np.argsort(own.ticks, kind="stable")
    ]
    selected: dict[int, dict[int, int]] = {}
    changes = []
    for lane, tick, controller, value in rows.tolist():
        if controller in (_PARAMETER_LOW, _PARAMETER_HIGH):
            selected.setdefault(lane, {})[controller] = value
        elif controller != _DATA_ENTRY:
            selected.pop(lane, None)
        elif selected.get(lane) == {_PARAMETER_HIGH: 0, _PARAMETER_LOW: _COARSE_TUNING}:
            changes.append((lane, tick, value - 64))
    return changes
