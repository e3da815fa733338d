"""Each beat's place in its bar, from where the harmony changes."""

import numpy as np
from numpy.typing import NDArray

from symchord._arrays import Floats

# How much change is expected at each place of a bar; each row sums to nothing.
_ACCENTS = {4: (1.0, -0.7, 0.4, -0.7), 3: (1.2, -0.6, -0.6)}
_IRREGULAR_BAR = 6.0
_TRIPLE_METRE = 0.8  # Three beats must show more clearly than four.


def bar_places(chroma: Floats, metre: int | None = None) -> tuple[NDArray[np.int64], int]:
    """The place, from 1, of each row of beat chroma, and the beats in a bar: `metre`, or else 4 or 3."""
    change = _change(chroma)
    paths = {beats: _best_places(change, _ACCENTS[beats]) for beats in ([metre] if metre else _ACCENTS)}
    metre = max(paths, key=lambda beats: paths[beats][1] * (_TRIPLE_METRE if beats == 3 else 1))
    return paths[metre][0], metre


def _change(chroma: Floats) -> Floats:
    """How unlike the two beats before each beat are to the two from it on, in standard deviations."""
    padded = np.pad(chroma, ((2, 1), (0, 0)), mode="edge")
    pairs = padded[:-1] + padded[1:]
    pairs /= np.linalg.norm(pairs, axis=1, keepdims=True) + 1e-9
    change = (
        np.linalg.norm(pairs[2:] - pairs[:-2], axis=1)
        + np.linalg.norm(padded[2:-1] - padded[1:-2], axis=1) / 4
    )
    change[0] = change.max()  # Where nothing else tells, the music begins with a bar.
    return (change - change.mean()) / (change.std() + 1e-9)


def _best_places(change: Floats, accents: tuple[float, ...]) -> tuple[NDArray[np.int64], float]:
    """Viterbi over the places. A bar may end early, at a price, so a lost beat does not shift the rest."""
    gains = change[:, None] * np.array(accents)
    totals, cut_short = gains[0], np.zeros(len(change), np.int64)
    for beat in range(1, len(change)):
        endings = totals - _IRREGULAR_BAR
        endings[-1] = totals[-1]
        cut_short[beat] = endings.argmax()
        totals = np.append(endings.max(), totals[:-1]) + gains[beat]
    places = [int(totals.argmax())]
    for beat in range(len(change) - 1, 0, -1):
        places.append(places[-1] - 1 if places[-1] else int(cut_short[beat]))
    return np.array(places[::-1]) + 1, float(totals.max())
