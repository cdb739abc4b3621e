"""Burgers' equation on 16 modes: the closures against the filtered DNS."""

from mzles.reproduce.study import Settings, Study, scene_of

DURATION = "about 10 seconds"


def carry_out(study: Study) -> None:
    frames: Settings = {"output.fields_every": 0.1}
    dns = study.run("dns", "burgers-dns", frames)
    runs = {"DNS cut to 16": dns.filtered[16]}
    for closure in ("dynamic-tau", "none", "t-model"):
        runs[closure] = study.run(closure, "burgers-les", frames | {"closure.type": closure})
    models = scene_of(runs)
    diagrams = {"DNS": dns} | {label: runs[label] for label in list(runs)[:3]}
    study.figure("burgers", [(name, models) for name in ("energy", "subgrid-magnitude", "tau")])
    study.figure(
        "burgers-x-t", [("x-t", scene_of({label: run})) for label, run in diagrams.items()]
    )
