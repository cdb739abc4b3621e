"""Decaying isotropic turbulence at three Reynolds numbers."""

from mzles.reproduce.study import Settings, Study, scene_of, starting_from

DURATION = (
    "about 5 minutes on two cores, with 128^3 modes and higher viscosities; "
    "--full has 342^3 and 684^3 modes, and needs 56 GB and days"
)

# 128 modes an axis resolve these about as well as the paper's grids resolve its own.
SMALL_VISCOSITIES = {"low": 0.008, "moderate": 0.004, "high": 0.002}


def carry_out(study: Study) -> None:
    models, apriori = {}, {}
    for level, viscosity in SMALL_VISCOSITIES.items():
        flow: Settings = {} if study.is_full else {"flow.viscosity": viscosity}
        fine = flow if study.is_full else flow | {"flow.modes": 128, "compute.precision": "single"}
        past_peak: Settings = {"time.until_re_lambda": "", "time.end": 1.25, "output.every": 0.25}
        spin_up = study.run(
            f"{level}-spin-up", f"hit-{level}-spin-up", fine | ({} if study.is_full else past_peak)
        )
        start = starting_from(spin_up)
        sizes = [(1 + study.is_full) * size for size in ((32, 64) if level == "high" else (32,))]
        dns = study.run(
            f"{level}-dns", f"hit-{level}-dns", fine | start | {"output.filtered_modes": sizes}
        )
        reynolds = f"Reλ = {dns.history['re_lambda'][0]:.0f}"
        apriori[reynolds] = study.apriori(
            f"{level}-apriori",
            [spin_up.folder / "checkpoint.h5"],
            "16,32,64,128" if study.is_full else "12,16,24,32,48,64",
        )
        for size in sizes:
            runs = {f"DNS cut to {size}": dns.filtered[size]}
            for closure in ("dynamic-tau", "none", "dynamic-smagorinsky"):
                settings = flow | start | {"flow.modes": size, "closure.type": closure}
                runs[closure] = study.run(
                    f"{level}-{size}-{closure}",
                    "hit-low-les",
                    {"flow.viscosity": dns.case["flow.viscosity"]} | settings,
                )
            models[f"{reynolds}, N = {size}"] = runs["dynamic-tau"]
            halfway, end = scene_of(runs, 2), scene_of(runs, 4)
            study.figure(
                f"box-{level}-{size}",
                [
                    ("energy", end),
                    ("spectrum", halfway),
                    ("spectrum", end),
                    ("subgrid-dissipation", end),
                    ("transfer", halfway),
                    ("transfer", end),
                ],
            )
        begun = scene_of({"the start": spin_up})
        study.figure(f"box-{level}-start", [("spectrum", begun), ("vorticity", begun)])
    study.figure(
        "box-assumptions",
        [
            ("tau", scene_of(models)),
            ("correlation", scene_of(apriori)),
            ("scaling", scene_of(apriori)),
        ],
    )
