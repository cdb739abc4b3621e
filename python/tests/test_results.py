import shutil
from pathlib import Path

import numpy as np
import pytest

import mzles


def test_spectra_and_fields_have_their_axes(results):
    run = mzles.load(results / "box")
    assert run.case["flow.modes"] == [8, 10, 12]
    spectrum = run.spectra["energy"].at(time=0.5)
    assert list(spectrum.axes) == ["k"]
    assert np.sum(spectrum) == pytest.approx(float(run.history["energy"].at(time=0.5).values))
    u = run.fields[0]["u"]
    z, y, x = np.meshgrid(*u.axes.values(), indexing="ij")
    assert np.allclose(u, np.sin(x) * np.cos(y) * np.cos(z))
    assert run.filtered[6].history["energy"][0] == pytest.approx(0.125)


def test_the_kernel_integrates_to_the_tables_transfer(results):
    run = mzles.load(results / "kernel")
    integrand = run.kernel[16].at(time=2).values.sum(axis=1)
    integral = 0.05 * (integrand.sum() - (integrand[0] + integrand[-1]) / 2)
    assert integral == pytest.approx(run.memory["transfer_reconstructed"][-1])


def test_a_channels_spectra_add_up_to_its_profiles(results):
    run = mzles.load(results / "channel")
    assert np.allclose(run.profile_spectra["vv_x"].values.sum(axis=1), run.profiles["vv_plus"])
    assert run.averages["duration"] == pytest.approx(1)


def test_a_row_that_is_being_written_is_left_out(results, tmp_path):
    shutil.copytree(results / "box", tmp_path / "run")
    with open(tmp_path / "run/history.csv", "a") as file:
        file.write("17,1.5,0.")
    assert list(mzles.load(tmp_path / "run").history["time"]) == [0, 0.5, 1]


def test_the_stored_runs_of_each_release_open():
    folders = list((Path(__file__).parents[2] / "tests/stored").glob("*/*"))
    assert len(folders) >= 3
    for folder in folders:
        run = mzles.load(folder)
        assert run.fields[-1].time == run.spectra["energy"].axes["time"][-1] == 0.5


def test_another_folder_is_refused(tmp_path):
    with pytest.raises(mzles.InputError, match="no results"):
        mzles.load(tmp_path)
