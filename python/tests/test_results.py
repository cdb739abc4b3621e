import pickle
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


def test_an_array_is_compared_entry_by_entry(results):
    summary = mzles.load(results / "sweep").summary
    assert list(summary["status"] == "done") == [True] * 6
    assert list(summary["initial.seed"] > summary["forcing.power"]) == [0, 0, 1, 0, 1, 1]


def test_a_table_that_an_editor_saved_keeps_its_last_row(results, tmp_path):
    text = (results / "sweep/summary.csv").read_text()
    for saved in (text.rstrip("\n"), text + "\n", text.replace("\n", "\r\n")):
        (tmp_path / "summary.csv").write_bytes(saved.encode())
        assert list(mzles.load(tmp_path).summary["case"])[-1] == "case-0005"


def test_declared_outputs_reach_python_by_every_way(tmp_path):
    keys = {"flow.modes": 8, "time.end": 0.1}
    simulation = mzles.Simulation("forced", keys)
    simulation.advance_to(0.1)
    row = pickle.loads(pickle.dumps(simulation.statistics()))
    run = mzles.run("forced", keys, out=tmp_path / "run")
    packed = mzles.sweep("forced", {}, keys, out=tmp_path / "sweep", one_file=True).cases[0]
    assert list(run.history) == list(row.columns)
    assert list(row.columns)[-4:] == ["enstrophy", "helicity", "forcing_power", "rejected_steps"]
    for data in (run.to_xarray(), packed.to_xarray()):
        assert data.helicity[-1] == row.helicity != 0
        assert (data.flux_spectrum[-1] == row.spectra.flux).all()
    assert not hasattr(row, "nusselt")


def test_a_stored_run_gains_a_spectrum_when_it_resumes(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "tests/stored/format-1/box", tmp_path / "run")
    run = mzles.run(tmp_path / "run", {"time.end": 1}, resume=True)
    is_new = run.history["time"] > 0.5
    assert (np.isnan(run.spectra["flux"]).all(axis=1) != is_new).all()
    assert np.allclose(run.spectra["flux"][is_new, -1], run.history["sgs_dissipation"][is_new])
