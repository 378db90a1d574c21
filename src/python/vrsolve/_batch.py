"""Batches of different problems of one shape."""

import warnings
from math import inf, nan, prod
from typing import Any, Unpack

import numpy as np

from . import _core
from ._convert import doubles, is_sparse
from ._in_memory import status_names
from ._keywords import Keywords
from ._precision import allow_for_rounding
from ._records import Array, BatchResults, ProblemError, UnsupportedError

# The dimensions of each part in one problem, in the order of vr_batch.
DIMENSIONS = {"E": 2, "f": 1, "weights": 1, "P": 2, "c": 1, "A": 2}
DIMENSIONS |= dict.fromkeys(("row_lower", "row_upper", "lower", "upper"), 1)
NUMBERS = ("ridge", "offset")
PARTS = DIMENSIONS | dict.fromkeys(NUMBERS, 0)


def part_as_doubles(values: Any, name: str) -> Array:
    missing = -inf if name.endswith("lower") else inf if name.endswith("upper") else nan
    return doubles(values, name, missing)


def _find_stacks(parts: dict[str, Any]) -> dict[str, Array]:
    """The parts that have a leading axis."""
    stacks = {}
    for name, dimensions in PARTS.items():
        if parts.get(name) is None or is_sparse(parts[name]):
            continue
        array = part_as_doubles(parts[name], name)
        if array.ndim > dimensions + 1:
            raise ProblemError(f"{name} has {array.ndim} dimensions, but may have {dimensions + 1}")
        if array.ndim > dimensions:
            stacks[name] = np.ascontiguousarray(array)
    return stacks


def run_batch(
    first: dict[str, Any],
    stacks: dict[str, Array],
    count: int,
    gradients: tuple[Array, dict[str, Any]] | None = None,
) -> list[Any]:
    """The extension's answer. `first` holds the options and the shared parts, and is used up."""
    if first.pop("exact", False) or first.get("method") not in (None, "default"):
        raise UnsupportedError("a batch needs the default method")
    if first.pop("warm_start", None) is not None:
        raise UnsupportedError("a batch takes no warm start")
    for name, stack in stacks.items():
        first[name] = stack[0] if count else np.zeros(stack.shape[1:])
    steps = tuple(prod(stacks[name].shape[1:]) if name in stacks else 0 for name in DIMENSIONS)
    ridges, offsets = map(stacks.get, NUMBERS)
    return _core.solve_batch(first, count, steps, ridges, offsets, gradients)


def solve_batch(**parts: Unpack[Keywords]) -> BatchResults:
    """Solves many problems of one shape, on `threads` threads. It takes the keywords of `solve`.

    Any part may have one more, leading axis, with an entry for each problem; the others are shared.
    A problem that is not valid gets the status "unsolved" and NaNs, and the rest are still solved.
    `iteration_limit` applies to each problem, and `time_limit` to the call.
    """
    first: dict[str, Any] = dict(parts)
    allow_for_rounding(first)
    stacks = _find_stacks(first)
    counts = {name: len(stack) for name, stack in stacks.items()}
    if not counts:
        raise ProblemError("no part has a leading axis; use solve() for one problem")
    if len(set(counts.values())) > 1:
        found = ", ".join(f"{count} in {name}" for name, count in counts.items())
        raise ProblemError(f"the parts differ in their number of problems: {found}")

    answer = run_batch(first, stacks, max(counts.values()))
    x, row_duals, reduced_costs, digits, outcomes, remark = answer
    status, iterations = status_names(outcomes[:, 0]), outcomes[:, 1].astype(np.int64)
    if remark:
        if refused := np.count_nonzero(status == "unsolved"):
            remark = f"{refused} of {len(x)} problems are not valid; the first is {remark}"
        warnings.warn(remark, RuntimeWarning, stacklevel=2)
    objective, residual_norm = outcomes[:, 2], outcomes[:, 3]
    return BatchResults(
        status, objective, residual_norm, x, row_duals, reduced_costs, digits, iterations
    )
