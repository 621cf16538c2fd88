"""The program as a process: its streams, its signals, and whose fault a failure is shown to be."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import run

import tdcompiler
from tdcompiler._diagnostics.record import UsageError

PROGRAM = [sys.executable, "-m", "tdcompiler"]


def program_after(preparation):
    """The program, after some Python statements."""
    return [sys.executable, "-c", f"{preparation}\nimport runpy; runpy.run_module('tdcompiler', run_name='__main__')"]


def fail_with(failure, monkeypatch):
    def replace(*_):
        raise failure

    monkeypatch.setattr(Path, "replace", replace)
    return run("compile", "constraints.csv", "--items", "items.csv", "-o", "model.lp")


@pytest.mark.parametrize("kind", [UsageError, tdcompiler.SolverError])
def test_our_own_errors_are_messages(folder, kind, monkeypatch):
    assert fail_with(kind("no"), monkeypatch) == (2, "", "error: no\n")


@pytest.mark.parametrize("kind", [ValueError, RuntimeError])
def test_other_errors_are_not_the_users_mistake(folder, kind, monkeypatch):
    with pytest.raises(kind):
        fail_with(kind("no"), monkeypatch)


def test_the_program_owns_up_to_an_internal_error(folder):
    program = program_after("import pathlib; pathlib.Path.replace = lambda *_: int('x')")
    done = subprocess.run([*program, "example", "demo"], capture_output=True, text=True, check=False)
    assert done.returncode == 70
    assert "ValueError" in done.stderr
    assert "a fault in tdcompiler" in done.stderr


def test_piped_output_is_utf8_whatever_the_code_page(folder):
    (folder / "items.csv").write_text("ID,Жанр\nМ1,3\n", encoding="utf-8")
    settings = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [*PROGRAM, "match", "Жанр %in% c(3, 4) | ID == 'Ж'"], capture_output=True, env=settings, check=True
    )
    assert done.stdout.decode().split() == ["М1"]
    assert "Ж" in done.stderr.decode()


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_pipe_ends_quietly(with_rows, stream):
    """`lint` prints its diagnostics to one stream, and `compile` to the other."""
    command = ["lint"] if stream == "stdout" else ["compile", "-o", "model.lp"]
    reading, writing = os.pipe()
    os.close(reading)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: writing}
    rows = with_rows("C2,Number,Item,LEVEL = 3,1,2,")
    done = subprocess.run([*PROGRAM, *command, rows, "--items", "items.csv"], check=False, **streams)
    os.close(writing)
    assert (done.returncode, done.stdout or done.stderr or b"") == (1, b"")


def signalled_while_writing(folder, name, inherited="SIG_DFL"):
    """Runs a command that gets a signal when its workbook is about to take the place of the old one."""
    (folder / "scratch").mkdir()
    (folder / "form.csv").write_bytes(b"ID\nQ1\nQ2\nQ3\n")
    (folder / "out.xlsx").write_bytes(b"earlier")
    program = program_after(
        f"import signal, zipfile; signal.signal(signal.{name}, signal.{inherited})\n"
        "close = zipfile.ZipFile.close\n"
        "def signal_and_close(self):\n"
        f"    if self.fp and self.mode == 'w': signal.raise_signal(signal.{name})\n"
        "    close(self)\n"
        "zipfile.ZipFile.close = signal_and_close"
    )
    settings = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(folder / "scratch"))
    command = [*program, "verify", "constraints.csv", "--form", "form.csv", "-o", "out.xlsx"]
    return subprocess.run(command, capture_output=True, env=settings, check=False)


@pytest.mark.parametrize("name", [name for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)])
def test_a_signal_to_end_leaves_no_temporary_file(folder, name):
    done = signalled_while_writing(folder, name)
    assert done.returncode == (3 if os.name == "nt" else -getattr(signal, name))
    assert b"Traceback" not in done.stderr
    left = {path.name for path in folder.rglob("*")}
    assert left == {"constraints.csv", "items.csv", "form.csv", "out.xlsx", "scratch"}
    assert (folder / "out.xlsx").read_bytes() == b"earlier"


def test_a_signal_that_comes_during_a_finalizer_is_not_lost():
    script = (
        "import signal, time\n"
        "from tdcompiler._cli.signals import Terminated, raise_on_ending_signals\n"
        "class Signalled:\n"
        "    def __del__(self): signal.raise_signal(signal.SIGTERM)\n"
        "raise_on_ending_signals()\n"
        "try:\n"
        "    Signalled()\n"
        "    for _ in range(3000): time.sleep(0.01)\n"
        "except Terminated:\n"
        "    print('ended')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("ended\n", "")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGHUP")
def test_a_signal_that_nohup_ignores_stays_ignored(folder):
    assert signalled_while_writing(folder, "SIGHUP", inherited="SIG_IGN").returncode == 0


@pytest.mark.parametrize("names", [["*constraints*"], ["constraints.csv", "~$constraints.csv"], []])
def test_patterns_skip_lock_files(folder, names):
    """The program expands the first pattern, a shell has expanded the second, and the third is in the settings."""
    (folder / "tdcompiler.toml").write_bytes(b'[[blueprint]]\nconstraints = "*constraints*"')
    for lock_file in ("~$constraints.csv", ".~lock.constraints.csv#"):
        (folder / lock_file).write_bytes(b"\x05owner\0\0")
    assert run("lint", *names)[:2] == (0, "")
