"""Results stay whole, and stay those of their own run, whatever else Python does meanwhile."""

import pickle

import h5py
import pytest
from conftest import FLOWS
from numpy.testing import assert_allclose

import mzles

SHORT = {"time.end": 0.5, "output.every": 0.1}


def test_a_file_that_is_open_in_h5py_can_still_be_read(tmp_path):
    run = mzles.run("burgers-les", SHORT, out=tmp_path / "run")
    snapshot = run.fields[0]
    with h5py.File(run.folder / "spectra.h5") as spectra, h5py.File(snapshot.path) as field:
        assert_allclose(mzles.load(run.folder).spectra["energy"], spectra["energy"])
        start = {"initial.type": "file", "initial.path": snapshot.path}
        assert_allclose(mzles.Simulation("burgers-les", start).velocity, field["u"], atol=1e-14)


@pytest.mark.parametrize("one_file", [False, True])
def test_results_can_be_pickled_after_they_were_read(tmp_path, one_file):
    keys = {**FLOWS["channel-180"], "time.end": 0.1}
    sweep = mzles.sweep("channel-180", {}, keys, out=tmp_path, one_file=one_file)
    run = sweep.cases[0]
    parts = [run.history["energy"], run.spectra["energy"], run.profile_spectra["uu_z"]]
    back = pickle.loads(pickle.dumps(sweep)).cases[0]
    assert (back.profile_spectra["uu_z"] == parts[2]).all()


def test_results_are_their_own_runs_or_are_refused(tmp_path):
    def run(viscosity, **options):
        keys = {**SHORT, "flow.viscosity": viscosity, **options.pop("keys", {})}
        return mzles.run("burgers-les", keys, out=tmp_path, **options)

    first = run(0.02)
    loaded, snapshot = mzles.load(tmp_path), mzles.load(tmp_path).fields[0]
    run(0.02, keys={"time.end": 1}, resume=True)
    assert loaded.history["time"][-1] == 1
    second = run(0.5, overwrite=True)
    assert first.history["energy"][-1] > 1.5 * second.history["energy"][-1]
    assert_allclose(first.spectra["energy"].values.sum(axis=1), first.history["energy"])
    for read in (lambda: first.fields, lambda: loaded.spectra, lambda: snapshot["u"]):
        with pytest.raises(mzles.InputError, match="were replaced"):
            read()


@pytest.mark.parametrize("one_file", [False, True])
def test_the_cases_of_a_sweep_that_was_overwritten_are_refused(tmp_path, one_file):
    first, second = (
        mzles.sweep("burgers-les", vary, SHORT, out=tmp_path, one_file=one_file, overwrite=True)
        for vary in ({"flow.viscosity": [0.1, 0.2]}, {"flow.viscosity": [0.3, 0.4]})
    )
    assert list(first.summary["flow.viscosity"]) == [0.1, 0.2]
    assert second.cases[0].case["flow.viscosity"] == 0.3
    with pytest.raises(mzles.InputError, match="were replaced"):
        _ = first.cases[0].history["energy"]


def test_a_run_resumes_in_place_from_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mzles.run("burgers-les", SHORT, out="a")
    mzles.run("a", {"time.end": 0.7}, resume=True)
    assert len(mzles.run("a/case.toml", {"time.end": 1}, resume=True).history["time"]) == 11
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


def test_spectra_that_wait_in_the_journal_are_read_too(tmp_path):
    def closure(stage):
        if stage.time > 0.01 and (tmp_path / "spectra.rows").exists():
            raise KeyError
        return 0 * stage.velocity

    keys = {"flow.modes": 512, "time.dt": 1e-4, "time.end": 0.02, "output.every": 1e-4}
    with pytest.raises(KeyError):
        mzles.run(
            "burgers-les", {**keys, "output.checkpoint_every": 1e-4}, out=tmp_path, closure=closure
        )
    run = mzles.load(tmp_path)
    with h5py.File(tmp_path / "spectra.h5") as file:
        assert len(file["time"]) < len(run.history["time"])
    assert_allclose(run.spectra["energy"].values.sum(axis=1), run.history["energy"], rtol=1e-14)


def test_a_folder_does_not_hide_the_shipped_case_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mzles.run("burgers-les", SHORT, out="burgers-les")
    assert mzles.Simulation("burgers-les").case["time.end"] == 15
