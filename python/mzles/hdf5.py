"""The HDF5 files of mzles."""

from pathlib import Path
from typing import Any

import h5py

from mzles.arrays import Values
from mzles.errors import InputError

FORMAT_VERSION = 1


def _opened(path: Path) -> Any:
    """Many cluster disks have no locks. But a file that is open already must be locked alike."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:
        return h5py.File(path, "r")


def open_hdf5(path: Path) -> Any:
    try:
        file = _opened(path)
    except OSError as error:
        raise InputError(f"{path}: it is no whole HDF5 file; copy it again") from error
    if "format_version" not in file.attrs:
        file.close()
        raise InputError(f"{path}: it holds no results of mzles; name the folder of a run")
    if file.attrs["format_version"] > FORMAT_VERSION:
        file.close()
        raise InputError(f"{path}: it is from a later mzles; update this package")
    return file


def dataset_names(group: Any) -> list[str]:
    """With those of the groups within it."""
    names: list[str] = []
    group.visit(names.append)
    return [name for name in names if isinstance(group[name], h5py.Dataset)]


def datasets_in(path: Path) -> dict[str, Values]:
    if not path.exists():
        return {}
    with open_hdf5(path) as file:
        return {name: file[name][()] for name in dataset_names(file)}
