"""Data in float32 and below may be wrong by their own rounding, and by no more."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from planted import TRANSPORT, assert_close

import vrsolve

pytestmark = pytest.mark.filterwarnings("ignore:.*rows contradict each other")

A, COSTS, MASSES, LEAST_COST = TRANSPORT
SINGLE = MASSES.astype(np.float32)


def transport(masses, **others):
    return dict(c=COSTS, A=A, row_lower=masses, row_upper=masses, lower=0) | others


def updated(masses):
    solver = vrsolve.Solver(**transport(MASSES))
    solver.solve()
    solver.update(row_lower=masses, row_upper=masses)
    solver.update(c=COSTS)
    return solver.solve()


def optimum(result):
    return result.x if np.all(result.status == "optimal") else None


# Each gives x, or None.
ROUTES = {
    "solve": lambda b: optimum(vrsolve.solve(**transport(b))),
    "lists": lambda b: optimum(vrsolve.solve(**transport(list(b)))),
    "series": lambda b: optimum(vrsolve.solve(**transport(pd.Series(b)))),
    "solver": lambda b: optimum(vrsolve.Solver(**transport(b)).solve()),
    "update": lambda b: optimum(updated(b)),
    "batch": lambda b: optimum(vrsolve.solve_batch(**transport(b[None]))),
    "linprog": lambda b: vrsolve.linprog(COSTS, A_eq=A, b_eq=b).x,
    "solve_qp": lambda b: vrsolve.solve_qp(np.zeros((12, 12)), COSTS, A=A, b=b, lb=0),
}


@pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)
@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_masses_agree_to_their_rounding(route, dtype):
    masses, eps = MASSES.astype(dtype), float(np.finfo(dtype).eps)
    x = route(masses).ravel()
    assert_close(A @ x, MASSES, 2 * eps)
    assert_close(COSTS @ x, LEAST_COST, 10 * eps)
    assert route(masses.astype(float)) is None
    masses[0] += 30 * eps
    assert route(masses) is None


@pytest.mark.parametrize("form", [np.array, sp.csr_array, pd.DataFrame])
def test_so_do_the_entries_of_a_matrix(form):
    rows = dict(row_lower=[1, 3], row_upper=[1, 3], ridge=1)
    thirds = np.float32([[1 / 3, 1 / 3], [1, 1]])
    assert_close(optimum(vrsolve.solve(A=form(thirds), **rows)), [1.5, 1.5], 1e-6)
    assert vrsolve.solve(A=form(thirds.astype(float)), **rows).status == "infeasible"


def test_and_the_bounds():
    thirds = dict(A=np.ones((1, 3)), row_upper=1, lower=np.float32(1 / 3))
    assert_close(optimum(vrsolve.solve(**thirds, ridge=1)), [1 / 3] * 3, 1e-7)


def test_the_allowance_ends_when_doubles_take_their_place():
    solver = vrsolve.Solver(**transport(SINGLE))
    solver.update(row_lower=SINGLE.astype(float), row_upper=SINGLE.astype(float))
    assert solver.solve().status == "infeasible"


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"tolerance": 1e-9}, "infeasible"),
        ({"exact": True}, "infeasible"),
        ({"repair": True}, "repaired"),
    ],
)
def test_the_caller_can_have_the_numbers_taken_at_their_word(options, status):
    solver = vrsolve.Solver(**transport(SINGLE, **options))
    assert solver.solve().status == status
    solver.update(row_lower=2 * SINGLE, row_upper=2 * SINGLE)
    assert solver.solve().status == status


def test_p_may_be_skew_by_its_rounding():
    P, c = np.float32([[2, 1], [1 + 2**-23, 2]]), [-3, -3]
    solver = vrsolve.Solver(P=np.eye(2), c=c)
    solver.update(P=P)
    for result in vrsolve.solve(P=P, c=c), solver.solve(), vrsolve.solve_batch(P=P[None], c=c):
        assert_close(optimum(result).ravel(), [1, 1], 1e-7)
    for skew in P.astype(float), np.float32([[2, 1], [1.0001, 2]]):
        with pytest.raises(vrsolve.ProblemError, match="symmetric"):
            vrsolve.solve(P=skew, c=c)
