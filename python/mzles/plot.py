"""Draws what suits the runs, overlaid and labelled by what differs between them."""

import argparse
import itertools
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from mzles.animation import animate
from mzles.errors import InputError
from mzles.figure import Panels, draw, has_content
from mzles.labels import labels_for
from mzles.panels import FOR_AVERAGES, NEEDS, ONLY_ON_REQUEST, PANELS, REFERENCE_CURVES
from mzles.references import Reference, read_reference
from mzles.results import Results, load
from mzles.scene import Cut, Scene
from mzles.tables import quantity_in
from mzles.windows import Averages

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


def window_in(text: str) -> tuple[float, float]:
    first, colon, last = text.partition(":")
    start, end = quantity_in(first) if first else 0, quantity_in(last) if last else math.inf
    if not colon or start is None or end is None or not start < end:
        raise argparse.ArgumentTypeError(f"{text} is no window of time; give FROM:TO, as in 10:50")
    return start, end


def plane_in(text: str) -> tuple[str, float]:
    axis, _, number = text.partition("=")
    place = quantity_in(number)
    if axis not in ("x", "y", "z") or place is None:
        raise argparse.ArgumentTypeError(f"{text} is no plane; give one such as z=0 or x=pi")
    return axis, place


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
    words.add_argument("--label", action="append", help="of each run in turn; may be repeated")
    words.add_argument("--cases", action="store_true", help="draw a sweep's cases over one another")
    words.add_argument("--time", type=float, help="of spectra and slices (default: the last)")
    words.add_argument(
        "--average",
        type=window_in,
        metavar="FROM:TO",
        help="draw means over this time, with their errors; either end may be left out",
    )
    words.add_argument("--slice", metavar="FIELD", help="draw this field of each run, such as u")
    where = words.add_mutually_exclusive_group()
    where.add_argument("--at", type=plane_in, metavar="AXIS=PLACE", help="the slice's plane")
    where.add_argument("--y-plus", type=float, help="the slice's distance from the lower wall")
    words.add_argument(
        "--out",
        type=Path,
        help="a .png or .pdf, or a .gif to animate the snapshots (default: a free name, mzles.png)",
    )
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
    if scene.window and any(name.startswith("premultiplied") for name in drawn):
        yield "the premultiplied spectra are those of the run's own window, and not of --average"
    for run, _ in scene.having("profiles"):
        means = scene.averages_of(run)
        if isinstance(means, Averages):
            yield f"{run.folder}: its nearest batches run from {means.start:.6g} to {means.end:.6g}"
    if scene.time is None:
        return
    for run, _ in scene.having("history"):
        times = {
            "spectrum": list(run.history["time"].values),
            **{name: [s.time for s in run.fields] for name in ("vorticity", "slice")},
        }
        for name, known in times.items():
            nearest = min(known, key=lambda time: abs(time - scene.time), default=scene.time)
            if name in drawn and not math.isclose(nearest, scene.time):
                yield f"{run.folder}: the {name} nearest to --time {scene.time:g} is at {nearest:g}"


def runs_for(options: argparse.Namespace) -> tuple[list[Results], list[str]]:
    """With their labels. A sweep stands for its cases if no panel of its own is wanted."""
    given = [load(folder) for folder in options.runs]
    wants_cases = options.cases or options.slice or "sweep" not in (options.panel or ["sweep"])
    runs = []
    for run in given:
        runs += [case for case in run.cases if case.history] if wants_cases and run.cases else [run]
    if not runs:
        raise InputError("no case of the sweep has results yet; wait for one")
    if options.label and len(options.label) != len(runs):
        raise InputError(
            f"--label has {len(options.label)} names for {len(runs)} runs; give it once for each"
        )
    return runs, options.label or labels_for(runs, joins_seeds=len(runs) > max(len(given), 10))


def references_for(options: argparse.Namespace, runs: Sequence[Results]) -> list[Reference]:
    """Files such as chan180.means and chan180.kbal are one reference, and have one marker."""
    is_channel = all(run.case.get("flow.type") == "channel" for run in runs)
    found = [
        read_reference(file, is_channel, options.stated.get(number))
        for number, file in enumerate(options.reference)
    ]
    stems = [file.stem for file in options.reference]
    for reference in found:
        print(reference.account)
    curves = [(stem, name) for stem, one in zip(stems, found, strict=True) for name in one.curves]
    if len(set(curves)) < len(curves):
        return found
    return [
        replace(one, label=stem) if stems.count(stem) > 1 else one
        for stem, one in zip(stems, found, strict=True)
    ]


def cut_for(options: argparse.Namespace, runs: Sequence[Results], animates: bool) -> Cut | None:
    is_line = all(len(run.case.get("flow.modes", ())) == 1 for run in runs)
    name = options.slice or ("u" if animates and is_line and not options.panel else None)
    if name is None and (options.at or options.y_plus is not None):
        raise InputError("--at and --y-plus place a slice; name its field too, as in --slice u")
    if name is None:
        return None
    known = sorted({own for run in runs for snapshot in run.fields for own in snapshot.names})
    if name.replace("-", "_") not in known:
        advice = f"choose from {', '.join(known)}" if known else "wait for one"
        raise InputError(f"--slice {name}: no snapshot has this field; {advice}")
    axis, place = options.at or (None, 0)
    return Cut(name.replace("-", "_"), axis, place, options.y_plus)


def panels_for(options: argparse.Namespace, scene: Scene, animates: bool) -> Panels:
    """A slice gives each run a panel of its own, and so does an animation's vorticity."""
    names = options.panel or []
    check_panels(names, scene)
    if scene.cut and "slice" not in names:
        names = [*names, "slice"]
    unwanted = ONLY_ON_REQUEST if scene.window else ONLY_ON_REQUEST + FOR_AVERAGES
    unwanted += ("subgrid-dissipation",) if len(scene.runs) == 1 else ()  # "dissipation" has it
    names = names or (["vorticity"] if animates else [n for n in PANELS if n not in unwanted])
    has_planes = any(len(run.case.get("flow.modes", ())) > 1 for run in scene.runs)
    each = [
        replace(scene, runs=[run], labels=[label], all_labels=scene.labels)
        for run, label in zip(scene.runs, scene.labels, strict=True)
    ]
    apart = ("slice", "vorticity") if animates else ("slice",)
    return [(n, own) for n in names for own in (each if n in apart and has_planes else [scene])]


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    path = options.out or free_name()
    animates = path.suffix.lower() == ".gif"
    try:
        if path.suffix.lower() not in (".png", ".pdf", ".gif"):
            raise InputError(f"--out {path}: end it in .png, .pdf or .gif")
        runs, labels = runs_for(options)
        references, cut = references_for(options, runs), cut_for(options, runs, animates)
        scene = Scene(runs, labels, references, options.time, options.average, cut)
        drawn = (animate if animates else draw)(panels_for(options, scene, animates), path)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    for remark in remarks_on(scene, drawn):
        print(f"warning: {remark}", file=sys.stderr)
    print(f"The picture is {path}: {', '.join(dict.fromkeys(drawn))}")
    return 0
