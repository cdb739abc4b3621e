import pytest
import torch
from gradient_cases import MODES, noise, small_stepper
from torch.autograd import gradcheck

import mzles
import mzles.torch


def leaf(values):
    return torch.tensor(values, dtype=torch.float64, requires_grad=True)


@pytest.mark.parametrize("update", ["stage", "step"])
@pytest.mark.parametrize("flow", MODES)
def test_the_steps_pass_gradcheck(flow, update):
    stepper = small_stepper(flow, **{"closure.update": update})

    def advance(u, force, tau, viscosity):
        keys = {"closure.tau": tau, "flow.viscosity": viscosity}
        return mzles.torch.advance(stepper, u, steps=3, keys=keys, force=force)

    u, force = noise(2, *stepper.shape), noise(*stepper.shape, seed=1)
    assert gradcheck(advance, [leaf(u), leaf(force), leaf([0.1, 0.2]), leaf(0.05)], atol=1e-8)


@pytest.mark.parametrize("flow", MODES)
def test_the_terms_are_those_of_numpy_and_pass_gradcheck(flow):
    u = noise(2, *small_stepper(flow).shape)
    sizes = [7, 4, 6][: len(MODES[flow])]
    for name, argument in (("plql", sizes), ("nonlinear_term", sizes), ("cut", sizes), ("cut", 3)):

        def term(values, name=name, argument=argument):
            return getattr(mzles.torch, name)(values, argument)

        expected = getattr(mzles, name)(u, argument)
        assert term(leaf(u)).detach().numpy() == pytest.approx(expected, abs=1e-11)
        assert gradcheck(term, [leaf(u)], atol=1e-7)


def test_a_network_between_the_steps_gets_its_gradient():
    stepper = small_stepper("burgers", "dynamic-tau")
    start = torch.tensor(noise(9, 2)).T  # which is not contiguous

    def loss(weights):
        u = start
        for _ in range(5):
            force = weights[0] * mzles.torch.plql(u) + torch.tanh(weights[1] * u)
            u = mzles.torch.advance(stepper, u, 2, force=force)
        return u.sum() + (u**4).sum()

    assert gradcheck(loss, [leaf([0.02, -0.5])], atol=1e-8)


def test_single_precision_stays_single():
    stepper = small_stepper("plane")
    u = noise(*stepper.shape)
    single = torch.tensor(u, dtype=torch.float32, requires_grad=True)
    tau = torch.tensor(0.125, requires_grad=True)
    v = mzles.torch.advance(stepper, single, 5, keys={"closure.tau": tau})
    (v**2).sum().backward()
    exact, pull = stepper.vjp(u, 5, keys={"closure.tau": 0.125})
    du, dkeys = pull(2 * exact)
    assert v.dtype == single.grad.dtype == tau.grad.dtype == torch.float32
    assert single.grad.numpy() == pytest.approx(du, abs=1e-5)
    assert tau.grad.item() == pytest.approx(dkeys["closure.tau"], rel=1e-5)


def test_what_has_no_gradient_raises():
    stepper = small_stepper("burgers")
    u = leaf(noise(9))
    for term in (mzles.torch.plql(u), mzles.torch.advance(stepper, u)):
        with pytest.raises(mzles.InputError, match="second derivatives"):
            torch.autograd.grad(term.sum(), u, create_graph=True)
    with pytest.raises(mzles.InputError, match="time has no gradient"):
        mzles.torch.advance(stepper, u, time=leaf(1.0))
    with pytest.raises(mzles.InputError, match="float32 or float64"):
        mzles.torch.advance(stepper, u.half())
