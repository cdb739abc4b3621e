"""A listed flow and a listed term, with sweeps, a resume, a closure in Python and the kernel."""

import subprocess

import numpy as np
import pytest
from conftest import FLOWS, ROOT
from numpy.testing import assert_allclose

import mzles

FLAME = "kuramoto-sivashinsky"
SHORT = {"time.end": 0.2, "output.every": 0.1}


@pytest.mark.parametrize("one_file", [False, True])
@pytest.mark.parametrize(
    ("case", "key", "values"),
    [
        (FLAME, "flow.viscosity", [1, 2]),
        ("taylor-green", "flow.rotation", [[0, 0, 0], [1, 2, 3]]),
        ("channel-180", "flow.rotation", [[0, 0.1, 0], [0, 0, 0.1]]),
    ],
)
def test_a_batch_gives_each_case_its_own_value(tmp_path, case, key, values, one_file):
    keys = {**FLOWS.get(case, {}), **SHORT}
    sweep = mzles.sweep(case, {key: values}, keys, out=tmp_path / "all", one_file=one_file)
    assert list(sweep.summary["batch_size"]) == [2, 2]
    for number, value in enumerate(values):
        alone = mzles.run(case, {**keys, key: value}, out=tmp_path / str(number))
        for part in ("history", "profiles"):
            for name, column in getattr(alone, part).items():
                assert_allclose(getattr(sweep.cases[number], part)[name], column, 1e-9, 1e-12)
    assert "energy" in sweep.to_xarray()
    first, second = (run.spectra["energy"][-1] for run in sweep.cases)
    assert not np.allclose(first, second, 1e-6, 0)


def test_a_resume_keeps_the_rotation_and_the_bits(tmp_path):
    start = mzles.Simulation("taylor-green", FLOWS["taylor-green"]).velocity
    np.save(tmp_path / "u.npy", start + 1)  # a mean flow, which the memory must not follow
    keys = {**FLOWS["taylor-green"], **SHORT, "flow.rotation": [0, 1, 2]}
    keys |= {"closure.type": "finite-memory", "closure.tau": 0.1}
    keys |= {"initial.type": "file", "initial.path": tmp_path / "u.npy"}
    whole = mzles.run("taylor-green", keys, out=tmp_path / "whole")
    mzles.run("taylor-green", {**keys, "time.end": 0.1}, out=tmp_path / "split")
    split = mzles.run("taylor-green", keys, out=tmp_path / "split", resume=True)
    assert (split.fields[-1]["u"] == whole.fields[-1]["u"]).all()
    with pytest.raises(mzles.InputError, match=r"the run has flow\.rotation"):
        mzles.run(tmp_path / "split", {"flow.rotation": None}, out=tmp_path / "split", resume=True)


def test_a_channel_that_turns_about_z_keeps_both_halves():
    """Its mean flow only changes the pressure, so this one decays without changing its shape."""
    keys = {"flow.modes": [3, 24, 1], "flow.viscosity": 0.1, "flow.re_tau": 10, "time.dt": 1e-4}
    keys |= {"initial.type": "laminar", "closure.type": "none", "output.statistics_from": 0}
    simulation = mzles.Simulation("channel-180", {**keys, "flow.rotation": [0, 0, 0.5]})
    u = simulation.velocity
    u[0] += np.sin(-np.pi * np.cos(np.pi * np.arange(24) / 23))[:, None]
    simulation.velocity = u
    simulation.advance_to(0.01)
    profiles = simulation.channel_averages().profiles
    y = profiles["y"].values - 1
    assert_allclose(y, -y[::-1], atol=1e-14)
    decay = 0.1 * np.pi**2 * 0.01
    exact = 5 * (1 - y**2) + np.sin(np.pi * y) * -np.expm1(-decay) / decay
    assert_allclose(profiles["u_plus"], exact, atol=1e-4)
    assert_allclose(profiles["uu_plus"], 0, atol=1e-4)


def test_a_python_closure_on_the_flame_is_the_tau_model():
    def model(stage):
        assert stage.viscosity == 2
        return 0.25 * stage.plql

    keys = {"flow.viscosity": 2, "time.dt": 0.05, "initial.energy": 1}
    own = mzles.Simulation(FLAME, keys, closure=model)
    listed = mzles.Simulation(FLAME, {**keys, "closure.type": "tau-model", "closure.tau": 0.5})
    own.step(20)
    listed.step(20)
    assert_allclose(own.velocity, listed.velocity, atol=1e-12)


def kernel(case, out, settings):
    sets = [word for setting in settings.split() for word in ("--set", setting)]
    call = [ROOT / "build/mzles", "kernel", ROOT / f"cases/{case}.toml", "--out", out, *sets]
    return subprocess.run(call, capture_output=True, text=True, check=False)


def test_the_flames_kernel_follows_its_linear_operator(tmp_path):
    """Wave 4, the highest of 10 modes, makes wave 8. That grows or decays at its own rate, and
    while both are weak it acts back on wave 4 alone."""
    np.save(tmp_path / "u.npy", 1e-4 * np.sin(4 * 2 * np.pi * np.arange(32) / 32))
    settings = (
        f"flow.modes=32 flow.length=20pi flow.viscosity=0.5 closure.type=none initial.type=file "
        f"initial.path={tmp_path}/u.npy time.end=2 time.dt=0.05 kernel.modes=10 kernel.every=0.5"
    )
    assert kernel(FLAME, tmp_path / "k", settings).returncode == 0
    integrand = mzles.load(tmp_path / "k").kernel[10]
    found = integrand.values[-1, :, 4]
    rate = [k**2 - 0.5 * k**4 for k in (0.4, 0.8)]
    # Behind a longer lag is an earlier field, and the integrand is cubic in that.
    assert_allclose(
        found / found[0], np.exp((rate[1] - 3 * rate[0]) * integrand.axes["lag"]), rtol=1e-5
    )


def test_the_kernel_refuses_rotation(tmp_path):
    outcome = kernel("box-kernel", tmp_path, "flow.rotation=0,0,1")
    assert outcome.returncode == 2
    assert "flow.rotation acts on the unresolved modes" in outcome.stderr
