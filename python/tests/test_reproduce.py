import csv
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mzles
from mzles.reproduce import closures, trials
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
