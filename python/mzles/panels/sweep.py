"""A sweep's final energies against its first varied key, as mean and spread over seeds."""

import numpy as np
from matplotlib.axes import Axes

from mzles.arrays import Values
from mzles.scene import Scene, as_text, colour
from mzles.tables import quantity_in


def as_numbers(column: Values) -> Values:
    """If each is one, such as 1/1600 or 2pi."""
    numbers = [quantity_in(str(cell)) for cell in column]
    return column if None in numbers else np.array(numbers)


def summary(axes: Axes, scene: Scene) -> None:
    for run, _ in scene.having("summary"):
        done = run.summary["status"].values == "done"
        table = {name: as_numbers(column[done]) for name, column in run.summary.items()}
        varied = [
            name
            for name in table
            if ("." in name or name == "case_file") and len(set(table[name])) > 1
        ]
        keys = [name for name in varied if name != "initial.seed"] or varied or ["case"]
        along, *others = sorted(keys, key=lambda key: table[key].dtype.kind == "U")
        names = [
            ", ".join(
                str(table[key][row])
                if table[key].dtype.kind == "U"
                else f"{key} = {table[key][row]:g}"
                for key in others
            )
            for row in range(done.sum())
        ]
        for number, name in enumerate(dict.fromkeys(names)):
            x, energy = (table[key][np.array(names) == name] for key in (along, "energy"))
            places = np.unique(x)
            groups = [energy[x == place] for place in places]
            axes.errorbar(
                [as_text(place) if isinstance(place, str) else place for place in places],
                [group.mean() for group in groups],
                [group.std(ddof=min(1, len(group) - 1)) for group in groups],
                fmt="o" if x.dtype.kind == "U" else "o-",
                capsize=2,
                color=colour(number, len(set(names))),
                label=as_text(name),
            )
        axes.set(xlabel=along, ylabel="final energy")
        if table[along].dtype.kind == "U":
            axes.tick_params(axis="x", labelrotation=90 if len(set(table[along])) > 2 else 0)
