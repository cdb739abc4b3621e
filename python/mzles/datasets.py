"""Results as one dataset of xarray."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mzles.arrays import Array, Values
from mzles.parts import Parts
from mzles.stacking import stacked
from mzles.tables import quantity_in

try:
    import xarray as xr
except ModuleNotFoundError as error:
    raise ImportError("to_xarray needs xarray; install it with `pip install xarray`") from error

Variables = dict[str, xr.DataArray]

# The columns of a sweep's summary that are not those of a case's last row.
OUTCOMES = ("status", "reason", "batch_size", "seconds", "mode_steps_per_second")

# What each part's arrays are called.
SERIES_PATTERNS = {
    "spectra": "{}_spectrum",
    "structure_functions": "{}_structure_function",
    "pdfs": "pdf_{}",
    "directional_spectra": "{}_spectrum",
}
PATTERNS = {
    **dict.fromkeys(("history", "profiles", "profile_spectra", "budgets"), "{}"),
    **SERIES_PATTERNS,
    **{f"mean_{part}": f"average_{pattern}" for part, pattern in SERIES_PATTERNS.items()},
}


def dataset_of(results: Parts, with_fields: bool) -> xr.Dataset:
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


def _arrays(run: Parts, with_fields: bool) -> dict[str, Array]:
    """For all cases of a sweep's one file, each has a leading axis of cases."""
    found: dict[str, Array] = {}
    for group, pattern in PATTERNS.items():
        for name, array in getattr(run, group).items():
            if name not in array.axes:
                stem = name.removesuffix("_error")
                found[pattern.format(stem) + name[len(stem) :]] = array
    for name, value in run.averages.items():
        axes = {"case": np.arange(len(value))} if np.ndim(value) else {}
        found[f"average_{name}"] = Array(np.asarray(value), axes)
    for name in run.fields[0].names if with_fields and run.fields else ():
        times = np.array([field.time for field in run.fields])
        found[name] = stacked([field[name] for field in run.fields], "field_time", times)[0]
    return found


def _variables(run: Parts, with_fields: bool) -> Variables:
    found = {name: _labelled(array) for name, array in _arrays(run, with_fields).items()}
    for size, array in run.kernel.items():
        found[f"integrand_{size}"] = _labelled(array, time="stored_time", k=f"k_{size}")
    return found | _unfolded(run.memory, "modes", "time") | _unfolded(run.apriori, "file", "modes")


def _unfolded(table: Mapping[str, Array], *axes: str) -> Variables:
    """Of a table with a row for each combination of these columns."""
    if not table:
        return {}
    rows = xr.Dataset({name: ("row", column.values) for name, column in table.items()})
    rows["modes"] = rows["modes"].astype(int)
    unfolded = rows.set_index(row=list(axes)).drop_duplicates("row").unstack("row")
    return {str(name): variable for name, variable in unfolded.data_vars.items()}


def _by_case(sweep: Parts, with_fields: bool) -> dict[str, Array]:
    cases: Iterable[Parts] = sweep.cases
    if sweep.packed:
        at_once = _arrays(sweep, False)
        has_counts = any(axis.endswith("_index") for a in at_once.values() for axis in a.axes)
        if not with_fields and not has_counts:
            return at_once
        groups = [*PATTERNS, "averages"]
        held = sweep.packed.holding([*groups, "fields"] if with_fields else groups)
        cases = (replace(run, packed=replace(held, row=row)) for row, run in enumerate(sweep.cases))
    parts: dict[str, dict[int, Array]] = {}
    for number, run in enumerate(cases):
        for name, array in _arrays(run, with_fields).items():
            parts.setdefault(name, {})[number] = array
    found: dict[str, Array] = {}
    for name, arrays in parts.items():
        found[name], own_places = stacked(list(arrays.values()), "case", np.array(list(arrays)))
        found = own_places | found
    return found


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


def _of_sweep(sweep: Parts, with_fields: bool) -> xr.Dataset:
    names = list(sweep.summary)
    varied = {key: _typed(sweep.summary[key].values) for key in names[1 : names.index("status")]}
    if len(set(varied.get("case_file", []))) == 1:
        del varied["case_file"]
    count = len(sweep.cases)
    variables = {name: _labelled(array) for name, array in _by_case(sweep, with_fields).items()}
    for name in names[names.index("status") :]:
        if name.startswith("average_"):  # the cases have given those
            continue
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
