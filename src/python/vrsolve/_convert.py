"""Conversions of arrays and numbers. The extension calls these for all but plain doubles."""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ._records import Array, ProblemError

INT_MAX = np.iinfo(np.intc).max


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocsr")


def is_dask(array: object) -> bool:
    return hasattr(array, "numblocks")


def has_dask(keywords: Mapping[str, Any]) -> bool:
    """`is_dask` of E or f, written out because every small solve asks."""
    return hasattr(keywords.get("E"), "numblocks") or hasattr(keywords.get("f"), "numblocks")


def shape_of(values: Any) -> tuple[int, ...]:
    """Like np.shape, but leaves the complaint about a ragged list to `doubles`."""
    return tuple(values.shape) if hasattr(values, "shape") else np.array(values, object).shape


def unmasked(values: Any, name: str) -> Any:
    """`values`, in memory, unless a mask hides any: np.asarray would drop it and show them."""
    values = values.compute() if is_dask(values) else values
    if isinstance(values, np.ndarray):
        if type(values) is not np.ndarray and np.ma.is_masked(values):
            raise ProblemError(f"{name} has masked entries: fill them in, or leave them out")
    elif isinstance(values, list | tuple):
        kinds = set(map(type, values))
        if any(issubclass(kind, np.ndarray | list | tuple) for kind in kinds):
            for row in values:
                unmasked(row, name)
    return values


def doubles(values: Any, name: str, missing: float = math.nan) -> Array:
    """`values` as an aligned array of doubles, in which None has become `missing`."""
    values = unmasked(values, name)
    try:
        array = np.asarray(values.toarray() if is_sparse(values) else values)
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        if array.dtype.kind == "O":
            array = np.where(
                np.frompyfunc(lambda entry: entry is None, 1, 1)(array), missing, array
            )
        array = array.astype(np.float64, copy=False)
    except TypeError as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None
    except (ValueError, OverflowError) as error:
        raise ProblemError(f"{name} must be an array of real numbers: {error}") from None
    return array if array.flags.aligned else array.copy()


class Compressed(NamedTuple):
    """A sparse matrix as the extension takes and gives it. Only `tocsr` needs SciPy."""

    by_rows: bool
    shape: tuple[int, ...]
    values: Array
    indices: Any
    starts: Any

    def tocsr(self) -> Any:
        return expand(*self).tocsr()


def compress(matrix: Any, name: str) -> tuple[Any, ...]:
    """A scipy.sparse matrix as the fields of a `Compressed`, with no index twice."""
    if isinstance(matrix, Compressed):
        return matrix
    if matrix.ndim != 2:
        raise ProblemError(f"{name} must have 2 dimensions, not {matrix.ndim}")
    if max(*matrix.shape, matrix.nnz) > INT_MAX:
        raise ProblemError(f"{name} has more than {INT_MAX} rows, columns or entries")
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocsr()
    matrix.check_format(full_check=False)  # the lengths, which the library cannot see
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return (
        matrix.format == "csr",
        matrix.shape,
        np.ascontiguousarray(doubles(matrix.data, name)),
        np.ascontiguousarray(matrix.indices, np.intc),
        np.ascontiguousarray(matrix.indptr, np.intc),
    )


def expand(by_rows: bool, shape: tuple[int, ...], *arrays: Any) -> Any:
    """The inverse of `compress`."""
    from scipy.sparse import csc_array, csr_array

    return (csr_array if by_rows else csc_array)(arrays, shape=shape)


# Integers pass through Decimal because int() and str() refuse more than 4,300 digits.


def fraction_text(value: Fraction) -> str:
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"


def fractions(texts: list[str] | str | None) -> Any:
    """Fractions in place of texts such as "15/4"."""
    if isinstance(texts, str):
        return Fraction(*(int(Decimal(part)) for part in texts.split("/")))
    return None if texts is None else [fractions(text) for text in texts]
