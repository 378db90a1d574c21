"""Files as other programs write them, against what those programs find."""

import re
import subprocess

import highspy
import numpy as np
import pulp
import pytest
from command import FILES, answer, values
from pytest import approx

SEEDS = range(5)
INF = highspy.kHighsInf


def highs_model(seed, quadratic=False, offset=2.5):
    """Every kind of row and bound around a feasible point, and costs that keep it bounded."""
    draw = np.random.default_rng(seed)
    n, m = 40, 12
    x = draw.integers(-5, 6, n)
    A = draw.integers(-9, 10, (m, n)) / 4 * (draw.random((m, n)) < 0.7)
    kinds = [(-1, 2), (-1, INF), (-INF, 2), (0, 0), (-INF, INF)]
    signs = np.resize([1, 1, -1, 1, 0], n)
    cost = A.T @ np.resize([1, 1, -1, 2], m) + signs * draw.integers(1, 9, n)
    sense = -1 if seed % 2 else 1
    model = highspy.Highs()
    model.silent()
    for j in range(n):
        model.addCol(sense * cost[j], *(x[j] + np.array(kinds[j % 5])), 0, [], [])
    for i in range(m):
        used = np.flatnonzero(A[i])
        model.addRow(*(A[i] @ x + np.array(kinds[i % 4])), len(used), used, A[i, used])
    model.changeObjectiveOffset(offset)
    model.changeObjectiveSense(highspy.ObjSense(sense))
    if quadratic:
        root = draw.integers(-2, 3, (n, n))
        P = sense * (root.T @ root + np.eye(n))
        columns, rows = np.triu_indices(n)
        starts = np.searchsorted(columns, range(n))
        model.passHessian(
            n, len(rows), highspy.HessianFormat.kTriangular, starts, rows, P[rows, columns]
        )
    return model


def optimum(model):
    model.run()
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_highs(tmp_path, seed, quadratic):
    model = highs_model(seed, quadratic)
    for path in tmp_path / "a.lp", tmp_path / "a.mps":
        model.writeModel(str(path))
        solution = answer("solve", path)
        assert solution["objective"] == approx(optimum(model), rel=1e-7)
        assert not solution["warnings"]


@pytest.mark.parametrize("seed", [0, 2, 4])  # GLPK's MPS has no way to say "maximise"
def test_glpsol(tmp_path, seed):
    model = highs_model(seed, offset=0)
    model.writeModel(str(tmp_path / "source.mps"))
    for option in "--wlp", "--wmps", "--wfreemps":
        words = ["glpsol", "--freemps", "source.mps", "--check", option, "written"]
        subprocess.run(words, cwd=tmp_path, check=True, capture_output=True)
        solution = answer("solve", tmp_path / "written")
        assert solution["objective"] == approx(optimum(model), rel=1e-9)
        assert not solution["warnings"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp(tmp_path):
    model = pulp.LpProblem("shipping", pulp.LpMaximize)
    names = ["end", "st", "bounds", "free", "e1", "bin", "route_('a',_1)", "a" * 70, "größe"]
    xs = [model.add_variable(name, -1, k + 1) for k, name in enumerate(names)]
    slack, pick = model.add_variable("slack"), model.add_variable("pick", cat="Binary")
    model += pulp.lpSum(xs) + slack + pick
    model += slack + 2 * pick <= -0.5, "1st"
    model += xs[0] - xs[1] == 0, "end"
    model += pulp.lpSum(xs) <= 1e3
    model.writeLP(tmp_path / "a.lp")
    model.writeMPS(tmp_path / "a.mps", with_objsense=True)
    expected = {name: k + 1 for k, name in enumerate(names)} | {"st": 1, "slack": -0.5, "pick": 0}
    for path in "a.lp", "a.mps":
        solution = answer("solve", tmp_path / path, "--relax")
        assert values(solution) == approx(expected) and len(solution["warnings"]) == 1

    model.writeMPS(tmp_path / "a.mps")
    warnings = answer("solve", tmp_path / "a.mps", "--relax", code=4)["warnings"]
    assert re.search("only a comment says to maximise", warnings[0])


@pytest.mark.parametrize("name", ["gurobi.lp", "gurobi.mps"])
def test_gurobi(name):
    """Written by Gurobi 13, which found the objective 4.75."""
    solution = answer("solve", FILES / name)
    assert solution["objective"] == approx(4.75) and not solution["warnings"]
