"""What needs an interpreter of its own: signals, forks, and other installations."""

import os
import shutil
import signal
import subprocess
import sys
import textwrap

import pytest
from conftest import ROOT

# It says when it first steps, so that no test has to guess how long the start takes.
PRELUDE = """
import mzles, mzles.jobs, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
watch = mzles.jobs.Job.watch
def announcing(job, step, *rest):
    if step > 0 and mzles.jobs.Job.watch is announcing and not hasattr(job, "has_said"):
        job.has_said = print("stepping", flush=True)
    return watch(job, step, *rest)
mzles.jobs.Job.watch = announcing
def drag(stage):
    return -0.1 * stage.velocity
"""


def interrupted(folder, setup, call, check):
    script = f"{PRELUDE}\n{setup}\ntry:\n    {call}\nexcept KeyboardInterrupt:\n    {check}"
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "stepping\n"
            child.send_signal(signal.SIGINT)
            said = child.communicate(timeout=120)[0]
        finally:
            child.kill()
    assert child.returncode == 0
    return said.split()[-1]


@pytest.mark.parametrize(("modes", "closure"), [(8, None), (8, "drag"), (48, None)])
def test_a_simulation_goes_on_after_ctrl_c(tmp_path, modes, closure):
    keys = {
        "flow.modes": modes,
        "time.dt": 2**-7,
        "closure.update": "step" if modes > 8 else "stage",
    }
    make = f"mzles.Simulation('taylor-green', {keys}, closure={closure})"
    difference = interrupted(
        tmp_path,
        f"sim, other = {make}, {make}",
        "sim.advance_to(2**20)",
        "other.advance_to(sim.time); sim.step(); other.step(); "
        "print(abs(sim.velocity - other.velocity).max())",
    )
    assert float(difference) == 0


@pytest.mark.parametrize("closure", [None, "drag"])
def test_ctrl_c_leaves_a_run_with_a_checkpoint(tmp_path, closure):
    call = f"mzles.run('burgers-les', {{'time.end': 1e7, 'output.every': 1e7}}, closure={closure})"
    steps = interrupted(
        tmp_path,
        "import h5py",
        call,
        "mzles.Simulation('burgers-les'); "
        "print(h5py.File('runs/burgers-les/checkpoint.h5').attrs['step'])",
    )
    assert int(steps) > 0


def said_by(script, **options):
    call = [sys.executable, "-c", textwrap.dedent(script)]
    return subprocess.run(
        call, check=True, capture_output=True, text=True, timeout=120, **options
    ).stdout


def test_a_forked_child_can_use_threads_after_its_parent():
    script = """
        import multiprocessing, mzles
        def energy(_):
            simulation = mzles.Simulation("taylor-green", {"flow.modes": 32}, threads=2)
            simulation.step()
            return simulation.statistics().energy
        own = energy(0)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.map(energy, [0]) == [own])
    """
    assert said_by(script, env=os.environ | {"CUDA_VISIBLE_DEVICES": "-1"}) == "True\n"


@pytest.mark.parametrize("closure", [None, "lambda stage: -stage.velocity"])
def test_python_can_exit_while_a_daemon_thread_steps(closure):
    script = f"""
        import mzles, threading, time
        class SlowToGo:
            def __del__(self, sleep=time.sleep):
                sleep(0.2)
        held = SlowToGo()
        simulation = mzles.Simulation("burgers-les", {{"time.dt": 1e-3}}, closure={closure})
        threading.Thread(target=simulation.advance_to, args=(1e7,), daemon=True).start()
        time.sleep(0.2)
        print("over")
    """
    assert said_by(script) == "over\n"


def test_results_are_read_without_the_solver(results):
    script = f"""
        import mzles
        print(mzles.load("{results}/box").history["energy"][0])
        try:
            mzles.Simulation("taylor-green")
        except ImportError as error:
            print(error)
    """
    said = said_by(script, env=os.environ | {"PYTHONPATH": str(ROOT / "python")})
    assert said.startswith("0.125\nthis installation of mzles only reads")


def test_what_pip_installs_works_away_from_the_checkout(tmp_path):
    shutil.copytree(ROOT / "python/mzles", tmp_path / "mzles")
    install = ["cmake", "--install", ROOT / "build", "--component", "wheel", "--prefix", tmp_path]
    subprocess.run(install, check=True, capture_output=True)
    script = """
        import sys, mzles, mzles.program
        print(round(mzles.run("burgers-les").history["energy"][-1], 8), flush=True)
        loaded = [line for line in open("/proc/self/maps") if "mzles" in line]
        print(sum("/build/" in line for line in loaded), flush=True)
        sys.argv = ["mzles", "check", str(mzles.shipped_case("forced"))]
        mzles.program.main()
    """
    said = said_by(script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert said.startswith("0.00696163\n0\n# An mzles case")
