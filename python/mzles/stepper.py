"""Fixed steps as a pure function, with its tangent and its adjoint."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from mzles.arrays import Values
from mzles.cases import CaseSource, Overrides, by_key, field_shape, keys_in, text_of, words_of
from mzles.errors import InputError, quoted
from mzles.jobs import Job, Result, is_large
from mzles.solver import Backend, Transforms, core, hardware_of, real_array, whole_number

Keys = Mapping[str, ArrayLike]
Pull = Callable[[ArrayLike], tuple[Values, dict[str, Any]]]

# The name of the force among the gradients and the tangents of the keys.
FORCE = "force"
WORKS = ("advance", "jvp", "vjp")


@dataclass(frozen=True)
class Inputs:
    """As the solver takes them. The fields are contiguous arrays of any library with DLPack."""

    velocity: Any
    keys: Mapping[str, ArrayLike] = field(default_factory=dict)
    force: Any = None

    def as_tuple(self) -> tuple[Any, dict[str, list[float]], Any]:
        keys = {key: np.ravel(numbers).astype(float).tolist() for key, numbers in self.keys.items()}
        return self.velocity, keys, self.force


@dataclass(frozen=True)
class Span:
    steps: int
    time: float | None = None

    @staticmethod
    def of(steps: int, time: float | None) -> "Span":
        return Span(whole_number(steps, "steps", 0, 10**9), None if time is None else float(time))


class Solver:
    """The calls that NumPy, PyTorch and JAX share. Each fills the arrays that it is given.

    `stream` is the CUDA stream on which arrays on a GPU were last used.
    """

    def __init__(self, spec: "core.Case", hardware: "core.Hardware") -> None:
        self.core = core.Stepper(spec, hardware)
        self.shape = field_shape(keys_in(spec.toml())["flow.modes"])
        self._lock = threading.Lock()

    def batch_shape(self, shape: Iterable[int], name: str) -> tuple[int, ...]:
        """The axes in front of those of a field."""
        whole = tuple(shape)
        if whole[-len(self.shape) :] != self.shape or 0 in whole:
            raise InputError(
                f"{name} has the shape {whole}; it must be {self.shape}, "
                "or have a batch's axis in front of that"
            )
        return whole[: -len(self.shape)]

    def advance(self, inputs: Inputs, span: Span, end: Any, stream: int = 0) -> None:
        self._over(span, lambda steps: self.core.advance(inputs.as_tuple(), steps, end, stream))

    def jvp(
        self, inputs: Inputs, tangent: Inputs, span: Span, end: Any, change: Any, stream: int = 0
    ) -> None:
        given = inputs.as_tuple(), tangent.as_tuple()
        self._over(span, lambda steps: self.core.jvp(*given, steps, end, change, stream))

    def vjp(self, inputs: Inputs, span: Span, end: Any, stream: int = 0) -> int:
        """Gives the number of the tape."""
        return self._over(span, lambda steps: self.core.vjp(inputs.as_tuple(), steps, end, stream))

    def pull(
        self, inputs: Inputs, span: Span, tape: int, cotangent: Any, to: Inputs, stream: int = 0
    ) -> dict[str, Values]:
        """Gives the gradients of the keys, in their shapes."""
        found = self._over(
            span,
            lambda steps: self.core.pull(
                inputs.as_tuple(), steps, tape, cotangent, to.velocity, to.force, stream
            ),
        )
        return {key: np.reshape(found[key], np.shape(given)) for key, given in inputs.keys.items()}

    def term(self, is_w: bool, velocity: Any, cotangent: Any, values: Any, stream: int = 0) -> None:
        """b or w, or with a cotangent its transpose."""
        self._over(Span(0), lambda _: self.core.term(is_w, velocity, cotangent, values, stream))

    def _over(self, span: Span, work: Callable[[tuple[Any, ...]], Result]) -> Result:
        job = Job()
        steps = span.steps, span.time, job.watch
        return job.carry_out_holding(self._lock, lambda: work(steps), is_large(self.shape))


class Stepper:
    """A pure function from fields to those some fixed steps later, with its derivatives.

    The arguments are those of `Simulation`. The case is of a periodic flow and has time.dt, and its
    start, its end and its outputs are not used. What has no gradient raises `InputError` with the
    reason. `mzles.torch` and `mzles.jax` make it an operation of those libraries.

    In all calls, `u` is laid out like `Simulation.velocity`, or is a batch of such fields along a
    first axis. It is first cut and made divergence-free, as a start is. `keys` changes those of
    `Stepper.keys`, each to a number, or to one for each field. `force` is added to du/dt and held
    over the steps. `time` is that of the start, for the t-model, and is otherwise time.start.
    """

    def __init__(
        self,
        case: CaseSource,
        overrides: Overrides | None = None,
        *,
        backend: Backend = "auto",
        threads: int | None = None,
        device: int | None = None,
        transforms: Transforms | None = None,
    ) -> None:
        hardware = hardware_of(backend, threads, device, transforms)
        if isinstance(case, Mapping):
            case = _with_unused_keys(by_key(case))
        spec = core.Case(text_of(case), words_of(overrides, False), None, None)
        self._toml = spec.toml()
        self._solver = Solver(spec, hardware)

    def __repr__(self) -> str:
        case = self.case
        modes = " x ".join(map(str, case["flow.modes"]))
        return (
            f"<mzles.Stepper: {case['flow.type']} flow, {modes} modes, "
            f"closure {case['closure.type']}, steps of {case['time.dt']:.6g}>"
        )

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Stepper cannot be copied or pickled; make another from its case")

    @property
    def case(self) -> dict[str, Any]:
        """A copy of the case with its defaults, by key."""
        return keys_in(self._toml)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of one field."""
        return self._solver.shape

    @property
    def keys(self) -> list[str]:
        """Those that have a gradient: flow.viscosity, and the closure's tau or coefficient."""
        return self._solver.core.keys()

    @property
    def gpu(self) -> int | None:
        """The number of its GPU, or None on the CPU."""
        return self._solver.core.gpu()

    def memory_need(
        self,
        steps: int,
        batch: int = 1,
        *,
        work: Literal["advance", "jvp", "vjp"] = "vjp",
        keys: Iterable[str] = (),
        force: bool = False,
    ) -> int:
        """The bytes that such a call takes on the device. One that does not fit is refused."""
        if work not in WORKS:
            raise InputError(f"work cannot be {quoted(work)}; choose from {', '.join(WORKS)}")
        members = whole_number(batch, "batch", 1, 2**24)
        names = [keys] if isinstance(keys, str) else list(keys)
        count = Span.of(steps, None).steps
        return self._solver.core.memory_need(WORKS.index(work), members, count, names, bool(force))

    def advance(
        self,
        u: ArrayLike,
        steps: int = 1,
        *,
        keys: Keys | None = None,
        force: ArrayLike | None = None,
        time: float | None = None,
    ) -> Values:
        """The fields after so many steps."""
        inputs = self._inputs(u, keys, force)
        end = np.empty_like(inputs.velocity)
        self._solver.advance(inputs, Span.of(steps, time), end)
        return end  # type: ignore[no-any-return]

    def jvp(
        self,
        u: ArrayLike,
        du: ArrayLike,
        steps: int = 1,
        *,
        keys: Keys | None = None,
        force: ArrayLike | None = None,
        dkeys: Keys | None = None,
        time: float | None = None,
    ) -> tuple[Values, Values]:
        """What `advance` gives, and how that changes along `du`.

        `dkeys` has the changes of any keys, and under "force" that of the force.
        """
        inputs = self._inputs(u, keys, force)
        changes = dict(dkeys or {})
        dforce = changes.pop(FORCE, None)
        tangent = self._inputs(_like(inputs.velocity, du, "du"), changes, dforce)
        end, change = np.empty_like(inputs.velocity), np.empty_like(inputs.velocity)
        self._solver.jvp(inputs, tangent, Span.of(steps, time), end, change)
        return end, change

    def vjp(
        self,
        u: ArrayLike,
        steps: int = 1,
        *,
        keys: Keys | None = None,
        force: ArrayLike | None = None,
        time: float | None = None,
    ) -> tuple[Values, Pull]:
        """What `advance` gives, v, and a function `pull`.

        `du, dkeys = pull(dv)` are the gradients of `(dv * v).sum()`. `dkeys` has one for each of
        `keys`, and under "force" one for any force, each in the shape that was given. `pull` may be
        called at any time. If the stepper was used in between, it takes the steps again.
        """
        lent = self._inputs(u, keys, force)
        own_force = None if force is None else lent.force.copy()
        inputs = Inputs(lent.velocity.copy(), lent.keys, own_force)
        span = Span.of(steps, time)
        end = np.empty_like(inputs.velocity)
        tape = self._solver.vjp(inputs, span, end)
        is_one_force = np.shape(force) == self.shape if force is not None else False

        def pull(dv: ArrayLike) -> tuple[Values, dict[str, Any]]:
            cotangent = _like(inputs.velocity, dv, "dv")
            dforce = None if own_force is None else np.empty_like(own_force)
            to = Inputs(np.empty_like(cotangent), force=dforce)
            found = self._solver.pull(inputs, span, tape, cotangent, to)
            dkeys: dict[str, Any] = {key: values[()] for key, values in found.items()}
            if dforce is not None:
                dkeys[FORCE] = dforce.reshape(-1, *self.shape).sum(0) if is_one_force else dforce
            return to.velocity, dkeys

        return end, pull

    def _inputs(self, u: ArrayLike, keys: Keys | None, force: ArrayLike | None) -> Inputs:
        velocity = real_array(u, "the velocity")
        batch = self._solver.batch_shape(velocity.shape, "the velocity")
        numbers = {key: real_array(value, key).copy() for key, value in by_key(keys or {}).items()}
        for key, values in numbers.items():
            check_key_shape(key, values.shape, batch)
        if force is not None and np.shape(force) == self.shape:
            force = np.broadcast_to(real_array(force, "the force"), velocity.shape)
        return Inputs(velocity, numbers, None if force is None else _like(velocity, force, "force"))


def solver_of(stepper: Stepper) -> Solver:
    if not isinstance(stepper, Stepper):
        raise InputError(f"the first argument must be a mzles.Stepper, not {quoted(stepper)}")
    return stepper._solver


def check_key_shape(key: str, shape: tuple[int, ...], batch: tuple[int, ...]) -> None:
    if shape != batch and (math.prod(shape) != 1 or len(shape) > 1):
        raise InputError(
            f"{key} has the shape {shape}; give one number"
            + (f", or one for each field, in the shape {batch}" if batch else "")
        )


def check_same_shape(name: str, shape: Iterable[int], wanted: Iterable[int]) -> None:
    if tuple(shape) != tuple(wanted):
        raise InputError(
            f"{name} has the shape {tuple(shape)}; it must have the velocity's, {tuple(wanted)}"
        )


def _like(velocity: Values, values: ArrayLike, name: str) -> Values:
    array = real_array(values, name)
    check_same_shape(name, array.shape, velocity.shape)
    return array


def _with_unused_keys(keys: dict[str, Any]) -> dict[str, Any]:
    """A run needs a start and an end, which a dict for a Stepper may leave out."""
    start = keys.get("time.start", 0)
    unused = {"time.end": start if isinstance(start, int | float) else 0}
    if not any(key.startswith("initial.") for key in keys):
        unused |= {"initial.type": "file", "initial.path": "unused"}  # type: ignore[dict-item]
    return unused | keys
