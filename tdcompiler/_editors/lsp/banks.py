"""Finds a blueprint's bank, keeps it loaded, and tells when its files have changed."""

import os
from pathlib import Path
from weakref import WeakValueDictionary

import attrs

from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._pipeline import LoadedBank
from tdcompiler._project import Tables, discover
from tdcompiler._read.reader import Reader, split_sheet

_Stamp = tuple[int, ...] | None


@attrs.frozen
class BankFiles:
    """A bank's files as they are now. While two of these are equal, the bank need not be read again."""

    tables: Tables = attrs.field(factory=Tables)
    stamps: tuple[_Stamp, ...] = ()
    faults: tuple[Diagnostic, ...] = ()  # why it is unknown which files they are

    @classmethod
    def of(cls, blueprint: str) -> "BankFiles":
        try:
            found = discover(blueprint, look_inside=False)
        except BlueprintError as failure:
            return cls(faults=tuple(failure.diagnostics))
        tables = Tables(found.items, found.stimuli, encoding=found.encoding)
        return cls(tables, tuple(_stamp(table) for table in (tables.items, tables.stimuli) if table))


class Banks:
    """The banks of the open blueprints. Each is read once, and let go with the last blueprint that uses it."""

    def __init__(self) -> None:
        self._loaded: WeakValueDictionary[BankFiles, LoadedBank] = WeakValueDictionary()

    def load(self, files: BankFiles) -> LoadedBank:
        if (loaded := self._loaded.get(files)) is None:
            tables = files.tables
            with collector_paused():
                loaded = self._loaded[files] = LoadedBank.read(Reader(tables.encoding), tables.items, tables.stimuli)
        return loaded


def _stamp(table: str) -> _Stamp:
    """The file is opened, so that it also counts as changed when another program lets go of it."""
    try:
        with Path(split_sheet(table)[0]).open("rb") as file:
            status = os.fstat(file.fileno())
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
