"""Large sparse problems, and the choice of a back end."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from planted import assert_close

import vrsolve


def isotonic(n, seed=0):
    f = np.linspace(0, 3, n) + np.random.default_rng(seed).normal(size=n)
    differences = sp.eye_array(n - 1, n, k=1) - sp.eye_array(n - 1, n)
    return {"E": sp.eye_array(n), "f": f, "A": differences, "row_lower": 0}


def transport(n, supply):
    rng, ones = np.random.default_rng(n), np.ones((1, n))
    A = sp.vstack([sp.kron(sp.eye(n), ones), -sp.kron(ones, sp.eye(n))])
    return rng.integers(1, 20, n * n), A, np.r_[np.full(n, supply), np.full(n, -3.0)]


def test_an_isotonic_fit_is_solved_again_after_an_update():
    solver = vrsolve.Solver(**isotonic(5000))
    for seed in range(2):
        f = isotonic(5000, seed)["f"]
        solver.update(f=f)
        result = solver.solve()
        assert (result.status, result.backend, result.unique) == ("optimal", "sparse", True)
        assert result.digits >= 12
        assert_close(result.x, scipy.optimize.isotonic_regression(f).x)


def test_many_right_hand_sides():
    F = np.c_[*(isotonic(1000, seed)["f"] for seed in range(4))]
    many = vrsolve.solve(**isotonic(1000) | {"f": F})
    assert_close(many.x, np.c_[*(scipy.optimize.isotonic_regression(f).x for f in F.T)])


@pytest.mark.parametrize("backend", ["dense", "sparse"])
def test_a_transport_problem_ends_at_a_vertex_or_with_a_certificate(backend):
    c, A, b = transport(40, 4)
    result = vrsolve.solve(c=c, A=A, row_upper=b, lower=0, backend=backend, exact_fallback=False)
    assert (result.status, result.backend) == ("optimal", backend)
    assert result.objective == pytest.approx(scipy.optimize.linprog(c, A, b).fun, rel=1e-12)
    assert_close(result.x, result.x.round())  # as every vertex is

    c, A, b = transport(40, 2)
    result = vrsolve.solve(c=c, A=A, row_upper=b, lower=0, backend=backend, exact_fallback=False)
    assert result.status == "infeasible" and result.ray @ b > 1e-3
    assert (result.ray <= 0).all() and (A.T @ result.ray <= 1e-13).all()


def test_small_problems_stay_dense_and_other_names_are_refused():
    assert vrsolve.solve(**isotonic(5)).backend == "dense"
    with pytest.raises(vrsolve.ProblemError, match="backend must be"):
        vrsolve.solve(**isotonic(5), backend="banded")


def test_an_l1_fit_with_few_coefficients_stays_dense():
    X, slack = np.random.default_rng(0).normal(size=(2000, 21)), sp.eye_array(2000)
    A, c = sp.hstack([sp.csc_array(X[:, 1:]), slack, -slack]), np.r_[np.zeros(20), np.ones(4000)]
    limits = {"row_lower": X[:, 0], "row_upper": X[:, 0], "lower": np.where(c, 0, -np.inf)}
    result = vrsolve.solve(c=c, A=A, **limits)
    assert (result.status, result.backend) == ("optimal", "dense")


def test_a_diagonal_e_with_weights():
    parts, rng = isotonic(3000), np.random.default_rng(1)
    scales, weights = rng.uniform(0.5, 2, (2, 3000))
    result = vrsolve.solve(**parts | {"E": sp.diags_array(scales), "weights": weights})
    expected = scipy.optimize.isotonic_regression(parts["f"] / scales, weights=weights * scales**2)
    assert (result.status, result.backend) == ("optimal", "sparse")
    assert result.iterations < 60  # as the guess is for the same objective
    assert_close(result.x, expected.x)


def test_a_ridge_alone_needs_no_dense_matrix():
    c = np.random.default_rng(2).normal(size=100_000)
    assert_close(vrsolve.solve(c=c, ridge=2, lower=0).x, np.maximum(-c / 2, 0))


def test_a_cover_of_a_cycle_is_no_l1_fit():
    n = 3001
    A = sp.eye_array(n) + sp.eye_array(n, k=1) + sp.eye_array(n, k=1 - n)
    result = vrsolve.solve(c=np.ones(n), A=A, row_lower=1, lower=0)
    assert (result.status, result.backend) == ("optimal", "sparse")
    assert_close(result.x, np.full(n, 0.5))


def test_implied_bounds_refute_a_chain_without_an_iteration():
    place = np.arange(3000)
    bounds = {"lower": np.where(place == 10, 5, -np.inf), "upper": np.where(place == 14, 4, np.inf)}
    result = vrsolve.solve(**isotonic(3000), **bounds)
    assert (result.status, result.iterations) == ("infeasible", 0)
    assert_close(result.ray / result.ray.max(), np.isin(place[:-1], range(10, 14)).astype(float))


def network(rng, n, extra):
    """The incidence matrix, by arcs, of a long thin graph with `extra` more arcs than a tree."""
    ends = np.r_[1:n, rng.integers(1, n, extra)]
    starts = np.maximum(ends - rng.integers(1, 7, len(ends)), 0)
    return sp.eye_array(n, format="csr")[starts] - sp.eye_array(n, format="csr")[ends]


def test_no_slope_hides_behind_flows_and_prices_that_have_drifted_far():
    for seed in range(25):
        rng = np.random.default_rng(seed)
        arcs = sp.diags_array(rng.choice([-1.0, 1], 299)) @ network(rng, 150, 150)
        E = sp.eye_array(299, format="csr")[rng.random(299) < 0.7]
        f = 10 ** rng.uniform(0, 7, E.shape[0])
        parts = {"E": E, "f": f, "weights": f**-2, "A": arcs.T, "row_lower": 0, "row_upper": 0}
        result = vrsolve.solve(**parts, lower=0, backend="sparse", exact_fallback=False)
        best = vrsolve.solve(**parts, lower=0, backend="dense")
        assert result.status == best.status == "optimal"
        assert result.objective == pytest.approx(best.objective, rel=1e-8)


@pytest.mark.parametrize("limit, backend", [(1e6, "sparse"), (1e12, "auto")])
def test_a_laplacian_that_rounding_makes_indefinite_is_not_maximised(limit, backend):
    """The costs add up to −0.3 along the constants, where P is flat."""
    for seed in range(20):
        rng = np.random.default_rng(seed)
        arcs, c = network(rng, 300, 150), rng.normal(size=300)
        P = arcs.T @ sp.diags_array(10 ** rng.uniform(0, 2, 449)) @ arcs
        parts = {"P": P, "c": c - c.mean() - 1e-3, "lower": -limit, "upper": limit}
        result = vrsolve.solve(**parts, backend=backend, exact_fallback=False)
        assert result.status == "optimal" and result.x.min() > limit - 1e3


def test_an_infeasible_power_flow_gets_a_certificate():
    rng = np.random.default_rng(0)
    arcs = network(rng, 1000, 500)[:, 1:]  # the first angle is 0
    flows = sp.diags_array(10 ** rng.uniform(2, 6, 1499)) @ arcs
    A = sp.vstack([flows, sp.csr_array((arcs.T @ flows)[::2])])
    limits = np.r_[np.full(1499, 50), np.zeros(500)]
    loads = np.r_[np.zeros(1499), rng.uniform(0, 100, 500)]
    result = vrsolve.solve(A=A, row_lower=loads - limits, row_upper=loads + limits, time_limit=20)
    y = result.ray
    assert result.status == "infeasible" and y @ loads - abs(y) @ limits > 1e-3 * abs(y).max()
    assert (abs(A.T @ y) <= 1e-13 * (abs(A.T) @ abs(y))).all()


def test_an_unbounded_transport_problem_gets_its_ray_from_the_guess():
    c, A, b = transport(60, 4)
    lower = np.where(np.arange(3600) % 10, 0, -np.inf)
    result = vrsolve.solve(c=c, A=A, row_upper=b, lower=lower, backend="sparse")
    assert (result.status, result.exact_fallback) == ("unbounded", False)
    assert result.iterations < 100
    d = result.ray
    assert c @ d < 0 and (A @ d <= 1e-12).all() and (d[lower == 0] >= 0).all()


def test_a_wide_set_of_optima_that_only_rows_bound_is_crossed_in_few_steps():
    n = 3000  # no objective, and each x within 1 of the one before
    parts = {"A": isotonic(n)["A"], "row_lower": -1, "row_upper": 1}
    first = np.where(np.arange(n), np.inf, 0)
    result = vrsolve.solve(**parts, lower=-first, upper=first)
    assert result.status == "optimal" and result.iterations < n / 10
    assert_close(abs(np.diff(result.x)), np.ones(n - 1))


@pytest.mark.parametrize("exact", [False, True])
def test_a_sparse_vector_alone_gives_the_number_of_variables(exact):
    c = sp.coo_array(np.array([1.0, 0, -2]))
    assert list(vrsolve.solve(c=c, ridge=1, exact=exact).x) == [-1, 0, 2]
    assert list(vrsolve.solve(c=np.float64(1), lower=c, exact=exact).x) == [1, 0, -2]
