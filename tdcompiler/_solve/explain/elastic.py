"""The elastic model: a programme in which each bound of the blueprint may be missed, by a slack variable of its own.

It leaves out the position rows, and so is a relaxation where there are any.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Bounded, Overlap
from tdcompiler._lower.aggregates import AggregatedForms
from tdcompiler._lower.form import first_column
from tdcompiler._lower.formulation import Formulation, PlacedRows
from tdcompiler._lower.linear import Row, Side
from tdcompiler._lower.matrix import Matrix
from tdcompiler._lower.programme import ColumnLimit, RowBlock, lower_programme
from tdcompiler._lower.row_matrix import RowMatrix
from tdcompiler._lower.sharing import binding_limits
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bounds import Bound, bounds_of, has_bounds
from tdcompiler._solve.explain.question import Question

# Integer variables for the units that aggregated forms have in common make a model tighter, and a large one too slow.
_MOST_INTEGERS_IN_COMMON = 400

_RowOrLimit = TypeVar("_RowOrLimit", Row, ColumnLimit)


class ElasticRows(NamedTuple):
    """The rows of the model for one bound of one requirement, on one sort of group of forms."""

    bound: Bound
    need: Bounded
    rows: Places
    weight: float  # what a miss of 1 in each group is in these rows, which are sums over groups
    aggregates: tuple[int, ...] = ()  # that of each form of a group; none for a limit on sharing
    row: Row | None = None  # the first of them, over the columns of one form


def joint_variables(question: Question) -> int:
    """About how many variables the model has if every form is exact."""
    limits = question.plan.limits(question.blueprint)
    pairs = sum(math.comb(len(limit.forms), 2) * len(limit.units) for limit in limits if limit.shape is Overlap)
    return question.plan.forms * len(question.blueprint.units(Noun.ITEM)) + pairs


class ElasticModel(Formulation):
    """The first `exact` forms of each kind have integer variables of their own, and the others are aggregated.

    With `has_copies`, the bank has as many copies of each unit as the forms want. Without `needs_items`, a stimulus
    can be selected though none of its items is.
    """

    def __init__(
        self,
        question: Question,
        exact: int,
        *,
        has_copies: bool = False,
        needs_items: bool = True,
        averages_overlap: bool = True,
    ) -> None:
        self._blueprint = question.blueprint
        programme = lower_programme(question.blueprint, None, question.plan, is_elastic=True)
        columns = np.arange(programme.width)
        super().__init__(programme.width, list(_aggregates(question.plan, exact, columns)), {}, has_copies=has_copies)
        self._items = len(programme.item_ids)
        self._bounds = set(bounds_of(question.rows))
        self.elastic_rows: list[ElasticRows] = []

        links = programme.link_block
        if has_copies:
            # A stimulus still needs an item, but nothing limits how many copies of an item it can hold.
            links = attrs.evolve(links, rows=[link for link in links.rows if link.upper == math.inf])
        if not needs_items:
            links = attrs.evolve(links, rows=[link for link in links.rows if link.upper < math.inf])
        blocks = [RowBlock(self._one_sided(block.rows), block.groups) for block in programme.blocks]
        further = RowBlock(list(question.further_rows), question.plan.groups(()))
        matrix = RowMatrix([*blocks, links, further], columns, programme.width)
        for placed in self.place(matrix):
            self._note_rows(matrix, placed, self.add_rows(placed))

        limits = list(binding_limits(programme.limits))
        implied = [limit for limit in limits if limit.source is None]
        stated = [side for limit in limits if limit.source for side in self._sides_of(limit, limit.source)]
        self.add_limits([*implied, *stated], hard=implied, averages_overlap=averages_overlap)
        for limit, rows, pairs in self.sharing.counts:
            if limit.source:
                [need] = limit.source.requirements
                assert isinstance(need, Bounded)
                self.elastic_rows.append(ElasticRows(_bound_of(limit, limit.source), need, rows, pairs or 1))
        for spread in programme.spreads:
            self.elastic_rows.append(
                ElasticRows(Bound(spread.source, Side.UB), spread.need, self.add_spread(spread), 1)
            )

    @property
    def is_exact(self) -> bool:
        """Whether its solutions are selections of items."""
        return all(aggregate.is_exact for aggregate in self.aggregates)

    def relax(self, costs: dict[Bound, float], most: dict[Bound, float] | None = None) -> dict[Bound, Places]:
        """Let these bounds be missed at these costs, by at most so much. Returns the slack variable of each.

        It is the largest miss of the bound, over all its requirements and forms.
        """
        slack = {
            bound: self.builder.add_variables(1, most[bound] if most else math.inf, cost=cost, integer=bound.is_integer)
            for bound, cost in costs.items()
        }
        for elastic in self.elastic_rows:
            if elastic.bound in slack:
                self.add_slack(elastic.rows, elastic.bound.side, slack[elastic.bound], elastic.weight)
        return slack

    def matrix(self) -> Matrix:
        matrix = self.builder.finish()
        for aggregates, indicators in self.sharing.indicators.items():
            if any(len(aggregate.forms) > 1 for aggregate in aggregates):
                is_small = len(indicators.variables) <= _MOST_INTEGERS_IN_COMMON
                matrix.integer[indicators.variables] = is_small and Side.LB in indicators.linked
        return matrix

    def forms_from(self, values: Floats) -> list[list[int]]:
        """The selected items of each form. The model must be exact."""
        return [np.flatnonzero(values[form.variables[: self._items]] > 0.5).tolist() for form in self.aggregates]

    def selected(
        self, values: Floats, aggregates: Iterable[int], noun: Noun, units: Indexes, weights: Floats | float = 1.0
    ) -> float:
        """The average weight of the selected among these units, in a group with one form from each aggregate."""
        columns = units + first_column(self._blueprint, noun)
        members = (self.aggregates[place] for place in aggregates)
        return sum(
            float((values[member.variables_of(columns)] * weights).sum()) / len(member.forms) for member in members
        )

    def _one_sided(self, rows: Sequence[Row]) -> list[Row]:
        """All rows of a bound share its slack. In a row with two sides, that would push the total over the other."""
        split: list[Row] = []
        for row in rows:
            split += self._sides_of(row, row.sources[0]) if has_bounds(row.sources[0]) else [row]
        return split

    def _sides_of(self, bounded: _RowOrLimit, source: Constraint) -> Iterator[_RowOrLimit]:
        for side in Side:
            if Bound(source, side) in self._bounds and math.isfinite(side.of(bounded)):
                lower, upper = side.alone(bounded)
                if isinstance(bounded, Row):
                    yield bounded._replace(lower=lower, upper=upper)
                else:
                    yield attrs.evolve(bounded, lower=lower, upper=upper)

    def _note_rows(self, matrix: RowMatrix, placed: PlacedRows, added: Places) -> None:
        lines_of: dict[tuple[Bound, Bounded], list[int]] = {}
        written = [matrix.written[index] for index in placed.rows.tolist()]
        for line, row in enumerate(written):
            if isinstance(row.need, Bounded) and has_bounds(row.sources[0]):
                lines_of.setdefault((_bound_of(row, row.sources[0]), row.need), []).append(line)
        for (bound, need), lines in lines_of.items():
            elastic = ElasticRows(bound, need, added[lines], placed.groups, placed.aggregates, written[lines[0]])
            self.elastic_rows.append(elastic)


def _bound_of(one_sided: Row | ColumnLimit, source: Constraint) -> Bound:
    return Bound(source, Side.LB if one_sided.upper == math.inf else Side.UB)


def _aggregates(plan: Plan, exact: int, columns: Places) -> Iterator[AggregatedForms]:
    for kind in range(len(plan.kinds)):
        forms = plan.forms_of_kind(kind)
        for form in forms[:exact]:
            yield AggregatedForms((form,), columns)
        if others := tuple(forms[exact:]):
            yield AggregatedForms(others, columns, is_integer=exact > 0 and len(others) == 1)
