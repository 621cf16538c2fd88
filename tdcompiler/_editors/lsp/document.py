"""An open file, and what is known about one state of its text."""

from functools import cached_property
from urllib.parse import urlsplit

import attrs
from pygls.uris import to_fs_path

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._check.switches import says_off
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._editors.banks import BankCache, BankState, WatchedBank
from tdcompiler._editors.completion import is_inside_stimulus
from tdcompiler._editors.corrections import CellPlace, corrected_cells
from tdcompiler._editors.file_changes import wait_until_settled
from tdcompiler._editors.lsp.csv_blueprint import LONGEST_DECORATED, CsvBlueprint, CsvRow
from tdcompiler._editors.lsp.kinds import DeclaredKind, declared_kinds
from tdcompiler._editors.lsp.positions import Positions
from tdcompiler._editors.row_matches import Matches, RowMatcher, row_scope
from tdcompiler._expr.names import Scope
from tdcompiler._lint.fixes import fixed_text
from tdcompiler._pipeline import Analysis
from tdcompiler._read.bank import Units
from tdcompiler._read.reader import Unsaved


@attrs.frozen(eq=False, slots=False)
class Snapshot:
    """One text of a blueprint, with one state of its bank. Work is done when it is first needed, and once."""

    uri: str
    path: str
    csv: CsvBlueprint
    bank: BankState

    @property
    def positions(self) -> Positions:
        return self.csv.positions

    @cached_property
    def analysis(self) -> Analysis:
        return self._analyse(self.positions.text)

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        return [*self.bank.faults, *self.analysis.diagnostics]

    @cached_property
    def _matcher(self) -> RowMatcher:
        return RowMatcher(self.analysis)

    @cached_property
    def kinds(self) -> dict[str, DeclaredKind]:
        return declared_kinds(self.csv)

    @cached_property
    def fixed(self) -> str:
        """The text after all safe fixes."""

        def check(text: str) -> list[Diagnostic]:
            analysis = self.analysis if text == self.positions.text else self._analyse(text)
            return [remark for remark in analysis.remarks if remark.path == self.path]

        return fixed_text(self.positions.text, check)[0]

    @cached_property
    def corrected_cells(self) -> dict[CellPlace, str]:
        return corrected_cells(self.analysis)

    def scope(self, row: CsvRow) -> Scope:
        return row_scope(self.analysis.loaded, row.value("WHAT"))

    def units(self, row: CsvRow, cursor: int = 0) -> Units | None:
        """The table that the row's condition names there. Unlike `scope`, this does not wait for the analysis."""
        what = "Stimulus" if is_inside_stimulus(row.value("CONDITION"), cursor) else row.value("WHAT")
        units = row_scope(self.bank.loaded, what).units
        if units is None:
            return row_scope(self.bank.loaded.with_stimuli, what).units
        return units

    def constraint(self, row: CsvRow) -> Constraint | None:
        """The meaning of a row that is on and sound."""
        return self._matcher.constraints.get(row.number)

    def matches(self, row: CsvRow) -> Matches | None:
        """The units that a row is about. A row that is off or has a mistake has them too, if its condition is sound."""
        condition = row.value("CONDITION")
        if len(condition) > LONGEST_DECORATED and row.number not in self._matcher.constraints:
            return None
        return self._matcher.matches(row.number, row.value("WHAT"), condition, says_off(row.value("ONOFF")))

    def _analyse(self, text: str) -> Analysis:
        return self.bank.analyse(Unsaved(self.path, text))


class Document:
    """A file that is open in the editor. No bank is looked for until its text is that of a blueprint."""

    def __init__(self, uri: str, position_encoding: str, bank_cache: BankCache) -> None:
        self.uri = uri
        self._path = _file_path(uri)
        self._position_encoding = position_encoding
        self._bank_cache = bank_cache
        self._bank: WatchedBank | None = None
        self._text: str | None = None
        self._snapshot: Snapshot | None = None

    def snapshot(self, text: str) -> Snapshot | None:
        """What is known about this text, which is kept until it changes. None if it is not a blueprint."""
        if text != self._text:
            self._snapshot = self._new_snapshot(text)
            self._text = text
        return self._snapshot

    @property
    def has_bank(self) -> bool:
        return self._bank is not None

    def temporary_snapshot(self, text: str) -> Snapshot | None:
        """A snapshot that is not kept. Once there is a bank, any thread may ask for one, but must not analyse it."""
        assert self.has_bank
        return self._new_snapshot(text)

    def refresh_bank(self, diagnostics: list[Diagnostic]) -> bool:
        """Read the bank again if its files have changed, and say whether it has. Takes the last diagnostics."""
        if self._bank is None or not self._bank.files_have_changed(diagnostics):
            return False
        wait_until_settled(self._bank.stamps)
        if not self._bank.refresh(diagnostics):
            return False
        if self._snapshot:
            self._snapshot = attrs.evolve(self._snapshot, bank=self._bank.state)
        return True

    def _new_snapshot(self, text: str) -> Snapshot | None:
        csv = CsvBlueprint.of(Positions(text, self._position_encoding))
        if csv is None:
            return None
        if self._bank is None:
            self._bank = WatchedBank(self._path, cache=self._bank_cache)
        return Snapshot(self.uri, self._path or self.uri, csv, self._bank.state)


def _file_path(uri: str) -> str | None:
    """The path of a file's URI, or None for any other. pygls would take `localhost` for a server on the network."""
    parts = urlsplit(uri)
    if parts.netloc.lower() == "localhost":
        uri = parts._replace(netloc="").geturl()
    return to_fs_path(uri)
