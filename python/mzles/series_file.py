"""A run's files of arrays over time, such as spectra.h5, and those of their means."""

import math
import re
from pathlib import Path

import numpy as np

from mzles.arrays import Array, Values
from mzles.hdf5 import datasets_in

JOURNAL_HEADING = b"mzles spectra rows 1\n"
AXIS_NAMES = ("time", "k", "kx", "ky", "kz", "k_perp", "order", "r", "value", "y_plus")
SERIES = ("spectra", "structure_functions", "pdfs", "directional_spectra")


def axes_in(file: str, dataset: str) -> tuple[str, ...]:
    """`file` is a name such as pdfs, mean_pdfs or profile_spectra."""
    name = dataset.removesuffix("_error")
    if file == "profile_spectra":
        return "y_plus", f"k{name[-1]}"
    own = {
        "spectra": ("k",),
        "structure_functions": ("order", "r"),
        "pdfs": () if re.search("_(mean|rms)$", name) else ("value",),
        "directional_spectra": ("k_perp",) * ("_about_" in name) + (f"k{name[-1]}",),
    }[file.removeprefix("mean_")]
    return own if file.startswith("mean_") else ("time", *own)


def arrays_in(path: Path) -> dict[str, Array]:
    data = read_series(path)
    axes = {name: axes_in(path.stem, name) for name in data if name not in AXIS_NAMES}
    return {
        name: Array(data[name] if own else data[name][..., 0], {axis: data[axis] for axis in own})
        for name, own in axes.items()
    }


def read_series(path: Path) -> dict[str, Values]:
    """With the rows that still wait in its journal."""
    # The journal first: a run removes it only once its rows are in the other file.
    try:
        journal = path.with_suffix(".rows").read_bytes()
    except FileNotFoundError:
        journal = b""
    data = datasets_in(path)
    if not data or not journal.startswith(JOURNAL_HEADING):
        return data
    names = ["time", *sorted(set(data) - set(AXIS_NAMES))]
    ends = np.cumsum([math.prod(data[name].shape[1:]) for name in names])
    width = int(ends[-1])
    count = (len(journal) - len(JOURNAL_HEADING)) // (8 * width)
    rows = np.frombuffer(journal, float, count * width, len(JOURNAL_HEADING)).reshape(count, width)
    latest = np.maximum.accumulate([data["time"].max(initial=-np.inf), *rows[:, 0]])
    rows = rows[rows[:, 0] > latest[:-1]]
    for name, part in zip(names, np.split(rows, ends[:-1], axis=1), strict=True):
        data[name] = np.concatenate([data[name], part.reshape(len(rows), *data[name].shape[1:])])
    return data
