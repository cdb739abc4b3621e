"""Structure functions and probability densities."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from mzles.panels.curves import add_key, each_shown, line, unlabelled, use_logarithms
from mzles.scene import Scene


def second_order(axes: Axes, scene: Scene) -> None:
    for shown in each_shown(axes, scene, "structure_functions", "longitudinal"):
        r = shown.axis("longitudinal", "r")
        styles = {"longitudinal": shown.style, "transverse": unlabelled(shown.style, "--")}
        for name, style in styles.items():
            if name in shown.part:
                line(axes, r, shown[name][0], shown.error(name)[0], **style)
    if axes.lines:
        use_logarithms(axes, axes.dataLim.ymax, r"$\langle \delta u^2 \rangle$")
        axes.set_xlabel("$r$")
    if any(own.get_linestyle() == "--" for own in axes.lines):
        add_key(axes, "dashed: transverse")


def third_order(axes: Axes, scene: Scene) -> None:
    """In a box, with the viscous term of Kármán and Howarth, it tends to 4/5 at small r."""
    for shown in each_shown(axes, scene, "structure_functions", "longitudinal"):
        r, (second, third, *_) = shown.axis("longitudinal", "r"), shown["longitudinal"]
        if shown.dissipation > 0:
            unit = shown.dissipation * r
            line(axes, r, -third / unit, shown.error("longitudinal")[1] / unit, **shown.style)
        if shown.dissipation > 0 and shown.run.case["flow.type"] == "box" and len(r) > 2:
            slope = second / r * np.gradient(np.log(second), np.log(r), edge_order=2)
            viscous = 6 * shown.run.case["flow.viscosity"] * slope
            axes.plot(r, (viscous - third) / unit, **unlabelled(shown.style, "--"))
    if any(own.get_linestyle() == "--" for own in axes.lines):
        axes.axhline(0.8, color="black", linewidth=0.5)
        add_key(axes, "dashed: with the viscous term")
    axes.set(xscale="log", xlabel="$r$")
    axes.set_ylabel(r"$-\langle \delta u^3 \rangle\,/\,\varepsilon r$")


def draw_densities(axes: Axes, scene: Scene, names: Sequence[str], title: str) -> None:
    """A run's curve is the mean over the names that it has. The thin line is Gauss's."""
    reach = 0.0
    for shown in each_shown(axes, scene, "pdfs", names[0]):
        own = [name for name in names if name in shown.part and shown[f"{name}_rms"] > 0]
        if own:
            value = shown.axis(names[0], "value")
            density = np.mean([shown[name] for name in own], axis=0)
            error = np.mean([shown.error(name) for name in own], axis=0)
            line(axes, value, np.where(density > 0, density, np.nan), error, **shown.style)
            reach = max(reach, 4, np.abs(value[density > 1e-6]).max())
    if axes.lines:
        lowest, peak = axes.dataLim.intervaly
        x = np.linspace(-6, 6, 121)
        axes.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color="black", linewidth=0.5)
        axes.set_yscale("log", nonpositive="clip")
        axes.set(xlim=(-reach, reach), ylim=(min(max(lowest, 1e-6), 1e-3), 2 * max(peak, 0.5)))
        axes.set(xlabel=f"{title}, in standard deviations", ylabel="probability density")


def velocity_density(axes: Axes, scene: Scene) -> None:
    draw_densities(axes, scene, "uvw", "$u_i$")


def gradient_density(axes: Axes, scene: Scene) -> None:
    draw_densities(axes, scene, ("du_dx", "dv_dy", "dw_dz"), r"$\partial u_i/\partial x_i$")


def scalar_density(axes: Axes, scene: Scene) -> None:
    draw_densities(axes, scene, ("scalar",), r"$\theta$")


def transfer_density(axes: Axes, scene: Scene) -> None:
    draw_densities(axes, scene, ("sgs_transfer",), r"$u \cdot s$")
