"""Decides whether a blueprint has a form, and explains the answer in the user's own rows."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of, in_file_order
from tdcompiler._blueprint.plan import Plan, anchor_items
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error, note, warning
from tdcompiler._diagnostics.wording import agree, listing
from tdcompiler._lint.proofs.proof import TOO_MANY_FORMS, Proof
from tdcompiler._lower.joint import lower
from tdcompiler._lower.linear import LinearModel, Row
from tdcompiler._solve.clock import OutOfTimeError
from tdcompiler._solve.joint import solve_joint
from tdcompiler._solve.minimal import Conflict, narrow
from tdcompiler._solve.repair import repair_advice
from tdcompiler._solve.solvers.solver import Solver

INFEASIBLE = error(
    "infeasible",
    "no form can meet {rows}{detail}",
    doc="""The solver proved that these rows cannot all hold. Unless the message says that the search was cut
    short, the set is minimal: leave out any one of them and the others can hold.""",
)
UNDECIDED = warning(
    "undecided",
    "the time limit of {seconds} s ran out before it was known {question}",
    "allow more time with --time-limit",
    doc="The solver was stopped. The blueprint may or may not have a form.",
)
FORCED_ITEM = note(
    "forced-item",
    "every form must hold {items}, because of {rows}{detail}",
    "no row Includes {them}, so check {their} attributes, and whether the bank needs more items like {them}",
    doc="""`lint --solve` found items without which no form exists. Every student will see them, and parallel
    forms cannot avoid sharing them. A miscoded attribute is a common cause.""",
)

_CUT_SHORT = "; the search ran out of time, so fewer of these rows may be enough"
_MOST_EXPLAINED = 5
_MOST_FORCED = 20


def solve_lint(blueprint: Blueprint, proofs: list[Proof], solver: Solver) -> list[Diagnostic]:
    """What `lint --solve` adds. It takes the place of the conflicts that were found without a solver."""
    if proofs:
        return explain_infeasible(blueprint, proofs, Plan(), solver)
    solver.clock.activity = "looking for a form"
    model = lower(blueprint, None, Plan())
    try:
        solution = solve_joint(model, solver)
    except OutOfTimeError:
        return [undecided(blueprint, solver, "whether any form meets the blueprint")]
    if solution is None:
        return explain_infeasible(blueprint, [], Plan(), solver)
    return list(_forced_notes(blueprint, solution.forms(model)[0], solver))


def undecided(blueprint: Blueprint, solver: Solver, question: str) -> Diagnostic:
    grid = blueprint.table.grid
    return UNDECIDED(seconds=f"{solver.clock.limit:.3g}", question=question).at(grid.path, sheet=grid.sheet)


def explain_infeasible(blueprint: Blueprint, proofs: list[Proof], plan: Plan, solver: Solver) -> list[Diagnostic]:
    """Errors for a blueprint that is known to have no forms under `plan`."""
    if any(proof.across_forms for proof in proofs):
        return [proof.report(blueprint) for proof in proofs]
    solver.clock.activity = "looking for the rows that conflict"
    try:
        if blueprint.kinds:
            pass
        elif proofs or (plan.forms > 1 and not solve_joint(lower(blueprint, None, Plan()), solver)):
            plan = Plan()
    except OutOfTimeError:
        pass
    found: dict[frozenset[Constraint], Diagnostic] = {}
    starts: Sequence[Proof | None] = proofs[:_MOST_EXPLAINED]
    for proof in starts or [None]:
        rows = in_file_order(proof.rows if proof else blueprint.constraints)
        conflict = narrow(rows, lambda tried: _model_of(blueprint, plan, tried), solver)
        as_proved = proof and conflict.minimal and len(conflict.rows) == len(rows)
        diagnostic = proof.report(blueprint) if proof and as_proved else _report(blueprint, conflict, plan)
        found.setdefault(frozenset(conflict.rows), diagnostic)
    first, *others = found.values()
    advice = repair_advice(blueprint, plan, solver) or first.help
    if plan.forms > 1:
        advice = "ask for fewer forms, or let them share more" + (f"; or else, {advice}" if advice else "")
    return [attrs.evolve(first, help=advice), *others, *(proof.report(blueprint) for proof in proofs[_MOST_EXPLAINED:])]


def _report(blueprint: Blueprint, conflict: Conflict, plan: Plan) -> Diagnostic:
    rows, names = in_file_order(conflict.rows), listing(ids_of(conflict.rows), 12)
    detail = "" if conflict.minimal else _CUT_SHORT
    if plan.forms > 1:
        problem = f"the bank cannot supply {plan.forms} forms that meet {names}, with {plan.implied_in_words}{detail}"
        finding = TOO_MANY_FORMS(problem=problem)
    else:
        together = " together; without any one of them, the others can be met" if conflict.minimal else " together"
        finding = INFEASIBLE(rows=names, detail=together * (len(rows) > 1) + detail)
    return blueprint.report(finding, rows[-1], among=rows)


def _model_of(blueprint: Blueprint, plan: Plan, rows: list[Constraint]) -> LinearModel:
    return lower(blueprint.keeping(rows), None, plan)


def _lacking_one(model: LinearModel, items: list[int]) -> LinearModel:
    model.rows.append(Row("lacking", np.array(items, np.int32), None, -math.inf, len(items) - 1, ()))
    return model


def _forced_notes(blueprint: Blueprint, form: list[int], solver: Solver) -> Iterator[Diagnostic]:
    solver.clock.activity = "looking for items that every form must hold"
    anchors, ids = anchor_items(blueprint), blueprint.units("item").ids
    forced = [item for item in form if not anchors[item]]
    items_of: dict[tuple[tuple[Constraint, ...], bool], list[str]] = {}
    try:
        while forced:
            model = _lacking_one(lower(blueprint, None, Plan()), forced)
            model.costs = np.zeros(model.size)
            model.costs[forced] = 1
            if (other := solve_joint(model, solver, gap=0.9)) is None:
                break
            forced = sorted(set(forced) & set(other.forms(model)[0]))
    except OutOfTimeError:
        question = "which items every form must hold; a form does exist"
        yield undecided(blueprint, solver, question)
        return
    rows = list(blueprint.constraints)
    for n, item in enumerate(forced):
        conflict = (
            _forcing(blueprint, item, [list(known) for known, _ in items_of], solver) if n < _MOST_FORCED else None
        )
        key = (tuple(in_file_order(conflict.rows)), conflict.minimal) if conflict else (tuple(rows), False)
        items_of.setdefault(key, []).append(ids[item])
    for (causes, minimal), names in items_of.items():
        words = {"them": agree(names, "it", "them"), "their": agree(names, "its", "their")}
        detail = "" if minimal else "; fewer of these rows may be enough to force " + words["them"]
        finding = FORCED_ITEM(
            items=listing(names, 60), rows=listing(ids_of(causes), 12), detail=detail, help=None, edit=None, **words
        )
        yield blueprint.report(finding, causes[-1], among=causes)


def _forcing(blueprint: Blueprint, item: int, known: list[list[Constraint]], solver: Solver) -> Conflict:
    """The rows that force an item. Those that force another are tried first."""

    def without_it(rows: list[Constraint]) -> LinearModel:
        return _lacking_one(_model_of(blueprint, Plan(), rows), [item])

    everything = list(blueprint.constraints)
    try:
        start = next((rows for rows in known[-3:] if not solve_joint(without_it(rows), solver)), everything)
    except OutOfTimeError:
        return Conflict(everything, False)
    return narrow(start, without_it, solver)
