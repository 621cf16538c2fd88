"""An open file, and what is known about one state of its text."""

from functools import cached_property

import attrs
from pygls.uris import to_fs_path

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._check import keywords
from tdcompiler._check.checker import RowChecker
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._editors.lsp.banks import BankFiles, Banks
from tdcompiler._editors.lsp.positions import Positions
from tdcompiler._editors.lsp.sheet import Row, Sheet
from tdcompiler._expr.names import Scope
from tdcompiler._lint.fixes import fixed_text
from tdcompiler._pipeline import Analysis, LoadedBank, Sources, analyse
from tdcompiler._read.reader import Unsaved


@attrs.frozen(eq=False, slots=False)
class Draft:
    """One text of a blueprint, with one state of its bank. Work is done when it is first needed, and once."""

    uri: str
    path: str
    sheet: Sheet
    files: BankFiles
    loaded: LoadedBank

    @property
    def positions(self) -> Positions:
        return self.sheet.positions

    @cached_property
    def analysis(self) -> Analysis:
        return self._analyse(self.positions.text)

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        return [*self.files.faults, *self.analysis.diagnostics]

    @cached_property
    def constraints(self) -> dict[int, Constraint]:
        """The rows that are on and sound, by `Row.index`."""
        if (blueprint := self.analysis.blueprint) is None:
            return {}
        return {blueprint.table.grid_row(c.record): c for c in blueprint.constraints if c.record is not None}

    @cached_property
    def fixed(self) -> str:
        """The text after all safe fixes."""

        def check(text: str) -> list[Diagnostic]:
            analysis = self.analysis if text == self.positions.text else self._analyse(text)
            return [d for d in analysis.remarks if d.path == self.path]

        return fixed_text(self.positions.text, check)[0]

    def scope(self, row: Row) -> Scope:
        """The columns that the row's condition can name. Until WHAT is filled in, those are the items'."""
        try:
            return Scope.of(self.loaded.bank, keywords.read_what(row.value("WHAT")))
        except Refusal:
            return Scope.of(self.loaded.bank, "item")

    def _analyse(self, text: str) -> Analysis:
        tables = self.files.tables
        return analyse(Sources(Unsaved(self.path, text), tables.items, tables.stimuli), loaded=self.loaded)


class Document:
    """No bank is looked for until the text is that of a blueprint."""

    def __init__(self, uri: str, position_encoding: str, banks: Banks) -> None:
        self.uri = uri
        self._path = to_fs_path(uri)
        self._position_encoding = position_encoding
        self._banks = banks
        self._text: str | None = None
        self._draft: Draft | None = None
        self._shared: LoadedBank | None = None  # holding it keeps it among the banks

    def draft(self, text: str) -> Draft | None:
        """None if the text is not a blueprint."""
        if text != self._text:
            if (sheet := Sheet.of(Positions(text, self._position_encoding))) is None:
                self._draft = None
            elif self._draft:
                self._draft = attrs.evolve(self._draft, sheet=sheet)
            else:
                self._draft = self._with_bank(sheet, self._files())
            self._text = text
        return self._draft

    def follow_bank(self) -> bool:
        """Look for the bank again. Whether it changed."""
        if self._draft is None or (files := self._files()) == self._draft.files:
            return False
        self._draft = self._with_bank(self._draft.sheet, files)
        return True

    def _files(self) -> BankFiles:
        return BankFiles.of(self._path) if self._path else BankFiles()

    def _with_bank(self, sheet: Sheet, files: BankFiles) -> Draft:
        self._shared = self._banks.load(files)
        # A checker remembers the rows of one blueprint, so each needs its own.
        loaded = attrs.evolve(self._shared, checker=RowChecker(self._shared.bank))
        return Draft(self.uri, self._path or self.uri, sheet, files, loaded)
