"""All the closures of a channel, at the flow rates of public DNS."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mzles.reproduce.channel_figures import draw_errors
from mzles.reproduce.channel_scores import ChannelScore
from mzles.reproduce.study import Settings, Study, starting_from
from mzles.results import Results, load

DURATION = "about 3 minutes on two cores for Re_tau = 180; --full adds five grids, and an hour"

CASE = "channel-flow-rate"
MEASURED: Settings = {"closure.exponent": "dynamic"}
VARIANTS: dict[str, Settings] = {
    **{
        name: {"closure.type": name}
        for name in ("none", "smagorinsky", "dynamic-smagorinsky", "vreman", "wale", "amd")
    },
    "the paper's": {},
    "pressure": {"closure.pressure": "true"},
    "measured": MEASURED,
    "measured, stress": MEASURED | {"closure.mean_stress": "true"},
    "measured, stress, pressure": MEASURED
    | {"closure.mean_stress": "true", "closure.pressure": "true"},
    "attached stress": {"closure.mean_stress": "attached"},
}
MAIN = (
    "none",
    "smagorinsky",
    "dynamic-smagorinsky",
    "the paper's",
    "measured, stress",
    "attached stress",
)
YARDSTICK = "dynamic-smagorinsky"

# Times are in h / U_bulk, of which a turnover h / u_tau has 16 to 19.
SETTLED, SHORTEST, LONGEST, EXTENSION = 20, 170, 320, 50
# From so many modes in y, these take such short steps that their runs end early.
STIFF_FROM, STIFF_END = {"amd": 128, "wale": 192, "vreman": 192}, 70
TIMED_LAYERS = 5_000  # steps times modes in y, which take a second or two
TURNS = 3  # of timing all closures, of which each one's fastest counts
LARGEST_ERROR = 0.005  # the standard error of the bulk velocity in wall units, as a share of it


@dataclass(frozen=True)
class Dns:
    bulk_reynolds: int  # on the half-height
    bulk_plus: float
    files: tuple[str, str]


# Moser, Kim and Mansour (1999), and Lee and Moser (2015)
DNS = {
    180: Dns(2800, 15.68, ("chan180.means", "chan180.reystress")),
    395: Dns(6879, 17.54, ("chan395.means", "chan395.reystress")),
    590: Dns(10951, 18.65, ("chan590.means", "chan590.reystress")),
    550: Dns(10000, 18.40, ("LM_Channel_0550_mean_prof.dat", "LM_Channel_0550_vel_fluc_prof.dat")),
}


@dataclass(frozen=True)
class Grid:
    re_tau: int
    across: int  # modes in x and z
    layers: int
    variants: tuple[str, ...] = tuple(VARIANTS)
    length: str = "2pi,2,pi"

    @property
    def name(self) -> str:
        return f"{self.re_tau}-{self.across}"

    @property
    def title(self) -> str:
        return f"{self.re_tau}, {self.across} × {self.layers} × {self.across}"

    def settings(self, variant: str, layers: int, end: float) -> Settings:
        return {
            "flow.viscosity": f"1/{DNS[self.re_tau].bulk_reynolds}",
            "flow.modes": f"{self.across},{layers},{self.across}",
            "flow.length": self.length,
            "closure.mean_stress": "",
            "closure.update": "step",
            "compute.precision": "single",
            "time.tolerance": 3e-3,
            "time.end": end,
            "output.every": SETTLED / 2,
            "output.statistics_from": SETTLED,
        } | VARIANTS[variant]


PAPERS = (Grid(180, 32, 64, length="4pi,2,4pi/3"), Grid(395, 32, 128), Grid(590, 32, 192))
# These had no part in the choice of the attached stress.
HELD_OUT = (Grid(550, 32, 192, MAIN), Grid(395, 48, 128, MAIN), Grid(395, 24, 128, MAIN))


def folder_of(grid: Grid, variant: str) -> str:
    return f"{grid.name}-{variant}".replace(", ", "-").replace(" ", "-").replace("'", "")


def run_variant(study: Study, grid: Grid, variant: str) -> Results:
    """The flow first settles on half the modes in y, where that is cheap."""
    name, coarse = folder_of(grid, variant), grid.layers // 2
    run = study.run(f"{grid.name}-start", CASE, grid.settings(YARDSTICK, coarse, 60))
    run = study.run(f"{name}-coarse", CASE, grid.settings(variant, coarse, 50) | starting_from(run))
    start = starting_from(run)
    end, longest = (LONGEST if variant == "attached stress" else SHORTEST), LONGEST
    if grid.layers >= STIFF_FROM.get(variant, np.inf):
        end = longest = STIFF_END
    end = Results(study.folder / name).case.get("time.end", end)
    while True:
        run = study.run(name, CASE, grid.settings(variant, grid.layers, end) | start)
        error = run.averages["bulk_plus_error"] / run.averages["bulk_plus"]
        if error <= LARGEST_ERROR or end >= longest:
            return run
        end += EXTENSION


def attempts_per_time(run: Results, since: float) -> float:
    """Rejected steps cost as much as the others."""
    history = run.history
    attempts = history["step"].values + history["rejected_steps"].values
    first = int(np.searchsorted(history["time"].values, since))
    return float((attempts[-1] - attempts[first]) / (history["time"][-1] - history["time"][first]))


def cost_of(study: Study, grid: Grid, variant: str, run: Results, turn: int) -> float:
    """Seconds on one thread for a unit of time: the long run's steps, timed in a short one."""
    rate = attempts_per_time(run, SETTLED)
    end = min(TIMED_LAYERS / grid.layers / rate, SHORTEST)
    settings = grid.settings(variant, grid.layers, end) | starting_from(run)
    settings |= {"output.every": "", "output.statistics_from": 0}
    closure = str(settings.pop("closure.type", "dynamic-tau"))
    name = f"{run.folder.name}-timed-{turn}"
    sweep = study.sweep(name, CASE, settings, "closure.type", [closure])
    timed = load(sweep.folder / sweep.summary["case"][0])
    seconds = float(sweep.summary["seconds"][0] / timed.history["time"][-1])
    return seconds * rate / attempts_per_time(timed, 0)


@dataclass(frozen=True)
class Board:
    grid: Grid
    scores: dict[str, ChannelScore]
    costs: dict[str, float]  # over the yardstick's


def board_of(study: Study, grid: Grid) -> Board:
    dns = DNS[grid.re_tau]
    profiles = study.references("DNS", *dns.files)
    runs = {variant: run_variant(study, grid, variant) for variant in grid.variants}
    turns = [
        {variant: cost_of(study, grid, variant, run, turn) for variant, run in runs.items()}
        for turn in range(TURNS)
    ]
    costs = {variant: min(turn[variant] for turn in turns) for variant in runs}
    return Board(
        grid,
        {variant: ChannelScore(run, dns.bulk_plus, profiles) for variant, run in runs.items()},
        {variant: cost / costs[YARDSTICK] for variant, cost in costs.items()},
    )


def as_markdown(boards: list[Board]) -> str:
    """Each grid has the errors of U_bulk+, of U+ at its worst and of the peak u'+, and the cost."""

    def signed(value: float) -> str:
        return "" if np.isnan(value) else f"{value:+.1f}".replace("-", "−")

    def cells(board: Board, variant: str) -> list[str]:
        score = board.scores[variant]
        bulk, error = score.bulk_error
        errors = [signed(score.worst_velocity_error), signed(score.peak_error)]
        return [f"{signed(bulk)} ± {error:.1f}", *errors, f"{board.costs[variant]:.2f}"]

    rows = [[""]]
    for board in boards:
        rows[0] += [f"**{board.grid.title}:** bulk", "U", "u'", "cost"]
    rows.append(["---"] * len(rows[0]))
    for variant in boards[0].scores:
        name = f"`{variant}`" if "closure.type" in VARIANTS[variant] else f"τ: {variant}"
        rows.append([name, *(cell for board in boards for cell in cells(board, variant))])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def write_csv(boards: list[Board], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(
            ["grid", "closure", "duration", "bulk_error_percent", "bulk_standard_error"]
            + ["worst_velocity_error_percent", "peak_error_percent", "imbalance", "c_plus"]
            + ["exponent", "mean_step", "cost"]
        )
        for board in boards:
            for variant, score in board.scores.items():
                averages = score.run.averages
                table.writerow(
                    [board.grid.title, variant, averages["duration"], *score.bulk_error]
                    + [score.worst_velocity_error, score.peak_error, score.imbalance]
                    + [averages["c_plus"], averages.get("exponent", "")]
                    + [1 / attempts_per_time(score.run, SETTLED), board.costs[variant]]
                )


def carry_out(study: Study) -> None:
    groups = [PAPERS, HELD_OUT] if study.is_full else [PAPERS[:1]]
    boards = [[board_of(study, grid) for grid in grids] for grids in groups]
    tables = "\n".join(map(as_markdown, boards))
    (study.folder / "channel-closures.md").write_text(tables, encoding="utf-8")
    every = [board for group in boards for board in group]
    write_csv(every, study.folder / "channel-closures.csv")
    draw_errors(
        {board.grid.title: {name: board.scores[name] for name in MAIN} for board in every},
        study.folder / "channel-closures.png",
    )
    print(f"{tables}  the tables and the picture are in {study.folder}", flush=True)
