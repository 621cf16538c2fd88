"""A file that cannot be written is known beforehand, and is left as it was."""

import os
from pathlib import Path

import pytest

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._files import check_writable, replacing

needs_posix = pytest.mark.skipif(os.name == "nt", reason="Windows has neither read-only folders nor named pipes")


@pytest.fixture
def form(tmp_path):
    path = tmp_path / "form.csv"
    path.write_bytes(b"old")
    return path


def assert_refused(path, reason):
    with pytest.raises(UsageError, match=f"^cannot write .*{path.name}: {reason}"):
        check_writable(path)
    with pytest.raises(OSError, match=reason), replacing(path) as file:
        file.write(b"new")


def test_checking_leaves_no_trace(form, tmp_path):
    check_writable(form)
    check_writable(tmp_path / "new.csv")
    assert list(tmp_path.iterdir()) == [form]
    assert form.read_bytes() == b"old"


def test_read_only_file_is_never_replaced(form):
    form.chmod(0o444)
    assert_refused(form, "it is read-only")
    assert form.read_bytes() == b"old"


@needs_posix
def test_read_only_folder(form, tmp_path):
    tmp_path.chmod(0o555)
    assert_refused(form, "its folder is read-only")
    tmp_path.chmod(0o755)


@needs_posix
def test_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    assert_refused(tmp_path / "pipe.csv", "it is a device or a pipe")


def test_folders(form, tmp_path):
    assert_refused(tmp_path, "it is a folder")
    assert_refused(tmp_path / "absent" / "form.csv", "its folder does not exist")
    assert_refused(form / "form.csv", "its folder does not exist")


def test_file_that_excel_holds_open_on_windows(form, tmp_path, monkeypatch):
    def deny(*_):
        raise PermissionError(13, "Permission denied")

    real_open = Path.open
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda path, *a, **k: deny() if path == form else real_open(path, *a, **k))
        patch.setattr(Path, "replace", deny)
        assert_refused(form, "it is open in another program")
    assert list(tmp_path.iterdir()) == [form]
    assert form.read_bytes() == b"old"
