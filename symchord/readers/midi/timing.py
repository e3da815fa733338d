"""Division, tempo, metre and key signature, gathered from all tracks."""

import math
from collections.abc import Iterable

import numpy as np

from symchord.model.piece import MAX_SECONDS
from symchord.model.timeline import Metre, Tempo, Timeline
from symchord.readers.midi.events import Events
from symchord.theory.key import Key, key_of_signature

TEMPO, TIME_SIGNATURE, KEY_SIGNATURE = 0x51, 0x58, 0x59
_SMPTE_RATES = {24: 24.0, 25: 25.0, 29: 30000 / 1001, 30: 30.0}
_VAST_GAP_SECONDS = 3600.0


def read_timing(events: Events) -> tuple[Timeline, float]:
    """The timeline and the ticks per quarter. Shortens vast gaps in `events` if they pass the limit."""
    per_quarter, smpte = _division(events)
    if smpte:
        return Timeline(metrical=False), per_quarter
    timeline = _timeline(events, per_quarter)
    if timeline.to_seconds(max(events.track_ends, default=0) / per_quarter) > MAX_SECONDS:
        _close_vast_gaps(events, timeline, per_quarter)
        timeline = _timeline(events, per_quarter)
    return timeline, per_quarter


def _division(events: Events) -> tuple[float, bool]:
    """Ticks per quarter, and whether time is SMPTE, where a nominal quarter is half a second."""
    frames, per_frame = 256 - (events.division >> 8), events.division & 0xFF
    if frames in _SMPTE_RATES and per_frame:
        return _SMPTE_RATES[frames] * per_frame / 2, True
    if events.division >= 0x8000:
        events.warnings.append(f"the division is no SMPTE rate; read as {events.division} ticks a quarter")
    if events.division == 0:
        events.warnings.append("the division is 0; read as 480 ticks a quarter")
    return events.division or 480, False


def _timeline(events: Events, per_quarter: float) -> Timeline:
    tempos = {0: 0.5}
    signatures = {0: (4, 4)}
    for tick, _, kind, data, _ in events.extras:
        if kind == TEMPO:
            if len(data) >= 3 and any(data[:3]):
                tempos[tick] = int.from_bytes(data[:3]) / 1e6
            else:
                events.warnings.append("an impossible tempo was skipped")
        elif kind == TIME_SIGNATURE:
            if len(data) >= 2 and data[0] and data[1] <= 6:
                signatures[tick] = (data[0], 2 ** data[1])
            else:
                events.warnings.append("an impossible time signature was skipped")
    return Timeline(
        tuple(Tempo(tick / per_quarter, rate) for tick, rate in sorted(tempos.items())),
        metres_from((tick / per_quarter, *signature) for tick, signature in sorted(signatures.items())),
    )


def metres_from(signatures: Iterable[tuple[float, int, int]]) -> tuple[Metre, ...]:
    """Runs of bars from (quarter, numerator, denominator). A short first bar is a pickup, number 0."""
    changes = [Metre(*signature) for signature in signatures]
    metres = changes[:1]
    if len(changes) > 1 and 0 < changes[1].quarter < changes[1].bar_length - 1e-6:
        first, second = changes[:2]
        if second.quarter <= first.bar_length + 1e-6:
            metres = [second._replace(quarter=0.0, bar=0, missing=second.bar_length - second.quarter)]
    for change in changes[1:]:
        last = metres[-1]
        bars = (change.quarter - last.quarter + last.missing) / last.bar_length
        if change[1:3] != last[1:3] or abs(bars - round(bars)) > 1e-6:
            metres.append(change._replace(bar=last.bar + math.ceil(bars - 1e-6)))
    return tuple(metres)


def _close_vast_gaps(events: Events, timeline: Timeline, per_quarter: float) -> None:
    extra_ticks = np.array([extra.tick for extra in events.extras], dtype=np.int64)
    moments = np.unique(np.concatenate([[0], events.ticks, extra_ticks, events.track_ends]))
    gaps = np.diff(moments)
    vast = np.diff(timeline.to_seconds(moments / per_quarter)) > _VAST_GAP_SECONDS
    if not vast.any():
        return
    twelve_quarters = int(12 * per_quarter)  # Whole bars in the common metres.
    gaps[vast] = twelve_quarters + gaps[vast] % twelve_quarters
    moved = np.concatenate([[0], np.cumsum(gaps)])
    events.ticks = moved[np.searchsorted(moments, events.ticks)]
    events.track_ends = moved[np.searchsorted(moments, events.track_ends)].tolist()
    new_ticks = moved[np.searchsorted(moments, extra_ticks)].tolist()
    events.extras = [extra._replace(tick=tick) for extra, tick in zip(events.extras, new_ticks, strict=True)]
    events.warnings.append("gaps of more than an hour were shortened to a few bars")


def read_key_signature(events: Events) -> Key | None:
    """The earliest key signature that is possible."""
    keys = []
    for tick, _, kind, data, _ in events.extras:
        if kind == KEY_SIGNATURE:
            sharps = int.from_bytes(data[:1], signed=True)
            if len(data) >= 2 and abs(sharps) <= 7 and data[1] <= 1:
                keys.append((tick, sharps, data[1]))
            else:
                events.warnings.append("an impossible key signature was skipped")
    if not keys:
        return None
    return key_of_signature(*min(keys)[1:])
