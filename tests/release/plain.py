"""Answers as JSON, and what it takes for today's answer to keep the promise of a recorded one."""

import dataclasses
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.sparse import issparse

import vrsolve
from vrsolve.cvxpy import VRSOLVE

# Solved again, these keep only their types and lengths: a later release may word a message better,
# or take another path.
MAY_VARY = {"message", "warnings", "seconds", "iterations", "nit", "crossover_nit", "digits"}
MAY_VARY |= {"backend", "exact_fallback"}

# So do the multipliers after a repair, which leaves the problem only just feasible,
MULTIPLIERS = {"row_duals", "reduced_costs", "column_states"}

# and the point of a problem that was not solved.
POINT = {"x", "objective", "row_duals", "reduced_costs"}
POINT |= {f"{key}_exact" for key in POINT} | {"residual_norm", "residuals", "column_states"}
POINT |= {"largest_miss"}

PROBLEM = "c offset maximise row_lower row_upper lower upper column_names row_names warnings A P"


def plain(value):
    """With its types spelled out. NaN and infinities become text, which equals no number."""
    match value:
        case np.generic():
            return plain(value.item())
        case float() if not math.isfinite(value):
            return str(value)
        case None | bool() | int() | float() | str():
            return value
        case Fraction():
            return repr(value)
        case np.ndarray():
            dtype = "str" if value.dtype.kind == "U" else value.dtype.name
            return {dtype: plain(value.tolist())}
        case vrsolve.Accumulator():
            both = np.column_stack(value.factor())  # unique but for a rotation
            return plain({"gram": both.T @ both, "shapes": [each.shape for each in value.factor()]})
        case vrsolve.OptimizeResult():
            return {"class": "OptimizeResult"} | {key: plain(getattr(value, key)) for key in value}
        case vrsolve.Problem():
            return {"class": "Problem"} | {
                key: plain(getattr(value, key)) for key in PROBLEM.split()
            }
        case VRSOLVE():
            return {"class": "VRSOLVE", "name": value.name()}
        case Exception():
            return {"class": type(value).__name__, "message": str(value)}
        case _ if issparse(value):
            return {"sparse": plain(value.toarray())}
        case dict():
            return {key: plain(each) for key, each in value.items()}
        case Sequence():
            return [plain(each) for each in value]
    fields = {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    return {"class": type(value).__name__} | fields


def kind(value):
    return "number" if type(value) in (int, float) else type(value).__name__


def varying(then):
    """The keys whose values another method may change."""
    status = then.get("status")
    if not isinstance(status, str):
        return MAY_VARY
    by_status = {"optimal": set(), "approximate": set(), "repaired": MULTIPLIERS}.get(status, POINT)
    return MAY_VARY | by_status | {"row_states"}  # an equality may be held at either limit


def undecided(then):
    """The keys that another method may also turn from None to a value, or back."""
    keys = {"unique"} if then.get("unique") is None or then["status"] == "repaired" else set()
    if "largest_miss" in varying(then) or then.get("largest_miss", 0) < 1e-9:  # only rounding
        keys |= {"missed_row", "missed_row_name"}
    return keys


def assert_keeps(now, then, where, solved_again, may_vary=False):
    """`now` has all that `then` had, and may have more keys."""
    assert kind(now) == kind(then), where
    if isinstance(then, dict):
        for key in then:
            assert key in now, where
            if solved_again and key in undecided(then):
                continue
            varies = may_vary or (solved_again and key in varying(then))
            assert_keeps(now[key], then[key], f"{where}: {key}", solved_again, varies)
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for ours, theirs in zip(now, then, strict=True):
            assert_keeps(ours, theirs, where, solved_again, may_vary)
    elif not may_vary and kind(then) == "number":
        tolerance = 1e-9 if solved_again else 1e-13
        assert math.isclose(now, then, rel_tol=tolerance, abs_tol=tolerance), where
    elif not may_vary:
        assert now == then, where
