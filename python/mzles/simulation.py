"""One case in memory, stepped from Python."""

import copy
import threading
from collections.abc import Callable
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from mzles.arrays import Values
from mzles.cases import CaseSource, Overrides, field_shape, keys_in, text_of, words_of
from mzles.jobs import Job, Result, is_large
from mzles.solver import Backend, Transforms, core, hardware_of, real_array, whole_number
from mzles.stage import Closure, ClosureCall
from mzles.statistics import (
    ChannelAverages,
    Spectra,
    Statistics,
    channel_averages_of,
    statistics_of,
)

# Names that look like settings. Assigning one would change nothing.
FIXED = {"closure", "forcing", "viscosity", "dt", "cfl", "scheme", "modes", "precision", "backend"}


class Simulation:
    """A case of any flow, which you step yourself. It writes no files: `mzles.run` does that.

    `case` is a case file, the name of a shipped case, or a dict of sections such as
    `{"flow": {"type": "box", ...}, ...}`. `overrides` changes its keys, as in `{"flow.modes": 32}`,
    and `None` there removes a key.

    `closure` is a function of a `Stage` that returns a force. It takes the place of the case's own
    closure. If it raises, the simulation stays at the end of its last whole step, and can go on.
    `forcing` is such a function too. It adds to the closure and to the case's own forces, and its
    work counts as `forcing_power`.

    `backend`, `threads`, `device` and `transforms` are the program's options of those names.
    Bad input raises `InputError`, and a blow-up `RunError`.
    """

    def __init__(
        self,
        case: CaseSource,
        overrides: Overrides | None = None,
        *,
        closure: Closure | None = None,
        forcing: Closure | None = None,
        backend: Backend = "auto",
        threads: int | None = None,
        device: int | None = None,
        transforms: Transforms | None = None,
    ) -> None:
        hardware = hardware_of(backend, threads, device, transforms)
        self._call = None if closure is None else ClosureCall(closure)
        self._forcing = None if forcing is None else ClosureCall(forcing, "forcing")
        words = words_of(overrides, closure is not None, forcing is not None)
        spec = core.Case(text_of(case), words, self._call, self._forcing)
        self._toml = spec.toml()
        self._shape = field_shape(self.case["flow.modes"])
        self._filtered_modes = self.case.get("output.filtered_modes", [])
        self._lock = threading.RLock()
        self._core = Job().carry_out(lambda: core.Simulation(spec, hardware), is_large(self._shape))

    def __repr__(self) -> str:
        case = self.case
        modes = " x ".join(map(str, case["flow.modes"]))
        return (
            f"<mzles.Simulation: {case['flow.type']} flow, {modes} modes, "
            f"closure {case['closure.type']}, at time {self.time:.6g}>"
        )

    def __setattr__(self, name: str, value: Any) -> None:
        if name in FIXED and type(self) is Simulation:
            raise AttributeError(
                f"a Simulation's {name} cannot be set, only its velocity; for another case or "
                "closure, make a new one and assign the velocity to that"
            )
        super().__setattr__(name, value)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Simulation":
        """It goes on with the same bits, and calls the same closure."""
        twin = object.__new__(type(self))
        shared: dict[str, Any] = {"_call": self._call, "_forcing": self._forcing}
        shared["_lock"] = threading.RLock()
        shared["_core"] = self._in_turn(self._core.copy)
        own = {name: value for name, value in vars(self).items() if name not in shared}
        memo[id(self)] = twin
        vars(twin).update(copy.deepcopy(own, memo), **shared)
        return twin

    def __copy__(self) -> "Simulation":
        return copy.deepcopy(self)

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Simulation cannot be pickled; send its case and its velocity, and assign that to a "
            "new one"
        )

    @property
    def case(self) -> dict[str, Any]:
        """A copy of the case with its defaults, by key, as in `case["flow.viscosity"]`."""
        return keys_in(self._toml)

    @property
    def time(self) -> float:
        """How far it has come."""
        with self._lock:
            return self._core.time()

    def advance_to(self, time: float, *, progress: bool = True) -> None:
        """Steps until it lands exactly on `time`, which may lie beyond the case's time.end.

        After two seconds it shows its `progress`. Ctrl-C stops it between steps, and it can go on.
        """
        job = Job(progress)
        self._in_turn(lambda: self._core.advance_to(float(time), job.watch), job)

    def step(self, count: int = 1) -> None:
        """Takes so many steps, each of time.dt or else about as long as the flow allows."""
        for _ in range(whole_number(count, "count", 0, 2**62)):
            self._in_turn(self._core.step)

    def statistics(self) -> Statistics:
        """The present row of the history, with its spectra. This calls the closure once."""
        return statistics_of(self._in_turn(self._core.statistics), self._filtered_modes)

    def spectra(self) -> Spectra:
        """Short for `statistics().spectra`."""
        return self.statistics().spectra

    def channel_averages(self) -> ChannelAverages | None:
        """From output.statistics_from until now. None before that, and for another flow."""
        parts = self._in_turn(self._core.channel_averages)
        return None if parts is None else channel_averages_of(*parts)

    @property
    def velocity(self) -> Values:
        """A copy of the field: of shape (N,) on a line, (2, Nx, Ny) or (3, Nx, Ny, Nz).

        The points are x_i = i L / N. A channel's y runs over the Chebyshev-Lobatto points from -1
        up to 1. To change the field, assign a whole array. Like a start, that is cut and made
        divergence-free, and a channel's gets no slip and its flow rate. The time stays, and so do
        a closure's memory and a channel's averages, unless the flow had blown up.
        """
        return self._in_turn(self._core.velocity).reshape(self._shape)

    @velocity.setter
    def velocity(self, values: ArrayLike) -> None:
        field = real_array(values, "the velocity", self._shape)
        self._in_turn(lambda: self._core.set_velocity(field))

    @property
    def scalar(self) -> Values:
        """A copy of the case's scalar, shaped like one component of the velocity.

        To change it, assign a whole array. That is cut, and a channel's gets its wall values.
        """
        return self._in_turn(self._core.scalar).reshape(self._shape[1:])

    @scalar.setter
    def scalar(self, values: ArrayLike) -> None:
        field = real_array(values, "the scalar", self._shape[1:])
        self._in_turn(lambda: self._core.set_scalar(field))

    def _in_turn(self, work: Callable[[], Result], job: Job | None = None) -> Result:
        # A closure stays on the caller's thread, whose settings it may rely on.
        in_thread = is_large(self._shape) and self._call is None and self._forcing is None
        return (job or Job()).carry_out_holding(self._lock, work, in_thread)
