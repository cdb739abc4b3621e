"""A table as people save it, by the rules of the program's src/io/loose_table.cpp."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from mzles.arrays import Values
from mzles.errors import InputError
from mzles.table_lines import (
    PLAIN_TYPE,
    Cells,
    namings_in,
    rows_in,
    starts_like_a_number,
    without_comment,
)
from mzles.tables import quantity_in, read_text

AXIS_NAMES = ("k", "kappa", "wavenumber", "t", "time", "y", "y+")
INDEX_NAMES = ("", "index", "idx", "id", "i", "j", "n", "no", "no.", "row", "unnamed: 0")


class Row(NamedTuple):
    line: int
    cells: Cells  # a gap is empty


def bare_name(name: str) -> str:
    """In lower case, without its unit or argument: "e" for "E(k) [m3/s2]"."""
    return re.split(r"[(\[]", name)[0].lower().rstrip(" \t")


def are_rising(cells: Cells) -> bool:
    numbers = [quantity_in(cell) for cell in cells]
    return all(a is not None and b is not None and a < b for a, b in pairwise(numbers))


@dataclass
class LooseTable:
    path: Path
    rows: list[Row] = field(default_factory=list)
    names: Cells = field(default_factory=list)  # one for each column, or none
    notes: list[str] = field(default_factory=list)  # on what was left out or turned

    @property
    def width(self) -> int:
        return len(self.rows[0].cells) if self.rows else 0

    def refuse(self, row: Row, problem: str) -> NoReturn:
        raise InputError(f"{self.path}:{row.line}: {problem}")

    def column(self, place: int) -> Values:
        """With NaN for a gap."""
        for row in self.rows:
            if (cell := row.cells[place]) and quantity_in(cell) is None:
                advice = "use a decimal point, - for a gap, and # before a comment"
                if "#" in cell:
                    advice = "mend the cell, or write - for a gap"
                self.refuse(row, f'"{cell}" is not a number; {advice}')
        return np.array([quantity_in(row.cells[place] or "nan") for row in self.rows])

    def starts_with_index(self) -> bool:
        """Whether the first column counts the rows, from 0 or 1, and the second rises."""
        numbers = [quantity_in(row.cells[0]) for row in self.rows]
        counts = any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))
        return self.width > 2 and counts and are_rising([row.cells[1] for row in self.rows])


def is_damaged_row(cells: Cells, below: Row) -> bool:
    """What has numbers in all other columns is no heading."""
    first = len(cells) - len(below.cells) + 1
    values = [quantity_in(cell) for cell in cells[first:] if cell not in ("", "-")]
    return (
        first > 0 and bool(values) and None not in values and bare_name(cells[0]) not in AXIS_NAMES
    )


def take_rows(table: LooseTable, text: str) -> list[str]:
    """Gives the lines before the data."""
    lines = re.split(r"\r\n|\r|\n", text.translate(PLAIN_TYPE))
    rows = [Row(n, c) for n, line in enumerate(lines, 1) for c in rows_in(without_comment(line))]
    first = next((i for i, row in enumerate(rows) if starts_like_a_number(row.cells[0])), len(rows))
    while 0 < first < len(rows) and is_damaged_row(rows[first - 1].cells, rows[first]):
        first -= 1
    table.rows = rows[first:]
    return lines[: table.rows[0].line - 1] if table.rows else []


def drop_count(table: LooseTable) -> None:
    """The count of the rows may stand before them, alone or with that of the columns."""
    if len(table.rows) < 2 or len(table.rows[1].cells) < 2:
        return
    first, second, *rest = (row.cells for row in table.rows)
    count = str(len(table.rows) - 1)
    is_alone = not any(first[1:]) and first[0].isdigit() and (len(first) == 1 or first[0] == count)
    breaks_order = (
        rest and are_rising([second[0], first[0]]) and are_rising([second[0], rest[0][0]])
    )
    if is_alone and first[0] != count:
        problem = f"this line counts {first[0]} rows, and {count} follow; mend or remove it"
        table.refuse(table.rows[0], problem)
    if is_alone or (first == [count, str(len(second))] and breaks_order):
        table.notes.append(f"line {table.rows.pop(0).line} counts the rows")


def square_up(table: LooseTable) -> None:
    """A row that is short of a column may lack any of them."""
    used = 0
    for row in table.rows:
        filled = max((place + 1 for place, cell in enumerate(row.cells) if cell), default=0)
        if len(row.cells) < table.width or filled > table.width:
            table.refuse(
                row,
                f"this row has {len(row.cells)} columns and the first has {table.width}; "
                "fill each gap with -",
            )
        used = max(used, filled)
    for row in table.rows:
        row.cells[:] = ["" if cell in ("-", "--") else cell for cell in row.cells[:used]]


def turn_if_lying(table: LooseTable) -> None:
    if 2 <= len(table.rows) <= 4 and table.width >= 6 and are_rising(table.rows[0].cells):
        columns = zip(*(row.cells for row in table.rows), strict=True)
        table.rows = [Row(table.rows[0].line, list(cells)) for cells in columns]
        table.notes.append("its lines are read as columns")


def names_for(table: LooseTable, headings: list[str], written: int) -> Cells:
    """From lines such as "Column 2 : energy". Or else from the last heading that has enough names,
    and of those rather from one that names an axis, as a line of units may follow it. With its
    empty columns, the table was `written` cells wide."""
    pattern = r"(?i)[ \t#%]*col(?:umn|\.)?\s+(\d+)\s*[:=]\s*(.*)"
    listed = {int(found[1]): found[2] for line in headings if (found := re.match(pattern, line))}
    if any(names := [listed.get(place + 1, "") for place in range(table.width)]):
        return names
    fitting = []
    for names in (naming for line in reversed(headings) for naming in namings_in(line)):
        # R and pandas give their index no name.
        lacks_one = len(names) + 1 == table.width > 2 and bare_name(names[0]) in AXIS_NAMES
        if lacks_one and table.starts_with_index():
            names = ["", *names]
        if table.width <= len(names) <= written:
            fitting.append(names[: table.width])
    with_axis = [names for names in fitting if any(bare_name(n) in AXIS_NAMES for n in names)]
    return (with_axis or fitting or [[]])[0]


def read_loose_table(path: Path) -> LooseTable:
    table = LooseTable(path)
    headings = take_rows(table, read_text(path))
    drop_count(table)
    written = table.width
    square_up(table)
    if not names_for(table, headings, written):
        turn_if_lying(table)
    if len(table.rows) < 2 or table.width < 2:
        raise InputError(f"{path}: it needs two or more rows and columns of numbers")
    table.names = names_for(table, headings, written)
    if table.names and bare_name(table.names[0]) in INDEX_NAMES and table.starts_with_index():
        for cells in (table.names, *(row.cells for row in table.rows)):
            del cells[0]
        table.notes.append("its first column is an index, and is not counted")
    return table
