"""vrsolve solve: answers, reports, exit codes, limits and Ctrl-C."""

import gzip
import os
import pty
import random
import re
import select
import signal
import subprocess
from fractions import Fraction

import pytest
from command import VRSOLVE, WORKSHOP, answer, run, strict_json, values
from pytest import approx

# Example 2 of the paper.
EXAMPLE_2 = "max x1 + 3 x2 + 2 x3\nst\n x1 + x2 + x3 = 3\n 2 x1 + 3 x3 = 6\nend"


def hilbert(m):
    """The paper's Example 3, whose optimum is x = 1."""
    span = range(1, m + 1)
    sums = [sum(Fraction(1, i + j) for j in span) for i in span]
    cost = " + ".join(f"{sums[j - 1] + Fraction(1, 1 + j)} x{j}" for j in span)
    rows = [" + ".join(f"1/{i + j} x{j}" for j in span) + f" <= {sums[i - 1]}" for i in span]
    return "\n".join(["max", cost, "st", *rows, "end"])


def test_json_holds_the_answer_and_its_multipliers():
    solution = answer("solve", "-", stdin=WORKSHOP)
    assert solution["status"] == "optimal"
    assert solution["objective"] == approx(12)
    assert values(solution) == approx({"chairs": 3, "tables": 1})
    assert solution["row_names"] == ["wood", "hours"]
    assert solution["row_duals"] == approx([2, 0])
    assert solution["reduced_costs"] == approx([1, 0])
    assert solution["ray"] is None
    assert all(solution["residuals"][key] <= 1e-9 for key in ("primal", "dual", "gap"))
    assert solution["iterations"] >= 0 and solution["seconds"] >= 0


def test_the_report_from_a_gzipped_pipe():
    done = run("solve", "-", stdin=gzip.compress(WORKSHOP.encode("utf-16")))
    assert re.search(r"status +optimal\nobjective +12\n", done.stdout)
    assert re.search(r"chairs +3\n +tables +1\n", done.stdout)
    assert "--exact" not in done.stdout and not done.stderr


def test_infeasible_and_unbounded_come_with_a_ray():
    solution = answer("solve", "-", stdin="min x st low: x >= 2\n high: x <= 1\nend", code=3)
    low, high = solution["ray"]
    assert solution["status"] == "infeasible" and low > 0 and high == approx(-low)
    solution = answer("solve", "-", stdin="max x st x - 2 y = 1\nend", code=4)
    x, y = solution["ray"]
    assert solution["status"] == "unbounded" and y > 0 and x == approx(2 * y)


def test_a_negative_upper_bound_alone_is_infeasible_with_a_warning():
    model = "ROWS\n N o\nCOLUMNS\n x o 1\nBOUNDS\n UP b x -1\nENDATA\n"
    done = run("solve", "-", "--json", stdin=model, code=3)
    (warning,) = strict_json(done.stdout)["warnings"]
    assert warning.startswith("standard input:6: ") and warning in done.stderr


def test_bad_input_gives_file_line_and_cause(tmp_path):
    path = tmp_path / "bad.lp"
    path.write_text(WORKSHOP.replace("<= 7", "<= 7,5"))
    done = run("solve", path, "--json", code=1)
    assert f"{path}:5: ',5' has a stray comma" in done.stderr and not done.stdout
    assert "No such file" in run("solve", tmp_path / "none", code=1).stderr
    assert "convex" in run("solve", "-", stdin="min - x^2 end", code=1).stderr


def test_integers_are_refused_by_name_unless_relaxed():
    model = "max crew st 2 crew <= 3\ngeneral crew\nend"
    assert re.search("crew.*--relax", run("solve", "-", stdin=model, code=1).stderr)
    assert answer("solve", "-", "--relax", stdin=model)["x"] == approx([1.5])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "a command is needed"),
        ("slove x", "'slove' is not a command"),
        ("solve", "a file is needed"),
        ("solve a b", "one file"),
        ("solve - --fast", "no option '--fast'"),
        ("solve - --target y", "fit only"),
        ("solve - --time-limit", "needs a value"),
        ("solve - --time-limit 1,5", "takes a number"),
        ("solve - --tolerance=0", "above 0"),
        ("solve - --iteration-limit 1.5", "whole number"),
        ("solve - --json=no", "takes no value"),
        ("solve - --method simplex", "default|exact|paper|feasibility"),
        ("solve - --epsilon 0.1", "need --method paper"),
        ("solve - --trace", "needs --method paper"),
        ("solve - --method paper", "needs --z0"),
        ("solve - --method paper --exact", "does not go with"),
        ("solve - --warm-start -", "only one file"),
        ("fit -", "needs --target"),
    ],
)
def test_a_bad_command_line_is_explained(words, cause):
    assert cause in run(*words.split(), stdin=WORKSHOP, code=2).stderr


def test_help_and_version():
    assert re.fullmatch(r"vrsolve \d+\.\d+\.\d+\n", run("--version").stdout)
    assert all(word in run("--help").stdout for word in ("--z0", "--target", "Exit codes"))
    assert "--z0" not in run("fit", "--help").stdout


def test_the_papers_method():
    words = "solve", "-", "--method", "paper", "--epsilon", 0.01
    done = run(*words, "--z0", 100, "--trace", "--json", stdin=EXAMPLE_2)
    solution = strict_json(done.stdout)
    assert (solution["status"], solution["verdict"]) == ("approximate", "solved")
    assert solution["x"] == approx([0, 1.0289069958, 1.9989676073], abs=1e-10)
    assert solution["z_epsilon"] == approx(7.0423377381, abs=1e-10)
    assert re.match(r"iteration 1\n  x .*\n  F .*\n  G .*\niteration 2\n", done.stderr)
    assert "z0 is too small" in run(*words, "--z0", 6, stdin=EXAMPLE_2, code=5).stdout


def test_the_feasibility_test():
    words = "solve", "-", "--method", "feasibility"
    assert answer(*words, stdin=WORKSHOP)["verdict"] == "solved"
    solution = answer(*words, stdin="min x st x = 1\n x = 3\nend", code=5)
    assert (solution["verdict"], solution["sum_of_squares"]) == ("no_solution", approx(2))


def test_exact_recovers_the_x_that_rounding_the_data_loses():
    solution = answer("solve", "-", "--exact", stdin=hilbert(14))
    assert solution["x_exact"] == ["1"] * 14
    assert solution["row_duals_exact"] == ["2"] + ["1"] * 13


def test_exact_takes_ranges_and_repeated_terms_as_written():
    model = "ROWS\n N o\n G r\nCOLUMNS\n x o -1/3 r 0.7\nRHS\n b r .1\nRANGES\n R r 2D-1\nENDATA\n"
    solution = answer("solve", "-", "--exact", stdin=model)
    assert (solution["x_exact"], solution["objective_exact"]) == (["3/7"], "-1/7")
    model = "min [ 0.1 x^2 + 1/5 x * x ] / 2 - 0.1 x - 0.1 x end"
    assert "= 2/3\n" in run("solve", "-", "--exact", stdin=model).stdout


def test_quotients_are_rounded_once():
    draw = random.Random(1).randrange
    pairs = [(draw(1, 10 ** draw(1, 60)), draw(1, 10 ** draw(1, 60))) for _ in range(300)]
    bounds = "".join(f"x{k} = {p}e-3/{q}\n" for k, (p, q) in enumerate(pairs))
    x = answer("solve", "-", stdin=f"min\nbounds\n{bounds}end")["x"]
    assert x == [float(Fraction(p, 1000 * q)) for p, q in pairs]


def test_limits_give_the_best_point_so_far():
    for option, value in ("--iteration-limit", 1), ("--time-limit", 1e-9):
        solution = answer("solve", "-", option, value, stdin=hilbert(30), code=6)
        assert solution["status"] == option[2:].replace("-", "_")
        assert len(solution["x"]) == 30 and min(solution["x"]) >= 0


def test_a_terminal_sees_progress_and_ctrl_c_gives_the_point_so_far(tmp_path):
    path = tmp_path / "slow.lp"
    path.write_text(hilbert(300))
    ours, theirs = pty.openpty()
    words = [VRSOLVE, "solve", path, "--exact", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=theirs) as process:
        try:
            assert select.select([ours], [], [], 60)[0]
            assert re.search(rb"\rsolving: \d+ s, \d+ iterations", os.read(ours, 200))
            process.send_signal(signal.SIGINT)
            solution = strict_json(process.communicate(timeout=60)[0])
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
    assert (process.returncode, solution["status"]) == (130, "interrupted")
    assert len(solution["x"]) == 300


def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([VRSOLVE, "--version"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"No space" in done.stderr


def test_a_model_too_large_is_refused_with_its_need():
    n = 300_000
    rows = "".join(f"x{k} + 2 x{(k + 1) % n} = 1\n" for k in range(n))
    done = run("solve", "-", "--backend", "dense", stdin=f"min x0 st\n{rows}end", code=1)
    assert re.search(r"needs \d+ MB", done.stderr)
