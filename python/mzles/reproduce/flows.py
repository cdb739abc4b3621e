"""The closures with a scalar, under stratification and rotation, and in two dimensions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mzles.references import Reference, read_reference
from mzles.reproduce.closure_figures import draw_all
from mzles.reproduce.closures import (
    WITH_CONSTANTS,
    WITHOUT_CONSTANTS,
    as_markdown,
    scores_of,
    write_csv,
)
from mzles.reproduce.study import Settings, Study, scene_of, starting_from
from mzles.reproduce.trials import DNS, MODES, SEEDS, Start, Trial, Window, resolution_of
from mzles.results import Results

DURATION = "about 10 minutes on two cores, half of it for the heated channel"

CLOSURES = (*WITHOUT_CONSTANTS, "smagorinsky")
OTHERS = tuple(name for name in WITH_CONSTANTS if name not in CLOSURES)
DNS_MODES, VISCOSITY = 108, 0.005
PLANE_DNS_MODES, PLANE_MODES = 384, 64

# Patel, Boersma and Pecnik (2017): theta+ over the volume and at the centre, and U_bulk+
BULK_SCALAR, CENTRE_SCALAR, BULK_VELOCITY = 17.18, 19.34, 17.54
HEATED: dict[str, Settings] = {
    **{name: {"closure.type": name} for name in ("none", "smagorinsky", "dynamic-smagorinsky")},
    "dynamic-tau": {"closure.mean_stress": "false"},
    "dynamic-tau, attached stress": {},
}


def decay_in_box(study: Study, name: str, title: str, terms: Settings) -> Iterator[Trial]:
    """From Rogallo's field, once a DNS with the same terms has taken it past its peak."""
    flow: Settings = {"flow.viscosity": VISCOSITY} | terms
    has_scalar = "scalar.diffusivity" in terms
    fine = flow | DNS | {"flow.modes": DNS_MODES, "output.checkpoint_every": ""}
    past_peak: Settings = {"time.until_re_lambda": "", "time.end": 1.25, "output.every": 0.25}
    runs, starts = [], []
    for seed in SEEDS:
        first = fine | past_peak | {"initial.seed": seed}
        start = starting_from(study.run(f"{name}-{seed}-spin-up", "hit-low-spin-up", first))
        start |= {"time.end": 2} | ({"scalar.variance": ""} if has_scalar else {})
        record: Settings = {"output.filtered_modes": MODES}
        runs.append(study.run(f"{name}-{seed}-dns", "hit-low-dns", fine | start | record))
        starts.append(flow | start | {"flow.modes": MODES})
    is_passive = has_scalar and "scalar.buoyancy" not in terms
    for quantity in ("energy",) * (not is_passive) + ("scalar",) * has_scalar:
        window = Window((0.5, 1, 1.5, 2), range(1, MODES // 2), quantity=quantity)
        references = [window.spectra_of(run.filtered[MODES]) for run in runs]
        every = list(map(Start, starts, references))
        yield Trial(name, title, resolution_of(runs), "hit-low-les", window, every, OTHERS)


def decay_in_plane(study: Study) -> Iterator[Trial]:
    flow: Settings = {"flow.viscosity": 3e-4, "flow.drag": "", "forcing.power": ""}
    flow |= {"output.every": 0.5, "time.tolerance": 1e-4, "closure.update": "stage"}
    fine = flow | {"flow.modes": PLANE_DNS_MODES, "closure.type": "none"}
    eddies: Settings = {"initial.energy": 0.5, "initial.peak_wavenumber": 6, "time.end": 1}
    runs, starts = [], []
    for seed in SEEDS:
        spin_up = study.run(
            f"plane-{seed}-spin-up", "plane", fine | eddies | {"initial.seed": seed}
        )
        start = starting_from(spin_up) | {"initial.energy": "", "time.end": 4}
        record: Settings = {"output.filtered_modes": PLANE_MODES}
        runs.append(study.run(f"plane-{seed}-dns", "plane", fine | start | record))
        starts.append(flow | start | {"flow.modes": PLANE_MODES})
    energy = Window((1, 2, 3, 4), range(1, PLANE_MODES // 2))
    reference = f"DNS on {PLANE_DNS_MODES}² modes"
    for window in (energy, replace(energy, quantity="enstrophy")):
        references = [window.spectra_of(run.filtered[PLANE_MODES]) for run in runs]
        every = list(map(Start, starts, references))
        title = "decay in a plane"
        yield Trial("plane", title, reference, "plane", window, every, (*OTHERS, "mixed-tau"))


def trials_of(study: Study) -> Iterator[Trial]:
    scalar: Settings = {"scalar.diffusivity": VISCOSITY}
    stratified = scalar | {"scalar.gradient": "0,3,0", "scalar.buoyancy": "0,3,0"}
    yield from decay_in_box(study, "passive", "a passive scalar", scalar | {"scalar.variance": 1})
    yield from decay_in_box(study, "stratified", "stratified, N = 3", stratified)
    yield from decay_in_box(study, "rotating", "rotating, Ω = 3", {"flow.rotation": "0,3,0"})
    yield from decay_in_plane(study)


def heated_channels(study: Study) -> dict[str, Results]:
    """They go on from one flow, which has settled on half the modes in y."""
    steps: Settings = {"time.tolerance": 3e-3, "closure.update": "step"}
    coarse: Settings = {"flow.modes": "32,64,32", "time.end": 70}
    start = starting_from(study.run("heated-start", "heated-channel", steps | coarse))
    window: Settings = {"time.end": 170, "output.statistics_from": 30}
    return {
        name: study.run(
            f"heated-{name.replace(', ', '-').replace(' ', '-')}",
            "heated-channel",
            steps | start | window | settings,
        )
        for name, settings in HEATED.items()
    }


def heated_table(runs: dict[str, Results]) -> str:
    """Errors in per cent."""
    rows = ["| closure | θ⁺ over the volume | θ⁺ at the centre | U_bulk⁺ |", "|---|---|---|---|"]
    for name, run in runs.items():
        y = np.r_[0, run.profiles["y"].values, 1]
        theta = run.profiles["scalar_plus"].values
        theta = np.r_[0, theta, theta[-1]]
        mean = np.sum(np.diff(y) * (theta[1:] + theta[:-1]) / 2)
        bulk = run.averages["bulk_plus"]
        ratios = (mean / BULK_SCALAR, theta[-1] / CENTRE_SCALAR, bulk / BULK_VELOCITY)
        cells = " | ".join(f"{100 * (ratio - 1):+.1f}".replace("-", "−") for ratio in ratios)
        error = 100 * run.averages["bulk_plus_error"] / BULK_VELOCITY
        rows.append(f"| {name} | {cells} ± {error:.1f} |")
    return "".join(f"{row}\n" for row in rows)


def carry_out(study: Study) -> None:
    results = [(trial, scores_of(study, trial)) for trial in trials_of(study)]
    write_csv(results, study.folder / "flows.csv")
    draw_all(results, study.folder / "flows.png")
    channels = heated_channels(study)
    columns = ",".join(["-", "y+", *"-" * 6, "U+", *"-" * 6, "theta+"])
    dns = [
        Reference("DNS", read_reference(path, True, columns).curves)
        for path in study.files("patel_scalar_395.txt")
    ]
    scene = scene_of(channels, references=dns)
    study.figure("heated-channel", [("velocity", scene), ("scalar-profile", scene)])
    tables = f"{as_markdown(results, CLOSURES)}\n{heated_table(channels)}"
    (study.folder / "flows.md").write_text(tables, encoding="utf-8")
    print(f"{tables}  the tables and the pictures are in {study.folder}", flush=True)
