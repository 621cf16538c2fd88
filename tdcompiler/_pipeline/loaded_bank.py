"""A bank that is read once, and against which any number of blueprints are checked."""

from collections.abc import Callable
from functools import cached_property, partial

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import kinds_of
from tdcompiler._check.checker import RowChecker
from tdcompiler._check.rates import with_rates_counted
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._irt.lazy_pool import LazyPool
from tdcompiler._irt.options import IrtOptions
from tdcompiler._pipeline.sources import Sources
from tdcompiler._read.bank import Bank, read_bank, with_usual_stimuli
from tdcompiler._read.reader import Reader, Source
from tdcompiler._read.reference import NO_REFERENCE
from tdcompiler._read.roles import Role
from tdcompiler._read.table import Table


@attrs.frozen(eq=False, slots=False)
class LoadedBank:
    """A bank with its IRT parameters and a row checker. `bank` and `pool` are None unless the tables are sound.

    A column such as `Passage ID` is the STID only for a blueprint that calls for stimuli. So a bank that has no STID
    has a twin, which `check` changes to where it is needed.
    """

    bank: Bank | None
    pool: LazyPool | None
    checker: RowChecker
    diagnostics: list[Diagnostic]
    reader: Reader  # that has read its tables
    _find_stimuli: Callable[[list[Diagnostic]], Bank | None] | None = None
    _plain: "LoadedBank | None" = None  # of a twin, the bank that it was made from

    @classmethod
    def of(cls, sources: Sources, reader: Reader | None = None) -> "LoadedBank":
        """Read the tables and the reference form. The parameters are read when they are first needed."""
        reader = reader or sources.reader()
        options = sources.options.bank
        found: list[Diagnostic] = []
        items = _given_or_sheet(reader, options.items, sources.constraints, Role.ITEMS)
        bank = None if items is None else read_bank(reader, items, options.stimuli, found, options.join)
        if bank and options.reference is not None:
            from tdcompiler._forms.reference import read_reference

            reference = read_reference(reader, options.reference, options.reference_form, bank, found)
            bank = attrs.evolve(bank, reference=reference) if reference else None
        elif bank and options.reference_form is not None:
            assert bank.items.table
            found.append(NO_REFERENCE(need="--reference-form").at(bank.items.table.grid.path))
            bank = None
        if items is None or bank is None:
            return cls(None, None, RowChecker(None, None), found, reader)
        pool_source = _given_or_sheet(reader, options.pool, items, Role.POOL)
        pool = LazyPool(bank.items, reader, pool_source, IrtOptions.checked(options.model, options.scale))
        find_stimuli = partial(with_usual_stimuli, bank, reader, items) if bank.stimuli is None else None
        return cls(bank, pool, RowChecker(bank, pool), found, reader, find_stimuli)

    @cached_property
    def with_stimuli(self) -> "LoadedBank":
        """The twin that has stimuli, or this bank where it has them or no column could name them."""
        faults: list[Diagnostic] = []
        bank = self._find_stimuli(faults) if self._find_stimuli else None
        if bank is None and not faults:
            return self
        pool = self.pool if bank else None
        return LoadedBank(bank, pool, RowChecker(bank, pool), [*self.diagnostics, *faults], self.reader, plain=self)

    def check(self, table: Table, sources: Sources, found: list[Diagnostic]) -> tuple[Blueprint | None, "LoadedBank"]:
        """The blueprint's sound rows, and the bank that they were checked against."""
        loaded = self._plain or self
        rows = sources.options.rows
        faults: list[Diagnostic] = []
        blueprint = loaded.checker.check(table, faults, rows.on, rows.off)
        if calls_for_stimuli(faults) and loaded.with_stimuli is not loaded:
            loaded = loaded.with_stimuli
            faults = []
            blueprint = loaded.checker.check(table, faults, rows.on, rows.off)
        found += faults
        if blueprint:
            blueprint = with_rates_counted(blueprint, kinds_of(blueprint, sources.options.forms), found)
        return blueprint, loaded

    def recognised(self, with_parameters: bool) -> list[str]:
        """How columns and parameters were recognised, as in "ID from Item ID"."""
        if self.bank is None or self.pool is None:
            return []
        return [*self.bank.recognised, *(self.pool.recognised if with_parameters else ())]


def calls_for_stimuli(faults: list[Diagnostic]) -> bool:
    """Whether a check has failed for lack of a STID, which the bank's twin may have."""
    return any(map(_lacks_stid, faults))


def _lacks_stid(fault: Diagnostic) -> bool:
    if fault.code == "unknown-column" and fault._excerpt:
        text, start, end = fault._excerpt
        return text[start:end].strip("`").upper() == "STID"
    return fault.code == "no-stid"


def _given_or_sheet(reader: Reader, given: Source | None, workbook: Source | None, role: Role) -> Source | None:
    return reader.workbook_with(workbook, role) if given is None else given
