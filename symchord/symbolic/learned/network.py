"""A network's forward pass in NumPy."""

from collections.abc import Mapping

import numpy as np

from symchord._arrays import Singles
from symchord.symbolic.learned.architecture import MESSAGE, Block, Shape
from symchord.symbolic.learned.circular import Circular

_TILE = 128  # Steps at a time: their intermediate results stay in the processor's cache.
_WORKING_BYTES = 12 * 2**20


class Network:
    """A shape and its weights.

    A state has one row for each step of time, holding the channels of its 12 roots side by side.
    """

    def __init__(self, shape: Shape, weights: Mapping[str, np.ndarray]) -> None:
        self.shape = shape
        self.weights = {name: np.asarray(value, dtype=np.float32) for name, value in weights.items()}
        pitches = self.weights["input.pitches"].reshape(-1, 12, shape.levels[0].width)
        self._entry = Circular(pitches.swapaxes(0, 1))
        self._hearing, self._biases = {}, {}
        for name, value in self.weights.items():
            if name.endswith(".hear"):
                self._hearing[name] = Circular(value.reshape(12, MESSAGE, -1))
            elif name.endswith(".bias"):
                self._biases[name] = np.tile(value, 12)
        # Once glibc has freed a block this large, it keeps the states' memory instead of mapping it anew for
        # every piece, which would take a fifth of the time.
        np.empty(_WORKING_BYTES, dtype=np.uint8)
        # NumPy's maximum is several times faster against an array than against a scalar.
        self._zeros = np.zeros(_TILE * 12 * max(level.width for level in shape.levels), dtype=np.float32)

    def __call__(self, features: Singles) -> Singles:
        """Logits of (steps, 12 roots, outputs) from features of (steps, inputs)."""
        count, split = len(features), 12 * self.shape.per_pitch_class
        rows = count + -count % self.shape.alignment
        state = np.zeros((rows, 12 * self.shape.levels[0].width), dtype=np.float32)
        for first in range(0, count, _TILE):
            tile = features[first : first + _TILE]
            np.add(
                self._entry(tile[:, :split].reshape(len(tile), -1, 12).T),
                (tile[:, split:] @ self.weights["input.slice"])[:, None],
                out=state[first : first + len(tile)].reshape(len(tile), 12, -1),
            )
        np.maximum(state, self._zeros[: state.shape[1]], out=state)
        logits = _by_root(self._level(state, 0)[:count], self.weights["output.weight"])
        logits += self._biases["output.bias"]
        return logits.reshape(count, 12, -1)

    def _level(self, state: Singles, depth: int) -> Singles:
        spare, levels = np.empty_like(state), self.shape.levels
        for number, block in enumerate(levels[depth].down):
            state, spare = self._block(state, f"down{depth}{number}", block, spare), state
        if depth + 1 < len(levels):
            stride, name = levels[depth + 1].stride, f"level{depth + 1}"
            groups = state.reshape(-1, stride, state.shape[1])
            coarse = _by_root(groups.sum(axis=1), self.weights[f"{name}.enter"] / np.float32(stride))
            groups += _by_root(self._level(coarse, depth + 1), self.weights[f"{name}.leave"])[:, None]
        for number, block in enumerate(levels[depth].up):
            state, spare = self._block(state, f"up{depth}{number}", block, spare), state
        return state

    def _block(self, state: Singles, name: str, block: Block, out: Singles) -> Singles:
        count, width, reach = len(state), state.shape[1] // 12, block.dilation
        past, present, future = self.weights[f"{name}.time"].reshape(3, width, width)
        bias, leaving = self._biases[f"{name}.bias"], self.weights[f"{name}.out"]
        if block.surveys:
            bias = bias + _by_root(state.mean(axis=0, keepdims=True), self.weights[f"{name}.survey"])
        for first in range(0, count, _TILE):
            stop = min(first + _TILE, count)
            hidden = _by_root(state[first:stop], present)
            before, after = (
                state[max(first - reach, 0) : max(stop - reach, 0)],
                state[first + reach : stop + reach],
            )
            hidden[len(hidden) - len(before) :] += _by_root(before, past)
            hidden[: len(after)] += _by_root(after, future)
            if block.mixes:
                by_root = state[first:stop].reshape(-1, 12, width).transpose(1, 2, 0)
                messages = np.maximum(self.weights[f"{name}.send"].T @ by_root, 0)
                hidden.reshape(-1, 12, width)[:] += self._hearing[f"{name}.hear"](messages)
            hidden += bias
            np.maximum(hidden, self._zeros[: hidden.size].reshape(hidden.shape), out=hidden)
            np.add(state[first:stop], _by_root(hidden, leaving), out=out[first:stop])
        return out


def _by_root(state: Singles, matrix: Singles) -> Singles:
    """The same matrix applied to each root's channels."""
    return (state.reshape(-1, len(matrix)) @ matrix).reshape(len(state), 12 * matrix.shape[1])
