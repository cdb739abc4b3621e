import copy
import signal
import subprocess
import sys

import numpy as np
import pytest
from gradient_cases import MODES, noise, small_stepper

import mzles


@pytest.mark.parametrize("name", ["burgers-les", "taylor-green", "forced", "kuramoto-sivashinsky"])
def test_it_takes_the_steps_of_a_shipped_case(name):
    keys = {"time.dt": 0.01, "flow.modes": 12 if name in ("taylor-green", "forced") else 64}
    simulation = mzles.Simulation(name, keys)
    u = simulation.velocity
    simulation.advance_to(0.2)
    error = 1e-6 if simulation.case.get("closure.precision") else 1e-12
    assert mzles.Stepper(name, keys).advance(u, 20) == pytest.approx(simulation.velocity, abs=error)


def test_a_decaying_wave_has_its_exact_gradients():
    """u = sin 2y along x is steady but for viscosity, and a force f of that shape adds to it."""
    stepper = small_stepper("plane", "none")
    u = np.zeros(stepper.shape)
    u[0] = np.sin(2 * 2 * np.pi * np.arange(6) / 6)
    v, pull = stepper.vjp(u, 50, keys={"flow.viscosity": 0.3}, force=0 * u)
    du, dkeys = pull(u)
    decay = np.exp(-4 * 0.3 * 0.5)
    assert v == pytest.approx(decay * u)
    assert du == pytest.approx(decay * u)
    assert dkeys["flow.viscosity"] == pytest.approx(-4 * 0.5 * decay * (u * u).sum())
    assert dkeys["force"] == pytest.approx((1 - decay) / (4 * 0.3) * u)


@pytest.mark.parametrize("flow", MODES)
def test_a_batch_is_its_members_and_what_they_share_gets_their_sum(flow):
    stepper = small_stepper(flow)
    u, a = noise(2, 3, *stepper.shape)
    force, taus = noise(*stepper.shape, seed=1), [0.05, 0.1, 0.2]
    v, pull = stepper.vjp(u, 9, keys={"closure.tau": taus, "flow.viscosity": 0.1}, force=force)
    pulls = []
    for i, tau in enumerate(taus):
        keys = {"closure": {"tau": tau}, "flow.viscosity": 0.1}
        own, own_pull = stepper.vjp(u[i], 9, keys=keys, force=force)
        assert own == pytest.approx(v[i], abs=1e-13)
        pulls.append(own_pull)
    u[:] = force[:] = np.nan  # a pull has its own copies
    du, dkeys = pull(a)
    each = [own(a[i]) for i, own in enumerate(pulls)]
    assert du == pytest.approx(np.array([own for own, _ in each]), abs=1e-12)
    assert dkeys["closure.tau"] == pytest.approx([own["closure.tau"] for _, own in each])
    for key in ("flow.viscosity", "force"):
        assert dkeys[key] == pytest.approx(sum(own[key] for _, own in each))


def test_the_tangent_takes_changes_of_keys_that_the_call_leaves_alone():
    stepper = small_stepper("burgers", "t-model")
    u, a, force = noise(3, 9)
    changes = {"flow.viscosity": 0.3, "closure.coefficient": -2, "force": a}
    _, dv = stepper.jvp(u, 0 * u, 7, force=force, dkeys=changes, time=0.2)
    keys = {"flow.viscosity": 0.05, "closure.coefficient": 1}
    _, dkeys = stepper.vjp(u, 7, keys=keys, force=force, time=0.2)[1](a)
    assert (a * dv).sum() == pytest.approx(sum(np.sum(dkeys[key] * changes[key]) for key in dkeys))


def test_two_calls_continue_each_other_if_given_the_time():
    stepper = small_stepper("burgers", "t-model")
    u = noise(9)
    assert stepper.advance(stepper.advance(u, 4), 6, time=0.04) == pytest.approx(
        stepper.advance(u, 10), abs=1e-13
    )
    assert stepper.advance(u, 0) == pytest.approx(u)


def test_the_leading_lyapunov_exponent_of_a_flame():
    """Published values on a length of 22 are from 0.043 to 0.048."""
    keys = {"flow.length": 22, "flow.modes": 32, "closure.type": "none", "time.dt": 0.1}
    stepper = mzles.Stepper("kuramoto-sivashinsky", keys, threads=1)
    u, du = (x - x.mean(-1, keepdims=True) for x in noise(2, 16, 32))
    logs = []
    for _ in range(110):
        u, du = stepper.jvp(u, du, 200)
        du -= du.mean(-1, keepdims=True)
        size = np.linalg.norm(du, axis=-1, keepdims=True)
        du /= size
        logs.append(np.log(size))
    assert np.mean(logs[10:]) / 20 == pytest.approx(0.045, abs=0.006)


def test_bad_input_and_what_does_not_fit_are_refused():
    stepper = small_stepper("box")
    u = noise(*stepper.shape)
    for call, reason in [
        (lambda: stepper.advance(u.T), r"must be \(3, 4, 5, 3\)"),
        (lambda: stepper.advance(u, -1), "steps must be"),
        (lambda: stepper.advance(u, keys={"forcing.power": 1}), "has no gradient"),
        (lambda: stepper.advance([u, u], keys={"closure.tau": [1, 2, 3]}), "one for each field"),
        (lambda: stepper.advance(u, force=[u, u]), "the velocity's"),
        (lambda: stepper.jvp(u, u, dkeys={"force": u}), "no value"),
        (lambda: stepper.vjp(u)[1](u[0]), "dv has the shape"),
        (lambda: mzles.Stepper("channel-180"), "walls"),
        (lambda: mzles.Stepper("taylor-green"), "set time.dt"),
    ]:
        with pytest.raises(mzles.InputError, match=reason):
            call()
    with pytest.raises(TypeError):
        copy.deepcopy(stepper)
    large = mzles.Stepper("taylor-green", {"flow.modes": 128, "time.dt": 0.01}, backend="cpu")
    assert large.memory_need(10**9) > 1e12
    with pytest.raises(mzles.InputError, match="TB|GB"):
        large.vjp(np.zeros(large.shape), 10**9)


def test_ctrl_c_stops_the_steps():
    def interrupt(*_):
        raise KeyboardInterrupt

    stepper = small_stepper("burgers")
    usual = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    with pytest.raises(KeyboardInterrupt):
        stepper.advance(noise(9), 10**9)
    signal.signal(signal.SIGALRM, usual)
    assert np.isfinite(stepper.advance(noise(9))).all()


def test_importing_mzles_loads_neither_library():
    script = "import mzles, sys; assert not {'torch', 'jax'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
