"""What is inside the wheel, and that it works wherever it says it does."""

import os
import re
import shutil
import sys
import tomllib
import zipfile
from importlib.metadata import PathDistribution, distribution

import pytest
from shell import ROOT, python_with, run

# What the manylinux standard lets a wheel expect of any system.
BASE_SYSTEM = {"libc", "libm", "libpthread", "libz", "ld-linux-x86-64", "ld-linux-aarch64"}

# Those of the package's tests that lean hardest on the extension, but for one that is slow.
PYTEST = ["-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", "not a_problem_too_large"] + [
    ROOT / "tests" / "python" / f"test_{name}.py"
    for name in ("control", "exact", "inputs", "read", "solve")
]

OLDEST = ["numpy==1.26.*", "jax==0.6.0"]
TO_TEST = ["pandas", "pytest", "scipy"]

LIMITED = """
import resource, numpy as np
def leave(room):
    with open("/proc/self/statm") as file:
        used = int(file.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
E = np.eye(300) + 1
try:
    {}
    print(vrsolve.nnls(E, E.sum(axis=1))[0].round(9).mean())
except MemoryError as error:
    print("refused" if "ulimit -v" in str(error) else "out of memory")
"""


@pytest.fixture(scope="module")
def wheel(dist):
    (path,) = dist.glob("*.whl")
    return path


@pytest.fixture(scope="module")
def contents(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("contents")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="module")
def binaries(contents):
    files = [path for path in contents.rglob("*") if path.is_file()]
    return [path for path in files if path.read_bytes().startswith(b"\x7fELF")]


@pytest.fixture(scope="module")
def package(contents):
    return PathDistribution(*contents.glob("*.dist-info"))


@pytest.fixture(scope="module")
def notices(package):
    """The rows of the table: file, library, copyright, licence, texts, source."""
    lines = package.read_text("licenses/licenses/README.md").splitlines()
    return [[cell.strip(" `") for cell in row.split("|")[1:-1]] for row in lines if "| `" in row]


@pytest.fixture(scope="module")
def oldest(wheel, tmp_path_factory):
    return python_with(tmp_path_factory.mktemp("oldest"), wheel, *OLDEST, *TO_TEST)


def test_it_needs_only_numpy_and_the_base_system(wheel, package, binaries):
    assert "-cp311-abi3-manylinux_" in wheel.name
    assert [need for need in package.requires if "extra ==" not in need] == ["numpy>=1.24"]
    needed = set(re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "-d", *binaries)))
    outside = needed - {path.name for path in binaries}
    assert {name.split(".")[0] for name in outside} <= BASE_SYSTEM


@pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba, for an old glibc")
def test_it_needs_no_glibc_newer_than_that_of_rhel_8(wheel, binaries):
    assert "manylinux_2_28_" in wheel.name
    needed = re.findall(r"Name: GLIBC_(\S+)", run("readelf", "--version-info", *binaries))
    assert max(tuple(map(int, version.split("."))) for version in needed) <= (2, 28)


def test_every_library_inside_has_its_notice_and_licence(package, binaries, notices):
    inside = {re.split(r"[-.]", path.name)[0] for path in binaries}
    assert inside - {"_core"} == {row[0] for row in notices}
    declared = package.metadata["License-Expression"].split(" AND ")
    for _, library, holder, licence, texts, source in notices:
        assert holder and source and licence in [*declared, "no restrictions"], library
        names = re.findall(r"\]\((.*?)\)", texts)
        assert names and all(package.read_text(f"licenses/licenses/{name}") for name in names)


def test_so_has_all_that_is_linked_into_the_blas(package, notices):
    theirs = distribution("scipy-openblas32").read_text("licenses/LICENSE.txt")
    assert package.read_text("licenses/licenses/OpenBLAS.txt") == theirs
    parts = set(re.findall(r"^Name: (.*)", theirs, re.MULTILINE))
    assert "LAPACK" in parts and parts <= {row[1] for row in notices}


def test_and_all_that_the_oldest_blas_would_bring(notices, tmp_path):
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["build-system"]["requires"]
    (pin,) = (need.replace(">=", "==") for need in needs if "openblas" in need)
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path, pin)
    brought = {re.split(r"[-.]", path.name)[0] for path in tmp_path.glob("*/lib/lib*")}
    assert brought and brought <= {row[0] for row in notices}


def test_with_the_oldest_numpy(oldest):
    run(oldest, *PYTEST)


def test_with_the_oldest_jax(oldest):
    run(oldest, *PYTEST[:5], ROOT / "tests" / "python" / "test_jax.py", "-k", "not every_part")


@pytest.mark.skipif("NEWER_PYTHON" not in os.environ, reason="needs NEWER_PYTHON or micromamba")
def test_with_a_newer_python_and_the_newest_numpy(wheel, tmp_path):
    python = python_with(tmp_path, wheel, *TO_TEST, python=os.environ["NEWER_PYTHON"])
    assert int(run(python, "-c", "import sys; print(sys.version_info[1])")) > sys.version_info[1]
    run(python, *PYTEST)


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("steps", ["leave({}); import vrsolve", "import vrsolve; leave({})"])
def test_a_tight_address_space_does_not_end_python(oldest, steps, threads, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", threads)
    endings = [
        run(oldest, "-c", LIMITED.format(steps.format(megabytes * 10**6))).strip()
        for megabytes in (20, 40, 60, 80, 100, 120, 140, 200)
    ]
    assert endings[0] == "refused" and endings[-1] == "1.0"
    assert set(endings) <= {"refused", "out of memory", "1.0"}
