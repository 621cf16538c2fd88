"""Reads and checks a blueprint and its bank each time that a spreadsheet has finished saving them."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path

import attrs

from tdcompiler._diagnostics.record import Diagnostic, UsageError
from tdcompiler._editors.banks import BankState, WatchedBank, with_own_checker
from tdcompiler._editors.file_changes import UNREADABLE, Stamps, stamps_of, wait_until_settled
from tdcompiler._options.job import RECORDS
from tdcompiler._pipeline import Analysis, analyse
from tdcompiler._pipeline.sources import Sources
from tdcompiler._project import SETTINGS, nearest_settings
from tdcompiler._read.reader import split_sheet

_PATIENCE_SECONDS = 0.6  # how long a file may be missing or damaged before the page says so
_SIGNS_OF_SAVING = (UNREADABLE, "damaged-workbook", "binary-file", "empty-table")

# Gives a blueprint's job, with some options in the place of those of the command line and the settings.
FindJob = Callable[[str, Mapping[str, object]], Sources]


@attrs.frozen(eq=False)
class PreparedJob:
    analysis: Analysis
    stamps: Stamps  # of every file that it depends on


@attrs.frozen(eq=False)
class Save:
    """The blueprint and its bank as they were at one time, checked."""

    blueprint: str
    find_job: FindJob
    bank: BankState
    analysis: Analysis
    diagnostics: list[Diagnostic]
    stamps: Stamps
    time: float = attrs.field(factory=time.time)

    @property
    def looks_half_written(self) -> bool:
        return any(diagnostic.code in _SIGNS_OF_SAVING for diagnostic in self.diagnostics)

    def job_with(self, options: Mapping[str, object]) -> PreparedJob:
        """Check the files as they are now with these options, on any thread. Raises UsageError or BlueprintError."""
        folder = Path(split_sheet(self.blueprint)[0]).parent
        stamps = stamps_of([self.blueprint, str(nearest_settings(folder) or folder / SETTINGS)])
        sources = self.find_job(self.blueprint, options)
        stamps = stamps_of(path for record in RECORDS for path in sources.options.paths(record)) | stamps
        is_same_bank = sources.bank_key == self.bank.sources.bank_key and self.stamps.items() <= stamps.items()
        loaded = with_own_checker(self.bank.loaded) if is_same_bank else None
        analysis = analyse(sources, needs_bank=True, loaded=loaded)
        # The parameters are read now, as their file may change before the report is drawn.
        analysis = attrs.evolve(analysis, pool=analysis.available_pool())
        if stamps_of(stamps) != stamps:
            raise UsageError("the files are being saved: try again in a moment")
        return PreparedJob(analysis, stamps)


class SaveWatcher:
    """Keeps the `latest` save of a blueprint. Any thread may call `read_with`, and one at a time the other methods."""

    def __init__(self, blueprint: str, find_job: FindJob) -> None:
        self._blueprint = blueprint
        self._find_job = find_job
        self._wanted_options: Mapping[str, object] = {}
        self._watch_bank()
        self.latest = self._read([])

    def read_with(self, options: Mapping[str, object]) -> None:
        """Set the options that say how to read the files. Other ones count as a change."""
        self._wanted_options = options

    def has_changed(self) -> bool:
        return self._wanted_options != self._options or self._bank.files_have_changed(self.latest.diagnostics)

    def read_when_settled(self) -> Save:
        """Wait for the end of a save that is under way, and read the files."""
        if self._wanted_options != self._options:
            self._watch_bank()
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

    def _watch_bank(self) -> None:
        options = self._options = self._wanted_options
        self._bank = WatchedBank(self._blueprint, lambda blueprint: self._find_job(blueprint, options))

    def _read(self, last_diagnostics: list[Diagnostic]) -> Save:
        self._bank.refresh(last_diagnostics)
        bank = self._bank.state
        analysis = bank.analyse(self._blueprint)
        diagnostics = [*bank.faults, *analysis.diagnostics]
        return Save(self._blueprint, self._find_job, bank, analysis, diagnostics, self._bank.stamps)
