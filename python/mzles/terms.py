"""The terms of the equations as functions of a periodic field, free of aliasing.

A velocity has the shape (N,) for Burgers' equation, (2, Nx, Ny) for the plane and (3, Nx, Ny, Nz)
for the box, on the points x_i = i L / N. It is first cut to |n| < N / 2 and made divergence-free,
as a start is. A channel's field is not periodic, and must not be given here.
"""

import math
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mzles.arrays import Values
from mzles.errors import InputError
from mzles.jobs import Job, is_large
from mzles.solver import Backend, core, hardware_of, real_array, whole_number

Length = float | Sequence[float]
Modes = int | Sequence[int]


def nonlinear_term(
    u: ArrayLike,
    length: Length = 2 * math.pi,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
) -> Values:
    """What advection and pressure add to du/dt within the field's modes, P B(u,u).

    `u` is laid out like the `Simulation.velocity` of a periodic flow, and so is the
    result. `length` is that of the domain, or a list with one for each axis.
    """
    field = _velocity(u)
    plans = _plans(_points(field), length, backend, threads)
    return plans.form(lambda terms: terms.nonlinear_term(field)).reshape(field.shape)


def plql(
    u: ArrayLike,
    length: Length = 2 * math.pi,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
) -> Values:
    """The term of the Mori-Zwanzig closures, PLQL u = 2 P B(u, Q B(u,u)).

    The arguments are those of `nonlinear_term`. Within a closure, `stage.plql` is cheaper.
    """
    field = _velocity(u)
    plans = _plans(_points(field), length, backend, threads)
    return plans.form(lambda terms: terms.plql(field)).reshape(field.shape)


def subgrid_term(
    u: ArrayLike,
    modes: Modes,
    length: Length = 2 * math.pi,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
) -> Values:
    """The force that a perfect closure on `modes` would supply, on the points of `cut(u, modes)`.

    It is `cut(nonlinear_term(u), modes) - nonlinear_term(cut(u, modes))`, formed at less cost.
    `modes` is one number for all axes, or a list.
    """
    field = _velocity(u)
    coarse = _for_each_axis(modes, _points(field))
    plans = _plans(_points(field), length, backend, threads)
    term = plans.form(lambda terms: terms.subgrid_term(field, coarse))
    return term.reshape(field.shape[: -len(coarse)] + coarse)


def cut(u: ArrayLike, modes: Modes, *, threads: int | None = None) -> Values:
    """The field's modes with |n| < modes / 2, on a grid of `modes` points an axis.

    With fewer modes than the field has, this is the sharp filter, and with more it interpolates.
    `u` is a line of shape (N,), or any number of fields of shape (..., Nx, Ny, Nz). Nothing is
    projected, so it suits scalars and stresses too. For fields in a plane, of shape (..., Nx, Ny),
    give two `modes`.
    """
    field = real_array(u, "the field")
    if field.ndim == 0 or (field.ndim == 2 and np.size(modes) != 2) or field.size == 0:
        raise InputError(
            f"the field has the shape {field.shape}; it must be (N,) or (..., Nx, Ny, Nz)"
        )
    points = field.shape[-2 if np.size(modes) == 2 else -3 :]
    coarse = _for_each_axis(modes, points)
    plans = _plans(points, 1, "cpu", threads)
    values = plans.form(lambda terms: terms.cut(field, coarse))
    return values.reshape(field.shape[: -len(coarse)] + coarse)


def free_plans() -> None:
    """Frees the memory that the terms keep between calls, which is that of the last few grids."""
    _kept_plans.cache_clear()


class _Plans:
    def __init__(self, points: tuple[int, ...], terms: "core.FieldTerms") -> None:
        self._is_large = is_large(points)
        self._terms = terms
        self._lock = threading.Lock()

    def form(self, term: Callable[["core.FieldTerms"], Values]) -> Values:
        return Job().carry_out_holding(self._lock, lambda: term(self._terms), self._is_large)


@lru_cache(maxsize=4)
def _kept_plans(
    points: tuple[int, ...], length: tuple[float, ...], backend: Backend, threads: int | None
) -> _Plans:
    return _Plans(
        points, core.FieldTerms(points, length, hardware_of(backend, threads, None, None))
    )


def _points(velocity: Values) -> tuple[int, ...]:
    return velocity.shape[1:] or velocity.shape


def _plans(
    points: tuple[int, ...], length: Length, backend: Backend, threads: int | None
) -> _Plans:
    lengths = tuple(real_array(length, "length").ravel().tolist())
    return _kept_plans(points, lengths, backend, threads)


def _velocity(u: ArrayLike) -> Values:
    field = real_array(u, "the field")
    if field.ndim != 1 and (field.ndim not in (3, 4) or len(field) != field.ndim - 1):
        raise InputError(
            f"the field has the shape {field.shape}; it must be (N,) or (3, Nx, Ny, Nz), "
            "or (2, Nx, Ny) in a plane"
        )
    return field


def _for_each_axis(modes: Modes, points: tuple[int, ...]) -> tuple[int, ...]:
    """One number leaves an axis of one point alone, as the field does not vary along it."""
    counts = [whole_number(count, "modes", 1, 2**22) for count in np.ravel(modes).tolist()]
    if len(counts) == 1:
        return tuple(1 if size == 1 else counts[0] for size in points)
    if len(counts) != len(points):
        raise InputError(f"modes has {len(counts)} values; give one, or one for each axis")
    return tuple(counts)
