"""The network's forward pass in NumPy."""

from collections.abc import Mapping

import numpy as np

from symchord.symbolic.learned.architecture import ALIGNMENT, INTERVALS, LEVELS, MESSAGE, Block
from symchord.symbolic.learned.features import PER_PITCH_CLASS, Singles


class Network:
    """Weights laid out so that each step across the roots is one matrix product."""

    def __init__(self, weights: Mapping[str, np.ndarray]) -> None:
        self.weights = {name: np.asarray(value, dtype=np.float32) for name, value in weights.items()}
        self.width = width = self.weights["input.slice"].shape[1]
        pitches = self.weights["input.pitches"].reshape(PER_PITCH_CLASS, 12, width)[:, INTERVALS]
        self.entry = np.concatenate(
            [pitches.reshape(-1, 12 * width), np.tile(self.weights["input.slice"], 12)]
        )
        self.hearing = {
            name: value.reshape(12, MESSAGE, width)[INTERVALS].transpose(0, 2, 1, 3).reshape(-1, 12 * width)
            for name, value in self.weights.items()
            if name.endswith(".hear")
        }

    def __call__(self, features: Singles) -> Singles:
        """Logits of (slices, 12 roots, OUTPUTS) from features of (slices, FEATURES)."""
        count = len(features)
        state = np.zeros((count + -count % ALIGNMENT, 12 * self.width), dtype=np.float32)
        np.matmul(features, self.entry, out=state[:count])
        np.maximum(state, 0, out=state)
        self._level(state, 0)
        logits = state[:count].reshape(-1, self.width) @ self.weights["output.weight"]
        return (logits + self.weights["output.bias"]).reshape(count, 12, -1)

    def _level(self, state: Singles, depth: int) -> None:
        for number, block in enumerate(LEVELS[depth].down):
            self._block(state, f"down{depth}{number}", block)
        if depth + 1 < len(LEVELS):
            groups = state.reshape(-1, LEVELS[depth + 1].stride, state.shape[1])
            pooled = groups.mean(axis=1)
            coarse = pooled.copy()
            self._level(coarse, depth + 1)
            coarse -= pooled
            groups += coarse[:, None]
        for number, block in enumerate(LEVELS[depth].up):
            self._block(state, f"up{depth}{number}", block)

    def _block(self, state: Singles, name: str, block: Block) -> None:
        rows, reach = state.reshape(-1, self.width), 12 * block.dilation
        past, present, future = self.weights[f"{name}.time"].reshape(3, self.width, self.width)
        hidden = rows @ present
        hidden[reach:] += rows[:-reach] @ past
        hidden[:-reach] += rows[reach:] @ future
        by_slice = hidden.reshape(state.shape)
        if block.mixes:
            messages = np.maximum(rows @ self.weights[f"{name}.send"], 0)
            by_slice += messages.reshape(len(state), -1) @ self.hearing[f"{name}.hear"]
        by_slice += np.tile(self.weights[f"{name}.bias"], 12)
        np.maximum(hidden, 0, out=hidden)
        rows += hidden @ self.weights[f"{name}.out"]
