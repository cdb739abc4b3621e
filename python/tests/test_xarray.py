import numpy as np
import pytest
import xarray as xr

import mzles

SMALL = {"flow.modes": 16, "time.end": 0.2, "output.every": 0.1}


def test_a_run_has_named_axes_and_its_case(results):
    run = mzles.load(results / "box")
    data = run.to_xarray(fields=True)
    assert data.energy_spectrum.dims == ("time", "k")
    assert np.allclose(data.energy_spectrum.sum("k"), data.energy)
    assert np.array_equal(data.time, [0, 0.5, 1])
    assert data.attrs["flow.modes"] == [8, 10, 12]
    assert data.attrs["output.extra_fields"] == "vorticity"
    start = data.u.sel(field_time=0)
    assert abs(start - np.sin(data.x) * np.cos(data.y) * np.cos(data.z)).max() < 1e-14
    assert "u" not in run.to_xarray()
    assert run.filtered[6].to_xarray().energy[0] == pytest.approx(0.125)


def test_every_kind_of_folder_converts(results):
    channel = mzles.load(results / "channel")
    data = channel.to_xarray()
    assert np.allclose(data.uu_x.sum("kx"), data.uu_plus)
    assert data.average_re_tau == channel.averages["re_tau"]
    assert data.attrs["closure.mean_flow"] == "true"

    kernel = mzles.load(results / "kernel")
    data = kernel.to_xarray()
    assert data.error.sel(modes=16, time=2) == kernel.memory["error"][-1]
    assert data.integrand_8.dims == ("stored_time", "lag", "k_8")

    apriori = mzles.load(results / "apriori")
    assert (
        apriori.to_xarray().transfer_exact.sel(modes=8)[-1] == apriori.apriori["transfer_exact"][-1]
    )


@pytest.mark.parametrize("one_file", [False, True])
def test_a_sweeps_varied_keys_are_axes(tmp_path, one_file):
    vary = {"closure.type": ["smagorinsky", "none"], "flow.viscosity": [0.1, "1/20", 0.2]}
    sweep = mzles.sweep("burgers-les", vary, SMALL, out=tmp_path, one_file=one_file)
    data = sweep.to_xarray()
    assert data.energy.dims == ("closure.type", "flow.viscosity", "time")
    assert list(data["flow.viscosity"]) == [0.1, 0.05, 0.2]
    chosen = data.sel({"closure.type": "none", "flow.viscosity": 0.05})
    alone = mzles.Simulation(
        "burgers-les", {**SMALL, "closure.type": "none", "flow.viscosity": 0.05}
    )
    alone.advance_to(0.2)
    assert chosen.energy[-1] == pytest.approx(alone.statistics().energy, rel=1e-12)
    assert chosen.final_energy == chosen.energy[-1]
    assert (chosen.status, chosen.reason, chosen.case) == ("done", "", 4)
    assert data.attrs["time.end"] == 0.2
    assert not {"closure.type", "flow.viscosity", "closure.coefficient"} & set(data.attrs)


def test_cases_that_differ_in_size_and_length_are_padded_alike(tmp_path):
    vary = {"flow.modes": [8, 16], "output.every": [0.1, 0.05]}
    both = [
        mzles.sweep("burgers-les", vary, SMALL, out=tmp_path / str(one), one_file=one).to_xarray()
        for one in (False, True)
    ]
    xr.testing.assert_equal(both[0].energy_spectrum, both[1].energy_spectrum)
    coarse = both[0].energy_spectrum.sel({"flow.modes": 8, "output.every": 0.1})
    assert int(coarse.count()) == 3 * 4


def test_a_repeated_value_leaves_an_axis_of_cases(tmp_path):
    data = mzles.sweep(
        "burgers-les", {"flow.viscosity": [0.1, 0.1]}, SMALL, out=tmp_path
    ).to_xarray()
    assert data.energy.dims == ("case", "time")
    assert list(data["flow.viscosity"]) == [0.1, 0.1]


def test_cases_that_each_end_at_their_own_time_take_room_in_proportion(tmp_path):
    def data(count):
        ends = {"time.end": 0.2 + np.arange(1, count + 1) * 1e-4}
        out = tmp_path / str(count)
        return mzles.sweep("burgers-les", ends, SMALL, out=out, one_file=True).to_xarray()

    few, many = data(20), data(400)
    assert few.energy.shape == (20, 23)
    assert many.energy.sizes == {"time.end": 400, "time_index": 4}
    assert np.array_equal(many.time[:, -1], many["time.end"])
    assert np.array_equal(many.energy[:20, -1], few.energy.values.diagonal(3))
