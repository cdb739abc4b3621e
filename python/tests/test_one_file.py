import shutil
import subprocess

import numpy as np
import pytest
from conftest import ROOT

import mzles
from mzles.plot import main

SWEEPS = {
    "burgers-les": "--vary flow.modes=8,13 --vary time.end=0.5,0.2 --set output.fields_every=0.25 "
    "--set output.filtered_modes=6",
    "taylor-green": "--vary flow.modes=[6,4,8],5 --set time.end=0.5 "
    "--set output.extra_fields=vorticity",
    "channel-180": "--vary flow.modes=[4,10,6],[6,8,4] --set time.end=0.2 "
    "--set output.statistics_from=0",
}


def sweep(case, out, *words):
    call = [ROOT / "build/mzles", "sweep", ROOT / f"cases/{case}.toml", "--out", out, "--quiet"]
    subprocess.run([*call, *SWEEPS[case].split(), *words], check=True, capture_output=True)
    return mzles.load(out)


def assert_same(found, expected):
    assert sorted(found) == sorted(expected)
    for name in expected:
        np.testing.assert_array_equal(found[name].values, expected[name].values, strict=True)
        np.testing.assert_equal(found[name].axes, expected[name].axes)


@pytest.mark.parametrize("case", SWEEPS)
def test_each_case_has_all_that_its_folder_would(tmp_path, case):
    folders, packed = sweep(case, tmp_path / "a"), sweep(case, tmp_path / "b", "--one-file")
    names = {path.name for path in packed.folder.iterdir()}
    assert names == {"sweep.h5", "summary.csv", "ensembles.csv"}
    assert len(packed.cases) >= 2
    for found, expected in zip(packed.cases, folders.cases, strict=True):
        assert found.case == expected.case
        assert expected.history
        for part in ("history", "spectra", "profiles", "profile_spectra"):
            assert_same(getattr(found, part), getattr(expected, part))
        np.testing.assert_equal(found.averages, expected.averages)
        for size, filtered in expected.filtered.items():
            assert_same(found.filtered[size].spectra, filtered.spectra)
        for one, other in zip(found.fields, expected.fields, strict=True):
            assert one.time == other.time
            assert_same({n: one[n] for n in one.names}, {n: other[n] for n in other.names})


def test_all_cases_have_a_leading_axis_and_nan_where_they_end_early(tmp_path, capsys):
    whole = sweep("burgers-les", tmp_path / "out", "--one-file")
    energy = whole.history["energy"]
    np.testing.assert_equal(energy.axes, {"case": range(4), "time": np.arange(6) / 10})
    assert list(np.isnan(energy.values).sum(axis=1)) == [0, 3, 0, 3]
    assert list(energy.at(time=0.2).values[1::2]) == list(whole.summary["energy"][1::2])
    assert list(whole.spectra["energy"].axes) == ["case", "time", "k"]
    assert list(whole.fields[0]["u"].axes) == ["case", "x_index"]
    assert mzles.load(tmp_path / "out/case-0002").case["flow.modes"] == [13]

    shutil.copy(tmp_path / "out/sweep.h5", tmp_path / "copy.h5")
    assert list(mzles.load(tmp_path / "copy.h5").summary["energy"]) == list(whole.summary["energy"])
    for name, panel in (("out", "sweep"), ("out/case-0002", "x-t")):
        assert main([str(tmp_path / name), "--out", str(tmp_path / "a.png")]) == 0
        assert capsys.readouterr().out.endswith(f" {panel}\n")
