"""vrsolve as a solver of CVXPY: `problem.solve(solver=VRSOLVE())`, or by name after `register`."""

from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from scipy.sparse import csc_array, diags_array

from ._core import VERSION
from ._cvxpy_parameters import evaluate
from ._foreign import has_crossed_limits, translate
from ._in_memory import Solver
from ._lifted import Program, Reduction
from ._records import Array, ProblemError, Progress, Result

__all__ = ["VRSOLVE", "register"]

STATUSES = {
    "optimal": settings.OPTIMAL,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    "inaccurate": settings.OPTIMAL_INACCURATE,
} | dict.fromkeys(("iteration_limit", "time_limit", "interrupted"), settings.USER_LIMIT)

NEARLY_OPTIMAL = 1e-5  # what CVXPY asks of OSQP; a point with larger errors is a failure

# How far CVXPY lets an eigenvalue of a semidefinite matrix lie below 0. P is twice that matrix.
NEARLY_CONVEX = 2 * settings.PSD_NSD_PROJECTION_TOL
MOST_COUPLED = 2000  # variables whose eigenvectors take about a second

PASSED_ON = ("backend", "progress")  # beside the options that `translate` knows
EXTRA_STATS = ("status", "residuals", "backend", "exact_fallback", "warnings")


@dataclass
class _Answer:
    status: str  # in CVXPY's words
    x: Array | None = None
    duals: Array | None = None
    objective: float = np.nan
    statistics: dict[str, Any] = field(default_factory=dict)


def _differs(new: Any, old: Any) -> bool:
    """Of a `Reduction`'s keywords, whose matrices stay the same objects until they change."""
    return new is not old and (new.ndim == 2 or not np.array_equal(new, old))


class _Session:
    """What one solve of a CVXPY problem leaves for the next."""

    def __init__(self) -> None:
        self._reduction: Reduction | None = None
        self._solver: Solver | None = None
        self._parts: dict[str, Any] = {}
        self._options: dict[str, Any] = {}
        self._last: Result | None = None
        self._values: Array | None = None  # that the last answer gave the variables

    def __reduce__(self) -> tuple[Any, ...]:
        return _Session, ()  # so that a solved problem can still be copied and pickled

    def _reduce(self, p: Program) -> tuple[Reduction, dict[str, Any]]:
        reduction = self._reduction
        if reduction is None or not reduction.suits(p):
            reduction = Reduction(p)
        parts = reduction.keywords(p)
        if has_crossed_limits(parts):  # As rows they get a certificate, or pass as rounding.
            reduction = Reduction(p, takes_bounds=False)
            parts = reduction.keywords(p)
        return reduction, parts

    def _set_up(
        self, reduction: Reduction, parts: dict[str, Any], options: dict[str, Any]
    ) -> Solver:
        solver, is_alike = self._solver, reduction is self._reduction
        if solver and is_alike and options == self._options:
            solver.update(**{k: v for k, v in parts.items() if _differs(v, self._parts[k])})
        else:
            solver = Solver(**parts, **options, warm_start=self._last if is_alike else None)
            self._last = None
        self._reduction, self._solver = reduction, solver
        self._parts, self._options = parts, options
        return solver

    def _is_new(self, values: Array) -> bool:
        """Whether any are given that are not our last answer, whose active set is worth more."""
        is_given, last = np.isfinite(values), self._values
        if last is not None and len(last) == len(values):
            is_given &= values != last
        return bool(is_given.any())

    def solve(self, p: Program, options: dict[str, Any], values: Array | None) -> _Answer:
        try:
            return self._solve(p, options, values)
        except ProblemError:
            if (P := _semidefinite(p.P)) is None:
                raise
        return self._solve(p._replace(P=P), options, values)

    def _solve(self, p: Program, options: dict[str, Any], values: Array | None) -> _Answer:
        started, earlier = perf_counter(), self._solver
        if has_crossed_limits(p._asdict()):
            return _Answer(settings.INFEASIBLE)
        reduction, parts = self._reduce(p)
        solver = self._set_up(reduction, parts, options)
        if values is not None and self._is_new(values):
            solver.warm_start(reduction.point(np.where(np.isfinite(values), values, 0)))
        ready = perf_counter()
        result = self._last = solver.solve()
        answer = _answer(result, reduction, p)
        self._values = answer.x
        extra = {name: getattr(result, name) for name in EXTRA_STATS}
        answer.statistics = {
            settings.SETUP_TIME: ready - started,
            settings.SOLVE_TIME: perf_counter() - ready,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: extra | {"updated": solver is earlier},
        }
        return answer


def _answer(result: Result, reduction: Reduction, p: Program) -> _Answer:
    status = STATUSES[result.status]
    if status == settings.INFEASIBLE and result.ray is not None:
        return _Answer(status, duals=reduction.certificate(p, result.ray))
    if status not in settings.SOLUTION_PRESENT:
        return _Answer(status)
    is_near = all(error <= NEARLY_OPTIMAL for error in result.residuals.values())
    if status == settings.OPTIMAL_INACCURATE and not is_near:
        return _Answer(settings.SOLVER_ERROR)
    x, duals = reduction.solution(p, result.x, result.row_duals, result.reduced_costs)
    return _Answer(status, x, duals, float(x @ (p.P @ x / 2 + p.c)))


def _symmetric(P: Any) -> Any:
    """½(P + Pᵀ), with the zeros that P stores. CVXPY lets a matrix be a little skew."""
    columns = np.repeat(np.arange(P.shape[1]), np.diff(P.indptr))
    if np.array_equal(P.indices, columns):
        return P
    places = np.r_[P.indices, columns], np.r_[columns, P.indices]
    return csc_array((np.tile(P.data / 2, 2), places), P.shape)


def _semidefinite(P: Any) -> Any:
    """The nearest such matrix, if P falls short of it by what CVXPY allows, or else None."""
    entries = P.tocoo()
    coupled = np.unique(entries.row[entries.row != entries.col])
    if len(coupled) > MOST_COUPLED or not np.isfinite(P.data).all():
        return None
    alone = P.diagonal()
    alone[coupled] = 0
    values, vectors = np.linalg.eigh(P[coupled][:, coupled].toarray())
    spectrum = np.r_[alone, values]
    if not -NEARLY_CONVEX * spectrum.max(initial=1) <= spectrum.min(initial=0) < 0:
        return None
    root = vectors * np.sqrt(np.maximum(values, 0))
    places = np.repeat(coupled, len(coupled)), np.tile(coupled, len(coupled))
    block = csc_array(((root @ root.T).ravel(), places), P.shape)
    return csc_array(block + diags_array(np.maximum(alone, 0)))


def _values(problem: Any) -> Array:
    """Of the variables of a ParamConeProg, with NaN where they have none."""
    values = np.full(problem.x.size, np.nan)
    for variable in problem.variables:
        if variable.value is not None:
            first = problem.var_id_to_col[variable.id]
            values[first : first + variable.size] = np.ravel(variable.value, "F")
    return values


def _program(data: dict[str, Any]) -> Program:
    """CVXPY's rows are A x + b = 0, and then A x + b ≥ 0."""
    lower = -data[settings.B]
    upper = np.where(np.arange(len(lower)) < data[QpSolver.DIMS].zero, lower, np.inf)
    return Program(_symmetric(data[settings.P]), data[settings.Q], data[settings.A], lower, upper)


def _print_progress(progress: Progress) -> None:
    print(f"{progress.iterations:9} iterations {progress.seconds:9.2f} s")


def _options(given: dict[str, Any], verbose: bool) -> dict[str, Any]:
    others = {k: v for k, v in given.items() if k not in (*PASSED_ON, "use_quad_obj")}
    options = {"progress": _print_progress} if verbose else {}
    return options | translate(others) | {name: given[name] for name in PASSED_ON if name in given}


class VRSOLVE(QpSolver):  # type: ignore[misc]
    """Solves every problem that CVXPY reduces to an LP or a QP.

    `problem.solve` passes on `time_limit`, `iteration_limit` (or `max_iter`), `tolerance`,
    `backend`, `exact_fallback` and `progress`. Unless `warm_start=False`, it starts from any
    values that you have given the variables, or else from the last active set.
    """

    # With True, CVXPY 1.9 also infers bounds for its own variables, and gets them wrong for such
    # terms as abs(multiply(y, X @ x)). So bounds come as rows, and `Reduction` takes them out.
    BOUNDED_VARIABLES = False

    # CVXPY keeps a problem's compiled form, and our session, while it is given an equal solver.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "VRSOLVE"

    def import_solver(self) -> None:
        """It came with this module."""

    def cite(self, data: Any) -> str:
        return f"@misc{{vrsolve,\n  title = {{vrsolve}},\n  note = {{Version {VERSION}}}\n}}\n"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Unlike QpSolver's, it keeps all the rows in one matrix, as the solver takes them."""
        if not self.accepts(problem):
            raise SolverError("vrsolve solves LPs and QPs without integer variables")
        P, c, offset, A, b = evaluate(problem)
        sizes = problem.cone_dims
        data = {
            settings.PARAM_PROB: problem,
            self.DIMS: sizes,
            settings.P: P,
            settings.Q: c,
            settings.A: A,
            settings.B: b,
        }
        inverse = {self.VAR_ID: problem.x.id, self.DIMS: sizes, settings.OFFSET: offset}
        return data, inverse | {"constraints": problem.constraints}

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> _Answer:
        cache = {} if solver_cache is None else solver_cache
        if not warm_start or self.name() not in cache:
            cache[self.name()] = _Session()
        session: _Session = cache[self.name()]
        values = _values(data[settings.PARAM_PROB]) if warm_start else None
        try:
            answer = session.solve(_program(data), _options(solver_opts, verbose), values)
        except ProblemError as error:
            raise SolverError(f"vrsolve: {error}") from error
        if verbose:
            print(
                f"{answer.status} after {answer.statistics.get(settings.NUM_ITERS, 0)} iterations"
            )
        return answer

    def invert(self, solution: _Answer, inverse_data: Any) -> Any:
        duals = {}
        if solution.duals is not None:  # CVXPY gives those of equalities the other sign
            is_equality = np.arange(len(solution.duals)) < inverse_data[self.DIMS].zero
            signed = np.where(is_equality, -solution.duals, solution.duals)
            duals = get_dual_values(signed, extract_dual_value, inverse_data["constraints"])
        if solution.x is None:
            return failure_solution(solution.status, solution.statistics, duals)
        value = solution.objective + inverse_data[settings.OFFSET]
        primal = {inverse_data[self.VAR_ID]: solution.x}
        return Solution(solution.status, value, primal, duals, solution.statistics)


def register() -> None:
    """Makes CVXPY take `solver="VRSOLVE"`, and list that name in `installed_solvers()`.

    Call it before you import a package that keeps that list, as skfolio does. CVXPY's default
    solvers stay as they are.
    """
    solver = VRSOLVE()
    defines.SOLVER_MAP_QP[solver.name()] = solver
    for names in defines.QP_SOLVERS, defines.INSTALLED_SOLVERS:
        if solver.name() not in names:
            names.append(solver.name())
