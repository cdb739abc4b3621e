"""What a panel draws from: the runs with their labels and colours, and the references."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from mzles.labels import labels_for
from mzles.references import Reference
from mzles.results import Results
from mzles.windows import Averages

__all__ = ["COLOURS", "Cut", "Scene", "as_text", "colour", "labels_for"]

# Okabe and Ito's colours and then three of Tol's, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777")
MORE_COLOURS = ("#332288", "#882255", "#999933")
MARKERS = "os^Dv<>px+"


def colour(number: int, count: int = 0) -> str:
    """Of so many. Beyond ten, they run through a colour map."""
    known = COLOURS + MORE_COLOURS
    if count > len(known):
        return to_hex(matplotlib.colormaps["viridis"](0.92 * number / (count - 1)))
    return known[number % len(known)]


def as_text(name: str) -> str:
    """Keeps Matplotlib from reading a user's name as mathematics, or hiding it."""
    return name.replace("$", r"\$").replace("_", " _", name.startswith("_"))


@dataclass(frozen=True)
class Cut:
    """A field of the snapshots, on the plane where `axis` has the value `place`."""

    name: str
    axis: str | None = None  # by default z, or y in a channel
    place: float = 0
    y_plus: float | None = None  # in the place of those two


@dataclass(frozen=True)
class Scene:
    runs: Sequence[Results]
    labels: Sequence[str]
    references: Sequence[Reference] = ()
    time: float | None = None  # of spectra and fields; by default the last that all runs have
    window: tuple[float, float] | None = None  # of averages, in the place of that time
    cut: Cut | None = None
    all_labels: Sequence[str] = ()  # of the figure, whose order gives the colours
    _averages: dict[int, Averages] = field(default_factory=dict, repr=False, compare=False)

    def averages_of(self, run: Results) -> Results | Averages:
        """Over the window, or else those that the run has stored."""
        if self.window is None:
            return run
        if id(run) not in self._averages:
            self._averages[id(run)] = run.averaged(*self.window)
        return self._averages[id(run)]

    def having(self, part: str) -> Iterator[tuple[Results, dict[str, Any]]]:
        """The runs that have this part, each with the label and colour of its lines."""
        names = list(dict.fromkeys(self.all_labels or self.labels))
        for run, label in zip(self.runs, self.labels, strict=True):
            is_stack = run.packed is not None and run.packed.row is None
            if getattr(run, part) and (part == "summary" or not is_stack):
                yield (
                    run,
                    {"label": as_text(label), "color": colour(names.index(label), len(names))},
                )

    def draw_references(self, axes: Axes, name: str, **style: Any) -> None:
        """Each reference has its own marker, in all panels."""
        labels = list(dict.fromkeys(entry.label for entry in self.references))
        for entry in self.references:
            for x, y in entry.curves.get(name, []):
                own: dict[str, Any] = {
                    "color": "black",
                    "linewidth": 0.6,
                    "linestyle": "" if name == "spectrum" else "--",
                    "marker": MARKERS[labels.index(entry.label) % len(MARKERS)],
                    "markersize": 3,
                    "markerfacecolor": "none",
                    "markeredgewidth": 0.6,
                    "markevery": max(1, len(x) // (60 if name == "spectrum" else 20)),
                    "label": as_text(entry.label),
                }
                axes.plot(x, y, **(own | style))
