"""Music as sound."""

from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from symchord.errors import OptionError

Samples = NDArray[np.float32]

RATE = 11025  # Every audio method works on mono sound at this rate.
MAX_RECORDING_SECONDS = 6 * 3600.0
LOWEST_RATE, HIGHEST_RATE = 1000, 768_000
MAX_CHANNELS = 1024


@dataclass(frozen=True, eq=False)
class Recording:
    """Sound in memory, which `symchord.analyze` takes like a file.

    `samples` has the shape (frames,) or (frames, channels), and `rate` is in frames per second.
    """

    samples: Samples = field(repr=False)
    rate: int
    title: str = ""
    warnings: tuple[str, ...] = ()
    path: Path | None = None  # Only so that no output overwrites it.

    def __post_init__(self) -> None:
        check_rate(self.rate)
        samples = np.asarray(self.samples)
        channels = samples.shape[1] if samples.ndim == 2 else 1
        if samples.dtype.kind not in "fi" or samples.ndim not in (1, 2) or not 0 < channels <= MAX_CHANNELS:
            raise OptionError("samples must be signed numbers in the shape (frames,) or (frames, channels)")
        if samples.dtype.kind == "i":
            samples = samples / 2.0 ** (8 * samples.itemsize - 1)
        object.__setattr__(self, "samples", samples.astype(np.float32, copy=False))
        object.__setattr__(self, "rate", int(self.rate))

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.samples) / self.rate


def check_rate(rate: object) -> None:
    """Refuse what cannot be a sample rate."""
    if not isinstance(rate, Real) or not LOWEST_RATE <= float(rate) <= HIGHEST_RATE or float(rate) % 1:
        raise OptionError(
            f"a sample rate is a whole number from {LOWEST_RATE} to {HIGHEST_RATE}, not {rate!r}"
        )
