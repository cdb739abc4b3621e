"""A scalar's history, spectrum, profile and picture."""

import numpy as np
from matplotlib.axes import Axes

from mzles.panels.channel import has_wall_units
from mzles.panels.decay import draw_column, draw_spectra, use_logarithms
from mzles.panels.fields import paint, resampled, snapshot_of
from mzles.scene import Scene


def variance(axes: Axes, scene: Scene) -> None:
    draw_column(axes, scene, "scalar_variance", "variance of the scalar")


def nusselt(axes: Axes, scene: Scene) -> None:
    draw_column(axes, scene, "nusselt", "Nusselt number", periodic_only=False)


def spectrum(axes: Axes, scene: Scene) -> None:
    draw_spectra(axes, scene, "scalar")
    if axes.lines:
        use_logarithms(axes, axes.dataLim.ymax, "spectrum of the scalar")


def profile(axes: Axes, scene: Scene) -> None:
    """In wall units, if the first run that has a scalar has those."""
    found = [(run, style) for run, style in scene.having("profiles") if "scalar" in run.profiles]
    if not found:
        return
    if not has_wall_units(found[0][0]):
        for run, style in found:
            axes.plot(run.profiles["y"].values, run.profiles["scalar"].values, **style)
        axes.set(xlabel="distance from the lower wall", ylabel=r"mean $\theta$")
        return
    for run, style in found:
        axes.plot(run.profiles["y_plus"].values, run.profiles["scalar_plus"].values, **style)
    scene.draw_references(axes, "scalar_plus")
    axes.set(xscale="log", xlim=(0.8, 1.1 * axes.dataLim.xmax))
    axes.set(xlabel="$y^+$", ylabel=r"$\theta^+$")


def picture(axes: Axes, scene: Scene) -> None:
    """In the plane z = 0, less its mean there."""
    for run, style in scene.having("fields"):
        snapshot = snapshot_of(run, scene)
        if "scalar" not in snapshot.names or min(run.case["flow.modes"][:2]) < 3:
            continue
        theta = snapshot["scalar"]
        theta = resampled(theta.at(z=0) if "z" in theta.axes else theta, "x")
        if run.case["flow.type"] != "channel":
            theta = resampled(theta, "y")
        values = theta.values - np.mean(theta.values)
        paint(axes, theta.axes["x"], theta.axes["y"], values, r"$\theta$ less its mean")
        axes.set(xlabel="$x$", ylabel="$y$", title=f"{style['label']}, $t = {snapshot.time:g}$")
        return
