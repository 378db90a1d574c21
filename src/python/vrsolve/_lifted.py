"""Undoes what a modelling tool does to bring a problem into the standard form of a QP.

It writes bounds as rows of one entry, and ‖E x − f‖² as ‖t‖² with the rows E x − f = t. Bounds and
least squares are what the solver is best at, so this takes both out of A again, and afterwards
gives t and the multipliers of those rows.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ._records import Array

DENSE_SHARE = 0.5  # of its entries, from which a matrix is handed over dense


class Program(NamedTuple):
    """As the keywords of `solve`. P and A are by columns, and may store zeros."""

    P: Any
    c: Array
    A: Any
    row_lower: Array
    row_upper: Array


def _columns_of(M: Any) -> Any:
    """The column of each stored entry."""
    return np.repeat(np.arange(M.shape[1]), np.diff(M.indptr))


def _same_pattern(M: Any, N: Any) -> bool:
    return (
        M.shape == N.shape
        and np.array_equal(M.indptr, N.indptr)
        and np.array_equal(M.indices, N.indices)
    )


class _Block:
    """Some rows and columns, given as masks, of the matrices that have one pattern."""

    def __init__(self, M: Any, rows: Any, columns: Any) -> None:
        self._places = np.flatnonzero(rows[M.indices] & np.repeat(columns, np.diff(M.indptr)))
        self._indices = (np.cumsum(rows, dtype=np.intc) - 1)[M.indices[self._places]]
        starts = np.searchsorted(self._places, np.append(M.indptr[:-1][columns], M.nnz))
        self._starts = starts.astype(np.intc)
        self._shape = np.count_nonzero(rows), np.count_nonzero(columns)
        self._values = self._matrix = None

    def of(self, M: Any) -> Any:
        """The same object as last time, unless its values have changed."""
        values = M.data[self._places]
        if self._values is None or not np.array_equal(values, self._values):
            block = csc_array((values, self._indices, self._starts), self._shape)
            is_dense = len(values) > DENSE_SHARE * self._shape[0] * self._shape[1]
            self._values, self._matrix = values, block.toarray("F") if is_dense else block
        return self._matrix


class Reduction:
    """Which rows are bounds and which define residuals, in programs like the one given."""

    def __init__(self, p: Program, takes_bounds: bool = True) -> None:
        self._first = p
        rows, columns = p.A.shape
        row_of, column_of = p.A.indices, _columns_of(p.A)
        is_alone = np.bincount(row_of, minlength=rows)[row_of] == 1

        # Places among the entries of A, and their rows and columns.
        self._bound_places = np.flatnonzero(is_alone & (p.A.data != 0) & takes_bounds)
        self._bound_rows, self._bounded = row_of[self._bound_places], column_of[self._bound_places]

        # A residual stands in one row, an equality, and has a square of its own in P.
        is_own = np.flatnonzero(p.P.indices == _columns_of(p.P))
        square_of = np.full(columns, -1)
        square_of[p.P.indices[is_own]] = is_own
        may_be = (square_of >= 0) & (np.diff(p.P.indptr) == 1) & (np.diff(p.A.indptr) == 1)
        places = p.A.indptr[:-1][may_be]
        is_equality = (p.row_lower == p.row_upper)[row_of[places]]
        places = places[is_equality & ~is_alone[places] & (abs(p.A.data[places]) == 1)]
        self._fit_rows, first = np.unique(row_of[places], return_index=True)
        self._residual_places = places[first]
        self._residuals = column_of[self._residual_places]
        self._squares = square_of[self._residuals]

        self._columns, self._rows, is_fit = np.ones(columns, bool), *np.zeros((2, rows), bool)
        self._columns[self._residuals], is_fit[self._fit_rows] = False, True
        self._rows[~is_fit] = True
        self._rows[self._bound_rows] = False
        self._E = _Block(p.A, is_fit, self._columns)
        self._A = _Block(p.A, self._rows, self._columns)
        self._P = _Block(p.P, self._columns, self._columns)

    def suits(self, p: Program) -> bool:
        return bool(
            _same_pattern(p.A, self._first.A)
            and _same_pattern(p.P, self._first.P)
            and p.A.data[self._bound_places].all()
            and (abs(p.A.data[self._residual_places]) == 1).all()
            and np.array_equal(p.row_lower[self._fit_rows], p.row_upper[self._fit_rows])
        )

    def _bounds_from_rows(self, p: Program) -> tuple[Array, Array]:
        factors, rows = p.A.data[self._bound_places], self._bound_rows
        one, other = p.row_lower[rows] / factors, p.row_upper[rows] / factors
        return np.where(factors > 0, one, other), np.where(factors > 0, other, one)

    def _bounds(self, p: Program) -> tuple[Array, Array]:
        lower, upper = np.full(len(p.c), -np.inf), np.full(len(p.c), np.inf)
        from_below, from_above = self._bounds_from_rows(p)
        np.maximum.at(lower, self._bounded, from_below)
        np.minimum.at(upper, self._bounded, from_above)
        return lower, upper

    def keywords(self, p: Program) -> dict[str, Any]:
        """Of a smaller problem with the same solutions, whose objective may lack a constant."""
        lower, upper = self._bounds(p)
        parts = dict(c=p.c[self._columns], lower=lower[self._columns], upper=upper[self._columns])
        if p.P.nnz > len(self._squares):
            parts["P"] = self._P.of(p.P)
        if self._rows.any():
            parts["A"] = self._A.of(p.A)
            parts.update(row_lower=p.row_lower[self._rows], row_upper=p.row_upper[self._rows])
        if len(self._residuals):
            E = self._E.of(p.A)
            parts.update(E=E, f=p.row_lower[self._fit_rows], weights=p.P.data[self._squares])
            if (costs := p.c[self._residuals]).any():  # t = sign·(f − E x)
                parts["c"] -= (costs * p.A.data[self._residual_places]) @ E
        return parts

    def point(self, whole: Array) -> Array:
        """The part of an x of p that the smaller problem has."""
        return whole.compress(self._columns)

    def _row_duals(self, p: Program, y: Array, z: Array) -> Array:
        """With each reduced cost moved to the first row that set the bound it pushes against."""
        duals, costs = np.zeros(len(self._rows)), np.zeros(len(self._columns))
        duals[self._rows], costs[self._columns] = y, z
        pushes, (lower, upper) = costs[self._bounded], self._bounds(p)
        from_below, from_above = self._bounds_from_rows(p)
        binds = (pushes > 0) & (from_below == lower[self._bounded]) & (from_below > -np.inf)
        binds |= (pushes < 0) & (from_above == upper[self._bounded]) & (from_above < np.inf)
        owners = np.flatnonzero(binds)
        owners = owners[np.diff(self._bounded[owners], prepend=-1) > 0]  # they are by columns
        duals[self._bound_rows[owners]] = pushes[owners] / p.A.data[self._bound_places[owners]]
        return duals

    def solution(self, p: Program, x: Array, y: Array, z: Array) -> tuple[Array, Array]:
        """x and the row duals of p, from those of the smaller problem and its reduced costs."""
        whole, duals = np.zeros(len(self._columns)), self._row_duals(p, y, z)
        whole[self._columns] = x
        signs = p.A.data[self._residual_places]
        t = whole[self._residuals] = signs * (p.row_lower - p.A @ whole)[self._fit_rows]
        duals[self._fit_rows] = signs * (p.P.data[self._squares] * t + p.c[self._residuals])
        return whole, duals

    def certificate(self, p: Program, ray: Array) -> Array:
        """Multipliers of the rows of p that prove it infeasible, from those of the smaller one."""
        return self._row_duals(p, ray, -(ray @ self._A.of(p.A)))
