"""A channel, in wall units."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mzles.results import Results
from mzles.scene import Scene


def has_wall_units(run: Results) -> bool:
    """A channel that nothing drives has no friction to speak of."""
    lower, upper = run.case.get("flow.wall_velocity", (0, 0))
    is_pumped = run.case.get("flow.bulk_velocity", lower) != lower
    return bool(run.case.get("flow.re_tau") or is_pumped or lower != upper)


def sheared(scene: Scene, part: str) -> list[tuple[Results, dict[str, Any]]]:
    return [(run, style) for run, style in scene.having(part) if has_wall_units(run)]


def friction(axes: Axes, scene: Scene) -> None:
    for run, style in sheared(scene, "history"):
        if "re_tau" in run.history:
            axes.plot(run.history["time"].values, run.history["re_tau"].values, **style)
    axes.set(xlabel="$t$", ylabel=r"$Re_\tau$")


def velocity(axes: Axes, scene: Scene) -> None:
    for run, style in sheared(scene, "profiles"):
        axes.plot(run.profiles["y_plus"].values, run.profiles["u_plus"].values, **style)
    if axes.lines:
        scene.draw_references(axes, "u_plus")
        axes.set(xscale="log", xlim=(0.8, 1.1 * axes.dataLim.xmax), xlabel="$y^+$", ylabel="$U^+$")


def stresses(axes: Axes, scene: Scene) -> None:
    """The normal stresses as root mean squares, which sets them apart."""
    names = {
        "uu": ("$u'$", 0.3, 8),
        "ww": ("$w'$", 0.15, 8),
        "vv": ("$v'$", 0.4, -16),
        "uv": (r"$\overline{uv}$", 0.2, 8),
    }
    for name, (symbol, y, offset) in names.items():
        first = len(axes.lines)
        for run, style in sheared(scene, "profiles"):
            stress = run.profiles[f"{name}_plus"]
            label = style["label"] if name == "uu" else None
            axes.plot(stress.axes["y_plus"], stress.values, color=style["color"], label=label)
        if len(axes.lines) > first:
            scene.draw_references(axes, f"{name}_plus", labelled=name == "uu")
            for line in axes.lines[first:] if name != "uv" else ():
                line.set_ydata(np.sqrt(np.maximum(line.get_ydata(), 0)))
            heights, values = np.asarray(axes.lines[first].get_xydata()).T
            place = (y * heights[-1], float(np.interp(y * heights[-1], heights, values)))
            axes.annotate(symbol, place, (0, offset), textcoords="offset points")
    axes.relim()
    axes.set(xlabel="$y^+$", ylabel="fluctuations in wall units")


def balance(axes: Axes, scene: Scene) -> None:
    for number, (run, style) in enumerate(sheared(scene, "profiles")):
        profile = {name: column.values for name, column in run.profiles.items()}
        axes.plot(profile["y"], profile["total_stress_plus"], **style)
        parts = (
            ("viscous", profile["viscous_stress_plus"], ":"),
            ("Reynolds", -profile["uv_plus"], "--"),
        )
        for name, stress, line in parts:
            axes.plot(
                profile["y"],
                stress,
                line,
                color=style["color"],
                linewidth=0.8,
                label=name if number == 0 else None,
            )
    axes.set(xlabel="distance from the wall", ylabel="total shear stress")
