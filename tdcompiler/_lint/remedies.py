"""Turns the suggestions of proofs into remedies, by making each in a copy of the table and checking that again.

A change often ends one error and brings the next to light. That error's suggestion is then made too, and so on.
A remedy is what leaves no error but those that the blueprint has for other reasons.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._check.bounds import IMPOSSIBLE_BOUNDS, read_bound
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.remedy import BoundChange, Remedy, help_line
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._lint.proofs.suggestions import Suggestion
from tdcompiler._lint.run import find_proofs
from tdcompiler._read.table import Table

# Checks another table against the same bank, as the call would. It adds the faults of the rows to the list.
CheckTable = Callable[[Table, list[Diagnostic]], Blueprint | None]

# These limits lose remedies, and never invent one.
_MOST_STEPS = 30_000_000  # over all trials; a step is a look at one unit of one requirement
_STEPS_PER_REQUIREMENT = 2000
_STEPS_PER_TRIAL = 300_000
_MOST_TRIALS_PER_REMEDY = 8
_MOST_SUGGESTIONS_TRIED = 3
_MOST_REMEDIES = 2

# What tells one error from another: its rule, and the IDs of its rows.
_ErrorKey = tuple[str, frozenset[str]]
# A bound, by its row as a spreadsheet numbers it and its column.
_BoundKey = tuple[int | None, str]


@attrs.frozen
class _Trial:
    """The errors that are left after a change."""

    blueprint: Blueprint
    faults: list[Diagnostic]
    proofs: list[Proof]


class RemedyFinder:
    """Finds remedies for the errors of one blueprint, within one budget of steps."""

    def __init__(
        self, blueprint: Blueprint, plan: Plan, faults: list[Diagnostic], proofs: list[Proof], check: CheckTable
    ) -> None:
        """`faults` are the diagnostics from before the proofs."""
        self._blueprint = blueprint
        self._options = plan.options
        self._check = check
        self._errors = {*map(_key_of_fault, errors(faults)), *map(_key_of_proof, proofs)}
        self._trials_left = _MOST_STEPS // _steps_of_trial(blueprint)

    def for_proof(self, proof: Proof) -> Proof:
        """The proof with its remedies, of which those with the fewest changes come first."""
        remedies: list[Remedy] = []
        for suggestion in proof.suggestions[:_MOST_SUGGESTIONS_TRIED]:
            start = _extended(Remedy(), suggestion, self._blueprint)
            remedy = self._completed(start, _key_of_proof(proof))
            if remedy and not any(_includes(remedy, other) for other in remedies):
                remedies = [other for other in remedies if not _includes(other, remedy)]
                remedies.append(remedy)
            if len(remedies) == _MOST_REMEDIES:
                break
        return attrs.evolve(proof, remedies=sorted(remedies, key=self._size))

    def _size(self, remedy: Remedy) -> int:
        """The number of rows that a remedy changes. Fewer forms count as one, however many rows declare them."""
        about_forms = {kind.row.id for kind in self._blueprint.kinds if kind.row}
        rows = {change.constraint for change in remedy.changes}
        has_fewer_forms = remedy.forms is not None or not rows.isdisjoint(about_forms)
        return len(rows - about_forms) + has_fewer_forms

    def for_fault(self, fault: Diagnostic) -> Diagnostic:
        """An LB above its UB gets the remedy to swap them, or else to move one. Other faults stay as they are."""
        swap = self._swap(fault)
        if swap is None:
            return fault
        error = _key_of_fault(fault)
        remedy = self._completed(Remedy(changes=swap), error)
        if remedy is None or remedy.changes[:2] != swap:
            alternatives = (self._completed(Remedy(changes=[change]), error) for change in swap)
            remedy = next(filter(None, alternatives), None)
        if remedy is None:
            return fault
        return attrs.evolve(fault, remedies=[remedy], help=f"{fault.help}: {help_line([remedy])}")

    def _swap(self, fault: Diagnostic) -> list[BoundChange] | None:
        """The changes that swap the bounds of a row, if the fault is that they are in the wrong order."""
        table = self._blueprint.table
        if fault.code != IMPOSSIBLE_BOUNDS.code or not fault.constraints or fault.row is None:
            return None
        record = table.record_at(fault.row)
        lb, ub = (table.cell(record, self._blueprint.columns[field]).strip() for field in ("LB", "UB"))
        try:
            lower, upper = read_bound(lb, "LB", table), read_bound(ub, "UB", table)
        except Refusal:
            return None
        if lower is None or upper is None or not math.inf > lower > upper > -math.inf or ("%" in lb) != ("%" in ub):
            return None
        [name] = fault.constraints
        return [
            BoundChange(constraint=name, field="LB", old=lower, new=upper, row=fault.row, text=ub),
            BoundChange(constraint=name, field="UB", old=upper, new=lower, row=fault.row, text=lb),
        ]

    def _completed(self, remedy: Remedy, error: _ErrorKey) -> Remedy | None:
        """The remedy with what else it takes to end this error and bring no other. None if that is not found."""
        others = self._errors - {error}
        for _ in range(_MOST_TRIALS_PER_REMEDY):
            trial = self._try(remedy)
            if trial is None or not others.issuperset(map(_key_of_fault, trial.faults)):
                return None
            in_the_way = [proof for proof in trial.proofs if _key_of_proof(proof) not in others]
            if not in_the_way:
                return remedy
            longer = remedy
            for proof in in_the_way:
                if not proof.suggestions:
                    return None
                longer = _extended(longer, _likeliest(proof.suggestions, longer, trial.blueprint), trial.blueprint)
            if longer == remedy:
                return None
            remedy = longer
        return None

    def _try(self, remedy: Remedy) -> _Trial | None:
        if self._trials_left <= 0:
            return None
        self._trials_left -= 1
        found: list[Diagnostic] = []
        blueprint = self._check(self._blueprint.table_with(remedy.changes), found)
        assert blueprint
        plan = Plan.of(blueprint, attrs.evolve(self._options, forms=remedy.forms or self._options.forms))
        faults = errors(found)
        return _Trial(blueprint, faults, find_proofs(blueprint, plan, complete=not faults))


def _steps_of_trial(blueprint: Blueprint) -> int:
    steps = sum(_STEPS_PER_REQUIREMENT + len(need.units) for _, need in blueprint.all_parts)
    return _STEPS_PER_TRIAL + steps * max(1, len(blueprint.kinds))


def _key_of_fault(fault: Diagnostic) -> _ErrorKey:
    return fault.code, frozenset(fault.constraints)


def _key_of_proof(proof: Proof) -> _ErrorKey:
    return proof.finding.rule.code, frozenset(row.id for row in proof.rows if row.record is not None)


def _changes(suggestion: Suggestion, blueprint: Blueprint) -> Iterator[BoundChange]:
    for bound in suggestion.bounds:
        yield blueprint.bound_change(bound.row, bound.field, bound.value)


def _bounds_in(changes: Iterable[BoundChange]) -> set[_BoundKey]:
    return {(change.row, change.field) for change in changes}


def _likeliest(suggestions: Sequence[Suggestion], remedy: Remedy, blueprint: Blueprint) -> Suggestion:
    """The first that goes further with what the remedy changes already, or else the first of all."""
    for suggestion in suggestions:
        if _includes(remedy, _extended(Remedy(), suggestion, blueprint)):
            return suggestion
    return suggestions[0]


def _extended(remedy: Remedy, suggestion: Suggestion, blueprint: Blueprint) -> Remedy:
    """The remedy, and then a suggestion about the blueprint that it gives."""
    changes = {(change.row, change.field): change for change in remedy.changes}
    for change in _changes(suggestion, blueprint):
        earlier = changes.get((change.row, change.field), change)
        changes[change.row, change.field] = attrs.evolve(change, old=earlier.old)
    return Remedy(changes=list(changes.values()), forms=suggestion.forms or remedy.forms)


def _includes(remedy: Remedy, other: Remedy) -> bool:
    """Whether a remedy changes all that another does, by whatever amounts."""
    has_forms = remedy.forms is not None or other.forms is None
    return has_forms and _bounds_in(remedy.changes) >= _bounds_in(other.changes)
