"""A file that `lint` cannot write never costs the diagnostics, and is left as it was."""

import errno
from pathlib import Path

import pytest
from support import blueprint, run, save


@pytest.fixture
def rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "items.csv", [{"ID": name, "LEVEL": 3} for name in "ABC"])
    return save(tmp_path / "rows.csv", blueprint(("Number", "Item", "", 2, 2), ("Exclude", "Item", "ID = 'A'")))


def test_a_read_only_copy_is_not_replaced(rows, tmp_path):
    copy = tmp_path / "copy.xlsx"
    copy.write_bytes(b"earlier")
    copy.chmod(0o444)
    done = run("lint", rows, "--annotate", "copy.xlsx")
    assert (done.status, copy.read_bytes()) == (2, b"earlier")
    assert "error[wrong-operator]" in done.out
    assert "cannot write copy.xlsx: it is read-only" in done.err


def test_the_copy_is_checked_before_the_solver_starts(rows):
    done = run("lint", rows, "--solve", "--annotate", "nowhere/copy.xlsx")
    assert done.status == 2
    assert "error[wrong-operator]" in done.out
    assert "its folder does not exist; so the solver was not run" in done.err


def test_a_copy_that_is_opened_during_the_work(rows, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EACCES, "it is open in another program")

    monkeypatch.setattr(Path, "replace", refuse)
    done = run("lint", rows, "--annotate", "copy.xlsx", "--format", "json")
    assert done.status == 2
    assert '"wrong-operator"' in done.out
    assert done.err.endswith("error: cannot write copy.xlsx: it is open in another program\n")


def test_a_read_only_blueprint_is_not_fixed(rows):
    before = rows.read_bytes()
    rows.chmod(0o444)
    done = run("lint", rows.name, "--fix")
    assert (done.status, rows.read_bytes()) == (2, before)
    assert "error[wrong-operator]" in done.out
    assert "cannot write rows.csv: it is read-only" in done.err


def test_the_number_of_forms_can_be_given(rows):
    assert run("lint", rows, "--off", "C2", "--forms", 3, "--max-use", 2).status == 0
    done = run("lint", rows, "--off", "C2", "--forms", 4, "--max-use", 2)
    assert done.status == 1
    assert "4 forms need 8 items; 3 items used twice give 6" in done.out
