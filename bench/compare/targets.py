"""The project's speed and memory targets, computed from the runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import inf
from statistics import geometric_mean
from typing import Any

from .cases import GENERATED, Case
from .pages import duration, figures
from .runner import OURS, Run

Verdict = tuple[str, bool]  # what was measured, and whether it meets the target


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
    rivals = [run for run in runs if run.solver != OURS and run.status in ("ok", "time limit")]
    return min(rivals, key=lambda run: run.seconds, default=None)


def speedup(goal: float, worst: bool = False) -> Callable[[list[Run]], Verdict | None]:
    """The fastest peer's time over ours: the least, or the mean with equal weight for each kind."""

    def judge(runs: list[Run]) -> Verdict | None:
        if failed := [run.case for run in ours(runs) if run.status != "ok"]:
            return f"no answer to {len(failed)} of {len(ours(runs))} cases", False
        cases = grouped(runs, "case")
        pairs = [(us, peer) for us in ours(runs) if (peer := fastest_peer(cases[us.case]))]
        if not pairs:
            return None
        if worst:
            pairs = [min(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)]
        kinds = defaultdict(list)
        for us, peer in pairs:
            kinds[us.kind].append(peer.seconds / us.seconds)
        ratio = geometric_mean(map(geometric_mean, kinds.values()))
        text = "≥ " * any(peer.status != "ok" for _, peer in pairs) + figures(ratio) + "×"
        if worst:
            text += f" ({pairs[0][0].case})"
        elif len(pairs) < len(cases):
            text += f" ({len(cases) - len(pairs)} that no peer solved left out)"
        return text, ratio >= goal

    return judge


def quotient(runs: list[Run], field: str, above: float, below: float) -> float | None:
    """Our time at one value of a field over our time at another; NaN if either failed."""
    times = {getattr(r, field): r.seconds if r.status == "ok" else float("nan") for r in runs}
    return times[above] / times[below] if above in times and below in times else None


def two_threads(runs: list[Run]) -> Verdict | None:
    ratio = quotient(runs, "threads", 1, 2)
    return None if ratio is None else (f"{figures(ratio)}×", ratio >= 1.7)


def ten_times_the_rows(runs: list[Run]) -> Verdict | None:
    ratio = quotient(runs, "size", 1e7, 1e6)
    return None if ratio is None else (f"{figures(ratio)}×", ratio <= 11)


def process_memory(runs: list[Run]) -> Verdict:
    return f"{runs[0].megabytes:.0f} MB", runs[0].status == "ok" and runs[0].megabytes < 100


def all_hold(runs: list[Run]) -> Verdict:
    count = sum(run.status == "ok" for run in runs)
    return f"{count} of {len(runs)}", count == len(runs)


def slowest(runs: list[Run]) -> Verdict:
    run = max(runs, key=lambda run: run.seconds if run.seconds >= 0 else inf)
    return f"{duration(run.seconds)} ({run.case})", run.seconds <= 10


def total(runs: list[Run]) -> Verdict:
    seconds = sum(run.seconds for run in runs)
    return duration(seconds), seconds < 120


def copies(runs: list[Run]) -> Verdict | None:
    """Below 8 MB the peak is mostly the buffers of BLAS."""
    large = [run for run in runs if run.system_megabytes >= 8 and run.megabytes >= 0]
    if not large:
        return None
    run = max(large, key=lambda run: run.megabytes / run.system_megabytes)
    ratio = run.megabytes / run.system_megabytes
    return f"{figures(ratio)} ({run.case})", ratio <= 3


@dataclass
class Target:
    work: str
    goal: str
    judge: Callable[[list[Run]], Verdict | None]
    peers: tuple[str, ...] = ()  # how their names start
    kinds: tuple[str, ...] = ("",)  # what their names contain
    least: float = 0
    most: float = inf
    all_threads: bool = False

    def covers(self, case: Case | Run) -> bool:
        return self.least <= case.size <= self.most and any(k in case.kind for k in self.kinds)

    def row(self, family: str, runs: list[Run]) -> list[str] | None:
        names = (OURS, *self.peers)
        runs = [r for r in runs if self.covers(r) and r.solver.startswith(names)]
        runs = [r for r in runs if r.status != "missing" and (r.threads == 1 or self.all_threads)]
        if not ours(runs) or not (verdict := self.judge(runs)):
            return None
        cases = filter(self.covers, GENERATED[family]()) if family in GENERATED else ()
        wanted = {(c.name, s) for c in cases for s in (OURS, *c.peers) if s.startswith(names)}
        part = (
            "" if wanted <= {(run.case, run.solver) for run in runs} else ", on the part that ran"
        )
        return [self.work, self.goal, verdict[0], ("met" if verdict[1] else "**not met**") + part]


def memory(work: str) -> Target:
    return Target(f"{work}: peak memory", "3 copies of the weighted system", copies)


SCIPY, QP, LP = ("scipy",), ("daqp", "quadprog", "piqp"), ("highs", "clp", "glpk")
FORMS, ROWS = ("standard", "inequality"), ("sum to one", "monotone", "general rows")

# fmt: off
TARGETS = {
    "nnls": [
        Target("NNLS, 500 columns and more", "5× SciPy", speedup(5), SCIPY, least=500),
        *(Target(f"NNLS, 500 and more, {shape} only", "5× SciPy", speedup(5), SCIPY, (shape,), 500)
          for shape in ("square", "tall", "wide")),
        Target("NNLS, 500 and more, worst case", "1× SciPy", speedup(1, True), SCIPY, least=500),
        Target("NNLS, 10 to 200 columns", "2× SciPy", speedup(2), SCIPY, most=200),
        memory("NNLS"),
    ],
    "tall": [
        Target("NNLS, 2000 × 1000", "1× one dgeqrf", speedup(1), ("dgeqrf",), ("1000 columns",)),
        Target("NNLS, 20000 × 200", "1× one dgeqrf", speedup(1), ("dgeqrf",), least=20000),
        memory("Tall NNLS"),
    ],
    "constrained": [
        Target("Bounded least squares, 200 columns and more", "10× the faster `lsq_linear`",
               speedup(10), SCIPY, ("box",), 200),
        Target("With equalities and inequalities, 200 and more", "1.5× the fastest QP peer",
               speedup(1.5), QP, ROWS, 200),
        memory("Constrained least squares"),
    ],
    "many": [
        Target("100,000 right-hand sides", "5× a SciPy loop", speedup(5), SCIPY, least=1e5),
        Target("100,000 right-hand sides, two threads", "1.7× one thread", two_threads,
               least=1e5, all_threads=True),
    ],
    "stream": [
        Target("10 million × 50, streamed: memory", "under 100 MB", process_memory, least=1e7),
        Target("10 million × 50, streamed: time", "at most 11× that of 1 million",
               ten_times_the_rows),
    ],
    "lp": [
        Target("Dense LP, 200 × 400 to 1000 × 2000", "5× the fastest of HiGHS, CLP, GLPK",
               speedup(5), LP, FORMS, 200),
        Target("L1 and Chebyshev fits, 5000 × 50", "5× the fastest of HiGHS, CLP, GLPK",
               speedup(5), LP, ("fit",), 5000),
        Target("Dense LP, 400 × 800, worse form", "1× CLP", speedup(1, True), ("clp",), FORMS,
               400, 400),
        memory("LP"),
    ],
    "qp": [
        Target("Dense QP, 200 to 1,000 variables", "2× the fastest of DAQP, quadprog, PIQP",
               speedup(2), QP, ("condition",), 200),
        Target("Dense QP, 10 to 100 variables", "1× DAQP", speedup(1), ("daqp",), ("condition",),
               most=100),
        memory("QP"),
    ],
    "sequences": [
        Target(f"`{name}*`, {start}, own clocks", "1× DAQP", speedup(1), ("daqp",),
               (f"{name}, {start}, own clock",))
        for name in ("lipmwalk", "whlipbal") for start in ("cold", "warm")
    ],
    "files": [
        Target("Model files: answers that hold", "all", all_hold),
        Target("Model files: the slowest", "at most 10 s", slowest),
        Target("Model files: all together", "under 120 s", total),
        memory("Model files"),
    ],
}
# fmt: on

HEADER = ["Work", "Target", "Measured", "Verdict"]


def rows(family: str, runs: list[Run]) -> Iterator[list[str]]:
    return filter(None, (target.row(family, runs) for target in TARGETS.get(family, [])))
