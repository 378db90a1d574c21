"""Allows for data that came in a floating type with fewer digits than a double."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from ._convert import doubles, is_sparse

# By name, which is all that the types of NumPy, JAX, PyTorch and pandas have in common.
EPSILONS = {"float32": 2.0**-23, "float16": 2.0**-10, "bfloat16": 2.0**-7}

# In epsilons, as the library allows doubles. Masses that were divided by their sum need 2.
ROUNDING = 8

CONSTRAINTS = ("A", "row_lower", "row_upper", "lower", "upper")
_PLAIN = frozenset((float, int, type(None)))


@cache
def _rounding_of_type(dtype: Any) -> float:
    name = str(getattr(dtype, "name", dtype)).removeprefix("torch.").lower()
    return ROUNDING * EPSILONS.get(name, 0.0)


def rounding_of(values: Any) -> float:
    """The relative error that the coarsest type among them accounts for; 0 for doubles."""
    if (dtype := getattr(values, "dtype", None)) is not None:
        return _rounding_of_type(dtype)
    if isinstance(values, list | tuple):
        return 0.0 if _PLAIN.issuperset(map(type, values)) else max(map(rounding_of, values))
    columns = getattr(values, "dtypes", None)  # of a data frame
    return 0.0 if columns is None else max(map(_rounding_of_type, columns), default=0.0)


def roundings(earlier: dict[str, float], parts: Mapping[str, Any]) -> dict[str, float]:
    """Of each part of the constraints that has any, once these have replaced the earlier ones."""
    new = {name: rounding_of(parts[name]) for name in CONSTRAINTS if parts.get(name) is not None}
    return {name: rounding for name, rounding in (earlier | new).items() if rounding}


def leaves_tolerance_open(options: Mapping[str, Any]) -> bool:
    """A repair reports the smallest contradiction, and the other methods excuse none."""
    is_default = options.get("method") in (None, "default")
    return is_default and options.get("tolerance") is None and not options.get("repair")


def widen_tolerance(options: dict[str, Any], constraints: Any) -> None:
    """So that rows may contradict each other by the rounding of these arrays."""
    if (rounding := rounding_of(constraints)) and leaves_tolerance_open(options):
        options["tolerance"] = rounding


def even_out(parts: dict[str, Any]) -> None:
    """Makes a dense P, or a stack of them, symmetric wherever it is skew by its rounding."""
    rounding = rounding_of(parts.get("P"))
    if not rounding or is_sparse(parts["P"]):
        return
    P = doubles(parts["P"], "P")
    if P.ndim < 2 or P.shape[-1] != P.shape[-2] or not np.isfinite(P).all():
        return
    mean, roots = (P + P.swapaxes(-1, -2)) / 2, np.sqrt(abs(P.diagonal(0, -1, -2)))
    is_near = abs(P - mean) <= rounding * roots[..., None] * roots[..., None, :]
    parts["P"] = np.where(is_near, mean, P)


def allow_for_rounding(keywords: dict[str, Any]) -> None:
    """Both of those, on the keywords of `solve`."""
    if "A" in keywords:
        widen_tolerance(keywords, [keywords.get(name) for name in CONSTRAINTS])
    even_out(keywords)
