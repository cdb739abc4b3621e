"""Draws the error of each scheme against its time, for docs/numerics.md.

Usage: scripts/python bench/error_against_work.py [PICTURE]
"""

import sys
import time
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import mzles

TOLERANCES = [1e-2, 3e-3, 1e-3, 1e-4, 1e-5, 1e-6]
# Each line has its keys, and the one that it varies with its values.
Line = tuple[dict[str, Any], str, list[float]]
SHARED: dict[str, Line] = {
    "rk4, tolerance": ({"time.scheme": "rk4"}, "time.tolerance", TOLERANCES),
    "rk4, tolerance, closure once a step": (
        {"time.scheme": "rk4", "closure.update": "step"},
        "time.tolerance",
        TOLERANCES[:-1],
    ),
    "ab2, cfl": ({"time.scheme": "ab2"}, "time.cfl", [0.08, 0.04, 0.02]),
}
BOX: dict[str, Line] = {
    "rk4, cfl": ({}, "time.cfl", [0.95, 0.5, 0.25]),
    "ab3, cfl": ({"time.scheme": "ab3"}, "time.cfl", [0.2, 0.1, 0.05]),
}
CHANNEL: dict[str, Line] = {
    "rk3, cfl": ({"time.scheme": "rk3"}, "time.cfl", [0.49, 0.25, 0.12]),
    "rk3, tolerance": ({"time.scheme": "rk3"}, "time.tolerance", TOLERANCES[:-1]),
}
PLAIN = {"closure.update": "stage", "closure.precision": None, "closure.mean_stress": None}


def draw(
    axes: Any, case: str, modes: Any, start: float, span: float, lines: dict[str, Line]
) -> None:
    def simulation(keys: dict[str, Any]) -> mzles.Simulation:
        return mzles.Simulation(
            case, {"flow.modes": modes} | PLAIN | keys, backend="cpu", threads=1
        )

    spin_up = simulation({"time.tolerance": 1e-3})
    spin_up.advance_to(start, progress=False)

    def end_of(keys: dict[str, Any]) -> tuple[float, Any]:
        """The least time of up to five runs."""
        times: list[float] = []
        while len(times) < 5 and sum(times) < 3:
            trial = simulation(keys)
            trial.velocity = spin_up.velocity
            started = time.process_time()
            trial.advance_to(span, progress=False)
            times.append(time.process_time() - started)
        return min(times), trial.velocity

    exact = end_of({"time.tolerance": 1e-8})[1]
    size = np.linalg.norm(exact - exact.mean(axis=(1, 3), keepdims=True))
    for label, (keys, varied, values) in (SHARED | lines).items():
        ends = [end_of(keys | {varied: value}) for value in values]
        points = [(seconds, np.linalg.norm(u - exact) / size) for seconds, u in ends]
        colour = f"C{list(SHARED | BOX | CHANNEL).index(label)}"
        axes.loglog(*zip(*points, strict=True), "o-", color=colour, label=label, markersize=4)
        if label == "rk4, tolerance":
            for value, point in zip(values, points, strict=True):
                axes.annotate(
                    f"{value:.0e} ".replace("-0", "-"), point, ha="right", va="top", size=8
                )
    axes.set(xlabel="seconds", ylabel="error of the field, over its fluctuations")
    axes.margins(x=0.12)


def main() -> None:
    figure = Figure((10, 4), layout="constrained")
    box, channel = figure.subplots(1, 2)
    box.set_title("Taylor-Green, 32³ modes, from t = 6 to 9")
    draw(box, "taylor-green", 32, 6, 3, BOX)
    channel.set_title("Channel, 16 × 48 × 16 modes, from t = 30 to 34")
    draw(channel, "channel-180", [16, 48, 16], 30, 4, CHANNEL)
    lines = {line.get_label(): line for line in [*box.lines, *channel.lines]}
    figure.legend(
        handles=list(lines.values()), loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4
    )
    figure.savefig(
        sys.argv[1] if len(sys.argv) > 1 else "error-against-work.png", dpi=100, bbox_inches="tight"
    )


if __name__ == "__main__":
    main()
