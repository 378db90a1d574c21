"""`solve` as a function that JAX can differentiate, compile and vectorise."""

import warnings
from dataclasses import dataclass
from typing import Any, Unpack

import jax
import jax.numpy as jnp
import numpy as np

from ._batch import PARTS
from ._keywords import Keywords
from ._layer import Layer, split

__all__ = ["solve"]

Arrays = dict[str, Any]


def _as_words(array: Any) -> Any:
    """Without jax_enable_x64, doubles would be rounded on their way to the host."""
    return array.ravel().view(np.uint32) if array.dtype == np.float64 else array


def _from_words(array: Any) -> Any:
    return array.ravel().view(np.float64) if array.dtype == np.uint32 else array.ravel()


@dataclass(frozen=True)
class _Pass:
    """What runs on the host. JAX compiles once for all that are equal, so it holds no data."""

    layer: Layer
    dtypes: tuple[Any, ...]  # of the answers
    wanted: tuple[str, ...] | None = None  # the gradients, of a backward pass

    def __call__(self, *arguments: Any) -> list[Any]:
        """JAX leaves undefined what an exception here does."""
        words, variables, dx = jax.tree.map(np.asarray, arguments)
        constants = jax.tree.map(_from_words, words)
        if self.wanted is None:
            x, complaint = self.layer.forward(constants, variables)
            answers = [x]
        else:
            gradients, complaint = self.layer.backward(constants, variables, dx, self.wanted)
            answers = [gradients[name] for name in self.wanted]
        if complaint:
            warnings.warn(f"{complaint}. NaNs stand for it", RuntimeWarning, stacklevel=1)
        return [a.astype(to, copy=False) for a, to in zip(answers, self.dtypes, strict=True)]

    def run(self, shapes: list[Any], words: Arrays, variables: Arrays, dx: Any = None) -> Any:
        answers = list(map(jax.ShapeDtypeStruct, shapes, self.dtypes))
        return jax.pure_callback(self, answers, words, variables, dx, vmap_method="expand_dims")


def _primal(layer: Layer, words: Arrays, variables: Arrays) -> Any:
    dtype = jnp.result_type(float, *variables.values())
    return _Pass(layer, (dtype,)).run([layer.x_shape], words, variables)[0]


def _forward(layer: Layer, words: Arrays, primals: Arrays) -> tuple[Any, tuple[Arrays, ...]]:
    words = jax.tree.map(lambda primal: primal.value, words)
    # JAX 0.6 hands over a float or a NumPy array as the user gave it to grad.
    variables = {name: jnp.asarray(primal.value) for name, primal in primals.items()}
    wanted = {name: None for name, primal in primals.items() if primal.perturbed}
    return _primal(layer, words, variables), (words, variables, wanted)


def _backward(layer: Layer, saved: tuple[Arrays, ...], dx: Any) -> tuple[None, Arrays]:
    words, variables, wanted = saved
    gradients = dict.fromkeys(variables)
    if not isinstance(dx, jax.custom_derivatives.SymbolicZero):
        backward = _Pass(layer, tuple(variables[name].dtype for name in wanted), tuple(wanted))
        found = backward.run([layer.shapes[name] for name in wanted], words, variables, dx)
        gradients.update(zip(wanted, found, strict=True))
    return None, gradients


_solve = jax.custom_vjp(_primal, nondiff_argnums=(0,))
_solve.defvjp(_forward, _backward, symbolic_zeros=True)


def solve(**keywords: Unpack[Keywords]) -> Any:
    """The optimal x, as a function of the parts that are JAX arrays. It takes the keywords of
    `vrsolve.solve_batch`, and works under `jit`, `vmap` and reverse-mode differentiation.

    Leading axes of the parts are broadcast, and make a batch. Only the symmetric part of a dense P
    counts. A problem without an optimum gets NaNs, in x and in its gradients, and a RuntimeWarning
    says why. Another warning says where x has no derivative.
    """
    variables = {k: v for k, v in keywords.items() if k in PARTS and isinstance(v, jax.Array)}
    for name, array in variables.items():
        if jnp.iscomplexobj(array):
            raise TypeError(f"{name} must hold real numbers: it is complex")
    layer, constants = split(keywords, variables)
    layer.check_options()
    return _solve(layer, jax.tree.map(_as_words, constants), variables)
