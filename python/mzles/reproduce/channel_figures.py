"""The error of the mean velocity in each channel, with the legend above the panels."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from mzles.figure import STYLE
from mzles.reproduce.channel_scores import ChannelScore
from mzles.scene import COLOURS

LINES = (COLOURS[6], COLOURS[4], COLOURS[2], COLOURS[0], COLOURS[3], COLOURS[1])


def draw_errors(grids: dict[str, dict[str, ChannelScore]], path: Path) -> None:
    columns = min(3, len(grids))
    rows = -(-len(grids) // columns)
    with matplotlib.rc_context(STYLE):
        figure = Figure((max(3.5 * columns, 7), 2.7 * rows + 0.3), layout="constrained")
        for place, (title, scores) in enumerate(grids.items(), 1):
            axes = figure.add_subplot(rows, columns, place)
            for (name, score), colour in zip(scores.items(), LINES, strict=True):
                axes.plot(*score.velocity_errors, color=colour, label=name)
            axes.axhspan(-5, 5, color="black", alpha=0.06, linewidth=0)
            axes.axhline(0, color="black", linewidth=0.5)
            axes.set(xscale="log", xlim=(1, 700), ylim=(-17, 17), title=f"Re$_τ$ = {title}")
            axes.set(xlabel="$y^+$", ylabel="error of $U^+$, %")
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="upper center", ncol=len(labels), fontsize=9)
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - 0.3 / figure.get_figheight()))
        figure.savefig(path, dpi=130)
