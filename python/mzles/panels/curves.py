"""What the panels share: a run's arrays at one time or averaged, and lines with error bands."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mzles.arrays import Array, Values
from mzles.results import Results
from mzles.scene import Scene


def is_periodic(run: Results) -> bool:
    return run.case.get("flow.type") != "channel"


def line(axes: Axes, x: Values, y: Values, error: Values | None = None, **style: Any) -> None:
    """The band is one standard error on either side."""
    axes.plot(x, y, **style)
    if error is not None and np.isfinite(error).any():
        limits = axes.dataLim.frozen()
        axes.fill_between(x, y - error, y + error, color=style["color"], alpha=0.25, linewidth=0)
        axes.dataLim.set(limits)


def unlabelled(style: Mapping[str, Any], linestyle: Any) -> dict[str, Any]:
    return {"color": style["color"], "linestyle": linestyle, "linewidth": 0.9}


@dataclass(frozen=True)
class Shown:
    """One run's part at the time that is shown, or its mean over the window."""

    run: Results
    style: dict[str, Any]
    part: Mapping[str, Array]
    numbers: Mapping[str, float]  # of the history
    row: int | None  # None for a mean

    def __getitem__(self, name: str) -> Values:
        values = self.part[name].values
        return values if self.row is None else np.asarray(values[self.row])

    def error(self, name: str) -> Values:
        """NaN at one time."""
        return self[f"{name}_error"] if self.row is None else np.full(self[name].shape, np.nan)

    def axis(self, name: str, axis: str) -> Values:
        return self.part[name].axes[axis]

    @property
    def dissipation(self) -> float:
        return self.numbers["dissipation"] + self.numbers["sgs_dissipation"]


def each_shown(axes: Axes, scene: Scene, part: str, name: str) -> Iterator[Shown]:
    """The periodic runs that have this array, and not as zeros. The title says when."""
    found = [
        (run, style, getattr(run, part)[name])
        for run, style in scene.having(part)
        if is_periodic(run) and name in getattr(run, part)
    ]
    found = [entry for entry in found if np.any(entry[2].values)]
    last = min((array.axes["time"][-1] for _, _, array in found), default=0)
    for run, style, array in found:
        if scene.window:
            means = scene.averages_of(run)
            shown = Shown(run, style, getattr(means, f"mean_{part}"), means.averages, None)
            middle, half = means.averages["time"], means.averages["duration"] / 2
            title = f"mean from $t = {middle - half:.6g}$ to ${middle + half:.6g}$"
        else:
            row = array.nearest("time", last if scene.time is None else scene.time)
            time = array.axes["time"][row]
            place = run.history["time"].nearest("time", time)
            numbers = {key: column[place] for key, column in run.history.items()}
            shown, title = Shown(run, style, getattr(run, part), numbers, row), f"$t = {time:g}$"
        if name in shown.part:
            axes.set_title(axes.get_title() or title)
            yield shown


def add_key(axes: Axes, words: str) -> None:
    """Says what the kinds of line are, above the panel."""
    axes.set_title("\n".join(filter(None, (axes.get_title(), words))))


def use_logarithms(axes: Axes, peak: float, title: str) -> None:
    axes.set(xscale="log", ylabel=title)
    if peak > 0:
        axes.set_yscale("log", nonpositive="clip" if axes.collections else "mask")  # for the bands
        axes.set_ylim(max(axes.dataLim.ymin / 2, 1e-6 * peak), 2 * axes.dataLim.ymax)
