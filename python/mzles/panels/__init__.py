"""Each panel draws one kind of plot, and leaves its axes empty if no run suits it."""

from collections.abc import Callable

from matplotlib.axes import Axes

from mzles.panels import channel, decay, fields, memory, sweep
from mzles.scene import Scene

Panel = Callable[[Axes, Scene], None]

PANELS: dict[str, Panel] = {
    "energy": decay.energy,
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
