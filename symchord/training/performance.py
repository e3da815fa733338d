"""Playing a labelled piece as a pianist might: rubato, spread chords, uneven touch and pedal.

The ranges cover concert playing (see `benchmarks/simulator.py`) and reach beyond it to the looser chords
and heavier pedal of someone playing a song.
"""

from dataclasses import replace

import numpy as np

from symchord._arrays import Floats
from symchord.model.pedal import sustained_ends
from symchord.model.piece import Notes
from symchord.model.timeline import Tempo, Timeline
from symchord.training.examples import Example

_QUICKEST_RUN = 0.07  # Seconds a note; no piece is hurried beyond this.
_PHRASE_END = np.array([0.12, 0.25, 0.5, 1.0, 0.45, 0.1])  # Half beats; the fourth is the phrase's last.


def perform(
    example: Example, rng: np.random.Generator, *, pedal: bool = True, keep_beats: bool = False
) -> Example:
    """A performance with the timeline that a recorder writes: 120 beats a minute, whatever is played.

    With `keep_beats` the timeline follows the playing instead, and has the piece's own metre and bars.
    """
    end = float(max(example.notes["end"].max(), example.chord_times.max(), example.key_times.max()))
    beats, places = example.timeline.beats(end)
    if not len(beats) or beats[0] > 0:
        beats, places = np.append(0.0, beats), np.append(0, places)
    beats = np.append(beats, max(end, beats[-1]) + 1)
    knots = np.interp(np.arange(2 * len(beats) - 1) / 2, np.arange(len(beats)), beats)
    played = np.append(0.0, np.cumsum(np.diff(knots) * _rubato(example.notes, knots, places, rng)))
    lead = rng.uniform(0, 1)
    if keep_beats:
        quarters = example.timeline.to_quarters(beats).round(9)
        tempos = map(Tempo, quarters.tolist(), (np.diff(played[::2]) / np.diff(quarters)).tolist())
        timeline = replace(example.timeline, tempos=tuple(tempos))
    else:
        played, timeline = played + lead, Timeline()
    example = example.retimed(lambda times: np.interp(times, knots, played), timeline)

    beats, concert = played[:-1:2], rng.random() < 0.65
    notes = _ornamented(example.notes, rng) if rng.random() < 0.4 else example.notes
    notes = _touch(notes, beats, places, concert, rng)
    if pedal:
        notes = _with_pedal(notes, _pedal_changes(example, beats, places, rng), concert, rng)
    notes["channel"] = notes["track"] = 0
    return replace(example, notes=notes)


def drift(at: Floats, period: float, rng: np.random.Generator) -> Floats:
    """A random curve of about unit size that takes a new turn every `period`, read at times from 0 on."""
    count = int(at.max(initial=0) / period) + 2
    return np.interp(at / period, np.arange(count), rng.normal(size=count))


def _rubato(notes: Notes, knots: Floats, places: np.ndarray, rng: np.random.Generator) -> Floats:
    """By how much each half beat is stretched."""
    count, times = len(knots) - 1, knots[:-1]
    onsets = np.unique(notes["start"].round(2))
    gaps = np.diff(onsets)
    quick = float(np.percentile(gaps[gaps > 0.045], 20)) if (gaps > 0.045).any() else 1.0
    speed = max(rng.normal(-0.2, 0.25), min(np.log(_QUICKEST_RUN / quick), 0))
    freedom = np.exp(rng.normal(0.3, 0.42))
    pace = drift(times, 9, rng) * rng.uniform(0.02, 0.07) + drift(times, 1.5, rng) * rng.uniform(0.01, 0.05)
    pace += rng.normal(0, 0.025, count)
    bar_ends = 2 * np.flatnonzero(places[1:] == 1) + 1
    pace[bar_ends] += rng.uniform(-0.01, 0.07)
    phrase_ends = np.zeros(count)
    bar = np.arange(1, len(bar_ends) + 1)
    chance = np.where(bar % 4 == 0, 0.4, 0.05)
    phrase_ends[bar_ends] = (rng.random(len(bar)) < chance) * rng.exponential(0.2, len(bar))
    pace += np.convolve(np.minimum(phrase_ends, 0.6), _PHRASE_END)[3 : count + 3]
    pace = np.clip(pace * freedom, -0.5, 0.9)

    last = np.searchsorted(knots, onsets[-1])
    pace += np.clip(1 - (last - np.arange(count)) / rng.uniform(6, 20), 0, 1) ** 2 * rng.uniform(0.05, 0.8)
    # A fermata, or a breath, falls on a note or rest that is long for its piece.
    if len(gaps):
        long = np.flatnonzero(gaps > max(0.45, 2.5 * np.median(gaps)))
        long = long[rng.random(len(long)) < min(0.3, 0.007 * len(places) / max(len(long), 1))]
        before_next = np.clip(np.searchsorted(knots, onsets[long + 1] - 0.02) - 1, 0, count - 1)
        pace[before_next] += rng.uniform(0.5, 1.9, len(long))
    return np.exp(speed + pace)


def _ornamented(notes: Notes, rng: np.random.Generator) -> Notes:
    """Some long high notes get a trill, mordent or grace note, which exported scores do not write out."""
    lengths = notes["release"] - notes["start"]
    chosen = (notes["pitch"] > np.percentile(notes["pitch"], 65)) & (lengths > 0.3)
    chosen &= rng.random(len(notes)) < 0.08
    steps, kind = rng.uniform(0.055, 0.095, chosen.sum()), rng.integers(3, size=chosen.sum())
    sizes = np.choose(kind, [2, 3, np.minimum(lengths[chosen] / steps, 24).astype(np.int64)])
    figures, step = np.repeat(notes[chosen], sizes), np.repeat(steps, sizes)
    to_come = np.repeat(np.cumsum(sizes), sizes) - 1 - np.arange(len(figures))
    place = np.repeat(sizes - 1 - (kind == 0), sizes) - to_come  # A grace note comes before its time.
    figures["start"] = np.maximum(figures["start"] + step * place, 0)
    for column in ("end", "release"):
        figures[column] = np.where(to_come > 0, figures["start"] + step, figures[column])
    usage = np.bincount(notes["pitch"] % 12, minlength=12)
    neighbour = np.where(usage[(figures["pitch"] + 1) % 12] > usage[(figures["pitch"] + 2) % 12], 1, 2)
    figures["pitch"] += to_come % 2 * neighbour
    return np.concatenate([notes[~chosen], figures])


def _touch(notes: Notes, beats: Floats, places: np.ndarray, concert: bool, rng: np.random.Generator) -> Notes:
    notes = notes[np.lexsort((notes["pitch"], notes["start"].round(2)))]
    first = np.diff(notes["start"], prepend=-1) > 0.02
    chord = np.cumsum(first) - 1
    rank = np.arange(len(notes)) - np.flatnonzero(first)[chord]
    top = np.append(first[1:], True) & (rank > 0)
    notes["velocity"] = _velocities(notes, top, beats, places, concert, rng)

    room = np.diff(notes["start"][first], append=np.inf)[chord] / (np.bincount(chord)[chord] + 1)
    rolled = rng.random(chord[-1] + 1) < rng.choice([0, 0.01, 0.04] if concert else [0, 0.05, 0.2, 0.6])
    spread = np.minimum((rolled * rng.uniform(0.01, 0.07, len(rolled)))[chord], room) * rank
    looseness = rng.uniform(0.005, 0.011) if concert else rng.uniform(0.005, 0.022)
    delay = spread + rng.normal(0, looseness, len(notes)) * np.clip(room / 0.08, 0.6, 1.3)
    delay += rng.normal(0, rng.uniform(0.002, 0.007), len(rolled))[chord]
    delay -= top * rng.exponential(0.006)  # The top voice leads.
    lengths = _articulated(notes, concert, rng) - spread
    notes["start"] = np.maximum(notes["start"] + delay, 0)
    notes["end"] = notes["release"] = notes["start"] + np.maximum(lengths, 0.03)
    return notes[rng.random(len(notes)) > 0.005 * (len(notes) > 100)]


def _articulated(notes: Notes, concert: bool, rng: np.random.Generator) -> Floats:
    """How long each key is down. Each hand has passages of legato and of staccato."""
    written = notes["release"] - notes["start"]
    lengths = written * np.clip(
        rng.normal(rng.uniform(0.7, 1.0), rng.uniform(0.05, 0.25), len(notes)), 0.2, 1.15
    )
    lengths += rng.random(len(notes)) * rng.uniform(0, 0.04 if concert else 0.08)
    hand = notes["pitch"] > np.median(notes["pitch"])
    mood = drift(notes["start"] + hand * (notes["start"].max() + 3), 3, rng) + rng.normal(0, 0.3, len(notes))
    crispness = rng.uniform(-0.8, 1.6) if concert else rng.uniform(-4, -1)
    detached = mood + 1.2 * np.maximum(np.log2(np.maximum(written, 0.01) / 0.35), 0) < crispness
    return np.where(detached, np.minimum(lengths, rng.lognormal(np.log(0.07), 0.35, len(notes))), lengths)


def _velocities(
    notes: Notes, top: np.ndarray, beats: Floats, places: np.ndarray, concert: bool, rng: np.random.Generator
) -> Floats:
    """Concert pianists bring the melody out and hardly stress the metre."""
    start, own = notes["start"], notes["velocity"] - notes["velocity"].mean()
    nearest = np.minimum(np.searchsorted(beats, start - 0.03), len(beats) - 1)
    stress = (np.abs(beats[nearest] - start) < 0.03) * (1 + 0.3 * (places[nearest] == 1))
    made = rng.uniform(4, 17) * drift(start, 8, rng) + rng.uniform(1, 6) * drift(start, 1.5, rng)
    made += stress * (rng.normal(0, 2.5) if concert else rng.uniform(0, 8))
    made += top * rng.uniform(1, 9) + (notes["pitch"] - notes["pitch"].mean()) / 12 * rng.uniform(1, 7)
    made += np.log2(np.clip(notes["release"] - start, 0.1, 2) / 0.3) * rng.uniform(0, 2.5)
    made += rng.normal(0, rng.uniform(5, 11), len(notes))
    share = min(own.std() / 15, 0.8)  # What a source has of its own is kept.
    return np.clip(rng.uniform(52, 74) + share * own + np.sqrt(1 - share**2) * made, 8, 127).round()


def _pedal_changes(example: Example, beats: Floats, places: np.ndarray, rng: np.random.Generator) -> Floats:
    """Pedalling ignores the harmony more often here than in life, so that a model cannot lean on it."""
    harmony = example.chord_times[:, 0]
    habit = rng.integers(6)
    if habit == 0:
        changes = beats
    elif habit == 1:
        changes = beats[places % 2 == 1]
    elif habit == 2:
        changes = beats[(places == 1) | (rng.random(len(beats)) < 0.15)]
    else:
        changes = beats[rng.random(len(beats)) < rng.uniform(0.1, 0.5)]
    heeded = rng.uniform(0.85, 1) if habit > 2 else rng.choice([0, 0.7])
    return np.unique(np.concatenate([changes, harmony[rng.random(len(harmony)) < heeded], [0.0]]).round(2))


def _with_pedal(notes: Notes, changes: Floats, concert: bool, rng: np.random.Generator) -> Notes:
    gaps = np.diff(changes, append=changes[-1] + 2)
    lifts = changes + np.minimum(rng.uniform(-0.04, 0.1) + rng.normal(0, 0.035, len(changes)), gaps / 3)
    presses = lifts + np.minimum(rng.uniform(0.03, 0.22, len(changes)), gaps / 3)
    used = drift(changes, 3, rng) < (rng.uniform(-1.3, 1.2) if concert else rng.uniform(0, 2.5))
    dabbed = used & (rng.random(len(changes)) < 0.3 * concert)  # Lifted well before the next change.
    early_lifts = (presses + gaps * rng.uniform(0.15, 0.5, len(changes)))[dabbed]
    times = np.concatenate([presses[used], lifts, early_lifts])
    order = np.argsort(times)
    if rng.random() < 0.6:  # With the pedal down, the hands let go early.
        held = (used & ~dabbed)[np.searchsorted(changes, notes["start"] + 0.05) - 1]
        let_go = notes["start"] + rng.uniform(0.25, 0.9, len(notes))
        early = held & (rng.random(len(notes)) < 0.5)
        notes["release"] = np.where(early, np.minimum(notes["release"], let_go), notes["release"])
    notes["end"] = sustained_ends(notes, times[order], order < used.sum(), float(notes["release"].max()))
    if rng.random() < 0.12:  # Some files have the pedal written into the note lengths.
        notes["release"] = notes["end"]
    return notes
