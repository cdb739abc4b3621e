"""The results of mzles as arrays: `mzles.load(folder)`."""

from mzles.arrays import Array
from mzles.results import Results, load
from mzles.tables import InputError

__all__ = ["Array", "InputError", "Results", "load"]
