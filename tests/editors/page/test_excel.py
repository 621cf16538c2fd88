"""Files that are locked and saved as Excel does it. Only Windows enforces these locks; `.ci/windows` runs the tests."""

import contextlib
import ctypes
import os
import sys

import pytest
from page_support import workbook
from support import run

from tdcompiler._files import open_shared

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="other systems have no such locks")

READ = 0x8000_0000
WRITE = 0x4000_0000
DELETE = 0x0001_0000
SHARE_NOTHING = 0
SHARE_READ = 1
OPEN_EXISTING = 3

# In a folder that OneDrive keeps, Excel also holds the right to delete the file. Python's `open` then fails.
each_way_of_holding = pytest.mark.parametrize("access", [READ | WRITE, READ | WRITE | DELETE], ids=["local", "synced"])


def held(path, access, share=SHARE_READ):
    """An open file, of which others may do only what `share` says."""
    import msvcrt

    handle = ctypes.windll.kernel32.CreateFileW(str(path), ctypes.c_uint32(access), share, None, OPEN_EXISTING, 0, None)
    assert handle != -1, ctypes.WinError()
    return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDWR), "r+b", buffering=0)


class Excel:
    """Keeps one file open, with its owner file beside it."""

    def __init__(self, path, access):
        self._path = path
        self._access = access
        self._owner_file = path.with_name(f"~${path.name}")
        self._owner_file.write_bytes(b"\x04Anna".ljust(165))
        self._owner = held(self._owner_file, READ | WRITE, SHARE_NOTHING)
        self._file = held(path, access)

    def save_by_renaming(self, content):
        draft = self._path.with_name("A1B2C3D4")
        backup = self._path.with_name("E5F6A7B8.tmp")
        draft.write_bytes(content)
        self._file.close()
        self._path.rename(backup)
        draft.rename(self._path)
        backup.unlink()
        self._file = held(self._path, self._access)

    def save_in_place(self, content):
        self._file.seek(0)
        self._file.truncate()
        for half in (content[: len(content) // 2], content[len(content) // 2 :]):
            self._file.write(half)

    def close(self):
        self._file.close()
        self._owner.close()
        self._owner_file.unlink()


def in_excel(path, access=READ | WRITE):
    return contextlib.closing(Excel(path, access))


@pytest.fixture
def book(quiz):
    path = quiz.with_name("Prüfung.xlsx")
    path.write_bytes(workbook(quiz))
    return path


@each_way_of_holding
def test_the_commands_read_files_that_are_open(book, access):
    forms = book.with_name("forms.xlsx")
    with in_excel(book, access), in_excel(book.with_name("items.csv"), access):
        assert run("lint", book.with_name("*.xlsx")).status == 0
        assert run("assemble", book, "-o", forms).status == 0
        with in_excel(forms, access):
            assert run("verify", book, "--form", forms).status == 0


@each_way_of_holding
def test_a_file_that_is_open_is_not_written_and_the_message_says_why(quiz, book, edit, access):
    draft = quiz.with_name("draft.csv")
    draft.write_bytes(quiz.read_bytes())
    edit(draft, "KIND ==", "KIND =")
    before = {file: file.read_bytes() for file in quiz.parent.iterdir()}
    with in_excel(book, access), in_excel(draft, access):
        for done in (run("assemble", quiz, "-o", book), run("lint", draft, "--fix")):
            assert done.status == 2
            assert "it is open in another program, such as Excel" in done.err
    assert {file: file.read_bytes() for file in quiz.parent.iterdir()} == before


def test_a_save_succeeds_while_the_file_is_being_read(book):
    before = book.read_bytes()
    with in_excel(book) as excel, open_shared(book) as file:
        excel.save_by_renaming(b"new")
        assert file.read() == before
    assert book.read_bytes() == b"new"


@each_way_of_holding
def test_the_page_follows_each_way_of_saving(watch, quiz, book, access):
    with in_excel(book, access) as excel:
        command = watch(book)
        settled = command.verdict("exists")
        for name, save in [("RENAMED", excel.save_by_renaming), ("IN_PLACE", excel.save_in_place)]:
            save(workbook(quiz, change=("LENGTH", name)))
            for state in command.states(settled["change"]):
                assert state["verdict"] != "faulty"
                if state["verdict"] == "exists" and command.rows()[2]["cells"][0] == name:
                    break
        assert command.assemble()["result"]["isOutdated"] is False


def test_a_file_that_nobody_else_may_read_is_reported_until_it_is_let_go(watch, book):
    with held(book.with_name("items.csv"), READ | WRITE, SHARE_NOTHING):
        command = watch(book)
        assert "another program has locked it" in command.fault("unreadable-file")["message"]
    assert command.verdict("exists")["sheet"]["bank"]["sizes"] == ["16 items"]
