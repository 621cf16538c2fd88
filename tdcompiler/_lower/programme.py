"""A whole programme in numbers, with each row held once however many forms must meet it.

The search works on this. `joint.py` spells it out, form by form, as one model for export.
"""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Paths, Shape
from tdcompiler._blueprint.objective import Objective
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._lower.form import link_rows, lower_rows
from tdcompiler._lower.linear import Row
from tdcompiler._lower.names import Names
from tdcompiler._read.column import Floats, Indexes
from tdcompiler._read.noun import Noun


class Block(NamedTuple):
    """Rows over the columns of one form. For each group, they hold of the sum of its forms."""

    rows: list[Row]
    groups: list[FormGroup]


class Limit(NamedTuple):
    """A `SharingLimit`, with columns in the place of its units."""

    shape: Shape
    columns: Indexes
    forms: FormGroup
    lower: float
    upper: float
    source: Constraint | None


class Total(NamedTuple):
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
    blocks: list[Block]
    links: list[Row]
    limits: list[Limit]
    totals: list[Total]
    maximize: bool
    names: Names

    @property
    def forms(self) -> int:
        return len(self.kind_of)

    @property
    def width(self) -> int:
        """The number of columns in one form."""
        return len(self.item_ids) + len(self.stimulus_ids)


def lower_programme(blueprint: Blueprint, objective: Objective | None, plan: Plan) -> Programme:
    bank = blueprint.bank
    assert bank
    stimulus_ids = blueprint.units(Noun.STIMULUS).ids if blueprint.set_based else []
    stimulus_of = bank.stimulus_of if blueprint.set_based else np.full(len(bank.items), -1, np.int32)
    first_column = {Noun.ITEM: 0, Noun.STIMULUS: len(bank.items)}
    names = Names()

    rows_on: dict[Paths, list[Constraint]] = {}
    for constraint in blueprint.constraints:
        rows_on.setdefault(constraint.paths, []).append(constraint)
    blocks = []
    for paths, constraints in rows_on.items():
        if rows := lower_rows(blueprint.keeping(constraints), names):
            blocks.append(Block(rows, plan.groups(paths)))

    limits = [
        Limit(shape, units + first_column[noun], forms, lower, upper, source)
        for shape, noun, units, forms, lower, upper, source in plan.limits(blueprint)
    ]

    totals = []
    for term in objective.terms if objective else ():
        values = np.zeros(len(bank.items) + len(stimulus_ids))
        first = first_column[term.noun]
        values[first : first + len(term.values)] = term.values
        totals.append(Total(values, plan.groups(term.paths), term.target))

    return Programme(
        item_ids=bank.items.ids,
        stimulus_ids=stimulus_ids,
        stimulus_of=stimulus_of,
        kind_of=plan.kind_of,
        blocks=blocks,
        links=link_rows(blueprint, names),
        limits=limits,
        totals=totals,
        maximize=bool(objective and objective.maximize),
        names=names,
    )
