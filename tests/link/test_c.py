"""Builds and runs a user's program by each route."""

import json
import re
import shutil

import pytest
from shell import QUICKLY, ROOT, STRICTLY, flags, run

ANSWER = "optimal 1.5 0\n"
MODEL = "Minimize\n x + y\nSubject To\n 3 x + y >= 1\nEnd\n"


@pytest.fixture
def user(tmp_path):
    return shutil.copytree(ROOT / "tests" / "link" / "user", tmp_path / "user")


def test_exports_what_the_header_declares_and_no_more(prefix):
    library = prefix / "lib" / "libvrsolve.so"
    header = (prefix / "include" / "vrsolve.h").read_text()
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", library).split()
    assert set(exported) == set(re.findall(r"^VR_API [^(]*\b(vr_\w+)\(", header, re.MULTILINE))
    assert "soname: [libvrsolve.so.0]" in run("readelf", "-d", library)


def test_the_static_library_keeps_to_its_prefix(prefix):
    library = prefix / "lib" / "libvrsolve.a"
    symbols = run("nm", "-g", "--defined-only", "--format=just-symbols", library).split()
    assert "vr_solve" in symbols
    assert [name for name in symbols if not name.startswith("vr_")] == []


@pytest.mark.parametrize("compiler", ["cc -std=c99", "cc -std=c11", "c++ -std=c++11 -xc++"])
def test_pkg_config_shared(installed, user, compiler):
    run(*compiler.split(), *STRICTLY, "-pedantic", "main.c", *flags(), cwd=user)
    assert "libvrsolve.so.0" in run("readelf", "-d", user / "a.out")
    assert "libamd" in run("ldd", user / "a.out")
    assert run(user / "a.out") == ANSWER


def test_pkg_config_static(installed, user):
    run("cc", "-static", "main.c", *flags("--static"), cwd=user)
    assert "amd_order" in run("nm", "--defined-only", "--format=just-symbols", user / "a.out")
    assert "NEEDED" not in run("readelf", "-d", user / "a.out")
    assert run(user / "a.out") == ANSWER


def test_cmake_with_a_moved_prefix(prefix, user, tmp_path):
    moved = shutil.copytree(prefix, tmp_path / "moved", symlinks=True)
    run("cmake", "-S", user, "-B", user / "build", f"-DCMAKE_PREFIX_PATH={moved}")
    run("cmake", "--build", user / "build")
    loaded = run("ldd", user / "build" / "user")
    assert str(moved) in loaded and "libamd" in loaded
    assert run(user / "build" / "user") == ANSWER


def test_meson_subproject_shared_and_then_static(clone, user):
    (user / "subprojects").mkdir()
    (user / "subprojects" / "vrsolve.wrap").write_text(
        f"[wrap-git]\nurl = {clone.as_uri()}\nrevision = HEAD\n\n"
        "[provide]\ndependency_names = vrsolve\n"
    )
    run("meson", "setup", "build", "--force-fallback-for=vrsolve", "-Doptimization=0", cwd=user)
    for kind in "shared", "static":
        run("meson", "configure", "build", f"-Dvrsolve:default_library={kind}", cwd=user)
        run("meson", "compile", "-C", "build", cwd=user)
        assert ("libvrsolve" in run("readelf", "-d", user / "build" / "user")) == (kind == "shared")
        assert run(user / "build" / "user") == ANSWER


def test_the_command_from_the_archive_solves(prefix, tmp_path):
    (tmp_path / "model.lp").write_text(MODEL)
    report = run(prefix / "bin" / "vrsolve", "solve", tmp_path / "model.lp", "--exact", "--json")
    assert json.loads(report)["x_exact"] == ["1/3", "0"]


def test_the_reference_blas(clone, tmp_path, monkeypatch):
    # On Debian, libblas.so.3 leads to OpenBLAS unless these folders come first.
    libdir = run("pkg-config", "--variable=libdir", "blas-netlib").strip()
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{libdir}/blas:{libdir}/lapack")
    build = tmp_path / "build"
    run("meson", "setup", build, clone, *QUICKLY, "--werror", "-Dblas=blas-netlib")
    run("meson", "compile", "-C", build)
    loaded = run("ldd", build / "src" / "cli" / "vrsolve")
    assert "libblas.so.3" in loaded
    assert "openblas" not in loaded
    (tmp_path / "model.lp").write_text(MODEL)
    report = run(build / "src" / "cli" / "vrsolve", "solve", tmp_path / "model.lp", "--json")
    assert json.loads(report)["x"] == pytest.approx([1 / 3, 0])
