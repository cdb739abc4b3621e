import copy
import inspect
import logging
import pickle
import threading
import time

import numpy as np
import pytest
from conftest import FLOWS, run_case

import mzles

BURGERS = {
    "flow": {"type": "burgers", "modes": 64, "viscosity": 0.1},
    "initial": {"type": "sine"},
    "time": {"end": 1, "dt": 0.005},
}


@pytest.mark.parametrize("name", FLOWS)
def test_it_gives_the_programs_numbers(tmp_path, name):
    settings = " ".join(f"{key}={value}".replace(", ", ",") for key, value in FLOWS[name].items())
    run = run_case(name, tmp_path, f"{settings} time.end=0.4 output.every=0.4")
    simulation = mzles.Simulation(name, FLOWS[name], threads=1)
    simulation.advance_to(0.4)
    row = simulation.statistics()
    assert {key: getattr(row, key) for key in run.history} == {
        key: column[-1] for key, column in run.history.items()
    }
    assert np.array_equal(simulation.spectra().transfer, run.spectra["transfer"][-1])
    u = simulation.velocity if name == "burgers-les" else simulation.velocity[0]
    assert np.allclose(u, run.fields[-1]["u"].values.T, rtol=0, atol=1e-13)
    if name == "channel-180":
        means = simulation.channel_averages()
        assert means.averages["re_tau"] == run.averages["re_tau"]
        assert np.array_equal(means.profiles["uv_plus"], run.profiles["uv_plus"])
        assert np.array_equal(means.profile_spectra["uu_z"], run.profile_spectra["uu_z"])
    else:
        assert simulation.channel_averages() is None


def test_an_assigned_field_follows_the_exact_solution():
    def cole_hopf(t):
        wave = np.exp(-0.1 * t)
        return 0.2 * wave * np.sin(x) / (1.5 + wave * np.cos(x))

    x = np.arange(64) * 2 * np.pi / 64
    simulation = mzles.Simulation(BURGERS, {"time.scheme": "ab3"})
    simulation.step(4)
    assert simulation.time == pytest.approx(0.02)
    simulation.velocity = list(cole_hopf(0))
    simulation.advance_to(1.02)
    assert abs(simulation.velocity - cole_hopf(1)).max() < 1e-8


def test_a_bad_field_changes_nothing():
    simulation = mzles.Simulation("taylor-green", {"flow.modes": [4, 6, 8]})
    before = simulation.velocity
    for bad, problem in [
        (before.T, r"shape \(8, 6, 4, 3\); it must be \(3, 4, 6, 8\)"),
        (np.where(before > 0.9, np.nan, before), "holds NaN"),
        (before * 1j, "real numbers"),
        (np.ma.masked_greater(before, 0.5), "masked"),
        (None, "not None"),
    ]:
        with pytest.raises(mzles.InputError, match=problem):
            simulation.velocity = bad
    assert np.array_equal(simulation.velocity, before)
    simulation.velocity = np.asfortranarray(2 * before, dtype=np.float32)
    assert simulation.statistics().energy == pytest.approx(0.5)


def test_a_new_field_revives_one_that_blew_up():
    simulation = mzles.Simulation(BURGERS)
    start = simulation.velocity
    simulation.velocity *= 1e4
    for _ in range(2):
        with pytest.raises(mzles.RunError, match="lower time.dt"):
            simulation.advance_to(1)
    simulation.velocity = start
    simulation.advance_to(1)
    assert 0.15 < simulation.statistics().energy < 0.25


def test_cases_come_as_files_names_or_dicts():
    file = mzles.shipped_case("forced")
    keys = {
        "flow.modes": np.array([6, 8, 10]),
        "flow": {"viscosity": "1/50"},
        "forcing.power": None,
    }
    case = mzles.Simulation(file, keys).case
    assert (case["flow.modes"], case["flow.viscosity"]) == ([6, 8, 10], 0.02)
    assert "forcing.power" not in case
    words = ["flow.modes=6,8,10", "flow.viscosity=0.02", "forcing.power="]
    assert mzles.Simulation("forced", words).case == case == mzles.Simulation(case).case
    assert "time.dt" not in mzles.Simulation(BURGERS, {"time.cfl": 0.5}).case


def test_a_path_stays_text(tmp_path):
    file = tmp_path / 'a "field" #1 \\ é.npy'
    np.save(file, np.cos(np.arange(64) * np.pi / 32))
    start = {"type": "file", "path": file}
    for case, keys in (({**BURGERS, "initial": start}, None), (BURGERS, {"initial": start})):
        assert mzles.Simulation(case, keys).velocity[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("call", "problem"),
    [
        (lambda: mzles.Simulation("no/such.toml"), "no/such.toml"),
        (lambda: mzles.Simulation("taylor"), "choose from .*taylor-green"),
        (lambda: mzles.Simulation({"flow": {"type": "box"}}), "flow.modes is missing"),
        (lambda: mzles.Simulation(BURGERS, {"flow.mode": 8}), "did you mean flow.modes"),
        (lambda: mzles.Simulation(BURGERS, {"flow.modes": object()}), "must be a number"),
        (lambda: mzles.Simulation(BURGERS, {"closure.type": "custom"}), "pass closure="),
        (lambda: mzles.Simulation(BURGERS, closure="smagorinsky"), "must be a function"),
        (lambda: mzles.Simulation(BURGERS, ["closure.type=none"], closure=abs), "would ignore"),
        (lambda: mzles.Simulation(BURGERS, backend="gpu"), "choose from auto, cpu, cuda"),
        (lambda: mzles.Simulation(BURGERS, threads=0), "from 1 to 1024"),
        (lambda: mzles.Simulation("forced", {"flow.modes": 5000}), "of host memory"),
        (lambda: mzles.Simulation(BURGERS).advance_to(-1), "cannot advance"),
        (lambda: mzles.Simulation(BURGERS).advance_to(np.nan), "cannot advance"),
    ],
)
def test_bad_input_says_what_is_wrong(call, problem):
    with pytest.raises(mzles.InputError, match=problem):
        call()


def test_run_writes_the_usual_folder_and_logs(tmp_path, caplog, capfd):
    caplog.set_level(logging.INFO, "mzles")
    first = mzles.run(BURGERS, out=tmp_path)
    assert first.history["time"][-1] == 1
    with pytest.raises(mzles.InputError, match="the folder is in use"):
        mzles.run(BURGERS, out=tmp_path)
    assert mzles.run(BURGERS, {"time.end": 2}, out=tmp_path, resume=True).history["time"][-1] == 2
    assert mzles.run(BURGERS, out=tmp_path, overwrite=True).history["time"][-1] == 1
    said = [(record.levelname, record.message) for record in caplog.records]
    assert any(level == "INFO" and text.startswith("back end: cpu") for level, text in said)
    assert any(level == "WARNING" and "time.end = 1" in text for level, text in said)
    assert capfd.readouterr() == ("", "")


def test_a_sweep_goes_on_past_a_blow_up(tmp_path):
    sweep = mzles.sweep(
        BURGERS,
        {"time.dt": [0.01, 1]},
        {"time.end": 30, "flow.viscosity": 1e-3, "output.every": 30},
        out=tmp_path,
    )
    assert list(sweep.summary["status"]) == ["done", "failed"]
    with pytest.raises(mzles.InputError, match="give a list"):
        mzles.sweep(BURGERS, {"time.dt": 0.01}, out=tmp_path / "other")


def test_other_threads_run_while_it_steps():
    """Were the GIL held, this thread would get a turn only at the reports of progress."""
    simulation = mzles.Simulation("taylor-green", {"flow.modes": 32}, threads=1)
    stepping = threading.Thread(target=simulation.step, args=(3,))
    stepping.start()
    turns = 0
    while stepping.is_alive():
        time.sleep(1e-4)
        turns += 1
    assert turns > 20
    assert simulation.statistics().step == 3


def test_long_calls_show_progress(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("mzles.jobs.SECONDS_BEFORE_PROGRESS", 0)
    mzles.Simulation(BURGERS).advance_to(1, progress=False)
    assert capsys.readouterr().err == ""
    mzles.Simulation(BURGERS).advance_to(1)
    assert "100%" in capsys.readouterr().err


def test_all_that_is_public_has_a_docstring():
    public = [getattr(mzles, name) for name in mzles.__all__]
    members = [
        member
        for kind in filter(inspect.isclass, public)
        for base in kind.__mro__
        if base.__module__.startswith("mzles")
        for name, member in vars(base).items()
        if not name.startswith("_") and hasattr(member, "__get__")
    ]
    assert len(members) > 20
    assert [thing for thing in public + members if not thing.__doc__] == []


@pytest.mark.parametrize("steps", [3, 8])
def test_the_present_time_is_reached_whatever_its_rounding(steps):
    simulation = mzles.Simulation("burgers-les", {"time.dt": 0.1, "flow.viscosity": 0.5})
    simulation.step(steps)
    assert simulation.time != steps / 10
    simulation.advance_to(steps / 10)
    assert (simulation.time, simulation.statistics().step) == (steps / 10, steps)


@pytest.mark.parametrize("name", FLOWS)
def test_a_copy_goes_on_alone_with_the_same_bits(name):
    keys = {**FLOWS[name], "time.scheme": "ab2", "time.cfl": 0.05}
    simulation = mzles.Simulation(name, keys, closure=lambda stage: 0.05 * stage.plql)
    simulation.step(3)
    twin = copy.deepcopy(simulation)
    simulation.step(3)
    assert twin.statistics().step == 3
    expected = simulation.velocity
    del simulation
    twin.step(3)
    assert (twin.velocity == expected).all()
    with pytest.raises(TypeError, match="its velocity"):
        pickle.dumps(twin)


def test_a_velocity_with_its_axes_reversed_is_warned_of(caplog):
    simulation = mzles.Simulation("taylor-green", {"flow.modes": 12, "initial.type": "rogallo"})
    u = simulation.velocity
    simulation.velocity = u
    assert not caplog.records
    simulation.velocity = u.transpose(0, 3, 2, 1)
    assert "far from divergence-free" in caplog.text


@pytest.mark.parametrize("large", [np.arange(900.0), list(range(900))])
def test_no_message_quotes_a_whole_array(large, tmp_path):
    simulation = mzles.Simulation("burgers-les")
    for mistake in (
        lambda: mzles.Simulation(large),
        lambda: mzles.Simulation("burgers-les", large),
        lambda: mzles.Simulation("burgers-les", closure=large),
        lambda: mzles.Simulation("burgers-les", backend=large),
        lambda: mzles.Simulation("burgers-les", threads=large),
        lambda: mzles.Simulation("burgers-les", {"initial.path": large}),
        lambda: mzles.Simulation("burgers-les", {"flow.viscosity": large}),
        lambda: mzles.Simulation("burgers-les", {"flow.modes": large}),
        lambda: mzles.Simulation("burgers-les", {"initial.velocity": large}),
        lambda: mzles.Simulation({"flow": {"type": large}}),
        lambda: mzles.sweep("burgers-les", {"time.end": [large]}, out=tmp_path / "sweep"),
        lambda: simulation.step(large),
        lambda: mzles.cut(np.ones(8), large),
        lambda: mzles.plql(np.ones(8), large),
    ):
        with pytest.raises(mzles.InputError) as caught:
            mistake()
        assert len(str(caught.value)) < 1000


def test_a_seed_beyond_63_bits_is_called_too_large():
    with pytest.raises(mzles.InputError, match=r"initial\.seed is too large"):
        mzles.Simulation("forced", {"initial.seed": np.uint64(2**63 + 5)})


def test_a_setting_cannot_be_assigned_in_vain():
    simulation = mzles.Simulation("burgers-les")
    with pytest.raises(AttributeError, match="make a new one"):
        simulation.closure = lambda stage: -stage.velocity
    simulation.label = "mine"
    assert simulation.label == "mine"
