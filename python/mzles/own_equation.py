"""Mori-Zwanzig closures and the memory kernel of an equation of your own, d(phi)/dt = R(phi)."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzles.arrays import Values
from mzles.errors import InputError, quoted
from mzles.solver import core, real_array, whole_number

State = NDArray[Any]  # of float64 or complex128


class DynamicTau(NamedTuple):
    term: State
    tau: float  # 0 where the procedure gives noise or a negative length


class MemoryClosure:
    """The t-, tau- and dynamic-tau models, from the residual R alone.

    A state is a real or complex array of any shape, with an entry for every mode. An entry is
    resolved if its `abs(wavenumbers)` is below `cutoff`, and counts in inner products with its
    `weights`. Both are broadcast to the state's shape. `residual` maps a state to its rate of
    change. If it is quadratic, it must be free of aliasing up to twice the cutoff.

    The unresolved entries of `u` are ignored, and those of each result are zero.
    """

    def __init__(
        self,
        residual: Callable[[State], ArrayLike],
        wavenumbers: ArrayLike,
        cutoff: float,
        weights: ArrayLike = 1,
    ) -> None:
        if not callable(residual):
            raise InputError(f"the residual must be a function of a state, not {quoted(residual)}")
        self._residual = residual
        self._wavenumbers = _finite(real_array(wavenumbers, "wavenumbers"), "wavenumbers").copy()
        self._cutoff = _number(cutoff, "cutoff")
        self._weights = _finite(real_array(weights, "weights"), "weights").copy()
        if (self._weights < 0).any():
            raise InputError("weights must be 0 or above")

    def resolved_residual(self, u: ArrayLike) -> State:
        """P R(u), to which a model's term is added."""
        bound = _Bound(self, _state(u, "u"))
        return bound.shaped(bound.solver.resolved_residual(bound.reals))

    def plql(self, u: ArrayLike) -> State:
        """The memory kernel at zero lag, by a finite difference that is good to about 8 digits."""
        bound = _Bound(self, _state(u, "u"))
        return bound.shaped(bound.solver.plql(bound.reals))

    def t_model(self, u: ArrayLike, time: float, coefficient: float = 1) -> State:
        """coefficient * time * PLQL u"""
        bound = _Bound(self, _state(u, "u"))
        factors = _number(time, "time"), _number(coefficient, "coefficient")
        return bound.shaped(bound.solver.t_model(bound.reals, *factors))

    def tau_model(self, u: ArrayLike, tau: float) -> State:
        """tau / 2 * PLQL u"""
        bound = _Bound(self, _state(u, "u"))
        return bound.shaped(bound.solver.tau_model(bound.reals, _number(tau, "tau")))

    def dynamic_tau(self, u: ArrayLike, test_ratio: float = 2, exponent: float = 1.5) -> DynamicTau:
        """The tau-model's term with the tau of Germano's identity, and that tau."""
        bound = _Bound(self, _state(u, "u"))
        keys = _number(test_ratio, "test_ratio"), _number(exponent, "exponent")
        term, tau = bound.solver.dynamic_tau(bound.reals, *keys)
        return DynamicTau(bound.shaped(term), tau)


@dataclass(frozen=True)
class Reconstruction:
    """At the time t of a trajectory's last state. The kernel's first axis is the lag s."""

    memory: State = field(repr=False)  #: the integral of the kernel over the lags
    lags: Values = field(repr=False)
    kernel: State = field(repr=False)  #: K(u(t - s), s)
    integrand: Values = field(repr=False)  #: <u(t), K(u(t - s), s)>
    memory_length: float  #: the first lag that holds 95% of <u(t), memory>


def reconstruct_memory(
    closure: MemoryClosure,
    trajectory: ArrayLike,
    spacing: float,
    *,
    substeps: int = 1,
    max_lag: float | None = None,
) -> Reconstruction:
    """The memory behind the subgrid term, by the orthogonal ODE of Parish and Duraisamy (2017).

    `trajectory` has the states of a full run along its first axis, `spacing` apart in time. The
    first should have no unresolved part. The ODE takes `substeps` Runge-Kutta steps for each
    spacing, and raises `RunError` if those are too few to be stable. The cost grows with the square
    of the lags, which `max_lag` limits.
    """
    if not isinstance(closure, MemoryClosure):
        raise InputError(f"the closure must be a MemoryClosure, not {quoted(closure)}")
    states = _state(trajectory, "the trajectory")
    if states.ndim < 2 or not len(states):
        raise InputError(
            f"the trajectory has the shape {states.shape}; it needs a state for each time"
        )
    bound = _Bound(closure, states[0])
    memory, kernel, integrand, length = bound.solver.reconstruct(
        states.reshape(len(states), -1).view(np.float64),
        _number(spacing, "spacing"),
        whole_number(substeps, "substeps", 1, 10**9),
        math.inf if max_lag is None else _number(max_lag, "max_lag"),
    )
    lags = spacing * np.arange(len(integrand), dtype=np.float64)
    return Reconstruction(
        bound.shaped(memory), lags, bound.shaped(kernel, len(lags)), integrand, length
    )


class _Bound:
    """A closure for states of one shape and type, which the solver sees as flat lists of reals."""

    def __init__(self, closure: MemoryClosure, state: State) -> None:
        self.reals = state.ravel().view(np.float64)
        self._shape, self._type = state.shape, state.dtype
        self._call = _on_reals(closure._residual, state.shape, state.dtype)  # the solver borrows it
        self.solver = core.MemoryClosure(
            self._call,
            self._for_each_real(closure._wavenumbers, "wavenumbers"),
            closure._cutoff,
            self._for_each_real(closure._weights, "weights"),
        )

    def shaped(self, reals: Values, *leading: int) -> State:
        return reals.view(self._type).reshape(*leading, *self._shape)

    def _for_each_real(self, values: Values, name: str) -> Values:
        try:
            spread = np.broadcast_to(values, self._shape)
        except ValueError as error:
            raise InputError(
                f"{name} has the shape {values.shape}, which does not fit a state's, {self._shape}"
            ) from error
        return np.repeat(spread, self._type.itemsize // 8)


def _on_reals(
    residual: Callable[[State], ArrayLike], shape: tuple[int, ...], kind: np.dtype[Any]
) -> Callable[[Values], Values]:
    def call(reals: Values) -> Values:
        rate = _numbers(residual(reals.view(kind).reshape(shape)), "the residual")
        if rate.shape != shape:
            raise InputError(f"the residual has the shape {rate.shape}; it must be {shape}")
        if rate.dtype.kind == "c" and kind.kind != "c":
            raise InputError("the residual of a real state is complex; make the state complex")
        if not np.isfinite(rate).all() and np.abs(reals).max() < 1e100:  # beyond that, it blew up
            raise InputError("the residual has values that are not finite")
        return np.asarray(rate, kind).ravel().view(np.float64)

    return call


def _numbers(values: ArrayLike, name: str) -> State:
    """In double precision and C's order."""
    try:
        is_complex = np.iscomplexobj(values) and not np.ma.isMaskedArray(values)  # type: ignore[no-untyped-call, unused-ignore]
    except ValueError:  # its parts differ in shape, as real_array will say
        is_complex = False
    return np.require(values, np.complex128, ["C", "A"]) if is_complex else real_array(values, name)


def _state(values: ArrayLike, name: str) -> State:
    return _finite(_numbers(values, name), name)


def _finite(values: State, name: str) -> State:
    if not np.isfinite(values).all():
        raise InputError(f"{name} has values that are not finite")
    return values


def _number(value: object, name: str) -> float:
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    raise InputError(f"{name} must be a finite number, not {quoted(value)}")
