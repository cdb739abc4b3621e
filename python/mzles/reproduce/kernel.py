"""The memory kernel of Burgers' equation, and of the Taylor-Green vortex."""

from mzles.reproduce.study import Study, scene_of

DURATION = "about 5 minutes on two cores"


def carry_out(study: Study) -> None:
    burgers = {"Burgers": study.run("burgers", "burgers-kernel", {}, "kernel")}
    late, early = scene_of(burgers), scene_of(burgers, time=1)
    dns = study.run("burgers-dns", "burgers-kernel", {"output.fields_every": 1})
    apriori = {
        f"t = {snapshot.time:g}": study.apriori(
            f"apriori-{snapshot.time:g}", [snapshot.path], "8,16,32,64"
        )
        for snapshot in dns.fields[1::2]
    }
    study.figure(
        "burgers-kernel",
        [
            ("integrand", late),
            ("memory-transfer", late),
            ("memory-length", late),
            ("collapse", late),
            ("stinis", early),
            ("scaling", scene_of(apriori)),
        ],
    )
    box = scene_of({"box": study.run("box", "box-kernel", {}, "kernel")})
    study.figure(
        "box-kernel", [(name, box) for name in ("integrand", "memory-transfer", "collapse")]
    )
