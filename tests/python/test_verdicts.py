"""Problems on which a solver is tempted to conclude the wrong status."""

import numpy as np
import pytest
import scipy.sparse as sp
from highs_peer import solved_by_highs

import vrsolve

BACKENDS = ["auto", "dense", "sparse"]


def optimum_by_highs(problem):
    highs = solved_by_highs(**{"upper": np.inf} | problem)
    return highs.getObjectiveValue()


def balanced(A, totals, c):
    return {"A": sp.csr_array(A), "row_lower": totals, "row_upper": totals, "lower": 0, "c": c}


def shipping(supply, demand, cost):
    """One row depends on the others."""
    rows, columns = np.indices(cost.shape).reshape(2, -1)
    places = np.r_[rows, len(supply) + columns], np.tile(np.arange(cost.size), 2)
    return balanced((np.ones(2 * cost.size), places), np.r_[supply, demand], cost.ravel())


def whole_shipping(rng, k):
    plan = rng.integers(0, 12, (k, k)).astype(float)
    return shipping(plan.sum(1), plan.sum(0), rng.integers(1, 200, (k, k)).astype(float))


def shares(rng, k):
    """The totals are 1 but for rounding."""
    supply, demand = np.exp(-20 * rng.random((2, k)))
    return shipping(supply / supply.sum(), demand / demand.sum(), rng.random((k, k)))


def ring_with_chords(rng, nodes, size):
    """A flow in whole numbers, most of them near a multiple of `size`."""
    tails = np.r_[np.arange(nodes), rng.integers(0, nodes, nodes)]
    heads = (tails + np.r_[np.ones(nodes, int), rng.integers(1, nodes, nodes)]) % nodes
    A = np.eye(nodes)[:, tails] - np.eye(nodes)[:, heads]
    x = size * rng.integers(0, 4, 2 * nodes) + rng.integers(0, 30, 2 * nodes)
    return balanced(A, A @ x, np.where(rng.random(2 * nodes) < 0.1, 1e7, 1.0))


@pytest.mark.parametrize("backend", BACKENDS)
def test_routes_that_a_huge_cost_has_closed_can_be_opened_again(backend):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        problem = whole_shipping(rng, 24) if seed % 2 else ring_with_chords(rng, 50, 10)
        closed = rng.random(len(problem["c"])) < 0.05
        c = np.where(closed, 10.0 ** rng.integers(12, 17), problem["c"])
        solver = vrsolve.Solver(**problem | {"c": c}, backend=backend)
        assert solver.solve().status == "optimal"
        solver.update(c=problem["c"])
        result = solver.solve()
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum_by_highs(problem), rel=1e-12)


@pytest.mark.parametrize("weight", [1e6, 1e9, 1e12])
def test_a_heavy_fit_does_not_hide_a_light_plan(weight):
    problem = shares(np.random.default_rng(0), 20)
    n = len(problem["c"])
    result = vrsolve.solve(
        E=sp.eye_array(n + 2, format="csr")[n:],
        f=[3.0, 1],
        weights=[weight, weight],
        c=np.r_[problem["c"], 0, 0],
        A=sp.block_diag([problem["A"], np.array([[1.0, -1]])]),
        row_lower=np.r_[problem["row_lower"], -np.inf],
        row_upper=np.r_[problem["row_upper"], 0],
        lower=0,
    )
    alone = vrsolve.solve(**problem)
    assert alone.objective == pytest.approx(optimum_by_highs(problem), rel=1e-5)
    assert result.status == "optimal"
    assert problem["c"] @ result.x[:n] == pytest.approx(alone.objective, rel=1e-8)


@pytest.mark.parametrize("backend", BACKENDS)
def test_totals_that_differ_by_rounding_can_be_met(backend):
    for seed in range(8):
        result = vrsolve.solve(**shares(np.random.default_rng(seed), 12), ridge=1, backend=backend)
        assert result.status == "optimal" and result.largest_miss < 1e-14


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("backend", BACKENDS)
def test_flows_of_a_trillion_are_balanced_to_the_unit(backend):
    for seed in range(40):
        problem = ring_with_chords(np.random.default_rng(seed), 8, 1e12)
        result = vrsolve.solve(**problem, backend=backend)
        assert result.status == "optimal" and result.largest_miss < 0.05
        totals = problem["row_lower"] + np.eye(8)[0]
        problem |= {"row_lower": totals, "row_upper": totals, "c": -problem["c"]}
        assert vrsolve.solve(**problem, backend=backend).status == "infeasible"


@pytest.mark.filterwarnings("ignore:doubles cannot decide")
def test_an_optimum_beyond_the_doubles_is_not_called_optimal():
    result = vrsolve.solve(c=[1], A=[[1e-180]], row_lower=-1e180)
    assert result.status == "inaccurate" and np.isfinite(result.x).all()


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_p_that_only_rounding_keeps_flat_is_unbounded_with_a_warning(backend):
    v = np.array([0.1, 0.3, 0.7])
    with pytest.warns(RuntimeWarning, match="less than the rounding"):
        result = vrsolve.solve(P=np.outer(v, v), c=[1, 0, 0], backend=backend)
    assert result.status == "unbounded"


@pytest.mark.parametrize("backend", BACKENDS)
def test_negative_curvature_is_not_followed_to_an_optimum(backend):
    """Entries of three decimals could be those of a convex P, so it is not refused."""
    P = sp.diags_array([-1, 1.999, -1], offsets=[-1, 0, 1], shape=(200, 200))
    with pytest.warns(RuntimeWarning, match="not exactly convex"):
        assert vrsolve.solve(P=P, c=np.ones(200), backend=backend).status == "inaccurate"


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_tall_median_fit(backend):
    """Its full columns are long enough to go to BLAS."""
    n, rng = 17001, np.random.default_rng(0)
    y, group = rng.standard_cauchy(2 * n), np.repeat([1.0, -1], n)
    slacks = sp.eye_array(2 * n)
    problem = balanced(sp.hstack([np.c_[np.ones(2 * n), group], slacks, -slacks]), y, None)
    problem |= {"c": np.r_[0, 0, np.ones(4 * n)], "lower": np.r_[-np.inf, -np.inf, np.zeros(4 * n)]}
    result = vrsolve.solve(**problem, backend=backend, iteration_limit=500)
    assert result.status == "optimal"
    medians = [result.x[0] + result.x[1], result.x[0] - result.x[1]]
    assert medians == pytest.approx(np.median(y.reshape(2, n), axis=1), rel=1e-12)
