"""The plane and Kuramoto-Sivashinsky in mzles and its peers, as compare.py has the box."""

import contextlib
import importlib.metadata
import importlib.util
import io
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from compare import Solver, compare, mzles

VISCOSITY = 1e-3
FLAME_LENGTH = 100
DECAY = ["flow.drag=", "forcing.power=", "initial.energy=", f"flow.viscosity={VISCOSITY}"]


def plane_start(points: int) -> tuple[Any, Any]:
    """The vorticity and the velocity of three waves, on the axes x and y."""
    x, y = np.meshgrid(*[2 * np.pi * np.arange(points) / points] * 2, indexing="ij")
    omega = 2 * np.sin(x) * np.sin(y) + np.cos(2 * x + y + 1) + np.sin(3 * y + 2) / 2
    u = np.sin(x) * np.cos(y) - np.sin(2 * x + y + 1) / 5 + np.cos(3 * y + 2) / 6
    v = 2 * np.sin(2 * x + y + 1) / 5 - np.cos(x) * np.sin(y)
    return omega, np.array([u, v])


def flame_start(points: int) -> Any:
    angle = 8 * np.pi * np.arange(points) / points
    return np.cos(angle) * (1 + np.sin(angle))


def starting_from(field: Any, modes: int, folder: str) -> list[str]:
    np.save(path := Path(folder) / f"start-{field.ndim}-{modes}.npy", field)
    return [f"flow.modes={modes}", "initial.type=file", f"initial.path={path}"]


def fluidsim(modes: int, steps: int, dt: float, fft: str) -> Solver:
    from fluidsim.solvers.ns2d.solver import Simul

    points = 3 * modes // 2
    params = Simul.create_default_params()
    params.oper.nx = params.oper.ny = points
    params.oper.Lx = params.oper.Ly = 2 * np.pi
    params.oper.coef_dealiasing = modes / points - 1e-9
    params.oper.type_fft = f"fft2d.with_{fft}"
    params.nu_2 = VISCOSITY
    params.init_fields.type = "in_script"
    params.output.HAS_TO_SAVE = False
    with contextlib.redirect_stdout(io.StringIO()):
        simulation = Simul(params)
    simulation.time_stepping.deltat = dt
    simulation.time_stepping.exact_linear_coefs.compute(dt)
    omega = np.ascontiguousarray(plane_start(points)[0].T)

    def run() -> tuple[float, float]:
        simulation.state.init_from_rotfft(simulation.oper.fft(omega))
        started = time.perf_counter()
        for _ in range(steps):
            simulation.time_stepping.one_time_step_computation()
        seconds = time.perf_counter() - started
        u, v = (simulation.state.state_phys.get_var(name) for name in ("ux", "uy"))
        return seconds, float((u**2 + v**2).mean() / 2)

    return Solver(f"fluidsim {importlib.metadata.version('fluidsim')} ({fft})", 4, run)


def exponax(is_plane: bool, modes: int, steps: int, dt: float, cases: int) -> Solver:
    import jax

    jax.config.update("jax_enable_x64", True)
    import exponax as ex

    points = 3 * modes // 2
    if is_plane:
        field = plane_start(points)[0]
        stepper = ex.stepper.NavierStokesVorticity(
            2, 2 * np.pi, points, dt, diffusivity=VISCOSITY, order=4
        )
    else:
        field = flame_start(points)
        stepper = ex.stepper.KuramotoSivashinskyConservative(1, FLAME_LENGTH, points, dt, order=4)
    advance = jax.jit(jax.vmap(ex.RepeatedStepper(stepper, steps)))
    start = np.tile(field, (cases, 1, *[1] * field.ndim))
    advance(start).block_until_ready()

    def energy_of(end: Any) -> float:
        if not is_plane:
            return float((end**2).mean() / 2)
        n = np.fft.fftfreq(points, 1 / points)
        squares = np.abs(np.fft.fft2(end, norm="forward")) ** 2
        return float((squares / np.maximum(n[:, None] ** 2 + n**2, 1)).sum() / 2)

    def run() -> tuple[float, float]:
        started = time.perf_counter()
        end = advance(start).block_until_ready()
        return time.perf_counter() - started, energy_of(np.asarray(end[0, 0]))

    return Solver(f"exponax {importlib.metadata.version('exponax')}", 4, run)


def main() -> None:
    program = sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FLUIDSIM_PATH"] = scratch
        for modes, steps in ((256, 200), (1024, 10)):
            keys = DECAY + starting_from(plane_start(modes)[1], modes, scratch)
            own = mzles(program, "plane.toml", keys, steps, 1e-3)
            peers = [fluidsim(modes, steps, 1e-3, fft) for fft in ("pyfftw", "fftw2d")]
            compare(f"a plane, {modes}^2 modes", [own, *peers], steps)
        if not importlib.util.find_spec("exponax"):
            return
        keys = DECAY + starting_from(plane_start(64)[1], 64, scratch)
        own = mzles(program, "plane.toml", keys, 50, 0.01, 64)
        compare("64 planes, 64^2 modes", [own, exponax(True, 64, 50, 0.01, 64)], 50)
        keys = ["initial.energy=", "initial.peak_wavenumber="]
        keys += starting_from(flame_start(128), 128, scratch)
        own = mzles(program, "kuramoto-sivashinsky.toml", keys, 4000, 1e-3, 64)
        title = "64 cases of Kuramoto-Sivashinsky, 128 modes"
        compare(title, [own, exponax(False, 128, 4000, 1e-3, 64)], 4000)


if __name__ == "__main__":
    main()
