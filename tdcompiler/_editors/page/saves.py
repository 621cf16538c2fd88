"""Reads and checks a blueprint and its bank each time that a spreadsheet has finished saving them."""

import time
from collections.abc import Callable, Mapping

import attrs

from tdcompiler._diagnostics.record import Diagnostic, UsageError
from tdcompiler._editors.banks import BankState, WatchedBank, with_own_checker
from tdcompiler._editors.file_changes import UNREADABLE, Stamps, stamps_of, wait_until_settled
from tdcompiler._pipeline import Analysis, analyse
from tdcompiler._pipeline.sources import Sources

_PATIENCE_SECONDS = 0.6  # how long a file may be missing or damaged before the page says so
_SIGNS_OF_SAVING = (UNREADABLE, "damaged-workbook", "binary-file", "empty-table")


@attrs.frozen(eq=False)
class Save:
    """The blueprint and its bank as they were at one time, checked."""

    blueprint: str
    bank: BankState
    analysis: Analysis
    diagnostics: list[Diagnostic]
    stamps: Stamps
    time: float = attrs.field(factory=time.time)

    @property
    def looks_half_written(self) -> bool:
        return any(diagnostic.code in _SIGNS_OF_SAVING for diagnostic in self.diagnostics)

    def is_of_same_files(self, other: "Save") -> bool:
        return self.stamps == other.stamps and self.bank.loaded is other.bank.loaded

    def analysis_for(self, options: Mapping[str, object]) -> Analysis:
        """Check the same files with an objective and a number of forms, on any thread. Raises UsageError."""
        sources = attrs.evolve(self.bank.sources.updated(**options), constraints=self.blueprint)
        analysis = analyse(sources, needs_bank=True, loaded=with_own_checker(self.bank.loaded))
        if stamps_of(self.stamps) != self.stamps:
            raise UsageError("the files are being saved: try again in a moment")
        return analysis


class SaveWatcher:
    """Keeps the `latest` save of a blueprint. `find` gives its other tables. Use it from one thread at a time."""

    def __init__(self, blueprint: str, find: Callable[[str], Sources]) -> None:
        self._blueprint = blueprint
        self._bank = WatchedBank(blueprint, find)
        self.latest = self._read([])

    def has_changed(self) -> bool:
        return self._bank.files_have_changed(self.latest.diagnostics)

    def read_when_settled(self) -> Save:
        """Wait for the end of a save that is under way, and read the files."""
        patience = 0 if self.latest.looks_half_written else _PATIENCE_SECONDS
        save = self.latest
        stamps: Stamps = {}
        while True:
            earlier = stamps
            stamps = wait_until_settled(self._bank.stamps)
            if stamps != earlier:
                deadline = time.monotonic() + patience
            may_wait = time.monotonic() < deadline
            if may_wait and None in stamps.values():
                continue
            save = self._read(save.diagnostics)
            is_current = save.stamps == stamps == stamps_of(stamps)
            if is_current and not (may_wait and save.looks_half_written):
                self.latest = save
                return save

    def _read(self, last_diagnostics: list[Diagnostic]) -> Save:
        self._bank.refresh(last_diagnostics)
        bank = self._bank.state
        analysis = bank.analyse(self._blueprint)
        return Save(self._blueprint, bank, analysis, [*bank.faults, *analysis.diagnostics], self._bank.stamps)
