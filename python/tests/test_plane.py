"""The plane's arrays, files and terms."""

import logging

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mzles

SMALL = {"flow.modes": [12, 16], "flow.length": [5, 7], "initial.energy": 1, "time.end": 0.1}
SMALL |= {"forcing.wavenumber": 3}


def derivative(field, axis):
    k = (
        2j
        * np.pi
        * np.fft.fftfreq(field.shape[axis], SMALL["flow.length"][axis] / field.shape[axis])
    )
    return np.fft.ifft(np.expand_dims(k, 1 - axis) * np.fft.fft(field, axis=axis), axis=axis).real


@pytest.mark.parametrize("one_file", [False, True])
def test_a_snapshot_has_the_velocity_and_its_vorticity(tmp_path, one_file):
    sweep = mzles.sweep("plane", {"forcing.seed": [1, 2]}, SMALL, out=tmp_path, one_file=one_file)
    assert list(sweep.summary["batch_size"]) == [2, 2]
    snapshot = sweep.cases[1].fields[-1]
    assert sorted(snapshot.names) == ["u", "v", "vorticity"]
    assert list(snapshot["u"].axes) == ["y", "x"]
    u, v, omega = (snapshot[name].values.T for name in ("u", "v", "vorticity"))
    assert_allclose(omega, derivative(v, 0) - derivative(u, 1), atol=1e-12)
    assert_allclose((omega**2).mean() / 2, sweep.cases[1].history["enstrophy"][-1])


def test_it_starts_from_its_own_files_and_from_numpys(tmp_path, caplog):
    run = mzles.run("plane", SMALL, out=tmp_path / "run")
    u = np.array([run.fields[-1][name].values.T for name in "uv"])
    np.save(tmp_path / "u.npy", u)
    np.save(tmp_path / "turned.npy", u.T)
    np.savez(tmp_path / "parts.npz", a=u[0], b=u[1])
    caplog.clear()
    keys = {**SMALL, "initial.type": "file", "initial.energy": None}
    for name, more in (
        ("run/checkpoint.h5", {}),
        ("run/fields/field-0000.h5", {}),
        ("u.npy", {}),
        ("turned.npy", {"initial.axes": "yxc"}),
        ("parts.npz", {"initial.datasets": ["a", "b"]}),
    ):
        simulation = mzles.Simulation("plane", {**keys, "initial.path": tmp_path / name, **more})
        assert_allclose(simulation.velocity, u, atol=1e-13)
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]
    simulation.velocity = u[::-1]
    assert "far from divergence-free" in caplog.text
    with pytest.raises(mzles.InputError, match=r"this flow needs \(3, Nx, Ny, Nz\)"):
        mzles.Simulation("forced", {"initial.type": "file", "initial.path": tmp_path / "u.npy"})


def test_its_terms_are_those_of_the_vorticity_equation():
    u = mzles.Simulation("plane", SMALL).velocity
    fine = mzles.cut(u, [24, 32])
    omega = derivative(fine[1], 0) - derivative(fine[0], 1)
    advection = -fine[0] * derivative(omega, 0) - fine[1] * derivative(omega, 1)
    term = mzles.nonlinear_term(u, SMALL["flow.length"])
    found = derivative(term[1], 0) - derivative(term[0], 1)
    assert_allclose(found, mzles.cut(advection, [12, 16]), atol=1e-11)


def test_a_flat_box_points_to_the_plane(caplog):
    mzles.Simulation("forced", {"flow.modes": [32, 32, 1]})
    assert 'set flow.type = "plane" and flow.modes = [32, 32]' in caplog.text
