"""The general problem, on arrays that are in memory."""

import warnings
from typing import Any, NoReturn, Unpack

import numpy as np

from . import _core, _exact, _explain, _precision
from ._convert import doubles, is_sparse, shape_of
from ._keywords import Changes, Keywords, Vector
from ._problem import Problem
from ._records import Array, Conflict, ManyResults, ProblemError, Ranges, Result, UnsupportedError

STATUS_NAMES = np.array(_core.STATUSES)
HANDLED_HERE = frozenset(("exact", "method", "warm_start"))  # other keywords go straight to C


def unpack_many(X: Any, outcomes: Any, names: Any) -> ManyResults:
    """From what the extension's solve_many gives, and the names of its statuses."""
    return ManyResults(names, outcomes[:, 2], outcomes[:, 3], X, outcomes[:, 1].astype(np.int64))


def status_names(codes: Array) -> Any:
    return STATUS_NAMES[codes.astype(np.intp)]


class Solver:
    """A problem to solve again and again. It takes the arguments of `solve`, and copies the data.

    Each solve starts from the factorisation and the active set that the last one left. A Solver
    serves one thread at a time.
    """

    __slots__ = (
        "__weakref__",
        "_core",
        "_lengths",
        "_many",
        "_method",
        "_problem",
        "_roundings",
        "_sparse",
    )

    def __init__(self, problem: Problem | None = None, /, **keywords: Unpack[Keywords]) -> None:
        matrices = {name: keywords.get(name) for name in "EPA"}
        self._sparse = {name: type(M) for name, M in matrices.items() if is_sparse(M)}
        self._set_up(problem, keywords, borrow=False)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled; its Result can, for a warm start")

    def _set_up(self, problem: Problem | None, keywords: Any, borrow: bool) -> None:
        if problem is not None and not isinstance(problem, Problem):
            raise TypeError("only a Problem from read() goes by position; name the other arguments")
        if keywords.pop("exact", False):
            if keywords.get("method") not in (None, "exact"):
                raise ProblemError(f"exact=True contradicts method={keywords['method']!r}")
            keywords["method"] = "exact"
        start = keywords.pop("warm_start", None)
        self._problem = problem
        self._method = keywords.get("method")
        self._many = self._take_many(keywords, borrow) if "f" in keywords else None
        if self._method == "exact":
            self._lengths = _exact.vector_lengths(vars(problem) if problem else keywords)
            if problem is None:
                _exact.split(keywords, self._lengths)
        is_open = _precision.leaves_tolerance_open(keywords)
        self._roundings = _precision.roundings({}, keywords) if is_open else None
        if self._method != "exact":
            _precision.allow_for_rounding(keywords)
        self._core = _core.Solver(problem and problem._handle, keywords, borrow)
        if start is not None:
            self.warm_start(start)

    def _take_many(self, keywords: Any, borrow: bool) -> Array | None:
        """Takes out a 2-D f, and leaves a stand-in so that its length is still checked."""
        f = keywords["f"]
        if (dimensions := len(shape_of(f))) > 2:
            raise ProblemError(f"f must have 1 or 2 dimensions, not {dimensions}")
        if dimensions < 2:
            return None
        if self._method not in (None, "default"):
            raise UnsupportedError(f"method={self._method!r} takes one right-hand side at a time")
        many = doubles(f, "f")
        keywords["f"] = np.zeros(len(many))
        return many if borrow else many.copy("K")

    def update(self, **changes: Unpack[Changes]) -> None:
        """Replaces any of the vectors, E, P, A and weights: all of those given, or none.

        A matrix keeps its shape. If it was given dense it must be so again, and if it was given
        sparse its nonzeros must stay within that pattern.
        """
        keywords: Any = changes
        many = self._many if changes.get("f") is None else self._take_many(keywords, False)
        if self._method == "exact":
            _exact.split(keywords, self._lengths)
        may_be_rounded = self._method != "exact" and not _core.is_all_doubles(keywords)
        if may_be_rounded:
            _precision.even_out(keywords)
        self._core.update(keywords)
        self._many = many
        if self._roundings is not None and (may_be_rounded or self._roundings):
            self._roundings = _precision.roundings(self._roundings, keywords)
            self._core.set_tolerance(max(self._roundings.values(), default=0.0))

    def warm_start(
        self, x: Result | Vector = None, *, column_states: Vector = None, row_states: Vector = None
    ) -> None:
        """Makes the next solve start from a point, an active set, both, or an earlier Result.

        A bad guess costs time only. With no argument the next solve starts cold.
        """
        if isinstance(x, Result):
            column_states = x.column_states if column_states is None else column_states
            row_states = x.row_states if row_states is None else row_states
            x = x.x
        self._core.warm_start(x, column_states, row_states)

    def solve(self) -> Result | Any:
        """Returns a Result, or ManyResults if f is 2-D."""
        if self._many is not None:
            X, outcomes = self._core.solve_many(self._many)
            return unpack_many(X, outcomes, status_names(outcomes[:, 0]))
        result = self._core.solve()
        if self._problem is not None:
            result.column_names = self._problem.column_names
            result.row_names = self._problem.row_names
            result.warnings[:0] = self._problem.warnings
        return result

    def ranges(self) -> Ranges:
        """After an optimal solve: how far each cost and each row's limit may move.

        If `time_limit` or `progress` cuts this short, the rest are NaN, with a warning.
        """
        cost, row_limit, stop = self._of_one_problem("ranges").ranges()
        if stop:
            warnings.warn(f"{stop}; the rest are NaN", RuntimeWarning, stacklevel=2)
        return Ranges(cost, row_limit)

    def conflict(self) -> Conflict:
        """After an infeasible or repaired solve: an irreducible set of limits that no x can meet.

        `time_limit`, `progress` and Ctrl-C end the search. It then returns the smallest set so far,
        which is not marked `irreducible`, with a warning.
        """
        conflict = Conflict(*self._of_one_problem("conflicts").conflict())
        if not conflict.irreducible:
            message = "the search ended early: these limits conflict, but fewer of them may too"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return conflict

    def gradient(self, dx: Vector) -> dict[str, Any]:
        """After an optimal solve: the gradient of dx @ x with respect to each part that was given.

        Each has the shape of its part: a sparse matrix has the same pattern, and a number that
        stood for a vector gets the sum. P's is symmetric. Of two equal limits, one gets it all.
        Where x has no derivative, a warning says why, and the active set is taken as fixed.
        """
        is_number, arrays, caveats, patterns = self._of_one_problem("gradients").gradient(dx)
        if caveats[0]:
            warnings.warn(_explain.describe(caveats[0]), RuntimeWarning, stacklevel=2)
        return _explain.shape_gradient(is_number, arrays, patterns, self._sparse)

    def _of_one_problem(self, what: str) -> _core.Solver:
        if self._many is not None:
            raise UnsupportedError(f"{what} need one right-hand side, but f has 2 dimensions")
        return self._core


def solve_in_memory(problem: Problem | None, keywords: Any) -> Result | Any:
    """One solve, on the arrays where they are. It uses up `keywords`."""
    is_one_fit = "f" not in keywords or getattr(keywords["f"], "ndim", None) == 1
    if problem is None and is_one_fit and HANDLED_HERE.isdisjoint(keywords):
        if not _core.is_all_doubles(keywords):
            _precision.allow_for_rounding(keywords)
        return _core.Solver(None, keywords, True).solve()  # a tenth of a small solve's time
    solver = Solver.__new__(Solver)
    solver._set_up(problem, keywords, True)
    return solver.solve()
