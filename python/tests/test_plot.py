import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

import mzles
from mzles.panels import PANELS
from mzles.plot import main
from mzles.references import read_reference
from mzles.scene import Scene, labels_for


@pytest.mark.parametrize(
    ("name", "panels"),
    [
        ("box", "energy, spectrum, transfer, subgrid-dissipation, tau, vorticity"),
        ("burgers", "energy, spectrum, transfer, subgrid-dissipation, tau, x-t"),
        ("channel", "tau, friction, velocity, stresses, balance, vorticity"),
        ("kernel", "integrand, memory-transfer, memory-length, collapse, stinis"),
        ("apriori", "correlation, scaling"),
        ("sweep", "sweep"),
    ],
)
def test_each_kind_of_folder_gets_its_panels(results, tmp_path, capsys, name, panels):
    assert main([str(results / name), "--out", str(tmp_path / "a.pdf")]) == 0
    assert capsys.readouterr().out.endswith(f"a.pdf: {panels}\n")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_labels_say_what_differs_and_stay_text(results, tmp_path, monkeypatch):
    runs = [mzles.load(results / name) for name in ("box", "box-none", "box/filtered-6")]
    assert labels_for(runs) == ["dynamic-tau", "none", "DNS cut to 6"]
    monkeypatch.chdir(tmp_path)
    shutil.copytree(results / "box", r"$\R&D$")
    (tmp_path / "mzles.png").write_text("mine")
    assert main([r"$\R&D$", str(results / "box"), "--panel", "energy"]) == 0
    assert (tmp_path / "mzles.png").read_text() == "mine"
    assert (tmp_path / "mzles-2.png").exists()


def test_the_vorticity_is_that_of_the_solver(results):
    run = mzles.load(results / "box")
    axes = Figure().add_subplot()
    PANELS["vorticity"](axes, Scene([run], ["box"]))
    drawn = np.reshape(axes.collections[0].get_array(), (256, 256))
    stored = run.fields[-1]["vorticity_y"].at(y=np.pi / 8).values
    assert np.abs(stored).max() > 0.5
    assert np.allclose(drawn[::64, ::32], stored[::3])


@pytest.mark.parametrize(
    "data",
    [
        b"# 20 \xb0C\n#  y  y+  Umean\n#\n 0.1 1 0.5\r\n\r 0.2 2.0D0 1.5",
        b"% y/delta  y^+  U\n%-----\n0.1\t1\t.5\n0.2\t2\t1.5\n",
        "Title\r\nY+;U+;\r\n1;0.5;\r\n;;\r\n2;1.5;\r\n".encode("utf-16"),
        '"y_plus","u_plus"\n"1","0.5"\n2, 1.5\n'.encode("utf-8-sig"),
    ],
)
def test_a_profile_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "table").write_bytes(data)
    assert np.array_equal(
        read_reference(tmp_path / "table", True).curves["u_plus"], [[[1, 2], [0.5, 1.5]]]
    )


def test_the_gaps_of_a_spectrum_are_left_out(tmp_path):
    (tmp_path / "table").write_text("1 0 40\n2 30 20\n3 10 1e-5\n")
    curves = read_reference(tmp_path / "table", False).curves["spectrum"]
    assert [list(k) for k, _ in curves] == [[2, 3], [1, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y+ U+\n1 0,5\n2 1,5\n", "table:2: a cell"),
        ("y+ U+\n1 2\n3\n", "table:3: this row"),
        ("1 2\n3 4\n", "not named"),
    ],
)
def test_an_ambiguous_reference_is_refused(results, tmp_path, capsys, text, message):
    (tmp_path / "table").write_text(text)
    assert main([str(results / "channel"), "--reference", str(tmp_path / "table")]) == 2
    assert message in capsys.readouterr().err
