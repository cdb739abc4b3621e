"""Whole runs beside those of an earlier checkout, in turns, with their errors.

Usage: scripts/python bench/time_to_answer.py BUILT_CHECKOUT [TURNS] [TRIAL ...]
"""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import mzles

ROOT = Path(__file__).parents[1]
RUNS = ROOT / "runs/time-to-answer"

Keys = dict[str, object]
ONCE_A_STEP: Keys = {"closure.update": "step"}
QUICK: Keys = ONCE_A_STEP | {"closure.precision": "single", "time.tolerance": 3e-3}
EXACT: Keys = {"closure.update": "stage", "closure.precision": "", "time.cfl": 0.5}
PAPERS_MODEL: Keys = {"closure.mean_stress": ""}  # the other checkout has no other
PAPERS_STEP: Keys = {"closure.update": "stage", "time.scheme": "ab2", "compute.precision": "single"}
DECAY: Keys = {"flow.modes": 128, "flow.viscosity": 0.0024, "closure.type": "none", "time.end": 2}
DECAY |= {"initial.type": "rogallo", "initial.energy": 0.5, "initial.peak_wavenumber": 3}


@dataclass
class Trial:
    """A channel gets its errors from long runs with `steady`, and is timed from their end."""

    case: str
    keys: Keys
    earlier: Keys
    present: Keys
    shells: int = 32  # of the spectrum that is compared
    steady: Keys | None = None
    dt: float = 0  # the paper's


def at_flow_rate(bulk_velocity: float, start: float, end: float) -> Keys:
    """Under a pressure gradient, the flow rate would take hundreds of time units to settle."""
    return {"flow.bulk_velocity": bulk_velocity, "output.statistics_from": start, "time.end": end}


TRIALS = {
    "taylor-green": Trial("taylor-green", {}, ONCE_A_STEP | {"time.cfl": 0.95}, QUICK),
    "forced": Trial("forced", {"time.end": 4}, {}, QUICK),
    "dns": Trial(
        "taylor-green",
        DECAY,
        {"time.cfl": 0.8},
        {"time.tolerance": 7e-4, "flow.dealiasing": "phase-shift"},
        shells=49,
    ),
    "channel-180": Trial(
        "channel-180",
        {"time.end": 20},
        {},
        QUICK | PAPERS_MODEL,
        steady=at_flow_rate(1.04, 80, 400),
        dt=0.02,
    ),
    "channel-395": Trial(
        "channel-395",
        {"time.end": 3},
        {},
        QUICK | PAPERS_MODEL,
        steady=at_flow_rate(2.65, 25, 85),
        dt=0.005,
    ),
}


def run(checkout: Path, case: str, keys: Keys, out: Path, if_used: str) -> tuple[float, float]:
    """Gives the seconds and the peak memory in MB."""
    words: list[Path | str] = [
        checkout / "build/mzles",
        "run",
        checkout / f"cases/{case}.toml",
        "--out",
        out,
    ]
    words += [f"--set={key}={value}" for key, value in keys.items()]
    started = time.perf_counter()
    with subprocess.Popen([*words, if_used, "--quiet", "--backend=cpu", "--threads=1"]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{out} failed")
    return time.perf_counter() - started, usage.ru_maxrss * 1024e-6


def errors_of(folder: Path, exact: Path, shells: int) -> str:
    """The largest of the run, and those of the spectrum at its end."""
    found, wanted = mzles.load(folder), mzles.load(exact)
    energy, dissipation = (
        np.abs(np.divide(found.history[name], wanted.history[name]) - 1).max()
        for name in ("energy", "dissipation")
    )
    ours, theirs = (np.asarray(one.spectra["energy"])[-1, 2:shells] for one in (found, wanted))
    off = ours / theirs - 1
    return (
        f"energy {energy:.3%}, dissipation {dissipation:.3%}, "
        f"spectrum {np.sqrt(np.mean(off**2)):.2%} rms and {np.abs(off).max():.2%} at most"
    )


def statistics_of(folder: Path) -> str:
    found = mzles.load(folder)
    bulk, error = (found.averages[name] for name in ("bulk_plus", "bulk_plus_error"))
    peak = np.sqrt(np.asarray(found.profiles["uu_plus"]).max())
    return f"U_bulk+ {bulk:.2f} +- {error:.2f}, peak u' {peak:.3f}"


def compare(name: str, trial: Trial, earlier: Path, turns: int) -> None:
    keys, prepared = trial.keys, RUNS / name / "prepared"
    if trial.steady:
        exact = RUNS / name / "exact"
        papers = PAPERS_STEP | {"time.dt": trial.dt}
        # The earlier checkout makes the start, as it cannot read a later one's.
        run(earlier, trial.case, trial.steady | papers, exact, "--resume")
        run(ROOT, trial.case, trial.steady | trial.present, prepared, "--resume")
        print(f"{name}: {statistics_of(prepared)}; at the paper's step {statistics_of(exact)}")
        keys |= {"initial.type": "file", "initial.path": exact / "checkpoint.h5"}
        keys |= {"output.statistics_from": 0}
    else:
        run(ROOT, trial.case, keys | EXACT, prepared, "--resume")
    sides = {"earlier": (earlier, trial.earlier), "present": (ROOT, trial.present)}
    rounds = [
        {
            side: run(checkout, trial.case, keys | own, RUNS / name / side, "--overwrite")
            for side, (checkout, own) in sides.items()
        }
        for _ in range(turns)
    ]
    if not rounds:
        return
    gains = [one["earlier"][0] / one["present"][0] for one in rounds]
    print(f"{name}: {statistics.median(gains):.2f} times ({min(gains):.2f} to {max(gains):.2f})")
    for side in sides:
        folder = RUNS / name / side
        steps = np.asarray(mzles.load(folder).history["step"])[-1]
        print(
            f"  {side}: {statistics.median(one[side][0] for one in rounds):.1f} s, "
            f"{rounds[0][side][1]:.0f} MB, {steps:.0f} steps",
            "" if trial.steady else errors_of(folder, prepared, trial.shells),
            flush=True,
        )


def main() -> None:
    earlier, turns = Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 3
    for name in sys.argv[3:] or TRIALS:
        compare(name, TRIALS[name], earlier, turns)


if __name__ == "__main__":
    main()
