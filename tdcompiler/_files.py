"""Finding files, reading them beside Excel, and writing them so that a failure leaves what was there before."""

import errno
import glob
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from tdcompiler._diagnostics.record import UsageError

StrPath = str | os.PathLike[str]


def same_file(first: StrPath, second: StrPath) -> bool:
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def matching_files(pattern: str, *, recursive: bool = False) -> list[str]:
    """The files that a pattern such as `*.xlsx` matches, in order and without lock files."""
    return sorted(path for path in glob.glob(pattern, recursive=recursive) if not is_lock_file(path))  # noqa: PTH207


def is_lock_file(path: StrPath) -> bool:
    """Whether it is the file that Excel or LibreOffice keeps beside a table while that is open."""
    return Path(path).name.startswith(("~$", ".~lock."))


def open_shared(path: StrPath) -> BinaryIO:
    """Open a file for reading, and let other programs write, rename and delete it meanwhile. Raises OSError."""
    if sys.platform == "win32":
        from tdcompiler._windows import shared_descriptor

        return os.fdopen(shared_descriptor(os.fspath(path)), "rb")
    return Path(path).open("rb")


def refuse_overwrite(output: StrPath, inputs: Iterable[StrPath]) -> None:
    """Raise UsageError if `output` is one of `inputs`, under any name."""
    target = Path(output)
    if target.exists() and any(Path(path).exists() and target.samefile(path) for path in inputs):
        raise UsageError(f"{output} is one of the input files: choose another name for the output")


def check_writable(path: StrPath) -> None:
    """Raise UsageError, with the cause, if `replacing(path)` would fail. Call this before a long piece of work."""
    target = Path(os.path.realpath(path))
    try:
        _refuse_protected(target)
        _refuse_open_elsewhere(target)
        draft = _draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as failure:
        raise UsageError(cannot_write(failure, path)) from failure


def cannot_write(failure: OSError, path: StrPath | None = None) -> str:
    """The message for a file that could not be written."""
    name = path or failure.filename or "the output"
    reason = failure.strerror or str(failure)
    return f"cannot write {name}: {reason[:1].lower()}{reason[1:]}"


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` once the block has ended without an error.

    Raises OSError if it cannot. A read-only file is never replaced.
    """
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    try:
        _refuse_protected(target)
        with draft.open("xb", buffering=2**20) as file:
            yield file
        _move(draft, target)
    except OSError as failure:
        raise OSError(failure.errno, failure.strerror, os.fspath(path)) from failure
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def _draft_beside(target: Path) -> Path:
    return target.parent / f".{target.name[:100]}.{os.urandom(4).hex()}.tmp"


def _move(draft: Path, target: Path) -> None:
    if target.exists():
        shutil.copymode(target, draft)
    try:
        draft.replace(target)
    except PermissionError:
        _refuse_open_elsewhere(target)
        raise


def _refuse_protected(target: Path) -> None:
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, "its folder does not exist")
    if target.exists() and not target.is_file():
        raise OSError(errno.EINVAL, "it is a device or a pipe, not a file")
    if target.exists() and _is_read_only(target):
        raise OSError(errno.EACCES, "it is read-only")
    # Windows marks many folders as read-only, and lets anyone write in them.
    if os.name != "nt" and _is_read_only(target.parent):
        raise OSError(errno.EACCES, "its folder is read-only")


def _is_read_only(path: Path) -> bool:
    """The mode counts as well as the system's answer, which for root is that anything may be written."""
    may_write = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    return not path.stat().st_mode & may_write or not os.access(path, os.W_OK)


def _refuse_open_elsewhere(target: Path) -> None:
    """Windows lets nobody write a file that Excel has open. Other systems do not mind."""
    try:
        target.open("r+b").close()
    except FileNotFoundError:
        pass
    except PermissionError:
        raise OSError(errno.EACCES, "it is open in another program, such as Excel; close it there") from None
