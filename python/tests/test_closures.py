"""Closures written in Python, against the built-in ones and exact solutions."""

import gc
import weakref

import numpy as np
import pytest
from conftest import FLOWS

import mzles

TAU_MODEL = {"closure.type": "tau-model", "closure.tau": 0.3}


def tau_model(stage):
    return 0.15 * stage.plql


@pytest.mark.parametrize("steps", [{"time.cfl": 0.5}, {"time.dt": 0.01, "time.scheme": "ab2"}])
@pytest.mark.parametrize("name", FLOWS)
def test_the_tau_model_is_the_built_in_one(name, steps):
    own = mzles.Simulation(name, FLOWS[name] | steps, closure=tau_model)
    built_in = mzles.Simulation(name, FLOWS[name] | steps | TAU_MODEL | {"closure.update": "stage"})
    for simulation in (own, built_in):
        simulation.advance_to(1)
    assert abs(own.velocity - built_in.velocity).max() < 1e-12
    assert own.statistics().step == built_in.statistics().step


def test_a_run_records_its_dissipation_and_transfer(tmp_path):
    keys = {"flow.modes": 8, "time.end": 2, "closure.update": "step"}
    mzles.run("taylor-green", keys | {"time.end": 1}, out=tmp_path / "own", closure=tau_model)
    own = mzles.run("taylor-green", keys, out=tmp_path / "own", closure=tau_model, resume=True)
    built_in = mzles.run("taylor-green", keys | TAU_MODEL, out=tmp_path / "built-in")
    assert own.history["sgs_dissipation"][-1] > 1e-3
    for part, name in (("history", "sgs_dissipation"), ("spectra", "sgs_transfer")):
        assert np.allclose(getattr(own, part)[name], getattr(built_in, part)[name], 0, 1e-13)
    assert own.case["closure.type"] == "custom"
    start = {"flow.modes": 8, "initial.type": "file", "initial.path": own.folder / "checkpoint.h5"}
    assert mzles.Simulation("taylor-green", start).statistics().energy == pytest.approx(
        own.history["energy"][-1]
    )


def test_a_sweep_puts_it_beside_built_in_closures(tmp_path):
    vary = {"closure.type": ["custom", "tau-model"], "flow.viscosity": [0.01, 0.02]}
    keys = {"closure.tau": 0.3, "time.end": 2}
    sweep = mzles.sweep("burgers-les", vary, keys, out=tmp_path, closure=tau_model)
    energy = sweep.summary["energy"].values
    assert energy[:2] == pytest.approx(energy[2:], rel=1e-12)
    assert energy[0] > 1.01 * energy[1]


def test_the_force_is_cut_and_projected_and_sees_the_stages_time():
    """A shear wave has no nonlinear term, so u = sin(t) sin(y)."""
    x, y, _ = np.meshgrid(*[np.arange(8) * np.pi / 4] * 3, indexing="ij")

    def force(stage):
        wanted = np.cos(stage.time) + stage.viscosity * np.sin(stage.time)
        return [wanted * np.sin(y) + np.sin(x) + np.cos(4 * y), 0 * x, 0 * x]

    keys = {"flow.modes": 8, "flow.viscosity": 0.5, "time.dt": 0.02}
    simulation = mzles.Simulation("taylor-green", keys, closure=force)
    simulation.velocity *= 0
    simulation.advance_to(1)
    assert abs(simulation.velocity - [np.sin(1) * np.sin(y), 0 * x, 0 * x]).max() < 1e-8


@pytest.mark.parametrize("stiffness", [2000, None])
def test_a_stiff_force_shortens_the_step_whether_it_says_so_or_not(stiffness):
    def closure(stage):
        stage.stiffness = stiffness
        return -2000 * (stage.velocity - start)

    start = mzles.Simulation("burgers-les").velocity
    simulation = mzles.Simulation("burgers-les", {"time.cfl": 0.5}, closure=closure)
    simulation.advance_to(1)
    assert abs(simulation.velocity - start).max() < 1e-3
    assert simulation.statistics().step < (600 if stiffness else 2000)


def failing(stage):
    raise ZeroDivisionError("my own")


def with_bad_stiffness(stage):
    stage.stiffness = -1
    return stage.velocity


@pytest.mark.parametrize(
    ("fault", "kind", "problem"),
    [
        (failing, ZeroDivisionError, "my own"),
        (lambda stage: None, mzles.InputError, "not None"),
        (lambda stage: stage.velocity[1:], mzles.InputError, "has the shape"),
        (lambda stage: stage.plql * np.nan, mzles.InputError, "force holds NaN"),
        (with_bad_stiffness, mzles.InputError, "stiffness must be"),
    ],
)
@pytest.mark.parametrize("name", FLOWS)
def test_a_fault_in_any_stage_leaves_the_last_whole_step(name, fault, kind, problem):
    keys = FLOWS[name] | {"time.dt": 1 / 64, "time.scheme": "ab2"}
    sound = mzles.Simulation(name, keys, closure=tau_model)
    sound.advance_to(5 / 64)
    for failing_call in range(7):
        calls = iter(range(-failing_call, 100))
        simulation = mzles.Simulation(
            name,
            keys,
            closure=lambda stage, calls=calls: (tau_model if next(calls) else fault)(stage),
        )
        with pytest.raises(kind, match=problem):
            simulation.advance_to(5 / 64)
        assert (64 * simulation.time).is_integer()
        simulation.advance_to(5 / 64)
        assert np.array_equal(simulation.velocity, sound.velocity)
        if means := sound.channel_averages():
            assert np.array_equal(
                simulation.channel_averages().profiles["uu_plus"], means.profiles["uu_plus"]
            )


def test_a_kept_stage_and_a_call_from_within_are_refused():
    kept = []

    def closure(stage):
        kept.append(stage)
        return -stage.velocity if len(kept) != 6 else simulation.velocity

    simulation = mzles.Simulation("burgers-les", closure=closure)
    simulation.step()
    with pytest.raises(mzles.InputError, match="cannot use its own simulation"):
        simulation.step()
    assert kept[0].velocity == pytest.approx(mzles.Simulation("burgers-les").velocity)
    with pytest.raises(mzles.InputError, match="this stage is over"):
        _ = kept[0].plql
    simulation.step()
    assert simulation.statistics().step == 2


def test_a_closure_that_holds_its_simulation_is_collected():
    class Model:
        def __init__(self):
            self.simulation = mzles.Simulation("burgers-les", closure=self.force)

        def force(self, stage):
            return mzles.plql(stage.velocity)

    model = Model()
    model.simulation.step()
    remains = weakref.ref(model)
    del model
    gc.collect()
    assert remains() is None


def test_a_force_that_turns_the_flow_is_split_off_only_on_request(caplog):
    def coriolis(stage):
        u, v, w = stage.velocity
        return 2 * np.array([v, -u, 0 * w])

    def energy(**keys):
        keys |= {"flow.modes": 8, "flow.viscosity": 0, "time.dt": 0.01}
        simulation = mzles.Simulation("forced", keys, closure=coriolis)
        simulation.advance_to(0.5)
        return simulation.statistics().energy

    assert energy() == pytest.approx(0.5 + 0.1 * 0.5, rel=1e-8)
    assert "makes energy" not in caplog.text
    assert energy(**{"closure.update": "step"}) > 0.551
    assert "makes energy" in caplog.text
