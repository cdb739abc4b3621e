"""Results as one dataset of xarray."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from mzles.arrays import Array, Values
from mzles.tables import quantity_in

try:
    import xarray as xr
except ModuleNotFoundError as error:
    raise ImportError("to_xarray needs xarray; install it with `pip install xarray`") from error

if TYPE_CHECKING:
    from mzles.results import Results

Variables = dict[str, xr.DataArray]

# The columns of a sweep's summary that are not those of a case's last row.
OUTCOMES = ("status", "reason", "batch_size", "seconds", "mode_steps_per_second")


def dataset_of(results: Results, with_fields: bool) -> xr.Dataset:
    if results.cases:
        return _of_sweep(results, with_fields)
    return _merged(_variables(results, with_fields), [results.case])


def _attribute(value: Any) -> Any:
    """NetCDF has no truth values, and its older format no lists of text."""
    if isinstance(value, list) and isinstance(value[0], str):
        return ", ".join(value)
    return str(value).lower() if isinstance(value, bool) else value


def _merged(variables: Variables, cases: list[dict[str, Any]]) -> xr.Dataset:
    """The attributes are the keys that the cases share."""
    dataset = xr.Dataset(
        dict(zip(variables, xr.align(*variables.values(), join="outer"), strict=True))
    )
    for key, value in cases[0].items() if cases else []:
        if all(case.get(key) == value for case in cases):
            dataset.attrs[key] = _attribute(value)
    return dataset


def _labelled(array: Array, **renamed: str) -> xr.DataArray:
    axes = {renamed.get(axis, axis): places for axis, places in array.axes.items()}
    return xr.DataArray(array.values, coords=axes, dims=list(axes))


def _variables(run: Results, with_fields: bool) -> Variables:
    """For all cases of a sweep's one file, each has a leading axis of cases."""
    found: Variables = {}
    for pattern, part in (
        ("{}", run.history),
        ("{}_spectrum", run.spectra),
        ("{}", run.profiles),
        ("{}", run.profile_spectra),
    ):
        for name, array in part.items():
            if name not in array.axes:
                found[pattern.format(name)] = _labelled(array)
    for name, value in run.averages.items():
        found[f"average_{name}"] = xr.DataArray(value, dims=["case"][: np.ndim(value)])
    for size, array in run.kernel.items():
        found[f"integrand_{size}"] = _labelled(array, time="stored_time", k=f"k_{size}")
    found |= _unfolded(run.memory, "modes", "time") | _unfolded(run.apriori, "file", "modes")
    for name in run.fields[0].names if with_fields and run.fields else ():
        parts = [
            _labelled(field[name]).expand_dims(field_time=[field.time]) for field in run.fields
        ]
        found[name] = xr.concat(parts, "field_time", join="outer")
    return found


def _unfolded(table: Mapping[str, Array], *axes: str) -> Variables:
    """Of a table with a row for each combination of these columns."""
    if not table:
        return {}
    rows = xr.Dataset({name: ("row", column.values) for name, column in table.items()})
    rows["modes"] = rows["modes"].astype(int)
    unfolded = rows.set_index(row=list(axes)).drop_duplicates("row").unstack("row")
    return {str(name): variable for name, variable in unfolded.data_vars.items()}


def _by_case(sweep: Results, with_fields: bool) -> Variables:
    if sweep.packed and not with_fields:
        at_once = _variables(sweep, False)
        if not any(str(axis).endswith("_index") for v in at_once.values() for axis in v.dims):
            return at_once
    parts: dict[str, list[xr.DataArray]] = {}
    for number, run in enumerate(sweep.cases):
        for name, variable in _variables(run, with_fields).items():
            parts.setdefault(name, []).append(variable.expand_dims(case=[number]))
    return {name: xr.concat(found, "case", join="outer") for name, found in parts.items()}


def _typed(column: Values) -> Values:
    """Numbers where all are such, as "1/1600" is."""
    is_text = column.dtype.kind == "U"
    column = np.char.strip(column, '"') if is_text else column
    numbers = [quantity_in(cell) for cell in column] if is_text else list(column)
    if None in numbers:
        return column
    reals = np.array(numbers, dtype=float)
    return reals.astype(int) if (np.abs(reals) < 2**53).all() and (reals % 1 == 0).all() else reals


def _in_order(values: Iterable[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def _of_sweep(sweep: Results, with_fields: bool) -> xr.Dataset:
    names = list(sweep.summary)
    varied = {key: _typed(sweep.summary[key].values) for key in names[1 : names.index("status")]}
    if len(set(varied.get("case_file", []))) == 1:
        del varied["case_file"]
    count = len(sweep.cases)
    variables = _by_case(sweep, with_fields)
    for name in names[names.index("status") :]:
        values = sweep.summary[name].values
        if name == "reason" and values.dtype.kind == "f":  # empty cells are read as NaN
            values = np.full(count, "")
        label = name if name in OUTCOMES else f"final_{name}"
        variables[label] = _labelled(Array(values, {"case": np.arange(count)}))

    axes = {key: _in_order(column) for key, column in varied.items()}
    shape = [len(places) for places in axes.values()]
    # A value that was given twice leaves no axis to put it on.
    is_product = bool(axes) and int(np.prod(shape)) == count
    numbers = np.arange(count).reshape(shape if is_product else [count])
    samples = [sweep.cases[n].case for n in numbers[(slice(16),) * numbers.ndim].ravel()[:4096]]
    dataset = _merged(variables, [case for case in samples if case])
    if is_product:
        return dataset.isel(case=xr.DataArray(numbers, dims=list(axes))).assign_coords(axes)
    return dataset.assign_coords({key: ("case", column) for key, column in varied.items()})
