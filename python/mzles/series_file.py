"""A run's spectra.h5, with the rows that still wait in its journal."""

from pathlib import Path

import numpy as np

from mzles.arrays import Values
from mzles.hdf5 import datasets_in

JOURNAL_HEADING = b"mzles spectra rows 1\n"


def read_spectra(path: Path) -> dict[str, Values]:
    # The journal first: a run removes it only once its rows are in the other file.
    try:
        journal = path.with_suffix(".rows").read_bytes()
    except FileNotFoundError:
        journal = b""
    data = datasets_in(path)
    if not data or not journal.startswith(JOURNAL_HEADING):
        return data
    names = sorted(set(data) - {"time", "k"})
    width = 1 + len(names) * len(data["k"])
    count = (len(journal) - len(JOURNAL_HEADING)) // (8 * width)
    rows = np.frombuffer(journal, float, count * width, len(JOURNAL_HEADING)).reshape(count, width)
    latest = np.maximum.accumulate([data["time"].max(initial=-np.inf), *rows[:, 0]])
    rows = rows[rows[:, 0] > latest[:-1]]
    parts = [rows[:, 0], *np.split(rows[:, 1:], len(names), axis=1)]
    for name, part in zip(("time", *names), parts, strict=True):
        data[name] = np.concatenate([data[name], part])
    return data
