"""The benchmarks' checker accepts answers known by construction, and nothing near them."""

import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

sys.path.insert(0, str(Path(__file__).parents[2] / "bench"))
from compare.checker import TOLERANCE, Answer, Problem, error_of, relative_residual

INF = np.inf
SCALES = [1e-12, 1.0, 1e12]


def holds(problem, status, **vectors):
    return error_of(problem, Answer(status, **vectors)) <= TOLERANCE


def lp(scale=1.0, layout=np.array):
    """min −x₁ − 2x₂ with x₁ + x₂ ≤ 4, x₂ ≤ 3, x ≥ 0: x = (1, 3) and y = (−1, −1)."""
    A, b, c = np.array([[1.0, 1], [0, 1]]), np.array([4.0, 3]), np.array([-1.0, -2])
    return Problem(c=scale * c, A=layout(scale * A), row_upper=scale * b, lower=np.zeros(2))


@pytest.mark.parametrize("layout", [np.array, sp.csc_array])
@pytest.mark.parametrize("scale", SCALES)
def test_lp_at_any_scale(scale, layout):
    p = lp(scale, layout)
    assert holds(p, "optimal", x=[1 + 1e-14, 3], y=[-1, -1 + 1e-14])
    assert not holds(p, "optimal", x=[1 + 1e-7, 3], y=[-1, -1])  # infeasible
    assert not holds(p, "optimal", x=[1 - 1e-7, 3], y=[-1, -1])  # feasible, with a gap
    assert not holds(p, "optimal", x=[4, 0], y=[-1, 0])  # another vertex
    assert not holds(p, "optimal", x=[1, 3], y=[1, 1])
    assert not holds(p, "optimal", x=[1, 3], y=[-1e12, -1e12])


@pytest.mark.parametrize(
    "x, y",
    [
        ([np.nan, 3], [-1, -1]),
        ([1, 3], [-1, np.nan]),
        ([INF, 3], [-1, -1]),
        ([1], [-1, -1]),
        (None, None),
        ([1, 3], None),
    ],
)
def test_what_is_not_a_finite_vector_fails(x, y):
    assert not holds(lp(), "optimal", x=x, y=y)


def test_a_right_point_needs_the_right_status():
    for status in "inaccurate", "infeasible", "unbounded":
        assert not holds(lp(), status, x=[1, 3], y=[-1, -1])


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("squared", [False, True])
def test_projection_on_a_box(scale, squared):
    f, box = scale * np.array([-1, 0.5, 2]), {"lower": np.zeros(3), "upper": np.full(3, scale)}
    p = Problem(P=np.eye(3), c=-f, **box) if squared else Problem(E=np.eye(3), f=f, **box)
    assert holds(p, "optimal", x=scale * np.array([0, 0.5, 1]))
    for wrong in [0, 0.5 + 1e-7, 1], [1e-7, 0.5, 1], [-1e-7, 0.5, 1], [0, 0, 1], [-1, 0.5, 2]:
        assert not holds(p, "optimal", x=scale * np.array(wrong))


def test_one_wrong_step_fails_a_sequence():
    p = Problem(E=np.eye(2), f=np.array([[1.0, -1], [2, 3]]), lower=np.zeros(2))
    assert holds(p, "optimal", x=[[1, 0], [2, 3]])
    assert not holds(p, "optimal", x=[[1, 0], [2, 3.001]])
    assert not holds(p, "optimal", x=[[1, 0]])


def test_the_residual_shows_what_the_gradient_hides():
    p = Problem(E=np.diag([1, 1e-6]), f=np.array([1, 1e-6]), lower=np.zeros(2))
    assert relative_residual(p, Answer("optimal", [1, 1])) == 0
    assert relative_residual(p, Answer("optimal", [1, 0])) == pytest.approx(1e-6)


def test_a_sparse_problem_stays_sparse():
    """A dense copy of any of its matrices would take 8 TB. 2x − 1 = y, and x ≥ 1 binds."""
    one, ones = sp.eye_array(10**6, format="csc"), np.ones(10**6)
    p = Problem(E=one, f=ones, P=one, A=one, row_lower=ones)
    assert holds(p, "optimal", x=ones, y=ones)
    assert not holds(p, "infeasible", ray=ones)
    assert not holds(p, "unbounded", x=ones, ray=ones)


def test_certificate_of_infeasibility():
    def between(lower, upper):
        limits = {"row_lower": np.array([lower, -INF]), "row_upper": np.array([INF, upper])}
        return Problem(A=np.ones((2, 2)), **limits)

    assert holds(between(2, 1), "infeasible", ray=[1, -1])
    for ray in [-1, 1], [1, -0.9], [0, 0], [np.nan, -1]:
        assert not holds(between(2, 1), "infeasible", ray=ray)
    assert not holds(between(1, 1), "infeasible", ray=[1, -1])


def test_certificate_of_unboundedness():
    parts = {"c": np.array([-1.0, 0]), "A": np.array([[1.0, -1]]), "row_upper": np.ones(1)}
    assert holds(Problem(**parts), "unbounded", x=[0, 0], ray=[1, 1])
    for x, ray in ([2, 0], [1, 1]), ([0, 0], [1, 0]), ([0, 0], [0, 1]):
        assert not holds(Problem(**parts), "unbounded", x=x, ray=ray)
    assert not holds(Problem(**parts, P=np.eye(2)), "unbounded", x=[0, 0], ray=[1, 1])
