"""How far a channel's run is from the DNS of its row."""

from dataclasses import dataclass

import numpy as np

from mzles.arrays import Values
from mzles.references import Reference
from mzles.results import Results


def curve_of(dns: list[Reference], name: str) -> tuple[Values, Values] | None:
    return next((curve for entry in dns for curve in entry.curves.get(name, [])), None)


@dataclass(frozen=True)
class ChannelScore:
    """Errors are in per cent. Those that need the DNS's profiles are NaN without them."""

    run: Results
    bulk_plus: float  # the DNS's
    dns: list[Reference]

    @property
    def bulk_error(self) -> tuple[float, float]:
        """With its standard error."""
        value, error = self.run.averages["bulk_plus"], self.run.averages["bulk_plus_error"]
        return 100 * (value / self.bulk_plus - 1), 100 * error / self.bulk_plus

    @property
    def velocity_errors(self) -> tuple[Values, Values]:
        """y+, and the error of U+ there. Beyond the DNS's centre, its last value stands."""
        y_plus, u_plus = (self.run.profiles[name].values for name in ("y_plus", "u_plus"))
        curve = curve_of(self.dns, "u_plus")
        if curve is None:
            return y_plus, np.full_like(y_plus, np.nan)
        return y_plus, 100 * (u_plus / np.interp(y_plus, *curve) - 1)

    @property
    def worst_velocity_error(self) -> float:
        errors = self.velocity_errors[1]
        return float(errors[np.abs(errors).argmax()])

    @property
    def peak_error(self) -> float:
        """Of the largest u'+."""
        curve = curve_of(self.dns, "uu_plus")
        peak = self.run.profiles["uu_plus"].values.max()
        return 100 * (float(np.sqrt(peak / curve[1].max())) - 1) if curve else np.nan

    @property
    def imbalance(self) -> float:
        """The largest gap between the total shear stress and its line, over the wall stress."""
        profiles = self.run.profiles
        return float(np.abs(profiles["total_stress_plus"].values - 1 + profiles["y"].values).max())
