"""vrsolve convert and vr_write, against what other solvers make of the files."""

import gzip
import re
import resource
import string
import subprocess
from pathlib import Path

import highspy
import numpy as np
import pytest
from command import VRSOLVE, WORKSHOP, answer, run
from pytest import approx
from scipy.optimize import lsq_linear
from test_writers import INF, SEEDS, highs_model, optimum

WRITE_NAMED = Path(VRSOLVE).parents[2] / "tests" / "io" / "write_named"


def read_by_highs(path):
    model = highspy.Highs()
    model.silent()
    assert model.readModel(str(path)) == highspy.HighsStatus.kOk
    return model


def solved_by_glpk(path):
    """The objective and x."""
    option, solution = "--lp" if path.suffix == ".lp" else "--freemps", path.with_suffix(".sol")
    done = subprocess.run(["glpsol", option, path, "-w", solution], capture_output=True)
    assert done.returncode == 0 and b"warning" not in done.stdout, done.stdout
    lines = [line.split() for line in solution.read_bytes().splitlines()]
    (summary,) = (line for line in lines if line[0] == b"s")
    assert summary[4:6] == [b"f", b"f"]
    return float(summary[6]), [float(line[3]) for line in lines if line[0] == b"j"]


def solved_by_cbc(path):
    log = subprocess.run(["cbc", path, "solve"], capture_output=True).stdout
    return float(re.search(rb"Optimal - objective value (\S+)", log)[1])


def solved_by_gurobi(path):
    model = pytest.importorskip("gurobipy").read(str(path))
    model.optimize()
    return model.ObjVal


def solved_by_cplex(path):
    model = pytest.importorskip("cplex").Cplex(str(path))
    model.solve()
    return model.solution.get_objective_value()


@pytest.fixture(params=["a.mps", "a.lp"])
def out(request, tmp_path):
    return tmp_path / request.param


def convert(model, out):
    source = out.with_name("source.mps")
    model.writeModel(str(source))
    done = run("convert", source, out)
    is_maximum = model.getLp().sense_ == highspy.ObjSense.kMaximize
    assert not done.stdout and bool(done.stderr) == (is_maximum and out.suffix == ".mps")


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_highs_and_vrsolve_find_the_same_optimum(out, seed, quadratic):
    model = highs_model(seed, quadratic)
    convert(model, out)
    assert optimum(read_by_highs(out)) == approx(optimum(model), rel=1e-7)
    solution = answer("solve", out)
    assert solution["objective"] == approx(optimum(model), rel=1e-7) and not solution["warnings"]


@pytest.mark.parametrize("seed", SEEDS)
def test_so_does_glpk(out, seed):
    """In MPS, GLPK has no maximum, and takes the objective's constant with the other sign."""
    model = highs_model(seed) if out.suffix == ".lp" else highs_model(2 * seed, offset=0)
    convert(model, out)
    assert solved_by_glpk(out)[0] == approx(optimum(model), rel=1e-9)


def test_cbc_finds_a_maximum_or_we_warn(out):
    warning = run("convert", "-", out, stdin="max x\nst\n x <= 3\nend").stderr
    assert solved_by_cbc(out) == (0 if "CBC minimises" in warning else 3)


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ("min\n x + y\nbounds\n x >= 2\n -3 <= y <= -1\nend", -1),
        ("min\nend", 0),
        ("min\n - x\nst\n any: x >= -inf\n none: >= -1\nbounds\n -inf <= x <= -2\nend", 2),
        ("min\n x\nst\n -1.0000000000000004 <= x <= 1.0000000000000002\nbounds\n x free\nend", -1),
    ],
    ids=["no rows", "nothing", "free and empty rows", "a range that is no double"],
)
def test_odd_models(out, text, objective):
    run("convert", "-", out, stdin=text)
    model = read_by_highs(out)
    model.run()
    assert model.getObjectiveValue() == approx(objective)
    assert solved_by_glpk(out)[0] == approx(objective)


def test_highs_gets_every_double(out):
    numbers = np.random.default_rng(0).normal(size=(4, 200)) * np.logspace(-6, 12, 200)
    c, a, (lower, upper) = *numbers[:2].tolist(), np.sort(numbers[2:], axis=0).tolist()
    cost, row = (" + ".join(f"{v} x{j}" for j, v in enumerate(each)) for each in (c, a))
    bounds = "".join(f"{lower[j]} <= x{j} <= {upper[j]}\n" for j in range(200))
    run("convert", "-", out, stdin=f"min {cost}\nst\n{row} <= {1 / 3}\nbounds\n{bounds}end")
    lp = read_by_highs(out).getLp()
    read = lp.col_cost_, lp.a_matrix_.value_, lp.col_lower_, lp.col_upper_, lp.row_upper_
    assert [list(each) for each in read] == [c, a, lower, upper, [1 / 3]]


KEYWORDS = """min max minimize Maximise minimum subject to such that st s.t. ST. bounds bound free
    general gen integer int binary bin semi semis semi-continuous sos S1 end inf Infinity inflow
    nan nancy NAME OBJSENSE ROWS COLUMNS RHS rhs RANGES BOUNDS QUADOBJ QMATRIX QSECTION ENDATA SOS
    SETS 'MARKER' MARKER obj RNG BND N FR UP constant lazy user constraints
    scenario Scenario"""
NAMES = [
    *KEYWORDS.split(),
    *[
        "",
        "",
        " ",
        "a b",
        "a\tb",
        "a\nb",
        "a_b",
        "a_b",
        "x1",
        "r1",
        "größe",
        "цена",
        "😀",
        "a\u00a0b",
    ],
    *[
        "1",
        "2x",
        ".5",
        "1e5",
        "e1",
        "E12",
        "e",
        "E",
        "eels",
        "e.",
        "eta",
        "e+1",
        "0x1p3",
        "x[1,2]",
        "x(a(1))",
        "y[1",
        "1/3",
    ],
    *["w" * length for length in (159, 160, 161, 254, 255, 256)],
    *["w" * 5000, "w" * 5000, "я" * 200, "f(" + "i" * 300 + ")", "\x1b[2J"],
    *(form.format(mark) for mark in string.punctuation for form in ("{}", "{}a", "a{}", "a{}b")),
]


def write_named(out, kind, names):
    done = subprocess.run([WRITE_NAMED, out, kind, *names], capture_output=True)
    assert done.returncode == 0, done.stderr


def test_any_name_stays_a_name(out):
    write_named(out, "lp", NAMES)
    x = approx(list(range(1, len(NAMES) + 1)))
    model = read_by_highs(out)
    optimum(model)
    assert list(model.getSolution().col_value) == x
    assert solved_by_glpk(out)[1] == x
    solution, lp = answer("solve", out), model.getLp()
    assert solution["x"] == x and not solution["warnings"]
    assert solution["column_names"] == lp.col_names_ and solution["row_names"] == lp.row_names_
    assert len(set(lp.col_names_)) == len(set(lp.row_names_)) == len(NAMES)
    longest, dropped = (
        (254, {"e", "E", "eels", "e.", "scenario"}) if out.suffix == ".lp" else (159, set())
    )
    assert {"w" * longest, "a_b", "x1", "eta", "constant"} <= set(lp.col_names_)
    assert max(map(len, lp.col_names_)) == longest and dropped.isdisjoint(lp.col_names_)
    assert solved_by_cbc(out) == sum(range(len(NAMES) + 1))


@pytest.mark.parametrize("peer", [solved_by_gurobi, solved_by_cplex])
def test_commercial_solvers_find_the_same_optimum(out, peer):
    """Where they are installed. Their free editions take only small quadratic problems."""
    write_named(out, "lp", NAMES)
    assert peer(out) == approx(sum(range(len(NAMES) + 1)))
    for seed in SEEDS:
        model = highs_model(seed, quadratic=seed > 1)
        convert(model, out)
        assert peer(out) == approx(optimum(model), rel=1e-6)
    a, b = "a" * 254, "b" * 254
    run("convert", "-", out, stdin=f"min 2 - 3 {a} + [2 {a}^2 - 2 {a} * {b} + 2 {b}^2] / 2 end")
    assert peer(out) == approx(-1)


@pytest.mark.parametrize("names", [["a", "b", "residual1"], NAMES], ids=["few", "odd"])
def test_highs_solves_a_weighted_fit_with_a_ridge(out, names):
    write_named(out, "fit", names)
    n = len(names)
    k = np.arange(1, n + 1)
    E = np.vstack([(np.eye(n) + np.eye(n, k=1) / 2) * np.sqrt(k)[:, None], np.eye(n) / 2])
    peer = lsq_linear(E, np.r_[k * np.sqrt(k), np.zeros(n)], (2 * k / 3, INF), "bvls", tol=1e-14)
    assert optimum(read_by_highs(out)) == approx(peer.cost + 3, rel=1e-6)
    solution = answer("solve", out)
    assert solution["x"][:n] == approx(peer.x) and not solution["warnings"]


@pytest.mark.parametrize(("name", "start"), [("a.QPS", b"NAME"), ("a.mps.lp", b"Maximize")])
def test_the_ending_gives_the_format(tmp_path, name, start):
    wide = WORKSHOP.replace("+ 1\n", "".join(f"- {k / 7} x{k}" for k in range(1, 30000)) + "\n", 1)
    plain, packed = tmp_path / name, tmp_path / f"{name}.gz"
    for path in plain, packed:
        run("convert", "-", path, stdin=wide)
    assert plain.read_bytes().startswith(start)
    assert gzip.decompress(packed.read_bytes()) == plain.read_bytes()


def test_a_failed_write_leaves_the_old_file_whole(out):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))

    out.write_text("precious")
    run("convert", "-", out, stdin="min x +", code=1)
    done = run("convert", "-", out, stdin=WORKSHOP, code=1, preexec_fn=small_disk)
    assert "cannot be written: File too large" in done.stderr
    assert out.read_text() == "precious" and list(out.parent.iterdir()) == [out]


def test_integers_are_dropped_only_on_request(out):
    text = "max x\nst\n 2 x <= 3\ngeneral\n x\nend"
    assert "--relax" in run("convert", "-", out, stdin=text, code=1).stderr
    run("convert", "-", out, "--relax", stdin=text)
    assert optimum(read_by_highs(out)) == approx(1.5)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("in.lp", "needs the name of a file to write"),
        ("in.lp -", "needs the name of a file to write"),
        ("in.lp a.lp b.lp", "one file to write"),
        ("in.lp a.txt", "must end in .mps"),
        ("in.lp in.lp", "would replace the input"),
        ("in.lp a.lp --json", "solve and fit only"),
    ],
)
def test_a_bad_command_line_is_explained(tmp_path, words, cause):
    (tmp_path / "in.lp").write_text(WORKSHOP)
    assert cause in run("convert", *words.split(), cwd=tmp_path, code=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.lp"]
