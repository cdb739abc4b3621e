"""A channel's budgets, in wall units."""

import numpy as np
from matplotlib.axes import Axes

from mzles.panels.channel import draw_profile, each_profile, use_wall_axis
from mzles.scene import Scene, colour

# With the dashes that tell them apart where the colours stand for runs.
TERMS = {
    "production": "-",
    "dissipation": (0, (5, 2)),
    "turbulent_transport": (0, (5, 1.5, 1, 1.5)),
    "pressure": (0, (1, 1.5)),
    "viscous_diffusion": (0, (2.5, 1.5)),
    "closure": (0, (5, 1.5, 1, 1.5, 1, 1.5)),
    "forces": (0, (9, 2)),
    "residual": (0, (1, 3.5)),
}
SYMBOLS = {"k": "k", **{name: rf"\overline{{{name}}}" for name in ("uu", "vv", "ww", "uv")}}


def budget(axes: Axes, scene: Scene, stress: str = "k") -> None:
    found = each_profile(scene, "budgets")
    is_alone = len(set(scene.all_labels or scene.labels)) == 1
    for number, (term, dashes) in enumerate(TERMS.items(), 1):
        name, words = f"{stress}_{term}", term.replace("_", " ")
        own = [(budgets, style) for budgets, style in found if np.any(budgets.get(name, 0))]
        for budgets, style in own:
            if is_alone:
                draw_profile(axes, budgets, name, color=colour(number), label=words)
            else:
                label = style["label"] if term == "production" else None
                draw_profile(
                    axes, budgets, name, color=style["color"], label=label, ls=dashes, lw=1
                )
        if own and not is_alone:
            axes.plot([], [], color="black", linestyle=dashes, linewidth=1, label=words)
        if own:
            scene.draw_references(axes, name, linestyle="", markevery=2)
    if axes.lines:
        use_wall_axis(axes, f"gain of ${SYMBOLS[stress]}$ in wall units")
