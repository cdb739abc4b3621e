import numpy as np
import pytest
from starts import start

K = np.arange(1, 9.0)


def from_table(tmp_path, heading, columns, *keys):
    np.savetxt(tmp_path / "e.txt", np.transpose(columns), header=heading)
    return start(tmp_path / "e.txt", *keys, kind="spectrum")


def assert_has_the_spectrum(found):
    assert "warning" not in found.log
    assert found.run.spectra["energy"][0, 1:8] == pytest.approx(1 / K[:7])


def test_the_log_says_how_a_table_was_read(tmp_path):
    found = from_table(tmp_path, "i k E", [K - 1, K, 1 / K])
    assert_has_the_spectrum(found)
    assert "k is column 1 (k) and E(k) is column 2 (E) of 2, with 8 entries" in found.log
    assert "from 1 to 8 in the case's units, and covers 7 of its 7 shells" in found.log


@pytest.mark.parametrize(
    ("heading", "columns"),
    [("", [K, K, 1 / K]), ("power k", [1 / K, K]), ("k modes E", [K, K**2, 1 / K])],
)
def test_the_advice_on_its_columns_mends_a_table(tmp_path, heading, columns):
    mended = from_table(tmp_path, heading, columns, *from_table(tmp_path, heading, columns).advice)
    assert_has_the_spectrum(mended)


@pytest.mark.parametrize("unit", [1 / 7, 6])
def test_a_table_in_other_units_gets_a_warning(tmp_path, unit):
    assert "set initial.k_factor" in from_table(tmp_path, "", [unit * K, 1 / K]).log
