"""Each solver behind one shape: a function that builds its model and returns the call to time."""

import ctypes
from collections.abc import Callable
from ctypes.util import find_library
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import import_module, metadata
from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse as sp

from .builds import CURRENT, Build
from .checker import Answer, Array, Matrix, Problem
from .runs import COLD

MANY = 10**6  # iterations: only the time limit is to stop a peer


@dataclass(frozen=True)
class Request:
    tolerance: float
    threads: int
    warm: bool  # keep the solver from one step of a sequence to the next
    own_clock: bool
    new_matrices: bool = False  # each step has its own P and A


@dataclass
class Job:
    """Only `call` and `resume` are timed."""

    call: Callable[[], Any]
    read: Callable[[Any], Answer] | None  # None: a yardstick, which answers nothing
    resume: Callable[[Any], Any] | None = None  # solves this step, given the first one's result
    reset: Callable[[], object] | None = None  # makes the next call start cold
    clock: Callable[[Any], float] | None = None  # the solver's own time, from its result


Adapter = Callable[[Problem, Request], Job]


def stepwise(adapter: Adapter, p: Problem, ask: Request) -> Job:
    """Extends an adapter for single problems to sequences."""
    if not p.changing:
        return adapter(p, ask)
    jobs = [adapter(step, replace(ask, new_matrices=bool(p.new_matrices))) for step in p.steps()]

    def call() -> list[Any]:
        first = jobs[0].call()
        return [first] + [j.resume(first) if ask.warm and j.resume else j.call() for j in jobs[1:]]

    def read(results: list[Any]) -> Answer:
        answers = [job.read(result) for job, result in zip(jobs, results, strict=True) if job.read]
        status = next((a.status for a in answers if a.status != "optimal"), "optimal")
        return Answer(status, [a.x for a in answers], [a.y for a in answers])

    def reset() -> None:
        for job in jobs:
            if job.reset:
                job.reset()

    clock = jobs[0].clock
    return Job(call, read, None, reset, (lambda rs: sum(map(clock, rs))) if clock else None)


def quadratic(p: Problem) -> Callable[[], tuple[Array, Array]]:
    """A call that gives a dense P and c. For least squares it forms EᵀE, which dsyrk does."""
    E, f = p.E, p.f
    if E is not None and f is not None:
        return lambda: (E.T @ E, p.c - f @ E if "c" in p.parts else -(f @ E))
    P = np.zeros((p.columns, p.columns)) if p.P is None else p.P
    return lambda: (P, p.c)


def sparse_quadratic(p: Problem) -> Callable[[], tuple[Matrix, Array]]:
    """The same with the upper triangle of a sparse P."""
    if p.E is None:
        P = by_columns((p.columns, p.columns) if p.P is None else sp.triu(p.P))
        return lambda: (P, p.c)
    E = by_columns(p.E)
    return lambda: (sp.triu(E.T @ E, format="csc"), p.c - p.f @ E)


def with_bounds(p: Problem) -> tuple[Matrix, Array, Array]:
    """The rows and their limits, followed by a row for each variable that has a bound."""
    keep = bounded(p)
    A = sp.vstack([sp.csr_array(p.A), sp.eye_array(p.columns, format="csr")[keep]], format="csr")
    return A, np.r_[p.row_lower, p.lower[keep]], np.r_[p.row_upper, p.upper[keep]]


def one_sided(lower: Array, upper: Array) -> tuple[Any, Any, Array, int]:
    """Rows as sign × row[index] ≥ b: the index, the sign, b, and how many equalities lead."""
    equal = lower == upper
    groups = [np.flatnonzero(g) for g in (equal, ~equal & (lower > -np.inf))]
    groups.append(np.flatnonzero(~equal & (upper < np.inf)))
    index, sign = np.concatenate(groups), np.repeat([1, 1, -1], [len(g) for g in groups])
    return index, sign, np.where(sign > 0, lower[index], -upper[index]), len(groups[0])


def dense(p: Problem) -> Problem:
    """For the solvers that take no sparse matrices."""
    return Problem(**{k: v.toarray(order="C") if sp.issparse(v) else v for k, v in p.parts.items()})


def bounded(p: Problem) -> Any:
    return np.isfinite(p.lower) | np.isfinite(p.upper)


def by_columns(M: Matrix) -> Any:
    M = sp.csc_matrix(M)
    M.indptr, M.indices = M.indptr.astype(np.int32), M.indices.astype(np.int32)
    return M


def status_of(code: Any, optimal: Any, infeasible: Any = None, unbounded: Any = None) -> str:
    names = {infeasible: "infeasible", unbounded: "unbounded", optimal: "optimal"}
    return names.get(code, f"status {code}")


# ---- vrsolve ---------------------------------------------------------------------------------


def vrsolve(build: Build, p: Problem, ask: Request) -> Job:
    module = build.activate()
    if ask.own_clock:
        return vrsolve_from_c(build, p, ask)
    if p.before and ask.warm:
        return vrsolve_again(module, p.before, p)
    if "E" in p.changing:
        call = partial(module.solve_batch, **p.parts, threads=ask.threads)
        return Job(call, lambda r: Answer(min(r.status, key=lambda s: s == "optimal"), r.x))
    if set(p.parts) == {"E", "f", "lower"} and not p.lower.any():
        options = {"threads": ask.threads} if p.changing else {}
        call = partial(module.nnls, p.E, p.parts["f"].T, **options)
        return Job(call, lambda result: Answer("optimal", result[0].T))

    def step(q: Problem, ask: Request) -> Job:
        changes = {name: q.parts[name] for name in p.changing}

        def start() -> Any:
            solver = module.Solver(**q.parts)
            return solver, solver.solve()

        def resume(first: Any) -> Any:
            first[0].update(**changes)
            return None, first[0].solve()

        def read(result: Any) -> Answer:
            r = result[1] if ask.warm else result
            return Answer(r.status, r.x, r.row_duals, r.ray)

        return Job(start if ask.warm else partial(module.solve, **q.parts), read, resume)

    return stepwise(step, p, ask)


def vrsolve_cold(p: Problem, ask: Request) -> Job:
    return vrsolve(CURRENT, p, replace(ask, warm=False))


def vrsolve_again(module: Any, before: Problem, p: Problem) -> Job:
    """Times the update and the solve, in a solver that has just solved the problem before."""
    changes = {name: part for name, part in p.parts.items() if part is not before.parts.get(name)}
    solver: Any = None

    def reset() -> None:
        nonlocal solver
        solver = module.Solver(**before.parts)
        solver.solve()

    def call() -> Any:
        solver.update(**changes)
        return solver.solve()

    return Job(call, lambda r: Answer(r.status, r.x, r.row_duals, r.ray), reset=reset)


def vrsolve_from_c(build: Build, p: Problem, ask: Request) -> Job:
    function = ctypes.CDLL(str(build.sequence)).time_sequence
    function.argtypes = 4 * [ctypes.c_int] + 4 * [np.ctypeslib.ndpointer(float, flags="C")]
    function.restype = ctypes.c_double
    vectors = np.array([np.r_[q.c, q.lower, q.upper, q.row_lower, q.row_upper] for q in p.steps()])
    answers = np.full((p.length, p.columns + p.rows), np.nan)
    call = partial(function, p.columns, p.rows, p.length, ask.warm, p.P, p.A, vectors, answers)

    def read(seconds: float) -> Answer:
        return Answer(
            "optimal" if seconds >= 0 else "not optimal", *np.hsplit(answers, [p.columns])
        )

    return Job(call, read, clock=float)


# ---- Least squares ---------------------------------------------------------------------------


def nnls(p: Problem, _: Request) -> Job:
    solve, E, f = scipy.optimize.nnls, p.E, p.parts["f"]
    if p.changing:
        pairs = list(zip(p.parts["E"] if p.new_matrices else [E] * len(f), f, strict=True))
        return Job(lambda: [solve(*pair)[0] for pair in pairs], lambda xs: Answer("optimal", xs))
    return Job(partial(solve, E, f, maxiter=MANY), lambda result: Answer("optimal", result[0]))


def lsq_linear(method: str, p: Problem, ask: Request) -> Job:
    options = {"method": method, "tol": ask.tolerance, "max_iter": 10**4}
    call = partial(scipy.optimize.lsq_linear, p.E, p.f, (p.lower, p.upper), **options)
    return Job(call, lambda result: Answer("optimal", result.x))


def dgeqrf(p: Problem, _: Request) -> Job:
    E, lapack = p.parts["E"], scipy.linalg.lapack
    work, size = np.empty(E.shape, order="F"), int(lapack.dgeqrf_lwork(*E.shape)[0])
    call = partial(lapack.dgeqrf, work, lwork=size, overwrite_a=True)
    return Job(call, None, reset=partial(np.copyto, work, E))


# ---- Quadratic programs ----------------------------------------------------------------------


def daqp(p: Problem, ask: Request) -> Job:
    if p.changing == ["f"]:
        return daqp_loop(p, ask)
    return stepwise(daqp_step, dense(p), ask)


def daqp_loop(p: Problem, ask: Request) -> Job:
    """Many right-hand sides with bounds alone: EᵀE is formed and factored once."""
    module, E, f = import_module("daqp"), p.parts["E"], p.parts["f"]

    def call() -> list[Array]:
        model, costs, answers = module.Model(), f @ -E, []
        model.settings = {"primal_tol": ask.tolerance, "iter_limit": MANY}
        model.setup(E.T @ E, costs[0], p.A, p.upper, p.lower, np.zeros(p.columns, np.intc))
        for c in costs:
            model.update(f=c)
            answers.append(model.solve()[0])
        return answers

    return Job(call, lambda answers: Answer("optimal", answers))


def daqp_step(p: Problem, ask: Request) -> Job:
    module, objective = import_module("daqp"), quadratic(p)
    bounds = p.columns if bounded(p).any() else 0  # they come before the rows
    lower, upper = np.r_[p.lower[:bounds], p.row_lower], np.r_[p.upper[:bounds], p.row_upper]
    sense = np.where(lower == upper, 5, 0).astype(np.intc)
    settings = {"primal_tol": ask.tolerance, "eta_prox": ask.tolerance, "iter_limit": MANY}
    A, solve = np.ascontiguousarray(p.A), partial(module.solve, **settings)

    def start() -> Any:
        model = module.Model()
        model.settings = settings
        seconds = model.setup(*objective(), A, upper, lower, sense)[1]
        return *model.solve(), model, seconds

    matrices = {"H": p.P, "A": A} if ask.new_matrices else {}

    def resume(first: Any) -> Any:
        first[4].update(f=p.c, bupper=upper, blower=lower, **matrices)  # not on DAQP's clock
        return *first[4].solve(), None, 0

    def read(result: Any) -> Answer:
        x, _, flag, info = result[:4]
        return Answer(status_of(min(flag, 1), 1, -1), x, -info["lam"][bounds:])

    def clock(result: Any) -> float:
        info = result[3]
        return float(info["solve_time"] + (result[5] if ask.warm else info["setup_time"]))

    if ask.warm:
        call: Callable[[], Any] = start
    elif p.E is None:
        call = partial(solve, *objective(), A, upper, lower, sense)
    else:
        call = lambda: solve(*objective(), A, upper, lower, sense)  # noqa: E731
    return Job(call, read, resume, clock=clock if ask.own_clock else None)


def quadprog(p: Problem, _: Request) -> Job:
    """It takes Cᵀx ≥ b with the equalities first."""
    p = dense(p)
    solve, objective = import_module("quadprog").solve_qp, quadratic(p)
    lower, upper = np.r_[p.row_lower, p.lower], np.r_[p.row_upper, p.upper]
    index, sign, b, equalities = one_sided(lower, upper)
    C = (np.r_[p.A, np.eye(p.columns)][index] * sign[:, None]).T

    def call() -> Any:
        P, c = objective()
        return solve(P.T, -c, C, b, equalities)

    def read(result: Any) -> Answer:
        y = np.bincount(index, sign * result[4], len(lower))
        return Answer("optimal", result[0], y[: p.rows])

    return Job(call, read)


def piqp(p: Problem, ask: Request) -> Job:
    module, equal = import_module("piqp"), p.row_lower == p.row_upper
    sparse = any(map(sp.issparse, (p.A, p.E, p.P)))
    layout = by_columns if sparse else np.asfortranarray
    vectors = {"b": p.row_lower[equal], "h_l": p.row_lower[~equal], "h_u": p.row_upper[~equal]}
    vectors |= {"x_l": p.lower, "x_u": p.upper}
    rows = {"A": layout(p.A[equal]), "G": layout(p.A[~equal])}
    objective = sparse_quadratic(p) if sparse else quadratic(p)

    def solve(solver: Any) -> Any:
        status, r = solver.solve(), solver.result
        return solver, status, r.x.copy(), -r.y, r.z_l - r.z_u

    def start() -> Any:
        solver = module.SparseSolver() if sparse else module.DenseSolver()
        s = solver.settings
        s.eps_abs = s.eps_rel = s.eps_duality_gap_abs = s.eps_duality_gap_rel = ask.tolerance
        P, c = objective()
        solver.setup(P if sparse else P.T, c, **rows, **vectors)
        return solve(solver)

    def resume(first: Any) -> Any:
        matrices = {"P": objective()[0].T, **rows} if ask.new_matrices else {}
        first[0].update(c=p.c, **vectors, **matrices)
        return solve(first[0])

    def read(result: Any) -> Answer:
        y = np.empty(p.rows)
        _, status, x, y[equal], y[~equal] = result
        codes = module.PIQP_SOLVED, module.PIQP_PRIMAL_INFEASIBLE, module.PIQP_DUAL_INFEASIBLE
        # A point left at the iteration limit may still pass the check.
        return Answer(status_of(status, *codes) if status in codes else "optimal", x, y)

    return Job(start, read, resume)


def proxqp(p: Problem, ask: Request) -> Job:
    p = dense(p)
    module, objective = import_module("proxsuite").proxqp, quadratic(p)
    equal, has_box = p.row_lower == p.row_upper, bool(bounded(p).any())
    rows = {"A": p.A[equal], "b": p.row_lower[equal], "C": p.A[~equal]}
    limits = {"l": p.row_lower[~equal], "u": p.row_upper[~equal]}
    limits |= {"l_box": p.lower, "u_box": p.upper} if has_box else {}
    limits = {name: np.clip(values, -1e20, 1e20) for name, values in limits.items()}
    sizes = p.columns, len(rows["A"]), len(rows["C"])

    def solve(solver: Any) -> Any:
        solver.solve()
        return solver, solver.results.x.copy(), -solver.results.y, -solver.results.z

    def start() -> Any:
        solver = module.dense.QP(*sizes, has_box)
        solver.settings.eps_abs = solver.settings.eps_rel = ask.tolerance
        solver.init(*objective(), **rows, **limits)
        return solve(solver)

    def resume(first: Any) -> Any:
        first[0].settings.initial_guess = module.InitialGuess.WARM_START_WITH_PREVIOUS_RESULT
        changes = {"H": p.P, **rows} if ask.new_matrices else {"b": rows["b"]}
        first[0].update(g=p.c, **changes, **limits)
        return solve(first[0])

    def read(result: Any) -> Answer:
        y = np.empty(p.rows)
        y[equal], y[~equal] = result[2], result[3][: sizes[2]]
        return Answer("optimal", result[1], y)

    return Job(start, read, resume)


def osqp(p: Problem, ask: Request) -> Job:
    module, objective = import_module("osqp"), sparse_quadratic(p)
    rows, lower, upper = with_bounds(p)
    A, limits = by_columns(rows), {"l": lower, "u": upper}
    settings = {"eps_abs": ask.tolerance, "eps_rel": ask.tolerance, "max_iter": MANY}
    solver = module.OSQP()

    def reset() -> None:  # making the object searches for back ends, which is no part of solving
        nonlocal solver
        solver = module.OSQP()

    def start() -> Any:
        solver.setup(*objective(), A, **limits, **settings, polishing=True, verbose=False)
        return solver, solver.solve(raise_error=False)

    def resume(first: Any) -> Any:
        first[0].update(q=p.c, **limits)
        return None, first[0].solve(raise_error=False)

    return Job(start, lambda r: Answer("optimal", r[1].x, -r[1].y[: p.rows]), resume, reset)


def clarabel(p: Problem, ask: Request) -> Job:
    """It takes b − Ax in a cone: zero for the equalities, and not negative for the rest."""
    module, objective = import_module("clarabel"), sparse_quadratic(p)
    rows, lower, upper = with_bounds(p)
    index, sign, b, equalities = one_sided(lower, upper)
    A = by_columns(sp.diags_array(-1.0 * sign) @ rows[index])
    cones = [module.ZeroConeT(equalities), module.NonnegativeConeT(len(b) - equalities)]
    s = module.DefaultSettings()
    s.verbose, s.max_threads = False, ask.threads
    s.tol_feas = s.tol_gap_abs = s.tol_gap_rel = ask.tolerance
    s.tol_infeas_rel = 1e-12  # at its default of 1e-8 it calls some feasible models infeasible

    def read(r: Any) -> Answer:
        # A point at which it gave up may still pass the check.
        claims = {"PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}
        status = claims.get(str(r.status).removeprefix("Almost"), "optimal")
        return Answer(status, r.x, np.bincount(index, sign * r.z, len(lower))[: p.rows])

    return Job(lambda: module.DefaultSolver(*objective(), A, -b, cones, s).solve(), read)


# ---- Linear programs -------------------------------------------------------------------------


def highs(method: str, p: Problem, ask: Request) -> Job:
    module, A = import_module("highspy"), by_columns(p.A)
    solver, tolerance = module.Highs(), max(ask.tolerance, 1e-10)  # the least that it takes
    solver.silent()
    options = {"solver": method, "threads": ask.threads, "small_matrix_value": 1e-12}
    options |= {f"{side}_feasibility_tolerance": tolerance for side in ("primal", "dual")}
    options["presolve"] = "on" if sp.issparse(p.A) else "off"  # on dense data it only costs time
    for name, value in options.items():
        solver.setOptionValue(name, value)
    vectors = p.c, p.lower, p.upper, p.row_lower, p.row_upper
    continuous = np.zeros(p.columns, np.int32)
    solver.passModel(
        p.columns, p.rows, A.nnz, 1, 1, 0.0, *vectors, A.indptr, A.indices, A.data, continuous
    )
    if p.P is not None:
        P = by_columns(sp.tril(p.P))
        solver.passHessian(p.columns, P.nnz, 1, P.indptr, P.indices, P.data)
        solver.setOptionValue("qp_regularization_value", 0.0)  # the default of 1e-7 fails the check

    def read(_: Any) -> Answer:
        codes, solution = module.HighsModelStatus, solver.getSolution()
        status = solver.getModelStatus()
        name = status_of(status, codes.kOptimal, codes.kInfeasible, codes.kUnbounded)
        return Answer(name, solution.col_value, solution.row_dual)

    return Job(solver.run, read, reset=solver.clearSolver)


@cache
def clp_library() -> ctypes.CDLL:
    """The system's CLP, which is the faster build on Debian, or else the one that CyLP ships."""
    shipped = (f.locate() for f in metadata.files("cylp") or [] if f.name.startswith("libClp-"))
    library = ctypes.CDLL(find_library("Clp") or str(next(shipped)))
    library.Clp_Version.restype = ctypes.c_char_p
    library.Clp_newModel.restype = ctypes.c_void_p
    for getter in library.Clp_getColSolution, library.Clp_getRowPrice:
        getter.restype = ctypes.POINTER(ctypes.c_double)
    return library


def clp(method: str, p: Problem, ask: Request) -> Job:
    library, A, model = clp_library(), by_columns(p.A), ctypes.c_void_p()
    arrays = A.indptr, A.indices, A.data, p.lower, p.upper, p.c, p.row_lower, p.row_upper

    def reset() -> None:
        if model:
            library.Clp_deleteModel(model)
        model.value = library.Clp_newModel()
        library.Clp_setLogLevel(model, 0)
        library.Clp_loadProblem(model, p.columns, p.rows, *(array.ctypes for array in arrays))
        library.Clp_setPrimalTolerance(model, ctypes.c_double(ask.tolerance))
        library.Clp_setDualTolerance(model, ctypes.c_double(ask.tolerance))

    def read(_: Any) -> Answer:
        x, y = library.Clp_getColSolution(model), library.Clp_getRowPrice(model)
        return Answer(status_of(library.Clp_status(model), 0, 1, 2), x[: p.columns], y[: p.rows])

    return Job(partial(getattr(library, method), model, 0), read, reset=reset)


def glpk(method: str, p: Problem, ask: Request) -> Job:
    g, A = import_module("swiglpk"), sp.coo_array(p.A)
    model, options = g.glp_create_prob(), g.glp_smcp()
    g.glp_term_out(g.GLP_OFF)
    g.glp_add_rows(model, p.rows)
    g.glp_add_cols(model, p.columns)
    kinds = [[g.GLP_FR, g.GLP_UP], [g.GLP_LO, g.GLP_DB]]
    for setter, lowers, uppers in (
        (g.glp_set_row_bnds, p.row_lower, p.row_upper),
        (g.glp_set_col_bnds, p.lower, p.upper),
    ):
        for k, (lower, upper) in enumerate(zip(lowers.tolist(), uppers.tolist(), strict=True), 1):
            kind = g.GLP_FX if lower == upper else kinds[lower > -np.inf][upper < np.inf]
            setter(model, k, kind, lower, upper)
    for j, cost in enumerate(p.c.tolist(), 1):
        g.glp_set_obj_coef(model, j, cost)
    arrays = g.intArray(A.nnz + 1), g.intArray(A.nnz + 1), g.doubleArray(A.nnz + 1)
    entries = (A.row + 1).astype(np.intc), (A.col + 1).astype(np.intc), A.data
    for array, values in zip(arrays, entries, strict=True):  # GLPK counts from 1
        ctypes.memmove(int(array.this) + values.itemsize, values.tobytes(), values.nbytes)
    g.glp_load_matrix(model, A.nnz, *arrays)
    g.glp_init_smcp(options)
    options.tol_bnd = options.tol_dj = ask.tolerance
    if method == "dual":
        options.meth, options.r_test = g.GLP_DUALP, g.GLP_RT_FLIP

    def read(_: Any) -> Answer:
        x = [g.glp_get_col_prim(model, j + 1) for j in range(p.columns)]
        y = [g.glp_get_row_dual(model, i + 1) for i in range(p.rows)]
        return Answer(status_of(g.glp_get_status(model), g.GLP_OPT, g.GLP_NOFEAS), x, y)

    reset = partial(g.glp_std_basis, model)
    return Job(partial(g.glp_simplex, model, options), read, reset=reset)


# Each solver's package and adapter. A name's part after the dash is the method.
SOLVERS: dict[str, tuple[str, Adapter]] = {
    "vrsolve": ("vrsolve", partial(vrsolve, CURRENT)),
    COLD: ("vrsolve", vrsolve_cold),
    "scipy": ("scipy", nnls),
    "scipy-bvls": ("scipy", partial(lsq_linear, "bvls")),
    "scipy-trf": ("scipy", partial(lsq_linear, "trf")),
    "dgeqrf": ("scipy", dgeqrf),
    "daqp": ("daqp", daqp),
    "quadprog": ("quadprog", partial(stepwise, quadprog)),
    "piqp": ("piqp", partial(stepwise, piqp)),
    "clarabel": ("clarabel", clarabel),
    "proxqp": ("proxsuite", partial(stepwise, proxqp)),
    "osqp": ("osqp", partial(stepwise, osqp)),
    "highs": ("highspy", partial(highs, "choose")),
    "highs-ipm": ("highspy", partial(highs, "ipm")),
    "clp-dual": ("cylp", partial(clp, "Clp_dual")),
    "clp-primal": ("cylp", partial(clp, "Clp_primal")),
    "glpk-dual": ("swiglpk", partial(glpk, "dual")),
    "glpk-primal": ("swiglpk", partial(glpk, "primal")),
}
