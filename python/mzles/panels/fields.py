"""Pictures of the first run that has snapshots."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from numpy.polynomial import chebyshev

from mzles.arrays import Array, Values
from mzles.errors import InputError
from mzles.panels.channel import has_wall_units
from mzles.parts import Snapshot
from mzles.results import Results
from mzles.scene import Cut, Scene, as_text

SYMBOLS = {
    **{name: f"${name}$" for name in "uvw"},
    **{f"vorticity_{axis}": rf"$\omega_{axis}$" for axis in "xyz"},
    **{"vorticity": r"$\omega$", "scalar": r"$\theta$", "pressure": "$p$", "q_criterion": "$Q$"},
}


def paint(axes: Axes, x: Values, y: Values, values: Values, name: str) -> None:
    """White is zero, or the mean if that is far from zero."""
    middle = float(values.mean()) if abs(values.mean()) > 0.5 * values.std() else 0
    limit = float(np.percentile(np.abs(values - middle), 99.5)) or 1
    colours = {"cmap": "RdBu_r", "vmin": middle - limit, "vmax": middle + limit}
    mesh = axes.pcolormesh(x, y, values, shading="gouraud", rasterized=True, **colours)  # type: ignore[arg-type]
    if axes.figure:
        axes.figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=name)


def show_plane(axes: Axes, plane: Array, name: str, label: str, where: str) -> None:
    """At its true aspect. x goes across, or else z."""
    across, up = sorted(plane.axes, key="xzy".index)
    values = plane.values if list(plane.axes) == [up, across] else plane.values.T
    paint(axes, plane.axes[across], plane.axes[up], values, name)
    title = f"{textwrap.shorten(label, 34, placeholder='…')}\n{where}"
    axes.set(xlabel=f"${across}$", ylabel=f"${up}$", title=title, aspect="equal")
    axes.tick_params(direction="out", length=2.5)
    shortest = min(np.ptp(plane.axes[up]) / np.ptp(plane.axes[across]), 1)
    if shortest < 0.4:
        axes.locator_params(axis="y", nbins=3)
        axes.child_axes[0].locator_params(axis="y", nbins=3)


def resampled(field: Array, axis: str, order: int = 0, size: int | None = None) -> Array:
    """A derivative along a periodic axis, cut to `size` modes, on a grid that looks smooth."""
    place = list(field.axes).index(axis)
    x = field.axes[axis]
    length = len(x) * x[1]
    count = max(256, len(x))
    k = 2j * np.pi / length * np.arange(len(x) // 2 + 1)
    modes = np.fft.rfft(np.moveaxis(field.values, place, -1), norm="forward") * k**order
    modes = modes[..., : ((size or len(x)) + 1) // 2]
    values = np.moveaxis(np.fft.irfft(modes, count, norm="forward"), -1, place)
    return Array(values, field.axes | {axis: np.arange(count) * length / count})


def space_time(axes: Axes, scene: Scene) -> None:
    """A filtered record has no snapshots, so those of its run are cut to its modes."""
    for run, style in scene.having("history"):
        snapshots = (Results(run.folder.parent) if run.filter_size else run).fields
        if len(run.case["flow.modes"]) == 1 and len(snapshots) > 2:
            lines = [resampled(snapshot["u"], "x", size=run.filter_size) for snapshot in snapshots]
            times = np.array([snapshot.time for snapshot in snapshots])
            paint(axes, lines[0].axes["x"], times, np.array([line.values for line in lines]), "$u$")
            axes.set(xlabel="$x$", ylabel="$t$", title=textwrap.fill(style["label"], 34))
            return


def snapshot_of(run: Results, scene: Scene) -> Snapshot:
    wanted = run.fields[-1].time if scene.time is None else scene.time
    return min(run.fields, key=lambda entry: abs(entry.time - wanted))


def friction_reynolds_number(run: Results) -> float:
    return float(run.averages.get("re_tau", run.history["re_tau"][-1]))


def plane_of(field: Array, run: Results, cut: Cut) -> tuple[Array, str]:
    """With words for where it lies. Between walls it is at just that y, and else at the nearest."""
    is_channel = run.case["flow.type"] == "channel"
    if cut.y_plus is not None and not (is_channel and has_wall_units(run)):
        raise InputError(f"{run.folder}: --y-plus needs a channel that is driven; use --at y=PLACE")
    if len(field.axes) == 2:
        return field, ""
    axis = "y" if cut.y_plus is not None else cut.axis or ("y" if is_channel else "z")
    place = cut.place if cut.y_plus is None else cut.y_plus / friction_reynolds_number(run) - 1
    length = run.case["flow.length"]["xyz".index(axis)]
    first, last = (-1, 1) if is_channel and axis == "y" else (0, length)
    if not first <= place <= last:
        raise InputError(
            f"{run.folder}: the plane {axis} = {place:.4g} is outside the flow; choose one from "
            f"{first:.4g} to {last:.4g}"
        )
    if not (is_channel and axis == "y"):
        place = field.axes[axis][field.nearest(axis, place)]
        return field.at(**{axis: place}), f"${axis} = {place:.3g}$, "
    y = field.axes["y"]
    terms = chebyshev.chebvander(np.r_[place, y], len(y) - 1)
    values = np.tensordot(np.linalg.solve(terms[1:].T, terms[0]), field.values, (0, 1))
    where = f"$y = {place:.3g}$, " if cut.y_plus is None else f"$y^+ = {cut.y_plus:.3g}$, "
    return Array(values, {own: field.axes[own] for own in "zx"}), where


def smoothed(plane: Array, run: Results, **orders: int) -> Array:
    for axis in plane.axes:
        if axis != "y" or run.case["flow.type"] != "channel":
            plane = resampled(plane, axis, orders.get(axis, 0))
    return plane


def cut(axes: Axes, scene: Scene) -> None:
    """A field of one dimension is a line, for each run."""
    for run, style in scene.having("fields"):
        snapshot = snapshot_of(run, scene)
        if scene.cut is None or scene.cut.name not in snapshot.names:
            continue
        field, when = snapshot[scene.cut.name], f"$t = {snapshot.time:g}$"
        name = SYMBOLS.get(scene.cut.name, as_text(scene.cut.name.replace("_", " ")))
        if len(field.axes) == 1:
            field = resampled(field, "x")
            axes.plot(field.axes["x"], field.values, **style)
            axes.set(xlabel="$x$", ylabel=name, title=when)
            continue
        plane, where = plane_of(field, run, scene.cut)
        if min(plane.shape) > 2:
            show_plane(axes, smoothed(plane, run), name, style["label"], where + when)
            return


def vorticity(axes: Axes, scene: Scene) -> None:
    """Normal to a plane of constant y: near the wall in a channel, and at a sixteenth of a box."""
    for run, style in scene.having("fields"):
        modes = run.case["flow.modes"]
        if len(modes) == 1 or min(modes[0], modes[-1]) < 3:
            continue
        snapshot = snapshot_of(run, scene)
        when = f"$t = {snapshot.time:g}$"
        if "vorticity" in snapshot.names:
            omega = smoothed(snapshot["vorticity"], run)
            show_plane(axes, omega, SYMBOLS["vorticity"], style["label"], when)
            return
        y = -0.92 if run.case["flow.type"] == "channel" else run.case["flow.length"][1] / 16
        (u, where), (w, _) = (plane_of(snapshot[name], run, Cut(name, "y", y)) for name in "uw")
        omega = smoothed(u, run, z=1) - smoothed(w, run, x=1)
        show_plane(axes, omega, SYMBOLS["vorticity_y"], style["label"], where + when)
        return
