"""A file's own labels decide how it is read, or the message names the cause."""

import struct

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from starts import CHANNEL, LINE, LOBATTO, channel, eddies, start

U = eddies()
EVEN = np.arange(16) * np.pi / 8
STRETCHED = np.tanh(1.2 * np.linspace(-1, 1, 81)) / np.tanh(1.2)


def labelled(path, arrays, scales=None, **attributes):
    """Each array is given as (the labels of its axes, its values)."""
    with h5py.File(path, "w") as file:
        for name, places in (scales or {}).items():
            file[name] = places
            file[name].make_scale(name)
        for name, (labels, values) in arrays.items():
            file[name] = values
            file[name].attrs.update(attributes)
            for axis, label in zip(file[name].dims, labels, strict=True):
                if label in (scales or {}):
                    axis.attach_scale(file[label])
                else:
                    axis.label = label
    return path


def assert_refused(found, words):
    assert found.status == 2
    assert words in found.log


@pytest.mark.parametrize("scales", [None, dict.fromkeys("xyz", EVEN)])
def test_a_task_is_read_by_its_labels_with_its_components_in_their_order(tmp_path, scales):
    task = (["t", "", "z", "x", "y"], U[[2, 0, 1]].transpose(0, 3, 1, 2)[None])
    found = start(labelled(tmp_path / "u.h5", {"tasks/u": task}, scales))
    assert_allclose(found.velocity(), U, atol=1e-12)


@pytest.mark.parametrize(
    ("labels", "attributes"),
    [(["kx", "ky", "kz"], {}), ("xyz", {"grid_space": [True, False, True]})],
)
def test_coefficients_are_not_taken_for_values(tmp_path, labels, attributes):
    path = labelled(tmp_path / "u.h5", {"tasks/u": (["t", "", *labels], U[None])}, **attributes)
    assert_refused(start(path), "holds spectral coefficients")


def test_each_component_is_read_by_its_own_dimensions(tmp_path):
    u = eddies(32)[:, :, ::2, ::2]
    arrays = {"u": ("xyz", u[0]), "v": ("zxy", u[1].transpose(2, 0, 1)), "w": ("zyx", u[2].T)}
    assert_allclose(start(labelled(tmp_path / "u.h5", arrays)).velocity(), U, atol=1e-12)
    paths = [labelled(tmp_path / f"{name}.h5", {name: array}) for name, array in arrays.items()]
    found = start(paths[0], 'paths = ["u.h5", "v.h5", "w.h5"]')
    assert_allclose(found.velocity(), U, atol=1e-12)


def test_coordinates_turn_with_a_channel_whose_walls_are_across_z(tmp_path):
    parts = [("xyz", part.transpose(0, 2, 1)) for part in channel(STRETCHED)]
    scales = {"x": np.arange(8) * np.pi / 4, "y": np.arange(8) * np.pi / 8, "z": STRETCHED + 1}
    path = labelled(tmp_path / "u.h5", dict(zip("uwv", parts, strict=True)), scales)
    found = start(path, 'axes = "xzy"', 'datasets = ["u", "w", "v"]', flow=CHANNEL)
    field = found.run.fields[0]
    assert_allclose([field[name].values.T for name in "uvw"], channel(LOBATTO), atol=1e-5)


def test_values_that_are_not_there_are_not_read_as_zeros(tmp_path):
    keys = ('datasets = ["u"]', 'axes = "cxyz"')

    def virtual(halves):
        layout = h5py.VirtualLayout(U.shape, "f8")
        for half in range(halves):
            part = h5py.VirtualSource(f"part{half}.h5", "u", (3, 8, 16, 16))
            layout[:, 8 * half : 8 * half + 8] = part
        with h5py.File(tmp_path / "u.h5", "w") as file:
            file.create_virtual_dataset("u", layout)
        return start(tmp_path / "u.h5", *keys)

    labelled(tmp_path / "part0.h5", {"u": ("cxyz", U[:, :8])})
    assert_refused(virtual(2), "its part part1.h5 is missing")
    assert_refused(virtual(1), "its parts do not cover it")
    labelled(tmp_path / "part1.h5", {"u": ("cxyz", U[:, 8:])})
    assert_allclose(virtual(2).velocity(), U, atol=1e-12)
    with h5py.File(tmp_path / "u.h5", "w") as file:
        file.create_dataset("u", U.shape, "f8")
    assert_refused(start(tmp_path / "u.h5", *keys), "nothing was written")


@pytest.mark.parametrize("unit", [1, 0.05])
def test_gauss_points_are_not_stretched_to_the_walls(tmp_path, unit):
    heights = -np.cos(np.pi * (np.arange(96) + 0.5) / 96)
    arrays = {name: ("xyz", part) for name, part in zip("uvw", channel(heights), strict=True)}
    found = start(labelled(tmp_path / "u.h5", arrays, {"y": unit * heights}), flow=CHANNEL)
    assert_allclose(found.velocity(), channel(LOBATTO), atol=1e-5)


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_a_row_or_a_column_serves_as_a_list(tmp_path, shape):
    u = np.sin(np.arange(64) * np.pi / 32 + 1)
    found = start(labelled(tmp_path / "u.mat", {"u": (["", ""], u.reshape(shape))}), flow=LINE)
    assert_allclose(found.velocity()[0], u, atol=1e-12)
    arrays = {name: ("xyz", part) for name, part in zip("uvw", channel(STRETCHED), strict=True)}
    path = labelled(tmp_path / "u.mat", {**arrays, "h": (["", ""], STRETCHED.reshape(shape))})
    found = start(path, 'y_grid = "h"', flow=CHANNEL)
    assert_allclose(found.velocity(), channel(LOBATTO), atol=1e-5)


def test_a_file_from_a_newer_hdf5_is_called_that(tmp_path):
    path = labelled(tmp_path / "u.h5", {"u": ("cxyz", U)})
    with h5py.File(path) as file:
        place = struct.pack("<QQ", file["u"].id.get_offset(), U.nbytes)
    # The message that says where the values lie starts with its version, which is 3.
    path.write_bytes(path.read_bytes().replace(b"\3\1" + place, b"\77\1" + place))
    assert_refused(start(path), "in a newer format")
