"""A channel, in wall units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mzles.arrays import Array, Values
from mzles.panels.curves import add_key, line, unlabelled
from mzles.panels.decay import mark_window
from mzles.results import Results
from mzles.scene import Scene

Profiles = Mapping[str, Array]


def has_wall_units(run: Results) -> bool:
    """A channel that nothing drives has no friction to speak of."""
    lower, upper = run.case.get("flow.wall_velocity", (0, 0))
    is_pumped = run.case.get("flow.bulk_velocity", lower) != lower
    return bool(run.case.get("flow.re_tau") or is_pumped or lower != upper)


def sheared(scene: Scene, part: str) -> list[tuple[Results, dict[str, Any]]]:
    return [(run, style) for run, style in scene.having(part) if has_wall_units(run)]


def each_profile(scene: Scene, part: str = "profiles") -> list[tuple[Profiles, dict[str, Any]]]:
    """Over the scene's window, if it has one."""
    found = [(getattr(scene.averages_of(run), part), style) for run, style in sheared(scene, part)]
    return [(profiles, style) for profiles, style in found if profiles]


def errors_of(profiles: Profiles, name: str) -> Values:
    """NaN in a run that has none."""
    return np.asarray(profiles.get(f"{name}_error", np.nan * profiles[name].values))


def draw_profile(axes: Axes, profiles: Profiles, name: str, **style: Any) -> None:
    line(axes, profiles["y_plus"].values, profiles[name].values, errors_of(profiles, name), **style)


def use_wall_axis(axes: Axes, title: str) -> None:
    end = max(1.1 * axes.dataLim.xmax, 2)
    axes.set(xscale="log", xlim=(0.8, end), xlabel="$y^+$", ylabel=title)


def friction(axes: Axes, scene: Scene) -> None:
    for run, style in sheared(scene, "history"):
        if "re_tau" in run.history:
            axes.plot(run.history["time"].values, run.history["re_tau"].values, **style)
    axes.set(xlabel="$t$", ylabel=r"$Re_\tau$")
    mark_window(axes, scene)


def velocity(axes: Axes, scene: Scene) -> None:
    """From the lower wall to the centre."""
    for profiles, style in each_profile(scene):
        half = (0, profiles["y_plus"][profiles["y"] < 1].max())
        lower = {name: column.between(y_plus=half) for name, column in profiles.items()}
        draw_profile(axes, lower, "u_plus", **style)
    if axes.lines:
        scene.draw_references(axes, "u_plus")
        use_wall_axis(axes, "$U^+$")


def stresses(axes: Axes, scene: Scene) -> None:
    """The normal stresses as root mean squares, which sets them apart."""
    for name, dashes in {"uu": "-", "ww": "--", "vv": ":", "uv": "-."}.items():
        for profiles, style in each_profile(scene):
            values, errors = profiles[f"{name}_plus"].values, errors_of(profiles, f"{name}_plus")
            if name != "uv":
                values = np.sqrt(np.maximum(values, 0))
                errors = errors / np.where(values > 0, 2 * values, np.inf)
            own = style if name == "uu" else unlabelled(style, dashes)
            line(axes, profiles["y_plus"].values, values, errors, **own)
        if first := len(axes.lines):
            scene.draw_references(axes, f"{name}_plus", linestyle="")
            for own_line in axes.lines[first:] if name != "uv" else ():
                own_line.set_ydata(np.sqrt(np.maximum(own_line.get_ydata(), 0)))
    axes.relim()
    axes.set(xlabel="$y^+$", ylabel="fluctuations in wall units")
    add_key(axes, r"from the top: $u'$, $w'$, $v'$ and $\overline{uv}$")


def balance(axes: Axes, scene: Scene) -> None:
    for profiles, style in each_profile(scene):
        y, total = profiles["y"].values, "total_stress_plus"
        line(axes, y, profiles[total].values, errors_of(profiles, total), **style)
        axes.plot(y, profiles["viscous_stress_plus"].values, **unlabelled(style, ":"))
        axes.plot(y, -profiles["uv_plus"].values, **unlabelled(style, "--"))
    axes.set(xlabel="distance from the wall", ylabel="total shear stress")
    add_key(axes, "dotted: viscous; dashed: Reynolds")


def draw_moments(axes: Axes, scene: Scene, moment: str) -> None:
    for name, dashes in {"u": "-", "v": ":", "w": "--"}.items():
        for profiles, style in each_profile(scene):
            if f"{name}_{moment}" in profiles:
                own = style if name == "u" else unlabelled(style, dashes)
                draw_profile(axes, profiles, f"{name}_{moment}", **own)
        if axes.lines:
            scene.draw_references(axes, f"{name}_{moment}", linestyle="")
    if axes.lines:
        use_wall_axis(axes, moment)
        add_key(axes, "$u$ solid, $v$ dotted, $w$ dashed")


def skewness(axes: Axes, scene: Scene) -> None:
    draw_moments(axes, scene, "skewness")


def flatness(axes: Axes, scene: Scene) -> None:
    draw_moments(axes, scene, "flatness")


def premultiplied(axes: Axes, scene: Scene, along: str = "z") -> None:
    """k E of uu by height and wavelength, at the same levels for all runs."""
    levels = None
    for run, style in sheared(scene, "profile_spectra"):
        shares = run.profile_spectra[f"uu_{along}"]
        k, values = shares.axes[f"k{along}"][1:], shares.values[:, 1:]
        if len(k) > 1 and values.max() > 0:
            values = values * k / k[0]
            levels = values.max() * np.array([0.15, 0.45, 0.75]) if levels is None else levels
            lengths = 2 * np.pi * run.averages["re_tau"] / k
            colours = [style["color"]]
            axes.contour(shares.axes["y_plus"], lengths, values.T, levels, colors=colours)
            axes.plot([], [], **style)
    if levels is not None:
        use_wall_axis(axes, rf"$\lambda_{along}^+$")
        axes.set_yscale("log")
        add_key(axes, f"$k_{along} E_{{uu}}^+$ = " + ", ".join(f"{level:.2g}" for level in levels))
