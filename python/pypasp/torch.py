"""A compiled program as a differentiable layer. This needs PyTorch."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Array
from .errors import InputError
from .model import Model, Table

try:
    import torch
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("pypasp.torch needs PyTorch: pip install torch") from error

__all__ = ["Layer"]


def _array(tensor: torch.Tensor) -> Array:
    return tensor.detach().to("cpu", torch.float64).numpy()


def _frozen(evidence: object) -> Any:  # noqa: ANN401
    """A copy of the evidence for the backward pass, without tensors."""
    if isinstance(evidence, Mapping):
        return {atom: _frozen(values) for atom, values in evidence.items()}
    return (
        _array(evidence).copy() if isinstance(evidence, torch.Tensor) else copy.deepcopy(evidence)
    )


class _Bounds(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any,  # noqa: ANN401
        weights: torch.Tensor,
        model: Model,
        evidence: Table | None,
        log: bool,
    ) -> tuple[torch.Tensor, torch.Tensor]:
        ctx.save_for_backward(weights)
        ctx.arguments = model, evidence, log
        lower, upper = model.evaluate(_array(weights), evidence, log=log)
        return torch.from_numpy(lower).to(weights), torch.from_numpy(upper).to(weights)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(
        ctx: Any,  # noqa: ANN401
        by_lower: torch.Tensor,
        by_upper: torch.Tensor,
    ) -> tuple[torch.Tensor, None, None, None]:
        (weights,) = ctx.saved_tensors
        model, evidence, log = ctx.arguments
        lower, upper = _array(by_lower), _array(by_upper)

        # As in PyTorch's own operations, what is not finite spreads, but only within its row.
        is_finite = np.isfinite(lower + upper).all(axis=-1, keepdims=True)
        gradient = model.gradient(
            _array(weights),
            evidence,
            lower=np.where(is_finite, lower, 0.0),
            upper=np.where(is_finite, upper, 0.0),
            log=log,
        )
        by_row = torch.from_numpy(np.where(is_finite, gradient, np.nan))
        return by_row.sum_to_size(weights.shape).to(weights), None, None, None


class Layer(torch.nn.Module):
    """Takes weights (batch, parameters) to lower and upper bounds, each (batch, queries).

    It has no parameters of its own, and first derivatives only. It computes on the CPU in 64-bit
    floats, and gives its results the device and the type of the weights.

    Args:
        model: From `Program.compile`.
        log: Gives natural logarithms, which do not underflow.
    """

    def __init__(self, model: Model, *, log: bool = False) -> None:
        super().__init__()
        if not isinstance(model, Model):
            raise InputError(
                f"a layer needs the model that `Program.compile` gives, and not {model!r}"
            )
        self.model = model
        self.log = log

    def forward(
        self, weights: torch.Tensor, evidence: Table | torch.Tensor | None = None
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """The bounds, as `Model.evaluate` gives them."""
        if not isinstance(weights, torch.Tensor) or not weights.is_floating_point():
            raise InputError("the weights of a layer are a tensor of floats")
        bounds: tuple[torch.Tensor, torch.Tensor] = _Bounds.apply(
            weights, self.model, _frozen(evidence), self.log
        )
        return bounds

    def extra_repr(self) -> str:
        sizes = f"parameters={len(self.model.parameters)}, queries={len(self.model.queries)}"
        return f"{sizes}, log={self.log}"
