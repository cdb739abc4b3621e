"""A value with its gradient in mzles and in exponax: 50 steps, double precision, one core.

Each runs in a process of its own, whose peak memory is then its alone, and they take turns.
exponax gets the same resolved modes, and runs both as it is and with each step checkpointed.
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from subprocess import PIPE
from typing import Any

import numpy as np

STEPS, DT, VISCOSITY, CASES = 50, 0.01, 0.05, 64
CLOSURES = ("none", "smagorinsky", "dynamic-tau")
Work = Callable[[], tuple[float, Any]]


def start_of(axes: int, points: int) -> Any:
    """A batch of sine waves, or the Taylor-Green vortex."""
    line = 2 * np.pi * np.arange(points) / points
    if axes == 1:
        return np.linspace(0.5, 1, CASES)[:, None] * np.sin(line)
    x, y, z = np.meshgrid(line, line, line, indexing="ij", sparse=True)
    u, v = np.sin(x) * np.cos(y) * np.cos(z), -np.cos(x) * np.sin(y) * np.cos(z)
    return np.array([u, v, 0 * u])


def stepper_of(axes: int, modes: int, **more: Any) -> Any:
    import mzles

    flow = {"type": "box" if axes == 3 else "burgers", "modes": modes, "viscosity": VISCOSITY}
    return mzles.Stepper({"flow": flow, "time.dt": DT, **more}, backend="cpu", threads=1)


def in_mzles(stepper: Any, u: Any) -> Work:
    """The mean square at the end, and its gradient."""

    def work() -> tuple[float, Any]:
        v, pull = stepper.vjp(u, STEPS)
        return float(np.mean(v * v)), pull(2 * v / v.size)[0]

    return work


def in_exponax(axes: int, modes: int, checkpoints: bool) -> tuple[Work, Any]:
    import jax

    jax.config.update("jax_enable_x64", True)
    import exponax as ex

    points = 3 * modes // 2
    grid = (axes, 2 * np.pi, points, DT)
    if axes == 3:
        stepper = ex.stepper.NavierStokesVelocity(*grid, diffusivity=VISCOSITY, order=4)
    else:
        forms = {"conservative": True, "single_channel": True}
        stepper = ex.stepper.Burgers(*grid, diffusivity=VISCOSITY, order=4, **forms)

    def step(modes: Any, _: None) -> tuple[Any, None]:
        return stepper.step_fourier(modes), None

    def advance(u: Any) -> Any:
        body = jax.checkpoint(step) if checkpoints else step
        end, _ = jax.lax.scan(body, ex.fft(u, num_spatial_dims=axes), length=STEPS)
        return ex.ifft(end, num_spatial_dims=axes, num_points=points)

    def mean_square(u: Any) -> Any:
        return ((advance(u) if axes == 3 else jax.vmap(advance)(u[:, None])) ** 2).mean()

    u = start_of(axes, points)
    compiled = jax.jit(jax.value_and_grad(mean_square)).lower(u).compile()
    return lambda: jax.block_until_ready(compiled(u)), u


def seconds_of(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def serve(name: str, axes: int, modes: int) -> None:
    """Does the work once for each line of input."""
    if name == "mzles":
        u = start_of(axes, modes)
        work = in_mzles(stepper_of(axes, modes), u)
    else:
        work, u = in_exponax(axes, modes, name != "exponax")
    print("ready", flush=True)
    for _ in sys.stdin:
        if axes == 1:
            work()  # brings it back into the cache
        seconds, (value, gradient) = seconds_of(work)
        peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        slope = np.sum(np.asarray(gradient) * u)
        print(json.dumps([seconds, 1024e-6 * int(peak), float(value), float(slope)]), flush=True)


def turn_of(server: "subprocess.Popen[str]", is_last: bool) -> Any:
    if is_last:  # its memory is then free for the next
        return json.loads(server.communicate("\n")[0])
    assert server.stdin and server.stdout
    print(file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def compare(axes: int, modes: int, rounds: int) -> None:
    names = "mzles", "exponax with checkpoints", "exponax"
    calls = [[sys.executable, __file__, name, str(axes), str(modes)] for name in names]
    servers = [subprocess.Popen(call, stdin=PIPE, stdout=PIPE, text=True) for call in calls]
    for server in servers:
        assert server.stdout and server.stdout.readline(), "it has failed to start"
    found = np.array(
        [[turn_of(each, turn == rounds - 1) for each in servers] for turn in range(rounds)]
    )
    title = f"the box, {modes}^3 modes" if axes == 3 else f"{CASES} cases of Burgers, {modes} modes"
    print(f"\n{title}, {STEPS} steps\n{'':26}  seconds  ratio  peak MB  ratio  <gradient, start>")
    medians, ratios = np.median(found, 0), np.median(found / found[:, :1], 0)
    for name, (seconds, megabytes, _, slope), ratio in zip(names, medians, ratios, strict=True):
        print(
            f"{name:26} {seconds:8.3g} {ratio[0]:6.2f} {megabytes:8.0f} {ratio[1]:6.1f}  "
            f"{slope:.10f}",
            flush=True,
        )
        if np.abs(ratio[2:] - 1).max() > 1e-6:
            sys.exit(f"{name} and mzles do not agree")


def cost_in_runs(axes: int, modes: int, closure: str, update: str) -> float:
    """Of a value with its gradient, in turns with the value alone."""
    stepper = stepper_of(axes, modes, closure={"type": closure, "update": update})
    u = start_of(axes, modes)
    work = in_mzles(stepper, u)
    rounds = min(1 + int(10 / seconds_of(work)[0]), 30)
    return statistics.median(
        seconds_of(work)[0] / seconds_of(lambda: stepper.advance(u, STEPS))[0]
        for _ in range(rounds)
    )


def main() -> None:
    if len(sys.argv) > 1:
        serve(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
        return
    sizes = (1, 32), (3, 32), (3, 64)
    print("A value with its gradient, in forward runs")
    for axes, modes in sizes:
        settings = [*((closure, "stage") for closure in CLOSURES), ("dynamic-tau", "step")]
        for closure, update in settings:
            cost = cost_in_runs(axes, modes, closure, update)
            print(f"{modes}^{axes} {closure:12} each {update:5} {cost:5.2f}", flush=True)
    for (axes, modes), rounds in zip(sizes, (200, 3, 1), strict=True):
        compare(axes, modes, rounds)


if __name__ == "__main__":
    main()
