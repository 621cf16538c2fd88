"""Finds a blueprint's bank, keeps it loaded, and tells when its files have changed."""

import copy
import os
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

import attrs

from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._pipeline import Analysis, LoadedBank, analyse
from tdcompiler._project import nearest_settings, sources_for
from tdcompiler._read.reader import Unsaved, split_sheet
from tdcompiler._read.roles import Role, find_header
from tdcompiler._read.sources import Sources
from tdcompiler._read.table import Grid

# It differs whenever the file may read differently. None stands for a file that cannot be opened.
Stamp = tuple[int, ...] | None


def stamp(table: str | os.PathLike[str]) -> Stamp:
    """The file is opened for a moment, so that it also counts as changed when another program lets go of it."""
    try:
        with Path(split_sheet(table)[0]).open("rb") as file:
            status = os.fstat(file.fileno())
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


@attrs.frozen(eq=False)
class BankState:
    """A blueprint's bank as it was read at one time."""

    sources: Sources
    loaded: LoadedBank
    faults: tuple[Diagnostic, ...]  # why it is unknown which files the bank is in; no analysis includes these

    def analyse(self, blueprint: str | Unsaved) -> Analysis:
        """Check a blueprint, given by its path or as text, against this bank."""
        return analyse(self.sources._replace(constraints=blueprint), loaded=self.loaded)


class Banks:
    """The banks of the open blueprints. Each is read once, and let go with the last blueprint that uses it."""

    def __init__(self) -> None:
        self._loaded: WeakValueDictionary[Hashable, LoadedBank] = WeakValueDictionary()

    def load(self, sources: Sources, version: Hashable) -> LoadedBank:
        loaded = self._loaded.get(version)
        if loaded is None:
            with collector_paused():
                loaded = LoadedBank.of(sources._replace(constraints=None))
            self._loaded[version] = loaded
        return loaded


class FollowedBank:
    """The bank of one blueprint. `state` is the bank as of the last `refresh`. Use it from one thread at a time.

    `blueprint` is a path, or None for a text that is in no file. `find` gives a path's tables and options, and may
    raise BlueprintError. It is called again when the blueprint, its folder or the settings have changed, so that a
    table which appears later is found.
    """

    state: BankState

    def __init__(
        self, blueprint: str | None, find: Callable[[str], Sources] = sources_for, banks: Banks | None = None
    ) -> None:
        self._blueprint = blueprint
        self._find = find
        self._banks = banks or Banks()
        self._surroundings: _Surroundings | None = None
        self._sources = Sources(None)
        self._faults: tuple[Diagnostic, ...] = ()
        self._version: Hashable = None
        self._own_sheets: list[Grid] | None = None  # those of the blueprint's workbook that may hold the bank
        self._own_stamp: Stamp = None  # of the save that last changed them
        self.refresh()

    def refresh(self) -> bool:
        """Read the bank again if it has changed, and say whether it has. Cheap enough for several calls a second."""
        if self._blueprint is not None:
            self._follow_tables(self._blueprint)
        sources = self._sources
        version = (sources.bank_key, tuple(map(self._stamp, sources.bank_paths)), self._faults)
        if version == self._version:
            if sources is not self.state.sources:  # they may hold the blueprint's workbook, as it was when last read
                self.state = attrs.evolve(self.state, sources=sources)
            return False
        self._shared = self._banks.load(sources, version)  # holding it keeps it among the banks
        self.state = BankState(sources, _for_one_blueprint(self._shared), self._faults)
        self._version = version
        return True

    def _stamp(self, table: str) -> Stamp:
        """A bank in the blueprint's own workbook was read when it was found, and may have been saved again since."""
        is_own_workbook = self._blueprint is not None and split_sheet(table)[0] == split_sheet(self._blueprint)[0]
        return self._own_stamp if is_own_workbook else stamp(table)

    def _follow_tables(self, blueprint: str) -> None:
        surroundings = _Surroundings.of(blueprint)
        if surroundings == self._surroundings:
            return
        try:
            self._sources = self._find(blueprint)
            self._faults = ()
        except BlueprintError as failure:
            self._sources = Sources(None)
            self._faults = tuple(failure.diagnostics)
        self._surroundings = surroundings
        sheets = _sheets_beside_blueprint(self._sources)
        if sheets is None or sheets != self._own_sheets:
            self._own_sheets = sheets
            self._own_stamp = surroundings.blueprint


class _Surroundings(NamedTuple):
    """All that decides which tables a blueprint has. Finding them may mean reading a whole workbook."""

    blueprint: Stamp
    neighbours: frozenset[str]
    settings: Stamp

    @classmethod
    def of(cls, blueprint: str) -> "_Surroundings":
        folder = Path(split_sheet(blueprint)[0]).parent
        try:
            neighbours = frozenset(file.name for file in folder.iterdir())
        except (OSError, ValueError):
            neighbours = frozenset()
        settings = nearest_settings(folder)
        return cls(stamp(blueprint), neighbours, stamp(settings) if settings else None)


def _sheets_beside_blueprint(sources: Sources) -> list[Grid] | None:
    """The other sheets of the blueprint's workbook, if that was read. Most saves leave them as they were."""
    sheets = [grid for content in (sources.opened or {}).values() if isinstance(content, list) for grid in content]
    return [grid for grid in sheets if find_header(grid.rows, Role.BLUEPRINT) is None] or None


def _for_one_blueprint(shared: LoadedBank) -> LoadedBank:
    """A checker remembers the rows of one blueprint, so each needs its own."""
    return attrs.evolve(shared, checker=copy.copy(shared.checker))
