"""New matrices in a Solver, and batches."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from planted import assert_close, qp_problem

import vrsolve

RNG = np.random.default_rng(0)
E, F = RNG.random((50, 24, 6)), RNG.random((50, 24))


@pytest.mark.parametrize("layout", [np.array, np.asfortranarray, sp.csr_array, sp.csc_array])
def test_a_solver_takes_new_matrices(layout):
    solver = None
    for seed in range(4):
        keywords, x, y, _ = qp_problem(seed)
        keywords |= {name: layout(keywords[name]) for name in "EPA"}
        if solver:
            solver.update(**keywords)
        solver = solver or vrsolve.Solver(**keywords)
        result = solver.solve()
        assert_close(result.x, x)
        assert_close(result.row_duals, y)


def test_reweighting_leads_to_the_median():
    values = np.array([1.0, 2, 3, 40, 500])
    solver = vrsolve.Solver(E=np.ones((5, 1)), f=values)
    for _ in range(60):
        solver.update(weights=1 / np.maximum(abs(values - solver.solve().x), 1e-12))
    assert_close(solver.solve().x, [3])


def test_new_matrices_are_exact_when_maximising():
    solver = vrsolve.Solver(P=[[-1]], c=[1], maximise=True, exact=True)
    for curvature in "1/3", "0.7":
        solver.update(P=[["-" + curvature]])
        assert solver.solve().x_exact == [1 / Fraction(curvature)]


def test_a_matrix_of_another_shape_is_refused():
    solver = vrsolve.Solver(E=E[0], f=F[0], lower=0)
    with pytest.raises(vrsolve.ProblemError, match="E is 24 by 5, but the problem's is 24 by 6"):
        solver.update(E=E[1, :, :5], f=F[1])
    assert_close(solver.solve().x, scipy.optimize.nnls(E[0], F[0])[0])


@pytest.mark.parametrize("matrices", [E, E[0], E.transpose(0, 2, 1).copy().mT, sp.csr_array(E[0])])
def test_a_batch_of_fits_agrees_with_scipy(matrices):
    results = vrsolve.solve_batch(E=matrices, f=F, lower=0, threads=2)
    assert set(results.status) == {"optimal"} and results.digits.min() >= 10
    for k, f in enumerate(F):
        matrix = E[k if matrices.ndim == 3 else 0]
        x, norm = scipy.optimize.nnls(matrix, f)
        assert_close(results.x[k], x)
        assert_close(results.residual_norm[k], norm)
        assert_close(results.reduced_costs[k], matrix.T @ (matrix @ x - f))


def test_every_part_may_have_the_leading_axis():
    problems, x, y, z = zip(*map(qp_problem, range(20)), strict=True)
    results = vrsolve.solve_batch(**{name: [p[name] for p in problems] for name in problems[0]})
    assert_close(results.x, x)
    assert_close(results.row_duals, y)
    assert_close(results.reduced_costs, z)

    weights, ridge, offset = RNG.random((3, 24)), np.array([0, 1, 10]), np.array([5, 6, 7])
    results = vrsolve.solve_batch(E=E[0], f=F[0], weights=weights, ridge=ridge, offset=offset)
    for k, w in enumerate(weights):
        x = np.linalg.solve(E[0].T * w @ E[0] + ridge[k] * np.eye(6), E[0].T * w @ F[0])
        value = (w @ (E[0] @ x - F[0]) ** 2 + ridge[k] * x @ x) / 2 + offset[k]
        assert_close(results.x[k], x)
        assert_close(results.objective[k], value)


def test_each_problem_has_its_status():
    limits = {"row_upper": [[1], [-1], [None], [1]], "lower": [[0], [0], [0], [np.nan]]}
    with pytest.warns(RuntimeWarning, match=r"1 of 4 .* problem 3: lower\[0\] is NaN"):
        results = vrsolve.solve_batch(c=[-1], A=[[1]], **limits)
    assert list(results.status) == ["optimal", "infeasible", "unbounded", "unsolved"]
    assert results.x[0] == 1 and np.isnan(results.x[3])


def test_an_empty_batch():
    assert vrsolve.solve_batch(E=E[:0], f=F[:0], lower=0).x.shape == (0, 6)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"E": E, "f": F[:7]}, "50 in E, 7 in f"),
        ({"E": E, "f": F[:, :5]}, "f has 5 entries where 24 are needed"),
        ({"E": E[0], "f": F[0]}, "no part has a leading axis"),
        ({"E": E[None], "f": F}, "E has 4 dimensions"),
        ({"E": E, "f": F, "exact": True}, "the default method"),
    ],
)
def test_bad_batches_are_refused(parts, words):
    with pytest.raises(ValueError, match=words):
        vrsolve.solve_batch(**parts)


def test_a_batch_without_a_valid_problem_is_unsolved():
    with pytest.warns(RuntimeWarning, match=r"50 of 50 .* problem 0: lower\[0\] = 1 is above"):
        assert (vrsolve.solve_batch(E=E, f=F, lower=1, upper=0).status == "unsolved").all()
