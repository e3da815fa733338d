"""Takes drawn from the corpora, with the features and targets of both networks."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats
from symchord.errors import InputError
from symchord.metre import network
from symchord.metre.beat_features import describe_beats
from symchord.metre.onsets import Onsets, describe_onsets, gather
from symchord.metre.strokes import Strokes, local_mean, strokes_of
from symchord.training.bars import takes
from symchord.training.bars.passages import Passage, read_passages
from symchord.training.bars.rhythm_section import with_rhythm_section
from symchord.training.bars.studies import study
from symchord.training.bars.takes import Take

FEATURE_STEPS = 25  # Features are kept as bytes, with this many steps to 1.
UNKNOWN = -1


class Corpus(NamedTuple):
    """How one kind of music is drawn on. The last three are chances."""

    name: str
    share: float
    expressive: float
    other_metre: float
    band: float = 0.0


CORPORA = (
    Corpus("tavern", 18, 0.85, 0.3),
    Corpus("classical", 17, 0.8, 0.25),
    Corpus("studies", 14, 0.78, 0.0),
    Corpus("sketches", 20, 0.45, 0.0),
    Corpus("pop", 20, 0.55, 0.15, band=0.5),
    Corpus("beatles", 8, 0.08, 0.1),
    Corpus("biab", 5, 0.08, 0.08),
    Corpus("band", 3, 0.08, 0.1),
    Corpus("grooves", 9, 0.08, 0.04),
)
_INVENTED = ("studies", "sketches")
_SCORES = ("tavern", "classical")
_UNTRUSTED = ("pop", "beatles")


class Rows(NamedTuple):
    """Features and targets for the onsets or beats of one take."""

    features: np.ndarray
    targets: np.ndarray


def read_sources(corpora: Path, grooves: Path) -> dict[str, list[Passage]]:
    """The passages in CORPORA/NAME/train, by name, and those that `training.grooves` has written."""
    found = {}
    for name in (corpus.name for corpus in CORPORA if corpus.name not in _INVENTED):
        folder = grooves if name == "grooves" else corpora / name / "train"
        paths = sorted(folder.glob("*.mid"))
        found[name] = [passage for path in paths for passage in read_passages(path, name not in _UNTRUSTED)]
        if not found[name]:
            raise InputError(f"{folder}: no labelled MIDI files here")
    return found


def draw_takes(passages: dict[str, list[Passage]], rng: np.random.Generator) -> Iterator[Take]:
    """An endless stream of takes."""
    shares = np.array([corpus.share for corpus in CORPORA])
    sizes = {name: np.array([min(len(p.notes), 1500) for p in found]) for name, found in passages.items()}
    while True:
        corpus = CORPORA[rng.choice(len(CORPORA), p=shares / shares.sum())]
        if corpus.name in _INVENTED:
            passage = study(rng, plain=corpus.name == "sketches")
        else:
            chances = sizes[corpus.name] / sizes[corpus.name].sum()
            passage = passages[corpus.name][rng.choice(len(chances), p=chances)]
        passage = takes.excerpt(passage, rng)
        take = _varied(passage, corpus, rng) if len(passage.notes) > 8 else None
        if take:
            choice = rng.random()
            if choice < 0.025:
                take = takes.scrambled(take, rng)
            elif choice < 0.055 and len(take.drums) > 100:
                take = replace(take, notes=take.notes[:0])
            yield take


def _varied(passage: Passage, corpus: Corpus, rng: np.random.Generator) -> Take | None:
    expressive = rng.random() < corpus.expressive
    if corpus.name == "pop":  # Its tempos are nominal.
        passage = replace(passage, period=takes.likely_period(passage, 0.6, 0.33, 0.1, rng))
        if passage.count == 4 and not passage.compound and rng.random() < corpus.band:
            passage, expressive = with_rhythm_section(passage, rng), False
    if rng.random() < 0.25:
        passage = takes.thinned(passage, rng)
    if rng.random() < (0.15 if corpus.band else 0.4):
        passage = replace(passage, drums=passage.drums[:0])
    if rng.random() < corpus.other_metre:
        passage = takes.in_other_metre(passage, rng)
    if corpus.name in _SCORES or not passage.period:  # The tempos of these scores are invented.
        usual, spread = (
            (0.75, 0.42) if passage.compound else (0.45, 0.6) if passage.count == 3 else (0.56, 0.52)
        )
        period = takes.likely_period(passage, usual, spread, 0.07, rng)
    else:
        period = float(np.clip(passage.period * np.exp(rng.normal(0, 0.1)), 0.22, 1.6))
    return takes.play(passage, period, expressive, rng)


def rows_of(take: Take, rng: np.random.Generator) -> tuple[Rows, list[Rows]]:
    """What a take gives the pulse network, and the bar network on the true grid and often on a wrong one."""
    strokes = strokes_of(take.notes, take.drums)
    onsets = gather(strokes.start)
    pulse = _packed(describe_onsets(strokes, onsets), _onset_targets(take, onsets))
    if not len(take.beats):
        beats = _drawn_to(np.arange(0, onsets.times[-1] + 2, rng.uniform(0.35, 1)), onsets, 0.12)
        return pulse, [_beat_rows(strokes, beats, UNKNOWN, network.UNRELATED, UNKNOWN)]
    places = np.array([network.PLACES.index(pair) for pair in zip(take.counts, take.places, strict=True)])
    beats = _drawn_to(take.beats, onsets, 0.05) if rng.random() < 0.7 else take.beats
    grids = [_beat_rows(strokes, beats, places, network.RIGHT, take.compound)]
    if rng.random() < 0.6:
        grids += _wrong_grid(take, strokes, onsets, rng)
    return pulse, grids


def _packed(features: np.ndarray, targets: np.ndarray) -> Rows:
    return Rows(
        np.clip(features * FEATURE_STEPS, -127, 127).round().astype(np.int8), targets.astype(np.float16)
    )


def _drawn_to(beats: Floats, onsets: Onsets, reach: float) -> Floats:
    """Beats as a tracker gives them: on an onset, where there is one."""
    nearest = onsets.times[onsets.nearest(beats)]
    return np.where(np.abs(nearest - beats) < min(reach, 0.4 * np.diff(beats).min()), nearest, beats)


def _onset_targets(take: Take, onsets: Onsets) -> np.ndarray:
    """Columns: the period as an index into PERIODS, a flag for each of LEVELS, and one for a downbeat."""
    times = onsets.times
    targets = np.zeros((len(times), len(network.LEVELS) + 2))
    if not len(take.beats):
        targets[:, 0] = UNKNOWN
        return targets
    grid, division = np.arange(len(take.beats)), 3 if take.compound else 2
    periods = np.diff(take.beats)
    periods = np.exp(local_mean(np.log(np.minimum(periods, 1.5 * np.median(periods))), 2))
    period = np.interp(times, take.beats[:-1], periods)
    level = np.zeros(len(times))  # In beats.
    count, starts = take.counts[0], grid[:-1]
    for length, positions in (
        (1 / division, np.arange(division * len(starts)) / division),
        (1, starts),
        (2, starts[(take.places == 2) & (count == 4)]),
        (count, starts[take.places == 0]),
    ):
        moments = np.interp(positions, grid, take.beats)
        nearest = onsets.nearest(moments)
        level[nearest[np.abs(times[nearest] - moments) < np.minimum(0.065, period[nearest] / 6)]] = length
    flags = ((level * period)[:, None] >= network.LEVELS).astype(float)
    flags[(level == count)[:, None] & (flags == 0)] = UNKNOWN
    flags[(level == 0)[:, None] & (period[:, None] / division / 2 >= network.LEVELS)] = UNKNOWN
    index = np.log2(period / network.PERIODS[0]) * network.PERIODS_IN_OCTAVE
    return np.column_stack([np.clip(index, 0, len(network.PERIODS) - 1), flags, level == count])


def _beat_rows(
    strokes: Strokes, beats: Floats, places: np.ndarray | int, verdict: int, compound: int
) -> Rows:
    """Targets: an index into PLACES, the verdict, and whether the beat is compound."""
    periods = np.diff(beats)
    inside = (strokes.start > beats[0] - periods[0] / 9) & (strokes.start < beats[-1] - periods[-1] / 8)
    strokes = Strokes(*(column[inside] for column in strokes))
    at = np.interp(strokes.start, np.append(beats[0] - periods[0], beats), np.arange(-1, len(beats)))
    targets = np.column_stack(
        [np.broadcast_to(values, len(periods)) for values in (places, verdict, compound)]
    )
    return _packed(describe_beats(strokes, at, periods), targets)


def _wrong_grid(take: Take, strokes: Strokes, onsets: Onsets, rng: np.random.Generator) -> list[Rows]:
    """A grid at another level, phase or tempo. At another level its bars still begin on strong beats."""
    count, total, division = int(take.counts[0]), len(take.places), 3 if take.compound else 2
    verdict, compound, bar = int(rng.integers(1, 5)), UNKNOWN, 0
    if verdict == network.TOO_FAST:
        positions, compound = np.arange(division * total + 1) / division, False
        bar = 4 if division == 2 and count != 3 else division
        places = (np.repeat(take.places, division) * division + np.arange(division * total) % division) % bar
    elif verdict == network.TOO_SLOW:
        chosen = np.flatnonzero(take.places % (3 if count == 3 else 2) == 0)
        positions, compound, bar = np.append(chosen, total), count == 3, 2 * (count == 4)
        places = take.places[chosen] // 2
    elif verdict == network.OFF_BEAT:
        offsets = [1 / division, 1 / division, 1 - 1 / division, 1 / 4, 3 / 4, rng.uniform(0.15, 0.85)]
        positions = np.arange(total) + rng.choice(offsets)
    else:
        ratios = [2 / 3, 2 / 3, 4 / 3] if take.compound else [1.5, 1.5, 0.75]
        positions = np.arange(0, total, rng.choice([*ratios, *np.exp(rng.uniform(0.03, 0.5, 2) * [1, -1])]))
    beats = np.interp(positions, np.arange(total + 1), take.beats)
    if len(beats) < 5 or not 0.16 < np.median(np.diff(beats)) < 2.4:
        return []
    beats = _drawn_to(beats, onsets, rng.choice([0, 0.03, 0.05]))
    labels = network.PLACES.index((bar, 0)) + places if bar else UNKNOWN
    return [_beat_rows(strokes, beats, labels, verdict, compound)]
