"""What makes a figure fit for a paper, and the options of mzles-plot."""

import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import mzles
from mzles.labels import labels_for
from mzles.panels import PANELS
from mzles.plot import main

CLOSURES = ["dynamic-tau", "dynamic-smagorinsky", "none", "smagorinsky"]
BOX = {"time.end": 2, "output.fields_every": 1, "output.extra_fields": None}
BOX |= {"output.statistics": ["moments", "structure-functions", "pdfs", "directional-spectra"]}
CHANNEL = {"time.end": 2, "output.every": 0.25, "output.statistics_from": 0}
CHANNEL |= {"output.statistics": ["budgets", "moments"], "closure.mean_stress": None}


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    def sweep(case, sizes, keys):
        vary = {"flow.modes": sizes, "closure.type": CLOSURES}
        return mzles.sweep(case, vary, keys, out=tmp_path_factory.mktemp(case))

    return {
        "box": sweep("forced", [8, 12], BOX),
        "channel": sweep("channel-flow-rate", [[6, 16, 6], [8, 16, 10]], CHANNEL),
    }


@pytest.fixture
def plot(monkeypatch, tmp_path):
    """Gives the figure that mzles-plot saves, and the boxes of the texts that it draws."""
    saved = []
    save = Figure.savefig

    def keep(figure, path, **options):
        save(figure, path, **options | {"dpi": figure.dpi})
        saved.append((figure, boxes_of_texts(figure)))

    def call(*words):
        assert main([*map(str, words), "--out", str(tmp_path / "a.png")]) == 0
        return saved[-1]

    monkeypatch.setattr(Figure, "savefig", keep)
    return call


def boxes_of_texts(figure):
    texts = [text for legend in figure.legends for text in legend.get_texts()]
    for axes in [*figure.axes, *(child for own in figure.axes for child in own.child_axes)]:
        texts += [axes.title, *axes.texts]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = axis.get_major_ticks() + axis.get_minor_ticks()
            shown = [
                tick
                for tick in ticks
                if tick.get_loc() is not None and low <= tick.get_loc() <= high
            ]
            texts += [
                axis.label,
                axis.offsetText,
                *(t.label1 for t in shown),
                *(t.label2 for t in shown),
            ]
    return [
        (t.get_text(), t.get_window_extent()) for t in texts if t.get_text() and t.get_visible()
    ]


def check_layout(figure, texts):
    assert len(texts) > 5
    for words, box in texts:
        assert figure.bbox.padded(1).contains(*box.min), words
        assert figure.bbox.padded(1).contains(*box.max), words
    for (first, a), (second, b) in itertools.combinations(texts, 2):
        assert not a.padded(-0.5).overlaps(b.padded(-0.5)), (first, second)
    assert len(figure.legends) <= 1
    for axes in figure.axes:
        assert axes.get_legend() is None
        assert axes.lines or axes.collections
        assert not any(legend.get_window_extent().overlaps(axes.bbox) for legend in figure.legends)
        room = axes.get_position(original=True)
        assert room.width * room.height * len(figure.axes) > 0.3
    for _, row in itertools.groupby(
        figure.axes, lambda axes: axes.get_subplotspec().get_gridspec()
    ):
        assert sum(axes.get_position(original=True).width for axes in row) > 0.6


@pytest.mark.parametrize("count", [1, 3, 8])
@pytest.mark.parametrize("flow", ["box", "channel"])
def test_no_text_overlaps_or_leaves_and_each_panel_has_its_part(sweeps, plot, flow, count):
    folders = [case.folder for case in sweeps[flow].cases[:count]]
    every = [word for name in PANELS for word in ("--panel", name)]
    figure, texts = plot(
        *folders, *(every if count == 3 else []), *["--average", "0.5:2"] * (count < 8)
    )
    check_layout(figure, texts)
    assert len(figure.axes) >= 8
    named = [text.get_text() for text in figure.legends[0].get_texts()]
    assert named[:count] == labels_for(sweeps[flow].cases[:count])


@pytest.mark.parametrize("name", ["box", "burgers", "channel", "kernel", "apriori", "sweep"])
def test_so_it_is_for_each_kind_of_folder(results, plot, name):
    check_layout(*plot(results / name))


def test_a_dns_is_named_with_its_size(sweeps, tmp_path, plot):
    keys = {"flow.modes": 24, "closure.type": "none", "flow.viscosity": 0.05, "time.end": 0.5}
    dns = mzles.run("forced", keys | {"output.filtered_modes": [8]}, out=tmp_path / "dns")
    assert labels_for([dns, dns.filtered[8], sweeps["box"].cases[2]]) == [
        "DNS, 24³, viscosity = 0.05",
        "DNS cut to 8³, viscosity = 0.05",
        "no closure, 8³, viscosity = 0.002",
    ]
    figure, _ = plot(dns.folder, "--label", "mine_$1", "--panel", "spectrum")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [r"mine_\$1"]
    curve, cutoff = figure.axes[0].lines
    assert (list(curve.get_xdata()), cutoff.get_xdata()[0]) == (list(range(1, 12)), 12)


def test_an_average_has_its_band_and_the_scalings_their_formulas(sweeps, plot):
    run = sweeps["box"].cases[4]
    panels = [
        word for name in ("spectrum", "compensated", "kolmogorov") for word in ("--panel", name)
    ]
    plain, compensated, scaled = plot(run.folder, "--average", "1:", *panels)[0].axes
    means = run.averaged(1, 2)
    k, energy, error = (
        np.arange(1, 6),
        *(means.mean_spectra[n][1:6] for n in ("energy", "energy_error")),
    )
    rate = means.averages["dissipation"] + means.averages["sgs_dissipation"]
    eta = (0.002**3 / rate) ** 0.25
    band = plain.collections[0].get_paths()[0].vertices
    assert band[band[:, 0] == 3, 1].max() == pytest.approx(energy[2] + error[2])
    np.testing.assert_allclose(
        compensated.lines[0].get_ydata(), energy * k ** (5 / 3) / rate ** (2 / 3)
    )
    np.testing.assert_allclose(scaled.lines[0].get_data(), (k * eta, energy * eta / 0.002**2))


def test_a_slice_is_at_its_height_and_has_its_true_aspect(sweeps, plot):
    runs = sweeps["channel"].cases[4:7]
    figure, texts = plot(*(run.folder for run in runs), "--slice", "u", "--y-plus", 15)
    assert len(figure.axes) == 3
    assert not [
        1 for (_, a), (_, b) in itertools.combinations(texts, 2) if a.padded(-0.5).overlaps(b)
    ]
    for axes, run in zip(figure.axes, runs, strict=True):
        assert axes.bbox.width / axes.bbox.height == pytest.approx(3, rel=1e-3)
        assert "$y^+ = 15$" in axes.get_title()
        u = run.fields[-1]["u"]
        series = np.polynomial.Chebyshev.fit(u.axes["y"], u.values[0, :, 0], 15)
        drawn = np.ravel(axes.collections[0].get_array())[0]
        assert drawn == pytest.approx(series(15 / run.averages["re_tau"] - 1))


def test_a_sweeps_cases_lie_over_one_another(sweeps, plot):
    figure, _ = plot(sweeps["box"].folder, "--panel", "energy")
    assert len({line.get_color() for line in figure.axes[0].lines}) == 8
    assert figure.legends[0].get_texts()[5].get_text() == "dynamic-smagorinsky, 12³"


def test_an_animation_has_a_frame_for_each_snapshot(sweeps, results, tmp_path):
    for folder, frames in ((sweeps["box"].cases[0].folder, 3), (results / "burgers", 5)):
        assert main([str(folder), "--out", str(tmp_path / "a.gif")]) == 0
        with Image.open(tmp_path / "a.gif") as film:
            assert film.n_frames == frames


@pytest.mark.parametrize(
    ("flow", "words", "message"),
    [
        ("box", "--slice pressure", "choose from u, v, w"),
        ("box", "--slice u --y-plus 15", "needs a channel"),
        ("box", "--slice u --at z=9", "choose one from 0 to 6.283"),
        ("box", "--y-plus 15", "as in --slice u"),
        ("box", "--label a --label b", "give it once for each"),
        ("box", "--average 5:9", "between 0 and 2"),
        ("channel", "--average 5:9", "between 0 and 2"),
        ("channel", "--out a.gif", "set output.fields_every"),
    ],
)
def test_what_cannot_be_drawn_is_told(sweeps, capsys, flow, words, message):
    assert main([str(sweeps[flow].cases[0].folder), *words.split()]) == 2
    assert message in capsys.readouterr().err
