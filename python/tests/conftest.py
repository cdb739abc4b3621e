import subprocess
from pathlib import Path

import pytest

import mzles

ROOT = Path(__file__).parents[2]

# A small case of each flow, by the name of the shipped one that it changes.
FLOWS = {
    "burgers-les": {"flow.modes": 17, "initial.type": "rogallo"},
    "taylor-green": {"flow.modes": [8, 11, 12], "initial.type": "rogallo"},
    "channel-180": {"flow.modes": [6, 13, 8], "output.statistics_from": 0},
}


def run_case(case, out, settings, command="run"):
    sets = [word for setting in settings.split() for word in ("--set", setting)]
    call = [ROOT / "build/mzles", command, ROOT / f"cases/{case}.toml", "--out", out, *sets]
    subprocess.run([*call, "--quiet"], check=True, capture_output=True)
    return mzles.load(out)


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """A small folder of each kind, from the real program."""
    folder = tmp_path_factory.mktemp("results")

    def call_mzles(command, case, out, settings, *words):
        source = ROOT / f"cases/{case}.toml" if command != "apriori" else folder / case
        sets = [word for setting in settings.split() for word in ("--set", setting)]
        call = [ROOT / "build/mzles", command, source, "--out", folder / out, *sets, *words]
        subprocess.run([*call, "--quiet"], check=True, capture_output=True)

    box = "flow.modes=8,10,12 time.end=1 output.every=0.5 output.fields_every=1"
    call_mzles(
        "run", "taylor-green", "box", f"{box} output.extra_fields=vorticity output.filtered_modes=6"
    )
    call_mzles("run", "taylor-green", "box-none", f"{box} closure.type=none")
    call_mzles("run", "burgers-les", "burgers", "time.end=2 output.fields_every=0.5")
    # On so few modes, only the mean flow gives a tau to draw.
    channel = "flow.modes=6,12,6 time.end=1 output.statistics_from=0 closure.mean_flow=true"
    call_mzles("run", "channel-180", "channel", channel)
    call_mzles(
        "kernel",
        "burgers-kernel",
        "kernel",
        "flow.modes=64 flow.viscosity=0.05 time.end=2 time.dt=0.01 "
        "kernel.every=0.05 kernel.modes=8,16",
    )
    call_mzles("apriori", "burgers", "apriori", "", "--modes", "4,8")
    call_mzles(
        "sweep",
        "forced",
        "sweep",
        "flow.modes=6 time.end=0.1",
        "--vary",
        "initial.seed=1..3",
        "--vary",
        "forcing.power=1,2",
    )
    return folder
