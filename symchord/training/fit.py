"""The training loop."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import torch

from symchord.symbolic.learned.model import Model
from symchord.training.batches import batches
from symchord.training.examples import Example
from symchord.training.torch_network import forward, fresh_weights, loss

_RATE = 0.004
_FINE_TUNING_RATE = 0.0015
_WARM_UP_STEPS = 60
_COOLING_SHARE = 0.7


def fit(
    sets: Sequence[Sequence[Example]],
    shares: Sequence[float],
    *,
    steps: int,
    seed: int,
    start_from: Model | None,
    on_step: Callable[[float], None],
) -> Model:
    """Fit a new model, or fine-tune one. `on_step` gets each step's loss."""
    rng = np.random.default_rng(seed)
    model = start_from or Model(fresh_weights(rng))
    weights = {
        name: torch.tensor(value, dtype=torch.float32, requires_grad=True)
        for name, value in model.weights.items()
    }
    hidden = [name for name, value in weights.items() if value.ndim == 2 and not name.startswith("output")]
    rate = _FINE_TUNING_RATE if start_from else _RATE
    # Muon reaches a given loss in far fewer steps than Adam on these small matrices.
    optimizers = [
        torch.optim.Muon([weights[name] for name in hidden], rate, 0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([value for name, value in weights.items() if name not in hidden], rate / 2),
    ]

    def pace(step: int) -> float:
        return min((step + 1) / min(_WARM_UP_STEPS, steps / 10), 1.0, (1 - step / steps) / _COOLING_SHARE)

    schedules = [torch.optim.lr_scheduler.LambdaLR(optimizer, pace) for optimizer in optimizers]
    precision = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
    for _, batch in zip(range(steps), batches(sets, shares, rng), strict=False):
        features, targets, emphasis = map(torch.from_numpy, batch)
        error = loss(forward(weights, features.to(precision)), targets, emphasis)
        error.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 2.0)
        for optimizer, schedule in zip(optimizers, schedules, strict=True):
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
        on_step(error.item())
    return replace(model, weights={name: value.detach().numpy() for name, value in weights.items()})
