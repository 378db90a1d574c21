"""Streams rows of 50 columns through the accumulator, and prints what that took as JSON.

It imports little, because the memory of the whole process is the figure. The normal equations of
the same rows are summed outside the clock, for the checker.
"""

import json
import re
import sys
from importlib import import_module
from pathlib import Path
from time import perf_counter

import numpy as np

COLUMNS = 50
CHUNK = 10_000


def kilobytes(field: str) -> int:
    """A figure from this process's entry in /proc."""
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def main(rows: int) -> None:
    rng = np.random.default_rng(0)
    x, E = rng.standard_normal(COLUMNS), np.empty((CHUNK, COLUMNS))
    P, c = np.zeros((COLUMNS, COLUMNS)), np.zeros(COLUMNS)
    accumulator, seconds = import_module("vrsolve").Accumulator(COLUMNS), 0.0
    for _ in range(rows // CHUNK):
        rng.random(out=E)
        E -= 0.5
        f = E @ x + rng.standard_normal(CHUNK)
        start = perf_counter()
        accumulator.add(E, f)
        seconds += perf_counter() - start
        P += E.T @ E
        c -= f @ E
    start = perf_counter()
    result = accumulator.solve(lower=0)
    seconds += perf_counter() - start
    found = {"status": result.status, "x": result.x.tolist(), "P": P.tolist(), "c": c.tolist()}
    print(json.dumps(found | {"seconds": seconds, "megabytes": kilobytes("VmHWM") * 1024e-6}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
