"""What a panel draws from: the runs with their labels and colours, and the references."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes

from mzles.references import Reference
from mzles.results import Results

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777")
MARKERS = "os^Dv<>px+"


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def as_text(name: str) -> str:
    """Keeps Matplotlib from reading a user's name as mathematics, or hiding it."""
    return name.replace("$", r"\$").replace("_", " _", name.startswith("_"))


def labels_for(runs: Sequence[Results]) -> list[str]:
    """The fewest settings that tell the runs apart, or else their folders' names."""

    def shown(run: Results, key: str) -> str:
        value = run.case[key]
        if run.filter_size and key in ("closure.type", "flow.modes"):
            return f"DNS cut to {run.filter_size}" if key == "closure.type" else ""
        if key == "flow.modes":
            return "×".join(map(str, value))
        return str(value) if key.endswith(".type") else f"{key.split('.')[1]} = {value}"

    first_keys = ["closure.type", "flow.modes", "flow.viscosity", "flow.re_tau"]
    parts: list[tuple[str, ...]] = [() for _ in runs]
    for key in dict.fromkeys(first_keys + [key for run in runs for key in run.case]):
        words = [shown(run, key) if key in run.case else "" for run in runs]
        longer = [(*part, word) for part, word in zip(parts, words, strict=True)]
        if len(set(longer)) > len(set(parts)) and not key.startswith("output."):
            parts = longer
    if len(set(parts)) < len(runs):
        return [run.folder.resolve().name for run in runs]
    return [
        ", ".join(filter(None, part)) or run.case.get("closure.type", run.folder.resolve().name)
        for part, run in zip(parts, runs, strict=True)
    ]


@dataclass(frozen=True)
class Scene:
    runs: Sequence[Results]
    labels: Sequence[str]
    references: Sequence[Reference] = ()
    time: float | None = None  # of spectra and fields; by default the last that all runs have

    def having(self, part: str) -> Iterator[tuple[Results, dict[str, Any]]]:
        """The runs that have this part, each with the label and colour of its lines."""
        for number, (run, label) in enumerate(zip(self.runs, self.labels, strict=True)):
            is_stack = run.packed is not None and run.packed.row is None
            if getattr(run, part) and (part == "summary" or not is_stack):
                yield run, {"label": as_text(label), "color": colour(number)}

    def draw_references(self, axes: Axes, name: str, labelled: bool = True) -> None:
        """Each reference has its own marker, in all panels."""
        labels = list(dict.fromkeys(entry.label for entry in self.references))
        seen = set() if labelled else set(labels)
        for entry in self.references:
            for x, y in entry.curves.get(name, []):
                axes.plot(
                    x,
                    y,
                    color="black",
                    linewidth=0.6,
                    linestyle="" if name == "spectrum" else "--",
                    marker=MARKERS[labels.index(entry.label) % len(MARKERS)],
                    markersize=3,
                    markerfacecolor="none",
                    markeredgewidth=0.6,
                    markevery=max(1, len(x) // (60 if name == "spectrum" else 20)),
                    label=None if entry.label in seen else as_text(entry.label),
                )
                seen.add(entry.label)
