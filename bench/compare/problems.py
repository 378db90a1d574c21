"""The problems: generators that take a seeded source of random numbers, and model files."""

import gzip
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from .checker import VECTORS, Array, Matrix, Problem

# ---- Least squares ---------------------------------------------------------------------------


def matrix(rng: Generator, kind: str, m: int, n: int) -> Array:
    t, s = np.linspace(0, 1, m)[:, None], np.linspace(0, 1, n)
    if kind == "gaussian":
        return rng.standard_normal((m, n))
    if kind == "positive":
        return rng.random((m, n))
    # A Gaussian blur two columns wide, or decays with rates from 0.1 to 100.
    E = np.exp(-0.5 * ((t - s) * n / 2) ** 2 if kind == "blur" else -t * 10 ** (3 * s - 1))
    return np.where(E < 1e-30, 0, E)  # or products would be subnormal, and slow for everyone


def conditioned(rng: Generator, m: int, n: int, condition: float) -> Array:
    """Singular values that fall geometrically from 1."""
    U, V = (np.linalg.qr(rng.standard_normal((k, n))).Q for k in (m, n))
    return np.asarray(U * np.geomspace(1, 1 / condition, n) @ V.T)


def observe(rng: Generator, E: Array, x: Array) -> Array:
    """Ex with noise of 1%."""
    f = x @ E.T
    return np.asarray(f + 0.01 * np.sqrt(np.mean(f**2)) * rng.standard_normal(f.shape))


def half_zeros(rng: Generator, *shape: int) -> Array:
    return np.asarray(rng.random(shape) * (rng.random(shape) < 0.5))


def nnls(rng: Generator, kind: str, m: int, n: int) -> Problem:
    E = matrix(rng, kind, m, n)
    f = rng.standard_normal(m) if kind == "gaussian" else observe(rng, E, half_zeros(rng, n))
    return Problem(E=E, f=f, lower=np.zeros(n))


def digits(_: Generator, n: int) -> Problem:
    """The last of scikit-learn's images of digits, from the first n."""
    images = import_module("sklearn.datasets").load_digits().data
    return Problem(E=images[:n].T.copy(), f=images[-1].copy(), lower=np.zeros(n))


def constrained(rng: Generator, form: str, kind: str, n: int) -> Problem:
    """A 2n × n fit to data from a point that breaks many of the constraints."""
    E, x = matrix(rng, kind, 2 * n, n), rng.uniform(-0.5, 1.5, n)
    zeros, ones = np.zeros(n), np.ones(n)
    if form == "box":
        return Problem(E=E, f=observe(rng, E, x), lower=zeros, upper=ones)
    if form == "sum to one":
        f, one = observe(rng, E, x / x.sum()), np.ones(1)
        return Problem(E=E, f=f, A=ones[None], row_lower=one, row_upper=one, lower=zeros)
    if form == "monotone":
        f = observe(rng, E, np.linspace(0, 1, n) + 4 * x / n)
        return Problem(E=E, f=f, A=np.diff(np.eye(n), axis=0), row_lower=zeros[1:])
    # General rows: n/10 equalities, n/2 inequalities, and x ≥ 0.
    A = rng.standard_normal((n // 10 + n // 2, n))
    b, equal = A @ rng.random(n), np.arange(len(A)) < n // 10
    limits = {"row_lower": np.where(equal, b, -np.inf), "row_upper": np.where(equal, b, b + 1)}
    return Problem(E=E, f=observe(rng, E, x), A=A, lower=zeros, **limits)


def unmixing(rng: Generator, pixels: int) -> Problem:
    """Mixtures of 12 spectra of 200 bands, each a few broad peaks on a baseline."""
    centres, widths = rng.random((12, 4)), rng.uniform(0.03, 0.2, (12, 4))
    peaks = np.exp(-0.5 * ((np.linspace(0, 1, 200)[:, None, None] - centres) / widths) ** 2)
    E = 0.1 + (peaks * rng.random((12, 4))).sum(axis=2)
    return Problem(E=E, f=observe(rng, E, half_zeros(rng, pixels, 12)), lower=np.zeros(12))


def batch(rng: Generator, count: int) -> Problem:
    """Fits of 24 × 6 that have nothing in common."""
    E = rng.random((count, 24, 6))
    f = np.einsum("kij,kj->ki", E, half_zeros(rng, count, 6))
    return Problem(E=E, f=f + 0.01 * rng.standard_normal(f.shape), lower=np.zeros(6))


def library(rng: Generator, sides: int) -> Problem:
    """Right-hand sides for one E of 2000 × 300."""
    E = rng.random((2000, 300))
    return Problem(E=E, f=observe(rng, E, half_zeros(rng, sides, 300)), lower=np.zeros(300))


def planted(rng: Generator, equalities: int, condition: float) -> Problem:
    """A 120 × 60 fit with no residual, whose solution has zeros."""
    E, x = conditioned(rng, 120, 60, condition), (0.5 + rng.random(60)) * (np.arange(60) % 4 > 0)
    A = rng.standard_normal((equalities, 60))
    rows = {"A": A, "row_lower": A @ x, "row_upper": A @ x} if equalities else {}
    return Problem(x, True, E=E, f=E @ x, lower=np.zeros(60), **rows)


# ---- Linear programs -------------------------------------------------------------------------


def around(rng: Generator, A: Matrix, equal: bool) -> Problem:
    """min cᵀx with Ax = b or Ax ≤ b, and x ≥ 0. It and its dual are strictly feasible."""
    m, n = A.shape
    b, y = A @ rng.random(n), rng.standard_normal(m) if equal else -rng.random(m)
    limits = {"row_lower": b, "row_upper": b} if equal else {"row_upper": b + rng.random(m)}
    return Problem(c=A.T @ y + rng.random(n), A=A, lower=np.zeros(n), **limits)


def dense_lp(rng: Generator, form: str, m: int) -> Problem:
    return around(rng, rng.standard_normal((m, 2 * m)), form == "standard")


def sparse_lp(rng: Generator, pattern: str, entries: int, m: int) -> Problem:
    """Standard form, m × 2m, with so many entries in each column: anywhere, or in a band."""
    columns = np.repeat(np.arange(2 * m), entries)
    offsets = np.tile(np.arange(entries), 2 * m)
    if pattern == "scattered":
        offsets = np.concatenate([rng.choice(m, entries, replace=False) for _ in range(2 * m)])
    places = (columns // 2 + offsets) % m, columns
    return around(rng, sp.csc_array((rng.standard_normal(len(columns)), places), (m, 2 * m)), True)


def fit(rng: Generator, form: str, m: int, n: int) -> Problem:
    """A linear model Xβ ≈ y in the 1-norm or the ∞-norm."""
    X = rng.standard_normal((m, n))
    y = X @ rng.standard_normal(n) + rng.laplace(size=m)
    zeros, ones = np.zeros(n), np.ones(m)
    if form == "L1 fit":  # min Σ(u + v) with Xβ + u − v = y and u, v ≥ 0
        A = sp.hstack([sp.csc_array(X), sp.eye_array(m), -sp.eye_array(m)], format="csc")
        c, lower = np.r_[zeros, ones, ones], np.r_[zeros - np.inf, np.zeros(2 * m)]
        return Problem(c=c, A=A, row_lower=y, row_upper=y, lower=lower)
    if form == "L1 dual":  # max yᵀw with Xᵀw = 0 and |w| ≤ 1
        A = X.T.copy()
        return Problem(c=-y, A=A, row_lower=zeros, row_upper=zeros, lower=-ones, upper=ones)
    A = np.c_[np.r_[X, -X], -np.ones(2 * m)]  # min t with ±(Xβ − y) ≤ t
    return Problem(c=np.r_[zeros, 1], A=A, row_upper=np.r_[y, -y])


def hilbert(_: Generator, m: int) -> Problem:
    """The paper's Example 3, rounded to doubles."""
    index = np.arange(1.0, m + 1)
    A = 1 / (index[:, None] + index)
    b = A.sum(axis=1)
    return Problem(np.ones(m), c=-(b + A[0]), A=A, row_upper=b, lower=np.zeros(m))


# ---- Quadratic programs ----------------------------------------------------------------------


def gram(M: Array) -> Array:
    P = M.mT @ M
    return (P + P.mT) / 2


def dense_qp(rng: Generator, condition: float, n: int) -> Problem:
    """3n inequalities, many of which the unconstrained minimum breaks."""
    P, A = gram(conditioned(rng, n, n, condition**0.5)), rng.standard_normal((3 * n, n))
    return Problem(P=P, c=P @ rng.standard_normal(n), A=A, row_upper=n**0.5 * rng.random(3 * n))


def portfolio(rng: Generator, n: int) -> Problem:
    """Long-only mean and variance under a factor model, with a cap on each holding."""
    P = gram(rng.standard_normal((n // 10 + 1, n))) / (n // 10 + 1) + np.diag(0.1 + rng.random(n))
    c, one = -rng.standard_normal(n) / n, np.ones(1)
    bounds = {"lower": np.zeros(n), "upper": np.full(n, 3 / n)}
    return Problem(P=P, c=c, A=np.ones((1, n)), row_lower=one, row_upper=one, **bounds)


def control(rng: Generator, n: int, varies: bool = False) -> Problem:
    """30 steps of predictive control of a damped spring, with a horizon of n forces.

    The position is to follow a wave that passes its limits. The states are prescribed, so that
    every solver meets the same problems. If the spring `varies`, it stiffens at every step.
    """
    time, start = 0.2 * np.arange(1, n + 1), 0.2 * np.arange(30)[:, None] + rng.random()
    lag = np.maximum(time[:, None] - time + 0.2, 0)
    frequency = np.linspace(1, 1.2, 30)[:, None, None] if varies else 1
    response = 0.2 * np.exp(-0.1 * lag) * np.sin(frequency * lag)  # of each position to each force
    drift = 0.5 * np.exp(-0.1 * time) * np.sin(start + time)
    c = ((drift - 1.5 * np.sin(0.7 * (start + time)))[:, None] @ response)[:, 0]
    limits = {"row_lower": -1 - drift, "row_upper": 1 - drift}
    bounds = {"lower": np.full(n, -0.6), "upper": np.full(n, 0.6)}
    return Problem(P=gram(response) + 0.01 * np.eye(n), c=c, A=response, **limits, **bounds)


# ---- The sweep -------------------------------------------------------------------------------

SWEEP_COLUMNS = 50


def sweep(rng: Generator, part: str, rank: int, condition: float, m: int, share: float) -> Problem:
    """An objective that pulls x out of a box, inside m rows of which some are equalities.

    `part` is c, E or P, and `condition` is that of the part. `share` is of the lesser of the rows
    and the columns.
    """
    n = SWEEP_COLUMNS
    A, inside = rng.standard_normal((m, n)), rng.uniform(-0.5, 0.5, n)
    b, equal = A @ inside, np.arange(m) < round(share * min(m, n))
    room = np.where(equal, 0, n**0.5 * rng.uniform(0.1, 1, m))
    parts = {"A": A, "row_lower": np.where(equal, b, -np.inf), "row_upper": b + room}
    parts |= {"lower": -np.ones(n), "upper": np.ones(n)}
    if part == "c":
        return Problem(c=rng.standard_normal(n), **parts)
    E = conditioned(rng, 2 * n, rank, condition if part == "E" else condition**0.5)
    E = E if rank == n else E @ np.linalg.qr(rng.standard_normal((n, rank))).Q.T
    f = observe(rng, E, 2 * rng.standard_normal(n))
    if part == "E":
        return Problem(E=E, f=f, **parts)
    c = -f @ E
    return Problem(P=gram(E), c=c + 0.01 * c.std() * rng.standard_normal(n), **parts)


# ---- Model files -----------------------------------------------------------------------------


def read(path: Path) -> Problem:
    """Reads a model with HiGHS, so that a fault in our reader cannot pass the check."""
    highspy = import_module("highspy")
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    with tempfile.TemporaryDirectory() as folder:  # HiGHS goes by the name, and knows no .qps
        copy = Path(folder, "model.lp" if ".lp" in path.name.lower() else "model.mps")
        text = path.read_bytes()
        copy.write_bytes(gzip.decompress(text) if path.suffix == ".gz" else text)
        if highs.readModel(str(copy)) == highspy.HighsStatus.kError:
            raise ValueError("HiGHS cannot read it")
    model = highs.getModel()
    lp, A, H = model.lp_, model.lp_.a_matrix_, model.hessian_
    if any(kind != highspy.HighsVarType.kContinuous for kind in lp.integrality_):
        raise ValueError("it has integer variables")
    sign = -1 if lp.sense_ == highspy.ObjSense.kMaximize else 1
    parts = {
        "A": sp.csc_array((A.value_, A.index_, A.start_), (lp.num_row_, lp.num_col_), float),
        "c": sign * np.array(lp.col_cost_),
        "lower": np.array(lp.col_lower_),
        "upper": np.array(lp.col_upper_),
        "row_lower": np.array(lp.row_lower_),
        "row_upper": np.array(lp.row_upper_),
    }
    if H.dim_:
        half = sign * sp.csc_array((H.value_, H.index_, H.start_), (H.dim_, H.dim_))
        parts["P"] = sp.csc_array(half + sp.tril(half, -1).T)
    return Problem(None, False, **parts)


def sequence(models: list[Problem]) -> Problem | None:
    """The models as the steps of one dense QP, if they differ in their vectors alone."""
    first = models[0]
    for p in models:
        if p.P is None or p.A.shape != first.A.shape or (p.P != first.P).nnz + (p.A != first.A).nnz:
            return None
    parts = {name: first.parts[name].toarray(order="C") for name in "PA"}
    for name in VECTORS[1:]:
        values = np.array([p.parts[name] for p in models])
        parts[name] = values if (values != values[0]).any() else values[0]
    return Problem(None, True, **parts)
