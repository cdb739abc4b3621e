"""The parts of a folder of results, as arrays with axes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from mzles.arrays import Array, Values
from mzles.cases import keys_in
from mzles.errors import InputError
from mzles.hdf5 import datasets_in, open_hdf5
from mzles.packed import Group, Packed
from mzles.series_file import AXIS_NAMES, arrays_in, axes_in
from mzles.stamps import Stamp, refuse_replaced
from mzles.tables import read_csv, read_text


@dataclass(frozen=True)
class Snapshot:
    """`snapshot["u"]` reads that field, with the axes z, y and x."""

    path: Path
    time: float
    names: tuple[str, ...]
    stamp: Stamp | None = field(default=None, kw_only=True, repr=False, compare=False)

    def __getitem__(self, name: str) -> Array:
        if self.stamp:
            self.stamp.require_same()
        with open_hdf5(self.path) as file:
            if file.attrs["time"] != self.time:
                refuse_replaced(self.path.parents[1])
            values = file[name][()]
            return Array(values, {axis: file[axis][()] for axis in "zyx"[-values.ndim :]})

    @property
    def velocity(self) -> Values:
        """Laid out like `Simulation.velocity`, and so ready to start from."""
        return self._vector(("u", "v", "w"))

    @property
    def subgrid_term(self) -> Values:
        """The exact one of a filtered field, laid out like its `velocity`."""
        return self._vector(("subgrid_x", "subgrid_y", "subgrid_z"))

    def _vector(self, names: tuple[str, ...]) -> Values:
        if names[0] not in self.names:
            raise InputError(
                f"{self.path}: it has no {names[0]}; only the snapshots in `filtered` have that"
            )
        count = sum(name in self.names for name in names)
        parts = [np.asarray(self[name], dtype=float) for name in names[:count]]
        axes = range(-count, 0)
        turned = [np.moveaxis(part, axes, axes[::-1]) for part in parts]
        return np.stack(turned, -count - 1) if count > 1 else turned[0]


@dataclass(frozen=True)
class PackedSnapshot(Snapshot):
    packed: Packed
    number: int

    def __getitem__(self, name: str) -> Array:
        values = self.packed.read(f"fields/{name}", self.number)
        axes = tuple(axis for axis, along in zip("zyx", "wvu", strict=True) if along in self.names)
        return self.packed.with_axes(values, "fields", axes)


def packed_snapshots(packed: Packed) -> list[Snapshot]:
    names = tuple(n for n in packed.names("fields") if n not in ("x", "y", "z", "time", "step"))
    times = np.atleast_2d(packed.read("fields/time")).T if names else np.empty((0, 0))
    # Cases that differ in the time of a snapshot have no common one.
    known = [np.unique(row[~np.isnan(row)]) for row in times]
    return [
        PackedSnapshot(packed.path, float(time[0]) if len(time) == 1 else np.nan, names, packed, n)
        for n, time in enumerate(known)
    ]


def _one_axis(axis: str, _: str) -> tuple[str, ...]:
    """Unlike a lambda, it can be pickled."""
    return (axis,)


@dataclass(frozen=True)
class Parts:
    """Each part is read when it is first used, and is empty if the folder lacks it.

    If other results have taken the folder by then, that raises `InputError`.
    """

    folder: Path
    packed: Packed | None = None  # where its parts are, if that is a sweep's one file
    _stamp: Stamp | None = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_stamp", None if self.packed else Stamp.of(self.folder))

    def _path(self, name: str) -> Path:
        if self._stamp:
            self._stamp.require_same()
        return self.folder / name

    def _table(self, name: str, axis: str = "") -> Mapping[str, Array]:
        path = self._path(f"{name}.csv")
        if self.packed and name != "summary":
            return Group(self.packed, name, partial(_one_axis, axis))
        columns = read_csv(path) if path.exists() else {}
        if self.packed and self.packed.row is None and not columns:
            columns = self.packed.outcomes()
        along = axis or next(iter(columns), "")
        return {key: Array(values, {along: columns[along]}) for key, values in columns.items()}

    def _arrays(self, name: str) -> Mapping[str, Array]:
        if self.packed:
            return Group(self.packed, name, partial(axes_in, name), AXIS_NAMES)
        return arrays_in(self._path(f"{name}.h5")) if self._is_written(name) else {}

    def _is_written(self, name: str) -> bool:
        """Otherwise a file of that name is someone else's."""
        statistic = name.removeprefix("mean_").replace("_", "-")
        is_always = statistic in ("spectra", "profile-spectra", "batches")
        is_averaged = name.startswith("mean_") or name == "batches"
        return (is_always or statistic in self.case.get("output.statistics", ())) and (
            not is_averaged or "output.statistics_from" in self.case
        )

    @cached_property
    def case(self) -> dict[str, Any]:
        """By key, as in `case["flow.viscosity"]`."""
        path = self._path("case.toml")
        if self.packed:
            text = self.packed.case_text()
        elif path.exists():
            text = read_text(path)
        elif (self.folder / "spectra.h5").exists():
            with open_hdf5(self.folder / "spectra.h5") as file:
                text = file.attrs["case"]
        else:
            return {}
        return keys_in(text)

    @cached_property
    def history(self) -> Mapping[str, Array]:
        """The columns of history.csv, over time."""
        return self._table("history", "time")

    @cached_property
    def spectra(self) -> Mapping[str, Array]:
        """Those of spectra.h5, such as `energy`, over time and k."""
        return self._arrays("spectra")

    @cached_property
    def structure_functions(self) -> Mapping[str, Array]:
        """`longitudinal` and `transverse`, over time, order and r."""
        return self._arrays("structure_functions")

    @cached_property
    def pdfs(self) -> Mapping[str, Array]:
        """Such as `u` and `du_dx`, over time and value, and `u_rms` and `u_mean`, over time."""
        return self._arrays("pdfs")

    @cached_property
    def directional_spectra(self) -> Mapping[str, Array]:
        """Such as `uu_x`, over time and kx, and `energy_about_z`, over time, k_perp and kz."""
        return self._arrays("directional_spectra")

    @cached_property
    def mean_spectra(self) -> Mapping[str, Array]:
        """From output.statistics_from on, with errors such as `energy_error`."""
        return self._arrays("mean_spectra")

    @cached_property
    def mean_structure_functions(self) -> Mapping[str, Array]:
        """As `mean_spectra`."""
        return self._arrays("mean_structure_functions")

    @cached_property
    def mean_pdfs(self) -> Mapping[str, Array]:
        """As `mean_spectra`."""
        return self._arrays("mean_pdfs")

    @cached_property
    def mean_directional_spectra(self) -> Mapping[str, Array]:
        """As `mean_spectra`."""
        return self._arrays("mean_directional_spectra")

    @cached_property
    def filtered(self) -> dict[int, Self]:
        """For each of output.filtered_modes: the filtered field, with the exact subgrid term."""
        sizes = self.case.get("output.filtered_modes", [])
        return {size: self._within(f"filtered-{size}") for size in sizes}

    def _within(self, name: str) -> Self:
        return type(self)(self._path(name), self.packed and replace(self.packed, prefix=f"{name}/"))

    @property
    def filter_size(self) -> int | None:
        """N, if this is a run's filtered-N."""
        match = re.fullmatch(r"filtered-(\d+)", self.folder.name)
        return int(match[1]) if match else None

    @cached_property
    def fields(self) -> list[Snapshot]:
        """The snapshots, in the order of their times."""
        if self.packed:
            return packed_snapshots(self.packed)
        snapshots = []
        for path in self._path("fields").glob("field-*.h5"):
            with open_hdf5(path) as file:
                names = tuple(name for name in file if name not in ("x", "y", "z"))
                snapshots.append(
                    Snapshot(path, float(file.attrs["time"]), names, stamp=self._stamp)
                )
        return sorted(snapshots, key=lambda snapshot: snapshot.time)

    @cached_property
    def profiles(self) -> Mapping[str, Array]:
        """A channel's means in wall units, over y_plus."""
        return self._table("profiles", "y_plus")

    @cached_property
    def profile_spectra(self) -> Mapping[str, Array]:
        """Each wavenumber's share of a channel's stresses, such as `uu_x` over y_plus and kx."""
        return self._arrays("profile_spectra")

    @cached_property
    def budgets(self) -> Mapping[str, Array]:
        """The columns of a channel's budgets.csv, over y_plus."""
        return (
            self._table("budgets", "y_plus") if self.packed or self._is_written("budgets") else {}
        )

    @cached_property
    def batches(self) -> dict[str, Values]:
        """The datasets of batches.h5, whose first axis counts the batches of time."""
        if self.packed:
            return self.packed.all_in("batches")
        return datasets_in(self._path("batches.h5")) if self._is_written("batches") else {}

    @cached_property
    def averages(self) -> dict[str, Any]:
        """Numbers, or for all cases of a sweep an array of them."""
        table = self._table("averages", "duration")
        return {name: column.values[..., 0][()] for name, column in table.items()}

    @cached_property
    def kernel(self) -> dict[int, Array]:
        """The memory integrand of each coarse size, with the axes time, lag and k."""
        data = datasets_in(self._path("kernel.h5"))
        return {
            size: Array(
                data[f"integrand_{size}"],
                {"time": data["time"], "lag": data["lag"], "k": data[f"k_{size}"]},
            )
            for size in sorted(int(name[2:]) for name in data if name.startswith("k_"))
        }

    @cached_property
    def memory(self) -> Mapping[str, Array]:
        """The columns of memory.csv, from `mzles kernel`."""
        return self._table("memory", "time")

    @cached_property
    def apriori(self) -> Mapping[str, Array]:
        """The columns of apriori.csv, from `mzles apriori`."""
        return self._table("apriori", "modes")

    @cached_property
    def summary(self) -> Mapping[str, Array]:
        """The columns of a sweep's summary.csv, with a row for each case."""
        return self._table("summary")

    @cached_property
    def cases(self) -> list[Self]:
        """Of a sweep, in the order of its summary."""
        if self.packed and self.packed.row is None:
            return [
                type(self)(self.folder / f"case-{row:04}", replace(self.packed, row=row))
                for row in range(self.packed.count())
            ]
        if not self._is_same_sweep():
            refuse_replaced(self.folder)
        return [type(self)(self.folder / name) for name in np.asarray(self.summary.get("case", []))]

    def _is_same_sweep(self) -> bool:
        """Whether the cases that were done still are, with the same results."""
        if not self.summary:
            return True
        now = self._table("summary")
        if not now or now["case"].shape != self.summary["case"].shape:
            return False
        was_done = self.summary["status"] == "done"
        return all((now[name] == self.summary[name])[was_done].all() for name in ("time", "energy"))
