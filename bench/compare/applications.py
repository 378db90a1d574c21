"""Dense problems as applications pose them."""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.interpolate import BSpline

from .checker import Array, Problem
from .problems import gram, matrix, observe

# ---- Learning --------------------------------------------------------------------------------


def classes(rng: Generator, points: int, features: int, noise: float) -> tuple[Array, Array]:
    """Points on the two sides of a plane, and their labels. Without noise there is a gap."""
    X, w = rng.standard_normal((points, features)), rng.standard_normal(features)
    w /= np.linalg.norm(w)
    y = np.sign(X @ w + 0.3 + noise * rng.standard_normal(points))
    return X + 0.1 * y[:, None] * w, y


def hard_margin_svm(rng: Generator, points: int) -> Problem:
    """Five weights, and an intercept that costs nothing."""
    X, y = classes(rng, points, 5, 0)
    A, P = y[:, None] * np.c_[X, np.ones(points)], np.diag([1.0, 1, 1, 1, 1, 0])
    return Problem(P=P, A=A, row_lower=np.ones(points))


def soft_margin_svm(rng: Generator, points: int) -> Problem:
    """Ten weights, an intercept, and a slack for each point."""
    X, y = classes(rng, points, 10, 0.5)
    ones, zeros = np.ones(points), np.zeros(points)
    A, P = np.c_[y[:, None] * X, y, np.eye(points)], np.diag(np.r_[np.ones(10), 0, zeros])
    lower = np.r_[np.full(11, -np.inf), zeros]
    return Problem(P=P, c=np.r_[np.zeros(11), ones], A=A, row_lower=ones, lower=lower)


def kernel_svm(rng: Generator, points: int) -> Problem:
    """The dual problem, with a Gaussian kernel."""
    X, y = classes(rng, points, 4, 0.5)
    P = np.exp(-0.25 * ((X[:, None] - X) ** 2).sum(axis=2)) * np.outer(y, y)
    limits = {"row_lower": np.zeros(1), "row_upper": np.zeros(1)}
    bounds = {"lower": np.zeros(points), "upper": np.full(points, 10.0)}
    return Problem(P=P, c=-np.ones(points), A=y[None], **limits, **bounds)


def lasso(rng: Generator, features: int) -> Problem:
    """Each weight is the difference of two that are not negative. There are fewer samples."""
    X = rng.standard_normal((features // 2, features))
    f = observe(rng, X, rng.standard_normal(features) * (rng.random(features) < 0.1))
    c = np.full(2 * features, 0.05 * abs(f @ X).max())
    return Problem(E=np.c_[X, -X], f=f, c=c, lower=np.zeros(2 * features))


# ---- Fits with a shape -----------------------------------------------------------------------


def monotone_polynomial(rng: Generator, rows: int) -> Problem:
    """Degree 9, in powers of t, through a noisy step. The slope is sampled on a grid."""
    t, grid, powers = rng.random(200), np.linspace(0, 1, rows)[:, None], np.arange(10)
    f = np.tanh(12 * (t - 0.4)) + 0.1 * rng.standard_normal(200)
    A = powers * grid ** np.maximum(powers - 1, 0)
    return Problem(E=t[:, None] ** powers, f=f, A=A, row_lower=np.zeros(rows))


def convex_spline(rng: Generator, n: int) -> Problem:
    """A cubic spline that rises and is convex, at 10 n points."""
    knots = np.r_[0, 0, 0, np.linspace(0, 1, n - 2), 1, 1, 1]
    basis, t, grid = BSpline(knots, np.eye(n), 3), rng.random(20 * n), np.linspace(0, 1, 5 * n)
    f = np.maximum(t - 0.3, 0) ** 2 + 0.02 * rng.standard_normal(len(t))
    A = np.r_[basis(grid, 1), basis(grid, 2)]
    return Problem(E=basis(t), f=f, A=A, row_lower=np.zeros(len(A)))


def monotone_deblurring(rng: Generator, n: int) -> Problem:
    """A staircase, seen through a Gaussian blur."""
    E, x = matrix(rng, "blur", 2 * n, n), np.cumsum(rng.random(n) * (rng.random(n) < 0.2))
    A = np.diff(np.eye(n), axis=0)
    return Problem(E=E, f=observe(rng, E, 1 + x), A=A, row_lower=np.zeros(n - 1))


def wide_fit(rng: Generator, rows: int) -> Problem:
    """20 observations of 60 unknowns, which lie in a polytope."""
    E, A = rng.standard_normal((20, 60)), rng.standard_normal((rows, 60))
    return Problem(E=E, f=E @ rng.standard_normal(60), A=A, row_upper=1 + rng.random(rows))


# ---- Finance and geometry --------------------------------------------------------------------


def short_history(rng: Generator, assets: int) -> Problem:
    """Long-only least variance for a given return, from 60 months of returns."""
    returns = 0.04 * rng.standard_normal((60, 3)) @ rng.uniform(0, 0.8, (3, assets))
    returns += 0.006 + 0.05 * rng.standard_normal((60, assets))
    mean = returns.mean(axis=0)
    limits = {"row_lower": np.r_[1, np.quantile(mean, 0.7)], "row_upper": np.r_[1, np.inf]}
    bounds = {"lower": np.zeros(assets), "upper": np.full(assets, 0.1)}
    return Problem(
        P=gram(returns - mean) / 59, A=np.c_[np.ones(assets), mean].T, **limits, **bounds
    )


def chebyshev_centre(rng: Generator, rows: int) -> Problem:
    """The largest ball inside a polytope in eight dimensions."""
    A = rng.standard_normal((rows, 8))
    A, b = np.c_[A, np.linalg.norm(A, axis=1)], 1 + rng.random(rows)
    return Problem(c=np.r_[np.zeros(8), -1], A=A, row_upper=b)


# ---- Robots ----------------------------------------------------------------------------------


def jacobian(rng: Generator, joints: int) -> Array:
    """Of the last link of a chain of revolute joints."""
    axes = rng.standard_normal((joints, 3))
    axes /= np.linalg.norm(axes, axis=1)[:, None]
    to_tip = np.cumsum(0.1 * rng.standard_normal((joints, 3)), axis=0)
    return np.hstack([np.cross(axes, to_tip), axes]).T


def inverse_kinematics(rng: Generator, joints: int) -> Problem:
    """The joint speeds, within their limits, that come nearest to a twist. P has rank 6."""
    J, limit = jacobian(rng, joints), rng.uniform(0.5, 1.5, joints)
    twist = J @ (3 * rng.standard_normal(joints))
    return Problem(P=gram(J), c=-twist @ J, lower=-limit, upper=limit)


def whole_body_control(rng: Generator, joints: int) -> Problem:
    """Accelerations, contact forces and torques of a floating robot that stands on four points."""
    n, zeros = joints + 6, np.zeros
    mass = gram(rng.standard_normal((2 * n, n))) / n * np.outer(*2 * [np.geomspace(5, 0.3, n)])
    contacts = np.hstack([np.tile(np.eye(3), (4, 1)), 0.3 * rng.standard_normal((12, n - 3))])
    friction = np.kron(np.eye(4), [[1, 0, -0.6], [-1, 0, -0.6], [0, 1, -0.6], [0, -1, -0.6]])
    blocks: list[list[Any]] = [
        [mass, -contacts.T, -np.eye(n, joints, -6)],
        [contacts, zeros((12, 12 + joints))],
        [zeros((16, n)), friction, zeros((16, joints))],
    ]
    held = np.r_[0, 0, -400, 5 * rng.standard_normal(n - 3), 0.1 * rng.standard_normal(12)]
    tasks = np.r_[10 * jacobian(rng, n), jacobian(rng, n), 0.03 * np.eye(n)]
    E = np.block(
        [[tasks, zeros((n + 12, 12 + joints))], [zeros((12, n)), 1e-3 * np.eye(12, 12 + joints)]]
    )
    f = np.r_[tasks @ (20 * rng.standard_normal(n)), zeros(12)]
    most = np.r_[np.full(n + 12, np.inf), np.full(joints, 60)]
    limits = {"row_lower": np.r_[held, np.full(16, -np.inf)], "row_upper": np.r_[held, zeros(16)]}
    return Problem(P=gram(E), c=-f @ E, A=np.block(blocks), **limits, lower=-most, upper=most)
