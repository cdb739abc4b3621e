import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import mzles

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
