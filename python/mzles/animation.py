"""The panels at the time of each snapshot, as a GIF."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from mzles.arrays import Values
from mzles.errors import InputError
from mzles.figure import STYLE, Panels, page_of, with_content

MILLISECONDS_A_FRAME = 120


def page_at(panels: Panels, time: float) -> Figure:
    return page_of([(name, replace(scene, time=time)) for name, scene in panels])


def ranges_in(figure: Figure) -> Values:
    """Of each panel: that of its colours if it is a picture, and else that of its y axis."""
    return np.array(
        [
            axes.collections[0].get_clim() if axes.child_axes else axes.get_ylim()
            for axes in figure.axes
        ]
    )


def frames_of(panels: Panels, times: Sequence[float]) -> Iterator[Image.Image]:
    """All have the same scales and layout, which hold what any of them shows."""
    ranges = np.array([ranges_in(page_at(panels, time)) for time in times])
    places = None
    for time in times:
        figure = page_at(panels, time)
        for axes, low, high in zip(
            figure.axes, ranges.min(0)[:, 0], ranges.max(0)[:, 1], strict=True
        ):
            (axes.collections[0].set_clim if axes.child_axes else axes.set_ylim)(low, high)
        if places is None:
            figure.draw_without_rendering()
            places = [axes.get_position(original=True) for axes in figure.axes]
        figure.set_layout_engine("none")
        for axes, place in zip(figure.axes, places, strict=True):
            axes.set_position(place)
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=120)
        yield Image.open(picture).convert("RGB")


def animate(panels: Panels, path: Path) -> list[str]:
    """Gives the names of the panels that some run suits."""
    first = next((run for _, scene in panels for run in scene.runs if len(run.fields) > 1), None)
    if first is None:
        raise InputError("an animation needs two snapshots or more; set output.fields_every")
    panels = with_content(panels)
    with matplotlib.rc_context(STYLE):
        frames = frames_of(panels, [snapshot.time for snapshot in first.fields])
        try:
            next(frames).save(
                path, save_all=True, append_images=frames, duration=MILLISECONDS_A_FRAME, loop=0
            )
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from error
    return [name for name, _ in panels]
