"""Spectral large-eddy simulation with Mori-Zwanzig closures.

`Simulation` steps a case in memory, with a closure of your own if you like. `run` and `sweep` write
folders of results, which `load` reads. `plql`, `nonlinear_term`, `cut` and `subgrid_term` give the
terms of a field. `Stepper` differentiates fixed steps, also for PyTorch and JAX, in `mzles.torch`
and `mzles.jax`. `MemoryClosure` and `reconstruct_memory` are for an equation of your own.
"""

import pkgutil

# In a checkout, the compiled part of the package lies in the build's folder.
__path__ = pkgutil.extend_path(__path__, __name__)

from mzles.arrays import Array
from mzles.cases import shipped_case
from mzles.errors import InputError, RunError
from mzles.filters import filtered, gradient, subgrid_stress
from mzles.own_equation import MemoryClosure, Reconstruction, reconstruct_memory
from mzles.results import Results, load
from mzles.runs import run, sweep
from mzles.simulation import Simulation
from mzles.stage import Stage
from mzles.statistics import ChannelAverages, Spectra, Statistics
from mzles.stepper import Stepper
from mzles.terms import cut, free_plans, nonlinear_term, plql, subgrid_term
from mzles.windows import Averages

__all__ = [
    "Array",
    "Averages",
    "ChannelAverages",
    "InputError",
    "MemoryClosure",
    "Reconstruction",
    "Results",
    "RunError",
    "Simulation",
    "Spectra",
    "Stage",
    "Statistics",
    "Stepper",
    "cut",
    "filtered",
    "free_plans",
    "gradient",
    "load",
    "nonlinear_term",
    "plql",
    "reconstruct_memory",
    "run",
    "shipped_case",
    "subgrid_stress",
    "subgrid_term",
    "sweep",
]
