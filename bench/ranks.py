"""What splitting a box over ranks gains, in time and in memory. It needs GNU time and mpirun.

Usage: scripts/python bench/ranks.py [CLOSURE] [TURNS]
"""

import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def log_of(ranks: int, threads: int, closure: str, modes: int, steps: int) -> str:
    keys = {"flow.modes": modes, "closure.type": closure, "initial.type": "rogallo"}
    keys |= {"time.dt": 1e-3, "time.end": steps * 1e-3, "output.every": 1}
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", ranks] * (ranks > 1)
    with tempfile.TemporaryDirectory() as out:
        program = [ROOT / "build/mzles", "run", ROOT / "cases/taylor-green.toml", "--out", out]
        call = [*launcher, "time", "--format=peak %M", *program, "--threads", threads]
        words = [*map(str, call), *(f"--set={key}={value}" for key, value in keys.items())]
        return subprocess.run(words, check=True, capture_output=True, text=True).stderr


def seconds_a_step(ranks: int, threads: int, closure: str) -> float:
    """Less a run of one step, which has the same output."""
    steps = 12 if closure == "none" else 3
    long, short = (
        float(re.findall(r"steps in (\S+) s", log_of(ranks, threads, closure, 128, count))[0])
        for count in (steps + 1, 1)
    )
    return (long - short) / steps


def peak_bytes(ranks: int, closure: str) -> int:
    return 1024 * max(map(int, re.findall(r"peak (\d+)", log_of(ranks, 1, closure, 192, 1))))


def main(closure: str = "none", turns: str = "5") -> None:
    times = [
        [seconds_a_step(ranks, threads, closure) for ranks, threads in ((1, 1), (2, 1), (1, 2))]
        for _ in range(int(turns))
    ]
    print(f"128^3: a step takes {statistics.median(row[0] for row in times):.3g} s on one core")
    for name, column in (("two ranks", 1), ("two threads", 2)):
        gains = [row[0] / row[column] for row in times]
        print(f"{name} gain {statistics.median(gains):.2f} ({min(gains):.2f} to {max(gains):.2f})")
    alone = peak_bytes(1, closure)
    print(f"192^3: one process takes {alone / 1e6:.0f} MB")
    for ranks in (2, 4):
        peak = peak_bytes(ranks, closure)
        print(f"a rank of {ranks} takes {peak / 1e6:.0f} MB, or {ranks * peak / alone:.2f}/{ranks}")


if __name__ == "__main__":
    main(*sys.argv[1:])
