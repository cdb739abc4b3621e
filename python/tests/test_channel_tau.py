"""The measured exponent and the mean stress of a channel's dynamic tau, against NumPy."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from plain_channel import Planes

import mzles

MODES, LENGTHS, VISCOSITY = (16, 32, 18), (4, 2, 2), 1 / 1500
KEYS = {
    "flow.modes": MODES,
    "flow.length": LENGTHS,
    "flow.viscosity": VISCOSITY,
    "closure.mean_stress": False,
    "closure.update": "stage",
    "closure.precision": "double",
    "time.dt": 0.01,
    "output.statistics_from": 0,
}
MEASURED = {"closure.exponent": "dynamic"}
PLANES = Planes(MODES, LENGTHS, (32, 36), 48)


def started(keys, velocity):
    simulation = mzles.Simulation("channel-flow-rate", KEYS | keys)
    simulation.velocity = velocity
    return simulation


@pytest.fixture(scope="module")
def smooth():
    """A field that has begun to cascade, of so low a degree in y that its PLQL term is exact."""
    coarse = mzles.Simulation("channel-flow-rate", KEYS | {"flow.modes": (16, 10, 18)})
    coarse.advance_to(2)
    few, all_points = (-np.cos(np.linspace(0, np.pi, count)) for count in (10, MODES[1]))
    refine = chebyshev.chebvander(all_points, 9) @ np.linalg.inv(chebyshev.chebvander(few, 9))
    return refine @ coarse.velocity


def test_the_exponent_gives_the_same_tau_at_both_filters(smooth):
    simulation = started(MEASURED, smooth)
    assert simulation.statistics().columns["exponent"] == 2
    simulation.step()
    found = simulation.statistics()

    u = PLANES.lift(smooth)
    shear = abs(PLANES.on_planes(PLANES.derivative(u[0], 1))[[0, -1]]).mean()
    filled = -np.expm1(-0.01 * np.sqrt(VISCOSITY * shear))
    exponent = 2 + (found.columns["exponent"] - 2) / (2 * filled)
    assert 1.05 < exponent < 2.95
    first, second = (
        transfer / (overlap + ratio**exponent * leak)
        for ratio in (2, 4)
        for transfer, overlap, leak in [PLANES.germano(u, ratio)]
    )
    assert first > 0
    assert first == pytest.approx(second, rel=1e-8)

    given = started({"closure.exponent": found.columns["exponent"]}, simulation.velocity)
    assert found.tau == pytest.approx(given.statistics().tau, rel=1e-10)
    assert "exponent" not in given.statistics().columns


@pytest.mark.parametrize("pressure", [False, True])
@pytest.mark.parametrize(("form", "power"), [(True, 1), ("attached", 2)])
def test_the_mean_stress_is_the_test_bands_times_its_share(smooth, form, power, pressure):
    keys = {"closure.pressure": pressure}
    plain, stressed = (started(keys | {"closure.mean_stress": it}, smooth) for it in (False, form))
    assert stressed.statistics().tau == plain.statistics().tau > 0
    stressed.step()
    found = stressed.channel_averages()

    u = PLANES.fluctuation(PLANES.lift(smooth))
    h = u - PLANES.cut(u, 2)
    share = PLANES.on_planes((h * h).sum(0)) / PLANES.on_planes((u * u).sum(0))
    own = share * PLANES.on_planes(h[0] * h[1])
    source = np.sign(PLANES.y) * abs(PLANES.y) ** power
    stress = np.interp(np.arccos(-source), np.arccos(-PLANES.y), own)
    stress = PLANES.truncated(stress[:, None])[:, 0]
    expected = (stress[::-1] - stress)[:24] / 2 / (found.averages["re_tau"] * VISCOSITY) ** 2
    assert abs(expected).max() > 1e-3
    assert found.profiles["closure_stress_plus"].values == pytest.approx(expected, abs=1e-11)


def test_laminar_flow_keeps_the_exponent_and_has_no_stress():
    keys = MEASURED | {"initial.type": "laminar", "closure.mean_stress": True}
    simulation = mzles.Simulation("channel-flow-rate", KEYS | keys)
    start = simulation.velocity
    simulation.step(5)
    assert simulation.statistics().columns["exponent"] == 2
    assert abs(simulation.velocity - start).max() < 1e-13


def test_only_a_mean_stress_that_is_asked_for_in_vain_or_with_the_exponent_warns(caplog):
    small = {"flow.modes": (10, 8, 10)}
    mzles.Simulation("channel-180", small | {"closure.type": "wale"})
    assert not caplog.text
    mzles.Simulation("channel-180", small | {"closure.type": "wale", "closure.mean_stress": True})
    assert "closure.mean_stress has no effect" in caplog.text
    mzles.Simulation("channel-180", small | MEASURED)
    assert "together they overdo it" in caplog.text


def test_the_averages_have_the_mean_of_the_historys_exponent(tmp_path):
    keys = KEYS | MEASURED | {"flow.modes": (12, 12, 12), "closure.mean_flow": True}
    keys |= {"time.end": 1, "output.every": 0.01}
    run = mzles.run("channel-flow-rate", keys, out=tmp_path / "run")
    exponents = run.history["exponent"].values
    assert np.ptp(exponents) > 0.01
    assert run.averages["exponent"] == pytest.approx(exponents[:-1].mean(), rel=1e-12)
    assert run.averages["exponent_error"] > 0

    # In one file, in a batch, and in two legs
    vary = {"closure.exponent": [2, "dynamic"], "initial.seed": [2, 1]}
    sweep = {"out": tmp_path / "sweep", "one_file": True}
    mzles.sweep("channel-flow-rate", vary, keys | {"time.end": 0.5}, **sweep)
    last = mzles.sweep("channel-flow-rate", vary, keys, resume=True, **sweep).cases[3]
    assert last.history["exponent"].values == pytest.approx(exponents, rel=1e-10)
    assert last.averages["exponent"] == pytest.approx(run.averages["exponent"], rel=1e-10)
