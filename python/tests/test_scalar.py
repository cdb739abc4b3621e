"""A scalar's closures against NumPy, and its way through starts, sweeps and the analyses."""

import subprocess

import numpy as np
import pytest
from conftest import FLOWS, ROOT, run_case
from numpy.testing import assert_allclose
from plain_channel import Planes

import mzles

PLAIN = {"closure.update": "stage", "closure.precision": None, "compute.precision": "double"}
STIRRED = {"flow.modes": [12, 10, 16], "scalar.variance": 1, **PLAIN}
HEATED = {"flow.modes": [10, 17, 12], "scalar.variance": 0.1, "scalar.walls": [1, -1], **PLAIN}
HEATED |= {"flow.viscosity": 0.004, "closure.mean_stress": None, "output.statistics_from": 0}


class Fine:
    """A box of side 2 pi, on a grid of 3/2 of its modes, or the next even size."""

    def __init__(self, modes):
        self.modes, self.points = modes, [3 * n // 2 + 3 * n // 2 % 2 for n in modes]
        self.k = np.meshgrid(*(np.fft.fftfreq(n, 1 / n) for n in self.points), indexing="ij")

    def times(self, factor, field):
        return np.fft.ifftn(factor * np.fft.fftn(field, axes=(-3, -2, -1)), axes=(-3, -2, -1)).real

    def cut(self, field, ratio):
        inside = [2 * ratio * abs(k) < n for k, n in zip(self.k, self.modes, strict=True)]
        return self.times(np.all(inside, axis=0), field)

    def gradient(self, field):
        return np.array([self.times(1j * k, field) for k in self.k])

    def eddy_flux(self, u, theta):
        slopes = self.gradient(u)
        rate = np.sqrt(((slopes + slopes.swapaxes(0, 1)) ** 2).sum(axis=(0, 1)) / 2)
        return -rate * self.gradient(theta)


@pytest.mark.parametrize("closure", ["smagorinsky", "dynamic-smagorinsky"])
def test_the_eddy_diffusivity_is_that_of_the_formulas(closure):
    simulation = mzles.Simulation("stratified", {**STIRRED, "closure.type": closure})
    simulation.advance_to(0.5)
    box = Fine(STIRRED["flow.modes"])
    u, theta = (mzles.cut(field, box.points) for field in (simulation.velocity, simulation.scalar))
    width = 2 * np.pi / np.prod(box.modes) ** (1 / 3)
    flux = width**2 * box.eddy_flux(u, theta)
    c = 0.17**2 / 0.6
    if closure == "dynamic-smagorinsky":
        coarse = box.cut(u, 2), box.cut(theta, 2)
        leonard = box.cut(u * theta, 2) - coarse[0] * coarse[1]
        model = 4 * width**2 * box.eddy_flux(*coarse) - box.cut(flux, 2)
        c = (leonard * model).mean() / (model**2).mean()
    row = simulation.statistics()
    assert_allclose(row.scalar_coefficient, c, 1e-10)
    drain = -2 * c * (flux * box.gradient(theta)).sum(axis=0).mean()
    assert_allclose(row.scalar_sgs_dissipation, drain, 1e-10)


def on_planes(simulation):
    case = simulation.case
    planes = Planes(case["flow.modes"], case["flow.length"], (32, 36), 64)
    return planes, planes.lift(simulation.velocity), planes.lift(simulation.scalar[None])


def test_dynamic_tau_between_walls_is_that_of_the_formulas():
    """NumPy has more planes, so the two differ by the quadrature's error."""
    keys = {**HEATED, "flow.modes": [10, 41, 12], "flow.viscosity": 0.02}
    simulation = mzles.Simulation("heated-channel", {**keys, "scalar.diffusivity": 0.02})
    simulation.advance_to(0.3)
    planes, u, theta = on_planes(simulation)
    u, theta = planes.fluctuation(u), planes.fluctuation(theta)

    def convection(u, field):
        return -planes.divergence(field[:, None] * u[None, :])

    r, leak = (convection(u, field) - planes.cut(convection(u, field)) for field in (u, theta))
    w = planes.cut(convection(u, leak) + convection(r, theta) + theta * planes.divergence(r) / 2)
    test = planes.cut(theta, 2)
    own = convection(planes.cut(u, 2), test)
    own -= planes.cut(own, 2)
    transfer = planes.inner(theta - test, convection(u, theta))
    c = transfer / (planes.inner(test, w) + 2**1.5 * planes.inner(own, own))
    row = simulation.statistics()
    assert_allclose(row.scalar_tau, 2 * c, 1e-6)
    assert_allclose(row.scalar_sgs_dissipation, 2 * c * planes.inner(leak, leak), 1e-6)


@pytest.mark.parametrize("closure", ["smagorinsky", "tau-model"])
def test_a_scalar_that_is_the_spanwise_velocity_stays_so(closure):
    """Where nothing varies along z, w obeys the scalar's equation, closure and all."""
    keys = {**HEATED, "flow.modes": [14, 25, 1], "scalar.walls": None, "scalar.source": None}
    keys |= {"scalar.diffusivity": 0.004, "closure.type": closure, "time.dt": 0.005}
    keys |= {"closure.tau": 0.05} if closure == "tau-model" else {"closure.prandtl": 1}
    simulation = mzles.Simulation("heated-channel", keys)
    simulation.scalar = simulation.velocity[2]
    simulation.advance_to(0.2)
    assert simulation.statistics().scalar_sgs_dissipation > 1e-8
    assert_allclose(simulation.scalar, simulation.velocity[2], atol=1e-12)


@pytest.mark.parametrize(("case", "keys"), [("stratified", STIRRED), ("heated-channel", HEATED)])
def test_a_start_from_a_run_takes_its_scalar(tmp_path, case, keys):
    first = mzles.run(case, {**keys, "time.end": 0.1}, out=tmp_path / "first")
    theta = first.fields[-1]["scalar"].values.T
    assert_allclose(
        first.spectra["scalar"][-1].sum() * first.spectra["scalar"].axes["k"][1],
        first.history["scalar_variance"][-1],
    )
    np.save(tmp_path / "theta.npy", np.asfortranarray(theta))
    snapshot, checkpoint = tmp_path / "first/fields/field-0000.h5", tmp_path / "first/checkpoint.h5"
    starts = [{"initial.type": "file", "initial.path": file} for file in (snapshot, checkpoint)]
    starts += [{"scalar.path": file} for file in (snapshot, checkpoint, tmp_path / "theta.npy")]
    for start in starts:
        simulation = mzles.Simulation(case, {**keys, "scalar.variance": None, **start})
        assert_allclose(simulation.scalar, theta, atol=1e-12)


def test_a_bad_scalar_is_refused(tmp_path):
    for values, fault in ((np.ones((4, 4)), "its shape is"), (np.full((4, 4, 4), np.nan), "NaN")):
        np.save(tmp_path / "theta.npy", values)
        with pytest.raises(mzles.InputError, match=rf"theta\.npy: .*{fault}"):
            mzles.Simulation("stratified", {"scalar.path": tmp_path / "theta.npy"})
    with pytest.raises(mzles.InputError, match="has no scalar"):
        _ = mzles.Simulation("taylor-green", FLOWS["taylor-green"]).scalar


def test_a_given_scalar_changes_on_the_walls_alone():
    simulation = mzles.Simulation("heated-channel", HEATED)
    simulation.scalar = np.full((10, 17, 12), 5.0)
    assert_allclose(simulation.scalar[3, :, 4], [1, *[5] * 15, -1], atol=1e-12)


@pytest.mark.parametrize("one_file", [False, True])
def test_a_batch_gives_each_case_its_own_scalar(tmp_path, one_file):
    keys = {**HEATED, "time.end": 0.1, "scalar.buoyancy": [0, 1, 0]}
    vary = {"scalar.walls": [[0, 0], [2, 1]], "scalar.diffusivity": [0.01, 0.1]}
    sweep = mzles.sweep("heated-channel", vary, keys, out=tmp_path / "all", one_file=one_file)
    assert list(sweep.summary["batch_size"]) == [4] * 4
    last = {key: values[-1] for key, values in vary.items()}
    alone = mzles.run("heated-channel", {**keys, **last}, out=tmp_path / "alone")
    assert "nusselt" not in sweep.cases[0].history
    for part in ("history", "profiles"):
        for name, column in getattr(alone, part).items():
            assert_allclose(getattr(sweep.cases[3], part)[name], column, 1e-9, 1e-12)
    assert_allclose(sweep.cases[3].fields[-1]["scalar"], alone.fields[-1]["scalar"], atol=1e-12)
    assert "scalar_variance" in sweep.to_xarray()


def test_a_filtered_record_has_the_budget_of_the_filtered_scalar(tmp_path):
    keys = {**STIRRED, "time.dt": 1e-4, "time.end": 2e-4, "output.every": 1e-4}
    run = mzles.run("stratified", {**keys, "output.filtered_modes": 6}, out=tmp_path)
    history = run.filtered[6].history
    production, *losses = (
        history[f"scalar_{name}"][1] for name in ("production", "dissipation", "sgs_dissipation")
    )
    variance = history["scalar_variance"]
    assert_allclose((variance[2] - variance[0]) / 2e-4, production - sum(losses), 1e-6)


def test_the_pressure_bears_the_buoyancy(tmp_path):
    z = 2 * np.pi * np.arange(8) / 8
    np.save(tmp_path / "theta.npy", np.broadcast_to(np.cos(z), (8, 8, 8)))
    keys = {"flow.modes": 8, "initial.energy": 0, "scalar.buoyancy": [0, 0, 3], "time.end": 0}
    keys |= {"scalar.path": tmp_path / "theta.npy", "output.extra_fields": "pressure"}
    run = mzles.run("stratified", keys, out=tmp_path / "run")
    assert_allclose(run.fields[-1]["pressure"].values[:, 0, 0], 3 * np.sin(z), atol=1e-14)


def test_the_scalars_memory_gives_its_exact_subgrid_term(tmp_path):
    """Early on, and from a start with no unresolved modes, the memory integral is nearly exact."""
    keys = {"flow.modes": 8, "initial.energy": 1, "initial.peak_wavenumber": 2, "time.end": 0}
    keys |= {"forcing.power": None, "scalar.diffusivity": 0.05, "scalar.variance": 1}
    mzles.run("plane", keys, out=tmp_path / "start")
    settings = (
        "flow.modes=24 forcing.power= closure.type=none scalar.diffusivity=0.05 initial.energy= "
        f"initial.type=file initial.path={tmp_path}/start/checkpoint.h5 time.end=0.1 time.dt=0.005 "
        "output.every=0.1 kernel.every=0.005 kernel.modes=8 kernel.field="
    )
    memories = [
        run_case("plane", tmp_path / field, settings + field, "kernel").memory
        for field in ("velocity", "scalar")
    ]
    run = run_case("plane", tmp_path / "run", settings + "velocity output.filtered_modes=8")
    history = run.filtered[8].history
    drains = history["sgs_dissipation"][-1], history["scalar_sgs_dissipation"][-1] / 2
    snapshot = tmp_path / "run/fields/field-0000.h5"
    for field, memory, drain in zip(("velocity", "scalar"), memories, drains, strict=True):
        assert_allclose(memory["transfer_exact"][-1], -drain, 1e-9)
        assert_allclose(memory["transfer_reconstructed"][-1], -drain, 0.02)
        out = tmp_path / f"apriori-{field}"
        words = ["apriori", snapshot, "--modes", "8", "--set", f"kernel.field={field}"]
        subprocess.run([ROOT / "build/mzles", *words, "--out", out, "--quiet"], check=True)
        assert_allclose(mzles.load(out).apriori["transfer_exact"], -drain, 1e-9)
