"""Stand-ins for solve_qp, solve_ls and solve_problem of qpsolvers."""

import sys
from collections.abc import Callable
from functools import wraps
from time import perf_counter
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ._convert import doubles, is_sparse
from ._foreign import has_crossed_limits, solve_as, stack_rows, translate
from ._keywords import Matrix, Vector
from ._precision import widen_tolerance
from ._records import Array, NotConvexError, ProblemError, Result

NAMES: dict[str, Any] = {"E": "R", "f": "s", "weights": "W", "c": "q", "lower": "lb", "upper": "ub"}
NAMES |= {"x": "initvals", "A": ("G", "A"), "row_lower": ("h", "b"), "row_upper": ("h", "b")}

MOST_DENSE_WEIGHTS = 300  # rows of a sparse W whose eigenvectors cost only milliseconds

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def _both(ours: type, theirs: type) -> Any:
    return type(ours.__name__, (ours, theirs), {"__reduce__": lambda self: (ours, self.args)})


def _raising_as_qpsolvers(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Lets a program that has imported qpsolvers go on catching its ProblemError."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        try:
            return function(*args, **keywords)
        except ProblemError as error:
            if theirs := getattr(sys.modules.get("qpsolvers"), "ProblemError", None):
                raise _both(type(error), theirs)(*error.args) from None
            raise

    return wrapper


def _matrix(values: Matrix, name: str) -> Any:
    """A vector is taken as one row."""
    if is_sparse(values):
        return values.reshape(1, -1) if values.ndim == 1 else values
    return np.atleast_2d(doubles(values, name))


def _vector(values: Vector, name: str, length: int, missing: float = np.nan) -> Any:
    """One row or one column is taken as a vector, and a number is repeated."""
    if values is None:
        return None
    vector = doubles(values, name, missing)
    if vector.shape in ((length,), (1, length), (length, 1)):
        return vector.ravel()
    if vector.ndim:
        raise ProblemError(f"{name} has shape {vector.shape}, where {(length,)} is needed")
    return np.full(length, vector)


def _rows(M: Matrix, v: Vector, names: str, columns: int) -> tuple[Any, Array] | None:
    if M is None and v is None:
        return None
    if M is None or v is None:
        raise ProblemError(f"{names[0]} and {names[1]} must be given together")
    M = _matrix(M, names[0])
    if M.shape[1:] != (columns,):
        raise ProblemError(f"{names[0]} has shape {M.shape}, where {columns} columns are needed")
    return M, _vector(v, names[1], M.shape[0])


def _with_residuals(data: dict[str, Any]) -> dict[str, Any]:
    """Makes r = E x − f further variables, and P their weight, which thus stays sparse."""
    from scipy.sparse import bmat, csr_array, identity

    R, s, W = csr_array(data.pop("E")), data.pop("f"), data["P"]
    rows, columns = R.shape
    A = csr_array(data.get("A", (0, columns)))
    data["A"] = bmat([[A, None], [R, -identity(rows)]])
    data["P"] = bmat([[csr_array((columns, columns)), None], [None, W]])
    for side, infinity in ("lower", -np.inf), ("upper", np.inf):
        limits = data.get(f"row_{side}", np.full(A.shape[0], infinity))
        data[f"row_{side}"] = np.concatenate([limits, s])
        if data[side] is not None:
            data[side] = np.concatenate([data[side], np.full(rows, infinity)])
    if (x := data.get("warm_start")) is not None:
        data["warm_start"] = np.concatenate([x, R @ x - s])
    return data


def _solve(
    objective: dict[str, Any],
    columns: int,
    constraints: tuple[Any, ...],
    initvals: Vector,
    verbose: bool,
    options: dict[str, Any],
) -> Result | None:
    """None if limits cross. The rows of the result are those of G, and then those of A."""
    G, h, A, b, lb, ub = constraints
    data, inequalities = stack_rows(_rows(G, h, "Gh", columns), _rows(A, b, "Ab", columns))
    lb, ub = _vector(lb, "lb", columns, -np.inf), _vector(ub, "ub", columns, np.inf)
    data.update(translate(options), **objective, lower=lb, upper=ub)
    widen_tolerance(data, constraints)
    if initvals is not None:
        data["warm_start"] = _vector(initvals, "initvals", columns)
    if "E" in data and "P" in data:
        data = _with_residuals(data)
    try:
        result: Result = solve_as(NAMES, data, inequalities)
    except ProblemError:
        if has_crossed_limits(data):
            return None
        raise
    if verbose:
        print(f"{result.status} after {result.iterations} iterations")
    return result


def _optimum(result: Result | None, columns: int) -> Array | None:
    return result.x[:columns] if result and result.status == "optimal" else None


def _is_skew_by_rounding(P: Any) -> bool:
    """Whether P differs from its transpose by no more than a product in float32 can."""
    if P.shape != (P.shape[0],) * 2 or not P.shape[0]:
        return False
    P = P.tocsr() if is_sparse(P) else P
    largest = abs(P).max()
    if not largest < np.inf:
        return False
    i, j = P.nonzero()
    if (i <= j).all() or (i >= j).all():  # One triangle, whose entries the mean would halve.
        roots, off = np.sqrt(abs(P.diagonal())), i != j
        largest = (roots[i[off]] * roots[j[off]]).min(initial=largest)
    return bool(0 < abs(P - P.T).max() <= 1e-5 * largest)


def _solve_quadratic(P: Any, q: Vector, *rest: Any) -> Result | None:
    """`rest` is the last four arguments of `_solve`."""
    objective = {"P": P, "c": _vector(q, "q", P.shape[-1])}
    try:
        return _solve(objective, P.shape[-1], *rest)
    except ProblemError:
        if not _is_skew_by_rounding(P):
            raise
    return _solve({**objective, "P": (P + P.T) / 2}, P.shape[-1], *rest)


@_raising_as_qpsolvers
def solve_qp(
    P: Matrix,
    q: Vector,
    G: Matrix = None,
    h: Vector = None,
    A: Matrix = None,
    b: Vector = None,
    lb: Vector = None,
    ub: Vector = None,
    solver: str | None = None,
    initvals: Vector = None,
    verbose: bool = False,
    **options: Any,
) -> Array | None:
    """Minimises ½ xᵀP x + qᵀx subject to G x ≤ h, A x = b and lb ≤ x ≤ ub, as qpsolvers does.

    Returns x, or None if no optimum was found. `solver` has no effect.
    """
    P = _matrix(P, "P")
    result = _solve_quadratic(P, q, (G, h, A, b, lb, ub), initvals, verbose, options)
    return _optimum(result, P.shape[-1])


@_raising_as_qpsolvers
def solve_problem(
    problem: Any,
    solver: str | None = None,
    initvals: Vector = None,
    verbose: bool = False,
    **options: Any,
) -> Any:
    """Solves a qpsolvers.Problem, and returns a qpsolvers.Solution. `solver` has no effect.

    If it is `found`, then P x + q + Gᵀz + Aᵀy + z_box = 0. `extras` has our `status`.
    """
    from qpsolvers import Solution

    started = perf_counter()
    P, q, G, h, A, b, lb, ub = problem.unpack()
    result = _solve_quadratic(_matrix(P, "P"), q, (G, h, A, b, lb, ub), initvals, verbose, options)
    status, seconds = (result.status, result.seconds) if result else ("infeasible", 0.0)
    solution = Solution(problem, extras={"status": status}, found=status == "optimal")
    if result and solution.found:
        solution.x, solution.obj = result.x, result.objective
        inequalities = 0 if G is None else _matrix(G, "G").shape[0]
        solution.z, solution.y = np.split(-result.row_duals, [inequalities])
        solution.z_box = np.empty(0) if lb is None and ub is None else -result.reduced_costs
    solution.solve_time, solution.build_time = seconds, perf_counter() - started - seconds
    return solution


def _weighted(R: Any, s: Array, W: Matrix) -> dict[str, Any]:
    """E, f and weights for (R x − s)ᵀW (R x − s), without forming RᵀW R.

    A large sparse W becomes P instead, for `_with_residuals`.
    """
    if W is None:
        return {"E": R, "f": s}
    W = _matrix(W, "W")
    if W.shape != (R.shape[0],) * 2:
        raise ProblemError(f"W has shape {W.shape}, where {(R.shape[0],) * 2} is needed")
    diagonal = W.diagonal()
    if (W != 0).sum() == np.count_nonzero(diagonal):
        return {"E": R, "f": s, "weights": diagonal}
    stays_sparse = is_sparse(W) and len(s) > MOST_DENSE_WEIGHTS and 4 * W.nnz < len(s) ** 2
    W = W.tocsr() if stays_sparse else doubles(W, "W")
    if not np.isfinite(W.data if stays_sparse else W).all():
        raise ProblemError("W must be finite")
    if stays_sparse:
        if not np.isfinite(R.tocsr().data if is_sparse(R) else R).all() or not np.isfinite(s).all():
            raise ProblemError("R and s must be finite")
        return {"E": R, "f": s, "P": (W + W.T) / 2}
    values, vectors = np.linalg.eigh((W + W.T) / 2)
    if values[0] < -len(W) * np.finfo(float).eps * values[-1]:
        raise NotConvexError(f"W has the negative eigenvalue {values[0]:g}")
    return {"E": vectors.T @ R, "f": vectors.T @ s, "weights": np.maximum(values, 0)}


@_raising_as_qpsolvers
def solve_ls(
    R: Matrix,
    s: Vector,
    G: Matrix = None,
    h: Vector = None,
    A: Matrix = None,
    b: Vector = None,
    lb: Vector = None,
    ub: Vector = None,
    W: Matrix = None,
    solver: str | None = None,
    initvals: Vector = None,
    verbose: bool = False,
    sparse_conversion: bool | None = None,
    **options: Any,
) -> Array | None:
    """Minimises ½ (R x − s)ᵀW (R x − s) under the constraints of `solve_qp`, as qpsolvers does.

    Returns x, or None if no optimum was found. `solver` and `sparse_conversion` have no effect.
    """
    R = _matrix(R, "R")
    objective = _weighted(R, _vector(0 if s is None else s, "s", R.shape[0]), W)
    result = _solve(objective, R.shape[-1], (G, h, A, b, lb, ub), initvals, verbose, options)
    return _optimum(result, R.shape[-1])
