"""Two limits on sharing, of which one demands what the other forbids."""

import math
from collections.abc import Iterator

from tdcompiler._blueprint.requirements import Overlap, Use
from tdcompiler._diagnostics.wording import count, number
from tdcompiler._lint.proofs.across.programme import KindLimit, ProgrammeFacts
from tdcompiler._lint.proofs.forced import how_many
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, only
from tdcompiler._lint.proofs.suggestions import Suggestion, lower_lb

# This limit loses conflicts, and never invents one.
_MOST_LIMITS = 50


def clashing_limits(programme: ProgrammeFacts) -> Iterator[Proof]:
    floors = [limit for limit in programme.limits if limit.lower > 0][:_MOST_LIMITS]
    ceilings = [limit for limit in programme.limits if limit.upper < math.inf][:_MOST_LIMITS]
    for floor in floors:
        for ceiling in ceilings:
            prove = _too_many_uses if floor.shape is Use else _too_much_in_common
            if proof := prove(programme, floor, ceiling):
                yield proof
                break


def _too_many_uses(programme: ProgrammeFacts, floor: KindLimit, ceiling: KindLimit) -> Proof | None:
    """`floor` is a Use row."""
    in_both = floor.units[programme.mask(ceiling.units)[floor.units]]
    uses = int(floor.lower) - programme.forms(floor.kinds - ceiling.kinds)  # among the forms of the ceiling
    if uses < 1 or not len(in_both):
        return None
    if ceiling.shape is Use and uses > ceiling.upper:
        names = programme.blueprint.units(floor.noun).names(in_both)
        problem = f"{_use_in_words(floor, names)}, but {ceiling.name} allows {only(ceiling.upper)}"
        return _proof(programme, floor, ceiling, problem, floor.lower - (uses - ceiling.upper), ceiling.allowing(uses))
    pairs_of_forms = math.comb(programme.forms(floor.kinds & ceiling.kinds), 2)
    if ceiling.shape is Overlap and pairs_of_forms:
        least = math.ceil(len(in_both) * math.comb(uses, 2) / pairs_of_forms)
        if least > ceiling.upper:
            problem = (
                f"{_use_in_words(floor, count(len(in_both), floor.noun))}, so some two forms share at least {least}, "
                f"but {ceiling.name} allows {number(ceiling.upper)}"
            )
            return _proof(programme, floor, ceiling, problem, floor.lower - 1, ceiling.allowing(least))
    return None


def _use_in_words(floor: KindLimit, units: str) -> str:
    return f"{floor.name} needs {units} in at least {count(floor.lower, 'form')}"


def _too_much_in_common(programme: ProgrammeFacts, floor: KindLimit, ceiling: KindLimit) -> Proof | None:
    """`floor` is an Overlap or a Common row."""
    most = _most_shared(programme, floor, ceiling)
    if most >= floor.lower:
        return None
    most += how_many(~programme.mask(ceiling.units)[floor.units])  # the units that the ceiling is not about
    if most >= floor.lower or len(floor.units) < floor.lower:
        return None
    sharers = "any two forms" if floor.shape is Overlap else "all its forms"
    problem = (
        f"{floor.name} needs {sharers} to share at least {count(floor.lower, floor.noun)}, "
        f"but {ceiling.name} lets them share {only(most)}"
    )
    more = [] if ceiling.shape is Use else ceiling.allowing(ceiling.upper + floor.lower - most)
    return _proof(programme, floor, ceiling, problem, most, more)


def _most_shared(programme: ProgrammeFacts, floor: KindLimit, ceiling: KindLimit) -> float:
    """The most of the ceiling's units that some of the floor's groups of forms can share."""
    # The floor puts its units in a group of forms: all of its forms, or any two. So many of those are the ceiling's.
    forms_in_both = programme.forms(floor.kinds & ceiling.kinds)
    if floor.shape is Overlap:
        if programme.forms(floor.kinds) < 2:
            return math.inf
        forms_in_both = min(forms_in_both, 2)

    if ceiling.shape is Use:
        return 0 if forms_in_both > ceiling.upper else math.inf
    forms_counted = 2 if ceiling.shape is Overlap else programme.forms(ceiling.kinds)
    return ceiling.upper if forms_in_both >= forms_counted else math.inf


def _proof(
    programme: ProgrammeFacts, floor: KindLimit, ceiling: KindLimit, problem: str, lb: float, more: list[Suggestion]
) -> Proof:
    """`lb` is what the floor could come down to, and `more` is how the ceiling could give way."""
    assert floor.source
    advice = ceiling.loosening
    if floor.shape is not Use and ceiling.shape is Use:
        advice = f"to share these and nothing else, put an Overlap row in the place of {ceiling.name}"
    less = lower_lb(floor.source, lb)
    suggestions = [less, *more] if lb > 0 else [*more, less]  # an LB of 0 gives up what the row is for
    finding = CONFLICT(problem=problem, help=advice)
    return programme.proof(finding, floor.source, [], [floor, ceiling], "LB", suggestions)
