"""The stages in order. The API, the command line and the editors all come through `analyse`."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.objective import Goal, Objective
from tdcompiler._blueprint.plan import FormOptions, Plan
from tdcompiler._check.checker import RowChecker
from tdcompiler._check.objective import build_objective
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._irt.lazy_pool import MISSING_TABLE, LazyPool
from tdcompiler._irt.models import Pool
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._lint.run import lint_blueprint
from tdcompiler._parse.nodes import Call, walk
from tdcompiler._read.bank import Bank, read_bank
from tdcompiler._read.column import Mask
from tdcompiler._read.reader import Reader, Source
from tdcompiler._read.roles import Role
from tdcompiler._read.sources import Sources as Sources  # noqa: PLC0414 (callers take it from here)
from tdcompiler._read.table import Table


@attrs.frozen(eq=False)
class LoadedBank:
    """A bank that several runs can share. `bank` and `pool` are None if there is no item table or it has errors."""

    bank: Bank | None
    pool: LazyPool | None
    checker: RowChecker
    diagnostics: list[Diagnostic]

    @classmethod
    def of(cls, sources: Sources, reader: Reader | None = None) -> "LoadedBank":
        reader = reader or Reader(sources.encoding)
        found: list[Diagnostic] = []
        items = _given_or_sheet(reader, sources.items, sources.constraints, Role.ITEMS)
        bank = None if items is None else read_bank(reader, items, sources.stimuli, found)
        pool = None
        if bank:
            given = sources.found_pool if sources.pool is None else sources.pool
            pool = LazyPool(bank, reader, _given_or_sheet(reader, given, items, Role.POOL))
        return cls(bank, pool, RowChecker(bank), found)

    @classmethod
    def read(cls, reader: Reader, items: Source | None, stimuli: Source | None) -> "LoadedBank":
        return cls.of(Sources(None, items, stimuli), reader)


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
        blueprint = self.understood()
        found: list[Diagnostic] = []
        pool = _checked_pool(self.loaded.pool, blueprint, found, need="information and expected scores need the pool")
        if pool is None:
            raise BlueprintError(found)
        return pool

    def available_pool(self) -> Pool | None:
        """The same for a report, which does without curves where there are no sound parameters."""
        return _checked_pool(self.loaded.pool, self.understood(), [], need=None)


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
    reader = Reader(sources.encoding)
    with collector_paused():
        table = reader.table(sources.constraints, Role.BLUEPRINT, found)
        loaded = loaded or LoadedBank.of(sources, reader)
        blueprint = None if table is None else loaded.checker.check(table, found, sources.on, sources.off)
        plan = Plan.of(blueprint, form_options or FormOptions()) if blueprint else Plan()
        proofs = lint_blueprint(blueprint, found, plan=plan, complete=not errors(found)) if blueprint else []
        found += loaded.diagnostics
        pool = objective = None
        if blueprint and blueprint.bank:
            if goal and goal.needs_pool:
                pool = _checked_pool(loaded.pool, blueprint, found, need="this objective needs the pool")
            elif sources.pool is not None or _rows_use_pool(loaded.pool, blueprint):
                pool = _checked_pool(loaded.pool, blueprint, found, need=None)
            objective = build_objective(goal, blueprint.bank, pool, found) if goal else Objective.of_rows(blueprint)
    if table is not None and needs_bank and loaded.bank is None and not loaded.diagnostics:
        found.append(MISSING_TABLE(need="the item table is needed", option="items").at(table.grid.path))
    return Analysis(table, blueprint, loaded, pool, objective, plan, found, proofs, reader.paths)


def _checked_pool(
    pool: LazyPool | None, blueprint: Blueprint, found: list[Diagnostic], need: str | None
) -> Pool | None:
    """The parameters, if every item that may be selected has them. With a `need`, it is an error to have no pool."""
    if pool is None or not pool.exists:
        if need:
            found.append(MISSING_TABLE(need=need, option="pool").at(blueprint.table.grid.path))
        return None
    faults = pool.diagnostics(_excluded(blueprint))
    found += faults
    return None if errors(faults) else pool.parameters


def _excluded(blueprint: Blueprint) -> Mask:
    return np.zeros(len(blueprint.units("item")), bool)


def _rows_use_pool(pool: LazyPool | None, blueprint: Blueprint) -> bool:
    return pool is not None and pool.is_read and any(map(_uses_pool, blueprint.constraints))


def _uses_pool(row: Constraint) -> bool:
    nodes = walk(row.tree) if row.tree else ()
    return any(isinstance(node, Call) and node.function in ("info", "score") for node in nodes)


def _given_or_sheet(reader: Reader, given: Source | None, workbook: Source | None, role: Role) -> Source | None:
    return reader.workbook_with(workbook, role) if given is None else given
