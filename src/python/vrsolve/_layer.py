"""A solve as a function of arrays, and its backward pass: what vrsolve.jax and .torch share."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from ._batch import PARTS, part_as_doubles, run_batch
from ._convert import Compressed, compress, is_sparse
from ._explain import describe
from ._in_memory import status_names
from ._precision import CONSTRAINTS, widen_tolerance
from ._records import Array, ProblemError

Shape = tuple[int, ...]

# The entries of each dense part in C's order, and the three arrays of each sparse one.
Constants = Mapping[str, Any]


def _shapes_in_one_problem(shapes: Mapping[str, Shape]) -> dict[str, Shape]:
    """What the shape of every part must end in."""
    for name in "EPA":
        if name in shapes and len(shapes[name]) < 2:
            raise ProblemError(f"{name} must have 2 dimensions or more, not {len(shapes[name])}")
    by_column = ("E", "P", "A", "c", "lower", "upper")
    n = next((shapes[name][-1] for name in by_column if shapes.get(name)), 1)
    needed: dict[str, Shape] = {"P": (n, n), "ridge": (), "offset": ()}
    needed |= dict.fromkeys(("c", "lower", "upper"), (n,))
    for matrix, *vectors in ("E", "f", "weights"), ("A", "row_lower", "row_upper"):
        if matrix in shapes:
            needed[matrix] = (shapes[matrix][-2], n)
            needed |= dict.fromkeys(vectors, needed[matrix][:1])
        elif given := [name for name in vectors if name in shapes]:
            raise ProblemError(f"{given[0]} is given without {matrix}")
    for name, shape in shapes.items():
        if shape and shape[len(shape) - PARTS[name] :] != needed[name]:
            raise ProblemError(f"{name} has the shape {shape}, which must end in {needed[name]}")
    return needed


def _copy(part: Any, name: str) -> Any:
    if is_sparse(part) and PARTS[name] == 2:
        by_rows, shape, *arrays = compress(part, name)
        return Compressed(by_rows, shape, *map(np.copy, arrays))
    return part_as_doubles(part, name).copy()


def split(keywords: Mapping[str, Any], variables: Collection[str]) -> tuple["Layer", Constants]:
    """The layer in these variables, and copies of the other parts: the caller may change those
    before a backward pass, or a compiled one, runs."""
    given = {name: value for name, value in keywords.items() if value is not None}
    options = {name: value for name, value in given.items() if name not in PARTS}
    widen_tolerance(options, [given.get(name) for name in CONSTRAINTS])
    parts = {name: part for name, part in given.items() if name in PARTS}
    copies = {name: _copy(part, name) for name, part in parts.items() if name not in variables}
    shapes = {name: tuple(part.shape) for name, part in (parts | copies).items()}
    by_rows = {name: M.by_rows for name, M in copies.items() if is_sparse(M)}
    constants = copies | {name: copies[name][2:] for name in by_rows}
    return Layer(options, shapes, by_rows), constants


@dataclass
class Layer:
    """The map from the parts to x. It holds none of them, so equal layers do the same.

    Axes before a part's own are broadcast against those of the others, and make up the batch. In a
    call, all variables and dx may have still more axes in front, equally many, as under jax.vmap.

    Both passes return NaNs for a problem without an answer, and then also a complaint.
    """

    options: dict[str, Any]
    shapes: dict[str, Shape]
    by_rows: dict[str, bool]  # of each sparse matrix

    def __hash__(self) -> int:
        return hash(frozenset(self.shapes.items()))

    def __post_init__(self) -> None:
        self.own = _shapes_in_one_problem(self.shapes)
        leading = {name: s[: max(len(s) - PARTS[name], 0)] for name, s in self.shapes.items()}
        try:
            self.batch = np.broadcast_shapes(*leading.values())
        except ValueError:
            found = ", ".join(f"{axes} in {name}" for name, axes in leading.items() if axes)
            raise ProblemError(f"the leading axes do not broadcast: {found}") from None
        self.x_shape = self.batch + self.own["c"]

    def check_options(self) -> None:
        """Raises now what either pass would raise about them."""
        run_batch(dict(self.options), {"c": np.empty((0, 1))}, 0)

    def forward(
        self, constants: Constants, variables: Mapping[str, Any]
    ) -> tuple[Array, str | None]:
        outer = self._outer(variables)
        x, *_, outcomes, remark = self._run(constants, variables, outer)
        status = status_names(outcomes[:, 0])
        x[status != "optimal"] = np.nan
        complaint = self._complain(status != "optimal", "optimum", status, remark, outer)
        return x.reshape(outer + self.x_shape), complaint

    def backward(
        self, constants: Constants, variables: Mapping[str, Any], dx: Any, wanted: Collection[str]
    ) -> tuple[dict[str, Array], str | None]:
        """The gradient of (dx * x).sum() with respect to each variable that is wanted."""
        outer = np.broadcast_shapes(self._outer(variables), dx.shape[: -len(self.x_shape)])
        dx = np.ascontiguousarray(np.broadcast_to(dx, outer + self.x_shape), np.float64)
        request = dx, dict.fromkeys((*wanted, "c"))  # c's shows which problems have none
        *_, arrays, caveats, outcomes, remark = self._run(constants, variables, outer, request)
        if count := np.count_nonzero(caveats):
            reasons = describe(np.bitwise_or.reduce(caveats))
            warnings.warn(f"in {count} of {len(caveats)} problems, {reasons}", RuntimeWarning, 2)
        arrays["offset"] = np.zeros(len(caveats))
        failed, status = np.isnan(arrays["c"]).any(axis=1), status_names(outcomes[:, 0])
        gradients = {name: self._sum(name, arrays[name], outer) for name in wanted}
        return gradients, self._complain(failed, "gradient", status, remark, outer)

    def _outer(self, variables: Mapping[str, Any]) -> Shape:
        fronts = (v.shape[: v.ndim - len(self.shapes[name])] for name, v in variables.items())
        return np.broadcast_shapes(*fronts)

    def _padded(self, name: str) -> Shape:
        """The part's shape, with a 1 for each axis of the batch or of its own that it lacks."""
        shape = self.shapes[name]
        return (1,) * (len(self.batch) + PARTS[name] - len(shape)) + shape

    def _run(
        self, constants: Constants, variables: Mapping[str, Any], outer: Shape, request: Any = None
    ) -> list[Any]:
        shared, stacks, count = dict(self.options), {}, prod(outer + self.batch)
        for name, part in {**constants, **variables}.items():
            if name in self.by_rows:
                shared[name] = Compressed(self.by_rows[name], self.shapes[name], *part)
                continue
            if name in constants:
                part = part.reshape(self.shapes[name])
            array, own = np.asarray(part, np.float64), self.own[name]
            if name == "P":
                array = array + array.swapaxes(-1, -2)
                array *= 0.5
            front = array.shape[: array.ndim - len(self.shapes[name])]
            array = array.reshape(front + self._padded(name))
            leading = array.shape[: array.ndim - len(own)]
            if prod(leading) == 1:
                shared[name] = np.broadcast_to(array, leading + own).reshape(own)
            else:
                stack = np.broadcast_to(array, outer + self.batch + own).reshape(count, *own)
                stacks[name] = np.ascontiguousarray(stack)
        return run_batch(shared, stacks, count, request)

    def _sum(self, name: str, stack: Array, outer: Shape) -> Array:
        """Undoes the broadcasting of a part."""
        full = stack.reshape(outer + self.batch + self.own[name])
        axes = enumerate(self._padded(name), len(outer))
        spread = tuple(axis for axis, size in axes if size != full.shape[axis])
        return np.asarray(full.sum(spread) if spread else full).reshape(outer + self.shapes[name])

    def _complain(
        self, failed: Any, what: str, status: Any, remark: str, outer: Shape
    ) -> str | None:
        if not failed.any():
            if remark:
                warnings.warn(remark, RuntimeWarning, stacklevel=3)
            return None
        first = failed.argmax()
        place = [int(k) for k in np.unravel_index(first, outer + self.batch)]
        which = f"{failed.sum()} of {len(failed)} problems; the first is {place}, whose status"
        complaint = f"no {what} for {which if place else 'the problem, whose status'}"
        return f"{complaint} is {status[first]}" + f" ({remark})" * bool(remark)
