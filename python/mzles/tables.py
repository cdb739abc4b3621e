"""Tables of numbers, as mzles writes them and as people save them."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mzles.arrays import Values


class InputError(ValueError):
    """Its message names the file, the cause and the fix."""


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


def read_csv(path: Path) -> dict[str, Values]:
    """The columns of a table that mzles wrote, without a row that is still being written."""
    text = read_text(path)
    names, *rows = csv.reader(text[: text.rfind("\n") + 1].splitlines(keepends=True))
    columns: dict[str, Values] = {}
    for place, name in enumerate(names):
        cells = [row[place] for row in rows]
        numbers = [number_in(cell) for cell in cells]
        columns[name] = np.array(cells if None in numbers else numbers)
    return columns


@dataclass(frozen=True)
class LooseTable:
    headings: list[str]  # the lines before the data, in lower case
    rows: Values


def cells_of(line: str) -> list[str]:
    """Splits at the first separator that leaves no blank in a cell, so a decimal comma stays."""
    for separator in ";\t,":
        cells = [cell.strip(" \t\"'") for cell in line.split(separator)]
        if len(cells) > 1 and line[0] != "\t" and not any(re.search(r"\s", c) for c in cells):
            return cells
    return [cell.strip("\"'") for cell in line.split()]


def read_loose_table(path: Path) -> LooseTable:
    headings: list[str] = []
    rows: list[list[float]] = []
    for line_number, line in enumerate(re.split(r"\r\n|\r|\n", read_text(path)), 1):
        content = re.split("[#%]", line)[0].rstrip()
        cells = cells_of(content) if content.strip(' \t,;"') else []
        if not rows and not (cells and re.match(r"[-+.]*\d", cells[0])):
            headings.append(line.lower())
        elif cells:
            numbers = [number for cell in cells if (number := number_in(cell)) is not None]
            width = len(rows[0]) if rows else len(cells)
            if len(numbers) < len(cells):
                raise InputError(
                    f"{path}:{line_number}: a cell is not a number; "
                    "use a decimal point, and # before a comment"
                )
            if len(numbers) < width or not np.isnan(numbers[width:]).all():
                raise InputError(
                    f"{path}:{line_number}: this row has {len(numbers)} columns and the first has "
                    f"{width}; fill each gap with 0"
                )
            rows.append(numbers[:width])
    if len(rows) < 2 or len(rows[0]) < 2:
        raise InputError(f"{path}: it needs two or more rows and columns of numbers")
    return LooseTable(headings, np.array(rows))
