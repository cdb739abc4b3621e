"""A forcing written in Python, against the built-in ones."""

import copy

import numpy as np
import pytest
from conftest import FLOWS
from numpy.testing import assert_allclose

import mzles

BOX = {**FLOWS["taylor-green"], "time.dt": 0.01}


def linear(stage):
    return 0.3 * stage.velocity


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("update", ["stage", "step"])
def test_it_adds_to_the_closure_and_counts_as_forcing(update, precision):
    keys = {**BOX, "closure.update": update, "compute.precision": precision}
    keys |= {"initial.energy": 1e8, "time.dt": 1e-6, "flow.viscosity": 1}
    own = mzles.Simulation("taylor-green", keys, forcing=lambda stage: 1e4 * linear(stage))
    keys |= {"forcing.type": "linear", "forcing.amplitude": 3e3}
    listed = mzles.Simulation("taylor-green", keys)
    own.step(10)
    listed.step(10)
    assert own.case["closure.type"] == "dynamic-tau"
    for name in ("energy", "forcing_power", "sgs_dissipation", "tau"):
        assert_allclose(own.statistics().columns[name], listed.statistics().columns[name], 1e-5)


def test_it_adds_to_a_python_closure_and_sees_the_scalar():
    keys = {**BOX, "scalar.diffusivity": 0.01, "scalar.variance": 1, "closure.update": "stage"}

    def buoyancy(stage):
        return np.multiply.outer([0, 0.5, 0.2], stage.scalar)

    own = mzles.Simulation("taylor-green", keys, closure=lambda s: -s.velocity, forcing=buoyancy)
    keys |= {"closure.type": "none", "flow.drag": 1, "scalar.buoyancy": [0, 0.5, 0.2]}
    listed = mzles.Simulation("taylor-green", keys)
    own.step(10)
    listed.step(10)
    assert_allclose(own.velocity, listed.velocity, atol=1e-6)
    assert_allclose(own.statistics().forcing_power, listed.statistics().buoyancy_flux, 1e-5)


@pytest.mark.parametrize("step", [{"time.cfl": 0.5}, {"time.tolerance": 1e-4}])
def test_the_adaptive_step_follows_a_force_that_sets_in_on_a_flow_at_rest(step, tmp_path):
    y = 2 * np.pi * np.arange(8) / 8
    shape = np.multiply.outer([1, 0], np.broadcast_to(np.sin(y), (8, 8)))
    keys = {"flow.modes": 8, "forcing.power": None, "flow.drag": None, "flow.viscosity": 0}
    keys |= {"time.end": 3, "output.every": None, **step}
    run = mzles.run("plane", keys, out=tmp_path, forcing=lambda s: np.sin(4 * s.time) * shape)
    assert_allclose(run.fields[-1]["u"].values.T, (1 - np.cos(12)) / 4 * shape[0], atol=1e-4)


def test_it_drives_a_channel_as_a_pressure_gradient_does():
    keys = {**FLOWS["channel-180"], "time.dt": 0.01}
    driven = mzles.Simulation("channel-180", keys)
    force = np.zeros_like(driven.velocity)
    force[0] = (180 * driven.case["flow.viscosity"]) ** 2
    keys |= {"flow.re_tau": None, "initial.type": "laminar"}
    own = mzles.Simulation("channel-180", keys, forcing=lambda stage: force)
    own.velocity = driven.velocity
    own.step(5)
    driven.step(5)
    assert_allclose(own.velocity, driven.velocity, atol=1e-10)
    assert_allclose(own.statistics().forcing_power, driven.statistics().forcing_power, 1e-10)


@pytest.mark.parametrize("update", ["stage", "step"])
def test_a_simulation_goes_on_after_its_forcing_has_raised(update):
    failing = []

    def fragile(stage):
        if failing and stage.time > 0.035:
            raise ValueError("too late")
        return linear(stage)

    simulation = mzles.Simulation(
        "taylor-green", {**BOX, "closure.update": update}, forcing=fragile
    )
    twin = copy.copy(simulation)
    twin.advance_to(0.06)
    failing.append(True)
    with pytest.raises(ValueError, match="too late"):
        simulation.advance_to(0.06)
    assert simulation.time < 0.035
    failing.clear()
    simulation.advance_to(0.06)
    assert_allclose(simulation.velocity, twin.velocity, atol=1e-3 if update == "step" else 1e-13)


def test_a_resume_needs_the_function_and_a_sweep_shares_it(tmp_path):
    keys = {**BOX, "time.end": 0.04, "output.every": 0.02}
    whole = mzles.run("taylor-green", keys, out=tmp_path / "whole", forcing=linear)
    mzles.run("taylor-green", {**keys, "time.end": 0.02}, out=tmp_path / "split", forcing=linear)
    with pytest.raises(mzles.InputError, match="pass forcing="):
        mzles.run(tmp_path / "split", {"time.end": 0.04}, resume=True)
    split = mzles.run(tmp_path / "split", {"time.end": 0.04}, resume=True, forcing=linear)
    vary = {"initial.seed": [1, 2]}
    sweep = mzles.sweep("taylor-green", vary, keys, out=tmp_path / "all", forcing=linear)
    for run in (split, sweep.cases[0]):
        assert (run.fields[-1]["u"] == whole.fields[-1]["u"]).all()


def test_a_force_of_the_wrong_shape_is_refused():
    with pytest.raises(mzles.InputError, match="the forcing's force has the shape"):
        mzles.Simulation("taylor-green", BOX, forcing=lambda stage: np.ones(3)).step()
