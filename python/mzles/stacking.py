"""Arrays whose axes differ, joined along a new one."""

import numpy as np

from mzles.arrays import Array, Values


def _is_too_sparse(common: Values, own: list[Values]) -> bool:
    """If each array adds places of its own, the gaps grow with the square of their number."""
    return len(common) > 4 * max(map(len, own)) and len(common) * len(own) > 10**5


def stacked(arrays: list[Array], axis: str, places: Values) -> tuple[Array, dict[str, Array]]:
    """Each old axis gets the places of all arrays, and NaN fills the gaps.

    Where that would be nearly all gaps, the axis counts places and is called such as time_index.
    The second result then has each array's own places along it, under the axis's old name.
    """
    axes = {axis: places}
    own_places: dict[str, Array] = {}
    positions: list[list[Values]] = []
    for name in arrays[0].axes:
        own = [array.axes[name] for array in arrays]
        common = np.unique(np.concatenate(own))
        if _is_too_sparse(common, own):
            counted = [Array(each, {f"{name}_index": np.arange(len(each))}) for each in own]
            own_places[name] = stacked(counted, axis, places)[0]
            axes |= own_places[name].axes
            positions.append([np.arange(len(each)) for each in own])
        else:
            axes[name] = common
            positions.append([np.searchsorted(common, each) for each in own])
    values = np.full([len(each) for each in axes.values()], np.nan)
    for number, array in enumerate(arrays):
        values[np.ix_(np.array([number]), *(at[number] for at in positions))] = array.values
    return Array(values, axes), own_places
