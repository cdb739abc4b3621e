"""Other people's data, to draw beside a run."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mzles.arrays import Values
from mzles.tables import InputError, read_loose_table

# As Moser, Kim and Mansour, Lee and Moser, and mzles head their columns.
COLUMN_NAMES = {
    "y_plus": ("y+", "y^+", "y_plus"),
    "u_plus": ("umean", "u", "u+", "u_plus"),
    "uu_plus": ("r_uu", "u'u'", "uu_plus"),
    "vv_plus": ("r_vv", "v'v'", "vv_plus"),
    "ww_plus": ("r_ww", "w'w'", "ww_plus"),
    "uv_plus": ("r_uv", "u'v'", "uv_plus"),
}


@dataclass(frozen=True)
class Reference:
    """Curves by what they show: a column of profiles.csv, "energy" or "spectrum"."""

    label: str
    curves: dict[str, list[tuple[Values, Values]]] = field(default_factory=dict)


def named_columns(headings: list[str], rows: Values) -> dict[str, Values]:
    for line in reversed(headings):
        words = re.findall(r'[^\s,;#%"]+', line)
        columns = {
            name: rows[:, place]
            for name, spellings in COLUMN_NAMES.items()
            for place, word in enumerate(words[: rows.shape[1]])
            if word in spellings
        }
        if "y_plus" in columns and len(columns) > 1:
            return columns
    return {}


def read_reference(path: Path, is_for_channel: bool) -> Reference:
    """Profiles and histories are known by their headings. Any other table is k and spectra."""
    table = read_loose_table(path)
    first, *others = table.rows.T
    if columns := named_columns(table.headings, table.rows):
        heights = columns.pop("y_plus")
        return Reference(path.name, {name: [(heights, values)] for name, values in columns.items()})
    if any(re.match(r'[\s#%"]*time\W+energy', line) for line in table.headings):
        return Reference(path.name, {"energy": [(first, others[0])]})
    if is_for_channel:
        raise InputError(f"{path}: its columns are not named; add a heading such as: y+ U+")
    # People fill the gaps in a measured spectrum with 0, or with a token value far below the rest.
    known = [values > 1e-6 * np.nanmax(values) for values in others]
    curves = [(first[kept], values[kept]) for values, kept in zip(others, known, strict=True)]
    return Reference(path.name, {"spectrum": curves})
