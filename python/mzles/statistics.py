"""What a simulation measures. docs/output.md defines each entry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from mzles.arrays import Array, Values
from mzles.series_file import axes_in


def _entry(holder: object, part: str, name: str) -> Any:
    """Of a dict that the holder has. While it is being unpickled, it has none."""
    entries = vars(holder).get(part, {})
    if name not in entries:
        raise AttributeError(f"these {type(holder).__name__.lower()} have no {name}")
    return entries[name]


@dataclass(frozen=True)
class Spectra:
    """Sums over shells of |k|, divided by the shells' width. A transfer above 0 adds energy."""

    k: Values
    energy: Values
    transfer: Values
    sgs_transfer: Values
    others: dict[str, Values] = field(default_factory=dict)
    """The rest of those in spectra.h5. Each is an attribute too."""

    def __getattr__(self, name: str) -> Any:
        return _entry(self, "others", name)


@dataclass(frozen=True)
class Statistics:
    """One row of history.csv, with its spectra. What does not apply to the flow is 0."""

    step: int
    time: float
    dt: float
    energy: float
    dissipation: float
    sgs_dissipation: float
    tau: float
    re_lambda: float
    kolmogorov_time: float
    kmax_eta: float
    sgs_magnitude: float
    sgs_rms: float
    closure_coefficient: float
    unresolved_stages: int
    negative_stages: int
    stiff_stages: int
    re_tau: float
    bulk_velocity: float
    fluctuation_energy: float
    closure_columns: dict[str, float]
    """The columns that the closure adds to the history."""
    spectra: Spectra = field(repr=False)
    filtered: dict[int, "Statistics"] = field(repr=False)
    """For each of output.filtered_modes: the filtered field, with the exact subgrid term."""
    columns: dict[str, float] = field(default_factory=dict, repr=False)
    """Every column of the history, in its order. Each is an attribute too."""
    groups: dict[str, dict[str, Array]] = field(default_factory=dict, repr=False)
    """What output.statistics adds, as in `groups["pdfs"]["u"]`."""

    def __getattr__(self, name: str) -> Any:
        return _entry(self, "columns", name)


@dataclass(frozen=True)
class ChannelAverages:
    """A channel's means over time, x and z. The parts are those of a run's `Results`."""

    averages: dict[str, float]
    profiles: dict[str, Array] = field(repr=False)
    profile_spectra: dict[str, Array] = field(repr=False)


def _group_of(group: str, axes: Mapping[str, Any], arrays: Mapping[str, Any]) -> dict[str, Array]:
    """Each entry of the two is a shape with its values."""
    found = {}
    for name, (shape, values) in arrays.items():
        own = ("y",) if group == "plane_means" else axes_in(group, name)[1:]
        found[name] = Array(values.reshape(shape), {axis: axes[axis][1] for axis in own})
    return found


def statistics_of(entries: Mapping[str, Any], filtered_modes: Sequence[int] = ()) -> Statistics:
    levels = zip(filtered_modes, map(statistics_of, entries["filtered"]), strict=True)
    columns, others = entries["columns"], entries["spectra"]
    named = {part.name: others.pop(part.name) for part in fields(Spectra) if part.name in others}
    numbers: dict[str, Any] = {
        part.name: kind(columns.get(part.name, 0))
        for part in fields(Statistics)
        for kind in (int, float)
        if part.type is kind
    }
    return Statistics(
        **numbers,
        closure_columns=entries["closure_columns"],
        spectra=Spectra(**named, others=others),
        filtered=dict(levels),
        columns=columns,
        groups={name: _group_of(name, *group) for name, group in entries["groups"].items()},
    )


def channel_averages_of(
    averages: dict[str, float], rows: list[dict[str, float]], spectra: dict[str, Values]
) -> ChannelAverages:
    across = {"y_plus": spectra["y_plus"]}
    return ChannelAverages(
        averages,
        {name: Array(np.array([row[name] for row in rows]), across) for name in rows[0]},
        {
            name: Array(
                values.reshape(len(rows), -1), {**across, f"k{name[-1]}": spectra[f"k{name[-1]}"]}
            )
            for name, values in spectra.items()
            if name not in ("y_plus", "kx", "kz")
        },
    )
