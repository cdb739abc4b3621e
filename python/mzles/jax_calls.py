"""How a computation of JAX calls the solver."""

import ctypes
from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from jax.experimental.buffer_callback import buffer_callback

from mzles.errors import RunError
from mzles.stepper import Solver


def default_gpu() -> int | None:
    device = jax.devices()[0]
    return int(device.local_hardware_id) if device.platform == "gpu" else None


def shares_memory(solver: Solver) -> bool:
    """Any solver takes arrays on the host, and one on a GPU also those on that GPU."""
    gpu = solver.core.gpu()
    return jax.default_backend() == "cpu" or (gpu is not None and gpu == default_gpu())


def call_solver(
    solver: Solver, fill: Callable[..., Any], like: tuple[Any, Any], small: Any, *fields: Any
) -> Any:
    """Calls fill(rooms, small, stream, *fields), in which `small` has become arrays of NumPy.

    The results are a pair with the shapes of `like`: the fields, whose `rooms` it fills, and the
    small values that it returns. Under `jax.vmap`, all arrays gain the same leading axis.
    """
    shapes = jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype), like)

    def in_place(context: Any, results: Any, numbers: Any, *given: Any) -> None:
        stream = context.stream if _is_on_gpu(given[0]) else 0
        found = fill(results[0], jax.tree.map(lambda x: _read(x, stream), numbers), stream, *given)
        jax.tree.map(lambda room, values: _write(room, values, stream), results[1], found)

    def through_host(numbers: Any, *given: Any) -> Any:
        mapped = given[0].shape[: given[0].ndim - fields[0].ndim]
        results = jax.tree.map(lambda x: np.empty(mapped + x.shape, x.dtype), shapes)
        in_place(None, results, numbers, *jax.tree.map(np.ascontiguousarray, given))
        return results

    if shares_memory(solver):
        return buffer_callback(in_place, shapes, vmap_method="broadcast_all")(small, *fields)
    return jax.pure_callback(through_host, shapes, small, *fields, vmap_method="broadcast_all")


def _is_on_gpu(buffer: Any) -> bool:
    cuda_in_dlpack = 2
    return bool(buffer.__dlpack_device__()[0] == cuda_in_dlpack) and not isinstance(
        buffer, jax.Array
    )


def _read(buffer: Any, stream: int) -> Any:
    if not _is_on_gpu(buffer):
        return np.asarray(buffer).copy()
    values = np.empty(buffer.shape, buffer.dtype)
    _copy(values.ctypes.data, buffer.__cuda_array_interface__["data"][0], values.nbytes, stream)
    return values


def _write(buffer: Any, found: Any, stream: int) -> None:
    if not _is_on_gpu(buffer):
        np.asarray(buffer)[...] = found
        return
    values = np.full(buffer.shape, found, buffer.dtype)
    _copy(buffer.__cuda_array_interface__["data"][0], values.ctypes.data, values.nbytes, stream)


def _copy(to: int, source: int, size: int, stream: int) -> None:
    """By CUDA's driver, as a callback may not start work of JAX's own."""
    driver, pointer = ctypes.CDLL("libcuda.so.1"), ctypes.c_void_p
    status = driver.cuMemcpyAsync(
        pointer(to), pointer(source), ctypes.c_size_t(size), pointer(stream)
    ) or driver.cuStreamSynchronize(pointer(stream))
    if status != 0:
        raise RunError(f"CUDA could not copy a key's numbers; its driver gave the error {status}")
