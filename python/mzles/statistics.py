"""What a simulation measures. docs/output.md defines each entry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mzles.arrays import Array, Values


@dataclass(frozen=True)
class Spectra:
    """Sums over shells of |k|, divided by the shells' width. A transfer above 0 adds energy."""

    k: Values
    energy: Values
    transfer: Values
    sgs_transfer: Values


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


@dataclass(frozen=True)
class ChannelAverages:
    """A channel's means over time, x and z. The parts are those of a run's `Results`."""

    averages: dict[str, float]
    profiles: dict[str, Array] = field(repr=False)
    profile_spectra: dict[str, Array] = field(repr=False)


def statistics_of(entries: Mapping[str, Any], filtered_modes: Sequence[int] = ()) -> Statistics:
    levels = zip(filtered_modes, map(statistics_of, entries["filtered"]), strict=True)
    parts = {"spectra": Spectra(*entries["spectra"]), "filtered": dict(levels)}
    return Statistics(**{**entries, **parts})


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
