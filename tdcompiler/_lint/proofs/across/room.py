"""Sharing rows whose minimums the forms have no room for."""

import itertools
from collections.abc import Iterator

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Apart, Overlap, Use
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._lint.proofs.across.demands import one_for_each_set
from tdcompiler._lint.proofs.across.programme import Claim, KindLimit, ProgrammeFacts
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, names_of, only
from tdcompiler._lint.proofs.quotas import CountRange, Quota
from tdcompiler._lint.proofs.suggestions import lower_lb

# These limits lose conflicts, and never invent one.
_MOST_LIMITS = 50
_MOST_GROUPS = 500


def lacking_room(programme: ProgrammeFacts) -> Iterator[Proof]:
    for limit in [limit for limit in programme.limits if limit.lower > 0][:_MOST_LIMITS]:
        prove = _too_few_places if limit.shape is Use else _form_too_short
        yield from itertools.islice(prove(programme, limit), 1)


def _form_too_short(programme: ProgrammeFacts, limit: KindLimit) -> Iterator[Proof]:
    """A form holds all that it shares."""
    assert limit.source
    if limit.shape is Overlap and programme.forms(limit.kinds) < 2:
        return
    for kind in sorted(limit.kinds):
        room = programme.claim((kind,), limit.units).limits
        if room.upper < limit.lower:
            sharers = "any two forms" if limit.shape is Overlap else "all its forms"
            problem = (
                f"{limit.name} needs {sharers} to share at least {count(limit.lower, limit.noun)}, "
                f"but by {names_of(room.upper_rows)} a form can have {only(room.upper)} of them"
            )
            finding = CONFLICT(problem=problem, help=f"change {names_of(room.upper_rows, 'or')}")
            less = lower_lb(limit.source, room.upper)
            yield programme.proof(finding, limit.source, room.upper_rows, [limit], "LB", [less])


def _too_few_places(programme: ProgrammeFacts, limit: KindLimit) -> Iterator[Proof]:
    """The units of a Use row, or those of them in one group, take more places than the forms have for them."""
    for claims in programme.accounts(limit.units, limit.kinds):
        yield from _overflow(programme, limit, limit.units, claims, None)

    to_be_used = programme.mask(limit.units)
    forms = programme.forms(limit.kinds)
    quotas = [quota for kind in sorted(limit.kinds) for quota in programme.kinds[kind].quotas[limit.noun]]
    crowded = [quota for quota in quotas if 0 < forms * quota.upper < limit.lower * len(quota.units)]
    for quota in itertools.islice(one_for_each_set(crowded), _MOST_GROUPS):
        units = quota.units[to_be_used[quota.units]]
        claims = [_claim(programme, kind, quota) for kind in limit.kinds]
        yield from _overflow(programme, limit, units, claims, quota)


def _claim(programme: ProgrammeFacts, kind: int, quota: Quota) -> Claim:
    if not isinstance(quota.need, Apart):
        return programme.claim((kind,), quota.units)
    return Claim((kind,), quota.limits if quota.row.holds_for(kind) else CountRange())


def _overflow(
    programme: ProgrammeFacts, limit: KindLimit, units: Indexes, claims: list[Claim], group: Quota | None
) -> Iterator[Proof]:
    assert limit.source
    room = 0.0
    rows: list[Constraint] = []
    for claim in claims:
        taken = claim.limits
        all_of_them = len(units) * len(claim.path)
        room += programme.groups_on(claim.path) * min(taken.upper, all_of_them)
        if taken.upper < all_of_them:
            rows += taken.upper_rows
    places = limit.lower * len(units)
    if places <= room or not rows:
        return
    which = count(len(units), limit.noun)
    if group:
        which += f" that {group.label} is about"
    have = "has" if programme.forms(limit.kinds) == 1 else "have"
    problem = (
        f"{limit.name} needs {count(places, 'place')} to put {which} in {count(limit.lower, 'form')} each, "
        f"but by {names_of(rows)}, {programme.forms_in_words(limit.kinds)} {have} room for {only(room)}"
    )
    advice = (
        f"ask for more forms, allow more in {names_of(rows, 'or')}, or narrow the condition of {clip(limit.source.id)}"
    )
    less = [lower_lb(limit.source, room // len(units))]
    yield programme.proof(CONFLICT(problem=problem, help=advice), limit.source, rows, [limit], "LB", less)
