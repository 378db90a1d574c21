"""Models that the command solves on the sparse back end."""

from fractions import Fraction

import pytest
from command import answer, run
from pytest import approx


def cycle(n):
    """The rows add up to 3 Σx ≥ n, so all are tight. Unless 3 divides n, every x is then 1/3."""
    rows = "".join(f"x{j} + x{(j + 1) % n} + x{(j + 2) % n} >= 1\n" for j in range(n))
    return "min " + " + ".join(f"x{j}" for j in range(n)) + f"\nst\n{rows}end\n"


@pytest.mark.parametrize("limit", [("--iteration-limit", 2), ("--time-limit", 1e-9)])
def test_a_stopped_solve_goes_on_from_its_file(tmp_path, limit):
    saved, model = tmp_path / "saved.json", cycle(1001)
    stopped = answer("solve", "-", *limit, "--output", saved, stdin=model, code=6)
    assert stopped["backend"] == "sparse"
    done = answer("solve", "-", "--warm-start", saved, stdin=model)
    assert (done["backend"], done["x"]) == ("sparse", approx([1 / 3] * 1001, abs=1e-12))


def test_a_saved_optimum_of_a_qp_saves_iterations(tmp_path):
    saved, squares = tmp_path / "saved.json", " + ".join(f"x{j}^2" for j in range(1001))
    model = cycle(1001).replace("\nst", f" + [ {squares} ] / 2\nst")
    cold = answer("solve", "-", "--output", saved, stdin=model)
    warm = answer("solve", "-", "--warm-start", saved, stdin=model)
    assert (warm["backend"], warm["x"]) == ("sparse", approx([1 / 3] * 1001, abs=1e-12))
    assert warm["iterations"] < cold["iterations"]


def test_exact_starts_from_the_sparse_active_set():
    solution = answer("solve", "-", "--exact", "--max-bits", 53, stdin=cycle(1001))
    assert (solution["backend"], solution["x_exact"]) == ("sparse", ["1/3"] * 1001)
    assert Fraction(solution["objective_exact"]) == Fraction(1001, 3)


def test_exact_refuses_a_large_model_unless_it_has_a_time_limit():
    done = run("solve", "-", "--exact", stdin=cycle(7501), code=1)
    assert "too large for the exact method" in done.stderr and not done.stdout
    assert "15002 equations to solve (900 MB)" in done.stderr
    run("solve", "-", "--exact", "--time-limit", 1e-9, stdin=cycle(7501), code=6)
