"""The shape of the network, shared by inference and training.

Every slice has one row of channels for each of the 12 roots, and all roots share their weights, so
transposing the input transposes the output. Residual blocks look along time at several scales.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symchord.symbolic.learned.features import PER_PITCH_CLASS, PER_SLICE
from symchord.theory.naming import QUALITIES


class Block(NamedTuple):
    """A three-tap convolution over time. If it `mixes`, each root also hears from the other eleven."""

    dilation: int
    mixes: bool


class Level(NamedTuple):
    """Blocks before and after the coarser levels, on slices pooled by `stride`.

    The finest level does most of the arithmetic, so it is the narrowest.
    """

    stride: int
    width: int
    down: tuple[Block, ...]
    up: tuple[Block, ...]


LEVELS = (
    Level(1, 32, (Block(1, False),), (Block(2, True), Block(1, False))),
    Level(2, 48, (Block(1, True),), (Block(1, False),)),
    Level(2, 48, (Block(1, True),), (Block(2, True), Block(1, True))),
    Level(4, 64, (Block(1, True), Block(2, True)), (Block(4, True), Block(1, True))),
)
ALIGNMENT = 16  # The product of the strides.
REACH = 192  # Slices on either side that can affect an output; a multiple of ALIGNMENT.
WIDTH = LEVELS[0].width
MESSAGE = 8  # Channels that a root passes to the others.

QUALITY_NAMES = tuple(QUALITIES)
QUALITY, BASS, KEY = slice(0, 16), slice(16, 28), slice(28, 30)
NO_CHORD, CHORD_CHANGE, KEY_CHANGE, OUTPUTS = 30, 31, 32, 33
CHANGE_OFFSET = 4.0  # Taken from the log odds of a change, so that an untrained network expects few.

INTERVALS: NDArray[np.int64] = (np.arange(12)[:, None] - np.arange(12)) % 12
"""`INTERVALS[source, root]` is how far the source lies above the root."""


def weight_shapes() -> dict[str, tuple[int, ...]]:
    """The name and shape of every weight."""
    shapes: dict[str, tuple[int, ...]] = {
        "input.pitches": (PER_PITCH_CLASS * 12, WIDTH),
        "input.slice": (PER_SLICE, WIDTH),
        "output.weight": (WIDTH, OUTPUTS),
        "output.bias": (OUTPUTS,),
    }
    for depth, level in enumerate(LEVELS):
        width = level.width
        if depth:
            finer = LEVELS[depth - 1].width
            shapes |= {f"level{depth}.enter": (finer, width), f"level{depth}.leave": (width, finer)}
        for side, blocks in (("down", level.down), ("up", level.up)):
            for number, block in enumerate(blocks):
                name = f"{side}{depth}{number}"
                shapes |= {f"{name}.time": (3 * width, width), f"{name}.bias": (width,)}
                shapes[f"{name}.out"] = (width, width)
                if block.mixes:
                    shapes |= {f"{name}.send": (width, MESSAGE), f"{name}.hear": (12 * MESSAGE, width)}
    return shapes
