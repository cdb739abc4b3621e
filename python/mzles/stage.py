"""What a closure or a forcing written in Python sees."""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from mzles.arrays import Values
from mzles.cases import field_shape
from mzles.errors import InputError, quoted
from mzles.solver import core, real_array


class _Parameters(dict[str, float]):
    """As with all keys of a case, capitals make no difference."""

    def __getitem__(self, name: str) -> float:
        if name not in self:
            raise KeyError(f"the case has no closure.parameters.{name}; give it a value")
        return super().__getitem__(name.lower())

    def __contains__(self, name: object) -> bool:
        return super().__contains__(str(name).lower())

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(name.lower(), default)


class Stage:
    """One evaluation of the right-hand side, which is the one argument of a closure or a forcing.

    The closure returns the force that it adds to du/dt, with the shape of `velocity`. mzles cuts
    that force to the case's modes and makes it divergence-free. Each array is formed when it is
    first used, and may be kept or changed. On a GPU the arrays pass through the host.
    """

    time: float
    """The time of this stage, which lies within the step."""

    viscosity: float
    """The case's flow.viscosity."""

    stiffness: float | None
    """Set it to the fastest rate at which your force damps a mode, such as nu_t k_max**2, and the
    adaptive step will respect it. A force that is a multiple of `plql` needs none."""

    def __init__(self, lent: "core.Stage", shape: tuple[int, ...]) -> None:
        self._lent = lent
        self._shape = shape
        self._arrays: dict[str, Values] = {}
        self.time = lent.time()
        self.viscosity = lent.viscosity()
        self.stiffness = None

    def _formed(self, name: str, form: Callable[[], Values]) -> Values:
        if name not in self._arrays:
            self._arrays[name] = form().reshape(self._shape)
        return self._arrays[name]

    @property
    def velocity(self) -> Values:
        """Laid out like `Simulation.velocity`."""
        return self._formed("velocity", self._lent.velocity)

    @property
    def scalar(self) -> Values:
        """Laid out like `Simulation.scalar`."""
        if "scalar" not in self._arrays:
            values = self._lent.scalar()
            if values.size == 0:
                raise InputError("the case has no scalar; set scalar.diffusivity to turn it on")
            self._arrays["scalar"] = values.reshape(self._shape[1:])
        return self._arrays["scalar"]

    @property
    def gradient(self) -> Values:
        """du_i/dx_j, with the axes i and j in the place of the component. On a line it is du/dx."""
        if "gradient" not in self._arrays:
            shape = self._shape if len(self._shape) == 1 else (self._shape[0], *self._shape)
            self._arrays["gradient"] = self._lent.gradient().reshape(shape)
        return self._arrays["gradient"]

    @property
    def parameters(self) -> Mapping[str, float]:
        """The case's closure.parameters, by their names."""
        return _Parameters(self._lent.parameters())

    @property
    def plql(self) -> Values:
        """PLQL u, the term of the Mori-Zwanzig closures. The tau-model is tau / 2 times it."""
        return self._formed("plql", self._lent.plql)

    @property
    def plql_stiffness(self) -> float:
        """An estimate from above of the fastest rate at which `plql` damps."""
        return self._lent.plql_stiffness()


Closure = Callable[[Stage], ArrayLike]


class ClosureCall:
    """What the solver calls at each stage. The solver only borrows it, so it must be kept."""

    def __init__(self, closure: Closure, role: str = "closure") -> None:
        if not callable(closure):
            raise InputError(
                f"{role} must be a function of the stage, not {quoted(closure)}; "
                f'choose a built-in one with {{"{role}.type": NAME}}'
            )
        self._closure = closure
        self._force_name = f"the {role}'s force"
        self._last_force: Values | None = None

    def __call__(self, lent: "core.Stage") -> None:
        shape = field_shape(lent.modes())
        stage = Stage(lent, shape)
        force = real_array(self._closure(stage), self._force_name, shape)
        lent.set_force(force)
        # If all of a stage's arrays went at once, malloc would give their pages back each time.
        self._last_force = force
        if stage.stiffness is not None:
            lent.set_stiffness(float(stage.stiffness))
