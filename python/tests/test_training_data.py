"""Filtered fields, subgrid stresses, gradients, and the parameters of one's own closure."""

import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from conftest import FLOWS, ROOT
from gradient_cases import noise

import mzles

PERIODIC = {
    "burgers-les": {"flow.modes": 32, "initial.type": "rogallo", "flow.viscosity": 0.2},
    "plane": {"flow.modes": [16, 13], "forcing.power": None},
    "taylor-green": {"flow.modes": [12, 9, 10], "initial.type": "rogallo", "closure.type": "none"},
}
PAIRS = {
    "time.end": 0.04,
    "time.dt": 0.005,
    "output.every": 0.04,
    "output.fields_every": 0.01,
    "output.filtered_modes": [6, 9],
    "output.filtered_fields": True,
}


def coarse_modes(results, size):
    return np.minimum(results.case["flow.modes"], size).tolist()


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("name", PERIODIC)
def test_a_run_stores_what_the_snapshots_would_give(name, precision, tmp_path):
    keys = PERIODIC[name] | PAIRS | {"closure.type": "none", "compute.precision": precision}
    keys["initial.energy"] = 900 if precision == "single" else 1  # the device then has other units
    keys["time.dt"] = 0.001
    results = mzles.run(name, keys, out=tmp_path)
    for size, level in results.filtered.items():
        modes = coarse_modes(results, size)
        assert [pair.time for pair in level.fields] == pytest.approx(0.01 * np.arange(5))
        for whole, pair in zip(results.fields, level.fields, strict=True):
            term = mzles.subgrid_term(whole.velocity, modes, results.case["flow.length"])
            error = (1e-11 if precision == "double" else 1e-4) * np.abs(term).max()
            assert pair.velocity == pytest.approx(mzles.cut(whole.velocity, modes), abs=1e-12)
            assert pair.subgrid_term == pytest.approx(term, abs=error)


def test_the_pairs_are_the_same_in_all_ways_to_run(tmp_path):
    keys = PERIODIC["taylor-green"] | PAIRS | {"scalar.diffusivity": 0.1, "scalar.variance": 1}
    keys["output.full_fields"] = False
    plain = mzles.run("taylor-green", keys, out=tmp_path / "plain")
    assert [snapshot.time for snapshot in plain.fields] == [0.04]
    mzles.run("taylor-green", keys | {"time.end": 0.02}, out=tmp_path / "resumed")
    others = [mzles.run("taylor-green", keys, out=tmp_path / "resumed", resume=True)]
    for one_file in (False, True):
        options = {"out": tmp_path / f"sweep-{one_file}", "one_file": one_file}
        vary = {"initial.seed": [2, 1]}
        mzles.sweep("taylor-green", vary, keys | {"time.end": 0.02}, **options)
        others.append(mzles.sweep("taylor-green", vary, keys, resume=True, **options).cases[1])
    mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "7", ROOT / "build/mzles"]
    call = ["run", tmp_path / "plain/case.toml", "--out", tmp_path / "ranks", "--threads", "1"]
    subprocess.run([*mpirun, *call], check=True, capture_output=True)
    for other in [*others, mzles.load(tmp_path / "ranks")]:
        for own, pair in zip(other.filtered[6].fields, plain.filtered[6].fields, strict=True):
            for name in ("u", "scalar", "subgrid_z", "subgrid_scalar"):
                assert np.asarray(own[name]) == pytest.approx(np.asarray(pair[name]), abs=1e-12)
    # The scalar's term does the work that the filtered history reports.
    last = plain.filtered[6].fields[-1]
    work = np.mean(np.asarray(last["scalar"]) * np.asarray(last["subgrid_scalar"]))
    assert -2 * work == pytest.approx(
        plain.filtered[6].history["scalar_sgs_dissipation"].values[-1]
    )
    mzles.run("taylor-green", {"flow.modes": 6, "time.end": 0}, out=plain.folder, overwrite=True)
    assert not list(plain.folder.glob("filtered-*"))


def test_a_run_starts_from_an_array_or_a_pair_and_stores_single_precision(tmp_path):
    keys = PERIODIC["taylor-green"] | PAIRS | {"output.field_precision": "single"}
    first = mzles.run("taylor-green", keys, out=tmp_path / "first")
    pair = first.filtered[6].fields[-1]
    with h5py.File(pair.path) as file:
        assert file["u"].dtype == file["subgrid_x"].dtype == np.float32
    index = ElementTree.parse(pair.path.with_name("fields.xdmf"))
    assert {item.get("Precision") for item in index.iterfind(".//Attribute/DataItem")} == {"4"}
    coarse = {"flow.modes": 6, "time.end": 0}
    from_file = mzles.Simulation(
        "taylor-green", coarse | {"initial.type": "file", "initial.path": pair.path}
    )
    assert from_file.velocity == pytest.approx(pair.velocity, abs=1e-6)
    second = mzles.run("taylor-green", coarse, velocity=pair.velocity, out=tmp_path / "second")
    assert second.fields[-1].velocity == pytest.approx(pair.velocity, abs=1e-6)
    before = sorted(tmp_path.rglob("*"))
    for out, u in ((second.folder, 2 * pair.velocity), (tmp_path / "a/b", np.ones((2, 5)))):
        with pytest.raises(mzles.InputError):
            mzles.run("taylor-green", coarse, velocity=u, out=out)
    assert sorted(tmp_path.rglob("*")) == before
    with pytest.raises(mzles.InputError, match="one-file"):
        mzles.sweep("taylor-green", None, keys, one_file=True, out=tmp_path / "sweep")
    with pytest.raises(mzles.InputError, match="add output.filtered_modes"):
        mzles.Simulation("taylor-green", {"output.filtered_fields": True})


@pytest.mark.parametrize("name", PERIODIC)
def test_the_sharp_stress_gives_the_subgrid_term(name):
    u = mzles.Simulation(name, PERIODIC[name]).velocity
    count = max(u.ndim - 1, 1)
    modes = [7, 6, 8][:count]
    stress = mzles.subgrid_stress(u, modes)
    assert mzles.filtered(u, modes) == pytest.approx(mzles.cut(u, modes))
    if count == 1:
        force = -mzles.gradient(stress) / 2
    else:
        force = -np.einsum("ijj...->i...", mzles.gradient(stress, axes=count))
        flow = {"type": "plane" if count == 2 else "box", "modes": modes, "viscosity": 0}
        force = mzles.Stepper({"flow": flow, "time.dt": 1}).advance(force, 0)  # which projects it
    assert force == pytest.approx(mzles.subgrid_term(u, modes), abs=1e-12)


@pytest.mark.parametrize(
    ("name", "transfer"),
    [("gaussian", lambda x: np.exp(-(x**2) / 24)), ("box", lambda x: np.sin(x / 2) / (x / 2))],
)
def test_the_stress_of_one_wave_under_a_smooth_filter(name, transfer):
    def wave(points):
        return np.broadcast_to(3 * 2 * np.pi * np.arange(points) / points, (points, points))

    delta = 2 * (2 * np.pi / 16)
    u = np.array([np.sin(wave(32)), 0 * wave(32)])
    one, two = transfer(3 * delta), transfer(6 * delta)
    expected = np.zeros((2, 2, 16, 16))
    expected[0, 0] = (1 - one**2 - (two - one**2) * np.cos(2 * wave(16))) / 2
    assert mzles.subgrid_stress(u, 16, name, width=2) == pytest.approx(expected)
    assert mzles.filtered(u, 16, name, width=2)[0] == pytest.approx(one * np.sin(wave(16)))


@pytest.mark.parametrize("shape", [(9,), (2, 6, 7), (3, 5, 6, 4)])
def test_the_terms_take_batches(shape, caplog):
    batch = noise(3, *shape)
    axes = max(len(shape) - 1, 1)
    for term, more in [
        (mzles.plql, ()),
        (mzles.nonlinear_term, ()),
        (mzles.gradient, ()),
        (mzles.subgrid_term, (4,)),
        (mzles.subgrid_stress, (4, "box")),
    ]:
        each = np.array([term(u, *more) for u in batch])
        assert term(batch, *more, axes=axes) == pytest.approx(each)
        assert term(batch[:2], *more) == pytest.approx(each[:2])
    assert not caplog.text
    mzles.plql(batch)
    assert ("axes=2" in caplog.text) == (axes == 2)


@pytest.mark.parametrize("name", [*FLOWS, "plane"])
def test_a_stage_has_the_gradient(name):
    seen = []

    def closure(stage):
        seen.append((stage.velocity, stage.gradient))
        return 0 * stage.velocity

    simulation = mzles.Simulation(name, (PERIODIC | FLOWS)[name], closure=closure)
    simulation.statistics()
    u, gradient = seen[-1]
    expected = mzles.gradient(u, simulation.case["flow.length"])
    if name == "channel-180":
        y = -np.cos(np.pi * np.arange(13) / 12)
        series = np.polynomial.chebyshev.chebfit(y, np.moveaxis(u, 2, 0).reshape(13, -1), 12)
        slope = np.polynomial.chebyshev.chebval(y, np.polynomial.chebyshev.chebder(series))
        expected[:, 1] = slope.reshape(3, 6, 8, 13).swapaxes(2, 3)
    assert gradient == pytest.approx(expected, abs=1e-10)


def test_a_closures_parameters_are_swept_recorded_and_held_on_a_resume(tmp_path):
    def closure(stage):
        return stage.parameters["Tau"] / 2 * stage.plql

    keys = {"time.end": 0.5, "time.dt": 0.01, "closure.update": "stage"}
    taus = [0.05, 0.2]
    vary = {"closure": {"parameters": {"tau": taus}}}
    own = mzles.sweep("burgers-les", vary, keys, closure=closure, out=tmp_path / "own")
    built_in = keys | {"closure.type": "tau-model"}
    exact = mzles.sweep("burgers-les", {"closure.tau": taus}, built_in, out=tmp_path / "exact")
    assert own.summary["energy"].values == pytest.approx(exact.summary["energy"].values, rel=1e-12)
    assert own.summary["closure.parameters.tau"].values.tolist() == taus
    assert [case.case["closure.parameters.tau"] for case in own.cases] == taus
    assert "closure.parameters.tau" in own.to_xarray().dims
    folder = own.cases[0].folder
    mzles.run(folder, {"time.end": 0.6}, closure=closure, resume=True)
    for key, problem in (("tau", "tau = 0.05"), ("other", "other = none")):
        with pytest.raises(mzles.InputError, match=problem):
            mzles.run(folder, {f"closure.parameters.{key}": 1}, closure=closure, resume=True)
    for key, value, problem in (("a", "b", "a number"), ("a-b", 1, "letters")):
        with pytest.raises(mzles.InputError, match=problem):
            mzles.Simulation("burgers-les", {f"closure.parameters.{key}": value}, closure=closure)
    with pytest.raises(KeyError, match="closure.parameters.Tau; give it"):
        mzles.Simulation("burgers-les", closure=closure).step()
