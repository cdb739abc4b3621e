"""Results are read when they are first used. By then, another run may have their folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from mzles.errors import InputError


def refuse_replaced(folder: Path) -> NoReturn:
    raise InputError(
        f"{folder}: its results were replaced after these were loaded; load it again, and give "
        "each run that you want to keep its own folder"
    )


@dataclass(frozen=True)
class Stamp:
    """The end of a folder's main table. A run that goes on leaves that where it is."""

    table: Path
    place: int
    text: bytes

    @staticmethod
    def of(folder: Path) -> "Stamp | None":
        for name in ("history.csv", "memory.csv", "apriori.csv"):
            if (folder / name).is_file():
                with open(folder / name, "rb") as file:
                    place = file.seek(max(0, file.seek(0, 2) - 600))
                    return Stamp((folder / name).absolute(), place, file.read())
        return None

    def require_same(self) -> None:
        try:
            with open(self.table, "rb") as file:
                file.seek(self.place)
                found = file.read(len(self.text))
        except FileNotFoundError:
            found = None
        if found != self.text:
            refuse_replaced(self.table.parent)
