"""The stages in order. The API, the command line and the language server all come through `analyse`."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.objective import Goal, Objective
from tdcompiler._blueprint.plan import FormOptions, Plan
from tdcompiler._check.checker import RowChecker
from tdcompiler._check.objective import build_objective
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._diagnostics.rule import error
from tdcompiler._irt.models import Pool
from tdcompiler._irt.pool import check_pool
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._lint.run import lint_blueprint
from tdcompiler._read.bank import Bank, read_bank
from tdcompiler._read.reader import Reader, Source
from tdcompiler._read.roles import Role
from tdcompiler._read.table import Table

MISSING_TABLE = error(
    "missing-table",
    "{need}, but none was given or found",
    "name it with --{option}, or in tdcompiler.toml, or save it beside the blueprint as {option}.csv",
    doc="Only `lint` works without an item table, and an IRT objective also needs the pool.",
)


class Sources(NamedTuple):
    constraints: Source
    items: Source | None = None
    stimuli: Source | None = None
    pool: Source | None = None
    encoding: str | None = None
    on: Collection[str] = ()
    off: Collection[str] = ()
    columns: Mapping[str, str] | None = None  # from a role, such as ID, to the column that has it
    model: str | None = None
    scale: float | None = None


@attrs.frozen(eq=False)
class LoadedBank:
    """A bank that several runs can share. `bank` is None if there is no item table or it has errors."""

    bank: Bank | None
    checker: RowChecker
    diagnostics: list[Diagnostic]

    @classmethod
    def read(cls, reader: Reader, items: Source | None, stimuli: Source | None) -> "LoadedBank":
        found: list[Diagnostic] = []
        bank = None if items is None else read_bank(reader, items, stimuli, found)
        return cls(bank, RowChecker(bank), found)


class Analysis(NamedTuple):
    table: Table | None
    blueprint: Blueprint | None  # the table's sound rows
    loaded: LoadedBank
    pool: Pool | None
    objective: Objective | None
    plan: Plan
    remarks: list[Diagnostic]  # all but the proofs that there is no form
    proofs: list[Proof]
    paths: list[str]  # the files that were read

    @property
    def diagnostics(self) -> list[Diagnostic]:
        proved = [proof.report(self.blueprint) for proof in self.proofs] if self.blueprint else []
        return in_order([*self.remarks, *proved])

    def understood(self) -> Blueprint:
        """The blueprint, if all of the input has a meaning. Raises BlueprintError."""
        if errors(self.remarks) or self.blueprint is None:
            raise BlueprintError(self.diagnostics)
        return self.blueprint


def analyse(
    sources: Sources,
    goal: Goal | None = None,
    form_options: FormOptions | None = None,
    *,
    needs_bank: bool = False,
    loaded: LoadedBank | None = None,
) -> Analysis:
    """Read, parse, check and lint. Each stage adds to `found` and goes on with what is sound."""
    found: list[Diagnostic] = []
    reader = Reader(sources.encoding)
    with collector_paused():
        table = reader.table(sources.constraints, Role.BLUEPRINT, found)
        items = _given_or_sheet(reader, sources.items, sources.constraints, Role.ITEMS)
        loaded = loaded or LoadedBank.read(reader, items, sources.stimuli)
        blueprint = None if table is None else loaded.checker.check(table, found, sources.on, sources.off)
        plan = Plan.of(blueprint, form_options or FormOptions()) if blueprint else Plan()
        proofs = lint_blueprint(blueprint, found, complete=not errors(found)) if blueprint else []
        found += loaded.diagnostics
        pool_source = (
            _given_or_sheet(reader, sources.pool, items, Role.POOL) if goal and goal.needs_pool else sources.pool
        )
        pool_table = None if pool_source is None else reader.table(pool_source, Role.POOL, found)
        bank = loaded.bank
        pool = check_pool(pool_table, bank.items, found) if pool_table and bank else None
        objective = build_objective(goal, bank, pool, found) if goal and bank else None
    if table is not None and needs_bank and items is None:
        found.append(MISSING_TABLE(need="the item table is needed", option="items").at(table.grid.path))
    if table is not None and goal and goal.needs_pool and pool_source is None:
        found.append(MISSING_TABLE(need="this objective needs the pool", option="pool").at(table.grid.path))
    return Analysis(table, blueprint, loaded, pool, objective, plan, found, proofs, reader.paths)


def _given_or_sheet(reader: Reader, given: Source | None, workbook: Source | None, role: Role) -> Source | None:
    return reader.workbook_with(workbook, role) if given is None else given
