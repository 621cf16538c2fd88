"""Settles the objective: that of the call, or else that of the blueprint's rows."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of
from tdcompiler._blueprint.objective import Objective, Term
from tdcompiler._blueprint.row_type import OBJECTIVE_TYPES, RowType
from tdcompiler._check import standalone
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error, note
from tdcompiler._diagnostics.wording import agree, count, listing
from tdcompiler._expr.irt import NO_PARAMETERS
from tdcompiler._expr.names import Scope
from tdcompiler._irt.lazy_pool import LazyPool
from tdcompiler._irt.models import Pool
from tdcompiler._options.objective import Curve, Goal
from tdcompiler._read.noun import Noun

MIXED_OBJECTIVES = error(
    "mixed-objectives",
    "a blueprint either maximizes or minimizes, but this is a {type} row and {others} {are} {other_type}",
    "make this a {other_type} row, or keep its total within limits with a Sum row, which may be SOFT",
    doc="The objective is the worst of the totals of all Maximize rows, or of all Minimize rows. They cannot be mixed.",
)
REPLACED_OBJECTIVE = note(
    "replaced-objective",
    "the objective of this call takes the place of {rows}",
    "to use the blueprint's own, give no objective in the call",
    doc="An objective that is given in the call wins over the blueprint's Maximize or Minimize rows.",
)


def mixed_objectives(blueprint: Blueprint, found: list[Diagnostic]) -> set[Constraint]:
    """Where rows pull both ways, report that once, and give the rows of the rarer TYPE."""
    rows_of: dict[RowType, list[Constraint]] = {}
    for row in _objective_rows(blueprint):
        rows_of.setdefault(row.type, []).append(row)
    if len(rows_of) < 2:
        return set()
    usual, rare = sorted(rows_of.values(), key=len, reverse=True)
    others = listing(ids_of(usual), 3)
    are = agree(usual, "is", "are")
    finding = MIXED_OBJECTIVES(type=rare[0].type, others=others, are=are, other_type=usual[0].type)
    found.append(blueprint.report(finding, rare[0], "TYPE"))
    return set(rare)


def build_objective(
    goal: Goal | None, blueprint: Blueprint, pool: LazyPool | None, parameters: Pool | None, found: list[Diagnostic]
) -> Objective | None:
    """The objective in numbers. None if there is none, or after adding to `found` why it has no value.

    `parameters` are those of the `pool`, if the goal needs them and every item that may be selected has them.
    """
    if goal is None:
        return Objective.of_rows(blueprint)
    if replaced := _objective_rows(blueprint):
        finding = REPLACED_OBJECTIVE(rows=listing(ids_of(replaced)))
        found.append(blueprint.report(finding, replaced[0], "TYPE"))
    item_values = _BankValues(blueprint, pool, parameters, found)
    goal = goal.settled(item_values)
    if goal is None or (terms := goal.terms(item_values)) is None:
        return None
    return Objective([Term(values, target=target) for values, target in terms], goal.maximize, goal)


def _objective_rows(blueprint: Blueprint) -> list[Constraint]:
    return [row for row in blueprint.constraints if row.type in OBJECTIVE_TYPES]


@attrs.frozen
class _BankValues:
    """The `ItemValues` of a blueprint's bank. Excluded items need none, and count as 0."""

    blueprint: Blueprint
    pool: LazyPool | None
    parameters: Pool | None
    found: list[Diagnostic]

    def of_expression(self, text: str) -> Floats | None:
        scope = Scope.of(self.blueprint.selectable_bank(), Noun.ITEM, self.pool)
        return standalone.amounts(text, scope, self.blueprint.excluded, self.found)

    def on_curve(self, curve: Curve, abilities: Sequence[float]) -> Floats | None:
        values = self._curves(curve, abilities)
        return None if values is None else np.where(np.isnan(values), 0.0, values)

    def on_reference(self, curve: Curve, ability: float) -> float | None:
        bank = self.blueprint.bank
        assert bank
        if bank.reference is None:
            return None  # The settings are at fault, which has been reported.
        values = self._curves(curve, [ability])
        if values is None:
            return None
        items = bank.reference.items
        lacking = items[np.isnan(values[0, items])]
        if len(lacking):
            finding = NO_PARAMETERS(
                call=f"the {curve} of the reference form",
                items=count(len(lacking), "item"),
                names=bank.items.names(lacking),
                help="fill in what is missing, or if these are pretest items, match them with an Unscored row",
            )
            self.found.append(finding.at(bank.reference.path))
            return None
        return math.fsum(values[0, items])

    def _curves(self, curve: Curve, abilities: Sequence[float]) -> Floats | None:
        """NaN for an item without parameters."""
        if self.parameters is None:
            return None
        curve_at = self.parameters.information if curve is Curve.INFORMATION else self.parameters.expected_score
        return curve_at(np.array(abilities))
