"""A channel, in wall units."""

from matplotlib.axes import Axes

from mzles.scene import Scene


def friction(axes: Axes, scene: Scene) -> None:
    for run, style in scene.having("history"):
        if "re_tau" in run.history:
            axes.plot(run.history["time"].values, run.history["re_tau"].values, **style)
    axes.set(xlabel="$t$", ylabel=r"$Re_\tau$")


def velocity(axes: Axes, scene: Scene) -> None:
    for run, style in scene.having("profiles"):
        axes.plot(run.profiles["y_plus"].values, run.profiles["u_plus"].values, **style)
    if axes.lines:
        scene.draw_references(axes, "u_plus")
        axes.set(xscale="log", xlim=(0.8, 1.1 * axes.dataLim.xmax), xlabel="$y^+$", ylabel="$U^+$")


def stresses(axes: Axes, scene: Scene) -> None:
    for name in ("uu", "ww", "vv", "uv"):
        found = [(run.profiles[f"{name}_plus"], style) for run, style in scene.having("profiles")]
        for stress, style in found:
            label = style["label"] if name == "uu" else None
            axes.plot(stress.axes["y_plus"], stress.values, color=style["color"], label=label)
        if found:
            scene.draw_references(axes, f"{name}_plus", labelled=name == "uu")
            height = {"uu": 45, "ww": 35, "vv": 20, "uv": 12}[name]
            level = max(float(stress.at(y_plus=height).values) for stress, _ in found)
            offset = (2, 3) if name in ("uu", "ww") else (4, -7) if name == "vv" else (-14, -9)
            axes.annotate(f"${name}$", (height, level), offset, textcoords="offset points")
    axes.set(xlabel="$y^+$", ylabel="Reynolds stresses")


def balance(axes: Axes, scene: Scene) -> None:
    for number, (run, style) in enumerate(scene.having("profiles")):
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
