"""MemoryClosure and reconstruct_memory, for residuals written in NumPy."""

import numpy as np
import pytest
from conftest import run_case

import mzles


def burgers(viscosity):
    """On the modes from 0 up, as rfft gives them."""

    def residual(u):
        k = np.arange(len(u))
        values = np.fft.irfft(u, 3 * len(u), norm="forward")
        return -0.5j * k * np.fft.rfft(values**2, norm="forward")[: len(u)] - viscosity * k**2 * u

    return residual


def linear(state):
    return [-state[0] + 2 * state[1], 3 * state[0] - 4 * state[1]]


def test_burgers_residual_gives_the_solvers_terms_and_the_reference_tau():
    x = np.arange(16) * np.pi / 8
    field = -(
        np.sin(x) + 0.5 * np.sin(3 * x + 1) + 0.3 * np.sin(4 * x + 2) + 0.2 * np.sin(7 * x + 4)
    )

    def modes_of(values):
        return np.pad(np.fft.rfft(values, norm="forward")[:8], (0, 8))

    closure = mzles.MemoryClosure(burgers(0), np.arange(16), 8)
    u, w = modes_of(field), modes_of(mzles.plql(field))
    assert closure.resolved_residual(u) == pytest.approx(modes_of(mzles.nonlinear_term(field)))
    assert closure.plql(u) == pytest.approx(w, abs=1e-6)
    assert closure.t_model(u, 2, 0.25) == pytest.approx(w / 2, abs=1e-6)
    assert closure.tau_model(u, 4) == pytest.approx(2 * w, abs=1e-6)
    term, tau = closure.dynamic_tau(u)
    assert tau == pytest.approx(2 * 0.06105261391891, rel=1e-6)
    assert term == pytest.approx(tau / 2 * w, abs=1e-6)


def test_the_wavenumbers_serve_each_component_of_a_real_state():
    closure = mzles.MemoryClosure(lambda s: np.transpose(linear(s.T)), [0, 1], 0.5)
    state = np.array([[1, 2, 3], [9, 9, 9]]).T  # of integers, and not in C's order
    assert closure.plql(state) == pytest.approx(np.array([[6, 0], [12, 0], [18, 0]]))


def test_the_reconstruction_is_that_of_the_command(tmp_path):
    """Both follow Burgers' equation from sin x, on 32 modes of which 8 are resolved."""
    residual, spacing = burgers(0.1), 0.025
    u = np.zeros(16, complex)
    u[1] = -0.5j
    trajectory = [u]
    for _ in range(40):
        first = residual(u)
        second = residual(u + spacing / 2 * first)
        third = residual(u + spacing / 2 * second)
        u = u + spacing / 6 * (first + 2 * second + 2 * third + residual(u + spacing * third))
        trajectory.append(u)
    closure = mzles.MemoryClosure(residual, np.arange(16), 4, weights=[1] + [2] * 15)
    found = mzles.reconstruct_memory(closure, trajectory, spacing)

    settings = "flow.modes=32 flow.viscosity=0.1 time.end=1 time.dt=0.005 kernel.modes=8"
    settings += " kernel.every=0.025 output.every=1"
    expected = run_case("burgers-kernel", tmp_path / "kernel", settings, "kernel").kernel[8]
    assert found.lags == pytest.approx(spacing * np.arange(41))
    assert found.kernel[0] == pytest.approx(closure.plql(u))
    assert spacing * (found.kernel[1:] + found.kernel[:-1]).sum(0) / 2 == pytest.approx(
        found.memory
    )
    assert found.integrand == pytest.approx(expected.values[-1].sum(axis=1), abs=1e-6)
    assert found.memory_length == pytest.approx(
        mzles.load(tmp_path / "kernel").memory["memory_length"][-1]
    )
    cut = mzles.reconstruct_memory(closure, trajectory, spacing, max_lag=0.1)
    assert np.array_equal(cut.kernel, found.kernel[:5])


def test_too_few_substeps_and_a_residuals_own_error_are_raised():
    stiff = mzles.MemoryClosure(lambda s: [s[1], s[0] - 50 * s[1]], [0, 1], 0.5)
    with pytest.raises(mzles.RunError, match="substeps = 1"):
        mzles.reconstruct_memory(stiff, [[1, 0]] * 5, 0.1)
    found = mzles.reconstruct_memory(stiff, [[1, 0]] * 5, 0.1, substeps=20)
    assert found.kernel[:, 0] == pytest.approx(np.exp(-50 * found.lags), abs=1e-5)
    with pytest.raises(ZeroDivisionError):
        mzles.MemoryClosure(lambda s: 1 / 0, [0, 1], 0.5).plql([1, 0])


@pytest.mark.parametrize(
    ("residual", "wavenumbers", "u", "message"),
    [
        (None, [0, 1], [1, 0], "must be a function"),
        (linear, [0, 0], [1, 0], "both sides of the cutoff"),
        (linear, [0, 1, 2], [1, 0], r"wavenumbers has the shape \(3,\)"),
        (linear, [0, 1], [np.nan, 0], "u has values that are not finite"),
        (linear, [0, 1], [1, [0]], "u is not an array"),
        (lambda s: None, [0, 1], [1, 0], "not None"),
        (lambda s: s[:1], [0, 1], [1, 0], r"the residual has the shape \(1,\)"),
        (lambda s: 1j * s, [0, 1], [1, 0], "make the state complex"),
        (lambda s: s + np.inf, [0, 1], [1, 0], "the residual has values that are not finite"),
    ],
)
def test_misuse_is_refused(residual, wavenumbers, u, message):
    with pytest.raises(mzles.InputError, match=message):
        mzles.MemoryClosure(residual, wavenumbers, 0.5).plql(u)
