"""Averages over time: their values, their windows, and their way into each kind of record."""

import shutil
import subprocess

import numpy as np
import pytest
from conftest import ROOT

import mzles
from mzles.series_file import SERIES

ALL = ["moments", "structure-functions", "pdfs", "directional-spectra"]
BOX = {"flow.modes": 8, "time.end": 6, "output.every": 0.1, "output.statistics_from": 1}
BOX |= {"output.statistics": ALL, "output.filtered_modes": [6], "output.fields_every": None}
CHANNEL = {"flow.modes": [6, 16, 6], "time.tolerance": None, "time.dt": 1 / 64, "time.end": 8}
CHANNEL |= {"output.every": 1 / 8, "output.statistics_from": 0, "flow.viscosity": 0.005}
CHANNEL |= {"output.statistics": ["budgets", "moments"], "closure.precision": None}
MEANS = [f"mean_{name}" for name in SERIES]


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    return mzles.run("forced", BOX, out=tmp_path_factory.mktemp("box"))


def assert_close(found, expected, share=1e-9):
    assert sorted(found) == sorted(expected)
    assert expected
    for name, values in expected.items():
        size = np.abs(np.asarray(expected[name.removesuffix("_error")])).max()
        np.testing.assert_allclose(found[name], values, 0, share * size + 1e-13, err_msg=name)


def test_the_means_are_integrals_over_the_rows(box):
    for run in (box, box.filtered[6]):
        assert run.averages["duration"] == pytest.approx(5)
        parts = [(run.history, run.averages)]
        parts += [(getattr(run, name), getattr(run, f"mean_{name}")) for name in SERIES]
        for rows, means in parts:
            assert rows
            for name, array in rows.items():
                window = array.between(time=(1, 6)).values
                expected = (window[1:] + window[:-1]).mean(0) / 2
                np.testing.assert_allclose(means[name], expected, 1e-12, 1e-14, err_msg=name)
                assert np.shape(means[f"{name}_error"]) == expected.shape
    assert box.averages["energy_error"] > 0
    assert box.batches["start"][0] == pytest.approx(1)
    assert len(box.batches["duration"]) == 25
    assert np.average(box.batches["history/energy"]) == pytest.approx(box.averages["energy"])


def test_a_window_afterwards_gives_what_a_run_with_it_would(box, tmp_path):
    later = mzles.run("forced", BOX | {"output.statistics_from": 2.5}, out=tmp_path)
    for run, window in ((box, box.averaged(1)), (later, box.averaged(2.5, 6))):
        for part in ("averages", *MEANS):
            assert_close(getattr(window, part), getattr(run, part))
    with pytest.raises(mzles.InputError, match="choose a window between 0 and 6"):
        box.averaged(7, 9)


@pytest.mark.parametrize(
    "more",
    [
        {"closure.update": "stage"},
        {"closure.type": "smagorinsky", "closure.mean_stress": None, "flow.rotation": [0, 0, 0.1]},
        {"scalar.diffusivity": 0.01, "scalar.source": 0.01, "scalar.variance": 0.1},
    ],
)
def test_so_does_a_window_over_a_channels_batches(tmp_path, more):
    whole = mzles.run("channel-flow-rate", CHANNEL | more, out=tmp_path / "a")
    later = CHANNEL | more | {"output.statistics_from": 4}
    later = mzles.run("channel-flow-rate", later, out=tmp_path / "b")
    for part in ("averages", "profiles", "budgets"):
        # c_over_dt is not linear in the sums, and the later run has batches of its own.
        for run, start, left_out in ((whole, 0, "c_over_dt"), (later, 4, ("c_over_dt", "_error"))):
            found, expected = (
                {
                    name: values
                    for name, values in getattr(own, part).items()
                    if not name.endswith(left_out)
                }
                for own in (whole.averaged(start), run)
            )
            for own in (found, expected):
                own.pop("c_over_dt_error", None)
            assert_close(found, expected)
    errors = whole.profiles["u_plus_error"].values
    assert (errors > 0).all()
    assert (errors < whole.profiles["u_plus"].values).all()


def test_single_precision_in_other_units_has_the_same_profile_errors(tmp_path):
    keys = CHANNEL | {"time.end": 1, "scalar.diffusivity": 0.01, "scalar.source": 0.01}
    double = mzles.run("channel-flow-rate", keys, out=tmp_path / "a")
    speed = 2.0**16
    fast = {key: keys[key] / speed for key in ("time.dt", "time.end", "output.every")}
    fast |= {
        key: keys[key] * speed for key in ("flow.viscosity", "scalar.diffusivity", "scalar.source")
    }
    fast |= {"flow.bulk_velocity": speed, "compute.precision": "single"}
    single = mzles.run("channel-flow-rate", keys | fast, out=tmp_path / "b")
    for part in ("profiles", "budgets"):
        # On the first plane v is near the round-off of single precision.
        found, expected = (
            {n: at[1:] for n, at in getattr(run, part).items()} for run in (single, double)
        )
        # Terms such as the production of vv vanish, and leave only round-off to compare.
        for name in [name for name, at in expected.items() if np.abs(at).max() < 1e-15]:
            assert np.abs(found.pop(name) - expected.pop(name)).max() < 1e-9
        assert_close(found, expected, 2e-3)


def test_a_stored_channel_goes_on_and_has_errors_only_for_its_new_batches(tmp_path):
    shutil.copytree(ROOT / "tests/stored/format-1/channel", tmp_path / "run")
    before = mzles.load(tmp_path / "run")
    end, duration = before.case["time.end"], before.averages["duration"]
    run = mzles.run(tmp_path / "run/case.toml", {"time.end": 4 * end}, resume=True)
    assert run.averages["duration"] == pytest.approx(4 * duration)
    assert np.isfinite(run.profiles["uu_plus"].values).all()
    assert np.isnan(run.profiles["uu_plus_error"].values).all()
    assert np.isfinite(run.averaged(2 * end).profiles["uu_plus_error"].values).all()


def test_a_resume_can_add_statistics_if_the_averages_start_again(tmp_path):
    plain = BOX | {"output.statistics": None, "time.end": 2}
    mzles.run("forced", plain, out=tmp_path)
    with pytest.raises(mzles.InputError, match="raise output.statistics_from to 2"):
        mzles.run("forced", BOX, out=tmp_path, resume=True)
    run = mzles.run("forced", BOX | {"output.statistics_from": 3}, out=tmp_path, resume=True)
    assert np.isnan(run.history["skewness"].values).sum() == 21
    assert run.pdfs["u"].axes["time"][0] == 2.1
    assert np.isfinite(run.averages["skewness"])
    assert (tmp_path / "averages-until-2/filtered-6/mean_spectra.h5").exists()
    with pytest.raises(mzles.InputError, match="can only add"):
        mzles.run("forced", plain | {"time.end": 9}, out=tmp_path, resume=True)

    (tmp_path / "budgets.csv").write_text("my own")
    mzles.run("forced", {"flow.modes": 4, "time.end": 0}, out=tmp_path, overwrite=True)
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {
        "budgets.csv",
        "case.toml",
        "checkpoint.h5",
        "fields",
        "history.csv",
        "spectra.h5",
    }


def test_averages_bring_their_own_rows_and_tell_of_an_empty_window(tmp_path):
    keys = {"time.end": 2, "output.every": None, "time.dt": 0.004, "output.statistics_from": 1}
    run = mzles.run("burgers-les", keys, out=tmp_path / "a")
    assert run.case["output.every"] == pytest.approx(0.012)
    call = [ROOT / "build/mzles", "run", ROOT / "cases/burgers-les.toml", "--out", tmp_path / "b"]
    done = subprocess.run(
        [*call, "--set", "output.statistics_from=99"], capture_output=True, text=True, check=True
    )
    assert "nothing was averaged" in done.stderr


def test_rows_that_wait_in_a_journal_are_read(box, tmp_path):
    shutil.copytree(box.folder, tmp_path / "run")
    row = np.concatenate([[7], *(np.ravel(box.pdfs[name][3]) for name in sorted(box.pdfs))])
    (tmp_path / "run/pdfs.rows").write_bytes(b"mzles spectra rows 1\n" + row.tobytes())
    for name, array in mzles.load(tmp_path / "run").pdfs.items():
        np.testing.assert_array_equal(array.at(time=7).values, box.pdfs[name][3])


@pytest.mark.parametrize(("case", "keys"), [("forced", BOX), ("channel-flow-rate", CHANNEL)])
def test_a_sweep_has_them_in_either_store_after_a_resume(tmp_path, case, keys):
    vary = {"initial.seed": [1, 2]}
    alone = mzles.run(case, keys | {"initial.seed": 2}, out=tmp_path / "alone")
    for one_file in (False, True):
        options = {"out": tmp_path / str(one_file), "one_file": one_file, "resume": True}
        first = mzles.sweep(case, vary, keys | {"time.end": keys["time.end"] - 0.5}, **options)
        seconds = first.summary["seconds"].values
        sweep = mzles.sweep(case, vary, keys, **options)
        assert (sweep.summary["seconds"] > seconds).all()
        run = sweep.cases[1]
        for part in ("averages", "batches", "profiles", "budgets", *SERIES, *MEANS):
            assert sorted(getattr(run, part)) == sorted(getattr(alone, part))
            for name, values in getattr(alone, part).items():
                np.testing.assert_array_equal(getattr(run, part)[name], values, err_msg=name)
        for name, value in alone.averages.items():
            assert sweep.summary[f"average_{name}"][1] == value
        assert "average_duration_std" in (sweep.folder / "ensembles.csv").read_text()
        data = sweep.to_xarray().sel({"initial.seed": 2})
        if case == "forced":
            assert data.longitudinal_structure_function.dims == ("time", "order", "r")
            assert data.average_pdf_u_rms == alone.mean_pdfs["u_rms"].values
            assert (
                data.average_flux_spectrum_error == alone.mean_spectra["flux_error"].values
            ).all()
            assert data.energy_about_z_spectrum.dims == ("time", "k_perp", "kz")
        else:
            np.testing.assert_array_equal(
                data.k_closure.dropna("y_plus"), alone.budgets["k_closure"]
            )
