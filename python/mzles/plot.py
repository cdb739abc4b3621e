"""Draws what suits the runs, overlaid and labelled by what differs between them."""

import argparse
import itertools
import sys
from collections.abc import Sequence
from pathlib import Path

from mzles.figure import draw
from mzles.panels import ONLY_ON_REQUEST, PANELS
from mzles.references import read_reference
from mzles.results import load
from mzles.scene import Scene, labels_for
from mzles.tables import InputError

EXAMPLE = "example: mzles-plot runs/channel-180 --reference chan180.means --out profiles.pdf"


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
        "--panel",
        action="append",
        choices=PANELS,
        metavar="NAME",
        help=f"draw only these: {', '.join(PANELS)}",
    )
    words.add_argument("--time", type=float, help="of spectra and fields (default: the last)")
    words.add_argument("--out", type=Path, help="a .png or .pdf (default: a free name, mzles.png)")
    return words


def free_name() -> Path:
    names = (
        Path(f"mzles-{number}.png" if number > 1 else "mzles.png") for number in itertools.count(1)
    )
    return next(name for name in names if not name.exists())


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    path = options.out or free_name()
    try:
        if path.suffix.lower() not in (".png", ".pdf"):
            raise InputError(f"--out {path}: end it in .png or .pdf")
        runs = [load(folder) for folder in options.runs]
        is_channel = all(run.case.get("flow.type") == "channel" for run in runs)
        references = [read_reference(file, is_channel) for file in options.reference]
        scene = Scene(runs, labels_for(runs), references, options.time)
        names = options.panel or [name for name in PANELS if name not in ONLY_ON_REQUEST]
        drawn = draw([(name, scene) for name in names], path)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"The picture is {path}: {', '.join(drawn)}")
    return 0
