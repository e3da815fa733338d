"""The networks in PyTorch, their losses and their fitting."""

from collections.abc import Callable, Mapping

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from symchord.metre import network
from symchord.metre.network import Network
from symchord.training.bars.material import FEATURE_STEPS, Rows
from symchord.training.descent import PRECISION, descend

_ROWS, _LENGTH = 14, 384
_DROPPED = 0.05
_RATE = 0.004
Loss = Callable[[Tensor, Tensor], Tensor]


def forward(shape: Network, weights: Mapping[str, Tensor], features: Tensor, present: Tensor) -> Tensor:
    """Logits of (rows, length, outputs). Where `present` is 0 lies the empty space between two takes."""
    own = {name.partition(".")[2]: value.to(features.dtype) for name, value in weights.items()}
    state = (features @ own["input"] + own["input.bias"]) * present
    for block, dilation in enumerate(shape.dilations):
        kernel = own[f"{block}.time"].reshape(3, shape.width, shape.width).permute(2, 1, 0)[:, :, None]
        hidden = functional.conv2d(
            state[:, None].permute(0, 3, 1, 2),
            kernel.contiguous(memory_format=torch.channels_last),
            own[f"{block}.bias"],
            padding=(0, dilation),
            dilation=(1, dilation),
        ).permute(0, 2, 3, 1)[:, 0]
        state = torch.addcmul(state, torch.relu(hidden) @ own[f"{block}.out"], present)
    return (state @ own["output"] + own["output.bias"]).float()


def _flags(logits: Tensor, wanted: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(logits, wanted, (wanted >= 0).float())


def pulse_loss(logits: Tensor, targets: Tensor) -> Tensor:
    """See `material._onset_targets`."""
    index = targets[..., :1]
    wanted = (-0.5 * (torch.arange(len(network.PERIODS)) - index) ** 2 / 0.6).clamp(min=-30).softmax(-1)
    period = -(logits[..., network.PERIOD].log_softmax(-1) * wanted * (index >= 0)).sum(-1).mean()
    return 0.3 * period + 4 * _flags(logits[..., network.LEVEL.start :], targets[..., 1:])


def bar_loss(logits: Tensor, targets: Tensor) -> Tensor:
    """See `material._beat_rows`."""
    logits, targets = logits.flatten(0, 1), targets.flatten(0, 1)
    place = functional.cross_entropy(logits[:, network.PLACE], targets[:, 0].long(), ignore_index=-1)
    verdict = functional.cross_entropy(logits[:, network.VERDICT], targets[:, 1].long(), ignore_index=-1)
    return place + 0.6 * verdict + 0.5 * _flags(logits[:, network.COMPOUND], targets[:, 2])


def joined(takes: list[Rows], gap: int) -> Rows:
    """All takes end to end, with `gap` empty rows after each."""
    features = np.zeros(
        (sum(len(take.features) + gap for take in takes), takes[0].features.shape[1]), np.int8
    )
    targets, at = np.full((len(features), takes[0].targets.shape[1]), -1, np.float16), 0
    for take in takes:
        features[at : at + len(take.features)], targets[at : at + len(take.features)] = take
        at += len(take.features) + gap
    return Rows(features, targets)


def batch_loss(
    shape: Network, weights: Mapping[str, Tensor], loss: Loss, rows: Rows, rng: np.random.Generator
) -> Tensor:
    """The loss on random stretches of `rows`. Each lacks a few features, so that none is leant on."""
    firsts = rng.integers(len(rows.features) - _LENGTH, size=_ROWS)
    scales = torch.from_numpy(
        (rng.random((_ROWS, 1, shape.inputs)) > _DROPPED) / (1 - _DROPPED) / FEATURE_STEPS
    )
    features, targets = (torch.from_numpy(array[firsts[:, None] + np.arange(_LENGTH)]) for array in rows)
    present = (targets[..., -2:].amax(-1, keepdim=True) >= 0).to(PRECISION)
    return loss(
        forward(shape, weights, features.to(PRECISION) * scales.to(PRECISION), present), targets.float()
    )


def fit(
    shape: Network,
    loss: Loss,
    rows: Rows,
    steps: int,
    rng: np.random.Generator,
    on_step: Callable[[float], object],
) -> dict[str, np.ndarray]:
    """Weights fitted from a random start, in which every block is the identity."""
    weights = {}
    for name, size in shape.shapes().items():
        gain = 0 if name.endswith((".out", ".bias")) else size[0] ** -0.5
        weights[name] = rng.standard_normal(size) * gain
    return descend(
        weights,
        f"{shape.name}.output",
        lambda own: batch_loss(shape, own, loss, rows, rng),
        steps,
        _RATE,
        on_step,
    )
