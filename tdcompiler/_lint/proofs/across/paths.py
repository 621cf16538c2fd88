"""Rows about a path that the forms on it cannot meet, given their own rows."""

from collections.abc import Iterator
from functools import reduce

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Apart
from tdcompiler._diagnostics.wording import clip, count, number
from tdcompiler._lint.proofs.across.programme import Path, ProgrammeFacts
from tdcompiler._lint.proofs.minimums import (
    demand_in_words,
    disjoint_excess,
    excess_minimums,
    smaller_minimums,
    total_minimum,
)
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, CONFLICT, Proof, names_of, only
from tdcompiler._lint.proofs.quotas import CountRange, Quota
from tdcompiler._lint.proofs.shares import impossible_shares
from tdcompiler._lint.proofs.suggestions import Suggestion
from tdcompiler._lint.proofs.totals import unreachable_totals


def impossible_paths(programme: ProgrammeFacts) -> Iterator[Proof]:
    for path in programme.paths:
        name = " + ".join(clip(programme.plan.kinds[kind].name) for kind in path)
        for proof in _proofs(programme, path):
            finding = attrs.evolve(proof.finding, message=f"on the path {name}, {proof.finding.message}")
            yield attrs.evolve(proof, finding=finding, across_forms=True)


def _proofs(programme: ProgrammeFacts, path: Path) -> Iterator[Proof]:
    facts = programme.paths[path]
    yield from impossible_shares(facts.quotas, programme.bank_size)
    yield from excess_minimums(facts.quotas, programme.bank_size)
    yield from unreachable_totals(facts.parts, facts.forms)
    for quota in facts.lookup.quotas:
        yield from _against_own_rows(programme, path, quota)
    yield from _longer_than_its_forms(facts.lookup.quotas, facts.length_of_forms, programme.bank_size)
    yield from _too_many_required(programme, path, facts.quotas)


def _against_own_rows(programme: ProgrammeFacts, path: Path, quota: Quota) -> Iterator[Proof]:
    """What a path takes of some units is the sum of what its forms take."""
    taken = reduce(CountRange.plus, (programme.claim((kind,), quota.units).limits for kind in path))
    if quota.lower > taken.upper:
        problem = f"{demand_in_words([quota])}, but by {names_of(taken.upper_rows)} its forms have {only(taken.upper)}"
        yield _conflict(problem, quota.row, [*quota.lower_rows, *taken.upper_rows], "LB", [quota.needing(taken.upper)])
    elif quota.upper < taken.lower:
        problem = (
            f"{quota.label} allows {count(quota.upper, programme.noun)}{quota.upper_origin}, "
            f"but by {names_of(taken.lower_rows)} its forms have at least {number(taken.lower)}"
        )
        yield _conflict(problem, quota.row, [*quota.upper_rows, *taken.lower_rows], "UB", [quota.allowing(taken.lower)])


def _longer_than_its_forms(quotas: list[Quota], length: CountRange, bank_size: int) -> Iterator[Proof]:
    minimums = [quota for quota in quotas if quota.lower > 0]
    if total_minimum(minimums) <= length.upper:
        return
    parts = disjoint_excess(minimums, length.upper, bank_size)
    if parts:
        problem = f"{demand_in_words(parts)}, but by {names_of(length.upper_rows)} its forms have {only(length.upper)}"
        rows = [row for part in parts for row in part.lower_rows]
        yield _conflict(problem, parts[0].row, [*rows, *length.upper_rows], "LB", smaller_minimums(parts, length.upper))


def _too_many_required(programme: ProgrammeFacts, path: Path, quotas: list[Quota]) -> Iterator[Proof]:
    forms_with = np.sum([programme.required[kind] for kind in path], axis=0)
    if not forms_with.any():
        return
    for quota in quotas:
        forms_with_each = forms_with.take(quota.units)
        if forms_with_each.sum() > quota.upper:
            units = quota.units[forms_with_each > 0][: int(quota.upper) + 1]
            causes = programme.why_in(path, units)
            is_enemy_row = isinstance(quota.need, Apart)
            problem = (
                f"{programme.blueprint.units(programme.noun).names(units)} must take "
                f"{count(forms_with[units].sum(), 'place')} because of {names_of(causes)}, "
                f"but {quota.label} allows {only(quota.upper)}{quota.upper_origin}"
            )
            field = "CONDITION" if is_enemy_row else "UB"
            more_room = quota.allowing(int(forms_with_each.sum()))
            yield _conflict(problem, quota.row, [*quota.upper_rows, *causes], field, [more_room])
            return


def _conflict(problem: str, at: Constraint, rows: list[Constraint], field: str, suggestions: list[Suggestion]) -> Proof:
    return Proof(CONFLICT(problem=problem, help=CHANGE_A_ROW), at, rows, field, suggestions=suggestions)
