"""VRSOLVE beside Clarabel, on problems as users of CVXPY write them."""

import pickle
import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest
from planted import assert_close

from vrsolve import Solver, UnsupportedError
from vrsolve.cvxpy import VRSOLVE

RNG = np.random.default_rng(0)
X, Y, C = RNG.standard_normal((20, 6)), RNG.standard_normal((20, 3)), RNG.standard_normal(6)
y, S = Y[:, 0], X.T @ X
SKEW = 1e-9 * np.triu(np.ones((6, 6)), 1)


def values_of(problem):
    duals = [constraint.dual_value for constraint in problem.constraints]
    return [variable.value for variable in problem.variables()] + duals


def peer(problem):
    """Clarabel's optimum. It gets a problem of its own, so that ours keeps its cache."""
    other = cp.Problem(problem.objective, problem.constraints)
    other.solve(solver="CLARABEL", tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
    assert other.status == "optimal"
    return other.value


def assert_as_the_peer(problem, **options):
    optimum, expected = peer(problem), values_of(problem)
    problem.solve(solver=VRSOLVE(), **options)
    assert problem.status == "optimal"
    assert_close([problem.value, problem.solution.opt_val], [optimum] * 2, 1e-8)
    for ours, theirs in zip(values_of(problem), expected, strict=True):
        assert ours is not theirs
        assert_close(ours, theirs, 1e-5)


def fit(x):
    return cp.sum_squares(X @ x - y)


# Each has one solution, and one set of duals.
OBJECTIVES = {
    "sum_squares": fit,
    "lasso": lambda x: fit(x) + 3 * cp.norm1(x - 0.02),
    "ridge": lambda x: fit(x) / 7 + cp.sum_squares(x) + C @ x + 5,
    "norm1": lambda x: cp.norm1(X @ x - y),
    "norm_inf": lambda x: cp.norm_inf(X @ x - y),
    "huber": lambda x: cp.sum(cp.huber(X @ x - y, 0.5)),
    "quad_form": lambda x: cp.quad_form(x, S) + 9 * C @ x,
    "skew quad_form": lambda x: cp.quad_form(x, S + SKEW, assume_PSD=True) + 9 * C @ x,
    "quad_form of a residual": lambda x: cp.quad_form(x - C, S),
    "separable": lambda x: cp.sum_squares(x) + C @ x,
    "hinge": lambda x: cp.sum(cp.pos(1 - cp.multiply(np.sign(y), X @ x))) + cp.sum_squares(x),
    "total variation": lambda x: cp.sum_squares(x - C) + 0.3 * cp.tv(x - C / 9),
}
CONSTRAINTS = {
    "none": lambda x: [],
    "signs": lambda x: [x >= 0],
    "budget": lambda x: [cp.sum(x) == 1],
    "simplex": lambda x: [cp.sum(x) == 1, x >= 0],
    "scaled bounds": lambda x: [-3 * x[1:] <= 0.3, x[1:] >= -2, 2 * x[1:] <= 0.1, 5 * x[0] == 1],
    "rows": lambda x: [X[:3] @ x >= 0.5, X[3] @ x == 1, cp.abs(x) <= 0.6],
}


@pytest.mark.parametrize("constraints", CONSTRAINTS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_values_and_duals(objective, constraints):
    x = cp.Variable(6)
    goal = cp.Minimize(OBJECTIVES[objective](x))
    assert_as_the_peer(cp.Problem(goal, CONSTRAINTS[constraints](x)))


@pytest.mark.parametrize("backend", ["dense", "sparse"])
@pytest.mark.parametrize("attribute", [{}, {"nonneg": True}, {"bounds": [-0.1, 0.4]}])
def test_a_matrix_of_variables(attribute, backend):
    W = cp.Variable((6, 3), **attribute)
    goal = cp.Maximize(cp.sum(W[0]) - cp.sum_squares(X @ W - Y))
    problem = cp.Problem(goal, [cp.sum(W, axis=0) == 1, W[:2] <= 0.2])
    assert_as_the_peer(problem, backend=backend)
    assert problem.solver_stats.extra_stats["backend"] == backend


def test_bounds_and_fits_reach_the_solver_as_such(monkeypatch):
    given = {}
    monkeypatch.setattr("vrsolve.cvxpy.Solver", lambda **k: given.update(k) or Solver(**k))
    x = cp.Variable(6, bounds=[-1, 2])
    assert_as_the_peer(cp.Problem(cp.Minimize(fit(x)), [4 * x[0] <= -2]))
    assert not given.keys() & {"A", "P"}
    assert_close(abs(given["E"]), abs(X))
    assert_close([given["lower"], given["upper"]], [[-1] * 6, [-0.5] + [2] * 5])


def test_a_bound_given_twice_is_paid_once():
    x = cp.Variable(nonneg=True)
    problem = cp.Problem(cp.Minimize(6 * x), [x >= 1, 2 * x >= 2, x >= 0.5])
    assert problem.solve(solver=VRSOLVE()) == 6
    first, second, slack = (each.dual_value for each in problem.constraints)
    assert first + 2 * second == 6 and min(first, second) >= 0 and slack == 0


def test_bounds_that_cross_by_rounding_are_feasible():
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [3 * x <= 0.3, x >= 0.1])
    assert_close(problem.solve(solver=VRSOLVE()), 0.1)


def test_a_fit_is_not_squared():
    x, E = cp.Variable(9), np.vander(np.linspace(0, 1, 40), 9)
    cp.Problem(cp.Minimize(cp.sum_squares(E @ x - E.sum(1))), [x >= 0]).solve(solver=VRSOLVE())
    assert_close(x.value, np.ones(9), 1e-9)  # the condition number is 6e5


@pytest.mark.parametrize(
    ("G", "h"),
    [
        ([[1, 0], [-2, 0]], [1, -3]),
        ([[-1, 0], [0, -4], [1, 1], [1, 0]], [-1, -4, 1, 9]),
        ([[1, 1], [-1, -1], [0, 1]], [1, -2, 5]),
        ([[0, 0], [1, 1]], [-1, 0]),
    ],
)
def test_the_duals_of_an_infeasible_problem_prove_it(G, h):
    x, G = cp.Variable(2), np.array(G)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(X[:, :2] @ x - y)), [G @ x <= h])
    assert problem.solve(solver=VRSOLVE()) == np.inf
    assert problem.status == "infeasible" and x.value is None
    ray = problem.constraints[0].dual_value
    assert ray.min() >= 0 and ray @ h < 0
    assert_close(ray @ G, [0, 0])


def test_infinite_limits():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1, x <= np.inf, cp.sum(x) <= np.inf])
    assert problem.solve(solver=VRSOLVE()) == 2
    assert cp.Problem(cp.Minimize(cp.sum(x)), [x <= -np.inf]).solve(solver=VRSOLVE()) == np.inf


def test_unbounded():
    x = cp.Variable(3)
    for goal in cp.Minimize(x[0]), cp.Maximize(x[2] - cp.square(x[0] - x[1])):
        problem = cp.Problem(goal, [x[1] + x[2] >= 0])
        problem.solve(solver=VRSOLVE())
        assert problem.status == "unbounded" and np.isinf(problem.value) and x.value is None


def parametrised():
    """With a parameter in every part."""
    E, f, c, row = (cp.Parameter(shape) for shape in ((20, 6), 20, 6, 6))
    weight, ridge, most = (cp.Parameter(nonneg=True) for _ in range(3))
    factors, floor = cp.Parameter(6, nonneg=True), cp.Parameter(6, nonpos=True)
    x = cp.Variable(6, bounds=[-2, 2])
    goal = cp.sum_squares(E @ x - f) + weight * fit(x) + ridge * cp.quad_form(x, S) + 5 * (c @ x)
    limits = [row @ x <= most, cp.multiply(factors, x) <= 0.1, x >= floor]
    return cp.Problem(cp.Minimize(goal), limits)


def draw(parameter, rng):
    value = rng.standard_normal(parameter.shape)
    sign = 1 if parameter.is_nonneg() else -1 if parameter.is_nonpos() else 0
    parameter.value = sign * abs(value) if sign else value


@pytest.mark.parametrize("backend", ["dense", "sparse"])
def test_a_change_of_any_parameter_updates_the_solver(backend):
    problem, rng = parametrised(), np.random.default_rng(1)
    for parameter in problem.parameters():
        draw(parameter, rng)
    assert_as_the_peer(problem, backend=backend)
    assert not problem.solver_stats.extra_stats["updated"]
    for parameter in 2 * problem.parameters():
        draw(parameter, rng)
        assert_as_the_peer(problem, backend=backend)
        assert problem.solver_stats.extra_stats["updated"]
    problem.solve(solver=VRSOLVE(), backend=backend, warm_start=False)
    assert not problem.solver_stats.extra_stats["updated"]


@pytest.mark.parametrize("which", range(9))
def test_a_parameter_may_go_to_and_from_zero(which):
    problem, rng = parametrised(), np.random.default_rng(2)
    for parameter in problem.parameters():
        draw(parameter, rng)
    parameter = problem.parameters()[which]
    for value in 2 * [0 * parameter.value, parameter.value]:
        parameter.value = value
        expected = peer(problem)
        assert_close(problem.solve(solver=VRSOLVE()), expected, 1e-8)


@pytest.mark.parametrize("backend", ["CPP", "SCIPY", "COO"])
def test_the_data_are_those_that_cvxpy_gives(backend):
    x, problem, rng = cp.Variable(6), parametrised(), np.random.default_rng(3)
    for parameter in problem.parameters():
        draw(parameter, rng)
    for each in problem, l1_fit(), cp.Problem(cp.Minimize(cp.sum_squares(x) + C @ x + 2)):
        data, _, inverse = each.get_problem_data(VRSOLVE(), canon_backend=backend)
        P, c, offset, A, b = data["param_prob"].apply_parameters(quad_obj=True)
        assert_close(data["P"].toarray(), P.toarray())
        assert_close(data["A"].toarray(), A.toarray())
        assert_close(np.r_[data["q"], inverse[-1]["offset"], data["b"]], np.r_[c, offset, b])


def test_a_problem_may_turn_infeasible_and_back():
    x, least = cp.Variable(6), cp.Parameter()
    problem = cp.Problem(cp.Minimize(fit(x)), [x >= least, x <= 1, cp.sum(x) <= 3])
    for least.value in 0, 0.7, 0.1, 2, -1:
        if least.value < 0.5:
            assert_as_the_peer(problem)
        else:
            assert problem.solve(solver=VRSOLVE()) == np.inf


def l1_fit():
    return cp.Problem(cp.Minimize(cp.norm1(X @ cp.Variable(6) - y)))


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"iteration_limit": 1}, "iteration_limit"),
        ({"max_iter": 1}, "iteration_limit"),
        ({"time_limit": 0}, "time_limit"),
        ({"progress": lambda _: True}, "interrupted"),
    ],
)
def test_a_limit_holds_for_one_solve(limit, status):
    problem = l1_fit()
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=VRSOLVE(), **limit)
    assert (problem.status, problem.solver_stats.extra_stats["status"]) == ("user_limit", status)
    assert_as_the_peer(problem)


def test_an_unchecked_point_is_inaccurate_if_it_is_near_and_otherwise_an_error(monkeypatch):
    problem = cp.Problem(cp.Minimize(fit(cp.Variable(6))))
    optimum = peer(problem)
    with pytest.warns(UserWarning, match="inaccurate"), pytest.warns(RuntimeWarning):
        assert_close(problem.solve(solver=VRSOLVE(), tolerance=1e-40), optimum)
    assert problem.status == "optimal_inaccurate"
    monkeypatch.setattr("vrsolve.cvxpy.NEARLY_OPTIMAL", 1e-40)
    with pytest.raises(cp.SolverError, match="failed"), pytest.warns(RuntimeWarning):
        problem.solve(solver=VRSOLVE(), tolerance=1e-40)


def test_statistics_and_the_log(capsys):
    problem = l1_fit()
    problem.solve(solver=VRSOLVE(), verbose=True, bibtex=True, eps_abs=1e-3, use_quad_obj=False)
    stats = problem.solver_stats
    assert stats.solver_name == "VRSOLVE" and min(stats.setup_time, stats.solve_time) > 0
    assert max(stats.extra_stats["residuals"].values()) <= 1e-9
    assert f"optimal after {stats.num_iters} iterations" in capsys.readouterr().out


def test_a_solved_problem_can_be_pickled():
    problem = l1_fit()
    value = problem.solve(solver=VRSOLVE())
    assert_close(pickle.loads(pickle.dumps(problem)).solve(solver=VRSOLVE()), value)


@pytest.mark.parametrize("term", [fit, cp.sum_squares, cp.norm1, lambda x: cp.quad_form(x, S)])
@pytest.mark.parametrize(("sign", "sense"), [(1, cp.Minimize), (-1, cp.Maximize)])
def test_a_weight_whose_sign_is_wrong_by_what_cvxpy_allows_is_zero(term, sign, sense):
    x, weight = cp.Variable(6), cp.Parameter(nonneg=sign > 0, nonpos=sign < 0, value=-sign * 1e-12)
    problem = cp.Problem(sense(weight * term(x) + sign * C @ x), [cp.abs(x) <= 1])
    assert_close(problem.solve(solver=VRSOLVE()), -sign * abs(C).sum(), 1e-9)
    assert_close(x.value, -np.sign(C))


@pytest.mark.parametrize("M", [[[1, 0], [0, -1e-11]], [[1, 3e-6], [3e-6, 0]]])
@pytest.mark.parametrize("form", [np.array, lambda M: cp.Parameter((2, 2), PSD=True, value=M)])
@pytest.mark.parametrize("centre", [0, 0.25])
def test_a_matrix_that_cvxpy_takes_for_semidefinite_is_so(M, form, centre):
    x = cp.Variable(2)
    objective = cp.quad_form(x - centre if centre else x, form(np.array(M))) + cp.sum(x)
    cp.Problem(cp.Minimize(objective), [x >= -1]).solve(solver=VRSOLVE(), ignore_dpp=True)
    assert_close(x.value, [centre - 0.5, -1], 1e-5)


def test_the_values_of_the_variables_are_a_warm_start():
    def iterations(**options):
        assert_close(problem.solve(solver=VRSOLVE(), **options), optimum, 1e-8)
        return problem.solver_stats.num_iters

    W = cp.Variable((6, 3))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(X @ W - Y)), [W >= 0, W <= 0.1])
    optimum = peer(problem)
    cold, best = iterations(warm_start=False), W.value
    problem = cp.Problem(problem.objective, problem.constraints)
    assert iterations() < cold / 2
    W.value = 0.1 - best
    assert iterations() > cold / 2
    W.value = best
    assert iterations(warm_start=False) == cold


def test_once_registered_it_goes_by_name_and_is_no_default():
    code = """if True:
        import cvxpy as cp, vrsolve.cvxpy
        assert "VRSOLVE" not in cp.installed_solvers()
        vrsolve.cvxpy.register()
        vrsolve.cvxpy.register()
        assert cp.installed_solvers().count("VRSOLVE") == 1
        x = cp.Variable()
        for objective in cp.square(x), cp.abs(x):
            problem = cp.Problem(cp.Minimize(objective), [x >= 1])
            for name in "VRSOLVE", "vrsolve", None:
                assert abs(problem.solve(solver=name) - 1) < 1e-4
                assert (problem.solver_stats.solver_name == "VRSOLVE") == bool(name)
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_refusals():
    x = cp.Variable(2)
    for problem, words in (
        (cp.Problem(cp.Minimize(cp.norm2(x - 1))), "cannot solve"),
        (cp.Problem(cp.Minimize(cp.abs(cp.Variable(integer=True)))), "mixed-integer"),
        (cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(1 - np.eye(2))))), "convex"),
    ):
        with pytest.raises(cp.SolverError, match=words):
            problem.solve(solver=VRSOLVE())
    with pytest.raises(UnsupportedError, match="colour"):
        l1_fit().solve(solver=VRSOLVE(), colour=1)


def test_the_package_imports_without_cvxpy():
    code = "import sys, vrsolve; assert not {'cvxpy', 'qpsolvers', 'scipy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
