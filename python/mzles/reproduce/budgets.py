"""The budgets of a DNS and an LES at Re_tau = 180, beside those of Moser, Kim and Mansour."""

import numpy as np

from mzles.reproduce.study import Settings, Study, scene_of, starting_from
from mzles.results import Results

DURATION = "about 40 minutes on one core"

STRESSES = ("k", "uu", "vv", "ww", "uv")
SINGLE: Settings = {"compute.precision": "single", "closure.update": "step", "time.tolerance": 3e-3}
GATHERED: Settings = {"output.statistics": "budgets,moments", "output.every": 0.5}


def table_of(runs: dict[str, Results]) -> str:
    """Each largest residual is in per cent of the peak production of k."""
    rows = [f"| run | Re_τ | peak production | {' | '.join(STRESSES)} |", "|---" * 8 + "|"]
    for name, run in runs.items():
        peak = run.budgets["k_production"].values.max()
        residuals = [np.abs(run.budgets[f"{stress}_residual"].values).max() for stress in STRESSES]
        cells = " | ".join(f"{100 * residual / peak:.1f}" for residual in residuals)
        friction = f"{run.averages['re_tau']:.1f} ± {run.averages['re_tau_error']:.1f}"
        rows.append(f"| {name} | {friction} | {peak:.4f} | {cells} |")
    return "".join(f"{row}\n" for row in rows)


def carry_out(study: Study) -> None:
    case = "channel-flow-rate"
    settled = study.run("spin-up", case, SINGLE | {"flow.modes": "48,64,48", "time.end": 100})
    start = SINGLE | GATHERED | starting_from(settled) | {"output.statistics_from": 30}
    fine: Settings = {"flow.modes": "128,128,128", "closure.type": "none", "time.end": 280}
    runs = {
        "DNS, 128³": study.run("dns", case, start | fine),
        "dynamic τ, 32 × 64 × 32": study.run("les", case, start | {"time.end": 1030}),
    }
    names = [f"chan180.{part}" for part in ("*bal", "skew", "flat")]
    moser = study.references("Moser, Kim and Mansour", *names)
    dns, les = (scene_of({label: run}, references=moser) for label, run in runs.items())
    panels = ["budget", *(f"budget-{stress}" for stress in STRESSES[1:]), "skewness"]
    study.figure("channel-budgets", [(name, dns) for name in panels])
    study.figure("channel-les-budget", [("budget", les), ("budget-uv", les)])
    (study.folder / "budgets.md").write_text(table_of(runs), encoding="utf-8")
    print(table_of(runs), flush=True)
