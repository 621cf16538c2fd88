"""Reads, parses, checks and lints one blueprint."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.objective import Objective
from tdcompiler._blueprint.plan import Plan
from tdcompiler._check.objective import build_objective
from tdcompiler._check.pool_use import expression_uses_pool, lack_parameters, rows_use_pool, without_echoes
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._irt.lazy_pool import MISSING_TABLE, LazyPool, missing_pool
from tdcompiler._irt.models import Pool
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._options.errors import OptionError
from tdcompiler._options.forms import MOST
from tdcompiler._options.job import JobOptions
from tdcompiler._pipeline.distant_cuts import distant_cuts
from tdcompiler._pipeline.linting import Linted, lint_checked
from tdcompiler._pipeline.loaded_bank import LoadedBank
from tdcompiler._pipeline.sources import Sources
from tdcompiler._read.reader import TableRead
from tdcompiler._read.roles import Role
from tdcompiler._read.table import Table

if TYPE_CHECKING:
    from tdcompiler._forms.scores import Scorer
    from tdcompiler._lint.most_forms import FormBound


@attrs.frozen(eq=False)
class Analysis:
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
    recognised: Sequence[str]  # how columns and parameters were recognised, as in "ID from Item ID"
    sources: Sources
    form_bound: "FormBound | None" = None  # where the call asks for the most forms, and counting allows any
    own_tables: Sequence[TableRead] = ()  # those that are not the bank's: the blueprint, and then any forms
    folder: Path = attrs.field(factory=lambda: Path().absolute())  # from which the paths led when they were read

    @property
    def tables_read(self) -> list[TableRead]:
        of_bank = [table for table in self.loaded.reader.tables_read if table.option != "constraints"]
        return [*self.own_tables[:1], *of_bank, *self.own_tables[1:]]

    @property
    def options(self) -> JobOptions:
        return self.sources.options

    @property
    def diagnostics(self) -> list[Diagnostic]:
        if self.blueprint is None:
            return in_order(self.remarks)
        proved = [proof.report(self.blueprint) for proof in self.proofs]
        if self.form_bound:
            proved.append(self.form_bound.report(self.blueprint))
        return in_order([*self.remarks, *proved])

    @property
    def scorer(self) -> "Scorer | None":
        """What works out the forms' scores, if the call asks for them."""
        asked = self.options.scores
        if not asked.are_asked_for or self.pool is None:
            return None
        from tdcompiler._forms.scores import Scorer
        from tdcompiler._irt.raw_scores import Population

        return Scorer(self.pool, asked.cut, Population(*asked.mean_and_sd))

    def require_valid_blueprint(self) -> Blueprint:
        """The blueprint, if all of the input has a meaning. Raises BlueprintError."""
        if errors(self.remarks) or self.blueprint is None:
            raise BlueprintError(self.diagnostics)
        return self.blueprint

    def require_number_of_forms(self, task: str) -> None:
        """Raises OptionError or BlueprintError where the call asks for the most forms, which this task cannot do."""
        if self.options.forms.forms == MOST:
            failure = OptionError("{task} needs a number for {0}, and not max", "forms", task=task)
            raise BlueprintError([self.sources.discovery.blame_setting(failure)])

    def required_pool(self) -> Pool:
        """The parameters, read now if nothing has needed them yet. Raises BlueprintError."""
        found: list[Diagnostic] = []
        pool = self._late_pool(found, need="information and expected scores need")
        if pool is None:
            raise BlueprintError(found)
        return pool

    def available_pool(self) -> Pool | None:
        """The parameters, or None where there are no sound ones. A report then does without curves."""
        return self._late_pool([], need=None)

    def _late_pool(self, found: list[Diagnostic], need: str | None) -> Pool | None:
        blueprint = self.require_valid_blueprint()
        if self.pool is not None:
            return self.pool
        pool = _checked_pool(self.sources, self.loaded.pool, blueprint, found, need)
        if pool is not None and self.loaded.pool is not None:
            self.sources.tell(self.loaded.pool.recognised)
        return pool


def analyse(sources: Sources, *, needs_bank: bool = False, loaded: LoadedBank | None = None) -> Analysis:
    """Read, parse, check and lint. Each stage adds to `found` and goes on with what is sound.

    `loaded` is the bank, if it has been read already. Raises OptionError where the call contradicts the blueprint.
    """
    found = [*sources.warnings, *_targets_without_values(sources)]
    reader = sources.reader()
    with collector_paused():
        assert sources.constraints is not None
        table = reader.table(sources.constraints, Role.BLUEPRINT, found)
        loaded = loaded or LoadedBank.of(sources, reader)
        blueprint = None
        if table is not None:
            blueprint, loaded = loaded.check(table, sources, found)
        linted = lint_checked(blueprint, loaded, sources, found) if blueprint else Linted()
        found += loaded.diagnostics
        scoring = _Scoring()
        if blueprint and blueprint.bank:
            found += sources.discovery.stimuli_not_used(blueprint.bank)
            scoring = _scoring(sources, loaded.pool, blueprint, found)
    if table is not None and needs_bank and loaded.bank is None and not loaded.diagnostics:
        found.append(MISSING_TABLE(need="the item table is needed", option="items").at(table.grid.path))
    recognised = loaded.recognised(with_parameters=scoring.reads_pool)
    pool = sources.options.bank.pool
    is_pool_news = scoring.reads_pool and sources.discovery.pool_is_optional and pool is not None
    sources.tell([f"Using pool {pool}", *recognised] if is_pool_news else recognised)
    return Analysis(
        table,
        blueprint,
        loaded,
        scoring.pool,
        scoring.objective,
        linted.plan,
        found,
        linted.proofs,
        reader.paths,
        recognised,
        sources,
        linted.form_bound,
        own_tables=[read for read in reader.tables_read if read.option == "constraints"],
    )


def _targets_without_values(sources: Sources) -> list[Diagnostic]:
    """The error in the settings, if targets are left to a reference form and there is none. Raises OptionError."""
    options = sources.options
    targets = {"target_info": options.objective.target_info, "target_score": options.objective.target_score}
    for name, points in targets.items():
        if points and None in points.values() and options.bank.reference is None:
            template = "without {1}, {0} must be abilities, each with its target, such as -1:4.5,0:6"
            return [sources.discovery.blame_setting(OptionError(template, name, "reference"))]
    return []


@attrs.frozen
class _Scoring:
    """The objective, and the IRT parameters where it, a row or the call asks for them."""

    objective: Objective | None = None
    pool: Pool | None = None
    reads_pool: bool = False


def _scoring(sources: Sources, lazy_pool: LazyPool | None, blueprint: Blueprint, found: list[Diagnostic]) -> _Scoring:
    goal = sources.options.objective.goal
    is_pool_named = sources.options.bank.pool is not None and not sources.discovery.pool_is_optional
    need = "cut scores and reliability need" if sources.options.scores.are_asked_for else None
    if goal and goal.needs_pool:
        need = "this objective needs"
    in_expressions = rows_use_pool(blueprint, lazy_pool, found) or expression_uses_pool(goal)
    reads_pool = need is not None or is_pool_named or in_expressions
    pool_faults: list[Diagnostic] = []
    pool = _checked_pool(sources, lazy_pool, blueprint, pool_faults, need) if reads_pool else None
    found += pool_faults
    found += [finding.at(blueprint.table.grid.path) for finding in distant_cuts(sources.options.scores)]
    objective = build_objective(goal, blueprint, lazy_pool, pool, found)
    if in_expressions and need is None and pool is None and lazy_pool and not lack_parameters(found):
        # Each expression has the parameters of the items that it covers, and nothing needs those of the others.
        spared = set(errors(pool_faults)) - set(lazy_pool.diagnostics(lazy_pool.lacking))
        found[:] = [fault for fault in found if fault not in spared]
    elif in_expressions:
        found[:] = without_echoes(found, pool_faults)
    return _Scoring(objective, pool, reads_pool)


def _checked_pool(
    sources: Sources, pool: LazyPool | None, blueprint: Blueprint, found: list[Diagnostic], need: str | None
) -> Pool | None:
    """The parameters, if each scored item that may be selected has them. With a `need`, a pool must exist."""
    found += sources.discovery.pool_not_used()
    if pool is None or not pool.exists:
        if need:
            found.append(missing_pool(need).at(blueprint.table.grid.path))
        return None
    assert blueprint.bank
    unscored = blueprint.bank.unscored
    faults = pool.diagnostics(blueprint.excluded | unscored)
    found += faults
    return None if errors(faults) or pool.parameters is None else pool.parameters.with_unscored(unscored)
