"""vrsolve.torch, against planted solutions, closed forms and finite differences."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp
import torch
from planted import TRANSPORT, assert_close, smooth_problem
from torch.autograd import functional

from vrsolve.torch import solve

pytestmark = pytest.mark.filterwarnings("error")


def variable(values):
    return torch.tensor(np.array(values), dtype=torch.float64, requires_grad=True)


def check(parts, x):
    tensors = {name: variable(part) for name, part in parts.items()}
    assert_close(solve(**tensors).detach().numpy(), x)
    assert torch.autograd.gradcheck(
        lambda *values: solve(**dict(zip(parts, values, strict=True))),
        tuple(tensors.values()),
        atol=1e-6,
        rtol=1e-6,
    )


def test_every_part_of_one_problem():
    check(*smooth_problem(0))


def test_every_part_of_a_batch():
    problems, xs = zip(*(smooth_problem(seed, 5, 3) for seed in range(3)), strict=True)
    check({name: [problem[name] for problem in problems] for name in problems[0]}, xs)


def test_shared_parts_and_numbers_get_the_sum():
    c = np.random.default_rng(0).normal(size=(4, 2, 3))
    check({"c": c, "ridge": 1.5, "upper": 0.2}, np.minimum(-c / 1.5, 0.2))


def test_single_precision_stays_single_and_constants_get_no_gradient():
    c, lower = torch.tensor([-1.0, 2], requires_grad=True), torch.zeros(2, dtype=torch.int64)
    x = solve(c=c, P=2 * np.eye(2), lower=lower)
    x.sum().backward()
    assert x.dtype == c.grad.dtype == torch.float32
    assert (x.tolist(), c.grad.tolist(), lower.grad) == ([0.5, 0], [-0.5, 0], None)


@pytest.mark.parametrize(("bad", "status"), [(5.0, "infeasible"), (np.nan, "unsolved")])
def test_a_problem_without_an_optimum_is_an_error(bad, status):
    with pytest.raises(RuntimeError, match=rf"1 of 3 problems; the first is \[1\].*{status}"):
        solve(ridge=1, A=np.ones((1, 2)), row_lower=variable([[1], [bad], [0.5]]), upper=1)


def test_a_gradient_that_is_not_finite_is_an_error():
    with pytest.raises(RuntimeError, match="no gradient.*dx"):
        solve(c=variable([1]), ridge=1).backward(torch.tensor([np.nan]))


def test_a_kink_is_reported():
    with pytest.warns(RuntimeWarning, match="x may have no derivative"):
        solve(c=variable([0]), ridge=1, lower=0).sum().backward()


def test_a_part_that_changed_since_the_solve_is_noticed():
    c = variable([1, 2]) * 1
    x = solve(c=c, ridge=1)
    c += 1
    with pytest.raises(RuntimeError, match="inplace"):
        x.sum().backward()


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_constants_are_those_of_the_time_of_the_solve(form):
    P, c = form(2 * np.eye(2)), variable([-2, -4])
    x = solve(P=P, c=c)
    P *= 5
    x.sum().backward()
    assert_close(c.grad.numpy(), [-0.5, -0.5])


def first(ridge):
    """−1 / ridge."""
    return solve(c=np.ones(1), ridge=ridge)[0]


def penalty(function, ridge):
    (slope,) = torch.autograd.grad(function(ridge), ridge, create_graph=True)
    assert_close(slope.item(), 0.25)
    return torch.autograd.grad(slope**2 + ridge, ridge)


@pytest.mark.parametrize("derive", [functional.hessian, functional.jvp, functional.hvp, penalty])
def test_the_derivative_of_a_gradient_is_refused(derive):
    with pytest.raises(NotImplementedError, match="cannot be differentiated"):
        derive(first, variable(2))


@pytest.mark.parametrize("dtype", [torch.float32, torch.float16, torch.bfloat16])
def test_masses_agree_to_their_rounding(dtype):
    A, costs, masses, least_cost = TRANSPORT
    b = torch.tensor(masses).to(dtype)
    with pytest.warns(RuntimeWarning, match="by less than the tolerance"):
        x = solve(c=costs, A=A, row_lower=b, row_upper=b, lower=0)
    assert_close(costs @ x.double().numpy(), least_cost, 4 * torch.finfo(dtype).eps)


@pytest.mark.skipif(not hasattr(torch, "compiler"), reason="this PyTorch has no torch.compile")
def test_a_compiled_step_with_numpy_constants():
    P, c = 2 * np.eye(2), variable([-1, 2])

    @torch.compile(backend="aot_eager")
    def step(c):
        x = solve(P=P, c=2 * c, lower=np.zeros(2)) + 1
        x.sum().backward()
        return x

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the compiler sets off some of PyTorch's own
        assert_close(step(c).detach().numpy(), [2, 1])
    assert_close(c.grad.numpy(), [-1, 0])


@pytest.mark.parametrize("P", [torch.eye(2).to_sparse(), torch.eye(2, dtype=torch.complex64)])
def test_other_tensors_are_refused(P):
    with pytest.raises(TypeError, match="P must be a dense tensor of real numbers"):
        solve(P=P)
