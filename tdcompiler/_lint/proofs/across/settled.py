"""Limits on sharing that are broken by the units which forms must hold, or cannot."""

import itertools
from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Indexes, Mask
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Common, Overlap, Use
from tdcompiler._diagnostics.wording import count
from tdcompiler._lint.proofs.across.programme import KindLimit, ProgrammeFacts
from tdcompiler._lint.proofs.forced import how_many
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, CONFLICT, OUT_OF_REACH, TOO_MANY_FORMS, Proof, names_of, only
from tdcompiler._lint.proofs.suggestions import lower_lb

# This limit loses conflicts, and never invents one.
_MOST_PAIRS_OF_KINDS = 100


def broken_by_settled_units(programme: ProgrammeFacts) -> Iterator[Proof]:
    for limit in programme.limits:
        if limit.shape is Use:
            proofs = _wrong_use(programme, limit)
        else:
            proofs = (proof for kinds in _sharers(programme, limit) for proof in _wrong_share(programme, limit, kinds))
        yield from itertools.islice(proofs, 1)


def _forms_with(programme: ProgrammeFacts, limit: KindLimit, masks: list[Mask]) -> Indexes:
    """For each of the limit's units, the number of its forms whose kind has the unit in its mask."""
    forms = np.zeros(len(limit.units), np.int32)
    for kind in limit.kinds:
        forms += programme.forms([kind]) * masks[kind].take(limit.units)
    return forms


def _wrong_use(programme: ProgrammeFacts, limit: KindLimit) -> Iterator[Proof]:
    names = programme.blueprint.units(limit.noun).names
    fewest = _forms_with(programme, limit, programme.required)
    if (fewest > limit.upper).any():
        unit = limit.units[[fewest.argmax()]]
        causes = programme.why_in(sorted(limit.kinds), unit)
        problem = (
            f"{names(unit)} must be in {count(fewest.max(), 'form')} because of {names_of(causes)}, "
            f"but {limit.name} allows {only(limit.upper)}"
        )
        yield _too_much_shared(programme, limit, problem, causes, int(fewest.max()))

    most = _forms_with(programme, limit, programme.available)
    if (most < limit.lower).any():
        assert limit.source
        demand = f"{limit.name} needs each {limit.noun} in at least {count(limit.lower, 'form')}"
        forms = programme.forms(limit.kinds)
        if forms < limit.lower:
            problem = f"{demand}, but it holds for only {count(forms, 'form')}"
            finding = CONFLICT(problem=problem, help="ask for more forms")
            yield programme.proof(finding, limit.source, [], [limit], "LB", [lower_lb(limit.source, forms)])
            return
        unit = limit.units[[most.argmin()]]
        causes = programme.why_out(sorted(limit.kinds), unit)
        reason = f"because of {names_of(causes)}" if causes else "as it has no items"
        problem = f"{demand}, but {names(unit)} can be in {only(most.min())} {reason}"
        advice = f"leave {names(limit.units[most < limit.lower])} out of the condition of {limit.name}"
        yield programme.proof(CONFLICT(problem=problem, help=advice), limit.source, causes, [limit], "CONDITION")


def _sharers(programme: ProgrammeFacts, limit: KindLimit) -> list[tuple[int, ...]]:
    """The kinds of each group of forms whose shared units an Overlap or a Common row counts."""
    kinds = sorted(limit.kinds)
    if limit.shape is Common:
        return [tuple(kinds)]
    of_one_kind: list[tuple[int, ...]] = [(kind,) for kind in kinds if programme.forms([kind]) > 1]
    return [*of_one_kind, *itertools.combinations(kinds, 2)][:_MOST_PAIRS_OF_KINDS]


def _held_by_all(programme: ProgrammeFacts, limit: KindLimit, kinds: tuple[int, ...]) -> Indexes:
    """The limit's units that every form of these kinds must hold."""
    held: Indexes = limit.units[np.all([programme.required[kind].take(limit.units) for kind in kinds], axis=0)]
    return held


def _wrong_share(programme: ProgrammeFacts, limit: KindLimit, kinds: tuple[int, ...]) -> Iterator[Proof]:
    sharers = "two forms" if limit.shape is Overlap else "all its forms"
    in_all = _held_by_all(programme, limit, kinds)
    if len(in_all) > limit.upper:
        too_many = in_all[: int(limit.upper) + 1]
        causes = programme.why_in(kinds, too_many)
        problem = (
            f"{limit.name} lets {sharers} share {only(limit.upper)}, but they must share "
            f"{programme.blueprint.units(limit.noun).names(too_many)} because of {names_of(causes)}"
        )
        yield _too_much_shared(programme, limit, problem, causes, len(in_all))

    can_be_shared = np.all([programme.available[kind].take(limit.units) for kind in kinds], axis=0)
    left = how_many(can_be_shared)
    if left < limit.lower:
        assert limit.source
        causes = programme.why_out(kinds, limit.units[~can_be_shared])
        problem = f"{limit.name} needs {sharers} to share at least {count(limit.lower, limit.noun)}, but "
        if causes:
            problem += f"{only(left)} of the {len(limit.units)} that match can be shared, because of {names_of(causes)}"
        else:
            problem += f"the bank has {only(left)} for that"
        finding = OUT_OF_REACH(problem=problem, help="widen the condition")
        rows = causes if len(limit.units) >= limit.lower else []
        yield programme.proof(finding, limit.source, rows, [limit], "LB", [lower_lb(limit.source, left)])


def _too_much_shared(
    programme: ProgrammeFacts, limit: KindLimit, problem: str, causes: list[Constraint], shared: int
) -> Proof:
    """`shared` is the UB that the limit would need."""
    if limit.source:
        advice = f"{CHANGE_A_ROW}: sharing rows exempt no {limit.noun}, Included or not"
        finding = CONFLICT(problem=problem, help=advice)
        return programme.proof(finding, limit.source, causes, [limit], "UB", limit.allowing(shared))

    def is_refuted(fewer: ProgrammeFacts) -> bool:
        if limit.shape is Use:
            return bool((_forms_with(fewer, limit, fewer.required) > limit.upper).any())
        return any(len(_held_by_all(fewer, limit, kinds)) > limit.upper for kinds in _sharers(fewer, limit))

    finding = TOO_MANY_FORMS(problem=problem, help="let forms share more, or Include what they may all have")
    proof = programme.proof(finding, causes[0], causes, [limit], "CONDITION")
    return programme.with_fewer_forms(proof, limit.kinds, is_refuted)
