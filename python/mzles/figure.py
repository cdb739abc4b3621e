"""Panels on a page, under one legend."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from mzles.errors import InputError
from mzles.panels import PANELS
from mzles.scene import Scene

Panels = Sequence[tuple[str, Scene]]

PANEL_WIDTH, PANEL_HEIGHT = 3.5, 2.9  # inches
MOST_ENTRIES = 24

STYLE: Any = {
    "font.size": 9,
    "font.family": "serif",
    "mathtext.fontset": "dejavuserif",
    "axes.titlesize": 9,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "legend.fontsize": 8,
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


def row_lengths(count: int) -> list[int]:
    """Rows of three and of two, which leave no slot empty."""
    pairs = -count % 3
    return [count] if count < 3 else [3] * ((count - 2 * pairs) // 3) + [2] * pairs


def tidy_ticks(axes: Axes) -> None:
    """A short logarithmic axis gets plain numbers, and none has labels on its minor ticks."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log" and isinstance(axis.get_major_locator(), LogLocator):
            low, high = sorted(axis.get_view_interval())
            axis.set_minor_formatter(NullFormatter())
            if high < 150 * low and low > 1e-3 and high < 1e4:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter(StrMethodFormatter("{x:g}"))


def narrow_square_pictures(figure: Figure, slots: Sequence[Any]) -> None:
    """In a row of two they leave the rest to their neighbour."""
    is_square = [axes.get_aspect() == 1 and axes.get_data_ratio() > 0.7 for axes in figure.axes]
    for place, slot in enumerate(slots):
        if slot.get_gridspec().ncols == 2 and slot.colspan.start == 0:
            widths = [1 if square else 1.8 for square in is_square[place : place + 2]]
            slot.get_gridspec().set_width_ratios(widths)


def share_colours(slices: Sequence[Axes]) -> None:
    meshes: list[Any] = [mesh for axes in slices for mesh in axes.collections]
    limits = [limit for mesh in meshes for limit in mesh.get_clim()]
    for mesh in meshes:
        mesh.set_clim(min(limits), max(limits))


def add_legend(figure: Figure, runs: Sequence[str]) -> float:
    """Each label once, the runs first, in as many columns as fit. Gives its height in inches."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if not entries:
        return 0
    every = -(-len(entries) // MOST_ENTRIES)
    chosen = [label for label in dict.fromkeys([*runs, *entries]) if label in entries][::every]
    room = int(11 * figure.get_figwidth())
    labels = [label if "$" in label else textwrap.fill(label, room) for label in chosen]
    title = f"one in {every} of {len(entries)} is named" if every > 1 else None
    for rows in range(1, len(chosen) + 1):
        legend = figure.legend(
            [entries[label] for label in chosen],
            labels,
            loc="upper center",
            ncols=-(-len(chosen) // rows),
            title=title,
            columnspacing=1.5,
        )
        box = legend.get_window_extent()
        if box.width < 0.96 * figure.bbox.width or rows == len(chosen):
            break
        legend.remove()
    return float(box.height / figure.dpi + 0.08)


def page_of(panels: Panels) -> Figure:
    """Needs the STYLE. A run has the same colour in all panels."""
    lengths = row_lengths(len(panels))
    width, height = max(PANEL_WIDTH * max(lengths), 4.4), PANEL_HEIGHT * len(lengths)
    figure = Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)
    rows = figure.add_gridspec(len(lengths), 1)
    slots = [
        slot
        for row, length in enumerate(lengths)
        for slot in rows[row].subgridspec(1, length)  # type: ignore[attr-defined]
    ]
    labels = [label for _, scene in panels for label in scene.all_labels or scene.labels]
    for slot, (name, scene) in zip(slots, panels, strict=True):
        axes = figure.add_subplot(slot)
        PANELS[name](axes, replace(scene, all_labels=labels))
        tidy_ticks(axes)
    if max(lengths) == 3:
        narrow_square_pictures(figure, slots)
    share_colours([a for a, (name, _) in zip(figure.axes, panels, strict=True) if name == "slice"])
    if all(axes.get_aspect() == 1 for axes in figure.axes):  # pictures that are wide need less
        tallest = max(axes.get_data_ratio() for axes in figure.axes)
        height = min(height, len(lengths) * (0.9 + tallest * (width / min(lengths) - 1.1)))
    above = add_legend(figure, labels)
    figure.set_figheight(height + above)
    figure.set_layout_engine("constrained", w_pad=0.08, rect=(0, 0, 1, height / (height + above)))
    return figure


def with_content(panels: Panels) -> Panels:
    found = [(name, scene) for name, scene in panels if has_content(name, scene)]
    if not found:
        raise InputError("there is nothing to draw yet; wait for the run's first output")
    return found


def draw(panels: Panels, path: Path, dpi: int = 200) -> list[str]:
    """Leaves out the panels that no run suits, and gives the names of the rest."""
    panels = with_content(panels)
    with matplotlib.rc_context(STYLE):
        try:
            page_of(panels).savefig(path, dpi=dpi)
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from error
    return [name for name, _ in panels]
