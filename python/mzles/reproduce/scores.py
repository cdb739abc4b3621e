"""How far a closure's spectra are from their references, over several seeds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mzles.arrays import Values


class Spread(NamedTuple):
    mean: float
    spread: float  # the standard deviation over the seeds; NaN for one seed


def over_seeds(values: Values) -> Spread:
    return Spread(float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else np.nan)


@dataclass(frozen=True)
class Score:
    spectra: Values  # with the axes seed, time and k
    references: Values  # likewise
    seconds: Values  # for each seed

    @property
    def energy_error(self) -> Spread:
        """In per cent, at the time when its mean over the seeds is largest."""
        errors = 100 * (self.spectra.sum(axis=2) / self.references.sum(axis=2) - 1)
        return over_seeds(errors[:, np.abs(errors.mean(axis=0)).argmax()])

    @property
    def spectrum_error(self) -> Spread:
        """The root mean square of ln(E / E_reference) over the times and the shells."""
        return over_seeds(np.sqrt((np.log(self.spectra / self.references) ** 2).mean(axis=(1, 2))))
