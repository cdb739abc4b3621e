"""Runs the studies of Parish and Duraisamy (2017) and a comparison of the closures. It resumes."""

import argparse
import subprocess
import sys
from pathlib import Path

from mzles.errors import InputError
from mzles.reproduce import (
    box,
    budgets,
    burgers,
    channel,
    channel_closures,
    closures,
    flows,
    forced_dns,
    kernel,
)
from mzles.reproduce.study import Study

STUDIES = {
    "burgers": burgers,
    "kernel": kernel,
    "box": box,
    "channel": channel,
    "closures": closures,
    "channel-closures": channel_closures,
    "flows": flows,
    "forced-dns": forced_dns,
    "budgets": budgets,
}


def main() -> int:
    words = argparse.ArgumentParser("scripts/reproduce", description=__doc__)
    words.add_argument("studies", nargs="*", help=f"of {', '.join(STUDIES)} (default: all)")
    words.add_argument("--full", action="store_true", help="use the paper's sizes")
    words.add_argument("--data", type=Path, help="a folder with public reference data")
    words.add_argument("--out", type=Path, help="default: runs/paper, or runs/paper-full")
    words.add_argument("--program", default="mzles")
    words.add_argument("--cases", type=Path, default=Path("cases"))
    options = words.parse_args()
    if unknown := set(options.studies) - set(STUDIES):
        words.error(f"there is no study {min(unknown)}; choose from {', '.join(STUDIES)}")
    if options.data and not options.data.is_dir():
        words.error(f"--data {options.data} is not a folder")
    out = options.out or Path("runs/paper-full" if options.full else "runs/paper")
    try:
        for name in options.studies or STUDIES:
            print(f"{name}: {STUDIES[name].DURATION}", flush=True)
            folder = (out / name).resolve()
            STUDIES[name].carry_out(
                Study(options.program, options.cases, folder, options.full, options.data)
            )
    except subprocess.CalledProcessError as error:
        return error.returncode
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("stopped; run the same command to go on", file=sys.stderr)
        return 3
    return 0


raise SystemExit(main())
