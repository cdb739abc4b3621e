"""What all statistics cost when a row comes at every tenth step, on one thread.

Usage: scripts/python bench/statistics_cost.py [TURNS]
"""

import statistics
import sys
import tempfile
import time
from typing import Any

import mzles

Keys = dict[str, Any]

BOX: Keys = {"time.tolerance": None, "time.dt": 0.02, "time.end": 2, "output.every": 0.2}
BOX |= {"output.fields_every": None, "output.extra_fields": None}
CHANNEL: Keys = {"time.tolerance": None, "time.dt": 0.02, "time.end": 8, "output.every": 0.2}
PLAIN: Keys = {"closure.update": "stage", "closure.precision": None}
ALL = {
    "forced": ["moments", "structure-functions", "pdfs", "directional-spectra"],
    "channel-180": ["moments", "budgets"],
}
WORK: dict[str, tuple[str, Keys]] = {
    "64³, the closure in every stage": ("forced", BOX | PLAIN | {"time.end": 1}),
    "64³, once a step in single precision": ("forced", BOX),
    "channel, ab2": ("channel-180", CHANNEL | PLAIN | {"time.scheme": "ab2"}),
    "channel, rk4 and once a step in single precision": ("channel-180", CHANNEL),
}


def seconds_of(case: str, keys: Keys) -> float:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        mzles.run(case, keys, out=folder, backend="cpu", threads=1, progress=False)
        return time.perf_counter() - began


def main(turns: int) -> None:
    for name, (case, keys) in WORK.items():
        gathered = keys | {"output.statistics": ALL[case], "output.statistics_from": 0}
        plain = keys | {"output.statistics_from": 0 if case != "forced" else None}
        ratios = sorted(seconds_of(case, gathered) / seconds_of(case, plain) for _ in range(turns))
        print(f"{name}: {statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
