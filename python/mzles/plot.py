"""Draws what suits the runs, overlaid and labelled by what differs between them."""

import argparse
import itertools
import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from mzles.errors import InputError
from mzles.figure import draw, has_content
from mzles.panels import NEEDS, ONLY_ON_REQUEST, PANELS, REFERENCE_CURVES
from mzles.references import read_reference
from mzles.results import load
from mzles.scene import Scene, labels_for

EXAMPLE = "example: mzles-plot runs/channel-180 --reference chan180.means --out profiles.pdf"


class StateReference(argparse.Action):
    """Applies to the reference before it."""

    def __call__(
        self,
        words: argparse.ArgumentParser,
        options: argparse.Namespace,
        value: object,
        _: str | None = None,
    ) -> None:
        if not options.reference:
            words.error("--reference-as must follow the --reference that it describes")
        options.stated = {**options.stated, len(options.reference) - 1: value}


def parser() -> argparse.ArgumentParser:
    words = argparse.ArgumentParser("mzles-plot", description=__doc__, epilog=EXAMPLE)
    words.add_argument("runs", nargs="+", metavar="RUN", help="a folder of results")
    words.add_argument(
        "--reference",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a profile, history or spectrum to draw too; may be repeated",
    )
    words.add_argument(
        "--reference-as",
        action=StateReference,
        default={},
        dest="stated",
        metavar="WHAT",
        help="what the reference before it is: history, profile, spectrum, or its columns, "
        "such as time,-,dissipation",
    )
    words.add_argument(
        "--panel",
        action="append",
        choices=PANELS,
        metavar="NAME",
        help=f"draw only these: {', '.join(PANELS)}",
    )
    words.add_argument("--time", type=float, help="of spectra and slices (default: the last)")
    words.add_argument("--out", type=Path, help="a .png or .pdf (default: a free name, mzles.png)")
    return words


def free_name() -> Path:
    names = (
        Path(f"mzles-{number}.png" if number > 1 else "mzles.png") for number in itertools.count(1)
    )
    return next(name for name in names if not name.exists())


def check_panels(names: Sequence[str], scene: Scene) -> None:
    unsuited = [name for name in names if not has_content(name, scene)]
    report = "; ".join(f"the panel {name} needs {NEEDS[name]}" for name in unsuited)
    if unsuited and len(unsuited) == len(names):
        raise InputError(f"{report}; leave out --panel to get those that suit these runs")
    if unsuited:
        print(f"warning: {report}", file=sys.stderr)


def remarks_on(scene: Scene, drawn: Sequence[str]) -> Iterator[str]:
    shown = {curve for name in drawn for curve in REFERENCE_CURVES.get(name, ())}
    for reference in scene.references:
        if not shown & reference.curves.keys():
            yield f"no panel shows {reference.label}; if it is something else, add --reference-as"
    if scene.time is None:
        return
    for run, _ in scene.having("history"):
        times = {
            "spectrum": list(run.history["time"].values),
            "vorticity": [s.time for s in run.fields],
        }
        for name, known in times.items():
            nearest = min(known, key=lambda time: abs(time - scene.time), default=scene.time)
            if name in drawn and not math.isclose(nearest, scene.time):
                yield f"{run.folder}: the {name} nearest to --time {scene.time:g} is at {nearest:g}"


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    path = options.out or free_name()
    try:
        if path.suffix.lower() not in (".png", ".pdf"):
            raise InputError(f"--out {path}: end it in .png or .pdf")
        runs = [load(folder) for folder in options.runs]
        is_channel = all(run.case.get("flow.type") == "channel" for run in runs)
        references = [
            read_reference(file, is_channel, options.stated.get(number))
            for number, file in enumerate(options.reference)
        ]
        for reference in references:
            print(reference.account)
        scene = Scene(runs, labels_for(runs), references, options.time)
        names = options.panel or [name for name in PANELS if name not in ONLY_ON_REQUEST]
        if options.panel:
            check_panels(options.panel, scene)
        drawn = draw([(name, scene) for name in names], path)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    for remark in remarks_on(scene, drawn):
        print(f"warning: {remark}", file=sys.stderr)
    print(f"The picture is {path}: {', '.join(drawn)}")
    return 0
