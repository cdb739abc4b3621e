"""The statistics of the periodic flows, against NumPy on a field and against exact cases."""

import itertools

import numpy as np
import pytest

import mzles

ALL = ["moments", "structure-functions", "pdfs", "directional-spectra"]
RANDOM = {"initial.type": "rogallo", "initial.peak_wavenumber": 3, "output.statistics": ALL}
RANDOM |= {"initial.energy": 1, "closure.precision": None}
FLOWS = {
    "cube": ("taylor-green", {"flow.modes": 12}),
    "long box": ("taylor-green", {"flow.modes": [20, 10, 12], "flow.length": [10, 5, 6]}),
    "uneven box": ("taylor-green", {"flow.modes": [8, 18, 10], "flow.length": [5, 6, 7]}),
    "flat box": ("taylor-green", {"flow.modes": [12, 1, 12]}),
    "scalar": ("stratified", {"flow.modes": 10, "scalar.variance": 1}),
    "plane": ("plane", {"flow.modes": [40, 48], "flow.length": [5, 6], "forcing.power": None}),
    "line": ("burgers-les", {"flow.modes": 90}),
}


def padded(field, factor):
    for axis, count in enumerate(field.shape):
        modes = np.fft.rfft(field, axis=axis, norm="forward")
        field = np.fft.irfft(modes, factor * count, axis=axis, norm="forward")
    return field


def wavenumbers(shape, lengths):
    axes = [2 * np.pi * np.fft.fftfreq(n, size / n) for n, size in zip(shape, lengths, strict=True)]
    return np.meshgrid(*axes, indexing="ij")


class Sampled:
    def __init__(self, case, keys):
        simulation = mzles.Simulation(case, RANDOM | keys)
        simulation.step(3)
        self.lengths = simulation.case["flow.length"]
        self.u = simulation.velocity.reshape(len(self.lengths), *simulation.case["flow.modes"])
        self.fields = dict(zip("uvw", self.u, strict=False))
        if "scalar.diffusivity" in simulation.case:
            self.fields["scalar"] = simulation.scalar
        self.k = wavenumbers(self.u.shape[1:], self.lengths)
        self.row = simulation.statistics()
        self.axes = range(len(self.u))
        assert self.row.energy > 0.5

    def slope(self, i, j):
        return np.fft.ifftn(1j * self.k[j] * np.fft.fftn(self.u[i])).real


@pytest.fixture(scope="module", params=FLOWS)
def sampled(request):
    return Sampled(*FLOWS[request.param])


def test_moments_are_those_of_the_field_with_no_alias(sampled):
    g = np.array([padded(sampled.slope(i, i), 2) for i in sampled.axes])
    assert sampled.row.skewness == pytest.approx(np.mean(g**3) / np.mean(g**2) ** 1.5, rel=1e-10)
    assert sampled.row.flatness == pytest.approx(np.mean(g**4) / np.mean(g**2) ** 2, rel=1e-10)
    for axis, u in zip("xyz", sampled.u, strict=False):
        assert sampled.row.columns[f"energy_{axis}"] == pytest.approx(np.mean(u**2) / 2, rel=1e-12)
    k, energy = sampled.row.spectra.k[1:], sampled.row.spectra.energy[1:]
    factor = (1, 2, 3 * np.pi / 4)[len(sampled.u) - 1]
    assert sampled.row.integral_scale == pytest.approx(factor * np.sum(energy / k) / energy.sum())


def test_structure_functions_are_the_means_of_increments(sampled):
    found = sampled.row.groups["structure_functions"]
    shape = sampled.u.shape[1:]
    spacings = np.divide(sampled.lengths, shape)
    axes = [i for i in sampled.axes if shape[i] > 2 and np.isclose(spacings[i], spacings[0])]
    steps = np.rint(found["longitudinal"].axes["r"] / spacings[0]).astype(int)
    assert (steps[0], steps[-1]) == (1, min(shape[i] for i in axes) // 2)
    assert list(found) == ["longitudinal", "transverse"][: len(shape)]
    for name, array in found.items():
        pairs = [(i, j) for i in axes for j in sampled.axes if (i == j) == (name == "longitudinal")]
        steps_of = [[np.roll(sampled.u[j], -r, i) - sampled.u[j] for i, j in pairs] for r in steps]
        expected = [[np.mean(np.power(own, n)) for own in steps_of] for n in range(2, 7)]
        assert list(array.axes["order"]) == [2, 3, 4, 5, 6]
        np.testing.assert_allclose(array.values, expected, 1e-10, 1e-12 * np.abs(expected).max())


def check_density(found, name, values):
    assert float(found[f"{name}_mean"]) == pytest.approx(values.mean(), abs=1e-12)
    assert float(found[f"{name}_rms"]) == pytest.approx(values.std(), abs=1e-12)
    centres = found[name].axes["value"]
    assert found[name].values.sum() * (centres[1] - centres[0]) == pytest.approx(1)
    if values.std() > 0:
        edges = np.r_[-np.inf, (centres[1:] + centres[:-1]) / 2, np.inf]
        counts = np.histogram((values - values.mean()) / values.std(), edges)[0]
        np.testing.assert_allclose(found[name].values, 8 * counts / values.size)


def test_densities_are_histograms(sampled):
    found = sampled.row.groups["pdfs"]
    for name, values in sampled.fields.items():
        check_density(found, name, values)
    for i, j in itertools.product(sampled.axes, repeat=2):
        check_density(found, f"d{'uvw'[i]}_d{'xyz'[j]}", sampled.slope(i, j))
    assert float(found["sgs_transfer_mean"]) == pytest.approx(-sampled.row.sgs_dissipation, 1e-5)


def test_the_local_transfer_is_the_work_of_the_closure_or_of_the_exact_term():
    keys = {"flow.modes": 16, "closure.type": "tau-model", "closure.tau": 0.2}
    keys |= {"output.filtered_modes": [8]}
    simulation = mzles.Simulation("taylor-green", RANDOM | keys)
    simulation.velocity = simulation.velocity + 3
    u, row = simulation.velocity, simulation.statistics()
    work = np.sum((u - 3) * row.closure_coefficient * mzles.plql(u), 0)
    check_density(row.groups["pdfs"], "sgs_transfer", work)

    simulation = mzles.Simulation("taylor-green", RANDOM | keys | {"closure.type": "none"})
    u, row = simulation.velocity, simulation.statistics()
    assert "sgs_transfer" not in row.groups["pdfs"]
    cut = mzles.cut(u, 8)
    found = row.filtered[8].groups["pdfs"]
    check_density(found, "sgs_transfer", np.sum(cut * mzles.subgrid_term(u, 8), 0))
    check_density(found, "v", cut[1])


def test_directional_spectra_are_sums_over_planes_and_rings_of_modes(sampled):
    found = sampled.row.groups["directional_spectra"]
    squares = {n: np.abs(np.fft.fftn(f, norm="forward")) ** 2 for n, f in sampled.fields.items()}
    energy = sum(squares[name] for name in "uvw"[: len(sampled.u)]) / 2
    ring_width = 2 * np.pi / min(sampled.lengths)
    for axis in sampled.axes:
        letter, width = "xyz"[axis], 2 * np.pi / sampled.lengths[axis]
        along = np.rint(np.abs(sampled.k[axis]) / width).astype(int)
        for name, square in (squares | {"energy": energy}).items():
            array = found[f"{name * 2 if len(name) == 1 else name}_{letter}"]
            expected = np.bincount(along.ravel(), square.ravel())[: len(array)] / width
            np.testing.assert_allclose(array.values, expected, 1e-10, 1e-20)
            np.testing.assert_allclose(array.axes[f"k{letter}"], width * np.arange(len(array)))
        if len(sampled.u) == 3:
            across = np.sqrt(sum(k**2 for i, k in enumerate(sampled.k) if i != axis))
            expected = np.zeros((99, 99))
            np.add.at(expected, ((across / ring_width + 0.5 + 1e-9).astype(int), along), energy)
            about = found[f"energy_about_{letter}"].values * width * ring_width
            np.testing.assert_allclose(about, expected[: len(about), : len(about[0])], 1e-10, 1e-20)
            assert about.sum() == pytest.approx(sampled.row.energy)


def test_two_waves_have_their_exact_statistics():
    simulation = mzles.Simulation("burgers-les", {"flow.modes": 4096, "output.statistics": ALL})
    row = simulation.statistics()
    functions = row.groups["structure_functions"]["longitudinal"]
    size = 2 * np.sin(functions.axes["r"] / 2)
    expected = [size**2 / 2, 0 * size, 3 * size**4 / 8, 0 * size, 5 * size**6 / 16]
    np.testing.assert_allclose(functions.values, expected, 1e-9, 1e-14)
    density = row.groups["pdfs"]["u"].between(value=(-1.2, 1.2))
    arcsine = 1 / (np.pi * np.sqrt(2 - density.axes["value"] ** 2))
    np.testing.assert_allclose(density.values, arcsine, 0.03)
    assert (row.flatness, row.integral_scale) == pytest.approx((1.5, 1))

    x = 2 * np.pi * np.arange(4096) / 4096
    simulation.velocity = np.sin(x) - np.sin(2 * x) / 2  # whose slope is cos x - cos 2x
    row = simulation.statistics()
    assert (row.skewness, row.flatness) == pytest.approx((-0.75, 2.25))


def test_single_precision_in_odd_units_gives_the_same_statistics():
    keys = RANDOM | {"flow.modes": 10, "flow.length": 6e-4, "initial.peak_wavenumber": 3e4}
    keys |= {"initial.energy": 1e10, "scalar.diffusivity": 1, "scalar.variance": 2}
    double, single = (
        mzles.Simulation("taylor-green", keys | {"compute.precision": precision}).statistics()
        for precision in ("double", "single")
    )
    assert single.flatness == pytest.approx(double.flatness, rel=1e-5)
    for group, arrays in double.groups.items():
        for name, array in arrays.items():
            scale = np.abs(arrays.get(name.replace("_mean", "_rms"), array).values).max()
            if "value" not in array.axes:
                np.testing.assert_allclose(single.groups[group][name], array, 1e-3, 1e-4 * scale)


@pytest.mark.parametrize(
    ("case", "name", "reason"),
    [
        ("taylor-green", "budgets", "by height in a channel"),
        ("channel-180", "pdfs", "would mix all heights"),
        ("channel-180", "directional-spectra", "profile_spectra.h5 always has"),
        ("taylor-green", "pdf", "did you mean pdfs"),
    ],
)
def test_a_statistic_that_a_flow_lacks_is_refused(case, name, reason):
    with pytest.raises(mzles.InputError, match=reason):
        mzles.Simulation(case, {"output.statistics": [name]})
