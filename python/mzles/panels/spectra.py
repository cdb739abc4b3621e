"""Spectra of the periodic flows. They end at the last whole shell, before the dotted cutoff."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from mzles.arrays import Values
from mzles.labels import modes_of
from mzles.panels.curves import Shown, add_key, each_shown, line, unlabelled, use_logarithms
from mzles.results import Results
from mzles.scene import Scene

KOLMOGOROV_CONSTANT = 1.62

# Gives the unit of k, and a factor for the spectrum at each k.
Scaling = Callable[[Shown, Values], tuple[float, Values | float]]


def varying_axes(run: Results) -> list[tuple[int, float]]:
    """The modes and the spacing of the wavenumbers on each."""
    sizes = zip(modes_of(run), run.case["flow.length"], strict=True)
    return [(modes, 2 * np.pi / length) for modes, length in sizes if modes > 2]


def whole_shells(run: Results, k: Values) -> Values:
    first_lacking = min((modes + 1) // 2 * spacing for modes, spacing in varying_axes(run))
    return np.asarray((k > 0) & (k + k[1] / 2 <= first_lacking * (1 + 1e-9)))


def mark_cutoffs(axes: Axes, cutoffs: list[tuple[float, str]]) -> None:
    """One that runs of several colours share is grey."""
    for place in dict(cutoffs):
        colours = {colour for own, colour in cutoffs if own == place}
        axes.axvline(place, color=min(colours) if len(colours) == 1 else "grey", ls=":", lw=0.8)


def draw_spectra(
    axes: Axes, scene: Scene, name: str, scaling: Scaling = lambda shown, k: (1, 1)
) -> None:
    cutoffs = []
    for shown in each_shown(axes, scene, "spectra", name):
        k = shown.axis(name, "k")
        whole = whole_shells(shown.run, k) if len(k) > 1 else k > 0
        if name == "energy":  # a symmetry may leave the first shells with round-off alone
            whole &= np.cumsum(shown[name]) >= 1e-10 * shown[name].sum()
        with np.errstate(all="ignore"):
            unit, factor = scaling(shown, k[whole])
        if np.isfinite(unit) and np.isfinite(factor).all() and whole.any():
            values, errors = (factor * part[whole] for part in (shown[name], shown.error(name)))
            line(axes, k[whole] / unit, values, errors, **shown.style)
            cutoff = min(modes / 2 * spacing for modes, spacing in varying_axes(shown.run))
            cutoffs.append((cutoff / unit, shown.style["color"]))
    mark_cutoffs(axes, cutoffs)
    axes.set_xlabel("$k$")


def energy(axes: Axes, scene: Scene) -> None:
    draw_spectra(axes, scene, "energy")
    if axes.lines:
        peak = axes.dataLim.ymax
        scene.draw_references(axes, "spectrum")
        use_logarithms(axes, peak, "$E(k)$")


def compensated(axes: Axes, scene: Scene) -> None:
    def scaling(shown: Shown, k: Values) -> tuple[float, Values]:
        return 1, k ** (5 / 3) * np.float64(shown.dissipation) ** (-2 / 3)

    draw_spectra(axes, scene, "energy", scaling)
    if axes.lines:
        axes.axhline(KOLMOGOROV_CONSTANT, color="black", linewidth=0.5)
        axes.set(xscale="log", ylim=(0, None), ylabel=r"$E\,k^{5/3}\,\varepsilon^{-2/3}$")


def kolmogorov(axes: Axes, scene: Scene) -> None:
    def scaling(shown: Shown, _: Values) -> tuple[float, float]:
        rate, viscosity = np.float64(shown.dissipation), shown.run.case["flow.viscosity"]
        return (rate / viscosity**3) ** 0.25, (rate * viscosity**5) ** -0.25

    draw_spectra(axes, scene, "energy", scaling)
    if axes.lines:
        peak, ends = axes.dataLim.ymax, axes.dataLim.intervalx.copy()
        use_logarithms(axes, peak, r"$E\,(\varepsilon\nu^5)^{-1/4}$")
        axes.plot(ends, KOLMOGOROV_CONSTANT * ends ** (-5 / 3), color="black", linewidth=0.5)
        axes.set_xlabel(r"$k\eta$")


def transfer(axes: Axes, scene: Scene) -> None:
    draw_spectra(axes, scene, "sgs_transfer")
    if axes.lines:
        axes.axhline(0, color="black", linewidth=0.4)
        axes.set_ylabel("subgrid transfer")


def flux(axes: Axes, scene: Scene) -> None:
    draw_spectra(axes, scene, "flux", lambda shown, _: (1, 1 / np.float64(shown.dissipation)))
    if axes.lines:
        axes.axhline(0, color="black", linewidth=0.4)
        axes.set(xscale="log", ylabel="flux over the total dissipation")


def directional(axes: Axes, scene: Scene) -> None:
    kinds: dict[str, str] = {}
    for shown in each_shown(axes, scene, "directional_spectra", "energy_x"):
        for axis, dashes, word in zip(
            "xyz", ("-", "--", ":"), ("solid", "dashed", "dotted"), strict=True
        ):
            if (name := f"energy_{axis}") in shown.part:
                style = shown.style if axis == "x" else unlabelled(shown.style, dashes)
                k = shown.axis(name, f"k{axis}")
                line(axes, k[1:], shown[name][1:], shown.error(name)[1:], **style)
                kinds[axis] = word
    if axes.lines:
        use_logarithms(axes, axes.dataLim.ymax, "energy along an axis")
        axes.set_xlabel("$k$")
        add_key(axes, ", ".join(f"${axis}$ {word}" for axis, word in kinds.items()))
