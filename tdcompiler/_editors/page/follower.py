"""Follows a blueprint and its bank on disk, through a spreadsheet's way of saving.

A save is several steps: a temporary file, the old file renamed or emptied, the new one written or moved in. So the
files are read only once they have stopped changing. In between, only their sizes and times are looked at, because on
Windows even a file that is open for a moment can make Excel's rename fail.
"""

import copy
import os
import time
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path

import attrs

from tdcompiler._blueprint.objective import Goal
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._diagnostics.record import Diagnostic, UsageError
from tdcompiler._editors.banks import BankState, FollowedBank
from tdcompiler._pipeline import Analysis, analyse
from tdcompiler._project import nearest_settings
from tdcompiler._project.discovery import SUFFIXES
from tdcompiler._read.reader import split_sheet
from tdcompiler._read.sources import Sources

_QUIET_SECONDS = 0.05  # how long the files must stay as they are before they are read
_PATIENCE_SECONDS = 0.6  # how long a file may be missing or damaged before the page says so
_LOOK_AROUND_SECONDS = 0.4
_UNREADABLE = "unreadable-file"
_SIGNS_OF_SAVING = (_UNREADABLE, "damaged-workbook", "binary-file", "empty-table")

# For each file, what changes when it is written. None for a file that does not exist.
Marks = dict[str, tuple[int, ...] | None]


@attrs.frozen(eq=False)
class Save:
    """The blueprint and its bank as they were at one time, checked."""

    blueprint: str
    bank: BankState
    analysis: Analysis
    diagnostics: list[Diagnostic]
    marks: Marks
    time: float = attrs.field(factory=time.time)

    @property
    def looks_half_written(self) -> bool:
        return any(diagnostic.code in _SIGNS_OF_SAVING for diagnostic in self.diagnostics)

    def is_of_same_files(self, other: "Save") -> bool:
        return self.marks == other.marks and self.bank.loaded is other.bank.loaded

    def analysis_for(self, goal: Goal | None, form_options: FormOptions) -> Analysis:
        """The same files with an objective and a number of forms. Any thread may call this. Raises UsageError."""
        loaded = self.bank.loaded
        own = attrs.evolve(loaded, checker=copy.copy(loaded.checker))
        sources = self.bank.sources._replace(constraints=self.blueprint)
        analysis = analyse(sources, goal, form_options, needs_bank=True, loaded=own)
        if _marks(self.marks) != self.marks:
            raise UsageError("the files are being saved: try again in a moment")
        return analysis


class Follower:
    """`find` gives the blueprint's other tables. `latest` is the last save that was read. For one thread at a time."""

    _seen: Marks  # both as they were when the last reading began
    _surroundings: Hashable

    def __init__(self, blueprint: str, find: Callable[[str], Sources]) -> None:
        self._blueprint = blueprint
        self._file = split_sheet(blueprint)[0]
        self._looked_around = time.monotonic()
        self._bank = FollowedBank(blueprint, find)
        self.latest = self._read()

    def has_changed(self) -> bool:
        """Whether the files may read differently from the last time. Cheap enough for ten calls a second."""
        if _marks(self._seen) != self._seen:
            return True
        if time.monotonic() - self._looked_around < _LOOK_AROUND_SECONDS:
            return False
        self._looked_around = time.monotonic()
        return _surroundings(self._file) != self._surroundings or self._is_released()

    def read_when_settled(self) -> Save:
        """Wait for the end of a save that is under way, and read the files."""
        patience = 0 if self.latest.looks_half_written else _PATIENCE_SECONDS
        marks = _marks(self._seen)
        changed = time.monotonic()
        while True:
            time.sleep(_QUIET_SECONDS)
            earlier = marks
            marks = _marks(self._seen)
            if marks != earlier:
                changed = time.monotonic()
                continue
            may_wait = time.monotonic() - changed < patience
            if may_wait and None in marks.values():
                continue
            save = self._read()
            if save.marks == marks == _marks(marks) and not (may_wait and save.looks_half_written):
                self.latest = save
                return save

    def _read(self) -> Save:
        # The marks are taken first, so that a change during the reading is noticed, and one that fails is not repeated.
        self._surroundings = _surroundings(self._file)
        self._seen = _marks(self._files())
        self._bank.refresh()
        # A table that was found just now has no mark from before it was read, so it counts as changed once more.
        self._seen = {file: self._seen.get(file) for file in self._files()}
        bank = self._bank.state
        analysis = bank.analyse(self._blueprint)
        return Save(self._blueprint, bank, analysis, [*bank.faults, *analysis.diagnostics], self._seen)

    def _files(self) -> list[str]:
        return [self._file, *(split_sheet(table)[0] for table in self._bank.state.sources.bank_paths)]

    def _is_released(self) -> bool:
        """Whether another program has let go of a file that it kept from being read. That leaves no mark."""
        locked = [found.path for found in self.latest.diagnostics if found.code == _UNREADABLE]
        return any(map(_can_be_opened, locked))


def _marks(files: Iterable[str]) -> Marks:
    return {file: _mark(Path(file)) for file in files}


def _mark(file: Path) -> tuple[int, ...] | None:
    try:
        status = file.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _surroundings(blueprint: str) -> Hashable:
    """What may change which bank a blueprint has: its settings, and the tables beside it. Lock files are no tables."""
    folder = Path(blueprint).parent
    try:
        names = [name.lower() for name in os.listdir(folder)]  # noqa: PTH208 (paths are slow to make)
    except OSError:
        names = []
    tables = frozenset(name for name in names if name.endswith(SUFFIXES) and not name.startswith(("~", ".")))
    settings = nearest_settings(folder)
    return tables, settings and _mark(settings)


def _can_be_opened(file: str) -> bool:
    try:
        Path(file).open("rb").close()
    except (OSError, ValueError):
        return False
    return True
