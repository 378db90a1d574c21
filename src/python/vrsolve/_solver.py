"""The general problem: `solve` and `Solver`. Pickles look for both in this module."""

from typing import Any, Unpack

from ._convert import has_dask
from ._in_memory import Solver, solve_in_memory
from ._keywords import Keywords
from ._problem import Problem
from ._records import Result

__all__ = ["Solver", "solve"]


def solve(problem: Problem | None = None, /, **keywords: Unpack[Keywords]) -> Result | Any:
    """Solves a Problem from `read`, or the one that the keywords give:

        minimise    ½ Σ weights·(E x − f)² + ½ ridge·‖x‖² + ½ xᵀP x + cᵀx + offset
        subject to  row_lower ≤ A x ≤ row_upper,  lower ≤ x ≤ upper

    Any part may be left out, and variables are free unless bounded. A matrix may be dense or
    sparse, and a sparse one stays so unless a dense factor is cheaper. A number may stand for a
    whole vector. Returns a Result, or ManyResults if f has a column for each of many right-hand
    sides. E, f and weights may be Dask arrays.

    The other keywords:

        maximise         True for a concave objective
        repair           True to shift the limits of an infeasible problem's rows by the least
                         Σ repair_weights·shift², and solve that; the status is then "repaired"
        repair_weights   positive, one for each row (1); infinity keeps a row as it is
        exact            True to take the data exactly, and prove the answer in fractions
        exact_fallback   False to end "inaccurate" where doubles cannot decide the status
        uncertainty      of E and f, as a share of each column's length; `digits` allows for it
        method           "default", "exact", "paper" or "feasibility"
        backend          "auto", "dense" or "sparse": the factorisation (the cheaper one)
        tolerance        of the final check, relative (1e-9; 1e-6 for constraints in float32)
        iteration_limit  in changes of the active set and interior-point steps
        time_limit       in seconds
        progress         gets a Progress about every 50 ms, and returns True to stop the solve
        warm_start       a point, or an earlier Result
        threads          for many right-hand sides and batches (one for each core)
        epsilon, z0      for the paper's method
        trace            gets a Trace at each iteration of the paper's methods
        max_bits         the cap on the precision of the exact method
    """
    if problem is None and has_dask(keywords):
        from ._dask import solve_chunked

        return solve_chunked(dict(keywords))
    return solve_in_memory(problem, keywords)
