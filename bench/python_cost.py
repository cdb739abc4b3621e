"""What driving mzles from Python costs, as ratios of times taken in turns.

Usage: scripts/python bench/python_cost.py [THREADS] [TURNS]
"""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import mzles

PROGRAM = Path(__file__).parents[1] / "build/mzles"
Timing = Callable[[], float]


def seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(name: str, first: Timing, second: Timing, turns: int) -> None:
    pairs = [
        (first(), second()) if turn % 2 else (second(), first())[::-1] for turn in range(turns)
    ]
    ratios = [one / other for one, other in pairs]
    low, middle, high = statistics.quantiles(ratios)
    times = " and ".join(
        f"{1e3 * statistics.median(side):.4g}" for side in zip(*pairs, strict=True)
    )
    print(f"{name}: {middle:.3f} (quartiles {low:.3f} and {high:.3f}; {times} ms)", flush=True)


def against_program(name: str, modes: int, dt: float, steps: int, threads: int, turns: int) -> None:
    """The program's own figure for its steps, less that for one step, which has its output."""
    keys = {"flow.modes": modes, "time.dt": dt, "output.every": 1e6}

    def in_program(count: int) -> float:
        sets = [f"--set={key}={value}" for key, value in {**keys, "time.end": count * dt}.items()]
        with tempfile.TemporaryDirectory() as out:
            call = [PROGRAM, "run", mzles.shipped_case(name), f"--threads={threads}", "--out", out]
            said = subprocess.run([*map(str, call), *sets], check=True, capture_output=True)
        return float(re.findall(r"steps in (\S+) s", said.stderr.decode())[0])

    def in_python() -> float:
        simulation = mzles.Simulation(name, keys, threads=threads)
        simulation.advance_to(dt)
        return seconds_for(lambda: simulation.advance_to((steps + 1) * dt, progress=False))

    compare(
        f"{name}, {modes} modes an axis, Python over the program",
        in_python,
        lambda: in_program(steps + 1) - in_program(1),
        turns,
    )


def against_built_in(threads: int, turns: int) -> None:
    keys = {"flow.modes": 64, "initial.type": "rogallo", "time.dt": 0.001}
    tau_model = {**keys, "closure.type": "tau-model", "closure.tau": 0.01}
    built_in = mzles.Simulation("taylor-green", tau_model, threads=threads)
    own = mzles.Simulation("taylor-green", keys, closure=lambda s: 0.005 * s.plql, threads=threads)
    plain = mzles.Simulation("taylor-green", {**keys, "closure.type": "none"}, threads=threads)
    compare(
        "the tau-model at 64^3, in Python over built in",
        lambda: seconds_for(own.step),
        lambda: seconds_for(built_in.step),
        2 * turns,
    )
    print(f"their fields differ by {abs(own.velocity - built_in.velocity).max():.1e}")
    u = own.velocity
    terms: dict[str, tuple[Callable[[], object], mzles.Simulation]] = {
        "plql": (lambda: mzles.plql(u, threads=threads), built_in),
        "nonlinear_term": (lambda: mzles.nonlinear_term(u, threads=threads), plain),
        "subgrid_term to 16^3": (lambda: mzles.subgrid_term(u, 16, threads=threads), plain),
        "cut to 16^3": (lambda: mzles.cut(u, 16, threads=threads), plain),
    }
    for name, (term, simulation) in terms.items():
        compare(
            f"{name} at 64^3, over a stage with {simulation.case['closure.type']}",
            lambda term=term: seconds_for(term),  # type: ignore[misc]
            lambda simulation=simulation: seconds_for(simulation.step) / 5,  # type: ignore[misc]
            turns,
        )


def main(threads: int = 1, turns: int = 9) -> None:
    against_built_in(threads, turns)
    against_program("taylor-green", 64, 0.01, 5, threads, turns)
    against_program("burgers-les", 32, 1e-5, 100_000, threads, turns)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
