"""The cells of one line of a table, by the rules of the program's src/io/table_lines.cpp."""

import re

Cells = list[str]

PLAIN_TYPE = str.maketrans("\u00a0\u202f\f\v\u2212\u2013\u2014", "    ---")
# Such as #DIV/0!, #N/A or #WERT!, or the end of 1.#INF.
ERROR = r"#([A-Z0-9/]+[!?]|(N/A|NV|INF|IND|QNAN)(?![A-Z0-9/]))"


def without_comment(line: str) -> str:
    """A spreadsheet's error and a per cent sign are no comment."""
    before, rest = re.split("(?=[#%])", line + "#", maxsplit=1)
    rest = rest[:-1]
    is_narrow_column = before.strip(" \t") and re.match(r"###+([,;\t]|$)", rest)
    is_per_cent = re.search(r"[0-9]$", before) and re.match(r'%([ \t,;|"]|$)', rest)
    return line if re.match(ERROR, rest) or is_narrow_column or is_per_cent else before


def starts_like_a_number(cell: str) -> bool:
    return re.match(r"[-+.]*[0-9]", cell) is not None


def split_at(line: str, separator: str, padding: str = " \t\"'") -> Cells:
    if separator == "|":  # Markdown's outer bars bound no cell
        line = line.strip(" \t").removeprefix("|").removesuffix("|")
    return [cell.strip(padding) for cell in line.split(separator)]


def cells_of(line: str) -> Cells:
    """Splits at the first separator that leaves no blank in a cell, so a decimal comma stays."""
    if "|" in line:
        return split_at(line, "|")
    for separator in ";\t,":
        cells = split_at(line, separator)
        whole = cells if starts_like_a_number(cells[0]) else cells[1:]  # it may be damaged
        if len(cells) > 1 and line[0] != "\t" and not any(re.search("[ \t]", c) for c in whole):
            return cells
    return [cell.strip("\"'") for cell in re.findall("[^ \t]+", line)]


def rows_in(content: str) -> list[Cells]:
    """One row, or one for each pair of brackets. A blank line or a ruled one has none."""
    is_rule = not content.strip(" \t-=+:|`") and re.search(r"--|[=|`]", content)
    if is_rule or not content.strip(' \t,;"()[]{}'):
        return []
    if content.lstrip(" \t")[0] not in "([{" or not starts_like_a_number(content.lstrip(" \t([{")):
        return [cells_of(content.rstrip(" \t"))]
    pieces = (piece.strip(" \t,;") for piece in re.split(r"[][(){}]", content))
    return [cells_of(piece) for piece in pieces if piece]


def namings_in(heading: str) -> list[Cells]:
    """The ways in which a heading may name columns, the likeliest first."""
    heading = re.sub("^(VARIABLES|variables)[^=]*=", "", heading.lstrip(" #%"))  # Tecplot
    if not rows_in(heading):
        return []
    padding = ' \t"'  # u' keeps its prime
    namings = []
    for separator in ("|", ";", ",", "\t", " - ", "  "):
        if separator in heading:
            names = [n for n in split_at(heading, separator, padding) if n or separator != "  "]
            while names and not names[-1]:
                names.pop()
            namings.append(names)
    words = [word.strip(padding) for word in re.findall("[^ \t]+", heading)]
    return [*namings, [word for word in words if not word.startswith(("(", "["))]]  # no units
