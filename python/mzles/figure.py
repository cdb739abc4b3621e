"""Panels on a page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import ScaledTranslation

from mzles.errors import InputError
from mzles.panels import PANELS
from mzles.scene import Scene

STYLE: Any = {
    "font.size": 9,
    "font.family": "serif",
    "mathtext.fontset": "dejavuserif",
    "axes.titlesize": 9,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "pdf.fonttype": 42,
}


def has_content(name: str, scene: Scene) -> bool:
    axes = Figure().add_subplot()
    PANELS[name](axes, scene)
    return bool(axes.lines or axes.collections)


def covers_a_curve(legend: Legend, axes: Axes) -> bool:
    box = legend.get_window_extent()
    paths = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    return any(path.intersects_bbox(box, filled=False) for path in paths) or bool(
        box.count_overlaps([text.get_window_extent() for text in axes.texts])
    )


def add_legends(figure: Figure) -> None:
    """Within a panel where that has room, and otherwise below it."""
    panels = [axes for axes in figure.axes if axes.get_legend_handles_labels()[1]]
    for axes in panels:
        axes.legend().set_in_layout(False)
    # A legend that moves out makes its row lower, which may bring another onto a curve.
    while panels:
        figure.draw_without_rendering()
        crowded = [a for a in panels if (legend := a.get_legend()) and covers_a_curve(legend, a)]
        for axes in crowded:
            below = axes.transAxes + ScaledTranslation(0, -0.4, figure.dpi_scale_trans)
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=2)
        panels = [axes for axes in panels if axes not in crowded] if crowded else []


def draw(panels: Sequence[tuple[str, Scene]], path: Path, dpi: int = 200) -> list[str]:
    """Leaves out the panels that no run suits, and gives the names of the rest."""
    panels = [(name, scene) for name, scene in panels if has_content(name, scene)]
    if not panels:
        raise InputError("there is nothing to draw yet; wait for the run's first output")
    columns = 2 if len(panels) == 4 else min(3, len(panels))
    rows = -(-len(panels) // columns)
    with matplotlib.rc_context(STYLE):
        figure = Figure((3.5 * columns, 2.9 * rows), layout="constrained")
        for place, (name, scene) in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, place)
            PANELS[name](axes, scene)
        add_legends(figure)
        try:
            figure.savefig(path, dpi=dpi)
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from error
    return [name for name, _ in panels]
