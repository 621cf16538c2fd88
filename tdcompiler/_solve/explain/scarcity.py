"""Says what runs out first, where the solver has proved a bound on the number of forms."""

from collections.abc import Iterator

import attrs

from tdcompiler._blueprint.blueprint import Constraint, in_file_order
from tdcompiler._blueprint.requirements import Count, Mean, Share, Sum, SumWithStimuli, WeightedShare
from tdcompiler._diagnostics.wording import clip, plural
from tdcompiler._lint.proofs.proof import TOO_MANY_FORMS, Proof, names_of
from tdcompiler._lower.linear import Side
from tdcompiler._solve.explain.bounds import Bound, bounds_of, condition_of, is_length
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.solvers.solver import Solver

# The shapes for which it can be said what kind of unit they need.
_ABOUT_KINDS_OF_UNIT = Count | Share | WeightedShare | Sum | SumWithStimuli | Mean


def proofs_of_scarcity(question: Question, solver: Solver) -> list[Proof]:
    """For a question that is known to have the answer no, a proof for each kind of unit that it takes to show that.

    Where the time does not suffice to tell these, there is one proof that names none. Raises SolverError.
    """
    solver.clock.activity = "looking for what runs out first"
    rows = in_file_order(question.minimal_conflict(solver).members)
    limits = f", with {question.plan.implied_in_words}" if question.plan.implied_in_words else ""
    finding = TOO_MANY_FORMS(problem=f"no set of {question.plan.forms} forms can meet {names_of(rows)}{limits}")
    proof = Proof(finding, rows[-1], rows, across_forms=True)

    sides = dict(_one_sided_rows(rows))
    split_records = {row.record for row in sides}
    whole_rows = [row for row in rows if row.record not in split_records]
    split = question.keeping([*whole_rows, *sides])
    conflict = split.minimal_conflict(solver)
    if not conflict.is_minimal and len(conflict.members) == len(split.rows):
        return [proof]
    needed = [Bound(row, sides[row]) for row in conflict.members if row in sides]
    special = [bound for bound in needed if not is_length(bound.row)]
    named = special or [bound for bound in needed if bound.side is Side.LB]
    return [attrs.evolve(proof, scarce=_units_in_words(bound)) for bound in named] or [proof]


def _one_sided_rows(rows: list[Constraint]) -> Iterator[tuple[Constraint, Side]]:
    """A row for each bound of each requirement that is about a kind of unit."""
    for bound in bounds_of(rows):
        for need in bound.needs:
            if isinstance(need, _ABOUT_KINDS_OF_UNIT):
                lower, upper = bound.side.alone(need)
                one_sided = attrs.evolve(need, lower=lower, upper=upper)
                yield attrs.evolve(bound.row, requirements=[one_sided]), bound.side


def _units_in_words(bound: Bound) -> str:
    """The units of which a one-sided row wants more."""
    row, side = bound
    [need] = row.requirements
    units = f"the {plural(row.what.unit)}"
    if is_length(row):
        kind = "as a whole"
    elif isinstance(need, Sum | SumWithStimuli | Mean):
        kind = f"with {'high' if side is Side.LB else 'low'} {clip(need.group or row.text)}"
    elif need.group:
        kind = f"{'with' if side is Side.LB else 'without'} {clip(need.group)}"
    else:
        kind = f"{'that match' if side is Side.LB else 'that do not match'} {clip(condition_of(row))}"
    return f"{units} {kind} ({clip(row.id)})"
