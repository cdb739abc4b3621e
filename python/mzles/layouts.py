"""Which axes of an array are a periodic field's, and which are a batch's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mzles.errors import InputError
from mzles.solver import logger, whole_number

Length = float | Sequence[float]
Modes = int | Sequence[int]


@dataclass(frozen=True)
class Layout:
    batch: tuple[int, ...]
    points: tuple[int, ...]

    @staticmethod
    def of_velocity(shape: tuple[int, ...], axes: int | None) -> "Layout":
        """`axes` counts the flow's dimensions. Without it, a batch has at most one axis."""
        if axes is not None:
            axes = whole_number(axes, "axes", 1, 3)
        elif len(shape) == 4 and shape[:2] == (3, 2):
            logger.warning(
                "a field of the shape %s is taken as a box; for three planes give axes=2", shape
            )
            axes = 3
        else:
            axes = 1 if len(shape) < 3 else 3 if len(shape) > 3 and shape[-4] == 3 else 2
        own = axes if axes == 1 else axes + 1
        if len(shape) < own or (axes > 1 and shape[-own] != axes) or 0 in shape[:-own]:
            raise InputError(
                f"the field has the shape {shape}; it must be (N,) or (3, Nx, Ny, Nz), "
                "or (2, Nx, Ny) in a plane, after any axis of a batch"
            )
        return Layout(shape[:-own], shape[-axes:])

    @staticmethod
    def to_cut(shape: tuple[int, ...], modes: Modes) -> "Layout":
        """Two `modes` are a plane's, unless the shape is a box's. One is for up to three axes."""
        is_box = len(shape) == 4 and shape[0] == 3 and shape[1] != 2
        axes = 2 if np.size(modes) == 2 and not is_box else 3 if len(shape) > 2 else 1
        if len(shape) < axes or 0 in shape:
            raise InputError(
                f"the field has the shape {shape}; it must be (N,) or (..., Nx, Ny, Nz)"
            )
        return Layout(shape[:-axes], shape[-axes:])

    def for_each_axis(self, modes: Modes) -> tuple[int, ...]:
        """One number leaves an axis of one point alone, as the field does not vary along it."""
        counts = [whole_number(count, "modes", 1, 2**22) for count in np.ravel(modes).tolist()]
        if len(counts) == 1:
            return tuple(1 if size == 1 else counts[0] for size in self.points)
        if len(counts) != len(self.points):
            raise InputError(f"modes has {len(counts)} values; give one, or one for each axis")
        return tuple(counts)


def cut_with(fft: Any, field: Any, modes: Modes) -> Any:
    """`mzles.cut` by another library's transforms, which that can differentiate on any device."""
    layout = Layout.to_cut(tuple(field.shape), modes)
    sizes = zip(layout.points, layout.for_each_axis(modes), strict=True)
    for axis, (points, count) in enumerate(sizes, len(layout.batch)):
        kept = (*[slice(None)] * axis, slice((min(points, count) + 1) // 2))
        field = fft.irfft(fft.rfft(field, points, axis, "forward")[kept], count, axis, "forward")
    return field
