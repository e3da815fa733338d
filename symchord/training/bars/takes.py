"""A passage, varied and played in seconds, with its true beats."""

from dataclasses import dataclass, replace

import numpy as np

from symchord._arrays import Floats, Ints
from symchord.model.piece import Notes
from symchord.model.timeline import timeline_from_beats
from symchord.training.bars.passages import TIMES, Passage
from symchord.training.examples import Example
from symchord.training.performance import drift, perform


@dataclass(frozen=True)
class Take:
    """`beats` has one entry more than `places` (from 0) and `counts`, to close the last beat."""

    notes: Notes
    drums: Notes
    beats: Floats
    places: Ints
    counts: Ints
    compound: bool


def excerpt(passage: Passage, rng: np.random.Generator) -> Passage:
    """Some whole bars: about 350 onsets, and now and then only a few bars."""
    bars = passage.beats // passage.count
    onsets = np.count_nonzero(np.diff(passage.notes["start"]) > 0.1) + 1
    wanted = (
        int(np.clip(350 * bars / onsets, 4, 160 // passage.count))
        if rng.random() < 0.85
        else rng.integers(3, 10)
    )
    first = int(np.clip(rng.integers(-wanted // 3, max(bars - 2 * wanted // 3, 1)), 0, max(bars - wanted, 0)))
    return passage.between(first * passage.count, min(first + int(wanted), bars) * passage.count)


def in_other_metre(passage: Passage, rng: np.random.Generator) -> Passage:
    """The same music with part of every bar or beat left out or played twice."""
    if passage.compound:
        return passage
    # Cells in a bar, those that are played, beats in the new bar, and whether these are compound.
    recipes = {
        2: [(2, (0, 1, 1), 3, False), (4, (0, 1, 3), 3, False), (4, (0, 1, 1, 2, 3, 3), 2, True)],
        3: [(3, (0, 2), 2, False), (3, (0, 1), 2, False), (3, (0, 1, 1, 2), 4, False)],
        4: [(4, (0, 1, 3), 3, False), (4, (0, 1, 2), 3, False), (8, (0, 1, 3, 4, 5, 7), 2, True)],
    }[passage.count]
    beats = np.arange(passage.count)[:, None]
    recipes += [(2 * passage.count, tuple((2 * beats + [0, 1, 1]).ravel()), passage.count, True)]
    cells, played, count, compound = recipes[rng.choice(4, p=[0.35, 0.3, 0.25, 0.1])]
    order = (np.arange(passage.beats // passage.count)[:, None] * cells + played).ravel()
    cell = passage.count / cells
    scale = count / (len(played) * cell)
    spliced = passage.spliced(cell, order, scale)
    return replace(spliced, count=count, compound=compound, period=passage.period / scale)


def thinned(passage: Passage, rng: np.random.Generator) -> Passage:
    """Without some parts, a register or some notes."""
    notes, choice = passage.notes, rng.random()
    if choice < 0.15:
        kept = _on_top(notes)
    elif choice < 0.4:
        kept = (rng.random(64) < 0.65)[notes["channel"]]
    elif choice < 0.6:
        kept = notes["pitch"] > np.percentile(notes["pitch"], rng.uniform(10, 60))
    elif choice < 0.75:
        kept = notes["pitch"] < np.percentile(notes["pitch"], rng.uniform(55, 85))
    else:
        kept = rng.random(len(notes)) > rng.uniform(0.05, 0.3)
    return replace(passage, notes=notes[kept]) if kept.sum() > max(20, 0.2 * len(notes)) else passage


def _on_top(notes: Notes) -> np.ndarray:
    """Which notes are the highest of their onset, and high."""
    first = np.diff(notes["start"], prepend=-1) > 0.06
    highest = np.maximum.reduceat(notes["pitch"], np.flatnonzero(first))[np.cumsum(first) - 1]
    return (notes["pitch"] == highest) & (highest >= np.median(notes["pitch"]))


def likely_period(
    passage: Passage, usual: float, spread: float, quickest: float, rng: np.random.Generator
) -> float:
    """Seconds for a beat near `usual`, such that the quick notes are neither a blur nor a crawl."""
    gaps = np.diff(passage.notes["start"])
    quick = np.percentile(gaps[gaps > 0.11], 25) if (gaps > 0.11).any() else 1.0
    periods, pull = np.geomspace(0.2, 2.0, 200), 0.55 if rng.random() < 0.8 else 1.5
    odds = np.exp(
        -0.5 * (np.log(periods / usual) / spread) ** 2 - 0.5 * (np.log(periods * quick / 0.18) / pull) ** 2
    )
    odds *= np.where(periods * quick > quickest, 1, 1e-4)
    return float(rng.choice(periods, p=odds / odds.sum()))


def play(passage: Passage, period: float, expressive: bool, rng: np.random.Generator) -> Take | None:
    """By a pianist, or else by a sequencer or a band. Some takes have a pickup, a rest or an odd bar."""
    count, order = passage.count, np.arange(passage.beats)
    kept = order >= (rng.integers(count) if rng.random() < 0.4 else 0)
    if rng.random() < 0.12:
        bar_end = count * rng.integers(1, passage.beats // count + 1)
        kept[bar_end - rng.integers(1, count) : bar_end] = False
    passage, places = passage.spliced(1, order[kept]), order[kept] % count
    notes, drums = passage.notes, passage.drums
    if rng.random() < 0.15:
        since = rng.integers(passage.beats) + 0.6
        until = np.floor(since) + rng.integers(2, 7) - 0.1
        notes, drums = (part[(part["start"] < since) | (part["start"] > until)] for part in (notes, drums))
    if len(notes) >= 8 and places[0] and rng.random() < 0.5:  # The tune has the pickup to itself.
        notes = notes[_on_top(notes) | (notes["start"] > count - places[0] - 0.1)]
    if len(notes) < 8:
        return None
    grid = np.arange(passage.beats + 3.0)
    if expressive:
        notes, beats = _performed(notes, passage, places, period, rng)
        drums = drums[:0]
    else:
        pace = drift(grid, rng.uniform(4, 32), rng) * rng.choice([0, 0, 0.02, 0.05])
        pace += rng.normal(0, rng.choice([0, 0, 0, 0.012, 0.025]), len(grid))
        beats = np.append(0, np.cumsum(period * np.exp(pace[1:])))
        swing = rng.uniform(0.55, 0.68) if rng.random() < 0.1 and not passage.compound else 0.5
        unit, looseness = rng.choice([1, 0.5]), rng.choice([0, 0, 0.004, 0.008, 0.013, 0.02])
        for part in (notes, drums):
            delay = rng.normal(0, looseness, len(part)) + rng.normal(0, looseness, 64)[part["channel"]] / 2
            for column in TIMES:
                whole, rest = np.divmod(part[column] / unit, 1)
                swung = (whole + np.interp(rest, [0, 0.5, 1], [0, swing, 1])) * unit
                part[column] = np.maximum(np.interp(swung, grid, beats) + delay, 0)
        if rng.random() < 0.2:
            notes["velocity"] = drums["velocity"] = 80
    return Take(
        notes, drums, beats[: passage.beats + 1], places, np.full(len(places), count), passage.compound
    )


def _performed(
    notes: Notes, passage: Passage, places: Ints, period: float, rng: np.random.Generator
) -> tuple[Notes, Floats]:
    period *= 1.15  # The simulator hurries.
    for column in TIMES:
        notes[column] *= period
    grid = np.arange(passage.beats + 1)
    timeline = timeline_from_beats(grid * period, np.append(places, 0) + 1)
    edges = np.append(passage.changes, passage.beats) * period
    spans = np.stack([edges[:-1], edges[1:]], axis=1)
    example = Example(notes, timeline, spans, (), spans, np.zeros(len(spans)), keys_guessed=True)
    played = perform(example, rng, pedal=rng.random() < 0.8, keep_beats=True)
    return played.notes, played.timeline.to_seconds(grid)


def scrambled(take: Take, rng: np.random.Generator) -> Take:
    """The same chords at random times: music with no pulse."""
    notes = take.notes[np.argsort(take.notes["start"])]
    new = np.diff(notes["start"], prepend=-1) > 0.05
    gaps = rng.lognormal(np.log(rng.uniform(0.15, 1.2)), rng.uniform(0.45, 0.9), new.sum())
    shift = (np.cumsum(gaps) - notes["start"][new])[np.cumsum(new) - 1]
    for column in TIMES:
        notes[column] += shift
    return replace(take, notes=notes, drums=take.drums[:0], beats=take.beats[:0])
