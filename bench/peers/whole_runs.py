"""Whole runs in mzles and in fluidsim, each at its best settings that reach one accuracy."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from compare import CASES, fluidsim_box

MODES = 64
TOLERANCES = [1e-2, 3e-3, 1e-3, 3e-4]
# With the fraction of the usual limit of RK4 at which the search for each one's step starts.
SCHEMES = {"RK4": 1.0, "RK4_phaseshift_random_split": 1.0, "RK2_phaseshift_random_split": 0.45}
USUAL_CFL = 8 / 9  # for a grid of MODES points; 0.99 of the 2 sqrt 2 that RK4 bears


@dataclass
class Flow:
    title: str
    end: float
    viscosity: float
    nu_8: float  # fluidsim has no dynamic closure, so its cheapest one stands in
    keys: list[str]
    quick: list[str]
    is_dns: bool

    def miss(self, found: Any, exact: Any) -> float:
        """The largest error of an energy spectrum at the end, over what is allowed."""
        k2 = np.arange(len(exact)) ** 2
        energy = abs(found.sum() / exact.sum() - 1)
        if not self.is_dns:
            off = found[2 : MODES // 2] / exact[2 : MODES // 2] - 1
            return float(max(energy / 5e-3, np.sqrt(np.mean(off**2)) / 0.03))
        dissipation = abs(found @ k2 / (exact @ k2) - 1)
        off = found[1 : 3 * MODES // 8 + 1] / exact[1 : 3 * MODES // 8 + 1] - 1
        return float(max(energy / 1e-3, dissipation / 1e-3, np.abs(off).max() / 0.01))


FLOWS = [
    Flow(
        "Taylor-Green LES",
        10,
        1 / 1600,
        (2 / MODES) ** 8,
        [],
        ["closure.precision=single"],
        is_dns=False,
    ),
    Flow(
        "decaying DNS",
        2,
        0.0062,
        0,
        [
            "closure.type=none",
            "initial.type=rogallo",
            "initial.energy=0.5",
            "initial.peak_wavenumber=3",
        ],
        ["flow.dealiasing=phase-shift"],
        is_dns=True,
    ),
]


def spectrum_of(u: Any) -> Any:
    n = np.fft.fftfreq(u.shape[-1], 1 / u.shape[-1])
    shells = np.rint(np.sqrt(n[:, None, None] ** 2 + n[:, None] ** 2 + n**2)).astype(int)
    squares = (np.abs(np.fft.fftn(u, axes=(1, 2, 3), norm="forward")) ** 2).sum(axis=0)
    return np.bincount(shells.ravel(), squares.ravel() / 2)[: 5 * MODES // 6]


def on_points(u: Any, points: int) -> Any:
    n = np.fft.fftfreq(MODES, 1 / MODES).astype(int)
    padded = np.zeros((3, points, points, points), complex)
    padded[np.ix_(np.arange(3), n, n, n)] = np.fft.fftn(u, axes=(1, 2, 3), norm="forward")
    return np.ascontiguousarray(np.fft.ifftn(padded, axes=(1, 2, 3), norm="forward").real)


def in_mzles(program: str, flow: Flow, keys: list[str]) -> tuple[float, Any]:
    """The seconds, with start-up and output, and the last field."""
    common = [f"flow.modes={MODES}", f"flow.viscosity={flow.viscosity}", f"time.end={flow.end}"]
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "run", str(CASES / "taylor-green.toml"), "--out", folder, "--quiet"]
        command += [f"--set={key}" for key in [*common, "output.every=", *flow.keys, *keys]]
        started = time.perf_counter()
        subprocess.run([*command, "--backend=cpu", "--threads=1"], check=True)
        seconds = time.perf_counter() - started
        with h5py.File(max(Path(folder).glob("fields/*.h5"))) as file:
            return seconds, np.array([file[name] for name in "uvw"])


def in_fluidsim(flow: Flow, start: Any, fft: str, scheme: str, stretch: float) -> tuple[float, Any]:
    """The seconds of its steps alone, and the last spectrum, which is infinite after a blow-up."""
    simulation = fluidsim_box(MODES, fft, flow.viscosity, scheme, flow.nu_8)
    points = simulation.params.oper.nx
    u = on_points(start, points)
    simulation.state.init_statephys_from(vx=u[0], vy=u[1], vz=u[2])
    simulation.state.statespect_from_statephys()
    stepping = simulation.time_stepping
    stepping.CFL = stretch * USUAL_CFL * points / MODES
    started = time.perf_counter()
    while stepping.t < flow.end:
        stepping.compute_time_increment_CLF()
        if stepping.t + stepping.deltat > flow.end:
            stepping.deltat = flow.end - stepping.t
            stepping.exact_linear_coefs.compute(stepping.deltat)
        stepping.one_time_step_computation()
        stepping.t += stepping.deltat
        if not np.abs(simulation.state.state_phys[0, 0]).max() < 5 * np.abs(u).max():
            return np.inf, np.inf * spectrum_of(u)
    return time.perf_counter() - started, spectrum_of(np.asarray(simulation.state.state_phys))


def compare(program: str, flow: Flow, fft: str) -> None:
    """A miss above 1 fails. For fluidsim, its padded run at the usual limit counts as exact."""
    print(f"\n{flow.title}, {MODES}^3 modes\n{'':45} seconds   miss  ratio")
    slow = ["closure.update=stage", "closure.precision=", "time.cfl=0.8"]
    exact = spectrum_of(in_mzles(program, flow, slow)[1])
    for tolerance in TOLERANCES:
        own, end = in_mzles(program, flow, [*flow.quick, f"time.tolerance={tolerance}"])
        miss = flow.miss(spectrum_of(end), exact)
        print(f"{f'mzles, tolerance {tolerance}':45} {own:7.1f} {miss:6.2f}", flush=True)
        if miss <= 1:
            break
    else:
        sys.exit("mzles misses the accuracy at every tolerance")
    start = in_mzles(program, flow, ["time.end=0"])[1]
    exact, best = None, np.inf
    for scheme, stretch in SCHEMES.items():
        # The step grows until a run fails or, if the first one does, shrinks until one passes.
        outcomes: set[bool] = set()
        while len(outcomes) < 2:
            seconds, spectrum = in_fluidsim(flow, start, fft, scheme, stretch)
            exact = spectrum if exact is None else exact
            miss = flow.miss(spectrum, exact) if seconds < np.inf else np.inf
            label = f"fluidsim, {scheme}, x{stretch:.2f}"
            print(f"{label:45} {seconds:7.1f} {miss:6.2f} {seconds / own:6.1f}", flush=True)
            outcomes.add(miss <= 1)
            if miss <= 1:
                best, stretch = min(best, seconds), stretch * 1.5
            elif best < 1.5 * seconds < np.inf:
                break
            else:
                stretch /= 1.5
    print(f"fluidsim's best takes {best / own:.1f} times as long")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FLUIDSIM_PATH"] = scratch
        for flow in FLOWS:
            compare(sys.argv[1], flow, "fftw3d")


if __name__ == "__main__":
    main()
