"""mzles's steps and terms as operations of PyTorch, with their gradients.

Tensors are of float32 or float64, and a result has its velocity's type and device. Any leading axes
are a batch's. A tensor on the solver's device is not copied to the host. There are no second
derivatives, and asking for one raises an error.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor

from mzles.cases import by_key
from mzles.errors import InputError
from mzles.layouts import Layout, Length, Modes, cut_with
from mzles.stepper import (
    Inputs,
    Solver,
    Span,
    Stepper,
    check_key_shape,
    check_same_shape,
    solver_of,
)
from mzles.terms import lengths_of, term_solver

__all__ = ["advance", "cut", "nonlinear_term", "plql"]


def advance(
    stepper: Stepper,
    u: Tensor,
    steps: int = 1,
    *,
    keys: Mapping[str, Tensor | float] | None = None,
    force: Tensor | None = None,
    time: float | None = None,
) -> Tensor:
    """`Stepper.advance`, with gradients for `u`, `force` and the tensors among `keys`."""
    solver = solver_of(stepper)
    batch = solver.batch_shape(_checked(u, "the velocity").shape, "the velocity")
    if isinstance(time, Tensor) and time.requires_grad:
        raise InputError("the time has no gradient here; give a plain number")
    if force is not None:
        force = force.expand_as(u) if _checked(force, "the force").shape == solver.shape else force
        check_same_shape("the force", force.shape, u.shape)
    numbers = {
        key: value if isinstance(value, Tensor) else torch.tensor(value, dtype=torch.float64)
        for key, value in by_key(keys or {}).items()
    }
    for key, value in numbers.items():
        check_key_shape(key, tuple(value.shape), batch)
    tensors = [u, force, *numbers.values()]
    needs_tape = torch.is_grad_enabled() and any(x is not None and x.requires_grad for x in tensors)
    return _Advance.apply((solver, Span.of(steps, time), list(numbers), needs_tape), *tensors)


def nonlinear_term(u: Tensor, length: Length = 2 * math.pi, *, axes: int | None = None) -> Tensor:
    """`mzles.nonlinear_term`"""
    return _term(False, u, length, axes)


def plql(u: Tensor, length: Length = 2 * math.pi, *, axes: int | None = None) -> Tensor:
    """`mzles.plql`"""
    return _term(True, u, length, axes)


def cut(u: Tensor, modes: Modes) -> Tensor:
    """`mzles.cut`"""
    return cut_with(torch.fft, _checked(u, "the field"), modes)


def _checked(values: Tensor, name: str) -> Tensor:
    if not isinstance(values, Tensor) or values.dtype not in (torch.float32, torch.float64):
        found = values.dtype if isinstance(values, Tensor) else type(values).__name__
        raise InputError(f"{name} must be a tensor of float32 or float64, not {found}")
    return values


def _term(is_plql: bool, u: Tensor, length: Length, axes: int | None) -> Tensor:
    layout = Layout.of_velocity(tuple(_checked(u, "the field").shape), axes)
    gpu = u.device.index if u.is_cuda else None
    return _Term.apply(term_solver(is_plql, layout.points, lengths_of(length), gpu), is_plql, u)


def _refuse_second_derivatives() -> None:
    """PyTorch would take a gradient that has no graph for a constant."""
    if torch.is_grad_enabled():
        raise InputError("mzles has no second derivatives; leave out create_graph=True")


class _Place:
    """Where the solver can reach a call's tensors: on their GPU if it has that, or the host."""

    def __init__(self, solver: Solver, u: Tensor) -> None:
        is_shared = u.is_cuda and u.device.index == solver.core.gpu()
        self.device = u.device if is_shared else torch.device("cpu")
        self.stream: int = torch.cuda.current_stream(u.device).cuda_stream if is_shared else 0

    def lent(self, values: Tensor | None) -> Any:
        return None if values is None else values.detach().to(self.device).contiguous()

    def room_like(self, values: Tensor | None) -> Any:
        if values is None:
            return None
        return torch.empty(values.shape, dtype=values.dtype, device=self.device)

    def inputs(self, names: list[str], u: Tensor, force: Tensor | None, *numbers: Tensor) -> Inputs:
        keys = (number.detach().double().cpu().numpy() for number in numbers)
        return Inputs(self.lent(u), dict(zip(names, keys, strict=True)), self.lent(force))


class _Advance(torch.autograd.Function):  # type: ignore[misc, unused-ignore]
    @staticmethod
    def forward(ctx: Any, call: tuple[Solver, Span, list[str], bool], *tensors: Any) -> Tensor:
        solver, span, names, needs_tape = ctx.call = call
        place = _Place(solver, tensors[0])
        end = place.room_like(tensors[0])
        step = solver.vjp if needs_tape else solver.advance
        ctx.tape = step(place.inputs(names, *tensors), span, end, place.stream)
        ctx.save_for_backward(*tensors)
        return end.to(tensors[0].device)

    @staticmethod
    def backward(ctx: Any, cotangent: Tensor) -> tuple[Tensor | None, ...]:
        _refuse_second_derivatives()
        solver, span, names, _ = ctx.call
        u, force, *numbers = given = ctx.saved_tensors
        place = _Place(solver, u)
        to = Inputs(place.room_like(u), force=place.room_like(force))
        inputs = place.inputs(names, u, force, *numbers)
        keys = solver.pull(inputs, span, ctx.tape, place.lent(cotangent), to, place.stream)
        found = [to.velocity, to.force, *(torch.as_tensor(keys[name]) for name in names)]
        pairs = zip(found, given, ctx.needs_input_grad[1:], strict=True)
        return None, *(own.to(like) if is_needed else None for own, like, is_needed in pairs)


class _Term(torch.autograd.Function):  # type: ignore[misc, unused-ignore]
    @staticmethod
    def forward(ctx: Any, solver: Solver, is_plql: bool, u: Tensor) -> Tensor:
        ctx.call = solver, is_plql
        ctx.save_for_backward(u)
        return _formed(solver, is_plql, u, None)

    @staticmethod
    def backward(ctx: Any, cotangent: Tensor) -> tuple[None, None, Tensor]:
        _refuse_second_derivatives()
        solver, is_plql = ctx.call
        return None, None, _formed(solver, is_plql, ctx.saved_tensors[0], cotangent)


def _formed(solver: Solver, is_plql: bool, u: Tensor, cotangent: Tensor | None) -> Tensor:
    place = _Place(solver, u)
    values = place.room_like(u)
    solver.term(is_plql, place.lent(u), place.lent(cotangent), values, place.stream)
    return values.to(u.device)
