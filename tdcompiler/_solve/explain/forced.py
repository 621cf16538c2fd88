"""Finds the items that every form of a kind must hold, though no row Includes them."""

from collections.abc import Sequence
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Constraint, in_file_order
from tdcompiler._blueprint.plan import anchor_items
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import note
from tdcompiler._diagnostics.wording import agree, listing
from tdcompiler._lint.proofs.proof import names_of
from tdcompiler._read.noun import Noun
from tdcompiler._solve.clock import OutOfTimeError
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.minimiser import Conflict
from tdcompiler._solve.solvers.solver import Solver

FORCED_ITEM = note(
    "forced-item",
    "every {form} must hold {items}, because of {rows}{detail}",
    "no row Includes {them}, so check {their} attributes, and whether the bank needs more items like {them}",
    doc="""`lint --solve` found items without which no form exists. Every student will see them, and parallel
    forms cannot avoid sharing them. A miscoded attribute is a common cause.""",
)

_MOST_EXPLAINED = 20
_CAUSES_TRIED_AGAIN = 3
_SECONDS_FOR_A_SHORT_CUT = 1.0


class _Forcing(NamedTuple):
    """Items, and the rows that force them."""

    items: tuple[int, ...]
    rows: tuple[Constraint, ...]
    is_minimal: bool


def forced_notes(question: Question, forms: Sequence[list[int]], solver: Solver) -> list[Diagnostic]:
    """`forms` answer the question. Raises OutOfTimeError."""
    solver.clock.activity = "looking for items that every form must hold"
    plan = question.plan
    forcings_under: dict[tuple[Constraint, ...], list[_Forcing]] = {}  # kinds with the same rows are asked about once
    kinds_with: dict[_Forcing, list[int]] = {}
    for kind in range(len(plan.kinds)):
        single = question.for_one_form(kind)
        rows = tuple(single.rows)
        if rows not in forcings_under:
            in_all = set.intersection(*(set(forms[form]) for form in plan.forms_of_kind(kind)))
            forcings_under[rows] = _forcings(single, _forced_items(single, in_all, solver), solver)
        for forcing in forcings_under[rows]:
            kinds_with.setdefault(forcing, []).append(kind)
    return [_note(question, forcing, kinds) for forcing, kinds in kinds_with.items()]


def _forced_items(single: Question, candidates: set[int], solver: Solver) -> list[int]:
    """Each form that lacks some of the candidates clears those. Raises OutOfTimeError."""
    is_anchor = anchor_items(single.blueprint)
    suspects = sorted(item for item in candidates if not is_anchor[item])
    # Forms that lack many suspects are a short cut. Only the last question must be settled.
    for share in (0.0, 0.5):
        while len(suspects) > 1:
            reply = single.with_at_most(int(share * len(suspects)), suspects).ask(solver, _SECONDS_FOR_A_SHORT_CUT)
            if reply.forms is None:
                break
            suspects = sorted(set(suspects).intersection(reply.forms[0]))
    while suspects:
        reply = single.with_at_most(len(suspects) - 1, suspects).ask(solver)
        if reply.feasibility is Feasibility.INFEASIBLE:
            break
        if reply.forms is None:
            raise OutOfTimeError
        suspects = sorted(set(suspects).intersection(reply.forms[0]))
    return suspects


def _forcings(single: Question, items: list[int], solver: Solver) -> list[_Forcing]:
    items_with: dict[tuple[tuple[Constraint, ...], bool], list[int]] = {}
    for turn, item in enumerate(items):
        conflict = Conflict(single.rows, is_minimal=False)
        if turn < _MOST_EXPLAINED:
            conflict = _cause(single.with_at_most(0, [item]), [rows for rows, _ in items_with], solver)
        items_with.setdefault((tuple(in_file_order(conflict.members)), conflict.is_minimal), []).append(item)
    return [_Forcing(tuple(forced), rows, is_minimal) for (rows, is_minimal), forced in items_with.items()]


def _cause(without_item: Question, known: list[tuple[Constraint, ...]], solver: Solver) -> Conflict[Constraint]:
    """The rows that force an item. Those that force another are tried first."""
    for rows in known[-_CAUSES_TRIED_AGAIN:]:
        if without_item.keeping(rows).ask_relaxation(solver) is Feasibility.INFEASIBLE:
            return without_item.keeping(rows).minimal_conflict(solver)
    return without_item.minimal_conflict(solver)


def _note(question: Question, forcing: _Forcing, kinds: list[int]) -> Diagnostic:
    ids = question.blueprint.units(Noun.ITEM).ids
    form = "form"
    if len(kinds) < len(question.plan.kinds):
        form = f"{listing([question.plan.kinds[kind].name for kind in kinds])} form"
    them = agree(forcing.items, "it", "them")
    finding = FORCED_ITEM(
        form=form,
        items=listing([ids[item] for item in forcing.items], 60),
        rows=names_of(forcing.rows),
        detail="" if forcing.is_minimal else f"; fewer of these rows may be enough to force {them}",
        them=them,
        their=agree(forcing.items, "its", "their"),
    )
    return question.blueprint.report(finding, forcing.rows[-1], among=forcing.rows)
