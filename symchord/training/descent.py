"""The training loop that every network shares."""

from collections.abc import Callable, Mapping

import numpy as np
import torch

PRECISION = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
_WARM_UP_STEPS = 60
_COOLING_SHARE = 0.7


def descend(
    start: Mapping[str, np.ndarray],
    output: str,
    next_loss: Callable[[Mapping[str, torch.Tensor]], torch.Tensor],
    steps: int,
    rate: float,
    on_step: Callable[[float], object],
) -> dict[str, np.ndarray]:
    """The weights after `steps` batches. `output` names the last layer's matrix, which Muon must not have."""
    weights = {
        name: torch.tensor(value, dtype=torch.float32, requires_grad=True) for name, value in start.items()
    }
    hidden = [name for name, value in weights.items() if value.ndim == 2 and name != output]
    # Muon reaches a given loss in far fewer steps than Adam on these small matrices.
    optimizers = [
        torch.optim.Muon([weights[name] for name in hidden], rate, 0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([value for name, value in weights.items() if name not in hidden], rate / 2),
    ]

    def pace(step: int) -> float:
        return min((step + 1) / min(_WARM_UP_STEPS, steps / 10), 1.0, (1 - step / steps) / _COOLING_SHARE)

    schedules = [torch.optim.lr_scheduler.LambdaLR(optimizer, pace) for optimizer in optimizers]
    for _ in range(steps):
        error = next_loss(weights)
        error.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 2.0)
        for optimizer, schedule in zip(optimizers, schedules, strict=True):
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
        on_step(error.item())
    return {name: value.detach().numpy() for name, value in weights.items()}
