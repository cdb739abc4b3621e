"""Histories and spectra."""

import numpy as np
from matplotlib.axes import Axes

from mzles.results import Results
from mzles.scene import Scene


def is_periodic(run: Results) -> bool:
    return run.case.get("flow.type") != "channel"


def draw_column(
    axes: Axes, scene: Scene, name: str, title: str, periodic_only: bool = True
) -> None:
    for run, style in scene.having("history"):
        is_wanted = name in run.history and (is_periodic(run) or not periodic_only)
        if is_wanted and np.any(run.history[name].values):
            axes.plot(run.history["time"].values, run.history[name].values, **style)
    axes.set(xlabel="$t$", ylabel=title)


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
    if axes.lines:
        axes.set(xlim=axes.get_xlim(), xlabel="$t$", ylabel="total dissipation")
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
    label: str | None = "Kolmogorov time"
    for run, style in scene.having("history"):
        if run.case["flow.type"] == "box" and np.any(run.history["tau"].values):
            times = run.history["kolmogorov_time"]
            axes.plot(times.axes["time"], times.values, "--", color=style["color"], label=label)
            label = None
    axes.set_ylim(bottom=0)


def draw_spectra(axes: Axes, scene: Scene, name: str) -> None:
    found = [
        (run.spectra[name], style)
        for run, style in scene.having("spectra")
        if is_periodic(run) and name in run.spectra and np.any(run.spectra[name].values)
    ]
    if found:
        last = min(spectra.axes["time"][-1] for spectra, _ in found)
        time = last if scene.time is None else scene.time
        for spectra, style in found:
            axes.plot(spectra.axes["k"][1:], spectra.at(time=time).values[1:], **style)
        first = found[0][0]
        axes.set(xlabel="$k$", title=f"$t = {first.axes['time'][first.nearest('time', time)]:g}$")


def use_logarithms(axes: Axes, peak: float, title: str) -> None:
    axes.set(xscale="log", ylabel=title)
    if peak > 0:
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(max(axes.dataLim.ymin / 2, 1e-6 * peak), 2 * axes.dataLim.ymax)


def spectrum(axes: Axes, scene: Scene) -> None:
    draw_spectra(axes, scene, "energy")
    if axes.lines:
        peak = axes.dataLim.ymax
        scene.draw_references(axes, "spectrum")
        use_logarithms(axes, peak, "$E(k)$")


def transfer(axes: Axes, scene: Scene) -> None:
    draw_spectra(axes, scene, "sgs_transfer")
    if axes.lines:
        axes.axhline(0, color="black", linewidth=0.4)
        axes.set_ylabel("subgrid transfer")
