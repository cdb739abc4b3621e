import re
import tomllib

import numpy as np
import pytest
from conftest import ROOT

from mzles import InputError
from mzles.loose_table import read_loose_table

EXAMPLES = tomllib.loads((ROOT / "tests/table_examples.toml").read_text())["examples"]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["text"])
def test_the_examples_are_read_as_the_program_reads_them(tmp_path, example):
    def read():
        (tmp_path / "t").write_bytes(example["text"].encode())
        table = read_loose_table(tmp_path / "t")
        return table.names, np.transpose([table.column(place) for place in range(table.width)])

    if "refusal" in example:
        with pytest.raises(InputError, match=re.escape("/t:" + example["refusal"])):
            read()
    else:
        np.testing.assert_equal(read(), (example.get("names", []), np.array(example["rows"])))
