"""The network in PyTorch, and its loss. `symbolic.learned.network` is the same function in NumPy."""

from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from symchord.symbolic.learned import architecture as shape
from symchord.symbolic.learned.architecture import LEVELS, MESSAGE, Block
from symchord.symbolic.learned.features import PER_PITCH_CLASS
from symchord.training.targets import NO_CHORD_CLASS

Weights = Mapping[str, Tensor]
_INTERVALS = torch.from_numpy(shape.INTERVALS)


def fresh_weights(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Random weights, with every block starting as the identity."""
    weights = {}
    for name, size in shape.weight_shapes().items():
        gain = 0 if name.endswith((".out", ".bias")) else 0.3 if name.endswith(".leave") else 1
        weights[name] = (rng.standard_normal(size) * gain * size[0] ** -0.5).astype(np.float32)
    return weights


def forward(weights: Weights, features: Tensor) -> Tensor:
    """Logits of (rows, slices, 12, OUTPUTS), computed in the type of `features`."""
    weights = {name: value.to(features.dtype) for name, value in weights.items()}
    width = weights["input.slice"].shape[1]
    pitches = weights["input.pitches"].reshape(PER_PITCH_CLASS, 12, width)[:, _INTERVALS]
    entry = torch.cat([pitches.reshape(-1, 12 * width), weights["input.slice"].repeat(1, 12)])
    state = _level(weights, torch.relu(features @ entry).unflatten(-1, (12, width)), 0)
    return (state @ weights["output.weight"] + weights["output.bias"]).float()


def _level(weights: Weights, state: Tensor, depth: int) -> Tensor:
    for number, block in enumerate(LEVELS[depth].down):
        state = _block(weights, state, f"down{depth}{number}", block)
    if depth + 1 < len(LEVELS):
        groups = state.unflatten(1, (-1, LEVELS[depth + 1].stride))
        coarse = _level(weights, groups.mean(2) @ weights[f"level{depth + 1}.enter"], depth + 1)
        state = (groups + (coarse @ weights[f"level{depth + 1}.leave"])[:, :, None]).flatten(1, 2)
    for number, block in enumerate(LEVELS[depth].up):
        state = _block(weights, state, f"up{depth}{number}", block)
    return state


def _block(weights: Weights, state: Tensor, name: str, block: Block) -> Tensor:
    width = state.shape[-1]
    kernel = weights[f"{name}.time"].reshape(3, width, width).permute(2, 1, 0)[..., None]
    hidden = functional.conv2d(
        state.permute(0, 3, 1, 2),
        kernel.contiguous(memory_format=torch.channels_last),
        weights[f"{name}.bias"],
        padding=(block.dilation, 0),
        dilation=(block.dilation, 1),
    ).permute(0, 2, 3, 1)
    if block.mixes:
        hearing = weights[f"{name}.hear"].reshape(12, MESSAGE, width)[_INTERVALS].transpose(1, 2)
        messages = torch.relu(state @ weights[f"{name}.send"]).flatten(2)
        hidden = hidden + (messages @ hearing.reshape(-1, 12 * width)).unflatten(-1, (12, width))
    return state + torch.relu(hidden) @ weights[f"{name}.out"]


def loss(logits: Tensor, targets: Tensor, emphasis: Tensor) -> Tensor:
    """Cross-entropy of chord, root, bass, key and both kinds of change; see `targets.targets_for`."""
    logits, emphasis = logits.flatten(0, 1), emphasis.flatten(0, 1)
    chord, bass, key, chord_change, key_change = targets.flatten(0, 1).unbind(1)
    chord_weight, key_weight = emphasis.unbind(1)
    rows = torch.arange(len(chord))
    pitched = (chord >= 0) & (chord != NO_CHORD_CLASS)
    on_root = logits[rows, (chord // 16).clamp(0, 11)]
    chords = torch.cat([logits[..., shape.QUALITY].flatten(1), logits[..., shape.NO_CHORD].mean(1, True)], 1)
    chords = chords.log_softmax(1)
    roots = chords[:, :-1].unflatten(1, (12, 16))[rows, (chord // 16).clamp(0, 11)].logsumexp(1)

    def entropy(scores: Tensor, wanted: Tensor) -> Tensor:
        return functional.cross_entropy(scores, wanted, ignore_index=-1, reduction="none")

    def change(column: int, wanted: Tensor) -> Tensor:
        odds = logits[..., column].logsumexp(1) - shape.CHANGE_OFFSET
        return functional.binary_cross_entropy_with_logits(odds, wanted.float(), reduction="none") * (
            wanted >= 0
        )

    harmony = -chords[rows, chord.clamp(min=0)] * (chord >= 0) - 0.5 * roots * pitched
    harmony = harmony + 0.6 * entropy(on_root[:, shape.BASS], bass)
    tonality = 0.5 * entropy(logits[..., shape.KEY].transpose(1, 2).flatten(1), key)
    changes = change(shape.CHORD_CHANGE, chord_change) + change(shape.KEY_CHANGE, key_change)
    return (harmony * chord_weight + tonality * key_weight + changes).mean()
