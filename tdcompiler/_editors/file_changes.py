"""Tells when files have changed, without opening them.

On Windows, even a file that is open for a moment can make Excel's save fail. A save is also several steps: a temporary
file, the old file renamed or emptied, and the new one written or moved in. So files are opened only once their sizes
and times have changed, and have stopped changing.
"""

import os
import time
from collections.abc import Hashable, Iterable
from pathlib import Path

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._files import open_shared
from tdcompiler._project import nearest_settings
from tdcompiler._project.discovery import SUFFIXES
from tdcompiler._read.reader import split_sheet

UNREADABLE = "unreadable-file"
_QUIET_SECONDS = 0.05

# What changes when a file is written. None for a file that does not exist.
Stamp = tuple[int, ...] | None
Stamps = dict[str, Stamp]


def stamp_of(table: str | Path) -> Stamp:
    """The times, size and identity of a table's file."""
    try:
        status = Path(split_sheet(table)[0]).stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def stamps_of(tables: Iterable[str]) -> Stamps:
    return {table: stamp_of(table) for table in tables}


def folder_stamp(blueprint: str) -> Hashable:
    """What decides which bank a blueprint has: its settings, and the tables beside it."""
    folder = Path(split_sheet(blueprint)[0]).parent
    settings = nearest_settings(folder)
    return tables_in(folder), settings and stamp_of(settings)


def tables_in(folder: Path) -> frozenset[str]:
    """The names of the tables in a folder. Lock files are no tables."""
    try:
        names = os.listdir(folder)  # noqa: PTH208 (paths are slow to make)
    except (OSError, ValueError):
        return frozenset()
    return frozenset(name for name in names if name.lower().endswith(SUFFIXES) and not name.startswith(("~", ".")))


def wait_until_settled(tables: Iterable[str]) -> Stamps:
    """Wait until the files stay as they are for a moment, and give their stamps."""
    stamps = stamps_of(tables)
    while True:
        time.sleep(_QUIET_SECONDS)
        earlier = stamps
        stamps = stamps_of(earlier)
        if stamps == earlier:
            return stamps


def is_any_unlocked(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a file that these diagnostics call unreadable can be read now. The end of a lock changes no stamp."""
    return any(_can_be_read(found.path) for found in diagnostics if found.code == UNREADABLE)


def _can_be_read(path: str) -> bool:
    try:
        with open_shared(path) as file:
            file.read(1)  # a lock on a range of bytes lets the file be opened
    except (OSError, ValueError):
        return False
    return True
