"""Builds the Python package from source by each route, into a clean environment."""

import os
import sys

import pytest
from shell import QUICKLY, python_with, run

PROGRAM = """
import importlib.util, pathlib, vrsolve
assert (pathlib.Path(vrsolve.__file__).parent / "py.typed").exists()
assert not importlib.util.find_spec("scipy_openblas32")
print(vrsolve.nnls([[1, 0], [1, 0], [0, 1]], [2, 1, -1])[0].round(9))
print(vrsolve.solve(c=[1], A=[[3]], row_lower=1, exact=True).x_exact)
"""
ANSWER = "[1.5 0. ]\n[Fraction(1, 3)]\n"


def install(folder, source, python=sys.executable):
    settings = [f"--config-settings=setup-args={option}" for option in (*QUICKLY, "--werror")]
    python = python_with(folder, "--no-cache-dir", *settings, source, python=python)
    assert run(python, "-c", PROGRAM, cwd=folder) == ANSWER
    return python


def test_from_git(clone, tmp_path):
    install(tmp_path, f"git+{clone.as_uri()}")


def test_from_the_sdist_for_a_free_threaded_python(dist, tmp_path):
    free_threaded = os.environ.get("FREE_THREADED_PYTHON")
    python = install(tmp_path, next(dist.glob("*.tar.gz")), free_threaded or sys.executable)
    if not free_threaded:
        pytest.skip("installed for this Python only: needs FREE_THREADED_PYTHON or micromamba")
    assert "free-threading" in run(python, "-VV")
