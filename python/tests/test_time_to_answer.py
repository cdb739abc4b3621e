"""The tolerance, the closure in single precision and phase shifting, from Python."""

import numpy as np
import pytest

import mzles

SMALL = {"flow.modes": 16, "time.end": 2.0}


def test_a_stiff_closure_that_states_no_stiffness_is_held_by_the_tolerance():
    def hyperviscosity(stage):
        k = np.fft.rfftfreq(64, 1 / 64)
        return np.fft.irfft(-1e-3 * k**4 * np.fft.rfft(stage.velocity), 64)

    def energy(step):
        simulation = mzles.Simulation(
            "burgers-les", {"flow.modes": 64} | step, closure=hyperviscosity
        )
        simulation.advance_to(2)
        return simulation.statistics().energy

    assert energy({"time.tolerance": 1e-3}) == pytest.approx(energy({"time.dt": 1e-3}), rel=1e-5)


def test_a_python_closure_sees_all_digits_unless_it_asks_for_fewer():
    def rounding(keys):
        seen = []

        def closure(stage):
            seen.append(stage.velocity.copy())
            return 0.01 * stage.plql

        simulation = mzles.Simulation("taylor-green", SMALL | keys, closure=closure)
        simulation.advance_to(0.5)
        simulation.statistics()
        return np.abs(seen[-1] - simulation.velocity).max()

    assert rounding({}) < 1e-14
    assert 1e-10 < rounding({"closure.precision": "single"}) < 1e-6


@pytest.mark.parametrize(("viscosity", "warns"), [(0.05, False), (1e-3, True)])
def test_phase_shifting_warns_of_a_flow_that_is_not_resolved(tmp_path, caplog, viscosity, warns):
    keys = {"closure.type": "none", "flow.dealiasing": "phase-shift", "flow.viscosity": viscosity}
    results = mzles.run("taylor-green", SMALL | keys, out=tmp_path / "run")
    assert caplog.text.count("not resolved") == warns
    assert results.history["rejected_steps"][0] == 0
