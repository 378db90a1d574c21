"""`solve` as a function that PyTorch can differentiate."""

from collections.abc import Callable
from functools import reduce
from typing import Any, NoReturn, TypeVar, Unpack, cast

import torch

from ._batch import PARTS
from ._keywords import Keywords
from ._layer import Constants, Layer, split
from ._records import Array

__all__ = ["solve"]

Function = TypeVar("Function", bound=Callable[..., Any])


def _doubles(tensor: Any) -> Any:
    return tensor.detach().to("cpu", torch.float64).numpy()


def _arrays(names: list[str], tensors: Any) -> dict[str, Array]:
    return dict(zip(names, map(_doubles, tensors), strict=True))


def _uncompiled(function: Function) -> Function:
    """Has torch.compile, where there is one, call this as it is and not trace it."""
    compiler = getattr(torch, "compiler", None)
    return cast(Function, compiler.disable(function)) if compiler else function


class _Gradients(torch.autograd.Function):  # type: ignore[misc]
    """The backward pass, as a node of the graph that refuses to be differentiated.

    `once_differentiable` cuts the graph instead, so a second derivative comes out as 0."""

    @staticmethod
    def forward(context: Any, solved: Any, dx: Any, *tensors: Any) -> tuple[Any, ...]:
        names, needs = solved.names, solved.needs_input_grad[-len(tensors) :]
        wanted = [name for name, is_needed in zip(names, needs, strict=True) if is_needed]
        variables = _arrays(names, tensors)
        found, complaint = solved.layer.backward(solved.constants, variables, _doubles(dx), wanted)
        if complaint:
            raise RuntimeError(complaint)
        return tuple(
            torch.from_numpy(found[name]).to(tensor) if name in found else None
            for name, tensor in zip(names, tensors, strict=True)
        )

    @staticmethod
    def backward(context: Any, *unused: Any) -> NoReturn:
        raise NotImplementedError(
            "the gradient of vrsolve.torch.solve cannot be differentiated, as a second derivative "
            "or torch.autograd.functional.jvp needs"
        )


class _Solve(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(
        context: Any, layer: Layer, constants: Constants, names: list[str], *tensors: Any
    ) -> Any:
        context.layer, context.constants, context.names = layer, constants, names
        context.save_for_backward(*tensors)
        x, complaint = layer.forward(constants, _arrays(names, tensors))
        if complaint:
            raise RuntimeError(complaint)
        types = [t.dtype for t in tensors if t.is_floating_point()] or [torch.get_default_dtype()]
        device = tensors[0].device if tensors else None
        return torch.as_tensor(x, dtype=reduce(torch.promote_types, types), device=device)

    @staticmethod
    @_uncompiled
    def backward(context: Any, dx: Any) -> tuple[Any, ...]:
        return None, None, None, *_Gradients.apply(context, dx, *context.saved_tensors)


@_uncompiled
def solve(**keywords: Unpack[Keywords]) -> Any:
    """The optimal x, as a function of the parts that are tensors. It takes the keywords of
    `vrsolve.solve_batch`.

    Leading axes of the parts are broadcast, and make a batch. Only the symmetric part of a dense P
    counts. A problem without an optimum is a RuntimeError. A RuntimeWarning from the backward pass
    says where x has no derivative.
    """
    tensors: dict[str, Any] = {
        name: value for name, value in keywords.items() if name in PARTS and torch.is_tensor(value)
    }
    for name, tensor in tensors.items():
        if tensor.is_complex() or tensor.layout != torch.strided:
            raise TypeError(f"{name} must be a dense tensor of real numbers")
    return _Solve.apply(*split(keywords, tensors), list(tensors), *tensors.values())
