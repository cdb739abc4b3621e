"""Arrays with named axes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Array:
    """`axes` has the name and the coordinates of each axis, in order. NumPy takes it as it is.

    A comparison gives a NumPy array, with an answer for each entry.
    """

    values: Values
    axes: dict[str, Values]

    __hash__ = None  # type: ignore[assignment]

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

    def nearest(self, axis: str, place: float) -> int:
        """The index along this axis whose coordinate is closest to `place`."""
        return int(np.abs(self.axes[axis] - place).argmin())

    def at(self, **places: float) -> "Array":
        """The part nearest to these coordinates, as in `spectrum.at(time=2)`."""
        index = {axis: self.nearest(axis, place) for axis, place in places.items()}
        return Array(
            self.values[tuple(index.get(axis, slice(None)) for axis in self.axes)],
            {axis: values for axis, values in self.axes.items() if axis not in index},
        )
