"""vrsolve.jax, against planted solutions, closed forms and finite differences."""

import runpy
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.sparse as sp
from jax.test_util import check_grads
from planted import TRANSPORT, assert_close, smooth_problem

import vrsolve
from vrsolve.jax import solve

jax.config.update("jax_enable_x64", True)
pytestmark = pytest.mark.filterwarnings("error")


def of_dict(parts):
    return solve(**jax.tree.map(jnp.asarray, parts))


def stacked(count):
    problems, xs = zip(*map(smooth_problem, range(count)), strict=True)
    return jax.tree.map(lambda *parts: jnp.array(parts), *problems), np.array(xs)


def check(function, *arguments):
    check_grads(function, arguments, 1, ["rev"], atol=1e-6, rtol=1e-6, eps=1e-6)


@pytest.mark.parametrize("wrap", [lambda function: function, jax.jit])
def test_every_part_of_one_problem(wrap):
    parts, x = smooth_problem(0)
    assert_close(wrap(of_dict)(parts), x)
    for name in parts:
        check(wrap(lambda part, name=name: of_dict(parts | {name: part})), parts[name])


@pytest.mark.parametrize("batched", [of_dict, jax.vmap(of_dict), jax.jit(jax.vmap(of_dict))])
def test_a_batch_is_one_call_in_each_direction(batched, monkeypatch):
    parts, xs = stacked(5)
    assert_close(batched(parts), xs)
    check(batched, parts)
    counts, run = [], vrsolve._core.solve_batch
    monkeypatch.setattr(vrsolve._core, "solve_batch", lambda *a: counts.append(a[1]) or run(*a))
    jax.block_until_ready(jax.grad(lambda parts: (batched(parts) ** 2).sum())(parts))
    assert [count for count in counts if count] == [5, 5]


def test_shared_parts_numbers_and_nested_maps():
    def clip(target, upper, ridge):
        return solve(c=-target, ridge=ridge, lower=0, upper=upper)

    def expected(target, upper, ridge):
        return jnp.clip(target / ridge, 0, upper)

    def loss(function):
        nested = jax.vmap(jax.vmap(function, (0, None, None)), (None, 0, None))
        return jax.jit(jax.value_and_grad(lambda *a: jnp.sin(nested(*a)).sum(), (0, 1, 2)))

    arguments = np.random.default_rng(0).normal(size=(4, 2, 3)), np.array([0.2, 0.5]), 1.5
    jax.tree.map(assert_close, loss(clip)(*arguments), loss(expected)(*arguments))


def test_leading_axes_broadcast_also_with_those_of_constants():
    rng = np.random.default_rng(1)
    c, upper = jnp.asarray(rng.normal(size=(4, 1, 3))), rng.random((2, 3))
    assert_close(solve(c=c, ridge=1, upper=upper), np.minimum(-c, upper))
    check(lambda c: solve(c=jnp.asarray(c), ridge=1, upper=upper), c)
    assert solve(c=c[:0], ridge=1, upper=upper).shape == (0, 2, 3)


def test_the_jacobian_of_a_fit_with_a_constant_sparse_matrix():
    E = np.random.default_rng(2).normal(size=(7, 3))
    jacobian = jax.jacrev(lambda f: solve(E=sp.csr_array(E), f=f))(jnp.ones(7))
    assert_close(jacobian, np.linalg.pinv(E))


def test_single_precision_stays_single():
    c = jnp.array([-1, 2], jnp.float32)
    x, gradient = jax.value_and_grad(lambda c: solve(c=c, ridge=2, lower=0).sum())(c)
    assert x.dtype == gradient.dtype == jnp.float32
    assert_close(gradient, [-0.5, 0])
    assert_close(solve(c=jnp.array([-1, 2]), ridge=2), [0.5, -1])


@pytest.mark.parametrize("wrap", [lambda function: function, jax.jit])
def test_masses_in_single_precision_agree_to_their_rounding(wrap):
    A, costs, masses, least_cost = TRANSPORT
    plan = wrap(lambda b: solve(c=costs, A=A, row_lower=b, row_upper=b, lower=0))
    with pytest.warns(RuntimeWarning, match="by less than the tolerance"):
        assert_close(costs @ plan(jnp.asarray(masses, jnp.float32)), least_cost, 1e-6)


@pytest.fixture
def without_doubles():
    jax.config.update("jax_enable_x64", False)
    yield
    jax.config.update("jax_enable_x64", True)


def test_constants_stay_doubles_where_jax_has_none(without_doubles):
    f = np.array([1e9 + 1, -1e9])  # whose sum is 0 in float32
    x = jax.jit(lambda ridge: solve(E=np.ones((2, 1)), f=f, ridge=ridge))(2.0)
    assert x.dtype == jnp.float32
    assert_close(x, [0.25], 1e-6)


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_constants_are_those_of_the_time_of_the_call(form):
    P, c = form(2 * np.eye(2)), jnp.array([-2.0, -4])
    compiled = jax.jit(lambda c: solve(P=P, c=c))
    assert_close(compiled(c), [1, 2])
    _, backward = jax.vjp(lambda c: solve(P=P, c=c), c)
    P *= 5
    assert_close(compiled(c), [1, 2])
    assert_close(backward(jnp.ones(2))[0], [-0.5, -0.5])


def test_calls_outside_jit_compile_once_whatever_the_constants(caplog):
    def count_compilations(scale):
        caplog.clear()
        P, upper = sp.csr_array(scale * np.eye(7)), np.full(7, 9 * scale)
        with jax.log_compiles():
            gradient = jax.grad(lambda c: solve(P=P, c=c, upper=upper).sum())(jnp.ones(7))
        assert_close(gradient, np.full(7, -1 / scale))
        return caplog.text.count("Compiling")

    assert count_compilations(2.0) > 0
    assert count_compilations(4.0) == 0


@pytest.mark.parametrize("c", [3.0, np.float32(3), np.array([3.0])])
def test_grad_takes_what_is_not_a_jax_array(c):
    assert_close(jax.grad(lambda c: solve(c=c, ridge=2).sum())(c), np.full(np.shape(c), -0.5))


@pytest.mark.parametrize("derive", [jax.jacfwd, jax.hessian, lambda f: jax.grad(jax.grad(f))])
def test_other_derivatives_are_refused(derive):
    with pytest.raises((TypeError, ValueError), match="(?i)jvp"):
        derive(lambda ridge: solve(c=[1], ridge=ridge)[0])(2.0)


@pytest.mark.parametrize(("bad", "status"), [(5.0, "infeasible"), (np.nan, "unsolved")])
def test_a_problem_without_an_optimum_gets_nans_and_a_warning(bad, status):
    def first(demand):
        return solve(ridge=1, A=np.ones((1, 2)), row_lower=demand, upper=1)[0]

    with pytest.warns(RuntimeWarning, match=rf"1 of 3 problems; the first is \[1\].*{status}"):
        both = jax.jit(jax.vmap(jax.value_and_grad(first)))(jnp.array([1, bad, 0.5]))
        jax.block_until_ready(both)
    np.testing.assert_allclose(both, [[0.5, np.nan, 0.25], [0.5, np.nan, 0.5]], equal_nan=True)
    with pytest.warns(RuntimeWarning, match=f"no optimum for the problem.*{status}"):
        assert np.isnan(first(jnp.array(bad)))


def test_a_kink_is_reported():
    with pytest.warns(RuntimeWarning, match="in 1 of 1 problems, x may have no derivative"):
        jax.grad(lambda c: solve(c=c, ridge=1, lower=0).sum())(jnp.zeros(1)).block_until_ready()


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"lower": np.zeros(2)}, vrsolve.ProblemError, r"lower has the shape \(2,\)"),
        ({"upper": np.ones((5, 3))}, vrsolve.ProblemError, "do not broadcast"),
        ({"row_lower": 1}, vrsolve.ProblemError, "without A"),
        ({"A": np.ones(3)}, vrsolve.ProblemError, "A must have 2 dimensions"),
        ({"upper": jnp.ones(3, complex)}, TypeError, "complex"),
        ({"tolerance": -1}, vrsolve.ProblemError, "tolerance"),
        ({"repair": True}, vrsolve.UnsupportedError, "repair"),
        ({"colour": 1}, TypeError, "colour"),
    ],
)
def test_misuse_is_refused_while_tracing(keywords, error, message):
    with pytest.raises(error, match=message):
        jax.eval_shape(lambda c: solve(c=c, ridge=1, **keywords), jnp.ones((4, 3)))


def test_the_example_learns_the_prices():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "learn_cost.py"))
    assert_close(example["main"](), example["TRUE_PRICES"], 0.02)
