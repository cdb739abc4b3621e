"""The terms of the equations as functions of a periodic field, free of aliasing.

A velocity has the shape (N,) for Burgers' equation, (2, Nx, Ny) for the plane and (3, Nx, Ny, Nz)
for the box, on the points x_i = i L / N. It is first cut to |n| < N / 2 and made divergence-free,
as a start is. A channel's field is not periodic, and must not be given here.

A batch of velocities has one more axis in front. Three planes look like a box with Nx = 2, so give
`axes=2` with planes, which says that the flow has two dimensions.
"""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mzles.arrays import Values
from mzles.errors import InputError
from mzles.jobs import Job, is_large
from mzles.layouts import Layout, Length, Modes
from mzles.solver import Backend, core, hardware_of, real_array
from mzles.stepper import Solver, Stepper, solver_of


def nonlinear_term(
    u: ArrayLike,
    length: Length = 2 * math.pi,
    *,
    axes: int | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
) -> Values:
    """What advection and pressure add to du/dt within the field's modes, P B(u,u).

    `u` is laid out like the `Simulation.velocity` of a periodic flow, and so is the
    result. `length` is that of the domain, or a list with one for each axis.
    """
    field = real_array(u, "the field")
    layout = Layout.of_velocity(field.shape, axes)
    plans = _plans(layout.points, length, backend, threads)
    return plans.form_each(lambda terms, one: terms.nonlinear_term(one), field, layout).reshape(
        field.shape
    )


def plql(
    u: ArrayLike,
    length: Length = 2 * math.pi,
    *,
    axes: int | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
) -> Values:
    """The term of the Mori-Zwanzig closures, PLQL u = 2 P B(u, Q B(u,u)).

    The arguments are those of `nonlinear_term`. Within a closure, `stage.plql` is cheaper.
    """
    field = real_array(u, "the field")
    layout = Layout.of_velocity(field.shape, axes)
    plans = _plans(layout.points, length, backend, threads)
    return plans.form_each(lambda terms, one: terms.plql(one), field, layout).reshape(field.shape)


def subgrid_term(
    u: ArrayLike,
    modes: Modes,
    length: Length = 2 * math.pi,
    *,
    axes: int | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
) -> Values:
    """The force that a perfect closure on `modes` would supply, on the points of `cut(u, modes)`.

    It is `cut(nonlinear_term(u), modes) - nonlinear_term(cut(u, modes))`, formed at less cost.
    `modes` is one number for all axes, or a list.
    """
    field = real_array(u, "the field")
    layout = Layout.of_velocity(field.shape, axes)
    coarse = layout.for_each_axis(modes)
    plans = _plans(layout.points, length, backend, threads)
    term = plans.form_each(lambda terms, one: terms.subgrid_term(one, coarse), field, layout)
    return term.reshape(field.shape[: -len(coarse)] + coarse)


def cut(u: ArrayLike, modes: Modes, *, threads: int | None = None) -> Values:
    """The field's modes with |n| < modes / 2, on a grid of `modes` points an axis.

    With fewer modes than the field has, this is the sharp filter, and with more it interpolates.
    `u` is a line of shape (N,), several of shape (M, N), or any number of fields of shape
    (..., Nx, Ny, Nz). Nothing is projected, so it suits scalars and stresses too. For fields in a
    plane, of shape (..., Nx, Ny), give two `modes`.
    """
    field = real_array(u, "the field")
    layout = Layout.to_cut(field.shape, modes)
    coarse = layout.for_each_axis(modes)
    plans = _plans(layout.points, 1, "cpu", threads)
    values = plans.form(lambda terms: terms.cut(field, coarse))
    return values.reshape(field.shape[: -len(coarse)] + coarse)


def free_plans() -> None:
    """Frees the memory that the terms keep between calls, which is that of the last few grids."""
    _kept_plans.cache_clear()
    term_solver.cache_clear()


@lru_cache(maxsize=4)
def term_solver(
    is_plql: bool, points: tuple[int, ...], length: tuple[float, ...], gpu: int | None
) -> Solver:
    """For the gradient of a term. It is on that GPU if mzles can use it, and else on the CPU."""
    flow = {"type": ("burgers", "plane", "box")[len(points) - 1], "viscosity": 0}
    case = {
        "flow": flow | {"modes": points, "length": length},
        "closure": {"type": "t-model" if is_plql else "none"},
        "time": {"dt": 1},
    }
    if gpu is not None:
        with suppress(InputError):
            return solver_of(Stepper(case, device=gpu))
    return solver_of(Stepper(case, backend="cpu"))


def lengths_of(length: Length) -> tuple[float, ...]:
    return tuple(real_array(length, "length").ravel().tolist())


class _Plans:
    def __init__(self, points: tuple[int, ...], terms: "core.FieldTerms") -> None:
        self._is_large = is_large(points)
        self._terms = terms
        self._lock = threading.Lock()

    def form(self, term: Callable[["core.FieldTerms"], Values]) -> Values:
        return Job().carry_out_holding(self._lock, lambda: term(self._terms), self._is_large)

    def form_each(
        self, term: Callable[["core.FieldTerms", Values], Values], fields: Values, layout: Layout
    ) -> Values:
        if not layout.batch:
            return self.form(lambda terms: term(terms, fields))
        each = fields.reshape(math.prod(layout.batch), -1)
        return self.form(lambda terms: np.array([term(terms, one) for one in each]))


@lru_cache(maxsize=4)
def _kept_plans(
    points: tuple[int, ...], length: tuple[float, ...], backend: Backend, threads: int | None
) -> _Plans:
    return _Plans(
        points, core.FieldTerms(points, length, hardware_of(backend, threads, None, None))
    )


def _plans(
    points: tuple[int, ...], length: Length, backend: Backend, threads: int | None
) -> _Plans:
    return _kept_plans(points, lengths_of(length), backend, threads)
