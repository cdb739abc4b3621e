"""A channel's budgets and moments, against NumPy on a snapshot and against the solver's step."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev

import mzles

PAIRS = {"uu": (0, 0), "vv": (1, 1), "ww": (2, 2), "uv": (0, 1)}
LENGTHS = (5, 2, 3)
KEYS = {
    "flow.modes": [8, 40, 10],
    "flow.length": list(LENGTHS),
    "flow.viscosity": 0.02,
    "initial.energy": 0.3,
    "closure.mean_stress": None,
    "closure.precision": None,
    "output.statistics": ["budgets", "moments"],
    "output.statistics_from": 0,
}
MODEL = {"closure.type": "tau-model", "closure.tau": 0.1, "closure.update": "stage"}


def on_planes(field, y, slope=(0, 0, 0)):
    """A derivative of a field over (x, y, z), on twice the points in x and z."""
    count = field.shape[1]
    points = -np.cos(np.pi * np.arange(count) / (count - 1))
    series = np.linalg.solve(chebyshev.chebvander(points, count - 1), np.eye(count))
    field = np.einsum(
        "nj,xnz->xjz", chebyshev.chebval(y, chebyshev.chebder(series, slope[1])), field
    )
    for axis in (0, 2):
        modes = np.moveaxis(np.fft.rfft(field, axis=axis, norm="forward"), axis, -1)
        modes = modes * (2j * np.pi / LENGTHS[axis] * np.arange(modes.shape[-1])) ** slope[axis]
        field = np.moveaxis(np.fft.irfft(modes, 2 * field.shape[axis], norm="forward"), -1, axis)
    return field


def mean(values):
    return values.mean(axis=(0, 2))


def less_mean(values):
    return values - mean(values)[:, None]


def gains(u, force, pair):
    i, j = pair
    return mean(u[i] * force[j] + u[j] * force[i])


@pytest.fixture(scope="module")
def state(tmp_path_factory):
    """The last snapshot of a rotating LES, and the means over the planes of that field."""
    keys = KEYS | MODEL | {"flow.rotation": [0.1, 0.2, 0.3], "time.end": 1}
    keys |= {"output.extra_fields": ["pressure", "closure-force"]}
    snapshot = mzles.run("channel-flow-rate", keys, out=tmp_path_factory.mktemp("a")).fields[-1]
    fields = {name: snapshot[name].values.T for name in snapshot.names}
    simulation = mzles.Simulation("channel-flow-rate", keys)
    simulation.velocity = np.array([fields[name] for name in "uvw"])
    return fields, simulation.statistics().groups["plane_means"]


def expected_means(fields, y):
    steps = np.eye(3, dtype=int)
    whole = [[on_planes(fields[name], y, step) for step in steps] for name in "uvw"]
    u = [less_mean(on_planes(fields[name], y)) for name in "uvw"]
    g = [[less_mean(slope) for slope in row] for row in whole]
    curvature = [less_mean(on_planes(fields[name], y, (0, 2, 0))) for name in "uvw"]
    means = {}
    for name, (i, j) in PAIRS.items():
        forces = {
            "production": [-u[1] * mean(row[1])[:, None] for row in whole],
            "pressure": [-on_planes(fields["pressure"], y, step) for step in steps],
            "closure": [on_planes(fields[f"closure_force_{axis}"], y) for axis in "xyz"],
            "forces": -2 * np.cross([0.1, 0.2, 0.3], u, axisb=0, axisc=0),
        }
        means |= {f"{name}_{term}": gains(u, force, (i, j)) for term, force in forces.items()}
        means[f"{name}_dissipation"] = -0.04 * mean(sum(g[i][n] * g[j][n] for n in range(3)))
        means[f"{name}_viscous_diffusion"] = 0.02 * (
            gains(u, curvature, (i, j)) + 2 * mean(g[i][1] * g[j][1])
        )
        triple = (g[i][1] * u[j] + u[i] * g[j][1]) * u[1] + u[i] * u[j] * g[1][1]
        means[f"{name}_turbulent_transport"] = -mean(triple)
    means |= {f"{name}_{n}": mean(u[i] ** n) for i, name in enumerate("uvw") for n in (2, 3, 4)}
    for axis, (i, j) in zip("xyz", ((2, 1), (0, 2), (1, 0)), strict=True):
        means[f"vorticity_{axis}_2"] = mean((g[i][j] - g[j][i]) ** 2)
    return means | {"pressure_2": mean(less_mean(on_planes(fields["pressure"], y)) ** 2)}


def test_each_term_is_that_of_numpy_on_the_snapshot(state):
    fields, found = state
    expected = expected_means(fields, found["u_2"].axes["y"])
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        assert np.abs(values).max() > 1e-9 or name == "vv_production"
        # The snapshot's pressure is from another solve, and so has another error of truncation.
        share = 1e-4 if "pressure" in name else 1e-9
        scale = np.abs(values).max() + 1e-6
        np.testing.assert_allclose(found[name], values, 0, share * scale, err_msg=name)


@pytest.mark.parametrize(
    "more",
    [
        {"closure.type": "none"},
        {"closure.type": "smagorinsky", "closure.update": "stage"},
        MODEL | {"scalar.diffusivity": 0.02, "scalar.buoyancy": [0, 1, 0], "scalar.variance": 1},
    ],
)
def test_the_terms_add_up_to_the_change_of_the_stresses(more):
    step = 1e-4
    fixed = {"time.tolerance": None, "time.dt": 0.01}
    simulation = mzles.Simulation("channel-flow-rate", KEYS | more | fixed)
    rows = []
    for time in (1 - step, 1, 1 + step):
        simulation.advance_to(time)
        rows.append(simulation.statistics().groups["plane_means"])
    for name in ("uu", "vv", "ww"):
        change = (rows[2][f"{name[0]}_2"] - rows[0][f"{name[0]}_2"]) / (2 * step)
        total = sum(array for key, array in rows[1].items() if key.startswith(f"{name}_"))
        np.testing.assert_allclose(total, change, 0, 2e-3 * np.abs(change).max())


def test_a_decaying_wave_has_its_exact_budget():
    """u = cos(pi y / 2) sin(kz z), which only diffuses."""
    keys = KEYS | {"closure.type": "none", "flow.bulk_velocity": None, "initial.type": "laminar"}
    simulation = mzles.Simulation("channel-flow-rate", keys | {"initial.energy": None})
    u = simulation.velocity
    kz, points = 2 * np.pi / 3, -np.cos(np.pi * np.arange(40) / 39)
    u[0] = np.cos(np.pi * points / 2)[:, None] * np.sin(2 * np.pi * np.arange(10) / 10)
    simulation.velocity = u
    found = simulation.statistics().groups["plane_means"]
    y = found["u_2"].axes["y"]
    cos, sin = np.cos(np.pi * y / 2), np.sin(np.pi * y / 2)
    expected = {
        "uu_dissipation": -0.02 * ((kz * cos) ** 2 + (np.pi / 2 * sin) ** 2),
        "uu_viscous_diffusion": -0.02 * np.pi**2 / 4 * np.cos(np.pi * y),
        "u_2": cos**2 / 2,
        "u_4": 3 * cos**4 / 8,
        "vorticity_y_2": (kz * cos) ** 2 / 2,
        "vorticity_z_2": (np.pi / 2 * sin) ** 2 / 2,
    }
    for name, array in found.items():
        np.testing.assert_allclose(array, expected.get(name, 0), 0, 1e-11, err_msg=name)


def test_the_files_have_the_means_of_the_rows_in_wall_units(tmp_path):
    keys = KEYS | MODEL | {"time.tolerance": None, "time.dt": 0.01, "time.end": 0.6}
    run = mzles.run("channel-flow-rate", keys | {"output.every": 0.2}, out=tmp_path)
    simulation = mzles.Simulation("channel-flow-rate", keys)
    rows = []
    for time in (0, 0.2, 0.4, 0.6):
        simulation.advance_to(time)
        rows.append(simulation.statistics().groups["plane_means"])

    def folded(name, sign=1):
        planes = np.average([row[name].values for row in rows], 0, [1, 2, 2, 1])
        return (planes + sign * planes[::-1])[:30] / 2

    friction = 0.02 * run.averages["re_tau"]
    unit = friction**4 / 0.02
    terms = [
        "production",
        "dissipation",
        "turbulent_transport",
        "pressure",
        "viscous_diffusion",
        "closure",
    ]
    names = [f"{stress}_{term}" for stress in ("k", *PAIRS) for term in (*terms, "residual")]
    assert list(run.budgets) == ["y_plus", *names, *(f"{name}_error" for name in names)]
    for term in terms:
        np.testing.assert_allclose(run.budgets[f"uv_{term}"], folded(f"uv_{term}", -1) / unit)
        trace = sum(folded(f"{stress}_{term}") for stress in ("uu", "vv", "ww"))
        np.testing.assert_allclose(run.budgets[f"k_{term}"], trace / 2 / unit)
    np.testing.assert_allclose(run.budgets["k_residual"], sum(run.budgets[f"k_{t}"] for t in terms))
    expected = {
        "v_skewness": folded("v_3", -1) / folded("v_2") ** 1.5,
        "w_flatness": folded("w_4") / folded("w_2") ** 2,
        "pressure_rms_plus": np.sqrt(folded("pressure_2")) / friction**2,
        "vorticity_x_rms_plus": np.sqrt(folded("vorticity_x_2")) * 0.02 / friction**2,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(run.profiles[name], values, err_msg=name)


def test_the_closure_force_of_a_box_is_the_closures_term(tmp_path):
    keys = {"flow.modes": 10, "time.end": 1, "output.fields_every": 0.4, "output.every": 1}
    keys |= MODEL | {"output.extra_fields": ["closure-force"]}
    run = mzles.run("taylor-green", keys, out=tmp_path)
    assert len(run.fields) == 4
    for snapshot in run.fields:
        u = np.array([snapshot[name].values.T for name in "uvw"])
        force = [snapshot[f"closure_force_{axis}"].values.T for axis in "xyz"]
        np.testing.assert_allclose(force, 0.05 * mzles.plql(u), 0, 1e-15)
    assert np.abs(force).max() > 1e-5
