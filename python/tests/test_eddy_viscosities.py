"""Vreman's model, WALE, AMD and the spectral viscosity, against their papers' formulas in NumPy."""

import numpy as np
import pytest
from plain_channel import Planes

import mzles

EXACT = {"closure.update": "stage", "closure.precision": "double", "time.dt": 1e-7}


def contracted(a, b):
    return np.einsum("ij...,ij...->...", a, b)


def symmetric(g):
    return (g + g.swapaxes(0, 1)) / 2


def stretched(g, widths):
    return sum(widths[m] ** 2 * g[:, None, m] * g[None, :, m] for m in range(3))


def vreman(g, widths):
    b = stretched(g, widths)
    minors = sum(b[i, i] * b[j, j] - b[i, j] ** 2 for i, j in ((0, 1), (0, 2), (1, 2)))
    return 0.07 * np.sqrt(minors / contracted(g, g))


def wale(g, widths):
    square = symmetric(np.einsum("ik...,kj...->ij...", g, g))
    d = square - np.multiply.outer(np.eye(3), np.trace(square)) / 3
    dd, ss = contracted(d, d), contracted(symmetric(g), symmetric(g))
    width = (widths[0] * widths[1] * widths[2]) ** (1 / 3)
    return (0.5 * width) ** 2 * dd**1.5 / (ss**2.5 + dd**1.25)


def amd(g, widths):
    return np.maximum(-contracted(stretched(g, widths), symmetric(g)), 0) / contracted(g, g) / 12


RULES = {"vreman": vreman, "wale": wale, "amd": amd}


def box(modes, lengths, closure):
    keys = {"flow.modes": modes, "flow.length": lengths, "closure.type": closure}
    return mzles.Simulation("taylor-green", EXACT | keys | {"initial.type": "rogallo"})


def wavevectors(modes, lengths):
    axes = [2 * np.pi * np.fft.fftfreq(n, size / n) for n, size in zip(modes, lengths, strict=True)]
    return np.array(np.meshgrid(*axes, indexing="ij"))


def spectrum_of(u):
    return np.fft.fftn(u, axes=(-3, -2, -1), norm="forward")


def term_in_box(modes, lengths, closure):
    """The spectra of a field and of its closure's term, from a very short step."""
    closed, plain = box(modes, lengths, closure), box(modes, lengths, "none")
    u = plain.velocity
    closed.step()
    plain.step()
    return spectrum_of(u), spectrum_of(closed.velocity - plain.velocity) / EXACT["time.dt"]


@pytest.mark.parametrize("name", RULES)
def test_the_term_in_a_box(name):
    modes, lengths, points = (7, 11, 13), (3, 5, 4), (12, 18, 20)
    u, found = term_in_box(modes, lengths, name)
    k = wavevectors(modes, lengths)
    resolved = (..., *np.ix_(*[np.fft.fftfreq(n, 1 / n).round().astype(int) for n in modes]))
    padded = np.zeros((3, 3, *points), complex)
    padded[resolved] = 1j * u[:, None] * k[None, :]
    g = np.fft.ifftn(padded, axes=(-3, -2, -1), norm="forward").real
    stress = 2 * RULES[name](g, np.divide(lengths, modes)) * symmetric(g)
    force = (1j * k[None, :] * spectrum_of(stress)[resolved]).sum(axis=1)
    force -= k * (k * force).sum(axis=0) / np.maximum((k * k).sum(axis=0), 1e-9)
    assert abs(found - force).max() < 2e-5 * abs(force).max()


@pytest.mark.parametrize("name", RULES)
def test_the_transfer_and_the_mean_force_in_a_channel(name):
    modes, lengths = (8, 16, 12), (5, 2, 3)
    keys = {"flow.modes": modes, "flow.length": lengths, "output.statistics_from": 0}
    keys |= {"closure.type": name, "closure.mean_stress": ""}
    simulation = mzles.Simulation("channel-flow-rate", EXACT | keys)
    planes = Planes(modes, lengths, (12, 18), 24)
    u = planes.lift(simulation.velocity)
    step = np.pi / 15
    dy = step * np.maximum(np.sqrt(1 - planes.y**2), step / 2)[:, None]
    g = planes.gradient(u)
    stress = 2 * RULES[name](g, (5 / 8, dy, 3 / 12)) * symmetric(g)
    stress -= np.multiply.outer(np.eye(3), stress[1, 1])  # the pressure takes this
    force = planes.divergence(planes.cut(planes.truncated(stress)))
    assert simulation.statistics().sgs_dissipation == pytest.approx(-planes.inner(u, force), 1e-8)

    simulation.step()
    found = simulation.channel_averages()
    shear = planes.on_planes(planes.truncated(stress[0, 1]))
    friction = found.averages["re_tau"] / 2800
    expected = (shear - shear[::-1])[:12] / 2 / friction**2
    assert found.profiles["closure_stress_plus"].values == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", [*RULES, "smagorinsky"])
def test_all_but_smagorinsky_leave_a_pure_shear_alone(name):
    simulation = box(8, "2pi", name)
    x, y, _ = np.meshgrid(*[np.arange(8) * np.pi / 4] * 3, indexing="ij")
    wave = np.sin(x + 2 * y)
    simulation.velocity = [2 * wave, -wave, wave / 2]
    drain = simulation.statistics().sgs_dissipation
    assert drain > 0.1 if name == "smagorinsky" else abs(drain) < 1e-14


@pytest.mark.parametrize("name", [*RULES, "spectral-viscosity"])
def test_a_flow_at_rest_stays_so_and_a_line_is_refused(name):
    simulation = box(6, "2pi", name)
    simulation.velocity *= 0
    simulation.step()
    assert not simulation.velocity.any()
    with pytest.raises(mzles.InputError, match=f'cannot be "{name}" in one dimension'):
        mzles.Simulation("burgers-les", {"closure.type": name})


@pytest.mark.parametrize(
    ("modes", "lengths", "shell"),
    [((12, 12, 12), (2 * np.pi,) * 3, 5), ((9, 16, 11), (3, 6, 4), 3)],
)
def test_the_spectral_viscosity(modes, lengths, shell):
    u, found = term_in_box(modes, lengths, "spectral-viscosity")
    k = np.linalg.norm(wavevectors(modes, lengths), axis=0)
    width = 2 * np.pi / min(lengths)
    cutoff = shell * width
    energy = (abs(u) ** 2)[:, np.floor(k / width + 0.5 + 1e-9) == shell].sum() / 2 / width
    cusp = 34.5 * np.exp(-3.03 * cutoff / np.maximum(k, 1e-9))
    force = -0.267 * (1 + cusp) * np.sqrt(energy / cutoff) * k**2 * u
    assert abs(found - force).max() < 2e-5 * abs(force).max()


def test_the_spectral_viscosity_drains_the_flux_of_kolmogorovs_spectrum():
    flux, cutoff = 0.3, 23
    simulation = box(48, "2pi", "spectral-viscosity")
    u = spectrum_of(simulation.velocity)
    k = np.linalg.norm(wavevectors((48,) * 3, (2 * np.pi,) * 3), axis=0)
    shells = np.round(k).astype(int)
    held = np.bincount(shells.ravel(), (abs(u) ** 2).sum(axis=0).ravel() / 2)
    factors = np.zeros_like(held)
    within = np.arange(1, cutoff + 1)
    factors[within] = np.sqrt(1.4 * flux ** (2 / 3) * within ** (-5 / 3) / held[within])
    simulation.velocity = np.fft.ifftn(factors[shells] * u, axes=(1, 2, 3), norm="forward").real
    assert simulation.statistics().sgs_dissipation == pytest.approx(flux, rel=0.06)
