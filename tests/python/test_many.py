"""Many right-hand sides, the accumulator, and Dask arrays."""

import copy
import pickle

import dask.array as da
import numpy as np
import pytest
import scipy.optimize
from dask.distributed import Client, LocalCluster
from planted import assert_close, nnls_problem

import vrsolve

RNG = np.random.default_rng(0)
E, F, WEIGHTS = RNG.random((300, 6)), RNG.random((300, 40)), RNG.random(300)
SUM_TO_ONE = {"A": np.ones((1, 6)), "row_lower": 1, "row_upper": 1, "lower": 0}


def scipy_loop(A, B):
    columns, norms = zip(*(scipy.optimize.nnls(A, b) for b in B.T), strict=True)
    return np.transpose(columns), norms


def spoil(B, column):
    B = B.copy()
    B[5, column] = np.nan
    return B


def assert_only_one_lost(result, column):
    X, norms = scipy_loop(E, np.delete(F, column, axis=1))
    assert list(np.asarray(result.status)) == [
        "unsolved" if k == column else "optimal" for k in range(F.shape[1])
    ]
    assert np.isnan(np.asarray(result.x)[:, column]).all()
    assert_close(np.delete(np.asarray(result.x), column, axis=1), X)
    assert_close(np.delete(np.asarray(result.residual_norm), column), norms)
    assert_close(np.delete(np.asarray(result.objective), column), np.square(norms) / 2)


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_nnls_of_many_columns(threads):
    for ours, theirs in zip(vrsolve.nnls(E, F, threads=threads), scipy_loop(E, F), strict=True):
        assert_close(ours, theirs)


def test_one_bad_column_does_not_lose_the_rest():
    assert_only_one_lost(vrsolve.solve(E=E, f=spoil(F, 7), lower=0), 7)
    with pytest.warns(RuntimeWarning, match="1 of 40"):
        norms = vrsolve.nnls(E, spoil(F, 7))[1]
    assert list(np.flatnonzero(np.isnan(norms))) == [7]


def test_unmixing_recovers_the_shares():
    shares = RNG.dirichlet(np.ones(6), 50).T
    solver = vrsolve.Solver(E=E, f=E @ shares, **SUM_TO_ONE)
    assert_close(solver.solve().x, shares)
    solver.update(f=E @ shares[:, 0])
    assert_close(solver.solve().x, shares[:, 0])
    solver.update(f=E @ shares[:, :1])
    solver.update(upper=1)
    assert_close(solver.solve().x, shares[:, :1])
    solver.update(f=np.empty((300, 0)))
    assert solver.solve().x.shape == (6, 0)


def test_accumulators_merge_copy_and_pickle():
    A, b, x = nnls_problem(0, 500, 8)
    first, second = vrsolve.Accumulator(8), vrsolve.Accumulator(8)
    for start in range(0, 300, 7):
        first.add(A[:300][start : start + 7], b[:300][start : start + 7])
    second.add(A[300:], b[300:])
    result = copy.copy(first).merge(pickle.loads(pickle.dumps(second))).solve(lower=0)
    assert_close(result.x, x)
    assert_close(result.residual_norm, np.linalg.norm(A @ x - b))
    assert_close(first.solve(lower=0).x, scipy.optimize.nnls(A[:300], b[:300])[0])


def test_an_accumulator_with_weights_and_targets():
    root = np.sqrt(WEIGHTS)[:, None]
    result = vrsolve.Accumulator(6, 40).add(E, F, WEIGHTS).solve(lower=0)
    X, norms = scipy_loop(root * E, root * F)
    assert_close(result.x, X)
    assert_close(result.residual_norm, norms)


def test_an_accumulator_survives_bad_chunks():
    accumulator = vrsolve.Accumulator(6).add(E, F[:, 0])
    for chunk in (spoil(E, 1), F[:, 0]), (E[:, :5], F[:, 0]), (E, F[1:, 0]), (E, F):
        with pytest.raises(vrsolve.ProblemError):
            accumulator.add(*chunk)
    with pytest.raises(vrsolve.ProblemError):
        accumulator.merge(vrsolve.Accumulator(5))
    assert_close(accumulator.solve(lower=0).residual_norm, scipy.optimize.nnls(E, F[:, 0])[1])


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as local, Client(local):
        yield


@pytest.mark.usefixtures("cluster")
class TestDask:
    def test_tall(self):
        A, b, x = nnls_problem(1, 2000, 10)
        ours, norm = vrsolve.nnls(da.from_array(A, (100, 4)), da.from_array(b, 333))
        assert_close(ours, x)
        assert_close(norm, np.linalg.norm(A @ x - b))

    def test_tall_with_weights_in_memory(self):
        root = np.sqrt(WEIGHTS)
        result = vrsolve.solve(E=da.from_array(E, 70), f=F[:, 0], weights=WEIGHTS, lower=0)
        assert_close(result.x, scipy.optimize.nnls(root[:, None] * E, root * F[:, 0])[0])

    def test_tall_with_blocks_of_unknown_length(self):
        keep = WEIGHTS > 0.5
        mask = da.from_array(keep, 100)
        A, b = da.from_array(E, 100)[mask], da.from_array(F[:, 0], 100)[mask]
        assert_close(vrsolve.nnls(A, b)[0], scipy.optimize.nnls(E[keep], F[keep, 0])[0])

    def test_tall_with_many_targets(self):
        f = da.from_array(spoil(F, 3), 25)
        assert_only_one_lost(vrsolve.solve(E=da.from_array(E, 100), f=f, lower=0), 3)

    def test_many_right_hand_sides_stay_lazy(self):
        result = vrsolve.solve(E=E, f=da.from_array(spoil(F, 30), (200, 16)), lower=0)
        assert result.x.chunks == ((6,), (16, 16, 8))
        assert_only_one_lost(result, 30)
        X, norms = vrsolve.nnls(E, da.from_array(F, 16))
        assert_close(norms.compute(), scipy_loop(E, F)[1])

    def test_faults_show_at_once(self):
        with pytest.raises(vrsolve.ProblemError, match="f has 299"):
            vrsolve.solve(E=da.from_array(E, 100), f=F[1:, 0])
        with pytest.raises(vrsolve.ProblemError, match="lower"):
            vrsolve.solve(E=E, f=da.from_array(F, 16), lower=1, upper=0)
        with pytest.raises(vrsolve.UnsupportedError):
            vrsolve.solve(E=da.from_array(E, 100), f=F[:, 0], exact=True)
