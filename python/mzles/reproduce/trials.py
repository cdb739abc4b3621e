"""The flows on which the closures are compared, each with its starts and their references."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mzles.arrays import Values
from mzles.references import read_reference
from mzles.reproduce.study import Settings, Study, starting_from
from mzles.results import Results

SEEDS = (1, 2, 3)
MODES = 32
BURGERS_MODES = 16
FINE: Settings = {"compute.precision": "single", "time.tolerance": 1e-3}
DNS = FINE | {"flow.dealiasing": "phase-shift"}
STATION_98, STATION_171 = 0.284, 0.655
KOLMOGOROV_CONSTANT = 1.62  # measured values scatter about this by some 10%


@dataclass(frozen=True)
class Window:
    """The times and the shells that are compared."""

    times: tuple[float, ...]
    shells: range
    is_steady: bool = False  # then only the mean over the times counts
    quantity: str = "energy"  # or "scalar" or "enstrophy"

    def spectra_of(self, run: Results) -> Values:
        """With the axes time and k."""
        spectra = run.spectra["scalar" if self.quantity == "scalar" else "energy"]
        rows = np.array([spectra.at(time=time)[self.shells] for time in self.times])
        if self.quantity == "enstrophy":
            rows = rows * spectra.axes["k"][self.shells] ** 2
        return rows.mean(axis=0, keepdims=True) if self.is_steady else rows


@dataclass(frozen=True)
class Start:
    settings: Settings
    reference: Values  # its spectra within the window


@dataclass(frozen=True)
class Trial:
    name: str
    title: str
    reference: str
    case: str
    window: Window
    starts: list[Start]
    left_out: tuple[str, ...] = ()  # closures


def resolution_of(runs: list[Results]) -> str:
    """What kind of reference these runs with no closure are."""
    modes = runs[0].case["flow.modes"]
    least = min(run.history["kmax_eta"].values.min() for run in runs)
    kind = "DNS" if least >= 1 else "under-resolved DNS"
    power = ("", "²", "³")[len(modes) - 1]
    return f"{kind} on {modes[0]}{power} modes, least k_max η {least:.3g}"


def decay(study: Study, level: str, viscosity: float, dns_modes: int) -> Trial:
    """From Rogallo's field, once a DNS has taken it past its peak of dissipation."""
    flow: Settings = {"flow.viscosity": viscosity}
    fine = flow | DNS | {"flow.modes": dns_modes, "output.checkpoint_every": ""}
    past_peak: Settings = {"time.until_re_lambda": "", "time.end": 1.25, "output.every": 0.25}
    window = Window((0.5, 1, 1.5, 2), range(1, MODES // 2))
    runs, starts = [], []
    for seed in SEEDS:
        name = f"decay-{level}-{seed}"
        spin_up = study.run(
            f"{name}-spin-up", "hit-low-spin-up", fine | past_peak | {"initial.seed": seed}
        )
        start = starting_from(spin_up) | {"time.end": 2}
        dns = study.run(
            f"{name}-dns", "hit-low-dns", fine | start | {"output.filtered_modes": MODES}
        )
        runs.append(dns)
        starts.append(
            Start(flow | start | {"flow.modes": MODES}, window.spectra_of(dns.filtered[MODES]))
        )
    re_lambda = np.mean([run.history["re_lambda"][0] for run in runs])
    title = f"decay from Re_λ = {re_lambda:.0f}"
    return Trial(f"decay-{level}", title, resolution_of(runs), "hit-low-les", window, starts)


def experiment(table: Path) -> Trial:
    window = Window((STATION_98, STATION_171), range(2, MODES // 2))
    k = np.array(window.shells) * 2 * np.pi / 54.864
    _, *later = read_reference(table, False).curves["spectrum"]
    measured = np.exp([np.interp(np.log(k), np.log(at), np.log(values)) for at, values in later])
    starts = [Start({"initial.path": table, "initial.seed": seed}, measured) for seed in SEEDS]
    title = "grid turbulence, random phases"
    return Trial("grid-random", title, "the experiment", "comte-bellot-corrsin", window, starts)


def developed_experiment(study: Study, table: Path) -> Trial:
    """No DNS is within reach, so a finer LES develops the phases and is then the reference."""
    case = "comte-bellot-corrsin"
    fine = FINE | {"flow.modes": 3 * MODES}
    window = Window((STATION_171,), range(2, MODES // 2))
    starts = []
    for seed in SEEDS:
        first: Settings = {"initial.path": table, "initial.seed": seed, "time.end": STATION_98}
        spin_up = study.run(f"grid-{seed}-spin-up", case, fine | first)
        start = starting_from(spin_up) | {"initial.column": "", "time.start": STATION_98}
        les = study.run(f"grid-{seed}-les", case, fine | start | {"output.filtered_modes": MODES})
        starts.append(Start(start, window.spectra_of(les.filtered[MODES])))
    reference = f"dynamic Smagorinsky on {3 * MODES}³ modes, not a DNS"
    title = "grid turbulence, developed phases"
    return Trial("grid-developed", title, reference, case, window, starts)


def inviscid() -> Trial:
    """The t-model's coefficient grows without bound here, and its step shrinks with it."""
    power = 0.1
    window = Window(tuple(np.arange(10, 20.25, 0.25)), range(4, MODES // 2), is_steady=True)
    law = KOLMOGOROV_CONSTANT * power ** (2 / 3) * np.array([window.shells]) ** (-5 / 3)
    settings: Settings = {
        "flow.modes": MODES,
        "flow.viscosity": 0,
        "forcing.power": power,
        "output.fields_every": "",
        "output.extra_fields": "",
    }
    starts = [Start(settings | {"initial.seed": seed}, law) for seed in SEEDS]
    title, reference = "forced, inviscid", "Kolmogorov's law"
    return Trial("inviscid", title, reference, "forced", window, starts, ("t-model",))


def taylor_green(study: Study) -> Trial:
    """Its symmetry leaves the first shell empty."""
    fine: Settings = {"flow.modes": 180, "closure.type": "none", "output.filtered_modes": MODES}
    dns = study.run("taylor-green-dns", "taylor-green", DNS | fine)
    window = Window((4, 5, 6, 7, 8, 9, 10), range(2, MODES // 2))
    starts = [Start({"flow.modes": MODES}, window.spectra_of(dns.filtered[MODES]))]
    title = "Taylor-Green, Re = 1600"
    return Trial("taylor-green", title, resolution_of([dns]), "taylor-green", window, starts)


def burgers(study: Study, kind: str, initials: list[Settings]) -> Trial:
    window = Window((1, 2, 3, 4, 5), range(1, BURGERS_MODES // 2))
    runs, starts = [], []
    for number, initial in enumerate(initials, 1):
        settings = initial | {"time.end": 5}
        runs.append(study.run(f"burgers-{kind}-{number}-dns", "burgers-dns", settings))
        starts.append(Start(settings, window.spectra_of(runs[-1].filtered[BURGERS_MODES])))
    title = f"Burgers, {kind}"
    left_out = ("vreman", "wale", "amd", "spectral-viscosity")  # they need three dimensions
    reference = resolution_of(runs)
    return Trial(f"burgers-{kind}", title, reference, "burgers-les", window, starts, left_out)


def trials_of(study: Study) -> Iterator[Trial]:
    yield decay(study, "low", 0.008, 72)
    yield decay(study, "moderate", 0.004, 120)
    yield decay(study, "high", 0.002, 200)
    table = study.cases / "comte-bellot-corrsin.txt"
    table = next(iter(study.files("comte-bellot-corrsin*", "cbc*")), table)
    yield experiment(table)
    yield developed_experiment(study, table)
    yield inviscid()
    yield taylor_green(study)
    yield burgers(study, "sine", [{}])
    waves: Settings = {
        "initial.type": "rogallo",
        "initial.energy": 0.25,
        "initial.peak_wavenumber": 1.5,
    }
    yield burgers(study, "random", [waves | {"initial.seed": seed} for seed in SEEDS])
