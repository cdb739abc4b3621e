"""Each panel draws one kind of plot, and leaves its axes empty if no run suits it."""

from collections.abc import Callable

from matplotlib.axes import Axes

from mzles.panels import channel, decay, fields, memory, scalar, sweep
from mzles.scene import Scene

Panel = Callable[[Axes, Scene], None]

PANELS: dict[str, Panel] = {
    "energy": decay.energy,
    "dissipation": decay.dissipation,
    "enstrophy": decay.enstrophy,
    "spectrum": decay.spectrum,
    "transfer": decay.transfer,
    "subgrid-dissipation": decay.subgrid_dissipation,
    "subgrid-magnitude": decay.subgrid_magnitude,
    "tau": decay.tau,
    "friction": channel.friction,
    "velocity": channel.velocity,
    "stresses": channel.stresses,
    "balance": channel.balance,
    "x-t": fields.space_time,
    "vorticity": fields.vorticity,
    "scalar-variance": scalar.variance,
    "scalar-spectrum": scalar.spectrum,
    "nusselt": scalar.nusselt,
    "scalar-profile": scalar.profile,
    "scalar": scalar.picture,
    "integrand": memory.integrand,
    "memory-transfer": memory.transfer,
    "memory-length": memory.length,
    "collapse": memory.collapse,
    "stinis": memory.stinis,
    "correlation": memory.correlation,
    "scaling": memory.scaling,
    "sweep": sweep.summary,
}

ONLY_ON_REQUEST = ("subgrid-magnitude",)

NEEDS = {
    name: need
    for names, need in {
        "energy dissipation spectrum": "a run of Burgers or the box",
        "transfer subgrid-dissipation subgrid-magnitude": "Burgers or the box, with a closure",
        "tau": "a closure with a memory length that is not always 0",
        "enstrophy": "a run in a plane",
        "scalar-variance scalar-spectrum": "a periodic flow with a scalar",
        "nusselt": "a scalar between walls of different values",
        "scalar-profile": "a channel with a scalar that has reached output.statistics_from",
        "scalar": "a snapshot of a scalar",
        "friction": "a channel that is driven",
        "velocity stresses balance": "a channel that has reached output.statistics_from",
        "x-t": "Burgers with three snapshots or more (output.fields_every)",
        "vorticity": "a snapshot of a plane, a box or a channel",
        "integrand memory-transfer memory-length collapse stinis": "the folder of mzles kernel",
        "correlation scaling": "the folder of mzles apriori",
        "sweep": "the folder of mzles sweep, with a case that is done",
    }.items()
    for name in names.split()
}

REFERENCE_CURVES = {
    "energy": ("energy",),
    "dissipation": ("dissipation",),
    "spectrum": ("spectrum",),
    "velocity": ("u_plus",),
    "scalar-profile": ("scalar_plus",),
    "stresses": ("uu_plus", "vv_plus", "ww_plus", "uv_plus"),
}
