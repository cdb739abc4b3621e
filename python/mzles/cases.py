"""Cases as Python gives them, in the words that the solver reads."""

import json
import numbers
import os
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mzles.errors import InputError, quoted
from mzles.solver import core

CaseSource = str | os.PathLike[str] | Mapping[str, Any]
Overrides = Mapping[str, Any] | Iterable[str]

PACKAGE = Path(__file__).parent
SHIPPED = PACKAGE / "cases" if (PACKAGE / "cases").is_dir() else PACKAGE.parents[1] / "cases"


def shipped_case(name: str) -> Path:
    """The file of a case that comes with mzles, such as "taylor-green"."""
    file = SHIPPED / f"{name.removesuffix('.toml')}.toml"
    if not file.is_file():
        names = ", ".join(sorted(path.stem for path in SHIPPED.glob("*.toml")))
        raise InputError(f"no shipped case is called {name}; choose from {names or 'none here'}")
    return file


def path_of(case: str | os.PathLike[str]) -> Path:
    """A bare name that is no file here means a shipped case, and a run's folder its own case."""
    if not isinstance(case, str | os.PathLike):
        raise InputError(f"a case is a file, a shipped case's name or a dict, not {quoted(case)}")
    path = Path(case)
    is_bare = re.fullmatch(r"[\w-]+", os.fspath(case)) and not path.is_file()
    if (path / "case.toml").is_file() and not (is_bare and (SHIPPED / f"{path}.toml").is_file()):
        return path / "case.toml"
    return shipped_case(path.name) if is_bare else path


def by_key(settings: Mapping[str, Any]) -> dict[str, Any]:
    """From sections such as {"flow": {"modes": 32}}, keys such as "flow.modes", or both."""
    flat: dict[str, Any] = {}
    for name, entry in settings.items():
        is_section = isinstance(entry, Mapping)
        for key, value in by_key(entry).items() if is_section else [("", entry)]:
            full = f"{name}.{key}" if is_section else str(name)
            if full in flat:
                raise InputError(f"{full} is given twice; keep one")
            flat[full] = value
    return flat


def keys_in(text: str) -> dict[str, Any]:
    """Of a case file that mzles wrote."""
    return by_key(
        {name: keys for name, keys in tomllib.loads(text).items() if isinstance(keys, dict)}
    )


def in_toml(key: str, value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, int) else repr(float(value))
    if isinstance(value, list | tuple | range):
        return f"[{','.join(in_toml(key, entry) for entry in value)}]"
    raise InputError(f"{key} must be a number, text, a path or a list of them, not {quoted(value)}")


def word_for(key: str, value: Any) -> str:
    """As after `--set KEY=`. A plain name needs no quotes, and nothing removes the key."""
    is_name = isinstance(value, str) and re.fullmatch(r"(?!true|false|inf|nan)[a-z][\w-]*", value)
    return "" if value is None else value if is_name else in_toml(key, value)


def words_of(
    overrides: Overrides | None, has_closure: bool, has_forcing: bool = False
) -> list[str]:
    if isinstance(overrides, Mapping):
        words = [f"{key}={word_for(key, value)}" for key, value in by_key(overrides).items()]
    else:
        words = (
            [overrides]
            if isinstance(overrides, str)
            else [*(() if overrides is None else overrides)]
        )
        if not all(isinstance(word, str) for word in words):
            raise InputError(
                'overrides must be like {"flow.modes": 32} or ["flow.modes=32"], '
                f"not {quoted(overrides)}"
            )
    words = ["forcing.custom=true", *words] if has_forcing else words
    return ["closure.type=custom", *words] if has_closure else words


def text_of(case: CaseSource) -> "core.CaseText":
    if not isinstance(case, Mapping):
        return core.CaseText.read(path_of(case))
    lines = [
        f"{'.'.join(in_toml(key, part) for part in key.split('.', 1))} = {in_toml(key, value)}"
        for key, value in by_key(case).items()
        if value is not None
    ]
    return core.CaseText("<dict>", "\n".join(lines))


def field_shape(modes: Sequence[int]) -> tuple[int, ...]:
    """Of the velocity, as in a .npy start."""
    return tuple(modes) if len(modes) == 1 else (len(modes), *modes)
