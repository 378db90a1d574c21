"""The record of one solver on one case, and ways to select from a list of them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf, nan
from typing import Any

from .checker import TOLERANCE

OURS = "vrsolve"
BASELINE = "baseline"  # vrsolve at an earlier commit
BUILDS = OURS, BASELINE
COLD = "vrsolve-cold"  # solves afresh what vrsolve re-solves
YARDSTICK = "dgeqrf"  # timed like a solver, but it solves nothing


@dataclass
class Run:
    """One solver on one case: a row of the CSV file."""

    family: str
    case: str
    kind: str
    size: float
    solver: str
    threads: int
    status: str = "missing"  # or ok, failed, time limit
    seconds: float = nan  # the median; at the time limit, the limit
    turns: int = 0
    tolerance: float = TOLERANCE  # what the solver was asked for
    error: float = nan  # what the checker found
    x_error: float = nan  # against a planted solution
    residual: float = nan
    claim: str = ""  # what the solver said
    megabytes: float = nan  # the peak during the first call, above the level before it
    system_megabytes: float = nan  # one dense copy of the weighted system
    turn_seconds: str = ""  # the time of each turn, with spaces between
    limit: float = nan  # in seconds, where every solver has the same
    form: str = ""  # LP or QP

    @property
    def passed(self) -> bool:
        return self.status == "ok" and 0 < self.seconds < inf

    @property
    def times(self) -> list[float]:
        return [float(word) for word in self.turn_seconds.split()]


def grouped(runs: Iterable[Run], field: str) -> dict[Any, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[getattr(run, field)].append(run)
    return groups


def with_threads(runs: list[Run], threads: int) -> list[Run]:
    """The cases that ran with so many threads. A solver that uses only one keeps that time."""
    cases = {run.case for run in runs if run.threads == threads}
    ordered = sorted((r for r in runs if r.threads in (1, threads)), key=lambda r: r.threads)
    return list({(r.case, r.solver): r for r in ordered if r.case in cases}.values())


def ours(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run.solver == OURS]


def fastest_peer(runs: Iterable[Run]) -> Run | None:
    """A peer that was stopped counts as if it had finished at that moment."""
    peers = (run for run in runs if run.solver not in (*BUILDS, YARDSTICK))
    timed = (run for run in peers if run.passed or run.status == "time limit")
    return min(timed, key=lambda run: run.seconds, default=None)
