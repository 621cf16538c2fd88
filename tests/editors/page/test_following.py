"""The command, and how it follows files that a spreadsheet saves."""

import os
import socket
import sys
import time
from pathlib import Path

import pytest
from page_support import watcher_of, workbook
from support import run


def test_a_missing_blueprint_or_a_wrong_option_is_refused(math):
    absent = math.with_name("absent.csv")
    assert run("watch", absent) == (2, "", f"error: there is no file {absent} to watch\n")
    assert run("watch", math, "--port", "70000").status == 2
    assert run("watch", math, "--encoding", "klingon").status == 2


@pytest.mark.skipif(sys.platform == "win32", reason="the browser here is a shell command")
def test_it_opens_the_browser_and_ends_on_ctrl_c(watch, math, tmp_path):
    opened = tmp_path / "opened.txt"
    command = watch(math, opens_browser=True, env=os.environ | {"BROWSER": f"sh -c 'echo %s > {opened}'"})
    command.until(lambda _: opened.exists() and opened.stat().st_size)
    assert opened.read_text(encoding="utf-8").strip() == command.address
    status, printed = command.stop()
    assert (status, printed.splitlines()[-1]) == (0, "Stopped")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends the process at once")
def test_ending_it_during_a_report_leaves_nothing_behind(watch, math, tmp_path):
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    command = watch(math, env=os.environ | {"TMPDIR": str(temporary)})
    result = command.assemble()["result"]["number"]
    with socket.create_connection(("127.0.0.1", command.port)) as asking:
        request = f"GET {command.prefix}report.html?result={result} HTTP/1.1\r\nHost: 127.0.0.1:{command.port}\r\n\r\n"
        asking.sendall(request.encode())
        command.request("state")
        command.process.terminate()
        assert command.process.wait(60) == 0
    assert list(temporary.glob("tdcompiler-*")) == []


def test_a_busy_port_gives_way_to_a_free_one(watch, math):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = watch(math, "--port", port)
    assert command.port != port
    assert command.request("").status == 200
    assert f"Port {port} is not free" in command.stop()[1]
    assert watch(math, "--port", port).port == port


@pytest.mark.parametrize("holds_bank", [False, True])
def test_a_save_by_temporary_file_and_rename(watch, math, holds_bank):
    tables = [math, math.with_name("items.csv")] if holds_bank else [math]
    book = math.with_name("test.xlsx")
    book.write_bytes(workbook(*tables))
    command = watch(book)
    settled = command.verdict("exists")

    book.with_name("~$test.xlsx").write_bytes(b"lock")
    book.with_name(".~lock.test.xlsx#").write_bytes(b"lock")
    assert command.request(f"state?change={settled['change']}").json["change"] == settled["change"]

    book.with_name("A1B2C3D4").write_bytes(workbook(*tables, change=("PTBIS <", "PTBS < PTBS * 0 +")))
    book.rename(book.with_name("E5F6.tmp"))
    book.with_name("A1B2C3D4").rename(book)
    book.with_name("E5F6.tmp").unlink()
    fault = command.fault("unknown-column")
    assert (fault["place"], fault["corrected"]) == ("cell D14", "PTBIS < PTBIS * 0 + 0.2")


def test_a_half_written_workbook_and_a_deleted_file(watch, math):
    book = math.with_name("test.xlsx")
    whole = workbook(math)
    book.write_bytes(whole)
    command = watch(book)
    command.verdict("exists")
    for spoil, code in [(lambda: book.write_bytes(whole[:2000]), "damaged-workbook"), (book.unlink, "unreadable-file")]:
        spoil()
        command.fault(code)
        assert command.request("state").json["verdict"] == "faulty"
        book.write_bytes(whole)
        assert command.verdict("exists")["sheet"]["height"] == 17


def test_a_save_in_steps_shows_no_error_in_between(math, monkeypatch):
    book = math.with_name("test.xlsx")
    whole = workbook(math)
    book.write_bytes(whole)
    watcher = watcher_of(book)
    book.unlink()
    # Each step is followed by a pause, in which the file looks settled.
    steps = [None, b"", None, None, whole[:2000], None, None, whole]

    def take_step(_seconds):
        if steps and (content := steps.pop(0)) is not None:
            book.write_bytes(content)

    monkeypatch.setattr(time, "sleep", take_step)
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    assert watcher.has_changed()
    assert len(watcher.read_when_settled().analysis.table) == 16
    assert not watcher.has_changed()


def test_the_bank_is_followed_too_and_found_when_it_appears(watch, math, edit):
    items = math.with_name("items.csv")
    away = items.rename(math.with_name("items.bak"))
    command = watch(math)
    command.verdict("no-bank")
    away.rename(items)
    assert command.verdict("exists")["sheet"]["bank"]["sizes"] == ["300 items"]
    edit(items, "M002,", "M001,")
    fault = command.fault("duplicate-id")
    assert (fault["place"], fault["row"]) == ("items.csv, cell A3", None)


def test_broken_settings_are_shown_until_they_are_mended(watch, math):
    command = watch(math)
    settings = math.with_name("tdcompiler.toml")
    settings.write_text("[[blueprint", encoding="utf-8")
    command.fault("bad-settings")
    settings.unlink()
    assert command.verdict("exists")["sheet"]["counts"].get("error") is None


def test_the_users_files_are_neither_changed_nor_held_open(watch, math):
    def files():
        return {file.name: (file.read_bytes(), file.stat().st_mtime_ns) for file in math.parent.iterdir()}

    before = files()
    command = watch(math)
    command.assemble(max_info=[["0", "1"]])
    assert command.download("forms.xlsx").status == 200
    assert command.request("model.mps", {}).status == 200
    held = [link.resolve() for link in Path(f"/proc/{command.process.pid}/fd").glob("*")]
    assert [file for file in held if file.parent == math.parent.resolve()] == []
    assert files() == before
