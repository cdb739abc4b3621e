"""A scalar's history, spectrum, profile and picture."""

from dataclasses import replace

from matplotlib.axes import Axes

from mzles.panels import fields
from mzles.panels.channel import draw_profile, errors_of, has_wall_units, use_wall_axis
from mzles.panels.curves import line, use_logarithms
from mzles.panels.decay import draw_column
from mzles.panels.spectra import draw_spectra
from mzles.scene import Cut, Scene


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
    is_sheared = has_wall_units(found[0][0])
    for run, style in found:
        means = scene.averages_of(run).profiles
        if is_sheared:
            draw_profile(axes, means, "scalar_plus", **style)
        else:
            errors = errors_of(means, "scalar")
            line(axes, means["y"].values, means["scalar"].values, errors, **style)
    if is_sheared:
        scene.draw_references(axes, "scalar_plus")
        use_wall_axis(axes, r"$\theta^+$")
    else:
        axes.set(xlabel="distance from the lower wall", ylabel=r"mean $\theta$")


def picture(axes: Axes, scene: Scene) -> None:
    fields.cut(axes, replace(scene, cut=Cut("scalar", "z")))
