"""The forms that data may take, and the complaints about bad ones."""

import contextlib
import gc
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from planted import assert_close, nnls_problem

import vrsolve

MATRIX = np.array([[3.0, 0, 1], [1, 2, 0], [0, 1, 4], [2, 2, 2]])
X = np.array([1.0, 0, 2])


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


def repeated_entries(array):
    half = scipy.sparse.csr_array(array / 2)
    parts = half.data.repeat(2), half.indices.repeat(2), 2 * half.indptr
    return scipy.sparse.csr_array(parts, shape=array.shape)


def long_indices(array):
    matrix = scipy.sparse.csc_array(array)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    return matrix


DENSE = {
    "list": lambda a: a.tolist(),
    "integer": lambda a: a.astype(np.int16),
    "float32": lambda a: a.astype(np.float32),
    "big-endian": lambda a: a.astype(">f8"),
    "fractions": np.vectorize(Fraction),
    "fortran": np.asfortranarray,
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "every other": lambda a: a.repeat(2, axis=-1)[..., ::2],
    "window": lambda a: np.pad(a, 1, constant_values=np.nan)[(slice(1, -1),) * a.ndim],
    "fortran window": lambda a: np.pad(a.T, 1, constant_values=np.nan)[(slice(1, -1),) * a.ndim].T,
    "unaligned": unaligned,
}
SPARSE = [
    *(
        getattr(scipy.sparse, f"{kind}_array")
        for kind in ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"]
    ),
    scipy.sparse.csr_matrix,
    lambda a: scipy.sparse.csc_matrix(a.astype(int)),
    repeated_entries,
    long_indices,
]


@pytest.mark.parametrize("form", DENSE.values(), ids=DENSE)
def test_dense_forms(form):
    A, b = form(MATRIX), form(MATRIX @ X)
    assert_close(vrsolve.nnls(A, b)[0], X)
    assert_close(vrsolve.nnls(A, MATRIX @ X)[0], X)
    assert_close(vrsolve.nnls(A, form(MATRIX @ np.c_[X, 2 * X]))[0], np.c_[X, 2 * X])
    assert_close(vrsolve.solve(A=A, row_lower=b, row_upper=b).x, X)


@pytest.mark.parametrize("form", SPARSE)
def test_sparse_forms(form):
    A, b = form(MATRIX), MATRIX @ X
    entries = A.nnz
    assert_close(vrsolve.nnls(A, b)[0], X)
    assert_close(vrsolve.solve(A=A, row_lower=b, row_upper=b).x, X)
    assert_close(vrsolve.solve(P=form(MATRIX.T @ MATRIX), c=-MATRIX.T @ b).x, X)
    assert A.nnz == entries


def test_broadcast_rows():
    assert_close(vrsolve.nnls(np.broadcast_to([2.0], (3, 1)), np.broadcast_to(4.0, 3))[0], [2])
    result = vrsolve.solve(E=np.broadcast_to([1.0, 2], (3, 2)), f=5, lower=[1, 0], upper=[1, 9])
    assert_close(result.x, [1, 2])


@pytest.mark.parametrize("order", "CF")
def test_doubles_are_not_copied(order):
    A, b, x = nnls_problem(0, 4000, 50)
    A = np.array(A, order=order)
    A.flags.writeable = False
    tracemalloc.start()
    answers = (
        vrsolve.nnls(A, b)[0],
        vrsolve.lsq_linear(A, b, (0, np.inf)).x,
        vrsolve.solve_ls(A, b, lb=0),
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_close(answers, [x] * 3)
    assert peak < A.nbytes / 10


def test_nothing_leaks():
    def work():
        vrsolve.nnls(MATRIX, b)
        solver = vrsolve.Solver(E=sparse, f=b, lower=0, progress=lambda _: False)
        solver.update(c=[0, 0, 1])
        solver.warm_start(solver.solve())
        vrsolve.solve(E=MATRIX, f=MATRIX)
        vrsolve.Accumulator(3).add(MATRIX, b).solve()
        for bad in ({"c": [1]}, {"c": np.nan}, {"method": "?"}, {"unknown": b}):
            with contextlib.suppress(ValueError, TypeError):
                vrsolve.solve(E=MATRIX, f=b, **bad)

    def traced_after(rounds):
        for _ in range(rounds):
            work()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    b, sparse = MATRIX @ X, scipy.sparse.csr_array(MATRIX)
    references = sys.getrefcount(MATRIX), sys.getrefcount(b)
    tracemalloc.start()
    before = traced_after(300)
    growth = traced_after(1000) - before
    tracemalloc.stop()
    assert growth < 24 * 1000  # the smallest object, once a round
    assert (sys.getrefcount(MATRIX), sys.getrefcount(b)) == references


@pytest.mark.parametrize(
    ("keywords", "kind", "message"),
    [
        ({"E": [[1, np.nan]]}, ValueError, r"E\[0, 1\]"),
        ({"E": [[1, None]]}, ValueError, r"E\[0, 1\]"),
        ({"E": [1, 2]}, ValueError, "E must have 2 dimensions"),
        ({"E": [[1, 2], [3]]}, ValueError, "E must be an array"),
        ({"E": [[1j]]}, TypeError, "E must hold real numbers"),
        ({"E": np.broadcast_to(1.0, (2**31, 1))}, ValueError, "E has more than"),
        ({"E": [[1]], "f": [1, 2]}, ValueError, "f has 2 entries where 1"),
        ({"E": [[1]], "f": np.ones((2, 2))}, ValueError, "f has 2 entries where 1"),
        ({"E": [[1]], "weights": [-1]}, ValueError, r"weights\[0\]"),
        ({"E": [[1]], "A": [[1, 2]]}, ValueError, "A"),
        ({"f": [1]}, ValueError, "f is given without E"),
        ({"c": [1], "row_upper": 1}, ValueError, "row_upper is given without A"),
        ({"E": [[1]], "f": [[[1]]]}, ValueError, "f must have 1 or 2 dimensions, not 3"),
        ({"c": [[1, 2]]}, ValueError, "c must have 1 dimension"),
        ({"c": ["one"]}, ValueError, "c must be an array"),
        ({"lower": [0, 2], "upper": 1}, ValueError, r"lower\[1\]"),
        ({"P": [[1, 1], [0, 1]]}, ValueError, "symmetric"),
        ({"ridge": "1"}, TypeError, "ridge"),
        ({"tolerance": 0}, ValueError, "tolerance"),
        ({"iteration_limit": 1.5}, ValueError, "iteration_limit"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"method": "simplex"}, ValueError, "'simplex'"),
        ({"method": "paper", "exact": True}, ValueError, "contradicts"),
        ({"method": "paper", "c": [1]}, ValueError, "needs z0"),
        ({"progress": 1}, TypeError, "progress"),
        ({"maximize": True}, TypeError, "'maximize'"),
    ],
)
def test_bad_input_is_named(keywords, kind, message):
    with pytest.raises(kind, match=message):
        vrsolve.solve(**keywords)


def test_a_problem_too_large_is_refused_with_its_size():
    huge = scipy.sparse.random_array((2_000_000, 2_000_000), density=1e-6, format="csr", rng=0)
    with pytest.raises(MemoryError, match="MB"):
        vrsolve.solve(E=huge, f=1, lower=0)


def test_importing_brings_in_numpy_alone_and_leaves_scipy_its_blas():
    code = """if True:
        import ctypes, sys, vrsolve
        assert not {"scipy", "dask"} & set(sys.modules)
        assert not hasattr(ctypes.CDLL(None), "scipy_dgemm_")
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_stand_ins_complain_in_their_own_words():
    one, bad = np.ones((2, 2)), np.array([[1, 1], [np.nan, 1]])
    for call, message in [
        (lambda: vrsolve.nnls(bad, one[0]), r"^A\[1, 0\]"),
        (lambda: vrsolve.nnls(one, one[0], maxiter=-1), "^maxiter"),
        (lambda: vrsolve.lsq_linear(one, bad[1]), r"^b\[0\]"),
        (lambda: vrsolve.linprog(one[0], bad, one[0], one, one[0]), r"^A_ub\[1, 0\]"),
        (lambda: vrsolve.linprog(one[0], one, one[0], bad, one[0]), r"^A_eq\[1, 0\]"),
        (lambda: vrsolve.solve_qp(one, bad[1]), r"^q\[0\]"),
        (lambda: vrsolve.solve_ls(one, one[0], one, one[0], one, bad[1]), r"^b\[0\]"),
    ]:
        with pytest.raises(vrsolve.ProblemError, match=message):
            call()
