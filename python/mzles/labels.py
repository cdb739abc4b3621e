"""Names for runs that say what differs between them."""

from collections.abc import Sequence

import numpy as np

from mzles.results import Results

# These are named whenever they differ. The others only where it takes them to tell two runs apart.
LEADING_KEYS = ("closure.type", "flow.modes", "flow.viscosity", "flow.re_tau")


def modes_of(run: Results) -> list[int]:
    return [min(count, run.filter_size or count) for count in run.case["flow.modes"]]


def size_of(run: Results) -> str:
    modes = modes_of(run)
    if len(set(modes)) > 1:
        return "×".join(map(str, modes))
    return f"{modes[0]}{(' modes', '²', '³')[len(modes) - 1]}"


def is_resolved(run: Results) -> bool:
    """By k_max η, or between walls by the usual spacings of a DNS in wall units."""
    if "kmax_eta" in run.history:
        later = run.history["kmax_eta"].values
        return bool(len(later) and later[len(later) // 4 :].min() >= 1)
    if "re_tau" not in run.history or not len(run.history["re_tau"]):
        return False
    x, _, z = run.history["re_tau"][-1] * np.divide(run.case["flow.length"], modes_of(run))
    return bool(0 < x <= 20 and z <= 10)


def word_for(run: Results, key: str) -> str:
    if key not in run.case:
        return ""
    value = run.case[key]
    if key == "flow.modes":
        return "" if run.filter_size else size_of(run)
    if key == "closure.type" and run.filter_size:
        return f"{word_for(Results(run.folder.parent), key) or 'DNS'} cut to {size_of(run)}"
    if key == "closure.type" and value == "none":
        return "DNS" if is_resolved(run) else "no closure"
    shown = f"{value:.4g}" if isinstance(value, float) and float(f"{value:.4g}") == value else value
    return str(value) if key.endswith(".type") else f"{key.split('.')[1]} = {shown}"


def labels_for(runs: Sequence[Results], joins_seeds: bool = False) -> list[str]:
    """If no setting tells two runs apart, they get their folders' names.

    With `joins_seeds`, runs that differ in nothing else have one label.
    """
    parts: list[tuple[str, ...]] = [() for _ in runs]
    ignored = ("output.", "initial.seed", "forcing.seed") if joins_seeds else ("output.",)
    for key in dict.fromkeys([*LEADING_KEYS, *(key for run in runs for key in run.case)]):
        words = [word_for(run, key) for run in runs]
        longer = [(*part, word) for part, word in zip(parts, words, strict=True)]
        is_leading = key in LEADING_KEYS and len(set(words)) > 1
        is_all_there_is = key in LEADING_KEYS[:2] and len(runs) == 1
        tells_apart = len(set(longer)) > len(set(parts)) and not key.startswith(ignored)
        if is_leading or is_all_there_is or tells_apart:
            parts = longer
    if len(set(parts)) < len(runs) and not joins_seeds:
        names = [run.folder.resolve().name for run in runs]
        return names if len(set(names)) == len(runs) else [str(run.folder) for run in runs]
    return [
        ", ".join(filter(None, part)) or word_for(run, "closure.type") or run.folder.resolve().name
        for part, run in zip(parts, runs, strict=True)
    ]
