"""A periodic field's gradient, and its subgrid stress under a filter.

Fields and batches are laid out as `mzles.plql` takes them, but nothing is projected here.
"""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzles.arrays import Values
from mzles.errors import InputError, quoted
from mzles.layouts import Layout, Length, Modes
from mzles.solver import real_array
from mzles.terms import lengths_of

Filter = Literal["sharp", "gaussian", "box"]


def gradient(u: ArrayLike, length: Length = 2 * math.pi, *, axes: int | None = None) -> Values:
    """du_i/dx_j, with i and j in the place of the component. On a line it is du/dx, shaped as u."""
    field, layout = _finite_velocity(u, axes)
    count = len(layout.points)
    lengths = lengths_of(length)
    if len(lengths) not in (1, count) or not all(0 < size < math.inf for size in lengths):
        raise InputError(f"length must be a number above 0, or {count} of them, not {length}")
    slopes = []
    for axis, size in enumerate(np.broadcast_to(lengths, count), -count):
        points = field.shape[axis]
        factors = 2j * np.pi / size * np.arange((points + 1) // 2)
        slopes.append(_along(field, axis, factors, points))
    return slopes[0] if count == 1 else np.stack(slopes, -count - 1)


def filtered(
    u: ArrayLike,
    modes: Modes,
    filter: Filter = "sharp",
    *,
    width: float = 1,
    axes: int | None = None,
) -> Values:
    """The velocity that goes with `subgrid_stress`. The sharp filter gives `cut(u, modes)`."""
    field, layout = _finite_velocity(u, axes)
    return _smoothed(field, layout.for_each_axis(modes), filter, width)


def subgrid_stress(
    u: ArrayLike,
    modes: Modes,
    filter: Filter = "sharp",
    *,
    width: float = 1,
    axes: int | None = None,
) -> Values:
    """tau_ij = bar(u_i u_j) - bar(u_i) bar(u_j), on a grid of `modes` points an axis.

    The bar is the filter, followed by the cut to `modes`, and both products are cut so too, without
    aliasing. The filter's Delta is `width` spacings of that grid. The Gaussian has the transfer
    function exp(-k^2 Delta^2 / 24), and the box averages over Delta along each axis. The axes i and
    j take the place of the component. On a line the result is shaped as u is, and the force is
    -d(tau)/dx / 2.
    """
    field, layout = _finite_velocity(u, axes)
    coarse = layout.for_each_axis(modes)
    if any(count > points for count, points in zip(coarse, layout.points, strict=True)):
        raise InputError(f"the coarse modes, {coarse}, are more than the field's; lower them")
    whole = _smoothed(_products(field, coarse), coarse, filter, width)
    resolved = _products(_smoothed(field, coarse, filter, width), coarse)
    return whole - resolved


def _finite_velocity(u: ArrayLike, axes: int | None) -> tuple[Values, Layout]:
    field = real_array(u, "the field")
    if not np.isfinite(field).all():
        raise InputError("the field holds NaN or infinite values; remove them")
    return field, Layout.of_velocity(field.shape, axes)


def _along(field: Values, axis: int, factors: NDArray[Any], points: int) -> Values:
    """Multiplies the leading modes along one axis by the factors, and drops the others."""
    modes = np.fft.rfft(np.moveaxis(field, axis, -1), norm="forward")[..., : len(factors)]
    return np.moveaxis(np.fft.irfft(modes * factors, points, norm="forward"), -1, axis)


def _smoothed(
    field: Values, counts: tuple[int, ...], filter: Filter = "sharp", width: float = 1
) -> Values:
    """On so many points along the last axes."""
    if filter not in ("sharp", "gaussian", "box"):
        raise InputError(f"filter cannot be {quoted(filter)}; choose from sharp, gaussian, box")
    if not 0 < width < math.inf or (filter == "sharp" and width != 1):
        raise InputError(f"width must be above 0, and 1 for the sharp filter, not {width}")
    for axis, count in enumerate(counts, -len(counts)):
        # Delta over the wavelength
        ratio = width / count * np.arange((min(field.shape[axis], count) + 1) // 2)
        transfers = {"gaussian": np.exp(-((2 * np.pi * ratio) ** 2) / 24), "box": np.sinc(ratio)}
        field = _along(field, axis, transfers.get(filter, np.ones_like(ratio)), count)
    return field


def _products(field: Values, coarse: tuple[int, ...]) -> Values:
    """u_i u_j, cut to the coarse modes. It is formed on a grid that leaves no alias among those."""
    count = len(coarse)
    sizes = zip(field.shape[-count:], coarse, strict=True)
    fine = _smoothed(field, tuple(1 if own == 1 else own + kept // 2 for own, kept in sizes))
    if count == 1:
        return _smoothed(fine * fine, coarse)
    parts = np.moveaxis(fine, -count - 1, 0)
    pairs = {
        (i, j): _smoothed(parts[i] * parts[j], coarse) for i in range(count) for j in range(i + 1)
    }
    rows = [
        np.stack([pairs[max(i, j), min(i, j)] for j in range(count)], -count - 1)
        for i in range(count)
    ]
    return np.stack(rows, -count - 2)
