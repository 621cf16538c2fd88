"""Shares that cannot hold, whatever the bank: they add up to too much or too little, or give no whole number.

The arguments hold on a path too. Other proofs see a share as the counts that the form's length gives it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Share
from tdcompiler._blueprint.shares import SHARE_ROUNDING, least_count, most_count
from tdcompiler._blueprint.what import Among
from tdcompiler._diagnostics.wording import agree, bounds, count
from tdcompiler._lint.proofs.minimums import disjoint_excess, total_minimum
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, distinct, names_of
from tdcompiler._lint.proofs.quotas import CountRange, Quota, families, percent
from tdcompiler._lint.proofs.suggestions import lower_lb, raise_ub

_MOST_LENGTHS_TRIED = 100
# For each share in a total: its own rounding, and that of the addition.
_SLACK = 2 * SHARE_ROUNDING
# Of floating point, in a percentage that is about to be rounded.
_NOISE = 1e-9


def impossible_shares(quotas: list[Quota], bank_size: int) -> Iterator[Proof]:
    """Prove that shares cannot hold. Only those of the same units add up: of all items, or of the scored ones, say."""
    for among in Among:
        shares = [quota for quota in quotas if quota.is_share and quota.row.among is among]
        if shares and shares[0].length:
            yield from _impossible_together(shares, shares[0].length, bank_size)


def _impossible_together(shares: list[Quota], length: CountRange, bank_size: int) -> Iterator[Proof]:
    if length.lower < 1:
        return  # an empty form meets every share
    for share in shares:
        if _allows_no_count(share, length):
            yield _no_count_proof(share, length)
    # From here on, the bounds of a quota are the shares themselves.
    fractions = [attrs.evolve(share, lower=share.need.lower, upper=share.need.upper) for share in shares]
    yield from _more_than_all(fractions, length, bank_size)
    yield from _less_than_all(fractions, length, bank_size)


def _allows_no_count(share: Quota, length: CountRange) -> bool:
    if not 0 <= length.upper - length.lower < _MOST_LENGTHS_TRIED:
        return False
    lengths = range(int(length.lower), int(length.upper) + 1)
    return all(least_count(share.need.lower, units) > most_count(share.need.upper, units) for units in lengths)


def _no_count_proof(share: Quota, length: CountRange) -> Proof:
    need = share.need
    wanted = percent(need.lower)
    if need.upper > need.lower:
        wanted += f" to {percent(need.upper)}"
    length_rows = [*length.lower_rows, *length.upper_rows]
    problem = (
        f"{names_of([share.row])} asks for {wanted} of the {share.row.what.units}, which is no whole number "
        f"when by {names_of(length_rows)} there are {bounds(length.lower, length.upper)}"
    )
    suggestions = [
        share.needing(most_count(need.upper, length.lower)),
        share.allowing(least_count(need.lower, length.upper)),
    ]
    return Proof(CONFLICT(problem=problem), share.row, [share.row, *length_rows], "LB", suggestions=suggestions)


def _more_than_all(fractions: list[Quota], length: CountRange, bank_size: int) -> Iterator[Proof]:
    """Groups with no unit in common need more than 100% together."""
    minimums = [share for share in fractions if share.lower > 0 and len(share.units)]
    everything = 1 + _SLACK * len(minimums)
    if total_minimum(minimums) <= everything:
        return
    parts = disjoint_excess(minimums, everything, bank_size)
    if parts:
        rows = distinct(part.row for part in parts)
        amount = f"at least {percent(total_minimum(parts))} of the {parts[0].row.what.units}"
        problem = f"{names_of(rows)} {agree(rows, 'needs', 'need')} {amount} {_added_up(rows, parts)}"
        excess = total_minimum(parts) - 1
        suggestions = [
            lower_lb(row, math.floor(100 * (own[0].lower - excess / len(own)) + _NOISE) / 100)
            for row, own in _by_row(parts)
            if total_minimum(own) >= excess
        ]
        finding = CONFLICT(problem=problem, help=None if suggestions else "lower several of these minimums")
        yield Proof(finding, rows[-1], [*rows, *length.lower_rows], "LB", suggestions=suggestions)


def _less_than_all(fractions: list[Quota], length: CountRange, bank_size: int) -> Iterator[Proof]:
    """Groups that cover all that their shares are of allow less than 100% together."""
    for family in families(share for share in fractions if share.upper < 1):
        total = sum(share.upper for share in family)
        if total >= 1 - _SLACK * len(family):
            continue
        covered = np.zeros(bank_size, bool)
        for share in family:
            covered[share.units] = True
        assert isinstance(family[0].need, Share)
        if covered[family[0].need.base].all():
            rows = distinct(share.row for share in family)
            problem = (
                f"{names_of(rows)} {agree(rows, 'allows', 'allow')} at most {percent(total)} "
                f"{_added_up(rows, family)}, and the bank has no other {family[0].row.what.units}"
            )
            suggestions = [
                raise_ub(row, math.ceil(100 * (own[0].upper + (1 - total) / len(own)) - _NOISE) / 100)
                for row, own in _by_row(family)
            ]
            yield Proof(CONFLICT(problem=problem), rows[-1], [*rows, *length.lower_rows], "UB", suggestions=suggestions)


def _by_row(shares: list[Quota]) -> list[tuple[Constraint, list[Quota]]]:
    """Each row with its groups. The last row comes first, since it is the one that is marked."""
    groups_of: defaultdict[Constraint, list[Quota]] = defaultdict(list)
    for share in shares:
        groups_of[share.row].append(share)
    return list(groups_of.items())[::-1]


def _added_up(rows: list[Constraint], groups: list[Quota]) -> str:
    return f"over its {count(len(groups), 'value')}" if len(rows) == 1 else "together"
