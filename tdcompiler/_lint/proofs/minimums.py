"""Groups with no unit in common whose minimums add up to more than a group around them allows."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Part, Requirement, Shape, ids_of
from tdcompiler._diagnostics.wording import clip, count, listing, number
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, label

# The search counts the groups that it looks at, and stops here. That loses conflicts, and never invents one.
_BUDGET = 150_000
_UNITS_PER_STEP = 1000
_MOST_FAMILIES = 12


def families(parts: Iterable[Part]) -> list[list[Part]]:
    """Rows that name the same columns tend to divide the bank between them. The largest families come first."""
    by_columns: defaultdict[object, list[Part]] = defaultdict(list)
    for constraint, need in parts:
        by_columns[constraint.columns if need.shape is Shape.COUNT else None].append((constraint, need))
    return sorted(by_columns.values(), key=len, reverse=True)[:_MOST_FAMILIES]


def excess_minimums(blueprint: Blueprint, noun: str) -> Iterator[Proof]:
    groups = [(c, r) for c, r in blueprint.parts(Shape.COUNT, Shape.APART) if r.noun == noun and len(r.units)]
    parts = [(c, r) for c, r in groups if 0 < r.lower <= len(r.units)]
    if not parts:
        return
    size = len(blueprint.units(noun))
    # A part can lie within a whole only if its first, middle and last units do.
    parts.sort(key=lambda part: part[1].units[0])
    probes = np.array([r.units[[0, len(r.units) // 2, -1]] for _, r in parts])
    firsts, lowers = probes[:, 0].copy(), np.array([r.lower for _, r in parts])
    demand_at = np.bincount(firsts, lowers, size)  # the minimums of the parts that start at each unit
    smallest, budget = min(len(r.units) for _, r in parts), _BUDGET
    for constraint, need in sorted(groups, key=lambda group: -len(group[1].units)):
        units, upper = need.units, need.upper
        if len(units) < smallest or upper >= len(units) or budget < 0:
            continue
        demands = demand_at.take(units)
        if demands.sum() <= upper:
            continue
        starting = units[demands > 0]
        starts, ends = firsts.searchsorted(starting).tolist(), firsts.searchsorted(starting, "right").tolist()
        likely = np.array([n for pair in zip(starts, ends, strict=True) for n in range(*pair)], np.intp)
        likely = likely[(units.take(units.searchsorted(probes[likely]), mode="clip") == probes[likely]).all(axis=1)]
        if lowers[likely].sum() <= upper:
            continue
        inside = np.zeros(size, bool)
        inside[units] = True
        within = [p for n in likely if (p := parts[n])[1] is not need and inside.take(p[1].units).all()]
        budget -= sum(1 + len(parts[n][1].units) // _UNITS_PER_STEP for n in likely)
        within.sort(key=lambda part: part[0].record or 0)
        for order in _orders(within) if sum(r.lower for _, r in within) > upper else ():
            budget -= len(order)
            if chosen := _exceeding(order, upper, size):
                yield _proof(constraint, need, upper, chosen)
                break


def _orders(parts: list[Part]) -> Iterator[list[Part]]:
    """The orders in which to try picking disjoint groups."""
    densest = sorted(parts, key=lambda part: -part[1].lower / len(part[1].units))
    neediest = sorted(parts, key=lambda part: -part[1].lower)
    yield neediest[:1]
    for family in families(parts):
        yield family
        yield sorted(family, key=lambda part: len(part[1].units)) + densest
    yield from (neediest, densest, parts)


def _exceeding(order: Sequence[Part], upper: float, size: int) -> list[Part]:
    taken, chosen = np.zeros(size, bool), []
    for part in order:
        if not taken[part[1].units[0]] and not taken[part[1].units[:50]].any() and not taken.take(part[1].units).any():
            taken[part[1].units] = True
            chosen.append(part)
    chosen.sort(key=lambda part: -part[1].lower)
    totals = itertools.accumulate(r.lower for _, r in chosen)
    enough = next((n for n, total in enumerate(totals, 1) if total > upper), 0)
    rows = {c for c, _ in chosen[:enough]}
    return [part for part in chosen if part[0] in rows]


def _proof(whole: Constraint, need: Requirement, upper: float, chosen: list[Part]) -> Proof:
    total, rows = sum(r.lower for _, r in chosen), list(dict.fromkeys(c for c, _ in chosen))
    if len(chosen) == 1:
        demand = f"{label(*chosen[0])} needs at least {count(total, need.noun)}"
    elif len(rows) == 1:
        demand = f"{clip(rows[0].id)} needs at least {count(total, need.noun)} over its {len(chosen)} values"
    else:
        demand = f"{listing(ids_of(rows), 12)} need at least {count(total, need.noun)} together"
    if need.shape is Shape.APART or whole.type == "Exclude":
        limit = "makes them all enemies" if need.shape is Shape.APART else "excludes all that match"
        finding = CONFLICT(problem=f"{demand}, but {label(whole, need)} {limit}", help="change one of these rows")
        return Proof(finding, whole, [whole, *rows])
    also = ", which counts them too," * bool(whole.text)
    less = f"lower {'this minimum' if len(rows) == 1 else 'these minimums'} by {number(total - upper)}"
    advice = f"raise the UB of {clip(whole.id)} to {number(total)}, or {less}{' in all' * (len(chosen) > 1)}"
    finding = CONFLICT(problem=f"{demand}, but {label(whole, need)}{also} allows {number(upper)}", help=advice)
    return (
        Proof(finding, rows[0], [whole, *rows], "LB") if len(rows) == 1 else Proof(finding, whole, [whole, *rows], "UB")
    )
