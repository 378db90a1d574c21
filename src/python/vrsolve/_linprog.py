"""A stand-in for scipy.optimize.linprog."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._convert import doubles, is_sparse, unmasked
from ._foreign import has_crossed_limits, solve_as, stack_rows
from ._keywords import Matrix, Vector
from ._linprog_options import keywords_for, warn
from ._precision import widen_tolerance
from ._records import Array, OptimizeResult, ProblemError, Result, UnsupportedError

NAMES = {"A": ("A_ub", "A_eq"), "x": "x0", "iteration_limit": "maxiter"}

HIGHS_INFINITY = 1e20
LIMITS = ("row_lower", "row_upper", "lower", "upper")

METHODS = {"highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point"}

STATUSES = {
    "optimal": (0, "Optimization terminated successfully."),
    "iteration_limit": (1, "Iteration limit reached."),
    "time_limit": (1, "Time limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
    "inaccurate": (4, "No point passed the check of optimality."),
}


def _numbers(values: Any, name: str) -> Array:
    values = unmasked(values, name)
    try:
        return doubles(values, name)
    except ProblemError as error:
        raise TypeError(str(error)) from None  # as in SciPy


def _finite_vector(values: Vector, name: str) -> Array:
    vector = np.atleast_1d(_numbers(values, name).squeeze())
    if vector.ndim != 1 or not np.isfinite(vector).all():
        raise ProblemError(f"{name} must be a vector of finite numbers")
    return vector


def _rows(A: Matrix, b: Vector, kind: str, columns: int) -> tuple[Any, Array] | None:
    if A is None and b is None:
        return None
    b = _finite_vector([] if b is None else b, f"b_{kind}")
    if not is_sparse(A):
        A = np.empty((0, columns)) if A is None else _numbers(A, f"A_{kind}")
    if A.shape != (len(b), columns):
        raise ProblemError(
            f"A_{kind} has shape {A.shape}, where b_{kind} and c call for {(len(b), columns)}"
        )
    return A, b


def _bounds(bounds: Any, columns: int) -> tuple[Array, Array]:
    pairs = doubles(() if bounds is None else bounds, "bounds")
    if pairs.size == 0:
        pairs = np.array([0, np.inf])
    if pairs.shape != (columns, 2):
        if pairs.size != 2 or pairs.ndim > 2:
            raise ProblemError(f"bounds must be one pair, or {columns} pairs, not {pairs.shape}")
        pairs = np.broadcast_to(pairs.ravel(), (columns, 2))
    lower, upper = pairs.T
    return np.fmax(lower, -np.inf), np.fmin(upper, np.inf)  # None and NaN are no bound either


def _limits(data: Mapping[str, Any], infinity: float) -> dict[str, Array]:
    """The limits of the rows and the variables, in which so large a number is infinite."""
    given = ((side, data[side]) for side in LIMITS if side in data)
    return {side: np.where(abs(v) < infinity, v, np.copysign(np.inf, v)) for side, v in given}


def _report(status: str, iterations: int) -> OptimizeResult:
    """A result without a point."""
    code, message = STATUSES[status]
    report = OptimizeResult(x=None, fun=None, slack=None, con=None, nit=iterations, crossover_nit=0)
    report.update(status=code, success=code == 0, message=message)
    for part in ("ineqlin", "eqlin", "lower", "upper"):
        report[part] = OptimizeResult(residual=None, marginals=None)
    return report


def _add_point(
    report: OptimizeResult, result: Result, data: Mapping[str, Any], inequalities: int
) -> None:
    x, y, z = result.x, result.row_duals, result.reduced_costs
    room = data["row_upper"] - data["A"] @ x if "A" in data else np.empty(0)
    report.update(x=x, fun=result.objective, slack=room[:inequalities], con=room[inequalities:])
    report.update(mip_node_count=0, mip_dual_bound=0.0, mip_gap=0.0)
    report.ineqlin.update(residual=report.slack, marginals=y[:inequalities])
    report.eqlin.update(residual=report.con, marginals=y[inequalities:])
    lower, upper = data["lower"], data["upper"]
    report.lower.update(residual=x - lower, marginals=np.where((z > 0) & (x == lower), z, 0.0))
    report.upper.update(residual=upper - x, marginals=np.where((z < 0) & (x == upper), z, 0.0))


def linprog(
    c: Vector,
    A_ub: Matrix = None,
    b_ub: Vector = None,
    A_eq: Matrix = None,
    b_eq: Vector = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Vector = None,
    integrality: Vector = None,
) -> OptimizeResult:
    """Minimises c @ x subject to A_ub @ x <= b_ub, A_eq @ x == b_eq and bounds, as SciPy does.

    `method` chooses no algorithm, but with those of HiGHS a limit of 1e20 or more is infinite. `x0`
    is a warm start, and `callback` and integer variables are refused. Of the options, `maxiter`,
    `time_limit` and `disp` apply.
    """
    if method.lower() not in METHODS:
        raise ProblemError(f"unknown method {method!r}")
    if np.any(integrality):
        if method.lower() == "highs":
            raise UnsupportedError("integrality: vrsolve has no integer variables")
        warn(f"integrality is ignored with method={method!r}, as in SciPy.", stacklevel=2)
    if callback is not None:
        raise UnsupportedError("callback: use vrsolve.solve(progress=...)")
    if c is None:
        raise TypeError("c must be a vector")
    c = _finite_vector(c, "c")
    if len(c) == 0:
        raise ProblemError("c is empty")
    data, inequalities = stack_rows(
        _rows(A_ub, b_ub, "ub", len(c)), _rows(A_eq, b_eq, "eq", len(c))
    )
    is_highs = method.lower().startswith("highs")
    data.update(keywords_for(options or {}, is_highs), c=c)
    widen_tolerance(data, (A_ub, b_ub, A_eq, b_eq, bounds))
    data["warm_start"] = None if x0 is None else _finite_vector(x0, "x0")
    data["lower"], data["upper"] = _bounds(bounds, len(c))
    limits = _limits(data, HIGHS_INFINITY if is_highs else np.inf)

    if has_crossed_limits(limits):
        report = _report("infeasible", 0)
    else:
        result = solve_as(NAMES, data | limits, inequalities)
        report = _report(result.status, result.iterations)
        if report.success:
            _add_point(report, result, data, inequalities)
    if options and options.get("disp"):
        print(report.message, f"Iterations: {report.nit}. Objective: {report.fun}.")
    return report
