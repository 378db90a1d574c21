"""With an OpenBLAS that was built for OpenMP, which has its own ways to count threads."""

import os
import sys

import pytest
from shell import ROOT, STRICTLY, flags, run

FOLDER = os.environ.get("OPENMP_BLAS")

pytestmark = pytest.mark.skipif(not FOLDER, reason="needs OPENMP_BLAS or micromamba")


@pytest.fixture(autouse=True)
def openmp(installed, monkeypatch):
    monkeypatch.setenv("LD_LIBRARY_PATH", FOLDER, prepend=os.pathsep)
    assert f"{FOLDER}/libopenblas" in run("ldd", installed / "bin" / "vrsolve")


def test_the_workers_of_a_batch_start_no_threads(tmp_path, monkeypatch):
    source, program = ROOT / "tests" / "link" / "user" / "batch.c", tmp_path / "batch"
    run("cc", *STRICTLY, source, *flags(), f"{FOLDER}/libgomp.so.1", "-o", program)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert run(program) == "2 3 3\n"


def test_the_command_answers_or_says_why_under_every_limit(installed, monkeypatch):
    monkeypatch.setenv("VRSOLVE", str(installed / "bin" / "vrsolve"))
    tests = ROOT / "tests" / "cli" / "test_address_space.py"
    report = run(
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        tests,
        "-k",
        "solve and not fit",
    )
    assert "3 passed" in report
