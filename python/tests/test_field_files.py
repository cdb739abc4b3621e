"""What a field's file says of itself is used, and nothing else is guessed."""

import re
import subprocess

import h5py
import numpy as np
import pytest
from conftest import ROOT
from numpy.testing import assert_allclose
from starts import CHANNEL, LOBATTO, channel, eddies, start

U = eddies()
RAW = ("shape = [3, 16, 16, 16]", 'axes = "czyx"')


def assert_is_the_field(found):
    assert_allclose(found.velocity(), U, atol=1e-6)


def assert_refused(found, words):
    assert found.status == 2
    assert words in found.log


def hdf5(path, **datasets):
    with h5py.File(path, "w") as file:
        for name, values in datasets.items():
            file[name] = values
    return path


def records(path, arrays, mark="<i4"):
    marks = [np.array(array.nbytes, mark).tobytes() for array in arrays]
    path.write_bytes(b"".join(m + a.tobytes() + m for m, a in zip(marks, arrays, strict=True)))
    return path


@pytest.mark.parametrize("mark", ["<i4", ">i4", "<i8", ">i8"])
def test_fortrans_records_have_marks_of_either_width_and_order(tmp_path, mark):
    values = [component.T.astype(mark[0] + "f4") for component in U]
    header = np.array([16, 16, 16], mark)
    keys = (*RAW, 'value_type = "f4"')
    found = start(records(tmp_path / "u.bin", [header, *values], mark), *keys)
    assert_is_the_field(found)
    assert f"in 3 of its 4 Fortran records, whose marks have {mark[2]} bytes" in found.log
    with_pressure = records(tmp_path / "u.bin", [header, *values, values[0]], mark)
    assert_is_the_field(start(with_pressure, *keys, start(with_pressure, *keys).advice[0]))
    in_one = records(
        tmp_path / "u.bin", [header, np.array([*values, values[0]], values[0].dtype)], mark
    )
    offset = start(in_one, *keys, "offset = 0").advice[0]
    assert_is_the_field(start(in_one, *keys, offset, start(in_one, *keys).advice[0]))


@pytest.mark.parametrize(
    ("values", "tail"),
    [
        (U.astype(">f8"), b""),
        (U.astype("f4").astype(">f8"), b""),
        (U.astype("f4"), b""),
        (U, b"p" * 99),
    ],
)
def test_the_advice_on_a_raw_file_mends_it(tmp_path, values, tail):
    path = tmp_path / "u.bin"
    path.write_bytes(values.transpose(0, 3, 2, 1).tobytes() + tail)
    refused = start(path, *RAW)
    assert refused.status == 2
    key = re.search(r'(value_type = "...")|(trailing_bytes = \d+)', refused.log)[0]
    assert_is_the_field(start(path, *RAW, key))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz_files_are_read_by_their_names(tmp_path, save):
    path = tmp_path / "u.npz"
    save(path, p=U[1], w=U[2], u=U[0], v=U[1], x=np.arange(16) * np.pi / 8)
    found = start(path)
    assert_is_the_field(found)
    assert ".npz, from u, v, w; its shape is (16, 16, 16), with the axes xyz" in found.log
    save(path, U)
    assert_is_the_field(start(path))
    save(path, a=U, b=2 * U)
    assert_refused(start(path), "among [a, b]; set initial.datasets")
    assert_is_the_field(start(path, 'datasets = "a"'))
    damaged = bytearray(path.read_bytes())
    damaged[5000] ^= 1
    path.write_bytes(damaged)
    assert_refused(start(path, 'datasets = "a"'), "damaged")


def test_meshes_give_the_order_of_the_axes(tmp_path):
    meshes = np.meshgrid(*[np.arange(16) * np.pi / 8] * 3)  # NumPy's default puts y first
    arrays = [*meshes, *U.transpose(0, 2, 1, 3)]
    np.savez(tmp_path / "u.npz", **dict(zip("XYZuvw", arrays, strict=True)))
    assert_is_the_field(start(tmp_path / "u.npz"))
    assert start(tmp_path / "u.npz", 'axes = "xyz"').advice == ['axes = "yxz"']


def test_each_component_may_have_a_file(tmp_path):
    for name, values in zip("uvw", U, strict=True):
        np.save(tmp_path / f"{name}.npy", values)
        values.T.tofile(tmp_path / f"{name}.bin")
    assert_refused(start(tmp_path / "u.npy"), "initial.paths")
    assert_is_the_field(start(tmp_path / "u.npy", 'paths = ["u.npy", "v.npy", "w.npy"]'))
    raw = ('paths = ["u.bin", "v.bin", "w.bin"]', "shape = [16, 16, 16]", 'axes = "zyx"')
    assert_is_the_field(start(tmp_path / "u.bin", *raw))
    again = [ROOT / "build/mzles", "check", tmp_path / "out/case.toml"]
    assert subprocess.run(again, capture_output=True, check=False).returncode == 0


def test_the_velocity_is_never_guessed(tmp_path):
    path = tmp_path / "u.npy"
    for others in (eddies(seed=1), eddies(seed=1)[:1]):
        np.save(path, np.moveaxis([*U, *others], 0, -1))
        refused = start(path, 'axes = "xyzc"')
        assert_refused(refused, "does not say which are the velocity")
        assert_is_the_field(start(path, 'axes = "xyzc"', *refused.advice))
    np.save(path, [U[0], *U])
    assert_is_the_field(start(path, "components = [2, 3, 4]"))
    path = tmp_path / "u.h5"
    assert_refused(start(hdf5(path, **{"tasks/vorticity": U[None]})), "tasks/vorticity")
    doubtful = start(hdf5(path, **{"tasks/q": U[None]}))
    assert_is_the_field(start(path, *doubtful.advice))
    assert_is_the_field(start(hdf5(path, **{"tasks/omega": 2 * U[None], "tasks/u": U[None]})))


def test_netcdfs_dimensions_packing_and_fill_values_are_used(tmp_path):
    path = tmp_path / "u.nc"
    with h5py.File(path, "w") as file:
        for axis, places in zip(
            "xyz", (np.arange(16), np.arange(16)[::-1], np.arange(16)), strict=True
        ):
            file[axis] = places * np.pi / 8
            file[axis].make_scale(axis)
        for name, values in zip("uvw", U, strict=True):
            file[name] = np.round((values[:, ::-1].transpose(2, 0, 1) - 1) / 1e-7).astype("i4")
            file[name].attrs.update(scale_factor=1e-7, add_offset=1.0, missing_value=[-7, -8])
            for dimension, axis in zip(file[name].dims, "zxy", strict=True):
                dimension.attach_scale(file[axis])
    found = start(path)
    assert_is_the_field(found)
    assert "with the axes zx-y" in found.log
    with h5py.File(path, "a") as file:
        file["v"][1, 2, 3] = -8
    assert_refused(start(path), "at point (2, 12, 1), which the file declares as its fill value")
    np.save(tmp_path / "u.npy", np.where(0.99 * U.max() < U, -9999, U))
    assert_refused(start(tmp_path / "u.npy"), "looks like a fill value")


def test_coordinates_give_the_lengths(tmp_path):
    axes = {axis + "coor": np.arange(16) / 4 for axis in "xyz"}
    path = hdf5(tmp_path / "u.h5", Velocity_0001=U.T, **axes)
    assert "set flow.length = [4, 4, 4]" in start(path).log
    call = [ROOT / "build/mzles", "apriori", path, "--modes", "6", "--out", tmp_path / "a"]
    log = subprocess.run(call, capture_output=True, text=True, check=True).stderr
    assert "x has 16 even points over 4" in log
    assert "warning" not in log
    path = hdf5(path, Velocity_0001=U.T, ycoor=np.arange(16) ** 2)
    assert_refused(start(path), "ycoor is not evenly spaced")


FACES = np.tanh(1.2 * np.linspace(-1, 1, 65)) / np.tanh(1.2)
CENTRES = (FACES[1:] + FACES[:-1]) / 2


@pytest.mark.parametrize(
    ("heights", "stored"),
    [
        (FACES, FACES),
        (FACES[::-1], FACES[::-1] + 1),
        (CENTRES, CENTRES + 1),
        (CENTRES, FACES),
        (FACES, 0.05 * FACES),
    ],
)
def test_a_channel_is_interpolated_from_its_own_heights(tmp_path, heights, stored):
    found = start(
        hdf5(tmp_path / "u.h5", Velocity_0001=channel(heights).T, ycoor=stored), flow=CHANNEL
    )
    assert_allclose(found.velocity(), channel(LOBATTO), atol=1e-4)
    assert found.run.history["re_tau"][0] == pytest.approx(np.sqrt(120 / 0.01), rel=1e-5)
    np.save(tmp_path / "u.npy", channel(heights))
    assert "initial.y_grid" in start(tmp_path / "u.npy", flow=CHANNEL).log
    np.savetxt(tmp_path / "y.txt", stored)
    found = start(tmp_path / "u.npy", 'y_grid = "y.txt"', flow=CHANNEL)
    assert_allclose(found.velocity(), channel(LOBATTO), atol=1e-4)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"MATLAB 5.0 MAT-file\0\1", "MATLAB 5"),
        (b"# vtk DataFile Version 3.0\n\0", "VTK"),
        (b'<?xml version="1.0"?>\n<VTKFile type="ImageData">', "VTK"),
        (b"/*--*/\nFoamFile\n{", "OpenFOAM"),
        (b"CDF\2\0", "NetCDF-3"),
        (b"0.1 0.2 0.3\n" * 9000, "text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(tmp_path, content, name):
    (tmp_path / "u.dat").write_bytes(content)
    for keys in ((), RAW):
        assert re.search(
            f"this is an? {name} .*Other formats", start(tmp_path / "u.dat", *keys).log
        )
