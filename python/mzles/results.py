"""A folder that `mzles run`, `kernel`, `apriori` or `sweep` wrote, or is still writing."""

import os
import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py

from mzles.arrays import Array, Values
from mzles.tables import InputError, read_csv, read_text

FORMAT_VERSION = 1


def open_hdf5(path: Path) -> Any:
    file = h5py.File(path, "r", locking=False)
    if file.attrs["format_version"] > FORMAT_VERSION:
        file.close()
        raise InputError(f"{path}: it is from a later mzles; update this package")
    return file


def datasets_in(path: Path) -> dict[str, Values]:
    if not path.exists():
        return {}
    with open_hdf5(path) as file:
        return {name: dataset[()] for name, dataset in file.items()}


@dataclass(frozen=True)
class Snapshot:
    """`snapshot["u"]` reads that field, with the axes z, y and x."""

    path: Path
    time: float
    names: tuple[str, ...]

    def __getitem__(self, name: str) -> Array:
        with open_hdf5(self.path) as file:
            values = file[name][()]
            return Array(values, {axis: file[axis][()] for axis in "zyx"[-values.ndim :]})


@dataclass(frozen=True)
class Results:
    """Each part is read when it is first used, and is empty if the folder lacks it."""

    folder: Path

    def _table(self, name: str, axis: str | None = None) -> dict[str, Array]:
        path = self.folder / name
        columns = read_csv(path) if path.exists() else {}
        along = axis or next(iter(columns), "")
        return {key: Array(values, {along: columns[along]}) for key, values in columns.items()}

    @cached_property
    def case(self) -> dict[str, Any]:
        """By key, as in `case["flow.viscosity"]`."""
        path = self.folder / "case.toml"
        if path.exists():
            text = read_text(path)
        elif (self.folder / "spectra.h5").exists():
            with open_hdf5(self.folder / "spectra.h5") as file:
                text = file.attrs["case"]
        else:
            return {}
        sections = {
            name: keys for name, keys in tomllib.loads(text).items() if isinstance(keys, dict)
        }
        return {
            f"{name}.{key}": value for name in sections for key, value in sections[name].items()
        }

    @cached_property
    def history(self) -> dict[str, Array]:
        return self._table("history.csv", "time")

    @cached_property
    def spectra(self) -> dict[str, Array]:
        data = datasets_in(self.folder / "spectra.h5")
        axes: dict[str, Values] = {axis: data.pop(axis) for axis in ("time", "k") if axis in data}
        return {name: Array(values, axes) for name, values in data.items()}

    @cached_property
    def filtered(self) -> dict[int, "Results"]:
        sizes = self.case.get("output.filtered_modes", [])
        return {size: Results(self.folder / f"filtered-{size}") for size in sizes}

    @property
    def filter_size(self) -> int | None:
        """N, if this is a run's filtered-N."""
        match = re.fullmatch(r"filtered-(\d+)", self.folder.name)
        return int(match[1]) if match else None

    @cached_property
    def fields(self) -> list[Snapshot]:
        snapshots = []
        for path in (self.folder / "fields").glob("field-*.h5"):
            with open_hdf5(path) as file:
                names = tuple(name for name in file if name not in ("x", "y", "z"))
                snapshots.append(Snapshot(path, float(file.attrs["time"]), names))
        return sorted(snapshots, key=lambda snapshot: snapshot.time)

    @cached_property
    def profiles(self) -> dict[str, Array]:
        return self._table("profiles.csv", "y_plus")

    @cached_property
    def profile_spectra(self) -> dict[str, Array]:
        data = datasets_in(self.folder / "profile_spectra.h5")
        return {
            name: Array(values, {axis: data[axis] for axis in ("y_plus", "k" + name[-1])})
            for name, values in data.items()
            if values.ndim == 2
        }

    @cached_property
    def averages(self) -> dict[str, float]:
        return {name: float(column[0]) for name, column in self._table("averages.csv").items()}

    @cached_property
    def kernel(self) -> dict[int, Array]:
        """The memory integrand of each coarse size, with the axes time, lag and k."""
        data = datasets_in(self.folder / "kernel.h5")
        return {
            size: Array(
                data[f"integrand_{size}"],
                {"time": data["time"], "lag": data["lag"], "k": data[f"k_{size}"]},
            )
            for size in sorted(int(name[2:]) for name in data if name.startswith("k_"))
        }

    @cached_property
    def memory(self) -> dict[str, Array]:
        return self._table("memory.csv", "time")

    @cached_property
    def apriori(self) -> dict[str, Array]:
        return self._table("apriori.csv", "modes")

    @cached_property
    def summary(self) -> dict[str, Array]:
        return self._table("summary.csv")


def load(folder: str | os.PathLike[str]) -> Results:
    path = Path(folder)
    if not any(
        (path / name).exists()
        for name in ("case.toml", "history.csv", "apriori.csv", "summary.csv")
    ):
        raise InputError(f"{path}: it holds no results of mzles; name the folder of a run")
    return Results(path)
