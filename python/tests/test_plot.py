import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

import mzles
from mzles.labels import labels_for
from mzles.panels import NEEDS, PANELS
from mzles.plot import main
from mzles.references import Reference, meaning_of, read_reference
from mzles.scene import Scene


@pytest.mark.parametrize(
    ("name", "panels"),
    [
        ("box", "energy, dissipation, spectrum, transfer, tau, vorticity"),
        ("burgers", "energy, dissipation, spectrum, transfer, tau, x-t"),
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
    assert labels_for(runs) == [
        "dynamic-tau, 8×10×12",
        "no closure, 8×10×12",
        "dynamic-tau cut to 6³",
    ]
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
        ("y+ U+\n1 0,5\n2 1,5\n", 'table:2: "0,5" is not a number'),
        ("y+ U+\n1 2\n3\n", "table:3: this row"),
        ("y+ U+\n1 2\n- 3\n", "table:3: this row has no y_plus"),
        ("1 2\n3 4\n", "not named"),
    ],
)
def test_an_ambiguous_reference_is_refused(results, tmp_path, capsys, text, message):
    (tmp_path / "table").write_text(text)
    assert main([str(results / "channel"), "--reference", str(tmp_path / "table")]) == 2
    assert message in capsys.readouterr().err


def reference(tmp_path, text, stated=None):
    (tmp_path / "table").write_text(text)
    return read_reference(tmp_path / "table", False, stated)


def test_a_history_is_known_by_its_columns_or_by_the_users_word(tmp_path):
    rows = "0 0.125 0.01 7\n1 0.115 0.02 8\n"
    heading = "# Column 1 : time\n# Column 2 : kinetic energy\n# Column 3 : dissipation\n"
    expected = {"energy": [([0, 1], [0.125, 0.115])], "dissipation": [([0, 1], [0.01, 0.02])]}
    for found in (
        reference(tmp_path, heading + rows),
        reference(tmp_path, "t  E_k  -dE/dt  enstrophy\n" + rows),
        reference(tmp_path, rows, "history"),
    ):
        np.testing.assert_equal(found.curves, expected)
        assert "as a history" in found.account
        assert "left out: column 4" in found.account
    assert list(reference(tmp_path, rows, "time,-,epsilon").curves) == ["dissipation"]
    assert "as a spectrum: column 1 as k, 2 as E(k)" in reference(tmp_path, rows).account
    with pytest.raises(mzles.InputError, match="--reference-as time,enstrophy: give"):
        reference(tmp_path, rows, "time,enstrophy")


def test_our_own_history_lies_on_its_run_in_the_total_dissipation(results):
    run = mzles.load(results / "burgers")
    axes = Figure().add_subplot()
    own = read_reference(results / "burgers/history.csv", False)
    PANELS["dissipation"](axes, Scene([run], ["run"], [own]))
    time, total = axes.lines[0].get_data()
    assert np.array_equal(axes.lines[-1].get_data(), (time, total))
    lost = run.history["energy"][0] - run.history["energy"][-1]
    assert np.sum((total[1:] + total[:-1]) * np.diff(time)) / 2 == pytest.approx(lost, rel=0.01)


def test_a_profile_may_have_root_mean_squares(tmp_path):
    for heading in ("y/h y+ U+ u'+ v'+ w'+ uv'+", "y,yplus,<U>,urms,v_rms+,w+_rms,<u'v'>^+"):
        curves = reference(tmp_path, f"% {heading}\n0 1 2 3 4 5 -6\n0 2 2 3 4 5 -6\n").curves
        found = {name: curve[0][1][0] for name, curve in curves.items()}
        assert found == {"u_plus": 2, "uu_plus": 9, "vv_plus": 16, "ww_plus": 25, "uv_plus": -6}


def test_what_is_not_drawn_as_asked_is_told(results, tmp_path, capsys):
    assert NEEDS.keys() == PANELS.keys()
    box = [str(results / "box"), "--out", str(tmp_path / "a.png")]
    assert main([*box, "--panel", "friction"]) == 2
    assert "the panel friction needs a channel" in capsys.readouterr().err
    profile = ["--reference", str(results / "channel/profiles.csv")]
    assert main([*box, "--panel", "x-t", "--panel", "vorticity", "--time", "0.3", *profile]) == 0
    told = capsys.readouterr()
    assert "profiles.csv is read as a profile" in told.out
    for words in ("x-t needs Burgers", "no panel shows profiles.csv", "--time 0.3 is at 0\n"):
        assert words in told.err


def test_a_sweeps_fractions_go_on_a_numeric_axis(tmp_path):
    (tmp_path / "summary.csv").write_text(
        "case,flow.viscosity,status,energy\na,1/1600,done,3\nb,0.01,done,1\nc,1/800,done,2\n"
    )
    axes = Figure().add_subplot()
    PANELS["sweep"](axes, Scene([mzles.load(tmp_path)], [""]))
    assert np.array_equal(axes.lines[0].get_xydata(), [[1 / 1600, 3], [1 / 800, 2], [0.01, 1]])


def test_references_have_their_own_markers():
    x = np.linspace(0, 1, 20)
    axes = Figure().add_subplot()
    references = [Reference(name, {"energy": [(x, x)]}) for name in "abc"]
    Scene([], [], references).draw_references(axes, "energy")
    assert len({line.get_marker() for line in axes.lines}) == 3


def test_a_budget_is_known_by_its_columns_and_its_name(tmp_path):
    heading = "# y y+ dissip produc p-strain p-diff t-diff v-diff bal\n"
    (tmp_path / "dns.wwbal").write_text(heading + "0 1 3 4 5 6 7 8 0\n0 2 3 4 5 6 7 8 0\n")
    curves = read_reference(tmp_path / "dns.wwbal", True).curves
    assert {name: curve[0][1][0] for name, curve in curves.items()} == {
        "ww_dissipation": -3,
        "ww_production": 4,
        "ww_pressure": 11,
        "ww_turbulent_transport": 7,
        "ww_viscous_diffusion": 8,
    }


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("rms(u)", "u_rms"),
        ("S(v)", "v_skewness"),
        ("W' (RMS)", "w_rms"),
        ("var(v+)", "vv_plus"),
        ("mean(u'v')", "uv_plus"),
        ("time t [s]", "time"),
        ("kinetic energy E_k", "energy"),
        ("dissipation ε", "dissipation"),
        ("time step", None),
        ("energy flux", None),
    ],
)
def test_a_column_may_be_named_by_a_function_or_by_words_and_a_symbol(name, meaning):
    assert meaning_of(name) == meaning
