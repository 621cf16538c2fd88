"""Orders forms that a user gives without positions, or names the rows that leave them no order."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, in_file_order
from tdcompiler._blueprint.requirements import Order
from tdcompiler._blueprint.row_type import POSITION_TYPES
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error
from tdcompiler._diagnostics.wording import clip
from tdcompiler._forms.audit import Audit
from tdcompiler._lint.proofs.proof import names_of
from tdcompiler._positions.heuristic import is_allowed
from tdcompiler._positions.reasons import counted_reason
from tdcompiler._positions.rules import PositionRules, rules_by_form
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.minimiser import minimise
from tdcompiler._solve.ordering.exact import decide_order
from tdcompiler._solve.solvers.solver import DEFAULT_SOLVER, Solver

NO_ORDER = error(
    "no-order",
    "no order of the items of {form} meets {rows}{reason}",
    "exchange some of the items: assemble --keep finds the fewest to change",
    doc="The form records no positions, and it was proved that no order of its items meets these rows.",
)
ORDER_UNDECIDED = error(
    "order-undecided",
    "no order of the items of {form} was found that meets {rows}, though one may exist",
    doc="""The form records no positions. The search for an order ran out of time, or gave up on a form of over
    1,000 items. That proves nothing, but the form cannot be passed.""",
)

_SECONDS_FOR_THE_ROWS = 5.0


@attrs.frozen
class OrderConflict:
    """Rows that no order of some items meets."""

    rows: list[Constraint]
    reason: str  # to follow the rows in a sentence: ": ...", or blank where only the solver showed it


@contextmanager
def idle_solver(seconds: float) -> Iterator[Solver]:
    """A solver whose process starts only if it is asked something. Most orders need none."""
    with ExitStack() as stack:
        solver = Solver(DEFAULT_SOLVER, Clock(seconds))
        stack.push(solver)
        yield solver


def with_orders(audit: Audit, seconds: float) -> tuple[Audit, list[Diagnostic]]:
    """The same forms in an order, and an error for each that gets none. An order that the rows allow is kept."""
    rules_of = rules_by_form(audit.blueprint, audit.plan)
    forms = {}
    errors = {}
    with idle_solver(seconds) as solver:
        for form, items in audit.forms.items():
            rules = rules_of[form]
            if audit.ordered and (rules is None or is_allowed(rules, items)):
                forms[form] = items
                continue
            forms[form] = audit.meter.ordering(form).arrange(items)
            if rules is None:
                continue
            answer = decide_order(rules, items, solver)
            if answer.order is not None:
                forms[form] = answer.order
            else:
                called = f"form {clip(audit.names[form])}" if audit.plan.forms > 1 else "the form"
                errors[form] = _error(rules, items, answer.feasibility, called, solver)
    ordered = attrs.evolve(audit, forms=forms, ordered=True, without_order=frozenset(errors))
    return ordered, list(errors.values())


def order_conflict(rules: PositionRules, items: Sequence[int], solver: Solver) -> OrderConflict:
    """As few rows as a few seconds can show, for items that were proved to have no order.

    The Order rows stand or fall together, since without one of several keys the order is another and not a freer one.
    """
    blueprint = rules.blueprint
    order_rows = tuple(row for row, _ in blueprint.parts(Order))

    def rules_with(members: list[tuple[Constraint, ...]]) -> PositionRules:
        return PositionRules(blueprint.keeping(in_file_order(row for rows in members for row in rows)))

    def decide(members: list[tuple[Constraint, ...]]) -> Feasibility:
        return decide_order(rules_with(members), items, solver).feasibility

    members = [*((row,) for row in _position_rows(blueprint)), *filter(None, [order_rows])]
    with solver.clock.at_most(_SECONDS_FOR_THE_ROWS):
        needed = rules_with(minimise(members, decide, solver.clock).members)
    reason = counted_reason(needed, items)
    return OrderConflict(list(needed.blueprint.constraints), f": {reason}" if reason else "")


def _error(rules: PositionRules, items: Sequence[int], answer: Feasibility, form: str, solver: Solver) -> Diagnostic:
    if answer is Feasibility.INFEASIBLE:
        conflict = order_conflict(rules, items, solver)
        rows = conflict.rows
        finding = NO_ORDER(form=form, rows=names_of(rows), reason=conflict.reason)
    else:
        rows = _position_rows(rules.blueprint)
        advice = "add a POSITION column, if you have an order"
        if solver.clock.left <= 0:
            advice = f"allow more time with --time-limit, or {advice}"
        finding = ORDER_UNDECIDED(form=form, rows=names_of(rows), help=advice)
    at = next(row for row in reversed(rows) if row.type in POSITION_TYPES)
    return rules.blueprint.report(finding, at, among=rows)


def _position_rows(blueprint: Blueprint) -> list[Constraint]:
    return [row for row in blueprint.constraints if row.type in POSITION_TYPES]
