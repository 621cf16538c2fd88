"""The meaning of the rows that bound a total: Sum, Mean, Share and Spread."""

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.requirements import Mean, Requirement, Spread, Sum, SumWithStimuli, WeightedShare
from tdcompiler._blueprint.what import What
from tdcompiler._check.abilities import at_each_ability
from tdcompiler._check.gaps import Gap
from tdcompiler._check.statement import Statement
from tdcompiler._diagnostics.rule import Finding, error, warning
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._parse.nodes import Node, Restricted
from tdcompiler._read.noun import Noun

CONDITIONAL_MEAN = warning(
    "conditional-mean",
    "this total is divided by the number of all selected {units}, not only of those that match",
    "to keep the mean of the matching {units} at M or more, use a Sum row of {value} - M with LB 0",
    doc="As in TestDesign, units that fail the condition count as 0 in the mean, which pulls it towards 0.",
)
NEGATIVE_VALUE = error(
    "negative-value",
    "{text} is below 0 for {units} ({names}), so it has no shares",
    "use a value that is never negative, such as points or minutes, or Exclude {them}",
    doc="A Share row divides one total of its VALUE by another. That is a share only if no value is negative.",
)


def sums(row: Statement) -> list[Requirement]:
    lower, upper, _ = row.bounds
    if row.stimulus_cell:
        of_stimuli = row._replace(cell=row.stimulus_cell, what=What(Noun.STIMULUS), looked_at=None)
        items, weights = row.addends()
        return [SumWithStimuli(row.noun, items, lower, upper, weights, *of_stimuli.addends())]
    requirements: list[Requirement] = []
    for label, tree in at_each_ability(row.cell, row.tree):
        units, weights = row._replace(tree=tree).addends(needs_units=not lower <= 0 <= upper)
        requirements.append(Sum(row.noun, units, lower, upper, weights, group=label))
    return requirements


def means(row: Statement) -> list[Requirement]:
    if type(row.tree) is Restricted:
        row.cell.report(CONDITIONAL_MEAN(row.tree.span, units=row.what.units, value=clip(str(row.tree.value))))
    lower, upper, _ = row.bounds
    requirements: list[Requirement] = []
    for label, tree in at_each_ability(row.cell, row.tree):
        units, weights = row._replace(tree=tree).addends()
        requirements.append(Mean(row.noun, units, lower, upper, weights, row.everything, group=label))
    return requirements


def spreads(row: Statement) -> list[Requirement]:
    lower, upper, _ = row.bounds
    requirements: list[Requirement] = []
    for label, tree in at_each_ability(row.cell, row.tree):
        units, weights = row._replace(tree=tree).addends()
        requirements.append(Spread(row.noun, units, lower, upper, weights, group=label))
    return requirements


def weighted_share(row: Statement) -> list[Requirement]:
    tree = row.tree
    if type(tree) is not Restricted:
        advice = "for a share of the number of items, use a Number row with bounds such as 25%"
        raise row.cell.wrong(tree, 'a value and a condition, such as POINTS, CLAIM == "Ideas"', advice)
    value, units = row.value_and_units()
    base = row.everything
    weights = row.amounts(value, base)
    _note_negative(row, value, base[weights < 0])
    # A unit with a negative value is excluded, or the row is refused.
    return [WeightedShare(row.noun, units, row.bounds.lower, row.bounds.upper, base, np.maximum(weights, 0))]


def _note_negative(row: Statement, value: Node, negative: Indexes) -> None:
    table = row.cell.units

    def describe(units: Indexes) -> Finding:
        return NEGATIVE_VALUE(
            value.span,
            text=clip(str(value)),
            units=count(len(units), table.noun),
            names=table.names(units),
            them="it" if len(units) == 1 else "them",
        )

    if len(negative):
        row.cell.gaps.append(Gap(negative, describe))
