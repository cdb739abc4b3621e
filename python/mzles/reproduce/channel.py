"""Channel flow: at a constant flow rate, and the paper's rows at a constant pressure gradient."""

from dataclasses import dataclass

from mzles.references import Reference
from mzles.reproduce.study import Settings, Study, scene_of, starting_from
from mzles.results import Results

DURATION = "about 15 minutes on two cores for Re_tau = 180; --full adds 395 and 590, and an hour"

PAPERS: Settings = {"closure.mean_stress": ""}  # the cases have this project's attached stress
VARIANTS: dict[str, Settings] = {
    "the paper's dynamic-tau": PAPERS,
    "with attached stress": {},
    "the same under a tolerance": {},
    "with pressure": PAPERS | {"closure.pressure": "true"},
    "dynamic-smagorinsky": PAPERS | {"closure.type": "dynamic-smagorinsky"},
    "none": PAPERS | {"closure.type": "none"},
}
QUICK: Settings = {
    "time.dt": "",
    "time.scheme": "",
    "time.tolerance": 3e-3,
    "closure.update": "step",
}
LEAST_TURNOVERS = 8
LARGEST_ERROR = 0.005  # the standard error of the bulk velocity in wall units, as a share of it


@dataclass(frozen=True)
class Row:
    re_tau: int
    dt: float  # the paper's
    spin_up_modes: int  # in y; fewer modes cost less, and bear the start's transient
    shorter_steps: dict[str, float]  # of the variants that are too stiff for the paper's

    def time_of(self, turnovers: float) -> float:
        """A turnover is h / u_tau."""
        return round(turnovers * 2745 / self.re_tau, 1)

    def settings(self, first: float, last: float) -> Settings:
        return {
            "compute.precision": "single",
            "time.scheme": "ab2",
            "time.dt": self.dt,
            "time.end": self.time_of(last),
            "output.statistics_from": self.time_of(first),
        }


ROWS = (
    Row(180, 0.02, 64, {}),
    Row(395, 0.005, 64, {"with pressure": 0.003}),
    Row(
        590,
        0.0025,
        96,
        {
            "the paper's dynamic-tau": 0.0015,
            "with attached stress": 0.0015,
            "with pressure": 0.00125,
        },
    ),
)


def at_the_rows_friction(run: Results, row: Row) -> Settings:
    """Dean's law: Re_tau grows like the flow rate to the power 0.88."""
    rate = run.averages["bulk_velocity"] * (row.re_tau / run.averages["re_tau"]) ** (1 / 0.88)
    return starting_from(run) | {"flow.bulk_velocity": rate}


def run_row(study: Study, row: Row, variant: str) -> Results:
    """Under a constant gradient the flow rate takes some 30 turnovers to settle. So short runs at
    a constant flow rate first find the rate that gives the wanted friction."""
    case, name = f"channel-{row.re_tau}", f"{row.re_tau}-{variant.split()[-1]}"
    closure = VARIANTS[variant]
    coarse: Settings = {"flow.modes": f"32,{row.spin_up_modes},32"}
    run = study.run(f"{row.re_tau}-start", case, row.settings(2, 3) | coarse | PAPERS)
    held = closure | at_the_rows_friction(run, row)
    run = study.run(f"{name}-coarse", case, row.settings(1.5, 4) | coarse | held)
    # The closure is at its stiffest while the new modes in y fill.
    dt = row.shorter_steps.get(variant, row.dt)
    held = closure | at_the_rows_friction(run, row) | {"time.dt": min(dt, row.dt / 2)}
    run = study.run(f"{name}-refined", case, row.settings(0, 0.5) | held)

    final = closure | starting_from(run) | (QUICK if "tolerance" in variant else {"time.dt": dt})
    reached = Results(study.folder / name).case.get("time.end", 0)
    last = 0.5 + LEAST_TURNOVERS
    while True:
        if row.time_of(last) >= reached:
            run = study.run(name, case, row.settings(0.5, last) | final)
            if run.averages["bulk_plus_error"] <= LARGEST_ERROR * run.averages["bulk_plus"]:
                return run
        last += 2


def dns_at(study: Study, re_tau: int) -> list[Reference]:
    return study.references("DNS", f"chan{re_tau}.means", f"chan{re_tau}.reystress")


def at_a_constant_flow_rate(study: Study) -> dict[str, Results]:
    variants = {name: keys for name, keys in VARIANTS.items() if "tolerance" not in name} | {
        "as printed": PAPERS | {"closure.mean_flow": "true"},
    }
    span: Settings = {"time.end": 240, "output.statistics_from": 80, "compute.precision": "single"}
    span |= {"time.scheme": "ab2", "time.dt": 0.02}
    runs = {
        name: study.run(f"flow-rate-{name.split()[-1]}", "channel-flow-rate", settings | span)
        for name, settings in variants.items()
    }
    scene = scene_of(runs, references=dns_at(study, 180))
    study.figure(
        "channel-flow-rate", [(name, scene) for name in ("velocity", "stresses", "balance", "tau")]
    )
    return runs


def the_papers_rows(study: Study) -> None:
    rows = [
        scene_of(
            {f"{name}, {row.re_tau}": run_row(study, row, name) for name in VARIANTS},
            references=dns_at(study, row.re_tau),
        )
        for row in (ROWS if study.is_full else ROWS[:1])
    ]
    study.figure(
        "channel-rows", [(name, scene) for name in ("velocity", "stresses") for scene in rows]
    )


def a_priori(study: Study, les: Results) -> None:
    resolved: Settings = {
        "flow.modes": "96,64,96",
        "time.scheme": "ab2",
        "time.dt": 0.01,
        "time.end": 40,
        "output.statistics_from": 20,
        "output.fields_every": 10,
        "compute.precision": "single",
    }
    dns = study.run(
        "dns",
        "channel-flow-rate",
        VARIANTS["none"] | starting_from(les) | resolved,
    )
    apriori = scene_of(
        {
            "channel": study.apriori(
                "apriori", [snapshot.path for snapshot in dns.fields[2:]], "16,24,32,48"
            )
        }
    )
    study.figure(
        "channel-apriori",
        [("vorticity", scene_of({"DNS": dns})), ("correlation", apriori), ("scaling", apriori)],
    )


def carry_out(study: Study) -> None:
    runs = at_a_constant_flow_rate(study)
    the_papers_rows(study)
    a_priori(study, runs["dynamic-smagorinsky"])
