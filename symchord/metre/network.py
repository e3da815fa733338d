"""The two small convolutional networks: their shapes, their outputs and the forward pass in NumPy."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from symchord._arrays import Singles
from symchord.metre import beat_features, onsets

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")

# The pulse network, for each onset: the length of the written beat; whether the onset lies on a metrical
# level that is at least as slow as each of LEVELS; and whether it begins a bar.
PERIODS_IN_OCTAVE = 12
PERIODS = 0.19 * 2 ** (np.arange(44) / PERIODS_IN_OCTAVE)
LEVELS = 0.13 * 2 ** (np.arange(10) / 2)
PERIOD = slice(0, len(PERIODS))
LEVEL = slice(PERIOD.stop, PERIOD.stop + len(LEVELS))
DOWNBEAT = LEVEL.stop

# The bar network, for each beat of a grid: its place in a bar of 2, 3 or 4; whether it divides in three;
# and what is wrong with the grid.
PLACES = tuple((count, place) for count in (2, 3, 4) for place in range(count))
RIGHT, TOO_FAST, TOO_SLOW, OFF_BEAT, UNRELATED = range(5)
PLACE = slice(0, len(PLACES))
VERDICT = slice(PLACE.stop, PLACE.stop + 5)
COMPOUND = VERDICT.stop

_STRETCH = 4096  # Rows at a time, which bounds the memory.


class Network(NamedTuple):
    """Residual blocks, each a convolution of three taps that lie a dilation apart."""

    name: str
    inputs: int
    width: int
    dilations: tuple[int, ...]
    outputs: int

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The name and shape of each weight."""
        width = self.width
        shapes = {"input": (self.inputs, width), "input.bias": (width,)}
        for block in range(len(self.dilations)):
            shapes |= {
                f"{block}.time": (3 * width, width),
                f"{block}.bias": (width,),
                f"{block}.out": (width, width),
            }
        shapes |= {"output": (width, self.outputs), "output.bias": (self.outputs,)}
        return {f"{self.name}.{name}": shape for name, shape in shapes.items()}

    def __call__(self, features: Singles, weights: Mapping[str, Singles] | None = None) -> Singles:
        """The logits for each row of features."""
        weights, reach, parts = weights or shipped_weights(), sum(self.dilations), []
        for first in range(0, len(features), _STRETCH):
            lead = min(first, reach)
            logits = self._forward(features[first - lead : first + _STRETCH + reach], weights)
            parts.append(logits[lead : lead + _STRETCH])
        return np.concatenate(parts)

    def _forward(self, features: Singles, weights: Mapping[str, Singles]) -> Singles:
        name, width, margin, count = self.name, self.width, max(self.dilations), len(features)
        padded = np.zeros((count + 2 * margin, width), dtype=np.float32)
        state = padded[margin:-margin]
        state += features @ weights[f"{name}.input"] + weights[f"{name}.input.bias"]
        for block, dilation in enumerate(self.dilations):
            taps = weights[f"{name}.{block}.time"]
            hidden = state @ taps[width:-width] + weights[f"{name}.{block}.bias"]
            hidden += padded[margin - dilation :][:count] @ taps[:width]
            hidden += padded[margin + dilation :][:count] @ taps[-width:]
            state += np.maximum(hidden, 0, out=hidden) @ weights[f"{name}.{block}.out"]
        return state @ weights[f"{name}.output"] + weights[f"{name}.output.bias"]


PULSE_NETWORK = Network("pulse", onsets.FEATURES, 64, (1, 2, 4, 1, 3, 8, 16, 2, 6, 24, 12, 1), DOWNBEAT + 1)
BAR_NETWORK = Network("bar", beat_features.FEATURES, 48, (1, 2, 3, 4, 8, 12, 1), COMPOUND + 1)


@cache
def shipped_weights() -> dict[str, Singles]:
    """The weights of both networks."""
    with np.load(WEIGHTS_FILE, allow_pickle=False) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def softmax(logits: Singles) -> Singles:
    """Probabilities along the last axis."""
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def sigmoid(logits: np.ndarray) -> np.ndarray:
    """Probabilities from log odds."""
    return 0.5 + 0.5 * np.tanh(logits / 2)
