"""Installs the Python package by each route, into a clean environment."""

import re
import sys

import pytest
from shell import QUICKLY, ROOT, run

PROGRAM = """
import pathlib, vrsolve
assert (pathlib.Path(vrsolve.__file__).parent / "py.typed").exists()
print(vrsolve.nnls([[1, 0], [1, 0], [0, 1]], [2, 1, -1])[0].round(9))
print(vrsolve.solve(c=[1], A=[[3]], row_lower=1, exact=True).x_exact)
"""
ANSWER = "[1.5 0. ]\n[Fraction(1, 3)]\n"

# What the manylinux standard lets a wheel expect of any system.
BASE_SYSTEM = {"libc", "libm", "libpthread", "libz", "ld-linux-x86-64", "ld-linux-aarch64"}


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(ROOT / "run", "wheel", folder)
    return folder


def install_and_run(folder, *what):
    run(sys.executable, "-m", "venv", folder / "venv")
    run(folder / "venv" / "bin" / "pip", "install", "--no-compile", *what, cwd=folder)
    return run(folder / "venv" / "bin" / "python", "-c", PROGRAM, cwd=folder)


def test_wheel(dist, tmp_path):
    assert install_and_run(tmp_path, *dist.glob("*.whl")) == ANSWER
    files = list(tmp_path.glob("venv/lib/*/site-packages/**/*.so*"))
    brought = {path.name for path in files}
    ours = [path for path in files if path.parent.name.startswith("vrsolve")]
    needed = set(re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "-d", *ours)))
    assert "libscipy_openblas.so" in needed & brought
    assert any(name.startswith("libamd") for name in needed & brought)
    assert list(tmp_path.glob("venv/lib/*/site-packages/vrsolve-*/licenses/licenses/AMD.txt"))
    assert {name.split(".")[0] for name in needed - brought} <= BASE_SYSTEM


@pytest.mark.parametrize("route", ["sdist", "git"])
def test_from_source(route, dist, clone, tmp_path):
    source = next(dist.glob("*.tar.gz")) if route == "sdist" else f"git+{clone.as_uri()}"
    settings = [f"--config-settings=setup-args={option}" for option in (*QUICKLY, "--werror")]
    assert install_and_run(tmp_path, "--no-cache-dir", *settings, source) == ANSWER
