"""Pictures of the first run that has snapshots."""

import numpy as np
from matplotlib.axes import Axes

from mzles.arrays import Array, Values
from mzles.parts import Snapshot
from mzles.results import Results
from mzles.scene import Scene


def paint(axes: Axes, x: Values, y: Values, values: Values, name: str) -> None:
    limit = float(np.percentile(np.abs(values), 99.5)) or 1
    mesh = axes.pcolormesh(
        x, y, values, cmap="RdBu_r", vmin=-limit, vmax=limit, shading="gouraud", rasterized=True
    )
    if axes.figure:
        axes.figure.colorbar(mesh, ax=axes, label=name)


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
            axes.set(xlabel="$x$", ylabel="$t$", title=style["label"])
            return


def snapshot_of(run: Results, scene: Scene) -> Snapshot:
    wanted = run.fields[-1].time if scene.time is None else scene.time
    return min(run.fields, key=lambda entry: abs(entry.time - wanted))


def vorticity(axes: Axes, scene: Scene) -> None:
    """Normal to a plane of constant y: near the wall in a channel, and at a sixteenth of a box."""
    for run, style in scene.having("fields"):
        modes = run.case["flow.modes"]
        if len(modes) == 1 or min(modes[0], modes[-1]) < 3:
            continue
        snapshot = snapshot_of(run, scene)
        title = f"{style['label']}, $t = {snapshot.time:g}$"
        if "vorticity" in snapshot.names:
            omega = resampled(resampled(snapshot["vorticity"], "x"), "y")
            paint(axes, omega.axes["x"], omega.axes["y"], omega.values, r"$\omega$")
            axes.set(xlabel="$x$", ylabel="$y$", title=title)
            return
        y = -0.92 if run.case["flow.type"] == "channel" else run.case["flow.length"][1] / 16
        u_z = resampled(resampled(snapshot["u"].at(y=y), "z", order=1), "x")
        w_x = resampled(resampled(snapshot["w"].at(y=y), "z"), "x", order=1)
        paint(axes, u_z.axes["x"], u_z.axes["z"], u_z.values - w_x.values, r"$\omega_y$")
        axes.set(xlabel="$x$", ylabel="$z$", title=title)
        return
