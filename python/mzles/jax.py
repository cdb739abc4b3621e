"""mzles's steps and terms as operations of JAX, for `jax.grad`, `jax.jit` and `jax.vmap`.

A result has its velocity's type, and any leading axes are a batch's. Arrays on the solver's device
are not copied to the host. There are no forward or second derivatives, and asking for one raises an
error; `Stepper.jvp` has the tangent.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from mzles.cases import by_key
from mzles.errors import InputError
from mzles.jax_calls import call_solver, default_gpu
from mzles.layouts import Layout, Length, Modes, cut_with
from mzles.stepper import (
    Inputs,
    Solver,
    Span,
    Stepper,
    check_key_shape,
    check_same_shape,
    solver_of,
)
from mzles.terms import lengths_of, term_solver

__all__ = ["advance", "cut", "nonlinear_term", "plql"]

Keys = dict[str, Array]


def advance(
    stepper: Stepper,
    u: ArrayLike,
    steps: int = 1,
    *,
    keys: Mapping[str, ArrayLike] | None = None,
    force: ArrayLike | None = None,
    time: ArrayLike | None = None,
) -> Array:
    """`Stepper.advance`, with gradients for `u`, `force` and `keys`. `steps` must be static."""
    solver = solver_of(stepper)
    velocity = _real(u, "the velocity")
    batch = solver.batch_shape(velocity.shape, "the velocity")
    push = None if force is None else _real(force, "the force")
    if push is not None:
        push = jnp.broadcast_to(push, velocity.shape) if push.shape == solver.shape else push
        check_same_shape("the force", push.shape, velocity.shape)
    numbers = {key: _real(value, key) for key, value in by_key(keys or {}).items()}
    for key, value in numbers.items():
        check_key_shape(key, value.shape, batch)
        numbers[key] = jnp.broadcast_to(value if value.shape == batch else value.ravel()[0], batch)
    count = Span.of(steps, None).steps
    stepper.memory_need(0, work="advance", keys=numbers)  # refuses unknown keys before any trace
    start = None if time is None else _real(time, "the time")
    return _advance(solver, count, velocity, numbers, push, start)


def nonlinear_term(u: ArrayLike, length: Length = 2 * math.pi, *, axes: int | None = None) -> Array:
    """`mzles.nonlinear_term`"""
    return _any_term(False, u, length, axes)


def plql(u: ArrayLike, length: Length = 2 * math.pi, *, axes: int | None = None) -> Array:
    """`mzles.plql`"""
    return _any_term(True, u, length, axes)


def cut(u: ArrayLike, modes: Modes) -> Array:
    """`mzles.cut`"""
    return cut_with(jnp.fft, _real(u, "the field"), modes)


def _real(values: ArrayLike, name: str) -> Array:
    array = jnp.asarray(values)
    array = array.astype(float) if array.dtype.kind in "iu" else array
    if array.dtype not in (np.float32, np.float64):
        raise InputError(f"{name} must be of float32 or float64, not {array.dtype}")
    return array


@partial(jax.custom_vjp, nondiff_argnums=(0, 1))
def _advance(
    solver: Solver, steps: int, u: Array, keys: Keys, force: Array | None, time: Array | None
) -> Array:
    def fill(end: Any, small: Any, stream: int, velocity: Any, push: Any) -> None:
        solver.advance(Inputs(velocity, small[0], push), _span(steps, small[1]), end, stream)

    end, _ = call_solver(solver, fill, (u, None), (keys, time), u, force)
    return end


def _advance_with_tape(solver: Solver, steps: int, *arguments: Any) -> tuple[Array, Any]:
    if arguments[-1] is not None and arguments[-1].perturbed:
        raise InputError("the time has no gradient here; pass it through jax.lax.stop_gradient")
    u, keys, force, time = given = jax.custom_derivatives.custom_vjp_primal_tree_values(arguments)

    def fill(end: Any, small: Any, stream: int, velocity: Any, push: Any) -> int:
        return solver.vjp(Inputs(velocity, small[0], push), _span(steps, small[1]), end, stream)

    end, tape = call_solver(solver, fill, (u, np.int32(0)), (keys, time), u, force)
    return end, (tape, *given)


def _pull(solver: Solver, steps: int, saved: Any, cotangent: Any) -> tuple[Any, ...]:
    tape, u, keys, force, time = saved
    if isinstance(cotangent, jax.custom_derivatives.SymbolicZero):
        return None, None, None, None

    def fill(to: Any, small: Any, stream: int, velocity: Any, push: Any, adjoint: Any) -> Any:
        numbers, start, tapes = small
        own_tape = int(tapes.min()) if tapes.min() == tapes.max() else 0
        inputs, rooms = Inputs(velocity, numbers, push), Inputs(to[0], force=to[1])
        return solver.pull(inputs, _span(steps, start), own_tape, adjoint, rooms, stream)

    like = (u, force), keys
    (du, dforce), dkeys = call_solver(solver, fill, like, (keys, time, tape), u, force, cotangent)
    return du, dkeys, dforce, None


_advance.defvjp(_advance_with_tape, _pull, symbolic_zeros=True)


def _span(steps: int, times: Any) -> Span:
    if times is not None and times.min() < times.max():
        raise InputError("all fields of a batch must start at one time; do not map over it")
    return Span.of(steps, None if times is None else times.min())


def _any_term(is_plql: bool, u: ArrayLike, length: Length, axes: int | None) -> Array:
    field = _real(u, "the field")
    points = Layout.of_velocity(field.shape, axes).points
    return _term(term_solver(is_plql, points, lengths_of(length), default_gpu()), is_plql, field)


def _formed(solver: Solver, is_plql: bool, u: Array, cotangent: Array | None = None) -> Array:
    def fill(values: Any, _: None, stream: int, velocity: Any, adjoint: Any) -> None:
        solver.term(is_plql, velocity, adjoint, values, stream)

    values, _ = call_solver(solver, fill, (u, None), None, u, cotangent)
    return values


@partial(jax.custom_vjp, nondiff_argnums=(0, 1))
def _term(solver: Solver, is_plql: bool, u: Array) -> Array:
    return _formed(solver, is_plql, u)


_term.defvjp(
    lambda solver, is_plql, u: (_formed(solver, is_plql, u), u),
    lambda solver, is_plql, u, cotangent: (_formed(solver, is_plql, u, cotangent),),
)
