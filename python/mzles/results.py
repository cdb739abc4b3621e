"""A folder that `mzles run`, `kernel`, `apriori` or `sweep` wrote, or is still writing."""

import math
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mzles.errors import InputError
from mzles.hdf5 import open_hdf5
from mzles.packed import SWEEP_FILE, Packed
from mzles.parts import Parts, Snapshot
from mzles.windows import Averages, averaged

if TYPE_CHECKING:
    import xarray

__all__ = ["Results", "Snapshot", "load"]


class Results(Parts):
    """Each part is read when it is first used, and is empty if the folder lacks it.

    If other results have taken the folder by then, that raises `InputError`.
    """

    def averaged(self, start: float = 0, end: float = math.inf) -> Averages:
        """The run's averages with their errors, for this window of time.

        A periodic flow's come from its rows. A channel's come from its stored batches of time,
        and so begin no earlier than output.statistics_from.
        """
        return averaged(self, start, end)

    def to_xarray(self, fields: bool = False) -> "xarray.Dataset":
        """All parts as one dataset, with named axes and the case's keys as attributes.

        The columns of the history keep their names, and the spectra are called `energy_spectrum`
        and so on. Each varied key of a sweep is an axis. `fields` adds the snapshots, which may be
        large. It needs xarray.
        """
        from mzles.datasets import dataset_of

        return dataset_of(self, fields)


def load(folder: str | os.PathLike[str]) -> Results:
    """The results in a folder that mzles wrote, or is still writing.

    It takes a sweep's one file too, or one of its cases as FOLDER/case-0007.
    """
    results = _results_in(Path(folder))
    _ = results.summary  # a sweep's cases are later held to it
    return results


def _results_in(path: Path) -> Results:
    if path.is_file() and path.suffix == ".h5":
        with open_hdf5(path) as file:
            if file.attrs["format"] == "sweep":
                return Results(path.parent if path.name == SWEEP_FILE else path, Packed.at(path))
    if (path / SWEEP_FILE).exists():
        return Results(path, Packed.at(path / SWEEP_FILE))
    number = re.fullmatch(r"case-(\d+)", path.name)
    if number and (path.parent / SWEEP_FILE).exists():
        whole = Packed.at(path.parent / SWEEP_FILE)
        if int(number[1]) < whole.count():
            return Results(path, replace(whole, row=int(number[1])))
    if not any(
        (path / name).exists()
        for name in ("case.toml", "history.csv", "apriori.csv", "summary.csv")
    ):
        raise InputError(f"{path}: it holds no results of mzles; name the folder of a run")
    return Results(path)
