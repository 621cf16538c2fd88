"""The question whether forms exist, and two ways to answer it: a quick one that can only say no, and the search."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Paths, in_file_order
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._blueprint.requirements import SHARING, Overlap
from tdcompiler._blueprint.row_type import OBJECTIVE_TYPES, RowType
from tdcompiler._lower.linear import Row
from tdcompiler._lower.programme import Programme, RowBlock, lower_programme
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.folding import solve_folded
from tdcompiler._solve.explain.packing import is_overcrowded
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.minimiser import Conflict, minimise, progression
from tdcompiler._solve.search.models.aggregated import aggregated_model
from tdcompiler._solve.search.problem import ItemLists, Problem
from tdcompiler._solve.search.run import search
from tdcompiler._solve.solvers.messages import Effort, Ending
from tdcompiler._solve.solvers.solver import Solver

_SECONDS_FOR_A_RELAXATION = 3.0


class Reply(NamedTuple):
    """What the search says to a question."""

    feasibility: Feasibility
    forms: list[list[int]] | None = None  # the items of each form, where it is feasible
    hardest: Constraint | None = None  # the row that most often kept one more form from being found
    partial: Sequence[list[int] | None] = ()  # where it is unknown, the forms so far; None for one that is missing


class _OneForm(Plan):
    """One form, for which every row holds, whatever else its FORM cell names."""

    def groups(self, paths: Paths) -> list[FormGroup]:
        return [(0,)]


@attrs.frozen(eq=False)
class Question:
    """Whether the forms of a plan can meet the rows of a blueprint. All of these rows can rule out forms."""

    blueprint: Blueprint
    plan: Plan
    further_rows: Sequence[Row] = ()  # for each form, and whichever rows of the blueprint are kept

    @classmethod
    def of(cls, blueprint: Blueprint, plan: Plan) -> "Question":
        # Any selection can be sorted, unless there are position rows too.
        idle_types = OBJECTIVE_TYPES if blueprint.position_parts else (*OBJECTIVE_TYPES, RowType.ORDER)
        hard_rows = [row for row in blueprint.constraints if row.price is None and row.type not in idle_types]
        return cls(blueprint.keeping(hard_rows), plan)

    @property
    def rows(self) -> list[Constraint]:
        return list(self.blueprint.constraints)

    def keeping(self, rows: Iterable[Constraint]) -> "Question":
        return attrs.evolve(self, blueprint=self.blueprint.keeping(rows))

    def for_one_form(self, kind: int) -> "Question":
        """The question about one form of this kind, by itself."""
        return Question(self.blueprint.for_kind(kind), _OneForm([attrs.evolve(self.plan.kinds[kind], forms=1)]))

    def without_implied_limits(self) -> "Question":
        """The question without the default and the options on sharing. Where no row limits it, copies of a form do."""
        kinds = self.plan.kinds
        if not self.blueprint.parts(*SHARING):
            kinds = [attrs.evolve(kind, forms=1) for kind in kinds]
        return attrs.evolve(self, plan=Plan(kinds))

    def with_at_most(self, most: int, items: Sequence[int]) -> "Question":
        """The question about forms that hold no more than so many of these items."""
        row = Row("", np.array(items, np.int32), None, -math.inf, most, ())
        return attrs.evolve(self, further_rows=[*self.further_rows, row])

    def without_empty_forms(self) -> "Question":
        row = Row("", self.blueprint.units(Noun.ITEM).everything, None, 1, math.inf, ())
        return attrs.evolve(self, further_rows=[*self.further_rows, row])

    @property
    def limits_overlap(self) -> bool:
        return any(limit.shape is Overlap for limit in self.plan.limits(self.blueprint))

    def ask_relaxation(self, solver: Solver, *, minds_overlap: bool = True) -> Feasibility:
        """The quick answer of counting and the aggregated relaxation, which is never FEASIBLE.

        A limit on overlap makes the relaxation many times larger, so it can be left to counting.
        """
        if solver.clock.left <= 0:
            return Feasibility.UNKNOWN
        programme = self._programme()
        if is_overcrowded(programme):
            return Feasibility.INFEASIBLE
        if not minds_overlap:
            limits = [limit for limit in programme.limits if limit.shape is not Overlap or limit.upper == 0]
            programme = attrs.evolve(programme, limits=limits)
        model = aggregated_model(Problem(programme), None, is_integer=False).builder.finish()
        answer = solve_folded(solver, model, Effort(), _SECONDS_FOR_A_RELAXATION)
        return Feasibility.INFEASIBLE if answer.ending is Ending.INFEASIBLE else Feasibility.UNKNOWN

    def ask(self, solver: Solver, seconds: float = math.inf, start: ItemLists | None = None) -> Reply:
        """The answer of the search, within the time limit. Raises SolverError.

        It gives up after these seconds without one more form. `start` has forms that come close, if any are known.
        """
        if solver.clock.left <= 0:
            return Reply(Feasibility.UNKNOWN)
        programme = self._programme()
        if is_overcrowded(programme):
            return Reply(Feasibility.INFEASIBLE)
        most_found = 0

        def watch(found: int, _cost: float, _bound: float) -> None:
            nonlocal most_found
            if found > most_found:
                most_found = found
                renew()

        with solver.clock.at_most(seconds) as renew:
            found = search(programme, solver, watcher=watch, start=start)
        if found.is_complete:
            return Reply(Feasibility.FEASIBLE, [items for items in found.forms if items is not None])
        cause = found.hardest
        hardest = cause if cause is None or isinstance(cause, Constraint) else cause.source
        if found.is_infeasible:
            return Reply(Feasibility.INFEASIBLE, hardest=hardest)
        return Reply(Feasibility.UNKNOWN, hardest=hardest, partial=found.forms)

    def minimal_conflict(self, solver: Solver) -> Conflict[Constraint]:
        """Reduce the rows, which are known to be infeasible. The relaxation is asked first, and then the search."""
        rows = self.rows
        if self.limits_overlap:
            rows = self._reduced_by_relaxation(rows, solver, minds_overlap=False)
        rows = self._reduced_by_relaxation(rows, solver, minds_overlap=True)
        # Without one of several Order rows the order is another, and not a freer one. So they stand or fall together.
        order_rows = tuple(row for row in rows if row.type == RowType.ORDER)
        members = [*((row,) for row in rows if row not in order_rows), *filter(None, [order_rows])]

        def rows_in(tried: list[tuple[Constraint, ...]]) -> list[Constraint]:
            return in_file_order(row for member in tried for row in member)

        conflict = minimise(members, lambda tried: self.keeping(rows_in(tried)).ask(solver).feasibility, solver.clock)
        return Conflict(rows_in(conflict.members), conflict.is_minimal)

    def _reduced_by_relaxation(
        self, rows: list[Constraint], solver: Solver, *, minds_overlap: bool
    ) -> list[Constraint]:
        def is_refuted(tried: list[Constraint]) -> bool:
            return self.keeping(tried).ask_relaxation(solver, minds_overlap=minds_overlap) is Feasibility.INFEASIBLE

        if len(rows) == 1 or not is_refuted(rows):
            return rows
        return progression(rows, is_refuted, solver.clock) or rows

    def _programme(self) -> Programme:
        return with_rows(lower_programme(self.blueprint, None, self.plan), self.further_rows)


def with_rows(programme: Programme, rows: Sequence[Row]) -> Programme:
    """The programme in which each form must also meet these rows."""
    if not rows:
        return programme
    block = RowBlock(list(rows), [(form,) for form in range(programme.forms)])
    return attrs.evolve(programme, blocks=[*programme.blocks, block])
