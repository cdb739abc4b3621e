"""All the closures, with any constants as published, on flows from fine grids to coarse ones."""

import csv
from pathlib import Path

import numpy as np

from mzles.reproduce.closure_figures import draw_all, draw_regimes
from mzles.reproduce.scores import Score, Spread
from mzles.reproduce.study import Study
from mzles.reproduce.trials import Trial, trials_of
from mzles.results import load

DURATION = "about 20 minutes on one fast core, most of it for the references"

WITHOUT_CONSTANTS = ("none", "t-model", "dynamic-tau", "dynamic-smagorinsky", "mixed-tau")
WITH_CONSTANTS = ("smagorinsky", "vreman", "wale", "amd", "spectral-viscosity")
FEWER_AXES = ("burgers", "plane")


def scores_of(study: Study, trial: Trial) -> dict[str, Score]:
    """A sweep for each start, since a sweep keeps the time that its cases took."""
    closures = [name for name in WITHOUT_CONSTANTS + WITH_CONSTANTS if name not in trial.left_out]
    sweeps = [
        study.sweep(f"{trial.name}-{number}", trial.case, start.settings, "closure.type", closures)
        for number, start in enumerate(trial.starts, 1)
    ]
    return {
        closure: Score(
            np.array(
                [
                    trial.window.spectra_of(load(sweep.folder / sweep.summary["case"][place]))
                    for sweep in sweeps
                ]
            ),
            np.array([start.reference for start in trial.starts]),
            np.array([sweep.summary["seconds"][place] for sweep in sweeps]),
        )
        for place, closure in enumerate(closures)
    }


def shown(figure: Spread, form: str) -> str:
    text = f"{figure.mean:{form}}".replace("-", "−")
    return text if np.isnan(figure.spread) else f"{text} ± {figure.spread:{form.lstrip('+')}}"


def cost_of(name: str, flows: list[dict[str, Score]]) -> float:
    """The time of a run over that of one with no closure; the median over flows and seeds."""
    ratios = [scores[name].seconds / scores["none"].seconds for scores in flows if name in scores]
    return float(np.median(np.concatenate(ratios)))


def as_markdown(results: list[tuple[Trial, dict[str, Score]]], names: tuple[str, ...]) -> str:
    rows = [["flow, and its reference", "", *(f"`{name}`" for name in names)]]
    rows.append(["---"] * len(rows[0]))
    for trial, scores in results:
        energies = {name: shown(score.energy_error, "+.1f") for name, score in scores.items()}
        spectra = {name: shown(score.spectrum_error, ".2f") for name, score in scores.items()}
        rows += [[f"**{trial.title}**", f"{trial.window.quantity}, %"]]
        rows[-1] += [energies.get(name, "") for name in names]
        rows += [[trial.reference, "spectrum", *(spectra.get(name, "") for name in names)]]
    boxes = [scores for trial, scores in results if not trial.name.startswith(FEWER_AXES)]
    costs = [cost_of(name, boxes) for name in names]
    rows.append(["**a run of the box**", "cost", *(f"{cost:.1f}" for cost in costs)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def write_csv(results: list[tuple[Trial, dict[str, Score]]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(
            ["flow", "reference", "closure", "seeds", "energy_error_percent", "energy_spread"]
            + ["spectrum_error", "spectrum_spread", "seconds", "quantity"]
        )
        for trial, scores in results:
            for name, score in scores.items():
                figures = [*score.energy_error, *score.spectrum_error, score.seconds.mean()]
                which = [trial.title, trial.reference, name, len(trial.starts)]
                table.writerow([*which, *figures, trial.window.quantity])


def carry_out(study: Study) -> None:
    results = [(trial, scores_of(study, trial)) for trial in trials_of(study)]
    table = "\n".join(as_markdown(results, names) for names in (WITHOUT_CONSTANTS, WITH_CONSTANTS))
    (study.folder / "closures.md").write_text(table, encoding="utf-8")
    write_csv(results, study.folder / "closures.csv")
    draw_all(results, study.folder / "closures.png")
    draw_regimes(results, study.folder / "regimes.png")
    print(f"{table}  the tables and the pictures are in {study.folder}", flush=True)
