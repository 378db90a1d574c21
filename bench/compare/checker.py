"""Problems, answers, and the one check that every solver's answers go through.

Nothing here uses vrsolve. Each error is relative to the size of the terms that it comes from.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Matrix = Any  # a NumPy array or a SciPy sparse array

TOLERANCE = 1e-9
VECTORS = ("f", "c", "lower", "upper", "row_lower", "row_upper")
MATRICES = ("E", "P", "A")


class Problem:
    """min ½‖Ex − f‖² + ½xᵀPx + cᵀx subject to row_lower ≤ Ax ≤ row_upper, lower ≤ x ≤ upper.

    The parts are named as in vrsolve.solve. Any may have one more, leading axis: then each entry
    along it makes a step of a sequence of problems.
    """

    def __init__(
        self, planted: Array | None = None, solvable: bool = True, /, **parts: Any
    ) -> None:
        self.parts = parts
        self.planted = planted  # the solution, where it is known
        self.solvable = solvable  # False: it may be infeasible or unbounded
        self.before: Problem | None = None  # for a re-solve, the problem that was solved last
        self.E, self.f, self.P = parts.get("E"), parts.get("f"), parts.get("P")
        self.columns: int = next(parts[name] for name in MATRICES if name in parts).shape[-1]
        self.A: Matrix = parts.get("A", np.zeros((0, self.columns)))
        self.rows: int = self.A.shape[-2]
        self.c: Array = parts.get("c", np.zeros(self.columns))
        self.lower: Array = parts.get("lower", np.full(self.columns, -np.inf))
        self.upper: Array = parts.get("upper", np.full(self.columns, np.inf))
        self.row_lower: Array = parts.get("row_lower", np.full(self.rows, -np.inf))
        self.row_upper: Array = parts.get("row_upper", np.full(self.rows, np.inf))
        self.changing = [name for name in VECTORS if np.ndim(parts.get(name, 0)) == 2]
        self.new_matrices = [name for name in MATRICES if np.ndim(parts.get(name, 0)) == 3]
        self.changing += self.new_matrices
        self.length = len(parts[self.changing[0]]) if self.changing else 1

    def steps(self) -> Iterator["Problem"]:
        for k in range(self.length):
            yield Problem(**self.parts | {name: self.parts[name][k] for name in self.changing})


@dataclass
class Answer:
    """Signed so that gradient = Aᵀy + reduced costs. x and y have a row for each step."""

    status: str
    x: Any = None
    y: Any = None
    ray: Any = None


def share(part: Array, whole: Array) -> Array:
    """part / whole, with 0 / 0 = 0. NaN stays NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(part == 0, 0, part / whole)


def largest(vectors: Array) -> Array:
    return np.asarray(abs(vectors).max(axis=-1, initial=0, keepdims=True))


def term_sizes(M: Matrix, v: Array) -> Array:
    """The size of the terms of each entry of Mv.

    Where the terms all but vanish, an entry may still hold the rounding of the rest of v. The
    allowance for that shrinks with the data, so small data do not pass for being small.
    """
    if 0 in M.shape:
        return np.zeros((len(v), M.shape[0]))
    M = abs(M)
    peaks = M.max(axis=1)
    peaks = peaks if isinstance(peaks, np.ndarray) else peaks.toarray().ravel()
    peaks = np.where(peaks > 0, peaks, peaks.max())  # an empty row's limit may be rounding too
    return np.asarray(abs(v) @ M.T + np.minimum(1, peaks * largest(v)))


def pushed(multipliers: Array, lower: Array, upper: Array) -> Array:
    """The limit that each multiplier pushes against."""
    return np.where(multipliers > 0, lower, np.where(multipliers < 0, upper, 0))


def primal_error(p: Problem, x: Array) -> float:
    Ax = x @ p.A.T
    rows = np.maximum(np.maximum(p.row_lower - Ax, Ax - p.row_upper), 0)
    bounds = abs(x - np.clip(x, p.lower, p.upper))
    errors = share(rows, term_sizes(p.A, x)), share(bounds, abs(x) + np.minimum(1, largest(x)))
    return float(np.hstack(errors).max())


def optimality_error(p: Problem, x: Array, y: Array) -> float:
    """The larger of the error in the dual constraints and the duality gap."""
    y = np.where(np.isfinite(pushed(y, p.row_lower, p.row_upper)), y, 0)
    z = p.c - y @ p.A
    z_size = abs(p.c) + np.minimum(1, largest(p.c)) + term_sizes(p.A.T, y)
    objective_size = (abs(p.c) * abs(x)).sum(axis=1, keepdims=True)
    objective_size += np.minimum(1, largest(p.c) * largest(x))
    if p.P is not None:
        z, sizes = z + x @ p.P, term_sizes(p.P, x)
        z_size += sizes
        objective_size += (sizes * abs(x)).sum(axis=1, keepdims=True)
    if p.E is not None and p.f is not None:
        Ex = x @ p.E.T
        z = z + (Ex - p.f) @ p.E
        z_size = z_size + (abs(x) @ abs(p.E).T + abs(p.f)) @ abs(p.E)
        objective_size = objective_size + (Ex**2 + p.f**2).sum(axis=1, keepdims=True)

    # A reduced cost counts as an error in the gradient or as part of the gap, whichever is less.
    as_dual = share(abs(z), z_size)
    as_gap = share(abs(z * (x - pushed(z, p.lower, p.upper))), objective_size)
    in_gap = as_gap < as_dual
    row_gap = share(y * (x @ p.A.T - pushed(y, p.row_lower, p.row_upper)), objective_size)
    gap = np.where(in_gap, as_gap, 0).sum(axis=1) + np.maximum(row_gap, 0).sum(axis=1)
    return float(np.maximum(np.where(in_gap, 0, as_dual).max(), gap.max()))


def infeasibility_error(p: Problem, y: Array) -> float:
    """Farkas: the rows force yᵀAx higher than the bounds allow."""
    y = np.where(np.isfinite(pushed(y, p.row_lower, p.row_upper)), y, 0)
    z = -y @ p.A
    bound = pushed(z, p.lower, p.upper)
    stray = np.where(np.isfinite(bound), 0, share(abs(z), term_sizes(p.A.T, y))).max()
    terms = np.c_[y * pushed(y, p.row_lower, p.row_upper), z * np.where(np.isinf(bound), 0, bound)]
    return float(stray) if terms.sum() > max(stray, 1e-15) * abs(terms).max() else np.inf


def unboundedness_error(p: Problem, x: Array, d: Array) -> float:
    """x is feasible, and along d nothing stops it, curves the objective, or ends the descent."""
    limits = {name: getattr(p, name) for name in ("lower", "upper", "row_lower", "row_upper")}
    cone = Problem(A=p.A, **{k: np.where(np.isinf(v), v, 0) for k, v in limits.items()})
    curves = [share(abs(d @ M.T), term_sizes(M, d)).max() for M in (p.E, p.P) if M is not None]
    descends = (p.c * d).sum() < -TOLERANCE * abs(p.c * d).sum()
    error = np.max([primal_error(p, x), primal_error(cone, d), *curves])
    return float(error) if descends else np.inf


def error_of(p: Problem, answer: Answer) -> float:
    """How far an answer is from proving its status. It holds if this is at most TOLERANCE."""

    def rows_of(values: Any, width: int) -> Array:
        array = np.zeros((p.length, 0)) if width == 0 else np.array(values, float, ndmin=2)
        if array.shape != (p.length, width) or not np.isfinite(array).all():
            raise ValueError("not a finite vector of the right length")
        return array

    try:
        if answer.status == "optimal":
            x, y = rows_of(answer.x, p.columns), rows_of(answer.y, p.rows)
            if p.new_matrices:
                answers = (Answer("optimal", *pair) for pair in zip(x, y, strict=True))
                return float(np.max(list(map(error_of, p.steps(), answers))))
            inside = np.clip(x, p.lower, p.upper)
            return float(np.maximum(primal_error(p, x), optimality_error(p, inside, y)))
        if answer.status == "infeasible":
            return infeasibility_error(p, rows_of(answer.ray, p.rows))
        if answer.status == "unbounded":
            x, d = rows_of(answer.x, p.columns), rows_of(answer.ray, p.columns)
            return unboundedness_error(p, x, d)
    except ValueError:
        pass
    return np.inf


def relative_residual(p: Problem, answer: Answer) -> float:
    """‖Ex − f‖ / ‖f‖ for least squares with bounds alone, else NaN.

    On an ill-conditioned E the gradient is small long before the residual is least. Every x within
    the bounds is feasible, so one solver's smaller residual proves that another stopped short.
    """
    is_fit = not (p.rows or p.changing or p.c.any()) and answer.status == "optimal"
    if p.E is None or p.f is None or not is_fit:
        return np.nan
    x = np.clip(answer.x, p.lower, p.upper)
    return float(np.linalg.norm(p.E @ x - p.f) / np.linalg.norm(p.f))
