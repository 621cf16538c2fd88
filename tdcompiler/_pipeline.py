"""The stages in order. The API, the command line and the editors all come through `analyse`."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.objective import Goal, Objective
from tdcompiler._blueprint.plan import FormOptions, Plan
from tdcompiler._check.checker import RowChecker
from tdcompiler._check.objective import build_objective
from tdcompiler._check.pool_use import expression_uses_pool, rows_use_pool, without_echoes
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._irt.lazy_pool import MISSING_TABLE, LazyPool, missing_pool
from tdcompiler._irt.models import Pool
from tdcompiler._irt.options import IrtOptions
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._lint.run import lint_blueprint
from tdcompiler._read.bank import Bank, read_bank, with_usual_stimuli
from tdcompiler._read.reader import Reader, Source
from tdcompiler._read.roles import Role
from tdcompiler._read.sources import Sources as Sources
from tdcompiler._read.table import Table


@attrs.frozen(eq=False, slots=False)
class LoadedBank:
    """A bank that several runs can share. `bank` and `pool` are None if there is no item table or it has errors."""

    bank: Bank | None
    pool: LazyPool | None
    checker: RowChecker
    diagnostics: list[Diagnostic]

    @classmethod
    def of(cls, sources: Sources, reader: Reader | None = None) -> "LoadedBank":
        """Raises UsageError for an option that has no meaning."""
        reader = reader or sources.reader()
        options = IrtOptions.checked(sources.model, sources.scale)
        found: list[Diagnostic] = []
        items = _given_or_sheet(reader, sources.items, sources.constraints, Role.ITEMS)
        bank = None if items is None else read_bank(reader, items, sources.stimuli, found)
        pool = None
        if bank:
            given = sources.found_pool if sources.pool is None else sources.pool
            pool = LazyPool(bank.items, reader, _given_or_sheet(reader, given, items, Role.POOL), options)
        return cls._of_bank(bank, pool, found)

    @classmethod
    def _of_bank(cls, bank: Bank | None, pool: LazyPool | None, found: list[Diagnostic]) -> "LoadedBank":
        return cls(bank, pool, RowChecker(bank, pool), found)

    @cached_property
    def with_stimuli(self) -> "LoadedBank":
        """The same bank for a blueprint that needs stimuli: a column such as `Passage ID` then serves as STID."""
        if self.bank is None or self.bank.stimuli is not None:
            return self
        faults: list[Diagnostic] = []
        bank = with_usual_stimuli(self.bank, faults)
        if bank is None and not faults:
            return self
        return self._of_bank(bank, self.pool if bank else None, [*self.diagnostics, *faults])

    def recognised(self, with_parameters: bool) -> list[str]:
        """How columns and parameters were recognised, as in "ID from Item ID"."""
        if self.bank is None or self.pool is None:
            return []
        return [*self.bank.recognised, *(self.pool.recognised if with_parameters else ())]


class Analysis(NamedTuple):
    """All that the front stages found out about one blueprint."""

    table: Table | None
    blueprint: Blueprint | None  # the table's sound rows
    loaded: LoadedBank
    pool: Pool | None  # where it was named or needed, and is sound
    objective: Objective | None
    plan: Plan
    remarks: list[Diagnostic]  # all but the proofs that there is no form
    proofs: list[Proof]
    paths: list[str]  # the files that were read
    recognised: Sequence[str] = ()  # how columns and parameters were recognised, as in "ID from Item ID"
    sources: Sources = Sources(None)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        proved = [proof.report(self.blueprint) for proof in self.proofs] if self.blueprint else []
        return in_order([*self.remarks, *proved])

    def understood(self) -> Blueprint:
        """The blueprint, if all of the input has a meaning. Raises BlueprintError."""
        if errors(self.remarks) or self.blueprint is None:
            raise BlueprintError(self.diagnostics)
        return self.blueprint

    def required_pool(self) -> Pool:
        """The parameters, read now if nothing has needed them yet. Raises BlueprintError."""
        found: list[Diagnostic] = []
        pool = self._late_pool(found, need="information and expected scores need")
        if pool is None:
            raise BlueprintError(found)
        return pool

    def available_pool(self) -> Pool | None:
        """The same for a report, which does without curves where there are no sound parameters."""
        return self._late_pool([], need=None)

    def _late_pool(self, found: list[Diagnostic], need: str | None) -> Pool | None:
        blueprint = self.understood()
        if self.pool is not None:
            return self.pool
        pool = _checked_pool(self.sources, self.loaded.pool, blueprint, found, need)
        if pool is not None and self.loaded.pool is not None:
            self.sources.tell(self.loaded.pool.recognised)
        return pool


def analyse(
    sources: Sources,
    goal: Goal | None = None,
    form_options: FormOptions | None = None,
    *,
    needs_bank: bool = False,
    loaded: LoadedBank | None = None,
) -> Analysis:
    """Read, parse, check and lint. Each stage adds to `found` and goes on with what is sound."""
    found = list(sources.warnings)
    reader = sources.reader()
    with collector_paused():
        assert sources.constraints is not None
        table = reader.table(sources.constraints, Role.BLUEPRINT, found)
        loaded = loaded or LoadedBank.of(sources, reader)
        blueprint = None
        if table is not None:
            blueprint, loaded = _check_rows(table, loaded, sources, found)
        plan = Plan.of(blueprint, form_options or FormOptions()) if blueprint else Plan()
        proofs = lint_blueprint(blueprint, found, plan=plan, complete=not errors(found)) if blueprint else []
        found += loaded.diagnostics
        pool = None
        objective = None
        reads_pool = False
        if blueprint and blueprint.bank:
            found += sources.stimuli_not_used(blueprint.bank)
            need = "this objective needs" if goal and goal.needs_pool else None
            is_used = rows_use_pool(blueprint, loaded.pool, found) or expression_uses_pool(goal)
            reads_pool = need is not None or sources.pool is not None or is_used
            pool_faults: list[Diagnostic] = []
            if reads_pool:
                pool = _checked_pool(sources, loaded.pool, blueprint, pool_faults, need)
            found += pool_faults
            objective = build_objective(goal, blueprint, loaded.pool, pool, found)
            if is_used:
                found = without_echoes(found, pool_faults)
    if table is not None and needs_bank and loaded.bank is None and not loaded.diagnostics:
        found.append(MISSING_TABLE(need="the item table is needed", option="items").at(table.grid.path))
    recognised = loaded.recognised(with_parameters=reads_pool)
    if reads_pool and sources.pool is None and sources.found_pool:
        recognised.insert(0, f"Using pool {sources.found_pool}")
    sources.tell(recognised)
    return Analysis(table, blueprint, loaded, pool, objective, plan, found, proofs, reader.paths, recognised, sources)


def _check_rows(
    table: Table, loaded: LoadedBank, sources: Sources, found: list[Diagnostic]
) -> tuple[Blueprint | None, LoadedBank]:
    """The blueprint, and the bank that it was checked against: one with stimuli, if a row calls for them."""
    faults: list[Diagnostic] = []
    blueprint = loaded.checker.check(table, faults, sources.on, sources.off)
    if any(map(_calls_for_stimuli, faults)) and loaded.with_stimuli is not loaded:
        return _check_rows(table, loaded.with_stimuli, sources, found)
    found += faults
    return blueprint, loaded


def _calls_for_stimuli(fault: Diagnostic) -> bool:
    if fault.code == "unknown-column" and fault._excerpt:
        text, start, end = fault._excerpt
        return text[start:end].strip("`").upper() == "STID"
    return fault.code == "no-stid"


def _checked_pool(
    sources: Sources, pool: LazyPool | None, blueprint: Blueprint, found: list[Diagnostic], need: str | None
) -> Pool | None:
    """The parameters, if every item that may be selected has them. With a `need`, it is an error to have no pool."""
    found += sources.pool_not_used()
    if pool is None or not pool.exists:
        if need:
            found.append(missing_pool(need).at(blueprint.table.grid.path))
        return None
    faults = pool.diagnostics(blueprint.excluded)
    found += faults
    return None if errors(faults) else pool.parameters


def _given_or_sheet(reader: Reader, given: Source | None, workbook: Source | None, role: Role) -> Source | None:
    return reader.workbook_with(workbook, role) if given is None else given
