"""The one file of a sweep, in which each dataset has a leading axis of cases."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mzles.arrays import Array, Values
from mzles.hdf5 import dataset_names, open_hdf5
from mzles.stamps import refuse_replaced

SWEEP_FILE = "sweep.h5"


@dataclass(frozen=True)
class Packed:
    """The case in one `row` of the file, or else all cases."""

    path: Path
    row: int | None = None
    prefix: str = ""  # of a filtered record
    changed: int = 0  # when the file was written, in nanoseconds
    held: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    @staticmethod
    def at(path: Path) -> "Packed":
        return Packed(path, changed=path.stat().st_mtime_ns)

    def holding(self, groups: list[str]) -> "Packed":
        """With these groups, and no others, in memory. Each case is then quick to read."""
        held: dict[str, Any] = {}
        with self._open() as file:
            for group in groups:
                shapes = {name: data[()] for name, data in file.get(f"shapes/{group}", {}).items()}
                held[f"shapes/{group}"] = shapes
                for name, shape in shapes.items():
                    held[f"shapes/{group}/{name}"] = shape
                    held[f"{group}/{name}"] = file[f"{group}/{name}"][()]
        return replace(self, held=held)

    def _open(self) -> Any:
        if self.held is not None:
            return nullcontext(self.held)
        if self.changed and self.path.exists() and self.path.stat().st_mtime_ns != self.changed:
            refuse_replaced(self.path.parent)
        return open_hdf5(self.path)

    def count(self) -> int:
        with self._open() as file:
            return len(file["number"])

    def case_text(self) -> str:
        with self._open() as file:
            return str(file["case"].asstr()[self.row or 0])

    def outcomes(self) -> dict[str, Values]:
        with self._open() as file:
            texts = {name: file[name].asstr()[()].astype(str) for name in ("status", "reason")}
            figures = {name: values[()] for name, values in file["result"].items()}
            names = np.array([f"case-{number:04.0f}" for number in file["number"][()]])
            return {"case": names, **texts, **figures}

    def names(self, group: str) -> list[str]:
        with self._open() as file:
            shapes = file.get(f"shapes/{self.prefix}{group}", {})
            return [name for name in shapes if self.row is None or shapes[name][self.row].all()]

    def all_in(self, group: str) -> dict[str, Values]:
        """Those of the groups within it too, by their paths from there."""
        with self._open() as file:
            shapes = file.get(f"shapes/{self.prefix}{group}")
            names = [] if shapes is None else dataset_names(shapes)
            names = [name for name in names if self.row is None or shapes[name][self.row].all()]
        return {name: self.read(f"{group}/{name}") for name in names}

    def read(self, name: str, *first: int) -> Values:
        """`first` picks from the axes that follow that of the cases."""
        with self._open() as file:
            index: tuple[Any, ...] = (slice(None), *first)
            if self.row is not None:
                shape = file[f"shapes/{self.prefix}{name}"][self.row][len(first) :]
                index = (self.row, *first, *(slice(int(size)) for size in shape))
            return np.asarray(file[self.prefix + name][index])

    def with_axes(self, values: Values, group: str, axes: tuple[str, ...]) -> Array:
        """Where the cases differ in an axis, it counts places, and is called such as time_index."""
        if self.row is not None:
            return Array(values, {axis: self.read(f"{group}/{axis}") for axis in axes})
        found: dict[str, Values] = {"case": np.arange(len(values))}
        for axis in axes:
            places = self.read(f"{group}/{axis}")
            longest = places[np.isnan(places).sum(axis=1).argmin()]
            if ((places == longest) | np.isnan(places)).all():
                found[axis] = longest
            else:
                found[f"{axis}_index"] = np.arange(len(longest))
        return Array(values, found)


class Group(Mapping[str, Array]):
    """Reads a dataset when it is asked for, as all of them may not fit in memory."""

    def __init__(
        self,
        packed: Packed,
        group: str,
        axes_of: Callable[[str], tuple[str, ...]],
        without: tuple[str, ...] = (),
    ) -> None:
        self.packed, self.group, self.axes_of = packed, group, axes_of
        self.names = [name for name in packed.names(group) if name not in without]

    def __getitem__(self, name: str) -> Array:
        if name not in self.names:
            raise KeyError(name)
        values = self.packed.read(f"{self.group}/{name}")
        axes = self.axes_of(name)
        return self.packed.with_axes(values if axes else values[..., 0], self.group, axes)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)
