"""Each panel draws one kind of plot, and leaves its axes empty if no run suits it."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from mzles.panels import budgets, channel, decay, fields, increments, memory, scalar, spectra, sweep
from mzles.scene import Scene

Panel = Callable[[Axes, Scene], None]

STRESSES = ("uu", "vv", "ww", "uv")

PANELS: dict[str, Panel] = {
    "energy": decay.energy,
    "dissipation": decay.dissipation,
    "enstrophy": decay.enstrophy,
    "derivative-skewness": decay.skewness,
    "spectrum": spectra.energy,
    "compensated": spectra.compensated,
    "kolmogorov": spectra.kolmogorov,
    "directional": spectra.directional,
    "flux": spectra.flux,
    "transfer": spectra.transfer,
    "subgrid-dissipation": decay.subgrid_dissipation,
    "subgrid-magnitude": decay.subgrid_magnitude,
    "tau": decay.tau,
    "structure-functions": increments.second_order,
    "third-order": increments.third_order,
    "pdf-velocity": increments.velocity_density,
    "pdf-gradient": increments.gradient_density,
    "pdf-scalar": increments.scalar_density,
    "pdf-transfer": increments.transfer_density,
    "friction": channel.friction,
    "velocity": channel.velocity,
    "stresses": channel.stresses,
    "balance": channel.balance,
    "budget": budgets.budget,
    **{f"budget-{stress}": partial(budgets.budget, stress=stress) for stress in STRESSES},
    "skewness": channel.skewness,
    "flatness": channel.flatness,
    "premultiplied": channel.premultiplied,
    "premultiplied-x": partial(channel.premultiplied, along="x"),
    "x-t": fields.space_time,
    "vorticity": fields.vorticity,
    "slice": fields.cut,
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

ONLY_ON_REQUEST = (
    *("subgrid-magnitude", "kolmogorov", "pdf-velocity", "premultiplied", "premultiplied-x"),
    *(f"budget-{stress}" for stress in STRESSES),
)
# Unless they are named, these are drawn only over a window of time.
FOR_AVERAGES = ("compensated", "flux")

NEEDS = {
    name: need
    for names, need in {
        "energy dissipation spectrum": "a run of a periodic flow",
        "compensated flux": "a periodic flow that dissipates",
        "kolmogorov": "a periodic flow with viscosity",
        "derivative-skewness": 'a periodic flow with "moments" in output.statistics',
        "directional": '"directional-spectra" in output.statistics',
        "structure-functions third-order": '"structure-functions" in output.statistics',
        "pdf-velocity pdf-gradient": '"pdfs" in output.statistics',
        "pdf-scalar": '"pdfs" in output.statistics, and a scalar',
        "pdf-transfer": '"pdfs" in output.statistics, and a closure or a filtered record',
        "budget budget-uu budget-vv budget-ww budget-uv": '"budgets" in output.statistics',
        "skewness flatness": 'a channel with "moments" in output.statistics',
        "premultiplied premultiplied-x": "a channel that has reached output.statistics_from",
        "slice": "--slice with a field of the snapshots",
        "transfer subgrid-dissipation subgrid-magnitude": "a periodic flow with a closure",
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
    "budget": tuple(f"k_{term}" for term in budgets.TERMS),
    **{f"budget-{s}": tuple(f"{s}_{term}" for term in budgets.TERMS) for s in STRESSES},
    **{moment: tuple(f"{u}_{moment}" for u in "uvw") for moment in ("skewness", "flatness")},
}
