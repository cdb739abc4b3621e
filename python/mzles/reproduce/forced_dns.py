"""A steady DNS in the box, whose flux, dissipation and structure functions must match its power."""

from dataclasses import replace

import numpy as np

from mzles.arrays import Values
from mzles.reproduce.study import Settings, Study, scene_of, starting_from
from mzles.results import Results

DURATION = "about 12 minutes on one core"

VISCOSITY, SETTLED, END = 0.003, 6, 66
FORCED_SHELLS = {1: 1.29, 2: 2.14}  # the rms |k| of their modes


def karman_howarth(run: Results) -> tuple[Values, Values]:
    """r, and (6 nu dS2/dr - S3) over its steady value, 4/5 r times the power that drives scale r.

    A forced wavenumber k counts with 15 j_2(kr) / (kr)^2, which is 1 at small r.
    """
    functions = run.mean_structure_functions["longitudinal"]
    r, (second, third, *_) = functions.axes["r"], functions.values
    slope = second / r * np.gradient(np.log(second), np.log(r), edge_order=2)
    energies = run.mean_spectra["energy"][list(FORCED_SHELLS)]
    x = np.outer(r, list(FORCED_SHELLS.values()))
    shapes = 15 * ((3 - x**2) * np.sin(x) - 3 * x * np.cos(x)) / x**5
    power = run.averages["forcing_power"] * shapes @ energies / energies.sum()
    return r, (6 * run.case["flow.viscosity"] * slope - third) / (0.8 * power * r)


def table_of(run: Results) -> str:
    means, spectra = run.averages, run.mean_spectra
    rows = {
        name: f"{means[name]:.4f} ± {means[f'{name}_error']:.4f}"
        for name in (
            "forcing_power",
            "dissipation",
            "re_lambda",
            "kmax_eta",
            "skewness",
            "flatness",
        )
    }
    energy = spectra["energy"].between(k=(0, 3))
    below = float((2 * VISCOSITY * energy.coordinate("k") ** 2 * energy).sum("k"))
    flux, error = (float(spectra[name].at(k=3)) for name in ("flux", "flux_error"))
    rows["flux at k = 3, with the dissipation below it"] = f"{flux + below:.4f} ± {error:.4f}"
    for r, ratio in zip(*karman_howarth(run), strict=True):
        rows[f"Kármán-Howarth at r = {r:.2f}"] = f"{ratio:.3f}"
    return "| | |\n|---|---|\n" + "".join(f"| {name} | {cell} |\n" for name, cell in rows.items())


def carry_out(study: Study) -> None:
    flow: Settings = {"flow.viscosity": VISCOSITY, "time.tolerance": 1e-3}
    flow |= {"compute.precision": "single", "output.fields_every": "", "output.extra_fields": ""}
    settled = study.run("spin-up", "forced", flow | {"flow.modes": 32})
    fine: Settings = {"flow.modes": 128, "closure.type": "none", "flow.dealiasing": "phase-shift"}
    fine |= {"output.statistics": "moments,structure-functions,pdfs", "time.end": END}
    fine |= {"output.statistics_from": SETTLED, "initial.energy": ""}
    run = study.run("dns", "forced", flow | fine | starting_from(settled))
    scene = replace(scene_of({"DNS, 128³": run}), window=(SETTLED, END))
    panels = (
        "dissipation",
        "kolmogorov",
        "flux",
        "derivative-skewness",
        "third-order",
        "pdf-gradient",
    )
    study.figure("forced-dns", [(name, scene) for name in panels])
    (study.folder / "forced-dns.md").write_text(table_of(run), encoding="utf-8")
    print(table_of(run), flush=True)
