"""Finds a blueprint's bank, keeps it loaded, and tells when its files have changed."""

import copy
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from weakref import WeakValueDictionary

import attrs

from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._editors.file_changes import Stamp, Stamps, folder_stamp, is_any_unlocked, stamp_of, stamps_of
from tdcompiler._pipeline import Analysis, LoadedBank, analyse
from tdcompiler._pipeline.sources import Sources
from tdcompiler._project import sources_for
from tdcompiler._read.reader import Unsaved, split_sheet
from tdcompiler._read.roles import Role, find_header
from tdcompiler._read.table import Grid

_FIND_FOR_EDITOR = partial(sources_for, may_be_unsaved=True)
_LISTING_SECONDS = 0.4  # between two listings of a folder, which may be large


@attrs.frozen(eq=False)
class BankState:
    """A blueprint's bank as it was read at one time."""

    sources: Sources
    loaded: LoadedBank
    faults: tuple[Diagnostic, ...]  # why it is unknown which files the bank is in; no analysis includes these

    def analyse(self, blueprint: str | Unsaved) -> Analysis:
        """Check a blueprint, given by its path or as text, against this bank."""
        return analyse(attrs.evolve(self.sources, constraints=blueprint), loaded=self.loaded)


class BankCache:
    """The banks of the open blueprints. Each is read once, and let go with the last blueprint that uses it."""

    def __init__(self) -> None:
        self._loaded: WeakValueDictionary[Hashable, LoadedBank] = WeakValueDictionary()

    def load(self, sources: Sources, version: Hashable, anew: bool) -> LoadedBank:
        loaded = None if anew else self._loaded.get(version)
        if loaded is None:
            with collector_paused():
                loaded = LoadedBank.of(attrs.evolve(sources, constraints=None))
            self._loaded[version] = loaded
        return loaded


class WatchedBank:
    """The bank of one blueprint. `state` is the bank as of the last `refresh`. Use it from one thread at a time.

    `blueprint` is a path, or None for a text that is in no file. `find` gives a path's tables and options, and may
    raise BlueprintError. It is called again when the blueprint, its folder or the settings have changed, so that a
    table which appears later is found.

    The methods take the diagnostics of the last check, which tell which files another program had locked.
    """

    state: BankState
    stamps: Stamps  # of the blueprint and the bank, when the last `refresh` began

    def __init__(
        self, blueprint: str | None, find: Callable[[str], Sources] = _FIND_FOR_EDITOR, cache: BankCache | None = None
    ) -> None:
        self._blueprint = blueprint
        self._find = find
        self._cache = cache or BankCache()
        self._listed_at = time.monotonic()
        self._folder_stamp: Hashable = None
        self._blueprint_stamp: Stamp = None
        self._sources = Sources(None)
        self._faults: tuple[Diagnostic, ...] = ()
        self._version: Hashable = None
        self._own_sheets: list[Grid] | None = None  # those of the blueprint's workbook that may hold the bank
        self._own_stamp: Stamp = None  # of the save that last changed them
        self.refresh()

    def files_have_changed(self, diagnostics: Sequence[Diagnostic] = ()) -> bool:
        """Whether the blueprint or the bank may read differently now. Cheap enough for ten calls a second."""
        if stamps_of(self.stamps) != self.stamps:
            return True
        if self._blueprint is None or time.monotonic() - self._listed_at < _LISTING_SECONDS:
            return False
        self._listed_at = time.monotonic()
        return folder_stamp(self._blueprint) != self._folder_stamp or is_any_unlocked(diagnostics)

    def refresh(self, diagnostics: Sequence[Diagnostic] = ()) -> bool:
        """Read the bank again if it has changed, and say whether it has."""
        # The stamps are taken first, so that a change during the reading is noticed, and a failure is not repeated.
        self.stamps = stamps_of(self._tables())
        is_unlocked = is_any_unlocked(diagnostics)
        if self._blueprint is not None:
            self._find_tables(self._blueprint, anew=is_unlocked)
        # A table that was found just now has no stamp from before, so it counts as changed once more.
        self.stamps = {table: self.stamps.get(table) for table in self._tables()}
        sources = self._sources
        version = (sources.bank_key, tuple(map(self._bank_stamp, sources.bank_paths)), self._faults)
        if version == self._version and not is_unlocked:
            if sources is not self.state.sources:  # they may hold the blueprint's workbook, as it was when last read
                self.state = attrs.evolve(self.state, sources=sources)
            return False
        self._shared = self._cache.load(sources, version, anew=is_unlocked)  # holding it keeps it in the cache
        self.state = BankState(sources, with_own_checker(self._shared), self._faults)
        self._version = version
        return True

    def _tables(self) -> list[str]:
        return [] if self._blueprint is None else [self._blueprint, *self._sources.bank_paths]

    def _bank_stamp(self, table: str) -> Stamp:
        """A bank in the blueprint's own workbook was read when it was found, and may have been saved again since."""
        is_own_workbook = self._blueprint is not None and split_sheet(table)[0] == split_sheet(self._blueprint)[0]
        return self._own_stamp if is_own_workbook else stamp_of(table)

    def _find_tables(self, blueprint: str, anew: bool) -> None:
        """Look for the bank's tables, unless nothing has changed. It may take reading a whole workbook."""
        stamps = (stamp_of(blueprint), folder_stamp(blueprint))
        if stamps == (self._blueprint_stamp, self._folder_stamp) and not anew:
            return
        self._blueprint_stamp, self._folder_stamp = stamps
        try:
            self._sources = self._find(blueprint)
            self._faults = ()
        except BlueprintError as failure:
            self._sources = Sources(None)
            self._faults = tuple(failure.diagnostics)
        sheets = _sheets_beside_blueprint(self._sources)
        if sheets is None or sheets != self._own_sheets:
            self._own_sheets = sheets
            self._own_stamp = self._blueprint_stamp


def _sheets_beside_blueprint(sources: Sources) -> list[Grid] | None:
    """The other sheets of the blueprint's workbook, if that was read. Most saves leave them as they were."""
    contents = [file.content for file in sources.discovery.opened.values()]
    sheets = [grid for content in contents if isinstance(content, list) for grid in content]
    return [grid for grid in sheets if find_header(grid.rows, Role.BLUEPRINT) is None] or None


def with_own_checker(shared: LoadedBank) -> LoadedBank:
    """A copy of a bank for another blueprint or thread. A checker remembers the rows that it has seen."""
    return attrs.evolve(shared, checker=copy.copy(shared.checker))
