"""What users do, in a copy of inputs/. Add to these lists, and leave the old entries as they are.

Each optimum and its multipliers are unique, so that any correct method finds the recorded ones.
"""

import csv
import inspect
import json
import shlex
import subprocess
from fractions import Fraction
from pathlib import Path

import cvxpy as cp
import dask.array as da
import jax
import numpy as np
import qpsolvers
from releases import BUILD
from scipy.sparse import csr_array

import vrsolve
import vrsolve.jax
from vrsolve.cvxpy import VRSOLVE

# ---- The command ----

BLEND = "fit blend.csv --target measured --columns oak,ash,elm"
PAPER = "solve example2.mps --method paper --epsilon 0.01"

COMMANDS = [
    "--help",
    "--version",
    "solve --help",
    "fit -h",
    "solve workshop.lp",
    "solve workshop.lp --json --format lp --method default --tolerance=1e-10",
    "solve workshop.lp --json --format auto --exact --max-bits 4096",
    "solve workshop.lp --method exact --output saved.csv",
    "solve --output - -- example4.qps",
    "solve integer.lp --json --relax",
    "solve infeasible.lp --json --exact",
    "solve unbounded.lp --json",
    "solve dense.lp --json --iteration-limit 1",
    "solve dense.lp --json --time-limit 1e-12",
    f"{PAPER} --z0 100 --json --trace --format mps",
    f"{PAPER} --z0 6",
    "solve infeasible.lp --method feasibility",
    "solve integer.lp",
    "solve absent.lp",
    "solve workshop.lp --no-such-option",
    f"{BLEND} --json --sum 1 --subject-to 'oak <= 0.6' --weights trust",
    f"{BLEND} --json --intercept --lower 0.1 --upper 2 --lower ash=0.2 --upper oak=0.5",
    f"{BLEND} --free --exact --output saved.csv",
    "fit blend.csv --target measured,again --exclude sample,trust --json",
    "fit cp1251.csv --target y --json --encoding CP1251 --delimiter=; --decimal , --header-line=2",
    # 0.2.0
    "convert --help",
    "convert workshop.lp converted.mps.gz",
    "solve converted.mps.gz --json --format mps",
    "convert integer.lp converted.lp",
    "convert integer.lp converted.lp --relax --format lp --encoding CP1252",
    "solve converted.lp --json --format lp",
    "convert workshop.lp",
    "solve workshop.lp --json --ranges --backend dense",
    "solve workshop.lp --json --ranges --backend sparse --no-exact-fallback",
    "solve workshop.lp --json --conflict --repair --backend=auto",
    "solve short.lp --conflict",
    "solve infeasible.lp --json --conflict --exact",
    "solve short.lp --json --conflict --repair --repair-weight demand=2",
    "solve short.lp --json --repair --repair-weight 2 --repair-weight 'su*=6'",
    "solve short.lp --json --repair --repair-weight supply=inf",
    f"{BLEND} --json --subject-to 'oak <= 0.6' --ranges",
    f"{BLEND} --json --free --sum 1 --subject-to 'oak + ash + elm >= 2' --conflict --repair"
    " --repair-weight sum=3",
    "fit blend.csv --samples samples.csv --columns oak,ash,elm --json",
    "fit blend.csv --samples samples.csv --columns oak,ash,elm --target June --output saved.csv",
    "fit gaps.csv --target y --columns x --json --skip-incomplete",
    "fit gaps.csv --target y --columns x",
]

# Solution files, and the commands that save them and start from them.
SAVED = {
    "solution.json": "solve dense.lp",
    "fits.json": "fit blend.csv --target measured,again --columns oak,ash,elm --sum 1",
}


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def command(line):
    """What a script gets from the command: the exit code, and any JSON or CSV."""
    words = [BUILD / "src" / "cli" / "vrsolve", *shlex.split(line)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=60)
    outcome = {"exit": done.returncode, "prints": bool(done.stdout)}
    if done.stdout.startswith("{"):
        outcome["json"] = json.loads(done.stdout)
    if "--backend" in words:
        outcome["backend asked for"] = outcome["json"]["backend"]
    if "saved.csv" in words:
        rows = csv.DictReader(Path("saved.csv").read_text().splitlines())
        outcome["csv"] = [{name: cell(text) for name, text in row.items()} for row in rows]
    return outcome


# ---- Python ----

E = np.array([[1.0, 0], [1, 0], [0, 1]])
F = np.array([[2.0, 4], [1, 4], [-1, 5]])
f = F[:, 0]
OBJECTIVE = dict(E=E, f=f, weights=[1, 2, 3], ridge=1, P=np.diag([1, 2]), c=[-1, 3], offset=10)
ROWS = dict(G=[[1, 0, 0]], h=[0.5], A=[[1, 1, 1]], b=[3], lb=[0, 0, 0], ub=[9, 9, 1])
EVERY_PART = dict(E=[[1, 0]], f=[4], weights=[1], ridge=1, P=np.diag([0, 1]), c=[0, -2], offset=1)
EVERY_PART |= dict(A=[[1, 1]], row_lower=-9, row_upper=2, lower=[-9, -9], upper=9)


def model(name, **options):
    return vrsolve.solve(vrsolve.read(name), **options)


def attributes(problem):
    names = "c offset maximise row_lower row_upper lower upper column_names row_names warnings"
    matrices = {"A": problem.A.toarray(), "P": problem.P.toarray()}
    return {name: getattr(problem, name) for name in names.split()} | matrices


def first_report(callback, **options):
    reports = []
    model("example2.mps", **{callback: reports.append}, **options)
    return reports[0]


def solved_again():
    solver = vrsolve.Solver(E=E, f=f, A=[[1, 1]], row_upper=9)
    solver.warm_start(solver.solve())
    solver.update(f=F[:, 1], c=[1, 0], row_lower=0, row_upper=5, lower=0, upper=[9, 2])
    solver.warm_start([0, 0], column_states=[0, 1], row_states=[1])
    return solver.solve()


def accumulated(f, targets=None):
    last = vrsolve.Accumulator(2, targets).add(E[2:], f[2:], weights=[4])
    return vrsolve.Accumulator(2, targets).add(E[:2], f[:2]).merge(last)


def caught(function, *args, **keywords):
    try:
        function(*args, **keywords)
    except Exception as error:
        return error


def raised(function, *args, **keywords):
    return type(caught(function, *args, **keywords)).__name__


def solved(*problem, **keywords):
    solver = vrsolve.Solver(*problem, **keywords)
    solver.solve()
    return solver


def with_new_matrices():
    solver = solved(**EVERY_PART)
    solver.update(E=[[2, 0]], weights=[2], P=np.diag([1, 3]), A=[[3, 1]], row_upper=3)
    return solver.solve()


def sparse_gradient():
    gradient = solved(**EVERY_PART | {"A": csr_array([[1, 1]])}).gradient([1, 0])["A"]
    return type(gradient).__name__, gradient.toarray()  # SciPy's pickles are not ours to keep


def written(path, *problem, format=None, **parts):
    vrsolve.write(path, *problem, format=format, **parts)
    return vrsolve.solve(vrsolve.read(path))


def through_qpsolvers():
    rows = {name: np.array(each, float) for name, each in ROWS.items()}
    problem = qpsolvers.Problem(np.eye(3), np.array([0, 0, -1.0]), **rows)
    solution = vrsolve.solve_problem(problem, "daqp", [0, 0, 0], exact_fallback=False)
    names = "found x obj y z z_box extras"
    return {name: getattr(solution, name) for name in names.split()}


def through_cvxpy(**options):
    x, total = cp.Variable(2), cp.Parameter()
    problem = cp.Problem(cp.Minimize(cp.sum_squares(E @ x - f)), [cp.sum(x) >= total])
    for total.value in 1, 2:
        problem.solve(solver=VRSOLVE(), **options)
    answer = problem.status, problem.value, x.value, problem.constraints[0].dual_value
    return answer, problem.solver_stats.extra_stats


def through_jax():
    """The answers are exact in JAX's single precision."""
    first = jax.value_and_grad(lambda f: vrsolve.jax.solve(E=E, f=f, lower=0)[0])
    return [np.asarray(each) for each in jax.jit(jax.vmap(first))(F.T)]


# What these return is also pickled.
CALLS = {
    "default": lambda: model("workshop.lp", method="default", tolerance=1e-10),
    "every term": lambda: vrsolve.solve(**OBJECTIVE, warm_start=[0, 0]),
    "sparse": lambda: vrsolve.solve(c=[1], A=csr_array([[2]]), row_upper=3, maximise=True),
    "exact": lambda: vrsolve.solve(
        c=["0.1"], A=[[3]], row_lower=Fraction(1, 2), exact=True, max_bits=4096
    ),
    "paper": lambda: model("example2.mps", method="paper", epsilon=0.01, z0=100),
    "feasibility": lambda: model("infeasible.lp", method="feasibility").verdict,
    "infeasible": lambda: model("infeasible.lp", method="exact"),
    "unbounded": lambda: model("unbounded.lp"),
    "iteration limit": lambda: model("dense.lp", iteration_limit=1),
    "time limit": lambda: model("dense.lp", time_limit=0).status,
    "interrupted": lambda: model("dense.lp", progress=lambda _: True).status,
    "progress": lambda: first_report("progress"),
    "trace": lambda: first_report("trace", method="paper", epsilon=0.01, z0=100),
    "read": lambda: attributes(vrsolve.read("example4.qps", format="mps", encoding="CP1252")),
    "relaxed": lambda: vrsolve.solve(vrsolve.read("integer.lp", relax=True)),
    "solved again": solved_again,
    "many": lambda: vrsolve.solve(E=E, f=np.column_stack([F, f * np.nan]), lower=0, threads=2),
    "accumulator": lambda: accumulated(f),
    "accumulator of two targets": lambda: accumulated(F, 2),
    "accumulator solved": lambda: accumulated(f).solve(lower=0),
    "dask, tall": lambda: vrsolve.nnls(da.from_array(E, 2), f),
    "dask, wide": lambda: da.compute(*vrsolve.nnls(E, da.from_array(F, 1))),
    "nnls": lambda: vrsolve.nnls(E, f, 100, atol=1e-8, threads=1),
    "lsq_linear": lambda: vrsolve.lsq_linear(E, f, (0, 9), "bvls", max_iter=100),
    "linprog": lambda: vrsolve.linprog(
        [-3, -2, -1], [[1, 0, 0]], [0.5], [[1, 1, 1]], [3], options={"maxiter": 100}
    ),
    "linprog, infeasible": lambda: vrsolve.linprog([1], [[1]], [-1]),
    "solve_qp": lambda: vrsolve.solve_qp(np.eye(3), [0, 0, -1], **ROWS, solver="daqp", eps_abs=1),
    "solve_qp, skew": lambda: vrsolve.solve_qp([[1, 1e-6], [-1e-6, 1]], [-1, -2]),
    "solve_ls": lambda: vrsolve.solve_ls(np.eye(3), [1, 2, 3], **ROWS, W=np.diag([1, 2, 3])),
    "errors": lambda: [
        raised(vrsolve.solve, c=[np.nan]),
        raised(vrsolve.solve, P=[[-1]]),
        raised(vrsolve.solve, no_such_keyword=1),
        raised(vrsolve.read, "integer.lp"),
        raised(vrsolve.read, "absent.lp"),
    ],
    # 0.2.0
    "dense back end": lambda: model("workshop.lp", backend="dense").backend,
    "sparse back end": lambda: model("workshop.lp", backend="sparse").backend,
    "sparse LP": lambda: model("dense.lp", backend="sparse", exact_fallback=False),
    "sparse QP": lambda: vrsolve.solve(**EVERY_PART, backend="sparse"),
    "uncertain": lambda: vrsolve.solve(E=E, f=f, uncertainty=1e-4, backend="auto").digits <= 4,
    "not unique": lambda: vrsolve.solve(E=[[1, 1]], f=[1]).unique is not True,
    "missed row": lambda: model("example2.mps", method="paper", z0=100).missed_row_name,
    "new matrices": with_new_matrices,
    "batch": lambda: vrsolve.solve_batch(
        **EVERY_PART | {"f": [[4], [-30]], "A": [[[1, 1]], [[0, 1]]], "ridge": [1, 2]}, threads=2
    ),
    "ranges": lambda: solved(vrsolve.read("workshop.lp")).ranges(),
    "conflict": lambda: solved(vrsolve.read("short.lp")).conflict(),
    "repair": lambda: model("short.lp", repair=True, repair_weights=[1, 3, np.inf]),
    "gradient": lambda: solved(**EVERY_PART).gradient([1, 0]),
    "gradient, sparse": sparse_gradient,
    "write": lambda: written("written.txt", vrsolve.read("workshop.lp"), format="mps"),
    "write parts": lambda: written("written.lp.gz", **EVERY_PART).x[:2],
    "problem": lambda: vrsolve.read("workshop.lp"),
    "problem, quadratic": lambda: vrsolve.read("example4.qps"),
    "problem, relaxed": lambda: vrsolve.read("integer.lp", relax=True),
    "ProblemError": lambda: caught(vrsolve.solve, c=[np.nan]),
    "NotConvexError": lambda: caught(vrsolve.solve, P=[[-1]]),
    "UnsupportedError": lambda: caught(vrsolve.read, "integer.lp"),
    "solve_problem": through_qpsolvers,
    "VRSOLVE": VRSOLVE,
    "cvxpy": lambda: through_cvxpy(time_limit=60, iteration_limit=100, tolerance=1e-10),
    "cvxpy, sparse": lambda: through_cvxpy(
        backend="sparse", exact_fallback=False, max_iter=100, progress=lambda _: False
    ),
    "jax": through_jax,
}


def public_names():
    return {name: getattr(vrsolve, name) for name in vrsolve.__all__}


def signatures():
    """The parameters of each public function, constructor and method, such as "tol=1e-10"."""
    functions = public_names() | {"jax.solve": vrsolve.jax.solve}
    for owner, value in public_names().items():
        for name, method in inspect.getmembers(value, inspect.isfunction):
            if name == "__init__" or not name.startswith("_"):
                functions[f"{owner}.{name}"] = method
    return {
        name: [
            (each.kind.name, str(each.replace(annotation=each.empty)))
            for each in inspect.signature(function).parameters.values()
        ]
        for name, function in functions.items()
        if inspect.isfunction(function)
    }


def base_classes():
    return {
        name: [base.__name__ for base in value.__mro__[1:-1] if not base.__name__.startswith("_")]
        for name, value in public_names().items()
        if inspect.isclass(value)
    }
