"""What a result says of its own accuracy, and the exact fallback."""

import functools
import math
import pickle
from fractions import Fraction

import dask.array as da
import numpy as np
import pytest
from planted import assert_close, nnls_problem, qp_problem

import vrsolve

NOW = 1_700_000_000  # a Unix time


def assert_has_its_digits(result, x):
    assert result.status == "optimal" and np.isfinite(result.x).all()
    error = max(abs(Fraction(ours) - true) for ours, true in zip(result.x, x, strict=True))
    assert result.digits == 0 or error * 10**result.digits <= max(map(abs, x))


# ---- Uniqueness ----


def test_a_strictly_convex_problem_has_one_solution():
    keywords, x, _, _ = qp_problem(0)
    result = vrsolve.solve(**keywords)
    assert result.unique is True and result.exact_fallback is False and result.digits >= 10
    assert_close(result.x, x)


def test_a_variable_that_nothing_depends_on_is_not_unique():
    assert vrsolve.solve(c=[1, 0], A=[[1, 0]], row_lower=1, lower=0, upper=5).unique is False


def test_a_vertex_is_unique_and_a_face_is_not():
    rows = dict(A=[[1, 1]], row_lower=1, lower=0)
    vertex, face = vrsolve.solve(c=[1, 2], **rows), vrsolve.solve(c=[1, 1], **rows)
    assert vertex.unique is True and vertex.digits >= 12
    assert_has_its_digits(vertex, [1, 0])
    assert face.unique is False and face.digits == 0
    assert_close(face.objective, 1)


def test_the_exact_method_does_not_call_a_face_unique():
    rows = dict(A=[[1, 1]], row_lower=1, lower=0, exact=True)
    assert vrsolve.solve(c=[1, 2], **rows).unique is True
    assert vrsolve.solve(c=[1, 1], **rows).unique is not True


@pytest.mark.parametrize("exact", [False, True])
def test_only_an_optimum_is_unique_or_not(exact):
    unbounded = vrsolve.solve(c=[-1], lower=0, exact=exact)
    infeasible = vrsolve.solve(c=[1], A=[[1]], row_upper=-1, lower=0, exact=exact)
    assert (unbounded.status, unbounded.unique) == ("unbounded", None)
    assert (infeasible.status, infeasible.unique) == ("infeasible", None)


# ---- The largest miss ----


def test_no_row_is_missed_where_all_have_room():
    for rows in {}, dict(A=[[1, 1]], row_upper=9):
        result = vrsolve.solve(E=np.eye(2), f=[1, 2], **rows)
        assert (result.largest_miss, result.missed_row, result.missed_row_name) == (0, None, None)


def test_the_miss_is_in_the_units_of_the_row():
    # With x fixed at 2 the rows miss by 0, 500 and 8; the last misses most for its size.
    result = vrsolve.solve(A=[[1], [1000], [1]], row_lower=[0, 2500, 10], lower=2, upper=2)
    assert result.status == "infeasible"
    assert (result.largest_miss, result.missed_row, result.missed_row_name) == (500, 1, None)


def test_the_missed_row_has_its_name_and_survives_a_pickle(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("min x st\n wide: x <= 9\n tight: 10 x <= 15\nbounds\n x = 2\nend")
    result = pickle.loads(pickle.dumps(vrsolve.solve(vrsolve.read(path))))
    assert (result.largest_miss, result.missed_row, result.missed_row_name) == (5, 1, "tight")


def test_a_minute_is_not_lost_among_unix_times():
    result = vrsolve.solve(c=[-1, 1], A=[[-1, 1]], row_lower=61, lower=NOW, upper=NOW + 60)
    assert result.status == "infeasible" and result.ray[0] > 0
    assert result.missed_row == 0 and result.largest_miss == 61 - (result.x[1] - result.x[0]) >= 1


def test_a_result_made_by_position_has_the_defaults():
    result = vrsolve.Result("optimal", 0, 0, *[np.zeros(0)] * 5, 15, 0, 0, {}, None, ["note"])
    assert result.warnings == ["note"] and result.unique is None and result.exact_fallback is False
    assert (result.largest_miss, result.missed_row, result.missed_row_name) == (0, None, None)


# ---- The fallback ----


def minimiser(P, c):
    """By elimination in fractions, whose positive pivots prove that P is definite."""
    rows = np.array([[Fraction(entry) for entry in row] for row in np.c_[P, -c]])
    for k in range(len(c)):
        assert rows[k, k] > 0
        pivot_row = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], pivot_row)
        rows[k] = pivot_row
    return rows[:, -1]


def barely_definite(seed):
    rng = np.random.default_rng(seed)
    B = rng.integers(-20, 21, (3, 8))
    return B.T @ B + 1e-12 * np.eye(8), rng.integers(1, 6, 8).astype(float)


@pytest.fixture(scope="module")
def undecided():
    """P, c and the solution of a problem that doubles cannot decide."""
    for P, c in map(barely_definite, range(20)):
        if vrsolve.solve(P=P, c=c).exact_fallback:
            return P, c, minimiser(P, c)
    pytest.fail("doubles now decide all of these, so the tests need harder ones")


@pytest.mark.parametrize("seed", range(20))
def test_a_barely_definite_problem_is_solved(seed):
    P, c = barely_definite(seed)
    assert_has_its_digits(vrsolve.solve(P=P, c=c), minimiser(P, c))


@pytest.mark.parametrize("keywords", [{}, {"exact_fallback": True}, {"exact_fallback": None}])
def test_the_fallback_decides(undecided, keywords):
    P, c, x = undecided
    result = vrsolve.solve(P=P, c=c, **keywords)
    assert result.exact_fallback is True and result.unique is True and result.digits == 15
    assert result.x_exact is None and not result.warnings
    assert_has_its_digits(result, x)


def test_without_the_fallback_the_warning_says_why(undecided):
    P, c, _ = undecided
    with pytest.warns(RuntimeWarning, match="fallback is off"):
        result = vrsolve.solve(P=P, c=c, exact_fallback=False)
    assert (result.status, result.unique, result.digits) == ("inaccurate", None, 0)
    assert result.exact_fallback is False


def test_the_fallback_holds_after_an_update(undecided):
    P, c, x = undecided
    solver = vrsolve.Solver(P=P, c=0 * c)
    solver.update(c=c)
    result = solver.solve()
    assert result.exact_fallback is True
    assert_has_its_digits(result, x)


def test_the_fallback_holds_for_many_right_hand_sides(undecided):
    P, c, x = undecided
    keywords = dict(E=np.zeros((1, len(c))), f=np.zeros((1, 2)), P=P, c=c)
    solver = vrsolve.Solver(**keywords)
    solver.update(c=c)
    for many in vrsolve.solve(**keywords), solver.solve():
        assert list(many.status) == ["optimal"] * 2
        assert_close(many.x, np.c_[x, x].astype(float))
    assert list(vrsolve.solve(**keywords, exact_fallback=False).status) == ["inaccurate"] * 2


def test_the_fallback_holds_for_a_stand_in(undecided):
    P, c, x = undecided
    assert_close(vrsolve.solve_qp(P, c), x.astype(float))
    with pytest.warns(RuntimeWarning, match="fallback is off"):
        assert vrsolve.solve_qp(P, c, exact_fallback=False) is None


@pytest.mark.parametrize(
    "call",
    [
        lambda A, b: vrsolve.nnls(A, b, maxiter=1000),
        lambda A, b: vrsolve.lsq_linear(A, b),
        lambda A, b: vrsolve.linprog(np.ones(6), A_eq=A[:3], b_eq=A[:3].sum(axis=1)),
        lambda A, b: vrsolve.solve_qp(A.T @ A, -A.T @ b),
        lambda A, b: vrsolve.solve_ls(A, b),
    ],
    ids=["nnls", "lsq_linear", "linprog", "solve_qp", "solve_ls"],
)
def test_the_stand_ins_pass_on_the_reason_for_inaccurate(call, monkeypatch):
    monkeypatch.setattr("vrsolve._foreign.solve", functools.partial(vrsolve.solve, tolerance=1e-40))
    with pytest.warns(RuntimeWarning) as caught:
        call(*nnls_problem(0, 12, 6)[:2])
    assert any("try a larger one" in str(each.message) for each in caught)


# ---- Uncertain data ----


def accumulate(E, f, chunk):
    total = vrsolve.Accumulator(E.shape[1])
    for at in range(0, len(E), chunk):
        total.add(E[at : at + chunk], f[at : at + chunk])
    return total.solve


def merge(E, f, chunk):
    total = vrsolve.Accumulator(E.shape[1])
    for at in range(0, len(E), chunk):
        total.merge(vrsolve.Accumulator(E.shape[1]).add(E[at : at + chunk], f[at : at + chunk]))
    return total.solve


def by_dask(E, f, chunk):
    blocks = da.from_array(E, (max(chunk, len(E) // 20), -1))
    return functools.partial(vrsolve.solve, E=blocks, f=f)


def in_memory(E, f, _):
    return functools.partial(vrsolve.solve, E=E, f=f)


@pytest.mark.parametrize("route", [in_memory, accumulate, by_dask])
def test_uncertainty_costs_digits(route):
    # Within this uncertainty f could be (1 + 1e-6) times as large, and x with it.
    solve = route(np.array([[1.0, 0], [0, 1], [1, 1]]), np.array([1.0, 2, 3]), 2)
    assert solve().digits >= 12 and 3 <= solve(uncertainty=1e-6).digits <= 6
    assert_close(solve(uncertainty=1e-6).x, [1, 2])
    for bad in -1e-16, 1, math.nan:
        with pytest.raises(vrsolve.ProblemError, match="uncertainty"):
            solve(uncertainty=bad)
    with pytest.raises(TypeError, match="uncertainty"):
        solve(uncertainty="small")


def test_exact_data_have_no_uncertainty():
    assert vrsolve.solve(E=[[2]], f=[1], exact=True, uncertainty=0).x_exact == [Fraction(1, 2)]
    for exact in {"exact": True}, {"method": "exact"}:
        with pytest.raises(vrsolve.ProblemError, match="uncertainty contradicts"):
            vrsolve.solve(E=[[2]], f=[1], uncertainty=1e-9, **exact)


def dependent_columns(kind, rows, rng):
    """Whole numbers, so that the dependence is exact."""
    a, b = rng.integers(1, 1000, (2, rows))
    start, group = NOW + rng.integers(0, 10**6, rows), rng.permutation(rows) % 3
    columns = {
        "duplicate": [a, b, a],
        "sum": [a, b, a + b],
        "dummies": [a, group == 0, group == 1, group == 2, np.ones(rows)],
        "times": [start, start + a, a, b],
    }
    return np.column_stack(columns[kind]).astype(float)


@pytest.mark.parametrize("route", [accumulate, merge, by_dask])
@pytest.mark.parametrize(("rows", "chunk"), [(8, 8), (60, 1), (700, 33), (5000, 3), (50000, 4096)])
@pytest.mark.parametrize("kind", ["duplicate", "sum", "dummies", "times"])
def test_dependent_columns_get_no_digits(kind, rows, chunk, route):
    for rng in map(np.random.default_rng, range(4)):
        E = dependent_columns(kind, rows, rng)
        # The second target has a best x of all ones, so that bounds of 0 do not single one out.
        for f, lower in (rng.standard_normal(rows), None), (E.sum(axis=1), 0):
            result = route(E, f, chunk)(lower=lower)
            assert (result.status, result.digits) == ("optimal", 0) and result.unique is not True


@pytest.mark.parametrize("route", [accumulate, merge, by_dask])
@pytest.mark.parametrize("misfit", [0, 1000])
@pytest.mark.parametrize(("first", "degree"), [(0, 2), (0, 5), (0, 8), (100, 4), (1990, 3)])
def test_an_accumulated_polynomial_has_its_digits(first, degree, misfit, route):
    # All is whole and below 2^53. A difference of order degree + 1 is orthogonal to every column.
    E = np.vander(np.arange(first, first + 40), degree + 1)
    x = [(-1) ** k * (k + 1) for k in range(degree + 1)]
    f = E @ x
    f[: degree + 2] += [misfit * (-1) ** k * math.comb(degree + 1, k) for k in range(degree + 2)]
    for copies, chunk in (1, 7), (100, 64):
        result = route(np.tile(E, (copies, 1)).astype(float), np.tile(f, copies), chunk)()
        assert_has_its_digits(result, x)
        assert degree > 2 or result.digits >= 6


# ---- A P that is convex but for its rounding ----


def portfolio(seed, assets):
    """The covariance of fewer days than assets, the mean returns, and a budget."""
    returns = 0.1 * np.random.default_rng(seed).standard_normal((assets // 3, assets))
    budget = {"A": np.ones((1, assets)), "row_lower": 1, "row_upper": 1, "lower": 0}
    return np.cov(returns.T), -0.01 * returns.mean(axis=0), budget


@pytest.mark.parametrize("decimals", [4, 6, 8, 10])
@pytest.mark.parametrize("assets", [12, 30, 90])
def test_a_rounded_covariance_is_ordinary_input(assets, decimals):
    for seed in range(5):
        P, c, budget = portfolio(seed, assets)
        with pytest.warns(RuntimeWarning, match="slightly indefinite"):
            result = vrsolve.solve(P=P.round(decimals), c=c, **budget, exact_fallback=False)
        assert result.status == "optimal"
        assert result.x.min() >= 0 and abs(result.x.sum() - 1) <= 1e-14
        gradient = P @ result.x + c  # on a simplex, this gap bounds the loss under the true P
        assert gradient @ result.x - gradient.min() <= 2 * 10.0**-decimals


def test_rounding_does_not_excuse_more_than_itself():
    P, c, budget = portfolio(0, 30)
    with pytest.raises(ValueError, match="convex"):
        vrsolve.solve(P=(P - 1e-4 * np.eye(30)).round(6), c=c, **budget)


def test_zeros_are_not_taken_for_rounded_entries():
    P = 2.5 * np.eye(400)
    P[0, 1] = P[1, 0] = 4.1
    with pytest.raises(ValueError, match="convex"):
        vrsolve.solve(P=P, lower=-1, upper=1)


# ---- Rows that can be met only to rounding ----


@pytest.mark.parametrize("seed", [572, 2337, 2376])
def test_a_shape_is_kept_on_a_large_level(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(6, 16)
    t = np.cumsum(10 ** rng.uniform(-5, 1, n))
    A = np.diff(np.eye(n), axis=0)
    for order in (1, 2):
        A = np.diff(A / (t[order:] - t[:-order])[:, None], axis=0)
    rng.integers(1, 3), rng.choice(3)
    fit = {"E": np.eye(n), "f": 1e6 + rng.normal(size=n).round(2), "A": A, "row_lower": 0}
    result = vrsolve.solve(**fit)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(vrsolve.solve(**fit, exact=True).objective, rel=1e-6)


def test_the_large_rows_take_up_the_rounding_of_a_balance():
    A = np.vstack([np.kron(np.eye(2), np.ones(4)), np.kron(np.ones(2), np.eye(4))])
    b = [17.54, 431838532.59, 0.04, 0, 431838130.17, 419.92]
    c = [3.8, 2, 1.8, 8, 1.2, 3.3, 6.1, 3.6]
    with pytest.warns(RuntimeWarning, match="contradict"):
        result = vrsolve.solve(c=c, A=A, row_lower=b, row_upper=b, lower=0, exact_fallback=False)
    assert result.status == "optimal"
    assert_close(result.x, [0, 0, 17.54, 0, 0.04, 0, 431838112.63, 419.92])


# ---- Values that are small in their units ----


@pytest.mark.parametrize(
    "keywords",
    [
        {"E": [[1, 0], [0, 1e-17], [1, 1e-17]], "f": [1, 1e-17, 1]},
        {"E": np.vander(np.arange(8) * 1e4, 5), "f": (np.arange(8) * 1e4) ** 4 + np.eye(8)[0]},
        {"E": [[0, 3], [-2, 3], [2, 3]], "f": [3e-18, 2e-18, 2e-18], "lower": 0, "upper": 1e9},
    ],
)
@pytest.mark.filterwarnings("ignore:the objective is that of the optimum")
def test_they_are_not_taken_for_noise(keywords):
    result, exact = vrsolve.solve(**keywords), vrsolve.solve(**keywords, exact=True)
    assert_has_its_digits(result, exact.x_exact)
    assert abs(result.x - exact.x).max() <= 1e-9 * abs(exact.x).max()


# ---- Degenerate problems ----


@pytest.mark.parametrize("seed", [0, 4])
def test_a_kernel_that_is_singular_only_to_rounding(seed):
    points, x = np.linspace(0, 1, 300), np.random.default_rng(seed).random(300)
    K = np.exp(-50 * (points[:, None] - points) ** 2)
    result = vrsolve.solve(P=K, c=-K @ x, lower=0, upper=1, iteration_limit=20_000)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-x @ K @ x / 2, rel=1e-12)


def test_a_tall_lp_that_is_unbounded_from_a_degenerate_vertex():
    rng = np.random.default_rng(0)
    A, (x, d, c) = rng.integers(-3, 4, (630, 100)), rng.integers(-1, 2, (3, 100))
    d[0] = 1
    A, c[0] = A * np.where(A @ d > 0, -1, 1)[:, None], c[0] - c @ d - 1
    b = A @ x + rng.integers(0, 3, 630)
    result = vrsolve.solve(c=c, A=A, row_upper=b, iteration_limit=3000)
    assert result.status == "unbounded" and c @ result.ray < 0
    assert (A @ result.ray <= 1e-12).all() and (A @ result.x <= b + 1e-9).all()


def test_a_tall_cone():
    rng = np.random.default_rng(0)
    c, A = rng.normal(size=40), rng.normal(size=(3000, 40))
    result = vrsolve.solve(c=c, A=A, row_upper=0, iteration_limit=500)
    assert result.status == "optimal" and not result.x.any()
    assert_close(result.row_duals @ A, c)
