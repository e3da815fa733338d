"""Found beats and bars as a timeline."""

import math

import numpy as np

from symchord._arrays import Floats
from symchord.metre.bar_lines import Counting
from symchord.metre.tracking import Tracked
from symchord.model.timeline import Metre, Tempo, Timeline

_STEADY = 0.02  # Seconds within which beats count as keeping to one tempo.
_NO_LEAD = 0.06  # Seconds; a first beat this early is put at 0.
_MOST_WHOLE_NOTES = 255  # In a bar, as MIDI can write it.
_SLACK = 1e-6


def tracked_timeline(tracked: Tracked, metre: Metre | None) -> Timeline:
    """A tempo for each beat, or a single one if that will do. `metre` says which note value a beat has."""
    unit = metre or (Metre(0, 6, 8) if tracked.compound else Metre(0, 4, 4))
    times, numbers = tracked.times.copy(), tracked.numbers
    period, origin = np.polyfit(numbers, times, 1)
    strays = np.abs(origin + period * numbers - times)
    steady = np.mean(strays > _STEADY) < 0.05 and strays.max() < 3 * _STEADY
    if steady:
        times = origin + period * numbers
    if abs(times[0]) < _NO_LEAD:
        times[0] = 0
    periods = np.diff(times) / np.diff(numbers)
    lead = _lead(times[0] / periods[0], tracked.counting, unit)
    quarters = (numbers + lead) * unit.beat_length
    knots = np.flatnonzero(quarters > _SLACK)
    knots = knots[[0, -1]] if steady and len(knots) > 2 else knots
    at, seconds = np.append(0, quarters[knots]), np.append(0, times[knots])
    rates = np.diff(seconds) / np.diff(at)
    new = np.abs(np.diff(rates, prepend=0)) > 1e-9
    tempos = tuple(map(Tempo, at[:-1][new].tolist(), rates[new].tolist()))
    return Timeline(tempos, metres_of(quarters, tracked.counting, unit))


def _lead(beats: float, counting: Counting, unit: Metre) -> float:
    """A round number of beats for the silence before the first, which lasts `beats` at the opening tempo."""
    if beats <= 0:
        return beats
    if beats < 0.75:
        return max(round(beats * 4), 1) / 4
    count, place = int(counting.counts[0]), int(counting.places[0])
    for room in (place or count, place + count):
        if beats < 1.6 * room:
            return min(round(beats), room)
    whole_notes = min(round((beats - place) * unit.beat_length / 4), _MOST_WHOLE_NOTES)
    return place + max(whole_notes, 1) * 4 / unit.beat_length


def metres_of(quarters: Floats, counting: Counting, unit: Metre) -> tuple[Metre, ...]:
    """Runs of bars for beats at these quarters, with the beat of `unit`. The first full bar is number 1."""
    scale, denominator = unit.numerator // unit.beats, unit.denominator
    count, place = int(counting.counts[0]), int(counting.places[0])
    heads = np.flatnonzero(counting.places == 0)
    heads = heads[heads > 0]
    starts = np.append(quarters[0] - place * unit.beat_length, quarters[heads])
    lengths = np.diff(np.append(-place, heads), append=0)
    lengths[-1] = counting.counts[-1]
    number = 1 if place == 0 and starts[0] > -_SLACK else 0
    if place and len(heads):  # A pickup belongs to the metre that follows it.
        lengths[0] = max(count, heads[0])
        starts[0] = starts[1] - lengths[0] * unit.beat_length

    metres = _lead_in(Metre(float(starts[0]), int(lengths[0]) * scale, denominator, number))
    for start, length in zip(starts[1:].tolist(), lengths[1:].tolist(), strict=True):
        last = metres[-1]
        bars = (start - last.quarter + last.missing) / last.bar_length
        if length * scale != last.numerator or abs(bars - round(bars)) > _SLACK:
            metres.append(Metre(start, length * scale, denominator, last.bar + math.ceil(bars - _SLACK)))
    return tuple(metres)


def _lead_in(first: Metre) -> list[Metre]:
    """The first bar of music, and one bar for all the silence before it."""
    if first.quarter < _SLACK:
        return [first._replace(quarter=0.0, missing=max(0.0, -first.quarter))]
    if first.quarter < first.bar_length + _SLACK:
        return [
            first._replace(quarter=0.0, bar=first.bar - 1, missing=max(0.0, first.bar_length - first.quarter))
        ]
    whole_notes = math.ceil(first.quarter / 4 - _SLACK)
    bars = math.ceil(whole_notes / _MOST_WHOLE_NOTES)
    length = math.ceil(whole_notes / bars)
    return [
        Metre(0.0, length, 1, first.bar - bars, max(0.0, 4 * length * bars - first.quarter) % (4 * length)),
        first,
    ]
