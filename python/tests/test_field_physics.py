"""What a field's file does not say is checked against the physics, and the advice mends it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from starts import CHANNEL, LINE, LOBATTO, channel, eddies, start

U = eddies()


@pytest.fixture
def saved(tmp_path):
    def save(values):
        np.save(tmp_path / "u.npy", values)
        return tmp_path / "u.npy"

    return save


@pytest.mark.parametrize("more", [(0, 1), (1, 1), (2, 3), (3, 3)])
def test_repeated_planes_are_dropped_and_that_is_said(saved, more):
    found = start(saved(np.pad(U, [(0, 0), more, (0, 0), more], "wrap").astype("f4")))
    assert_allclose(found.velocity(), U, atol=1e-6)
    assert found.log.count("dropped") == 2


def test_a_line_loses_its_end_point_only_if_that_is_repeated(saved):
    ends, centres = np.linspace(0, 2, 41), (np.arange(40) + 0.5) / 20
    for wave in (np.sin, np.cos):
        for x in (ends, centres, ends[:-1]):
            found = start(saved(wave(np.pi * x)), flow=LINE)
            assert found.velocity().var() == pytest.approx(0.5, abs=1e-12)
            assert ("dropped" in found.log) == (x is ends)
    for clean in (
        np.exp(-99 * (centres - 1) ** 2),
        np.sin(4 * np.pi * centres),
        np.sign(centres - 1),
        np.ones(9),
    ):
        assert "dropped" not in (found := start(saved(clean), flow=LINE)).log
        found.velocity()
    assert "not periodic along x" in start(saved(centres), flow=LINE).log


def test_stale_halo_cells_and_a_part_of_a_box_are_noticed(saved):
    fine = eddies(48)
    path = saved(np.pad(fine, [(0, 0), (2, 2), (2, 2), (2, 2)]))
    assert_allclose(start(path, *start(path).advice).velocity(), U, atol=1e-12)
    assert "not periodic along z" in start(saved(fine[..., :24])).log
    assert 'set flow.type = "channel"' in start(saved(channel(LOBATTO))).log


@pytest.mark.parametrize("face", [0, 1])
@pytest.mark.parametrize("points", [16, 48])
def test_staggering_is_noticed_and_undone(saved, face, points):
    path = saved(eddies(points, places=lambda component, axis: face if component == axis else 0.5))
    assert_allclose(start(path, *start(path).advice).velocity(), U, atol=1e-12)


@pytest.mark.parametrize(
    "misread",
    [
        U.transpose(0, 3, 2, 1),
        U.transpose(0, 2, 3, 1),
        U[:, :, ::-1],
        U.transpose(0, 2, 1, 3)[..., ::-1],
    ],
)
def test_the_order_and_direction_of_the_axes_are_noticed(saved, misread):
    path = saved(misread)
    assert_allclose(start(path, *start(path).advice).velocity(), U, atol=1e-12)


def test_a_clean_field_has_no_warning(saved):
    for seed in range(8):
        start(saved(eddies(12 + seed, seed).astype("f2"))).velocity()
    # Second-order differences find this one free of divergence.
    potential = eddies(32)
    d = [[np.roll(a, -1, axis) - np.roll(a, 1, axis) for axis in range(3)] for a in potential]
    start(saved([d[2][1] - d[1][2], d[0][2] - d[2][0], d[1][0] - d[0][1]])).velocity()
    laminar = channel(LOBATTO).mean(axis=(1, 3), keepdims=True) + np.zeros((8, 1, 8))
    start(saved(laminar), flow=CHANNEL).velocity()


@pytest.mark.parametrize(
    "misread",
    [
        channel(LOBATTO[::-1]),
        channel(LOBATTO).transpose(0, 3, 2, 1),
        channel(LOBATTO)[[0, 2, 1]].transpose(0, 1, 3, 2),
    ],
)
def test_a_channel_is_judged_by_its_fluctuations_and_its_walls(saved, misread):
    path = saved(misread)
    mended = start(path, *start(path, flow=CHANNEL).advice, flow=CHANNEL)
    assert_allclose(mended.velocity(), channel(LOBATTO), atol=1e-10)


def test_a_channel_must_be_at_rest_on_its_walls(saved):
    for moving in (channel(LOBATTO) - [[[[9]]], [[[0]]], [[[0]]]], channel((LOBATTO - 1) / 2)):
        assert "not at rest on the walls" in start(saved(moving), flow=CHANNEL).log


def test_a_staggered_channel_has_v_on_the_faces(saved, tmp_path):
    faces = np.sin(np.linspace(-1.2, 1.2, 49)) / np.sin(1.2)
    centres = (faces[1:] + faces[:-1]) / 2
    np.save(tmp_path / "y.npy", centres)
    u, v, w = channel(centres, (1, 0.5)), channel(faces[1:], (0.5, 0.5)), channel(centres, (0.5, 1))
    path, grid = saved([u[0], v[1], w[2]]), 'y_grid = "y.npy"'
    mended = start(path, grid, *start(path, grid, flow=CHANNEL).advice, flow=CHANNEL)
    assert_allclose(mended.velocity(), channel(LOBATTO), atol=1e-4)
