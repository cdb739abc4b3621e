import numpy as np
import pytest
from conftest import run_case
from numpy.polynomial import chebyshev


def test_taylor_green_has_its_exact_pressure(tmp_path):
    settings = "flow.modes=6,7,8 flow.length=2pi,2pi,4pi time.end=0 output.extra_fields=pressure"
    p = run_case("taylor-green", tmp_path, settings).fields[0]["pressure"]
    z, y, x = np.meshgrid(*p.axes.values(), indexing="ij")
    # With the wavenumber c along z. For c = 1 it is (cos 2x + cos 2y)(2 + cos 2z) / 16.
    c = 0.5
    exact = (np.cos(2 * x) + np.cos(2 * y)) * (1 + np.cos(2 * c * z) / (1 + c**2)) / 8
    assert np.abs(p.values - exact).max() < 1e-15


def test_the_pressure_of_a_geostrophic_flow_balances_the_coriolis_force(tmp_path):
    x = np.arange(6)[:, None, None] * np.pi / 3 + np.zeros((6, 4, 4))
    np.save(tmp_path / "u.npy", [0 * x, np.sin(x), 0 * x])
    settings = (
        f"flow.modes=6,4,4 flow.viscosity=0 flow.rotation=0,0,3 initial.type=file "
        f"initial.path={tmp_path}/u.npy time.end=0.1 output.extra_fields=pressure"
    )
    p = run_case("taylor-green", tmp_path / "run", settings).fields[-1]["pressure"]
    assert np.abs(p.values + 6 * np.cos(p.axes["x"])).max() < 1e-13


@pytest.mark.parametrize("rotation", [None, [0.3, 0, -0.4]])
def test_a_channels_pressure_closes_its_momentum_balance(tmp_path, rotation):
    viscosity, dt = 0.05, 1e-4
    x, y, z = np.meshgrid(
        np.arange(8) * np.pi / 4, -np.cos(np.pi * np.arange(9) / 8), np.arange(8) * np.pi / 8,
        indexing="ij",
    )  # fmt: skip
    g, slope = (1 + y) * (1 - y**2) ** 2, (1 - y**2) * (1 - 4 * y - 5 * y**2)
    waves = [slope * np.sin(x), -g * np.cos(x) + 2 * g * np.cos(2 * z), -slope * np.sin(2 * z)]
    np.save(tmp_path / "u.npy", 0.2 * np.array(waves) + [1 - y**2, 0 * y, 0 * y])
    common = (
        f"flow.modes=20,40,20 flow.length=2pi,2,pi flow.viscosity={viscosity} flow.re_tau=10 "
        "closure.type=none initial.type=file flow.rotation=" + ",".join(map(str, rotation or []))
    )
    # Short steps let the start's mismatch at the walls die away.
    first = f"{common} initial.path={tmp_path}/u.npy time.end=0.2 time.dt=0.001"
    run_case("channel-180", tmp_path / "a", first)
    before, now, after = run_case(
        "channel-180",
        tmp_path / "b",
        f"{common} initial.path={tmp_path}/a/checkpoint.h5 time.end={2 * dt} time.dt={dt} "
        f"output.fields_every={dt} output.extra_fields=pressure",
    ).fields
    heights = now["u"].axes["y"]
    basis = chebyshev.chebvander(heights, 39)
    along_y = basis[:, :-1] @ chebyshev.chebder(np.linalg.inv(basis))

    def d(values, axis):
        if axis == 1:
            return along_y @ values
        k = (1 + axis // 2) * np.fft.fftfreq(20, 1 / 20).reshape([-1, 1, 1] if axis == 2 else -1)
        return np.fft.ifft(1j * k * np.fft.fft(values, axis=2 - axis), axis=2 - axis).real

    u = [now[name].values for name in "uvw"]
    coriolis = -2 * np.cross(rotation or [0, 0, 0], u, axisb=0, axisc=0)
    for i, name in enumerate("uvw"):
        rate = (after[name].values - before[name].values) / (2 * dt)
        force = sum(viscosity * d(d(u[i], j), j) - u[j] * d(u[i], j) for j in range(3))
        drive = (10 * viscosity) ** 2 if name == "u" else 0
        gradient = d(now["pressure"].values, i)
        assert np.abs(gradient).max() > 0.1
        assert np.abs(rate + gradient - force - drive - coriolis[i]).max() < 1e-4
    assert abs(now["pressure"][:, [0, -1]].mean()) < 1e-9
    assert rotation or abs(now["pressure"][:, 0].mean()) < 1e-9
