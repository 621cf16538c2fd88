"""An open file can make Excel's save fail, so the server opens the bank only after a change."""

import itertools
import os
import time
from pathlib import Path

import pytest

from tdcompiler._editors.banks import BankCache
from tdcompiler._editors.lsp.document import Document

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows opens tables by its own call: see test_excel.py")

TEXT = "TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,1,1\nSum,Item,info(0),0,9\n"


class Disk:
    """Records the files that are opened, and refuses those that are locked."""

    def __init__(self):
        self.opened = []
        self.locked = set()


@pytest.fixture
def disk(monkeypatch):
    disk = Disk()
    open_path = Path.open

    def open_unless_locked(path, *arguments, **options):
        disk.opened.append(path.name)
        if path.name in disk.locked:
            raise PermissionError(13, "Permission denied")
        return open_path(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_unless_locked)
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)  # each look comes a second after the last
    return disk


@pytest.fixture
def document(tmp_path):
    (tmp_path / "items.csv").write_text("ID\nQ1\n", encoding="utf-8")
    (tmp_path / "pool.csv").write_text("ID,MODEL,PAR1\nQ1,1PL,0\n", encoding="utf-8")
    (tmp_path / "constraints.csv").write_text(TEXT, encoding="utf-8")
    return Document((tmp_path / "constraints.csv").as_uri(), "utf-16", BankCache())


def poll(document):
    return document.refresh_bank(document.snapshot(TEXT).diagnostics)


def error_codes(document):
    return [found.code for found in document.snapshot(TEXT).diagnostics if found.severity == "error"]


def test_nothing_is_opened_between_saves(document, disk, tmp_path):
    assert error_codes(document) == []
    (tmp_path / "~$items.xlsx").write_bytes(b"lock")
    disk.opened.clear()
    assert [poll(document) for _ in range(3)] == [False] * 3
    assert disk.opened == []

    (tmp_path / "items.csv").write_text("ID\nQ1\nQ1\n", encoding="utf-8")
    assert poll(document)
    assert error_codes(document) == ["duplicate-id"]


@pytest.mark.parametrize("name", ["items.csv", "pool.csv"])
def test_a_locked_table_is_read_once_it_is_released(document, disk, name):
    disk.locked.add(name)
    assert "unreadable-file" in error_codes(document)
    assert [poll(document) for _ in range(3)] == [False] * 3
    disk.locked.clear()
    assert poll(document)
    assert error_codes(document) == []
