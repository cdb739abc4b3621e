"""The compiled solver. It is loaded on first use, as reading and drawing results need none."""

import atexit
import logging
import numbers
import os
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from mzles.arrays import Values
from mzles.errors import InputError, quoted

Backend = Literal["auto", "cpu", "cuda"]
Transforms = Literal["fused", "cufft"]

logger = logging.getLogger("mzles")


def _log(level: int, message: str) -> None:
    logger.log((logging.INFO, logging.WARNING, logging.ERROR)[level], "%s", message)


if TYPE_CHECKING:
    from mzles import _core as core
else:

    class _Loader:
        """Stands in for mzles._core."""

        def __getattr__(self, name: str) -> object:
            try:
                import mzles._core as loaded
            except ModuleNotFoundError as error:
                raise ImportError(
                    "this installation of mzles only reads and draws results. To run cases, "
                    "install the whole of it with `pip install .` at the top of the repository, "
                    "or run scripts/test there"
                ) from error
            if not vars(self):
                loaded.log_to(_log)
                atexit.register(loaded.log_to, None)
                # A forked child would wait for ever for OpenMP's threads, which it lacks.
                os.register_at_fork(before=loaded.end_threads)
                vars(self).update(vars(loaded))
            return getattr(loaded, name)

    core = _Loader()

__all__ = ["Backend", "Transforms", "core", "hardware_of", "logger", "real_array", "whole_number"]


def whole_number(value: object, name: str, least: int, most: int) -> int:
    if isinstance(value, numbers.Integral) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} must be a whole number from {least} to {most}, not {quoted(value)}")


def hardware_of(
    backend: Backend, threads: int | None, device: int | None, transforms: Transforms | None
) -> "core.Hardware":
    if str(backend) not in ("auto", "cpu", "cuda"):
        raise InputError(f"backend cannot be {quoted(backend)}; choose from auto, cpu, cuda")
    if transforms is not None and str(transforms) not in ("fused", "cufft"):
        raise InputError(f"transforms cannot be {quoted(transforms)}; choose from fused, cufft")
    return core.Hardware(
        backend,
        0 if threads is None else whole_number(threads, "threads", 1, 1024),
        None if device is None else whole_number(device, "device", 0, 1024),
        transforms,
    )


def real_array(values: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> Values:
    """In double precision and C's order. It is copied only if it is not so already."""
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise InputError(f"{name} has masked values; fill them")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not an array; give all its parts one shape") from error
    if array.dtype.kind not in "fiu":
        found = "None" if values is None else f"values of type {array.dtype}"
        raise InputError(f"{name} must be an array of real numbers, not {found}")
    if shape is not None and array.shape != shape:
        has_components = len(shape) > 1 and name != "the scalar"
        axes = ("x", "x and y", "x, y and z")[len(shape) - has_components - 1]
        axes = f"component, {axes}" if has_components else axes
        raise InputError(f"{name} has the shape {array.shape}; it must be {shape}, for {axes}")
    return np.require(array, np.float64, ["C", "A"])
