"""From the bar network's evidence to each beat's place in its bar."""

from typing import NamedTuple

import numpy as np

from symchord._arrays import Floats, Ints, Singles
from symchord.metre import network
from symchord.metre.beat_features import describe_beats
from symchord.metre.pulse import best_path
from symchord.metre.strokes import Strokes

_ODD_BAR, _NEW_METRE = 12.0, 80.0
_COLUMNS = {count: network.PLACES.index((count, 0)) + np.arange(count) for count in (2, 3, 4)}


class Hearing(NamedTuple):
    """What the bar network makes of a grid. All are probabilities."""

    places: Singles  # For each beat and each of `network.PLACES`.
    verdicts: Singles  # For each beat and verdict.
    compound: float

    @property
    def downbeats(self) -> Singles:
        """For each beat, that it begins a bar."""
        return self.places[:, [columns[0] for columns in _COLUMNS.values()]].sum(axis=1)

    def share(self, count: int) -> float:
        """Of the beats, that lie in bars of `count`."""
        return float(self.places[:, _COLUMNS.get(count, [])].sum(axis=1).mean())


class Counting(NamedTuple):
    """For each beat, its place in the bar from 0, and the beats in a full bar of its metre."""

    places: Ints
    counts: Ints


def hear_grid(strokes: Strokes, at: Floats, periods: Floats) -> Hearing:
    """Run the bar network; the arguments are those of `describe_beats`."""
    logits = network.BAR_NETWORK(describe_beats(strokes, at, periods))
    places, verdicts = (network.softmax(logits[:, part]) for part in (network.PLACE, network.VERDICT))
    return Hearing(places, verdicts, float(network.sigmoid(logits[:, network.COMPOUND]).mean()))


def log_odds(chances: np.ndarray) -> Floats:
    """Of probabilities, kept finite."""
    return np.log((chances + 2e-3) / (1.002 - chances))


def count_beats(hearing: Hearing, count: int | None, accents: Floats | float = 0.0) -> Counting:
    """The likeliest bars, of `count` beats if that is given. `accents` adds to the odds of a downbeat."""
    # Bars of two and of four are two ways to write the same thing, and one serves for a whole piece.
    lengths = [count] if count else [3, 2 if hearing.share(2) > hearing.share(4) else 4]
    counts, places = np.array([(length, place) for length in lengths for place in range(length)]).T
    scores = np.concatenate([_place_scores(hearing, length) for length in lengths], axis=1)
    scores += (places == 0) * np.reshape(accents, (-1, 1))

    closing, same = places == counts - 1, counts[:, None] == counts
    moves = np.where(same & (places[:, None] == places + 1), 0, -np.inf)
    moves[places == 0] = np.where(same, 0, -_NEW_METRE)[places == 0] - _ODD_BAR * ~closing
    path = best_path(scores, moves)
    return Counting(_without_lone_beats(places[path], hearing.downbeats), counts[path])


def _place_scores(hearing: Hearing, count: int) -> Floats:
    """For each beat, the log chance of each place in a bar of `count` beats."""
    if count not in _COLUMNS:
        return np.outer(log_odds(hearing.downbeats), np.arange(count) == 0)
    chances = hearing.places[:, _COLUMNS[count]].astype(np.float64)
    if count == 2:
        chances += hearing.places[:, _COLUMNS[4]].reshape(-1, 2, 2).sum(axis=1)
    elif count == 4:
        chances += np.tile(hearing.places[:, _COLUMNS[2]], 2) / 2
    return np.log(chances + 2e-3)


def _without_lone_beats(places: Ints, downbeats: Singles) -> Ints:
    """A bar of one beat joins a neighbour, so that the fainter of its two bar lines goes."""
    heads = places == 0
    lone = np.flatnonzero(~heads[:-2] & heads[1:-1] & heads[2:]) + 1
    heads[lone + (downbeats[lone] > downbeats[lone + 1])] = False
    beats = np.arange(len(places))
    return beats - np.maximum.accumulate(np.where(heads, beats, -places[0]))
