"""What the bridge hands to an audio method."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symchord.model.piece import Notes
from symchord.model.recording import Samples
from symchord.model.timeline import Floats


class Beats(NamedTuple):
    """Beat times in seconds, and each beat's place in its bar, from 1."""

    times: Floats
    places: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Material:
    """Music to analyse, `duration` seconds long and not all silent.

    `samples` is mono sound at `RATE`; it is None only when both `notes` and `true_beats` are given.
    With `notes`, chroma is to come from them. With `true_beats`, no beats are to be tracked.
    The places of true beats are for scoring: a method finds its own bar lines.
    """

    duration: float
    samples: Samples | None = field(default=None, repr=False)
    notes: Notes | None = field(default=None, repr=False)
    true_beats: Beats | None = field(default=None, repr=False)
    title: str = ""
    warnings: tuple[str, ...] = ()
