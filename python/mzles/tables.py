"""Text and numbers as people save them, and the tables that mzles writes."""

import csv
import re
from pathlib import Path

import numpy as np

from mzles.arrays import Values
from mzles.errors import InputError


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}; check the path") from error
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    return data.decode("utf-8-sig", "replace")


def number_in(cell: str) -> float | None:
    """Also Fortran's 1.0D-3. An empty cell is NaN."""
    try:
        return float(cell.lower().replace("d", "e") or "nan")
    except ValueError:
        return None


def quantity_in(text: str) -> float | None:
    """Numbers and "pi" joined by * and /, as in a case file."""
    value = np.float64(1)
    for sign, factor in re.findall("([*/])([^*/]*)", "*" + text.lower().replace("π", "pi")):
        digits = factor.strip().removesuffix("pi")
        number = number_in(digits) if digits else 1 if "pi" in factor else None
        if number is None or "_" in digits:
            return None
        number *= np.pi if factor.strip().endswith("pi") else 1
        with np.errstate(all="ignore"):
            value = value / number if sign == "/" else value * number
    return float(value)


def read_csv(path: Path) -> dict[str, Values]:
    """The columns of a table that mzles wrote, without a row that is still being written."""
    text = read_text(path)
    names, *rows = [row for row in csv.reader(text.splitlines(keepends=True)) if row] or [[]]
    if rows and not text.endswith("\n") and len(rows[-1]) < len(names):
        rows.pop()
    for number, row in enumerate(rows, 2):
        if len(row) < len(names):
            raise InputError(f"{path}: row {number} lacks some columns; restore or remove it")
    columns: dict[str, Values] = {}
    for place, name in enumerate(names):
        cells = [row[place] for row in rows]
        numbers = [number_in(cell) for cell in cells]
        columns[name] = np.array(cells if None in numbers else numbers)
    return columns
