"""The closures' spectra at the last compared time, with the legend above the panels."""

from collections.abc import Callable
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, StrMethodFormatter

from mzles.figure import STYLE
from mzles.reproduce.scores import Score
from mzles.reproduce.trials import Trial
from mzles.scene import COLOURS

Result = tuple[Trial, dict[str, Score]]

CLOSURE_COLOURS = {
    "none": COLOURS[6],
    "t-model": COLOURS[3],
    "dynamic-tau": COLOURS[0],
    "dynamic-smagorinsky": COLOURS[2],
    "mixed-tau": COLOURS[1],
}
# These have dashed lines.
CONSTANT_COLOURS = {
    "smagorinsky": COLOURS[2],
    "vreman": COLOURS[4],
    "wale": COLOURS[5],
    "amd": COLOURS[3],
    "spectral-viscosity": "black",
}


def ratios(axes: Axes, trial: Trial, scores: dict[str, Score]) -> None:
    """A band spans the seeds."""
    for name, score in scores.items():
        ratio = score.spectra[:, -1] / score.references[:, -1]
        shells = trial.window.shells
        if name in CONSTANT_COLOURS:
            colour = CONSTANT_COLOURS[name]
            axes.plot(shells, ratio.mean(axis=0), "--", color=colour, linewidth=0.8, label=name)
            continue
        colour = CLOSURE_COLOURS[name]
        axes.plot(shells, ratio.mean(axis=0), color=colour, label=name)
        axes.fill_between(shells, ratio.min(0), ratio.max(0), color=colour, alpha=0.2, linewidth=0)
    axes.axhline(1, color="black", linewidth=0.5)
    axes.set(yscale="log", ylim=(1 / 5, 5), ylabel="spectrum over the reference's")
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    axes.yaxis.set_major_locator(FixedLocator([0.25, 0.5, 1, 2, 4]))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_locator(NullLocator())


def spectra(axes: Axes, trial: Trial, scores: dict[str, Score]) -> None:
    shells = trial.window.shells
    for name, score in scores.items():
        if name in CLOSURE_COLOURS and name != "t-model":
            axes.plot(shells, score.spectra[:, -1].mean(0), color=CLOSURE_COLOURS[name], label=name)
    reference = scores["none"].references[:, -1].mean(axis=0)
    axes.plot(shells, reference, "o", color="black", markersize=2.5, label="reference")
    axes.set(xscale="log", yscale="log", ylabel="$E(k)$")
    axes.set_ylim(reference.min() / 2.5, 3 * reference.max())
    axes.xaxis.set_major_locator(FixedLocator([1, 2, 4, 8, 15]))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(NullLocator())


def draw_page(
    results: list[Result], panel: Callable[[Axes, Trial, dict[str, Score]], None], path: Path
) -> None:
    columns = min(3, len(results))
    rows = int(np.ceil(len(results) / columns))
    with matplotlib.rc_context(STYLE):
        figure = Figure((3.5 * columns, 2.7 * rows + 0.3))
        for place, (trial, scores) in enumerate(results, 1):
            axes = figure.add_subplot(rows, columns, place)
            panel(axes, trial, scores)
            quantity = trial.window.quantity.replace("energy", "")
            title = f"{trial.title}{': ' * bool(quantity)}{quantity}"
            title += f"\nagainst {trial.reference.split(',')[0]}"
            axes.set(title=title.replace("Re_λ", "Re$_λ$"), xlabel="shell")
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="upper center", ncol=5, fontsize=9)
        figure.tight_layout(rect=(0, 0, 1, 1 - (0.1 + len(labels) / 25) / figure.get_figheight()))
        figure.savefig(path, dpi=130)


def draw_all(results: list[Result], path: Path) -> None:
    draw_page(results, ratios, path)


def draw_regimes(results: list[Result], path: Path) -> None:
    """A grid that reaches the dissipation range, and grids that end far short of it."""
    shown = ("decay-moderate", "grid-random", "inviscid")
    draw_page([result for result in results if result[0].name in shown], spectra, path)
