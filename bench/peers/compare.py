"""The same flows in mzles and its peers: the same modes and step, double precision, one core."""

import contextlib
import csv
import importlib.metadata
import importlib.util
import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

CASES = Path(__file__).parents[2] / "cases"
ROUNDS = 5


@dataclass
class Solver:
    """`run()` starts afresh, and gives the seconds for the steps and the energy after them."""

    name: str
    stages: int
    run: Callable[[], tuple[float, float]]


def sweep(program: str, case: str, settings: list[str], cases: int = 1) -> tuple[float, float]:
    """The seconds that the cases took, and the first one's energy."""
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "sweep", str(CASES / case), "--out", folder, "--quiet"]
        command += ["--backend", "cpu", "--threads", "1"]
        command += ["--vary", f"output.every=1000..{999 + cases}"]
        for setting in [*settings, "output.fields_every=", "output.checkpoint_every="]:
            command += ["--set", setting]
        subprocess.run(command, check=True)
        with open(Path(folder) / "summary.csv") as file:
            rows = list(csv.DictReader(file))
        return sum(float(row["seconds"]) for row in rows), float(rows[0]["energy"])


def mzles(
    program: str, case: str, settings: list[str], steps: int, dt: float, cases: int = 1
) -> Solver:
    def once(count: int) -> tuple[float, float]:
        more = ["closure.type=none", f"time.dt={dt}", f"time.end={count * dt}"]
        return sweep(program, case, [*settings, *more], cases)

    def run() -> tuple[float, float]:
        seconds, energy = once(steps)
        return once(2 * steps)[0] - seconds, energy  # without start-up, first touches and output

    return Solver("mzles", 5, run)


def fluidsim_box(
    modes: int, fft: str, viscosity: float, scheme: str = "RK4", nu_8: float = 0
) -> Any:
    """A scheme that shifts its grid has no padding."""
    from fluidsim.solvers.ns3d.solver import Simul

    points = modes if "phaseshift" in scheme else 3 * modes // 2
    params = Simul.create_default_params()
    params.oper.nx = params.oper.ny = params.oper.nz = points
    params.oper.Lx = params.oper.Ly = params.oper.Lz = 2 * np.pi
    params.oper.coef_dealiasing = modes / points - 1e-9  # keeps |n| < modes / 2
    params.oper.type_fft = f"fft3d.with_{fft}"
    params.nu_2, params.nu_8 = viscosity, nu_8
    params.init_fields.type = "in_script"
    params.time_stepping.type_time_scheme = scheme
    params.output.HAS_TO_SAVE = False
    with contextlib.redirect_stdout(io.StringIO()):
        simulation = Simul(params)
    assert np.count_nonzero(simulation.oper.where_dealiased == 0) == (modes - 1) ** 2 * modes // 2
    return simulation


def restart(simulation: Any) -> None:
    x, y, z = simulation.oper.get_XYZ_loc()
    simulation.state.init_statephys_from(
        vx=np.sin(x) * np.cos(y) * np.cos(z), vy=-np.cos(x) * np.sin(y) * np.cos(z)
    )
    simulation.state.statespect_from_statephys()


def fluidsim(modes: int, steps: int, dt: float, fft: str) -> Solver:
    simulation = fluidsim_box(modes, fft, 1 / 1600)
    simulation.time_stepping.deltat = dt
    simulation.time_stepping.exact_linear_coefs.compute(dt)

    def run() -> tuple[float, float]:
        restart(simulation)
        started = time.perf_counter()
        for _ in range(steps):
            simulation.time_stepping.one_time_step_computation()
        return time.perf_counter() - started, simulation.output.compute_energy()

    return Solver(f"fluidsim {importlib.metadata.version('fluidsim')} ({fft})", 4, run)


def exponax(modes: int, steps: int, dt: float, cases: int) -> Solver:
    import jax

    jax.config.update("jax_enable_x64", True)
    import exponax as ex

    points = 3 * modes // 2
    stepper = ex.stepper.Burgers(
        1, 2 * np.pi, points, dt, diffusivity=0.05, conservative=True, single_channel=True, order=4
    )
    advance = jax.jit(jax.vmap(ex.RepeatedStepper(stepper, steps)))  # it stays in Fourier space
    start = np.tile(np.sin(2 * np.pi * np.arange(points) / points), (cases, 1, 1))
    advance(start).block_until_ready()

    def run() -> tuple[float, float]:
        started = time.perf_counter()
        end = advance(start).block_until_ready()
        return time.perf_counter() - started, float((end[0] ** 2).mean() / 2)

    return Solver(f"exponax {importlib.metadata.version('exponax')}", 4, run)


def compare(title: str, solvers: list[Solver], steps: int) -> None:
    """The solvers take turns, so that a busy spell slows them all alike."""
    rounds = [[solver.run() for solver in solvers] for _ in range(ROUNDS)]
    seconds = [statistics.median(results[i][0] for results in rounds) for i in range(len(solvers))]
    print(f"\n{title}, {steps} steps\n{'':30} seconds  ratio  ms a RHS  ratio  energy")
    for solver, taken, (_, energy) in zip(solvers, seconds, rounds[0], strict=True):
        ratio = taken / seconds[0]
        print(
            f"{solver.name:30} {taken:7.2f} {ratio:6.2f} "
            f"{1e3 * taken / steps / solver.stages:9.4g} "
            f"{ratio * solvers[0].stages / solver.stages:6.2f}  {energy:.12f}",
            flush=True,
        )
        if abs(energy / rounds[0][0][1] - 1) > 1e-8:
            sys.exit(f"{solver.name} and mzles do not agree on the energy")


def main() -> None:
    program, *sizes = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FLUIDSIM_PATH"] = scratch
        for modes in map(int, sizes or ["64", "128"]):
            steps, dt = max(3, 12 * 64**3 // modes**3), 0.01
            own = mzles(program, "taylor-green.toml", [f"flow.modes={modes}"], steps, dt)
            ffts = ("pyfftw", "fftw3d")
            peers = [fluidsim(modes, steps, dt, fft) for fft in ffts]
            compare(f"Taylor-Green DNS, {modes}^3 modes", [own, *peers], steps)
    if importlib.util.find_spec("exponax"):
        steps, dt = 20000, 1e-4
        own = mzles(
            program, "burgers-les.toml", ["flow.modes=32", "flow.viscosity=0.05"], steps, dt, 64
        )
        compare("64 cases of Burgers, 32 modes", [own, exponax(32, steps, dt, 64)], steps)


if __name__ == "__main__":
    main()
