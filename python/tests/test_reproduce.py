import csv
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mzles
from mzles.reproduce import channel_closures, closures, trials
from mzles.reproduce.scores import Score
from mzles.reproduce.study import Study

ROOT = Path(__file__).parents[2]


def test_the_burgers_study_runs_draws_and_resumes(tmp_path, monkeypatch):
    command = [sys.executable, "-m", "mzles.reproduce", "burgers", "--out", tmp_path]
    command += ["--program", ROOT / "build/mzles", "--cases", ROOT / "cases"]
    subprocess.run(command, check=True)
    snapshot = tmp_path / "burgers/dns/fields/field-0150.h5"
    written = snapshot.stat().st_mtime_ns
    # Drawing takes half of the time, and once is enough.
    monkeypatch.setattr("mzles.reproduce.study.draw", lambda *_, **__: None)
    monkeypatch.setattr(sys, "argv", [str(word) for word in command[2:]])
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_module("mzles.reproduce", run_name="__main__")
    assert snapshot.stat().st_mtime_ns == written
    assert (tmp_path / "burgers/burgers.png").read_bytes().startswith(b"\x89PNG")
    assert mzles.load(tmp_path / "burgers/t-model").history["energy"][-1] == pytest.approx(
        0.00855679, 1e-5
    )


def test_a_score_takes_the_worst_time_and_the_spread_over_seeds():
    factors = np.array([[1.1, 0.8], [1.1, 0.6], [1.1, 0.7]])  # by seed and time
    references = np.full((3, 2, 4), 2.0)
    score = Score(factors[:, :, None] * references, references, np.ones(3))
    assert score.energy_error == pytest.approx((-30, 10))
    errors = [np.hypot(np.log(1.1), np.log(late)) / np.sqrt(2) for late in (0.8, 0.6, 0.7)]
    assert score.spectrum_error == pytest.approx((np.mean(errors), np.std(errors, ddof=1)))


def test_the_comparison_of_closures_writes_its_table_and_pictures(tmp_path, monkeypatch):
    def tiny_trials(study):
        yield trials.burgers(study, "sine", [{}])
        monkeypatch.setattr(trials, "MODES", 10)
        monkeypatch.setattr(trials, "SEEDS", (1, 2))
        yield trials.inviscid()
        monkeypatch.setattr(trials, "SEEDS", (1,))
        monkeypatch.setattr(trials, "DNS", trials.FINE)  # so few modes need padding
        yield trials.decay(study, "high", 0.002, 12)

    monkeypatch.setattr(closures, "trials_of", tiny_trials)
    closures.carry_out(Study(ROOT / "build/mzles", ROOT / "cases", tmp_path, False, None))
    with (tmp_path / "closures.csv").open(encoding="utf-8") as file:
        rows = {(row["flow"], row["closure"]): row for row in csv.DictReader(file)}
    # An independent code has these energies at t = 5, and 0.04148159 for the filtered DNS.
    for name, energy in (("dynamic-tau", 0.04537338), ("mixed-tau", 0.042916)):
        error = float(rows["Burgers, sine", name]["energy_error_percent"])
        assert error == pytest.approx(100 * (energy / 0.04148159 - 1), abs=0.01)
    assert float(rows["forced, inviscid", "mixed-tau"]["energy_spread"]) > 0
    assert list(rows.values())[-1]["reference"].startswith("under-resolved DNS on 12³ modes")
    assert ("forced, inviscid", "t-model") not in rows
    assert "| +9.4 |" in (tmp_path / "closures.md").read_text(encoding="utf-8")
    assert (tmp_path / "regimes.png").read_bytes().startswith(b"\x89PNG")


def test_the_comparison_in_a_channel_scores_against_the_dns_profiles(tmp_path, monkeypatch):
    """The stand-in for the DNS has U+ = y+ / 2, and a peak u'+ of 2."""
    (tmp_path / "chan180.means").write_text("# y+ U+\n0 0\n500 250\n1000 500\n")
    (tmp_path / "chan180.reystress").write_text("# y+ uu\n0 0\n15 4\n180 1\n")
    grid = channel_closures.Grid(180, 6, 16, channel_closures.MAIN)
    short = {"PAPERS": (grid,), "SETTLED": 1, "SHORTEST": 4, "LONGEST": 4}
    for name, value in short.items():
        monkeypatch.setattr(channel_closures, name, value)
    out = tmp_path / "out"
    channel_closures.carry_out(Study(ROOT / "build/mzles", ROOT / "cases", out, False, tmp_path))
    with (out / "channel-closures.csv").open(encoding="utf-8") as file:
        rows = {row["closure"]: row for row in csv.DictReader(file)}
    row, run = rows["attached stress"], mzles.load(out / "180-6-attached-stress")
    assert run.case["closure.mean_stress"] == "attached"
    assert mzles.load(out / "180-6-the-papers").case["closure.mean_stress"] is False
    assert float(row["worst_velocity_error_percent"]) == pytest.approx(100, abs=1)
    peak = np.sqrt(run.profiles["uu_plus"].values.max())
    assert float(row["peak_error_percent"]) == pytest.approx(50 * peak - 100)
    assert float(row["bulk_error_percent"]) == pytest.approx(
        run.averages["bulk_plus"] / 0.1568 - 100
    )
    assert float(rows["dynamic-smagorinsky"]["cost"]) == 1
    assert (out / "channel-closures.png").read_bytes().startswith(b"\x89PNG")
