"""The conventions of other solvers that their stand-ins share."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._records import UnsupportedError

ITERATION_LIMITS = {"maxiter", "max_iter", "max_iters", "maxiters", "iter_limit", "iteration_limit"}

# These steer another algorithm, or say when it may stop, and leave the true optimum where it is.
TUNING = re.compile(
    r"(eps|mip|polish|scaling|adaptive_rho|preconditioner|rr)(_.*)?|.*tol(erance)?(_.*)?|"
    r"presolve|autoscale|sparse|disp|bland|pivot|lstsq|sym_pos|cholesky|permc_spec|"
    r"simplex_dual_edge_weight_strategy|polishing|rho|sigma|alpha|warm_start(ing)?|"
    r"check_termination|scaled_termination|check_duality_gap|backend|raise_error"
)


def translate(options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `solve` for these options. One that might change the answer is refused."""
    keywords = {}
    for name, value in options.items():
        if name in ITERATION_LIMITS:
            keywords["iteration_limit"] = 1 if value == 0 else value
        elif name in ("time_limit", "tolerance"):
            keywords[name] = value
        elif not TUNING.fullmatch(name):
            raise UnsupportedError(f"vrsolve has no counterpart of the option {name!r}")
    return keywords


def no_point_between(lower: Any, upper: Any) -> bool:
    """Whether limits leave no room. To `solve` that is an error; elsewhere it is an outcome."""
    lower = -math.inf if lower is None else lower
    upper = math.inf if upper is None else upper
    return bool(np.any((lower > upper) | (lower == math.inf) | (upper == -math.inf)))
