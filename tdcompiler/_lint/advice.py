"""Rows that add nothing, units that can never be selected, and a test length that is missing."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Part, Requirement, Shape, ids_of
from tdcompiler._check.row_types import counts_all
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Rule, note, warning
from tdcompiler._diagnostics.wording import clip, count, listing
from tdcompiler._lint.proofs.forced import OUT, Forced, Limits, places

NO_LENGTH = warning(
    "no-test-length",
    "no row sets the test length, so a form may have any number of items",
    "add a row with TYPE Number, WHAT Item, a blank CONDITION, and the length in LB and UB",
    doc="Without a length, the form with the most information is as much of the bank as the other rows allow.",
)
DUPLICATE_ROW = note(
    "duplicate-row",
    "this row asks for the same as {other}",
    "delete one, or check that it was meant to differ",
    doc="Two rows have the same units and bounds. A copied row may not have been edited.",
)
REDUNDANT_ROW = note(
    "redundant-row",
    "this row adds nothing to {other}, which asks for more",
    doc="Every form that meets the other row meets this one too.",
)
NEVER_BINDING = note(
    "never-binding",
    "no form{given} could break this row, so it has no effect",
    "check its bounds",
    doc="The bounds take in all that the bank and the test length allow.",
)
NEVER_SELECTED = note(
    "never-selected",
    "{units} can never be selected ({names}), because of {rows}",
    doc="""No Exclude row names these units, yet other rows rule them out: an Included enemy, say, or too few
    items for Per Stimulus.""",
)

_MOST_NOTED = 100
# A row, and the one that makes it needless.
_Needless = tuple[Rule, Constraint, Constraint]


def no_length(blueprint: Blueprint) -> Iterator[Diagnostic]:
    size = len(blueprint.bank.items) if blueprint.bank else -1
    counts = (row for row in blueprint.constraints if row.type == "Number" and row.noun == "item")
    if not any(
        counts_all(row.tree)
        or ([len(r.units) for r in row.requirements] == [size] and row.requirements[0].noun == "item")
        for row in counts
    ):
        yield blueprint.table.report(NO_LENGTH())


def repeated_rows(blueprint: Blueprint) -> Iterator[Diagnostic]:
    needless = sorted(_needless(blueprint), key=lambda found: found[1].record or 0)
    for n, (rule, row, other) in enumerate(needless[:_MOST_NOTED], 1):
        more = len(needless) - n if n == _MOST_NOTED else 0
        advice = f"the same goes for {count(more, 'later row')}, not listed until these are gone" if more else None
        yield blueprint.report(rule(other=clip(other.id), help=advice), row, among=[row, other])


def _needless(blueprint: Blueprint) -> Iterator[_Needless]:
    """Without a bank, rows are compared by their conditions."""
    alike: defaultdict[object, list[tuple[float, float, Constraint]]] = defaultdict(list)
    enemies = []
    for row in blueprint.constraints:
        if len(row.requirements) != 1:
            alike[row.type, row.noun, row.tree].append((row.lower, row.upper, row))
        elif len((need := row.requirements[0]).units):
            weights = need.weights is not None and need.weights.tobytes()
            alike[need.shape, need.noun, need.units.tobytes(), weights].append((need.lower, need.upper, row))
            enemies += [(row, need)] * (need.shape is Shape.APART)
    for rows in (rows for rows in alike.values() if len(rows) > 1):
        # In this order a row is implied by an earlier one exactly if that has no higher UB.
        rows.sort(key=lambda entry: (-entry[0], entry[1]))
        tightest = rows[0]
        for lower, upper, row in rows[1:]:
            if upper < tightest[1]:
                tightest = lower, upper, row
            else:
                rule = DUPLICATE_ROW if (lower, upper) == tightest[:2] else REDUNDANT_ROW
                yield rule, row, tightest[2]
    yield from _inner_enemies(enemies)


def _inner_enemies(groups: list[Part]) -> Iterator[_Needless]:
    holders: defaultdict[tuple[str, int], set[int]] = defaultdict(set)
    for n, (_, need) in enumerate(groups):
        for unit in need.units.tolist() if 2 < len(need.units) <= 10_000 else ():
            holders[need.noun, unit].add(n)
    for row, need in groups if holders else ():
        common = set.intersection(*sorted((holders.get((need.noun, n), set()) for n in need.units.tolist()), key=len))
        if len(need.units) > 1 and (larger := [n for n in common if len(groups[n][1].units) > len(need.units)]):
            yield REDUNDANT_ROW, row, groups[min(larger)][0]


def never_binding(blueprint: Blueprint, sizes: dict[str, Limits]) -> Iterator[Diagnostic]:
    for row in blueprint.constraints:
        if row.type in ("Number", "Sum", "Mean") and row.matches and row.record is not None:
            size = sizes[row.noun]
            most = np.inf if size.upper_row is row or counts_all(row.tree) else size.upper
            if all(_always_holds(blueprint, need, most) for need in row.requirements):
                alone = all(_always_holds(blueprint, need, np.inf) for need in row.requirements)
                given = (
                    "" if alone or size.upper_row is None else f" of the length that {clip(size.upper_row.id)} allows"
                )
                yield blueprint.report(NEVER_BINDING(given=given), row, "UB")


def _always_holds(blueprint: Blueprint, need: Requirement, most: float) -> bool:
    if need.shape is Shape.PER_STIMULUS:
        assert blueprint.bank
        return need.lower <= 1 and need.upper >= min(most, max(map(len, blueprint.bank.items_of)))
    if need.weights is None:
        return need.lower <= 0 and need.upper >= min(most, len(need.units))
    if need.shape is Shape.MEAN:
        values = np.append(need.weights, [0.0] * (len(need.units) < len(blueprint.units(need.noun))))
        return bool(need.lower <= values.min() and values.max() <= need.upper)
    if not need.lower <= 0 <= need.upper:
        return False
    ordered, taken = np.sort(need.weights), int(min(most, len(need.units)))
    lowest, highest = np.minimum(ordered[:taken], 0).sum(), np.maximum(ordered[::-1][:taken], 0).sum()
    return bool(need.lower <= lowest and highest <= need.upper)


def never_selected(blueprint: Blueprint, forced: Forced) -> Iterator[Diagnostic]:
    """Leaves out what a row rules out directly, and the items of a stimulus that is ruled out."""
    steps_of: defaultdict[object, list[int]] = defaultdict(list)
    outs = places(forced.state == OUT)
    for number in places(np.bincount(forced.step_of[outs]) > 0).tolist():
        step = forced.steps[number]
        sizes_a_stimulus = any(r.shape is Shape.PER_STIMULUS for row in step.rows for r in row.requirements[:1])
        if step.rows_for or (step.rows and len(step.premises)) or sizes_a_stimulus:
            steps_of[step.rows[0] if step.rows else number].append(number)
    for numbers in list(steps_of.values())[:_MOST_NOTED]:
        units = outs[np.isin(forced.step_of[outs], numbers)]
        rows, noun = forced.why(units[:_MOST_NOTED]), "item" if units[0] < forced.first["stimulus"] else "stimulus"
        finding = NEVER_SELECTED(units=count(len(units), noun), names=forced.names(units), rows=listing(ids_of(rows)))
        yield blueprint.report(finding, rows[0], among=rows)
