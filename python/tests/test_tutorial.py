"""The Python in the manual runs as it is printed, and gives what the text says."""

import re

import matplotlib
import numpy as np
import pytest
from conftest import ROOT


def blocks_of(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def names_after(page):
    matplotlib.use("agg")
    names = {}
    for block in blocks_of(page, "python"):
        exec(block, names)
    return names


def test_the_readme_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vortex.toml").write_text(blocks_of("README.md", "toml")[0])
    assert 0.1 < names_after("README.md")["sim"].statistics().energy < 0.125


def test_the_reference_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(names_after("docs/python.md")["sweep"].summary["status"]) == ["done", "done"]


def test_the_page_on_gradients_runs():
    assert names_after("docs/gradients.md")["dkeys"]["closure.tau"] < 0  # more tau drains more


def test_the_tutorial_on_learning_runs(tmp_path, monkeypatch):
    """With a short training, after which the fitted closures already beat none."""
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    found, short = {}, iter(["iterations=60", "iterations=10"])
    for block in blocks_of("docs/learning.md", "python"):
        exec(re.sub(r"iterations=\d+", lambda _: next(short), block), found)
    errors = {name: error.mean() for name, error in found["errors"].items()}
    assert max(errors["fitted τ"], errors["network"]) < errors["no closure"] / 2


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = names_after("docs/own-closure.md")
    assert (tmp_path / "closures.png").stat().st_size > 10_000
    history = {name: run.history for name, run in found["runs"].items()}
    assert found["drain"](found["exact"]) == pytest.approx(
        history["DNS, cut"]["sgs_dissipation"][0]
    )
    print(
        {
            name: (
                h["sgs_dissipation"].values.round(3),
                found["runs"][name].spectra["energy"][-1][1:8].round(4),
            )
            for name, h in history.items()
        }
    )

    # Vreman's closure vanishes in pure shear. For the vortex below, B = (Delta^2 det alpha)^2.
    x, y, _ = np.meshgrid(*[np.arange(16) * np.pi / 8] * 3, indexing="ij")
    les = found["les"]
    les.velocity = [np.sin(y), 0 * x, 0 * x]
    assert abs(les.statistics().sgs_dissipation) < 1e-8
    les.velocity = [np.sin(y), np.sin(x), 0 * x]
    a, b = np.cos(x), np.cos(y)
    nu = 0.07 * (np.pi / 8) ** 2 * abs(a * b) / np.hypot(a, b)
    assert les.statistics().sgs_dissipation == pytest.approx((nu * (a + b) ** 2).mean(), rel=1e-6)
