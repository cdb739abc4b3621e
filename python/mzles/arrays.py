"""Arrays with named axes."""

import operator
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzles.errors import InputError

Values = NDArray[Any]


class _NoAxisError(InputError, KeyError):
    __str__ = InputError.__str__


def _operator(work: Callable[[Any, Any], Any], is_reflected: bool = False) -> Any:
    def method(self: "Array", other: Any) -> "Array":
        axes = _joined_axes(self, other) if isinstance(other, Array) else self.axes
        own = _spread(self, axes)
        theirs = _spread(other, axes) if isinstance(other, Array) else np.asarray(other)
        values = np.asarray(work(theirs, own) if is_reflected else work(own, theirs))
        if values.ndim != len(axes) or values.shape != tuple(map(len, axes.values())):
            raise InputError(
                f"an array of shape {np.shape(other)} does not fit the axes {', '.join(axes)}; "
                "work with .values"
            )
        return Array(values, axes)

    return method


def _joined_axes(first: "Array", second: "Array") -> dict[str, Values]:
    for axis in first.axes.keys() & second.axes.keys():
        a, b = first.axes[axis], second.axes[axis]
        is_real = a.dtype.kind == b.dtype.kind == "f" and a.shape == b.shape
        if not (np.allclose(a, b, 1e-9, 0) if is_real else np.array_equal(a, b)):
            raise InputError(
                f"the two arrays have different places along {axis}; take the same part of "
                "each with .between() or .at(), or work with .values"
            )
    return (
        first.axes | second.axes
        if len(first.axes) >= len(second.axes)
        else second.axes | first.axes
    )


def _spread(array: "Array", axes: dict[str, Values]) -> Values:
    """The values with those axes, of which the ones that it lacks have one place."""
    own = list(array.axes)
    values = np.transpose(array.values, [own.index(axis) for axis in axes if axis in own])
    return values.reshape([len(places) if axis in own else 1 for axis, places in axes.items()])


@dataclass(frozen=True, eq=False)
class Array:
    """`axes` has the name and the coordinates of each axis, in order. NumPy takes it as it is.

    Arithmetic gives an `Array`, and matches axes by their names. A comparison gives a NumPy array,
    with an answer for each entry.
    """

    values: Values
    axes: dict[str, Values]

    __hash__ = None  # type: ignore[assignment]

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, True)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _operator(operator.truediv, True)
    __pow__, __rpow__ = _operator(operator.pow), _operator(operator.pow, True)

    def __neg__(self) -> "Array":
        return Array(-self.values, self.axes)

    def __abs__(self) -> "Array":
        return Array(np.abs(self.values), self.axes)

    def __float__(self) -> float:
        return float(self.values)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Values:
        return np.array(self.values, dtype=dtype)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __len__(self) -> int:
        return len(self.values)

    def __eq__(self, other: Any) -> Any:
        return self.values == np.asarray(other)

    def __ne__(self, other: Any) -> Any:
        return self.values != np.asarray(other)

    def __lt__(self, other: Any) -> Any:
        return self.values < np.asarray(other)

    def __le__(self, other: Any) -> Any:
        return self.values <= np.asarray(other)

    def __gt__(self, other: Any) -> Any:
        return self.values > np.asarray(other)

    def __ge__(self, other: Any) -> Any:
        return self.values >= np.asarray(other)

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the values."""
        return tuple(self.values.shape)

    def coordinate(self, axis: str) -> "Array":
        """The places along an axis, as in `spectra.coordinate("k") ** 2 * spectra`."""
        if axis not in self.axes:
            raise _NoAxisError(
                f"this array has no axis {axis}; it has {', '.join(self.axes) or 'none'}"
            )
        return Array(self.axes[axis], {axis: self.axes[axis]})

    def nearest(self, axis: str, place: float) -> int:
        """The index along this axis whose coordinate is closest to `place`."""
        places = self.coordinate(axis).values
        return int(np.abs(places - np.clip(place, places.min(), places.max())).argmin())

    def at(self, **places: float) -> "Array":
        """The part nearest to these coordinates, as in `spectrum.at(time=2)`.

        It warns of a place beyond the end of an axis.
        """
        index = {axis: self.nearest(axis, place) for axis, place in places.items()}
        for axis, place in places.items():
            known = np.unique(self.axes[axis])
            below, above = (
                np.diff(known)[[0, -1]] / 2 if len(known) > 1 else 1e-9 * abs(known[[0, 0]])
            )
            if not known[0] - below <= place <= known[-1] + above:
                warnings.warn(
                    f"{axis} = {place:g} is beyond this array, which runs from {known[0]:g} to "
                    f"{known[-1]:g}; you get {axis} = {self.axes[axis][index[axis]]:g}",
                    stacklevel=2,
                )
        return Array(
            self.values[tuple(index.get(axis, slice(None)) for axis in self.axes)],
            {axis: values for axis, values in self.axes.items() if axis not in index},
        )

    def between(self, **ranges: tuple[float, float]) -> "Array":
        """The part within these ends, and on them, as in `energy.between(time=(2, 5))`."""
        part = self
        for axis, (first, last) in ranges.items():
            places = self.coordinate(axis).values
            inside = (places >= first - 1e-12 * abs(first)) & (places <= last + 1e-12 * abs(last))
            if not inside.any():
                raise InputError(
                    f"nothing lies from {axis} = {first:g} to {last:g}; this array runs from "
                    f"{places.min():g} to {places.max():g}"
                )
            values = np.compress(inside, part.values, list(self.axes).index(axis))
            part = Array(values, part.axes | {axis: places[inside]})
        return part

    def mean(self, axis: Any = None, **options: Any) -> Any:
        """Over a named axis or a list of them, as in `mean("time")`, and without any NaN.

        Each place counts alike. With no name, this is NumPy's mean of the values.
        """
        return self._reduced(np.nanmean, np.mean, axis, options)

    def sum(self, axis: Any = None, **options: Any) -> Any:
        """As `mean`."""
        return self._reduced(np.nansum, np.sum, axis, options)

    def std(self, axis: Any = None, **options: Any) -> Any:
        """As `mean`."""
        return self._reduced(np.nanstd, np.std, axis, options)

    def _reduced(self, named: Any, plain: Any, axis: Any, options: dict[str, Any]) -> Any:
        names = list(axis) if isinstance(axis, list | tuple) else [axis]
        if not names or not all(isinstance(name, str) for name in names):
            return plain(self.values, axis, **options)
        for name in names:
            self.coordinate(name)
        values = named(self.values, tuple(map(list(self.axes).index, names)), **options)
        return Array(np.asarray(values), {a: at for a, at in self.axes.items() if a not in names})
