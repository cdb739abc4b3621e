"""Other people's data, to draw beside a run."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mzles.arrays import Values
from mzles.errors import InputError
from mzles.loose_table import LooseTable, bare_name, read_loose_table

Curves = dict[str, list[tuple[Values, Values]]]

# What a column may be called, without blanks, carets, brackets of a mean, and the unit.
SPELLINGS = {
    "k": r"k|kappa|wavenumber",
    "time": r"t|time",
    "energy": r"e|ek|e_k|ke|tke|(kinetic_?)?energy",
    "dissipation": r"eps(ilon)?|-?d(e|ek|e_k|k)/dt|(total_?)?dissipation(_?rate)?",
    "sgs_dissipation": r"sgs_dissipation",
    "y_plus": r"y(\+|_?plus)",
    "u_plus": r"u(_?mean)?(\+|_?plus)?",
    **{f"{a}{b}_plus": rf"(r_)?{a}'?{b}'?(\+|_?plus)?" for a, b in ("uu", "vv", "ww", "uv")},
    "scalar_plus": r"(t|theta|θ|scalar)(\+|_?plus)",
    "minus_uv_plus": r"-u'?v'?(\+|_?plus)?",
    **{f"{a}_rms": rf"{a}('|\+?'?_?rms)(\+|_?plus)?" for a in "uvw"},
    **{f"{a}_{moment}": f"{a}_{moment}" for a in "uvw" for moment in ("skewness", "flatness")},
}
FUNCTIONS = {
    r"^s\(([uvw])\)": r"\1_skewness",
    r"^f\(([uvw])\)": r"\1_flatness",
    r"^(?:rms|std)\(([uvw])[+']*\)": r"\1_rms",
    r"^([uvw])[+']*\s*\(rms\)": r"\1_rms",
    r"^var\(([uvw])[+']*\)": r"\1\1",
    r"^(?:mean|avg)\(([^)]*)\)": r"\1",
}
KINDS = {"history": "time,energy,dissipation", "profile": "y+,U+", "spectrum": "k"}
PROFILES = (
    *("u_plus", "uu_plus", "vv_plus", "ww_plus", "uv_plus", "scalar_plus"),
    *(name for name in SPELLINGS if name.endswith(("_skewness", "_flatness"))),
)

# A budget's columns, in the words of mzles or of Moser's group. Those of one term are added up.
BUDGET_TERMS = {
    "production": r"produc(tion)?",
    "dissipation": r"(viscous_?)?dissip(ation)?",
    "turbulent_transport": r"t-diff|turbulent_?(transport|diffusion)",
    "pressure": r"p-strain|p-diff|pressure(_?(strain|transport|diffusion))?",
    "viscous_diffusion": r"v-diff|viscous_?(transport|diffusion)",
    "closure": r"closure",
}


@dataclass(frozen=True)
class Reference:
    """Curves by what they show: a column of profiles.csv, "energy", "dissipation" or "spectrum"."""

    label: str
    curves: Curves = field(default_factory=dict)
    account: str = ""  # how it was read


def spelled_meaning(name: str) -> str | None:
    word = re.sub(r"[\s^<>{}$\\]", "", name)
    return next((key for key, pattern in SPELLINGS.items() if re.fullmatch(pattern, word)), None)


def meaning_of(name: str) -> str | None:
    """Also of a function of a velocity, as in rms(u), and of words with a symbol, as in time t."""
    for pattern, plain in FUNCTIONS.items():
        name = re.sub(pattern, plain, name, flags=re.IGNORECASE)
    bare = bare_name(name)
    words, _, symbol = bare.rpartition(" ")
    said = spelled_meaning(words)
    has_symbol = len(symbol) == 1 or spelled_meaning(symbol) == said
    return spelled_meaning(bare) or (said if has_symbol else None)


def stated_names(table: LooseTable, stated: str) -> list[str]:
    names = KINDS.get(stated, stated).split(",")
    unknown = [name for name in names if name != "-" and not meaning_of(name)]
    if unknown or (len(names) > table.width and stated not in KINDS):
        raise InputError(
            f"--reference-as {stated}: give {', '.join(KINDS)}, or up to {table.width} names of "
            f"the columns of {table.path}, such as time,-,dissipation or y+,U+,u_rms,uv"
        )
    return (names + [""] * table.width)[: table.width]


def profile_curves(columns: dict[str, Values]) -> Curves:
    for a in "uvw":
        if f"{a}_rms" in columns:
            columns.setdefault(f"{a}{a}_plus", columns[f"{a}_rms"] ** 2)
    if "minus_uv_plus" in columns:
        columns.setdefault("uv_plus", -columns["minus_uv_plus"])
    return {name: [(columns["y_plus"], columns[name])] for name in PROFILES if name in columns}


def history_curves(columns: dict[str, Values]) -> Curves:
    if "dissipation" in columns:
        columns["dissipation"] = columns["dissipation"] + columns.get("sgs_dissipation", 0)
    shown = [name for name in ("energy", "dissipation") if name in columns]
    return {name: [(columns["time"], columns[name])] for name in shown}


def spectrum_curves(k: Values, spectra: list[Values]) -> Curves:
    # People fill the gaps in a measured spectrum with 0, or with a token value far below the rest.
    known = [values > 1e-6 * np.nanmax(values, initial=0) for values in spectra]
    return {"spectrum": [(k[at], values[at]) for values, at in zip(spectra, known, strict=True)]}


def axis_in(table: LooseTable, place: int, name: str) -> Values:
    values = table.column(place)
    for row, value in zip(table.rows, values, strict=True):
        if not np.isfinite(value):
            table.refuse(row, f"this row has no {name}; mend or remove it")
    return values


def account_of(table: LooseTable, kind: str, used: dict[int, str]) -> str:
    def called(place: int) -> str:
        return f"{place + 1} ({table.names[place]})" if table.names else str(place + 1)

    read = ", ".join(f"{called(place)} as {meaning}" for place, meaning in sorted(used.items()))
    left_out = ", ".join(called(place) for place in range(table.width) if place not in used)
    parts = [f"{table.path} is read as a {kind}: column {read}", *table.notes]
    return "; ".join(parts + ([f"left out: column {left_out}"] if left_out else []))


def budget_columns(table: LooseTable) -> dict[int, str]:
    """A column that does not name its stress is of the one in the file's name, or else of k."""
    in_name = re.search("(uu|vv|ww|uv)", table.path.name.lower())
    columns = {}
    for place, name in enumerate(table.names):
        for term, pattern in BUDGET_TERMS.items():
            if found := re.fullmatch(rf"((k|uu|vv|ww|uv)_)?({pattern})\+?", name.lower()):
                columns[place] = f"{found[2] or (in_name[1] if in_name else 'k')}_{term}"
    return columns if any(name.endswith("_production") for name in columns.values()) else {}


def read_budget(table: LooseTable, along: int, columns: dict[int, str]) -> Reference:
    """A dissipation is drawn as a loss, whichever sign the table gives it."""
    y = axis_in(table, along, "y_plus")
    curves: Curves = {}
    for name in dict.fromkeys(columns.values()):
        values = np.sum([table.column(at) for at, own in columns.items() if own == name], axis=0)
        is_loss = name.endswith("_dissipation")
        sign = -1 if is_loss and np.nansum(values) * (-1 if name[:2] == "uv" else 1) > 0 else 1
        curves[name] = [(y, sign * values)]
    label = re.sub(r"\.(k|uu|vv|ww|uv)bal$", "", table.path.name)
    return Reference(label, curves, account_of(table, "budget", {along: "y_plus"} | columns))


def read_reference(path: Path, is_for_channel: bool, stated: str | None = None) -> Reference:
    """Profiles and histories are known by their headings. Any other table is k and spectra."""
    table = read_loose_table(path)
    names = stated_names(table, stated) if stated else table.names
    meanings = [meaning_of(name) for name in names]
    places = {name: meanings.index(name) for name in meanings if name}
    if "y_plus" in places and not stated and (terms := budget_columns(table)):
        return read_budget(table, places["y_plus"], terms)
    if "y_plus" in places or "time" in places:
        is_profile = "y_plus" in places
        wanted = "_(plus|rms|skewness|flatness)$" if is_profile else "time|energy|dissipation"
        used = {place: name for name, place in places.items() if re.search(wanted, name)}
        columns = {name: table.column(place) for place, name in used.items()}
        axis = "y_plus" if is_profile else "time"
        columns[axis] = axis_in(table, places[axis], axis)
        kind = "profile" if is_profile else "history"
        curves = profile_curves(columns) if is_profile else history_curves(columns)
    elif is_for_channel and not stated:
        raise InputError(
            f"{path}: its columns are not named; add a heading such as: y+ U+, "
            "or add --reference-as y+,U+"
        )
    else:
        along = places.get("k", 0)
        # Beside a column that is called E, one that is called something else is no spectrum.
        others = [
            place
            for place in range(table.width)
            if place != along
            and (not names or names[place] != "-")
            and ("energy" not in places or names[place].lower().startswith("e") or meanings[place])
        ]
        kind, used = "spectrum", {along: "k"} | dict.fromkeys(others, "E(k)")
        curves = spectrum_curves(
            axis_in(table, along, "k"), [table.column(place) for place in others]
        )
    if not any(curves.values()):
        raise InputError(
            f"{path}: it is a {kind}, but no column to draw is named; "
            f"say what they are, as in --reference-as {KINDS[kind]}"
        )
    return Reference(path.name, curves, account_of(table, kind, used))
