"""Channel flow: at a constant flow rate, and the paper's rows at a constant pressure gradient."""

from dataclasses import dataclass

from mzles.references import Reference
from mzles.reproduce.study import Settings, Study, scene_of, starting_from
from mzles.results import Results

DURATION = "about 15 minutes on two cores for Re_tau = 180; --full adds 395 and 590, and 30 minutes"


@dataclass(frozen=True)
class Row:
    re_tau: int
    paper_dt: float
    spin_up_modes: int  # in y; fewer modes bear a longer step
    dt: dict[str, float]  # for each closure, on the paper's grid; 0 for an adaptive step
    turnovers: dict[str, int]  # h / u_tau, to average over


ROWS = (
    Row(180, 0.02, 64, {"dynamic-tau": 0.02, "none": 0.02}, {"dynamic-tau": 12, "none": 12}),
    Row(395, 0.005, 64, {"dynamic-tau": 0.0025, "none": 0.005}, {"dynamic-tau": 8, "none": 10}),
    Row(590, 0.0025, 96, {"dynamic-tau": 0, "none": 0.0025}, {"dynamic-tau": 4, "none": 8}),
)


def run_row(study: Study, row: Row, closure: str) -> Results:
    """Under a constant gradient the flow rate takes some 30 turnovers to settle. So short runs at
    a constant flow rate first find the rate that gives the wanted friction."""

    def stage(suffix: str, first: int, last: int, settings: Settings) -> Results:
        turnover = 2745 / row.re_tau
        common: Settings = {
            "closure.type": closure,
            "compute.precision": "single",
            "time.scheme": "ab2",
            "time.end": round(last * turnover),
            "output.statistics_from": round(first * turnover),
        }
        return study.run(
            f"{row.re_tau}-{closure}{suffix}", f"channel-{row.re_tau}", common | settings
        )

    is_stiff = row.dt[closure] < row.paper_dt
    coarse: Settings = {
        "flow.modes": f"32,{row.spin_up_modes},32",
        "time.dt": row.paper_dt / (2 if is_stiff else 1),
    }
    run = stage("-a", 3, 5, coarse)
    for suffix, first, last in (("-b", 2, 5), ("-c", 0, 1)):
        # Dean's law: Re_tau grows like the flow rate to the power 0.88.
        rate = run.averages["bulk_velocity"] * (row.re_tau / run.averages["re_tau"]) ** (1 / 0.88)
        run = stage(suffix, first, last, coarse | starting_from(run) | {"flow.bulk_velocity": rate})
    dt = row.dt[closure]
    step: Settings = {"time.dt": dt} if dt else {"time.scheme": "rk3"}
    return stage("", 1, 1 + row.turnovers[closure], starting_from(run) | step)


def dns_at(study: Study, re_tau: int) -> list[Reference]:
    return study.references("DNS", f"chan{re_tau}.means", f"chan{re_tau}.reystress")


def carry_out(study: Study) -> None:
    variants: dict[str, Settings] = {
        "dynamic-tau": {},
        "none": {"closure.type": "none"},
        "dynamic-smagorinsky": {"closure.type": "dynamic-smagorinsky"},
        "with pressure": {
            "closure.pressure": "true",
            "time.dt": 0.01,
            "time.end": 240,
            "output.statistics_from": 80,
            "compute.precision": "single",
        },
    }
    runs = {
        name: study.run(f"flow-rate-{name.split()[-1]}", "channel-flow-rate", settings)
        for name, settings in variants.items()
    }
    scene = scene_of(runs, references=dns_at(study, 180))
    study.figure(
        "channel-flow-rate", [(name, scene) for name in ("velocity", "stresses", "balance", "tau")]
    )

    rows = [
        scene_of(
            {f"{closure}, {row.re_tau}": run_row(study, row, closure) for closure in row.dt},
            references=dns_at(study, row.re_tau),
        )
        for row in (ROWS if study.is_full else ROWS[:1])
    ]
    study.figure(
        "channel-rows", [(name, scene) for name in ("velocity", "stresses") for scene in rows]
    )

    resolved: Settings = {
        "flow.modes": "96,64,96",
        "time.dt": 0.01,
        "time.end": 40,
        "output.statistics_from": 20,
        "output.fields_every": 10,
        "compute.precision": "single",
    }
    dns = study.run(
        "dns",
        "channel-flow-rate",
        variants["none"] | starting_from(runs["dynamic-smagorinsky"]) | resolved,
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
