import warnings

import numpy as np
import pytest

from mzles import Array, InputError

TIME, K = np.array([0.0, 10, 20, 50]), np.array([1.0, 2, 3])
VALUES = np.arange(12.0).reshape(4, 3)
SPECTRA = Array(VALUES, {"time": TIME, "k": K})
ENERGY = Array(1 + TIME, {"time": TIME})


def test_arithmetic_matches_axes_by_name():
    for found, expected in (
        (SPECTRA / ENERGY, VALUES / (1 + TIME)[:, None]),
        (SPECTRA.coordinate("k") ** 2 * SPECTRA, K**2 * VALUES),
        (1 - 2 * -abs(SPECTRA), 1 + 2 * VALUES),
        (SPECTRA + Array(VALUES.T, {"k": K, "time": TIME}), 2 * VALUES),
        (2**SPECTRA - K, 2**VALUES - K),
    ):
        assert list(found.axes) == ["time", "k"]
        np.testing.assert_array_equal(found.values, expected)
    with pytest.raises(InputError, match="different places along time"):
        _ = SPECTRA - Array(TIME, {"time": TIME + 1})
    with pytest.raises(InputError, match="does not fit the axes time"):
        _ = ENERGY * np.ones((2, 4))


def test_a_mean_takes_a_name_and_numpy_still_takes_the_values():
    mean = SPECTRA.between(time=(10, 20)).mean("time")
    assert (list(mean.axes), list(mean.values)) == (["k"], [4.5, 5.5, 6.5])
    assert float(SPECTRA.sum(["k", "time"])) == 66
    assert float(Array(np.array([1, np.nan, 3]), {"k": K}).std("k")) == 1
    assert (np.mean(SPECTRA), list(np.sum(SPECTRA, axis=0))) == (5.5, [18, 22, 26])
    assert isinstance(np.sqrt(SPECTRA), np.ndarray)
    with pytest.raises(InputError, match="no axis t; it has time, k"):
        SPECTRA.mean("t")
    with pytest.raises(InputError, match="runs from 0 to 50"):
        SPECTRA.between(time=(60, 70))


def test_a_place_beyond_the_end_is_told():
    for time in (500, np.inf):
        with pytest.warns(UserWarning, match="runs from 0 to 50; you get time = 50"):
            assert float(ENERGY.at(time=time)) == 51
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert (float(ENERGY.at(time=52)), float(ENERGY.at(time=12))) == (51, 11)
