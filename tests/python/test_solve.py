"""vrsolve.solve and Solver on the general problem."""

import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from planted import assert_close, qp_problem

import vrsolve


@pytest.mark.parametrize("seed", range(5))
def test_finds_the_planted_solution_and_multipliers(seed):
    keywords, x, y, z = qp_problem(seed)
    result = vrsolve.solve(**keywords, offset=3)
    residual = keywords["E"] @ x - keywords["f"]
    assert result.status == "optimal"
    assert_close(result.x, x)
    assert_close(result.row_duals, y)
    assert_close(result.reduced_costs, z)
    assert_close(result.residual_norm, np.linalg.norm(residual))
    assert_close(
        result.objective,
        residual @ residual / 2 + x @ keywords["P"] @ x / 2 + keywords["c"] @ x + 3,
    )
    assert list(result.row_states) == list(-np.sign(y))
    assert list(result.column_states) == list(-np.sign(z))
    assert set(result.residuals) == {"primal", "dual", "gap"}
    assert all(0 <= error <= 1e-9 for error in result.residuals.values())
    assert (result.ray, result.x_exact, result.verdict, result.warnings) == (None, None, None, [])
    assert_close(pickle.loads(pickle.dumps(result)).x, x)


def test_variables_are_free_unless_bounded():
    assert_close(vrsolve.solve(E=np.eye(2), f=[-1, 2]).x, [-1, 2])
    assert_close(vrsolve.solve(E=np.eye(2), f=[-1, 2], lower=0).x, [0, 2])
    assert_close(vrsolve.solve(E=np.eye(2), f=[-1, 2], lower=[None, 0], upper=[0, None]).x, [-1, 2])


def test_sizes_come_from_whatever_is_given():
    assert vrsolve.solve().x.shape == (0,)
    assert_close(vrsolve.solve(c=1, lower=[1, 2, 3]).x, [1, 2, 3])
    assert_close(vrsolve.solve(c=[1, -1], lower=0, upper=2, maximise=True).x, [2, 0])
    assert_close(vrsolve.solve(E=np.empty((0, 2)), f=[], lower=1, upper=1).x, [1, 1])


def test_weights_and_ridge_match_the_stacked_system():
    rng = np.random.default_rng(0)
    E, f, weights = rng.standard_normal((20, 5)), rng.standard_normal(20), rng.random(20)
    stacked = np.vstack([np.sqrt(weights)[:, None] * E, np.sqrt(0.3) * np.eye(5)])
    x = np.linalg.lstsq(stacked, np.r_[np.sqrt(weights) * f, np.zeros(5)], rcond=None)[0]
    assert_close(vrsolve.solve(E=E, f=f, weights=weights, ridge=0.3).x, x)


def test_infeasible_comes_with_a_proof():
    A = np.array([[1.0, 1, 0], [1, 1, 0]])
    result = vrsolve.solve(A=A, row_lower=[2, None], row_upper=[None, 1])
    assert result.status == "infeasible"
    assert result.ray[0] > 0
    assert_close(result.ray / result.ray[0], [1, -1])


def test_unbounded_comes_with_a_direction():
    result = vrsolve.solve(c=[-1, 0], A=[[1, -1]], row_lower=0, row_upper=0)
    assert result.status == "unbounded"
    assert result.ray[0] > 0
    assert_close(result.ray / result.ray[0], [1, 1])


def test_convexity():
    with pytest.raises(vrsolve.NotConvexError):
        vrsolve.solve(P=[[1, 2], [2, 1]], lower=0, upper=1)
    with pytest.warns(RuntimeWarning) as caught:
        result = vrsolve.solve(P=[[1, 1 + 1e-6], [1 + 1e-6, 1]], c=[1, 1], lower=0, upper=1)
    assert result.warnings == [str(caught[0].message)]
    assert_close(result.x, [0, 0])


def test_the_papers_method_follows_its_formula():
    """With x ≥ 0 inactive, x(ε) solves the least-squares problem [A; εE] x ≈ [b; εf]."""
    A, f, epsilon, steps = np.ones((1, 2)), np.array([1.0, 2]), 0.1, []
    result = vrsolve.solve(
        **{"E": np.eye(2), "f": f, "A": A, "row_lower": 4, "row_upper": 4, "lower": 0},
        **{"method": "paper", "epsilon": epsilon, "trace": steps.append},
    )
    x = np.linalg.lstsq(np.vstack([A, epsilon * np.eye(2)]), np.r_[4, epsilon * f], rcond=None)[0]
    assert (result.status, result.verdict) == ("approximate", "solved")
    assert_close(result.x, x)
    assert_close(result.sum_of_squares, (x.sum() - 4) ** 2 + epsilon**2 * ((x - f) ** 2).sum())
    assert [step.iteration for step in steps] == list(range(1, len(steps) + 1))
    assert_close(steps[-1].x, x)


def test_the_papers_method_on_an_lp():
    lp = {"c": [1, 2], "A": [[1, 1]], "row_upper": 3, "lower": 0, "maximise": True}
    assert_close(vrsolve.solve(**lp, method="paper", z0=100).z_epsilon, 6, 1e-6)
    assert vrsolve.solve(**lp, method="paper", z0=5).verdict == "z0_reached"
    result = vrsolve.solve(A=[[1, 1]], row_lower=-1, row_upper=-1, lower=0, method="feasibility")
    assert result.verdict == "no_solution"


def test_update_moves_to_the_new_solution():
    keywords, x, y, _ = qp_problem(0)
    vectors = ("f", "c", "row_lower", "row_upper", "lower", "upper")
    solver = vrsolve.Solver(**{name: keywords[name] for name in "EPA"})
    assert_close(solver.solve().x, np.zeros(len(x)))
    solver.update(**{name: keywords[name] for name in vectors})
    first = solver.solve()
    assert_close(first.x, x)
    assert_close(first.row_duals, y)
    assert solver.solve().iterations == 0

    solver.update(lower=0, upper=0, row_lower=-np.inf, row_upper=np.inf)
    assert_close(solver.solve().x, np.zeros(len(x)))
    assert_close(first.x, x)  # a result owns its arrays


def test_a_failed_update_changes_nothing():
    solver = vrsolve.Solver(E=np.eye(2), f=[1, 2], upper=5)
    with pytest.raises(ValueError, match="lower"):
        solver.update(f=[3, 4], lower=6)
    with pytest.raises(ValueError, match="c has 3 entries"):
        solver.update(f=np.ones((2, 4)), c=[1, 2, 3])
    with pytest.raises(TypeError, match="'ridge' cannot be changed"):
        solver.update(ridge=1)
    assert_close(solver.solve().x, [1, 2])


def test_a_solver_keeps_its_own_copy():
    E, f = np.eye(2), np.ones((2, 2))
    one, many = vrsolve.Solver(E=E, f=f[0]), vrsolve.Solver(E=E, f=f)
    E[:] = f[:] = np.nan
    assert_close(one.solve().x, [1, 1])
    assert_close(many.solve().x, np.ones((2, 2)))


def test_warm_starts_save_work_and_bad_ones_do_no_harm():
    keywords, x, *_ = qp_problem(1, 40, 30)
    cold = vrsolve.solve(**keywords)
    warm = vrsolve.solve(**keywords, warm_start=cold)
    assert_close(warm.x, x)
    assert warm.iterations < cold.iterations

    solver = vrsolve.Solver(**keywords)
    for guess in ({"x": x}, {"x": -100 * x}, {"column_states": 1, "row_states": -1}, {}):
        solver.warm_start(**guess)
        assert_close(solver.solve().x, x)
    with pytest.raises(ValueError, match=r"row_states\[0\]"):
        solver.warm_start(row_states=2)


def test_the_control_example_reaches_its_target():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "mpc.py"))
    states, forces = example["simulate"]()
    assert_close(states[-1], [0, 0], 1e-3)
    assert abs(forces).max() == example["MAX_FORCE"]
    assert_close(abs(states[:, 1]).max(), example["MAX_SPEED"])
