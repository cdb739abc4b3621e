"""Histories."""

import numpy as np
from matplotlib.axes import Axes

from mzles.panels.curves import add_key, is_periodic, unlabelled
from mzles.scene import Scene


def mark_window(axes: Axes, scene: Scene) -> None:
    if scene.window and axes.lines:
        first, last = np.clip(scene.window, *axes.dataLim.intervalx)
        axes.axvspan(first, last, color="black", alpha=0.06, linewidth=0)


def draw_column(
    axes: Axes, scene: Scene, name: str, title: str, periodic_only: bool = True
) -> None:
    for run, style in scene.having("history"):
        is_wanted = name in run.history and (is_periodic(run) or not periodic_only)
        if is_wanted and np.any(run.history[name].values):
            axes.plot(run.history["time"].values, run.history[name].values, **style)
    axes.set(xlabel="$t$", ylabel=title)
    mark_window(axes, scene)


def energy(axes: Axes, scene: Scene) -> None:
    draw_column(axes, scene, "energy", "energy")
    if axes.lines:
        axes.set_xlim(axes.get_xlim())
        scene.draw_references(axes, "energy")


def dissipation(axes: Axes, scene: Scene) -> None:
    """Viscous and subgrid together, which without a force is -dE/dt."""
    for run, style in scene.having("history"):
        total = run.history["dissipation"].values + run.history["sgs_dissipation"].values
        if is_periodic(run) and len(total) > 0:
            axes.plot(run.history["time"].values, total, **style)
            subgrid = run.history["sgs_dissipation"].values
            if len(scene.runs) == 1 and np.any(subgrid):
                axes.plot(run.history["time"].values, subgrid, **unlabelled(style, "--"))
                add_key(axes, "dashed: its subgrid part")
    if axes.lines:
        axes.set(xlim=axes.get_xlim(), xlabel="$t$", ylabel="total dissipation")
        mark_window(axes, scene)
        scene.draw_references(axes, "dissipation")


def subgrid_dissipation(axes: Axes, scene: Scene) -> None:
    draw_column(axes, scene, "sgs_dissipation", "subgrid dissipation")


def subgrid_magnitude(axes: Axes, scene: Scene) -> None:
    draw_column(axes, scene, "sgs_magnitude", "mean size of the subgrid term")


def enstrophy(axes: Axes, scene: Scene) -> None:
    """In a plane. A box's is its dissipation over 2 nu."""
    for run, style in scene.having("history"):
        if run.case["flow.type"] == "plane":
            axes.plot(run.history["time"].values, run.history["enstrophy"].values, **style)
    axes.set(xlabel="$t$", ylabel="enstrophy")


def tau(axes: Axes, scene: Scene) -> None:
    draw_column(axes, scene, "tau", r"$\tau$", periodic_only=False)
    drawn = len(axes.lines)
    for run, style in scene.having("history"):
        if run.case["flow.type"] == "box" and np.any(run.history["tau"].values):
            times = run.history["kolmogorov_time"]
            axes.plot(times.axes["time"], times.values, **unlabelled(style, "--"))
    if len(axes.lines) > drawn:
        add_key(axes, "dashed: the Kolmogorov time")
    axes.set_ylim(bottom=0)


def skewness(axes: Axes, scene: Scene) -> None:
    draw_column(axes, scene, "skewness", r"skewness of $\partial u_i/\partial x_i$")
