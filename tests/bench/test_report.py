"""Shifted means and the gain of re-solves, on times whose means are whole numbers."""

import sys
from math import nan
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[2] / "bench"))
from compare import report, summary
from compare.runs import COLD, Run

LIMIT = 9.99  # 10 s once it is shifted


def model(name, folder="x", form="LP", **outcomes):
    """Each outcome is a time, or a status and a time."""
    pairs = {s: o if isinstance(o, tuple) else ("ok", o) for s, o in outcomes.items()}
    return [
        Run("files", name, folder, 1, solver.replace("_", "-"), 1, *o, limit=LIMIT, form=form)
        for solver, o in pairs.items()
    ]


def rows(runs):
    """By models and peer: the two counts, the two means and the two ratios."""
    _, table = report.shifted_ratios(runs)
    cells = [line[2:-2].split(" | ") for line in table.splitlines()[2:]]
    return {(row[0], row[1]): row[2:] for row in cells}


def test_the_shifted_mean():
    assert summary.shifted_mean([0, 0.99]) == pytest.approx(0.09)  # √(0.01 × 1) = 0.1
    assert summary.shifted_mean([0.01, 0.03, 0.07]) == pytest.approx(0.03)  # ∛(2 × 4 × 8) = 4
    assert summary.shifted_mean([7]) == pytest.approx(7)


@pytest.mark.parametrize("miss", [("failed", 0.001), ("failed", nan), ("time limit", LIMIT)])
def test_a_miss_counts_as_the_limit(miss):
    """√(0.1 × 0.1) = 0.1 and √(0.4 × 10) = 2, and on the first model alone 0.39 / 0.09."""
    runs = model("a", vrsolve=0.09, piqp=0.39) + model("b", vrsolve=0.09, piqp=miss)
    assert rows(runs)["x", "PIQP"] == ["2 of 2", "1 of 2", "90.0 ms", "1.99 s", "22.1×", "4.33×"]
    runs = model("a", vrsolve=miss, piqp=0.999)
    assert rows(runs)["x", "PIQP"] == ["0 of 1", "1 of 1", "9.99 s", "999 ms", "0.100×", ""]


def test_highs_has_its_better_method_on_each_model():
    runs = model("a", vrsolve=1, highs=2, highs_ipm=5) + model("b", vrsolve=1, highs=7, highs_ipm=2)
    runs += model("c", vrsolve=1, highs=("failed", 0.1), highs_ipm=2)
    assert rows(runs)["x", "HiGHS"] == ["3 of 3", "3 of 3", "1.00 s", "2.00 s", "2.00×", "2.00×"]


def test_lps_and_qps_are_gathered_across_folders():
    runs = model("a", "x", vrsolve=0.09, piqp=0.09) + model("b", "y", vrsolve=0.09, piqp=9.99)
    runs += model("c", "y", "QP", vrsolve=2, piqp=1, clarabel=("missing", nan))
    found = rows(runs)
    assert list(found) == [(title, "PIQP") for title in ("x", "y", "all LPs", "all QPs")]
    assert (found["all LPs", "PIQP"][4], found["all QPs", "PIQP"][4]) == ("11.0×", "0.500×")


def test_runs_saved_without_their_limit_have_no_shifted_means():
    runs = [Run("files", "a", "x", 1, solver, 1, "ok", 1) for solver in ("vrsolve", "piqp")]
    assert not list(report.shifted_ratios(runs))


def test_the_gain_of_re_solves_leaves_out_and_counts_what_failed():
    runs = []
    for kind, warm, cold in ("bound, a", 1, 2), ("bound, b", 1, 32), ("costs, a", 1, 1):
        runs += model(kind, kind, vrsolve=warm, **{COLD: cold})
    runs += model("costs, b", "costs, b", vrsolve=("failed", 1), **{COLD: 100})
    (line,) = report.re_solves(runs)
    assert line.endswith(": 4.00× on 3 of 4 cases (bound, 8.00×; costs, 1.00× on 1 of 2 cases).")
