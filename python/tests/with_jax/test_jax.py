"""scripts/test runs these in an environment of their own, as JAX needs a later NumPy."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from gradient_cases import MODES, noise, small_stepper
from jax.test_util import check_grads

import mzles
import mzles.jax
import mzles.jax_calls

jax.config.update("jax_enable_x64", True)


@pytest.fixture(params=["in place", "through the host"], autouse=True)
def _each_route(request, monkeypatch):
    monkeypatch.setattr(mzles.jax_calls, "shares_memory", lambda _: request.param == "in place")


@pytest.mark.parametrize("flow", MODES)
def test_the_steps_have_the_steppers_gradients_under_jit_and_vmap(flow):
    stepper = small_stepper(flow)
    u, a, force = noise(3, 2, *stepper.shape)
    taus = np.array([0.1, 0.2])

    def loss(u, force, tau, viscosity, a):
        keys = {"closure.tau": tau, "flow.viscosity": viscosity}
        return (a * mzles.jax.advance(stepper, u, steps=9, keys=keys, force=force)).sum()

    def mapped(*arguments):
        return jax.vmap(loss, (0, 0, 0, None, 0))(*arguments).sum()

    v, pull = stepper.vjp(u, 9, keys={"closure.tau": taus, "flow.viscosity": 0.1}, force=force)
    du, dkeys = pull(a)
    expected = du, dkeys["force"], dkeys["closure.tau"], dkeys["flow.viscosity"]
    for function in (loss, mapped):
        assert jax.jit(function)(u, force, taus, 0.1, a) == pytest.approx((a * v).sum())
        found = jax.jit(jax.grad(function, (0, 1, 2, 3)))(u, force, taus, 0.1, a)
        for own, exact in zip(found, expected, strict=True):
            assert np.asarray(own) == pytest.approx(exact)
    each = jax.vmap(jax.grad(loss), (0, 0, 0, None, 0))(u, force, taus, 0.1, a)
    assert np.asarray(each) == pytest.approx(du)


@pytest.mark.parametrize("flow", MODES)
def test_the_terms_are_those_of_numpy_and_agree_with_differences(flow):
    u = noise(2, *small_stepper(flow).shape)
    sizes = [7, 4, 6][: len(MODES[flow])]
    for name in ("plql", "nonlinear_term", "cut"):
        term = jax.jit(jax.vmap(lambda x, name=name: getattr(mzles.jax, name)(x, sizes)))
        assert np.asarray(term(u)) == pytest.approx(getattr(mzles, name)(u, sizes), abs=1e-11)
        check_grads(term, [u], 1, ["rev"], eps=1e-5)


def test_a_scan_with_a_network_and_the_time():
    stepper = small_stepper("burgers", "t-model")

    def loss(weights):
        def step(u, time):
            force = weights[0] * mzles.jax.plql(u) + jnp.tanh(weights[1] * u)
            return mzles.jax.advance(stepper, u, 2, force=force, time=time), None

        return (jax.lax.scan(step, noise(9), 0.02 * jnp.arange(5))[0] ** 4).sum()

    check_grads(jax.jit(loss), [jnp.array([0.02, -0.5])], 1, ["rev"], eps=1e-6)


def test_a_jacobian_in_single_precision_has_the_tangents_as_columns():
    stepper = small_stepper("burgers")
    u = noise(9)
    jacobian = jax.jacrev(lambda x: mzles.jax.advance(stepper, x, 4))(u.astype(np.float32))
    _, columns = stepper.jvp(np.tile(u, (9, 1)), np.eye(9), 4)
    assert jacobian.dtype == np.float32
    assert np.asarray(jacobian) == pytest.approx(columns.T, abs=1e-6)


def test_what_has_no_gradient_raises():
    stepper = small_stepper("burgers", "t-model")
    u = noise(9)
    with pytest.raises(mzles.InputError, match="time has no gradient"):
        jax.grad(lambda time: mzles.jax.advance(stepper, u, time=time).sum())(1.0)
    with pytest.raises(mzles.InputError, match="has no gradient in this case"):
        mzles.jax.advance(stepper, u, keys={"closure.tau": 1})
    with pytest.raises((TypeError, ValueError), match="(?i)jvp"):
        jax.hessian(lambda x: mzles.jax.plql(x).sum())(u)
    with pytest.raises(Exception, match="blew up"):
        mzles.jax.advance(stepper, 1e4 * u, 50).block_until_ready()
