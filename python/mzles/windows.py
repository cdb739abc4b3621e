"""Averages over any window of time, formed after the run. They follow the solver's rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mzles.arrays import Array, Values
from mzles.errors import InputError
from mzles.parts import Parts
from mzles.series_file import SERIES

BATCHES = 32

# The power of u_tau in a column's unit. The others are in the case's own units.
FRICTION_POWERS = {
    **dict.fromkeys(("re_tau", "y_plus"), -1),
    **dict.fromkeys(("u_plus", "bulk_plus"), 1),
    **dict.fromkeys(("uu_plus", "vv_plus", "ww_plus", "uv_plus", "pressure_gradient_plus"), 2),
    **{f"{name}_stress_plus": 2 for name in ("viscous", "closure", "total")},
    **dict.fromkeys(("tau_plus", "c_plus"), -2),
}


@dataclass(frozen=True)
class Averages:
    """The parts are those of a run's `Results`, for the time from `start` to `end`."""

    start: float
    end: float
    averages: dict[str, float] = field(repr=False)
    mean_spectra: dict[str, Array] = field(default_factory=dict, repr=False)
    mean_structure_functions: dict[str, Array] = field(default_factory=dict, repr=False)
    mean_pdfs: dict[str, Array] = field(default_factory=dict, repr=False)
    mean_directional_spectra: dict[str, Array] = field(default_factory=dict, repr=False)
    profiles: dict[str, Array] = field(default_factory=dict, repr=False)
    budgets: dict[str, Array] = field(default_factory=dict, repr=False)


def mean_of(means: Values, weights: Values) -> Any:
    return np.tensordot(weights, means, 1) / weights.sum()


def error_of(means: Values, weights: Values) -> Any:
    """Of the mean of batch means. Neighbours that are correlated count for less."""
    if len(weights) < 2:
        return np.full(means.shape[1:], np.nan)
    changes = means - mean_of(means, weights)
    variance = np.tensordot(weights, changes**2, 1)
    lagged = np.tensordot(np.sqrt(weights[1:] * weights[:-1]), changes[1:] * changes[:-1], 1)
    correlation = np.maximum(lagged / np.where(variance > 0, variance, np.inf), 0)
    independent = len(weights) * (1 - correlation) / (1 + correlation)
    return np.sqrt(variance / weights.sum() / np.maximum(independent - 1, 1))


def in_batches(rows: Array) -> tuple[Values, Values]:
    """The means of the batches by the trapezoidal rule, and their lengths."""
    times = rows.axes["time"]
    intervals = np.diff(times)
    ages = times[1:] - intervals / 2 - times[0]
    span = intervals[0]
    while ages[-1] >= BATCHES * span:
        span *= 2
    firsts = np.unique(ages // span, return_index=True)[1]
    lengths = np.add.reduceat(intervals, firsts)
    parts = (rows.values[1:] + rows.values[:-1]).T * intervals / 2
    return (np.add.reduceat(parts, firsts, -1) / lengths).T, lengths


def over_rows(part: Mapping[str, Array], start: float, end: float) -> dict[str, Array]:
    """Empty if the part has fewer than two rows in the window."""
    found = {}
    for name, array in part.items():
        times = array.axes["time"]
        if np.count_nonzero((times >= start) & (times <= end)) < 2:
            return {}
        batches = in_batches(array.between(time=(start, end)))
        axes = {axis: places for axis, places in array.axes.items() if axis != "time"}
        found[name] = Array(np.asarray(mean_of(*batches)), axes)
        found[f"{name}_error"] = Array(np.asarray(error_of(*batches)), axes)
    return found


def of_periodic_flow(run: Parts, start: float, end: float) -> Averages:
    times = run.history["time"].values
    inside = times[(times >= start * (1 - 1e-12)) & (times <= end * (1 + 1e-12))]
    if len(inside) < 2:
        raise InputError(
            f"{run.folder}: fewer than two rows lie from time {start:g} to {end:g}; choose a "
            f"window between {times[0]:g} and {times[-1]:g}"
        )
    start, end = float(inside[0]), float(inside[-1])
    numbers = {name: float(mean) for name, mean in over_rows(run.history, start, end).items()}
    means = {f"mean_{name}": over_rows(getattr(run, name), start, end) for name in SERIES}
    return Averages(start, end, {"duration": end - start} | numbers, **means)


def within(
    batches: Mapping[str, Values], prefix: str, start: float, end: float
) -> dict[str, Values]:
    """Those whose middles lie in the window."""
    if f"{prefix}start" not in batches:
        return {}
    middles = batches[f"{prefix}start"] + batches[f"{prefix}duration"] / 2
    inside = (middles >= start) & (middles <= end)
    return {
        name.removeprefix(prefix): values[inside]
        for name, values in batches.items()
        if inside.any() and name.startswith("rows/") == (prefix == "rows/")
    }


def group_of(batches: Mapping[str, Values], group: str) -> dict[str, Values]:
    return {name.split("/")[1]: at for name, at in batches.items() if name.startswith(f"{group}/")}


def joined(steps: Mapping[str, Values], group: str, ratios: Values) -> dict[str, Any]:
    """Each batch is in its own wall units. `ratios` are their u_tau over that of the window."""
    weights = steps["duration"]
    powers = FRICTION_POWERS | {"closure_force_plus": 3 if group == "profiles" else 2}
    found = {}
    for name, means in group_of(steps, group).items():
        found[name] = mean_of((means.T * ratios ** powers.get(name, 0)).T, weights)
        if name in ("re_tau", "y_plus"):  # the wall stress is what adds up
            found[name] = np.sqrt(mean_of(means**2, weights))
        if not name.startswith("y"):
            found[f"{name}_error"] = error_of(means, weights)
    return found


def joined_scalar(steps: Mapping[str, Values], ratios: Values) -> Any:
    """Its unit is the flux at the walls over u_tau, and the flux is what adds up."""
    plus, weights = steps["profiles/scalar_plus"], steps["duration"]
    spans = np.ptp(plus, axis=1)
    if not spans.all():
        return mean_of(plus, weights)
    units = np.ptp(steps["profiles/scalar"], axis=1) / spans
    return mean_of(plus * units[:, None], weights) / mean_of(units * ratios, weights)


def ratio_of(moments: Values, squares: Values, power: float, weights: Values) -> tuple[Any, Any]:
    """Of moment / square^power, with its error to first order."""
    moment, square = mean_of(moments, weights), mean_of(squares, weights)
    square = np.where(square == 0, np.inf, square)
    changes = (moments - power * moment * squares / square) / square**power
    return moment / square**power, error_of(changes, weights)


def moment_columns(rows: Mapping[str, Values], scale: float) -> dict[str, Values]:
    """`scale` is the u_tau of the batches' wall units over that of the window."""
    moments = group_of(rows, "moments")
    columns: dict[str, Values] = {}
    for name, own in moments.items():
        of, order = name[:-2], int(name[-1])
        if order > 2 or len(of) > 1:
            word = {2: "rms_plus", 3: "skewness", 4: "flatness"}[order]
            unit, power = (scale**2, 0.5) if order == 2 else (1, order / 2)
            value, error = ratio_of(own, moments[f"{of}_2"], power, rows["duration"])
            columns |= {f"{of}_{word}": unit * value, f"{of}_{word}_error": unit * error}
    return columns


def of_channel(run: Parts, start: float, end: float) -> Averages:
    every = run.batches
    if not every:
        raise InputError(
            f"{run.folder}: it has no batches.h5, so its window cannot be moved; resume it past "
            "output.statistics_from"
        )
    steps = within(every, "", start, end)
    if not steps:
        last = every["start"][-1] + every["duration"][-1]
        raise InputError(
            f"{run.folder}: no batch of its averages lies from time {start:g} to {end:g}; choose a "
            f"window between {every['start'][0]:g} and {last:g}"
        )
    weights = steps["duration"]
    friction = np.sqrt(mean_of(steps["friction_velocity"] ** 2, weights))
    ratios = steps["friction_velocity"] / friction
    profiles = joined(steps, "profiles", ratios)
    if "scalar_plus" in profiles:
        profiles["scalar_plus"] = joined_scalar(steps, ratios)
    for name in "uw":  # the batches' stresses are about their own means
        means = steps[f"planes/{name}"] / friction
        spread = mean_of((means - mean_of(means, weights)) ** 2, weights)
        count = len(profiles["y"])
        is_folded = count < len(spread)
        profiles[f"{name}{name}_plus"] += (
            (spread + spread[::-1])[:count] / 2 if is_folded else spread
        )

    rows = within(every, "rows/", start, end)
    scale = np.sqrt(mean_of(every["friction_velocity"] ** 2, every["duration"])) / friction
    budgets = {}
    for name, means in group_of(rows, "budgets").items():
        budgets["y_plus"] = profiles["y_plus"]
        budgets[name] = scale**4 * mean_of(means, rows["duration"])
        budgets[f"{name}_error"] = scale**4 * error_of(means, rows["duration"])
    across = {"y_plus": profiles["y_plus"]}
    numbers = {"duration": weights.sum()} | joined(steps, "averages", ratios)
    return Averages(
        float(steps["start"][0]),
        float(steps["start"][-1] + weights[-1]),
        {name: float(value) for name, value in numbers.items()},
        profiles={n: Array(v, across) for n, v in (profiles | moment_columns(rows, scale)).items()},
        budgets={name: Array(values, across) for name, values in budgets.items()},
    )


def averaged(run: Parts, start: float, end: float) -> Averages:
    if not run.history or (run.packed and run.packed.row is None):
        raise InputError(f"{run.folder}: it is no single run; average each of a sweep's .cases")
    is_channel = run.case["flow.type"] == "channel"
    return (of_channel if is_channel else of_periodic_flow)(run, start, end)
