"""The data of a compiled CVXPY problem, at the current values of its parameters.

They are linear in the parameters, with a fixed pattern. CVXPY's `apply_parameters` gives the same,
but its slicing of sparse matrices takes longer than all the rest of a small re-solve.
"""

from typing import Any

import numpy as np
from cvxpy.cvxcore.python.canonInterface import get_parameter_vector
from scipy.sparse import csc_array

from ._records import Array


def _matrix(tensor: Any, parameters: Array, columns: int) -> tuple[Any, Array]:
    """The first so many columns, and the one after them or else zeros."""
    tensor.cache()
    if tensor.problem_data_index is None:  # there are no constraints
        return csc_array((0, columns)), np.zeros(0)
    values, (indices, starts, shape) = tensor.reduced_mat @ parameters, tensor.problem_data_index
    end, last = starts[columns], np.zeros(shape[0])
    last[indices[end:]] = values[end:]
    parts = values[:end], indices[:end], starts[: columns + 1]
    return csc_array(parts, (shape[0], columns)), last


def _value_of(parameter: Any) -> Any:
    """CVXPY lets a value have the wrong sign by 1e-10, but relies on the sign for convexity."""
    value = np.array(parameter.value)
    if parameter.is_nonneg():
        return np.maximum(value, 0)
    return np.minimum(value, 0) if parameter.is_nonpos() else value


def evaluate(problem: Any) -> tuple[Any, Array, float, Any, Array]:
    """P, c, the offset, A and b of a ParamConeProg, whose constraints are on A x + b."""
    parameters = get_parameter_vector(
        problem.total_param_size,
        problem.param_id_to_col,
        problem.param_id_to_size,
        lambda key: _value_of(problem.id_to_param[key]),
    )
    parameters = np.ones(1) if parameters is None else parameters  # 1 is always the last
    columns, costs = problem.x.size, problem.q @ parameters
    if problem.P is None:  # with use_quad_obj=False
        P = csc_array((columns, columns))
    else:
        P, _ = _matrix(problem.reduced_P, parameters, columns)
    return P, costs[:-1], costs[-1], *_matrix(problem.reduced_A, parameters, columns)
