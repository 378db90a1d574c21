"""Problems built around a known solution and its multipliers."""

import numpy as np


def nnls_problem(seed, rows, columns):
    """A, b and the one x that minimises ‖A x − b‖ over x ≥ 0. Needs rows ≥ columns."""
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((rows, columns))
    x = np.where(np.arange(columns) % 2, 0, rng.uniform(1, 2, columns))
    gradient = np.where(x > 0, 0, rng.uniform(1, 2, columns))
    return A, A @ x - np.linalg.lstsq(A.T, gradient, rcond=None)[0], x


def qp_problem(seed, columns=12, rows=8):
    """The keywords of a strictly convex problem, and its x, row duals and reduced costs."""
    rng = np.random.default_rng(seed)
    E, A = rng.standard_normal((2 * columns, columns)), rng.standard_normal((rows, columns))
    f, x = rng.standard_normal(2 * columns), rng.standard_normal(columns)
    M = rng.standard_normal((3, columns))
    y = np.resize([1.0, 0, -1, 0], rows) * rng.uniform(1, 2, rows)
    z = np.resize([0, 1.0, 0, 0, -1, 0], columns) * rng.uniform(1, 2, columns)
    keywords = {
        "E": E,
        "f": f,
        "P": M.T @ M,
        "c": A.T @ y + z - E.T @ (E @ x - f) - M.T @ M @ x,
        "A": A,
        "row_lower": A @ x - (y <= 0),
        "row_upper": A @ x + (y >= 0),
        "lower": x - (z <= 0),
        "upper": x + (z >= 0),
    }
    return keywords, x, y, z


def long_lp():
    """The keywords of an LP that takes far longer than any test waits for it."""
    rng = np.random.default_rng(0)
    A = rng.standard_normal((1200, 2400))
    b = A @ rng.random(2400)
    return {"c": rng.random(2400), "A": A, "row_lower": b, "row_upper": b, "lower": 0}


def assert_close(actual, expected, tolerance=1e-9):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance, equal_nan=False)


def smooth_problem(seed, columns=8, rows=6):
    """`qp_problem` with every part, so that x is a smooth function of each."""
    keywords, x, _, _ = qp_problem(seed, columns, rows)
    E, f = keywords["E"], keywords["f"]
    weights = np.random.default_rng(seed).uniform(0.5, 2, len(f))
    keywords["c"] -= E.T @ ((weights - 1) * (E @ x - f)) + 0.75 * x
    keywords["P"] += 0.5 * np.eye(columns)  # so that it stays convex when an entry moves
    return keywords | {"weights": weights, "ridge": 0.25, "offset": 3.0}, x


def central_differences(function, values, step=1e-6):
    """The gradient of a function of an array."""
    values = np.asarray(values, float)
    units = np.eye(values.size).reshape(values.size, *values.shape)
    slopes = [function(values + step * unit) - function(values - step * unit) for unit in units]
    return np.reshape(slopes, values.shape) / (2 * step)


# A, the costs, the masses and the least cost of moving thirds at 0, 1, 2 to quarters at 0, 1, 2, 3.
# On a line that cost is the area between the two cumulative distributions.
TRANSPORT = (
    np.vstack([np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))]),
    abs(np.subtract.outer(np.arange(3.0), np.arange(4.0))).ravel(),
    np.array([1 / 3] * 3 + [1 / 4] * 4),
    (1 / 3 - 1 / 4) + (2 / 3 - 2 / 4) + (1 - 3 / 4),
)
