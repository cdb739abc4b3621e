"""The memory kernel, and the a priori comparison."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mzles.arrays import Values
from mzles.panels.curves import add_key
from mzles.results import Results
from mzles.scene import Scene, colour


def each_size(scene: Scene) -> Iterator[tuple[Results, int, dict[str, Any]]]:
    found = [
        (run, size, style["label"]) for run, style in scene.having("kernel") for size in run.kernel
    ]
    is_alone = len({run for run, _, _ in found}) == 1
    others = len(set(scene.all_labels) - set(scene.labels))  # whose colours are taken
    for number, (run, size, label) in enumerate(found, others + (others > 0)):
        yield (
            run,
            size,
            {
                "color": colour(number),
                "label": ("" if is_alone else f"{label}, ") + f"$N = {size}$",
            },
        )


def rows_of(run: Results, size: int) -> dict[str, Values]:
    return {name: column[run.memory["modes"].values == size] for name, column in run.memory.items()}


def scaled_integrand(run: Results, size: int, place: int) -> tuple[Values, Values]:
    """Over its value at no lag, up to the start of the run."""
    kernel = run.kernel[size]
    values = np.trim_zeros(kernel[place].sum(axis=1), "b")
    return kernel.axes["lag"][: len(values)], values / values[:1]


def integrand(axes: Axes, scene: Scene) -> None:
    for run, size, style in each_size(scene):
        times = run.kernel[size].axes["time"]
        place = run.kernel[size].nearest("time", times[-1] if scene.time is None else scene.time)
        axes.plot(*scaled_integrand(run, size, place), **style)
        axes.set(
            xlabel="lag $s$",
            ylabel="scaled memory integrand",
            title=f"$t = {times[place]:g}$",
        )
    if axes.lines:
        axes.axhline(1, color="black", linestyle="--", linewidth=0.8)
        add_key(axes, "dashed: the $t$-model")


def draw_against_time(axes: Axes, scene: Scene, columns: list[str], title: str, key: str) -> None:
    """The columns are solid, dashed and dotted."""
    for run, size, style in each_size(scene):
        rows = rows_of(run, size)
        for column, line in zip(columns, ("-", "--", ":"), strict=False):
            label = style["label"] if line == "-" else None
            axes.plot(rows["time"], rows[column], line, color=style["color"], label=label)
    axes.set(xlabel="$t$", ylabel=title, title=key)


def transfer(axes: Axes, scene: Scene) -> None:
    columns = ["transfer_reconstructed", "transfer_exact"]
    draw_against_time(axes, scene, columns, "subgrid transfer", "reconstructed; dashed: exact")


def length(axes: Axes, scene: Scene) -> None:
    key = "95% of the integral\n" r"dashed: $\tau_r$; dotted: dynamic $\tau$"
    draw_against_time(axes, scene, ["memory_length", "tau_r", "tau_dynamic"], "memory length", key)


def collapse(axes: Axes, scene: Scene) -> None:
    """Times at which the memory still reaches back over half of the run are left out."""
    for run, size, style in each_size(scene):
        rows = rows_of(run, size)
        age = rows["time"] - run.case["time.start"]
        settled = np.flatnonzero((rows["memory_length"] > 0) & (rows["memory_length"] < age / 2))
        for place in settled[::-1][:: max(1, len(settled) // 4)]:
            lags, values = scaled_integrand(run, size, place)
            axes.plot(lags / rows["memory_length"][place], values, linewidth=0.8, **style)
            style["label"] = None
    axes.set(
        xlim=(0, 2),
        xlabel="lag over the memory length",
        ylabel="scaled memory integrand",
    )


def use_log_sizes(axes: Axes, sizes: Values) -> None:
    axes.set(xscale="log", xlabel="$N$")
    axes.set_xticks(sizes, [f"{size:g}" for size in sizes])
    axes.set_xticks([], minor=True)


def stinis(axes: Axes, scene: Scene) -> None:
    for run, _ in scene.having("memory"):
        times = run.memory["time"]
        time = times[-1] if scene.time is None else times[times.nearest("time", scene.time)]
        rows = {name: column[times.values == time] for name, column in run.memory.items()}
        markov = (time - run.case["time.start"]) * rows["transfer_markov"]
        dynamic = rows["tau_dynamic"] * rows["transfer_markov"] / (2 * markov)
        for marks, ratios, label in (
            ("o-", rows["stinis_coefficient"], "reconstructed ratio"),
            ("s--", rows["transfer_exact"] / markov, "exact ratio"),
            ("^:", dynamic, r"dynamic $\tau$'s ratio"),
        ):
            axes.plot(rows["modes"], ratios, marks, color="black", label=label)
        axes.set(yscale="log", ylabel="memory over the $t$-model's", title=f"$t = {time:g}$")
        use_log_sizes(axes, rows["modes"])


def mean_by_size(run: Results, name: str) -> tuple[Values, Values]:
    modes, values = run.apriori["modes"].values, run.apriori[name].values
    sizes = np.unique(modes)
    return sizes, np.array([np.ma.masked_invalid(values[modes == size]).mean() for size in sizes])


def correlation(axes: Axes, scene: Scene) -> None:
    for run, style in scene.having("apriori"):
        axes.plot(*mean_by_size(run, "correlation_plql"), "o-", **style)
        axes.plot(
            *mean_by_size(run, "correlation_smagorinsky"),
            "s--",
            color=style["color"],
            fillstyle="none",
        )
    if axes.lines:
        use_log_sizes(axes, np.unique(np.concatenate([line.get_xdata() for line in axes.lines])))
        axes.set(ylabel="correlation with the exact term", title="PLQL solid, Smagorinsky dashed")


def scaling(axes: Axes, scene: Scene) -> None:
    for run, style in scene.having("apriori"):
        sizes, ratios = mean_by_size(run, "transfer_ratio")
        axes.plot(sizes / sizes[0], ratios / ratios[0], "o-", **style)
    if axes.lines:
        ends = np.array([1, axes.dataLim.xmax])
        axes.plot(ends, ends**-1.5, "--", color="black", linewidth=0.8, label="$N^{-1.5}$")
        use_log_sizes(axes, 2.0 ** np.arange(1 + int(np.log2(ends[1]))))
        axes.set(
            yscale="log",
            xlabel="$N$ over the smallest",
            ylabel="exact over PLQL's transfer",
        )
