"""A whole programme in numbers, with each row held once however many forms must meet it.

The search works on this. `joint.py` spells it out, form by form, as one model for export.
"""

import math
from collections import Counter
from collections.abc import Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Paths
from tdcompiler._blueprint.objective import Objective
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._blueprint.requirements import SharingShape
from tdcompiler._lower.form import first_column, lower_rows
from tdcompiler._lower.linear import Row
from tdcompiler._lower.names import Names, unit_names
from tdcompiler._lower.position_counts import implied_rows
from tdcompiler._lower.spreads import SpreadLimit, spread_limits
from tdcompiler._lower.stimuli import StimulusRows
from tdcompiler._positions.rules import PositionRules, rules_by_form
from tdcompiler._read.noun import Noun


@attrs.frozen(eq=False)
class RowBlock:
    """Rows over the columns of one form. For each group, they hold of the sum of its forms."""

    rows: list[Row]
    groups: list[FormGroup]


@attrs.frozen(eq=False)
class ColumnLimit:
    """A `SharingLimit`, with columns in the place of its units."""

    shape: SharingShape
    columns: Indexes
    forms: FormGroup
    lower: float
    upper: float
    source: Constraint | None
    weights: Floats | None = None  # how many units each column stands for, where columns were merged

    @property
    def values(self) -> Floats:
        """The weights, also where all are 1."""
        return np.ones(len(self.columns)) if self.weights is None else self.weights

    def among(self, is_kept: Mask) -> "ColumnLimit":
        """The same limit on some of its columns."""
        if is_kept.all():
            return self
        weights = None if self.weights is None else self.weights[is_kept]
        return attrs.evolve(self, columns=self.columns[is_kept], weights=weights)


@attrs.frozen(eq=False)
class Total:
    """A term of the objective, with a value for each column."""

    values: Floats
    groups: list[FormGroup]
    target: float | None


@attrs.frozen(eq=False)
class Programme:
    """A form's columns are its items and then its stimuli. A stimulus is selected exactly when one of its items is.

    `links` says that in rows, which hold for each form. The other rows are in `blocks`.
    """

    item_ids: Sequence[str]
    stimulus_ids: Sequence[str]  # none unless the blueprint has a row about stimuli
    stimulus_of: Indexes  # for each item, its place among `stimulus_ids`, or -1
    kind_of: list[int]  # for each form
    blocks: list[RowBlock]
    links: list[Row]
    limits: list[ColumnLimit]
    totals: list[Total]
    maximize: bool
    names: Names
    positions: list[PositionRules | None]  # for each form: what its order must obey, if it has position rows
    spreads: Sequence[SpreadLimit] = ()

    @property
    def forms(self) -> int:
        return len(self.kind_of)

    @property
    def width(self) -> int:
        """The number of columns in one form."""
        return len(self.item_ids) + len(self.stimulus_ids)

    @property
    def link_block(self) -> RowBlock:
        return RowBlock(self.links, [(form,) for form in range(self.forms)])


def lower_programme(
    blueprint: Blueprint, objective: Objective | None, plan: Plan, *, is_elastic: bool = False
) -> Programme:
    """The rows, limits and totals of a blueprint.

    With `is_elastic`, hard rows are written as soft ones are: their totals miss their bounds as the forms do.
    """
    bank = blueprint.bank
    assert bank
    stimulus_ids = blueprint.units(Noun.STIMULUS).ids if blueprint.set_based else []
    stimulus_of = bank.stimulus_of if blueprint.set_based else np.full(len(bank.items), -1, np.int32)
    stimulus_rows = StimulusRows(bank.items_of if blueprint.set_based else [], len(bank.items))

    # Units are named before rows, so that the number in a shortened name depends on the bank alone.
    names = Names()
    item_names = unit_names(bank.items.ids, names)
    stimulus_names = unit_names(stimulus_ids, names)

    limits = []
    for limit in plan.limits(blueprint):
        columns = limit.units + first_column(blueprint, limit.noun)
        limits.append(ColumnLimit(limit.shape, columns, limit.forms, limit.lower, limit.upper, limit.source))

    totals = []
    if objective:
        for term in objective.terms:
            values = np.zeros(len(bank.items) + len(stimulus_ids))
            first = first_column(blueprint, term.noun)
            values[first : first + len(term.values)] = term.values
            totals.append(Total(values, plan.groups(term.paths), term.target))

    blocks = _blocks(blueprint, plan, stimulus_rows, is_elastic)
    positions = rules_by_form(blueprint, plan)
    if not is_elastic:  # the counts rest on the test length
        blocks += _implied_blocks(positions)

    return Programme(
        item_ids=bank.items.ids,
        stimulus_ids=stimulus_ids,
        stimulus_of=stimulus_of,
        kind_of=plan.kind_of,
        blocks=_name_rows(blocks, names),
        links=list(stimulus_rows.links(stimulus_of, item_names, stimulus_names)),
        limits=limits,
        totals=totals,
        maximize=bool(objective and objective.maximize),
        names=names,
        positions=positions,
        spreads=list(spread_limits(blueprint, plan, len(bank.items) + len(stimulus_ids))),
    )


def _blocks(blueprint: Blueprint, plan: Plan, stimulus_rows: StimulusRows, is_elastic: bool) -> list[RowBlock]:
    """A block for each different FORM cell, with its rows in the order of the blueprint."""
    constraints_on: dict[Paths, list[Constraint]] = {}
    for constraint in blueprint.constraints:
        constraints_on.setdefault(constraint.paths, []).append(constraint)
    blocks = []
    for paths, constraints in constraints_on.items():
        forms_together = max(map(len, paths), default=1)
        rows = lower_rows(blueprint.keeping(constraints), stimulus_rows, forms_together, is_elastic)
        if rows:
            blocks.append(RowBlock(sorted(rows, key=_place_in_file), plan.groups(paths)))
    return blocks


def _implied_blocks(positions: list[PositionRules | None]) -> list[RowBlock]:
    """A block for each kind of form with position rows, with the counts that these imply."""
    forms_with: dict[PositionRules, list[FormGroup]] = {}
    for form, rules in enumerate(positions):
        if rules:
            forms_with.setdefault(rules, []).append((form,))
    blocks = (RowBlock(list(implied_rows(rules)), forms) for rules, forms in forms_with.items())
    return [block for block in blocks if block.rows]


def _place_in_file(row: Row) -> float:
    record = row.sources[0].record
    return math.inf if record is None else record


def _name_rows(blocks: list[RowBlock], names: Names) -> list[RowBlock]:
    """The row of the constraint C1 is `c_C1`. Where that ID has several, they are `c_C1.n1`, `c_C1.n2` and so on."""
    rows_with = Counter(row.sources[0].id for block in blocks for row in block.rows)
    stems = {constraint_id: f"c_{names(constraint_id)}" for constraint_id in rows_with}
    seen = dict.fromkeys(rows_with, 0)

    def with_name(row: Row) -> Row:
        constraint_id = row.sources[0].id
        seen[constraint_id] += 1
        name = stems[constraint_id]
        if rows_with[constraint_id] > 1:
            name += f".n{seen[constraint_id]}"
        return Row(name, *row[1:])

    return [RowBlock([with_name(row) for row in block.rows], block.groups) for block in blocks]
