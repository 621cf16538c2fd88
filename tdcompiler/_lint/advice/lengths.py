"""Forms for which no row sets a length."""

from collections import defaultdict
from collections.abc import Iterator

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Paths, kinds_on
from tdcompiler._blueprint.requirements import Count, Sum, SumWithStimuli
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among
from tdcompiler._check.row_types import counts_all, is_length_row
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import clip
from tdcompiler._read.noun import Noun

NO_LENGTH = warning(
    "no-test-length",
    "no row sets {length}, so a form may have any number of items",
    "add a row with TYPE Number, WHAT Item, a blank CONDITION, {cells}",
    doc="""Without a length, the form with the most information is as much of the bank as the other rows allow.
    Each kind of form needs a length: its own, or that of a path that it is on. A Sum that holds the points of all
    items within narrow bounds sets one too.""",
)

_WIDEST_SUM = 2  # a Sum whose UB is more than so many times its LB only caps the length


def missing_lengths(blueprint: Blueprint) -> Iterator[Diagnostic]:
    """A soft length counts, and so does that of a path."""
    length_rows = [row for row in blueprint.constraints if _sets_length(blueprint, row)]
    if all(row.paths for row in length_rows):
        length_rows += _sums_that_fix_the_length(blueprint)
    if any(not row.paths for row in length_rows):
        return
    with_length = {kind for row in length_rows for path in row.paths for kind in path}
    named = {place: kind for place, kind in enumerate(blueprint.kinds) if kind.name}
    scored = [row for row in blueprint.constraints if row.among is Among.SCORED and is_length_row(row)]
    if scored and not length_rows:
        advice = "add a row with TYPE Number, WHAT Unscored Item, a blank CONDITION, and their number in LB and UB"
        finding = NO_LENGTH(length="the number of unscored items", help=advice)
        yield blueprint.report(finding, scored[0], "WHAT")
        return
    if not length_rows and len(named) != 1:
        yield blueprint.table.report(NO_LENGTH(length="the test length", cells="and the length in LB and UB"))
        return
    for place, kind in named.items():
        if place not in with_length and kind.row:
            name = clip(kind.name)
            finding = NO_LENGTH(length=f"the length of {name}", cells=f"the length in LB and UB, and {name} in FORM")
            yield blueprint.report(finding, kind.row, "FORM")


def _sets_length(blueprint: Blueprint, row: Constraint) -> bool:
    """Whether the row counts all items, by a blank condition or by one that every item meets; or all scored ones."""
    if row.type != RowType.NUMBER or row.noun != Noun.ITEM or row.record is None:
        return False
    if counts_all(row.tree):
        return row.among is Among.ALL or (row.among is Among.SCORED and _limits_unscored(blueprint, row))
    return any(
        isinstance(need, Count) and len(need.units) == len(blueprint.units(Noun.ITEM)) for need in row.requirements
    )


def _sums_that_fix_the_length(blueprint: Blueprint) -> list[Constraint]:
    """Narrow Sum rows about the same forms, to one of which each item adds something: its points, say."""
    rows_about: defaultdict[Paths, list[Constraint]] = defaultdict(list)
    for row in blueprint.constraints:
        if row.type == RowType.SUM and row.noun == Noun.ITEM and _is_narrow(row):
            rows_about[row.paths].append(row)
    return [row for rows in rows_about.values() if _weigh_every_item(blueprint, rows) for row in rows]


def _is_narrow(row: Constraint) -> bool:
    return all(row.formulas) or (row.lower > 0 and row.upper <= _WIDEST_SUM * row.lower)


def _weigh_every_item(blueprint: Blueprint, rows: list[Constraint]) -> bool:
    """Whether each item that the rows' forms may hold adds to some row's total. Without a bank, whether it might."""
    if blueprint.bank is None:
        return True
    is_limited = blueprint.excluded_from(Noun.ITEM, rows[0].paths)
    if _limits_unscored(blueprint, rows[0]):
        is_limited |= blueprint.bank.unscored
    for row in rows:
        for need in row.requirements:
            if isinstance(need, Sum | SumWithStimuli) and (need.weights >= 0).all():
                is_limited[need.units[need.weights > 0]] = True
    return bool(is_limited.all())


def _limits_unscored(blueprint: Blueprint, scored: Constraint) -> bool:
    """Whether the forms of a row that counts scored items can hold no others, or have a row that counts those."""
    bank = blueprint.bank
    if bank and not (bank.unscored & ~blueprint.excluded_from(Noun.ITEM, scored.paths)).any():
        return True
    if all(row.type != RowType.UNSCORED for row in blueprint.constraints):
        return True
    counted: set[int] = set()
    for row in blueprint.constraints:
        if row.among is Among.UNSCORED and is_length_row(row):
            counted |= kinds_on(row.paths, blueprint.kinds)
    return counted >= kinds_on(scored.paths, blueprint.kinds)
