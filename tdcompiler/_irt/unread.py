"""Warns of columns that look like parameters or steps, and were not read."""

import re
from collections.abc import Iterator

import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import count, listing, quoted
from tdcompiler._irt.cells import DOUBTFUL_PARAMETER, Numbers, read_numbers
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.headings import with_meaning
from tdcompiler._irt.layout import ParameterLayout
from tdcompiler._irt.options import IrtOptions
from tdcompiler._irt.plausibility import P_VALUE
from tdcompiler._irt.statements import numbered_on
from tdcompiler._irt.steps import only_in
from tdcompiler._irt_models import POLYTOMOUS
from tdcompiler._read.irt_names import STEPS, Meaning, heading, role_heading, words_of
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.roles import NamedColumns
from tdcompiler._read.table import Table

# Words in an unknown heading that suggest a parameter, by its role.
_HINTS = {
    "a": re.compile(r"a|slope|alpha|discrim\w*|dim1"),
    "b": re.compile(r"b|beta|diff(iculty)?|loc(ation)?|lambdaj?|measure|threshold"),
    "c": re.compile(r"c|g|guess\w*|pseudo\w*|chance|lower|floor"),
    "u": re.compile(r"u|upper\w*|slip\w*|lapse|ceiling|inattention|feasib\w*|careless\w*"),
    "b1": re.compile(r"(b|cb|d|f|t|tau|cat)\d+|step\w*|thresh\w*|tau|cat|category"),
}
_STATISTICS = re.compile(
    r"classical|ctt|pct|percent|prop\w*|options?|opt|choice|distractor|form|group|dif|ci|pbis|p|n|fit|infit|outfit|msq|mnsq"
)
_ABOUT_OTHERS = re.compile(r"^[abr]$|^r(it|ir|pb)|bis|cor|expos|var|se\d*$|std|sig|rms|pval")
_MOST_GUESSING = 0.4
_USUAL_UPPER = 0.8
_LARGEST_SLOPE = 5
_ROLE_OF = {Meaning.LETTER_C: "c", Meaning.LETTER_D: "u"}

# The columns of numbers with unknown headings, by those.
UnknownColumns = dict[str, Numbers]


def unread_columns(
    layout: ParameterLayout,
    estimates: Estimates,
    others: UnknownColumns,
    named: NamedColumns,
    options: IrtOptions,
    is_pool: bool,
) -> Iterator[Finding]:
    """Warn of columns of fractions that may be a parameter which seems to be absent."""
    present = {"a": layout.slope, "b": layout.location or layout.intercept, "c": layout.guessing, "u": layout.upper}
    lacking = [role for role, column in present.items() if column is None and role not in named]
    is_polytomous = np.isin(estimates.models, POLYTOMOUS) & estimates.has_values
    next_step = f"b{len(layout.steps.columns) + 1}"
    steps_end = layout.steps.columns[-1].at + 1 if layout.steps.columns else None
    doubted = set()
    for name, numbers in others.items():
        if numbers.is_whole:
            continue
        continues_steps = is_pool and numbers.at == steps_end and not np.isnan(numbers.values[is_polytomous]).all()
        may_be_step = _is_hinted(name, "b1") and (is_pool or not layout.steps.columns)
        role = next((role for role in lacking if _is_hinted(name, role)), None)
        if role is None and not _is_statistic(name):
            role = next((role for role in lacking if _has_values_of(role, numbers, layout, is_pool)), None)
        if numbers.is_scaling_constant and layout.scale is None and options.scale is None:
            role = "scale"
        elif continues_steps or (may_be_step and role is None):
            role = next_step
        if role and role not in named and role not in doubted:
            doubted.add(role)
            advice = f"if it is one, add {column_option(role, name)}; if not, --column {role}="
            yield DOUBTFUL_PARAMETER(problem=f"{quoted(name)} was not read as an IRT parameter", help=advice)
    if (
        options.model
        and options.model.is_polytomous
        and not is_polytomous.any()
        and not estimates.faults
        and "b1" not in doubted
    ):
        problem = f"the model {options.model} applies to no item, as none was found to have several steps"
        yield DOUBTFUL_PARAMETER(problem=problem, help="name the first column of steps with --column b1=NAME")


def _is_hinted(name: str, role: str) -> bool:
    words = words_of(name)
    return any(map(_HINTS[role].fullmatch, words)) and not any(map(_STATISTICS.fullmatch, words))


def _is_statistic(name: str) -> bool:
    words = words_of(name)
    is_p_value = P_VALUE.search("".join(words)) is not None
    return is_p_value or any(_STATISTICS.fullmatch(word) or _ABOUT_OTHERS.search(word) for word in words)


def _has_values_of(role: str, numbers: Numbers, layout: ParameterLayout, is_pool: bool) -> bool:
    """Whether a column has the values of a parameter, and stands where that would. A pool has few other columns."""
    places = [at for one in layout.used for at in one.sources]
    is_adjacent = bool(places) and numbers.at in (min(places) - 1, max(places) + 1)
    middle = np.median(numbers.given)
    if role == "u":
        is_placed = layout.guessing is not None and (is_pool or numbers.at == layout.guessing.at + 1)
        return is_placed and numbers.lies_within(0, 1) and bool(middle >= _USUAL_UPPER)
    if not is_pool or not is_adjacent or layout.steps.columns:
        return False
    if role == "c":
        return layout.slope is not None and numbers.lies_within(0, _MOST_GUESSING)
    is_rasch = layout.location is not None and layout.location.is_rasch
    return role == "a" and not is_rasch and numbers.lies_within(0, _LARGEST_SLOPE) and not numbers.lies_within(0, 1)


def outranked_columns(layout: ParameterLayout) -> Iterator[Finding]:
    """Warn of columns that are named as parameters, and were not used because of the difficulty beside them."""
    for column in layout.outranked:
        assert layout.location
        role = _ROLE_OF.get(column.heading.meaning, str(column.heading.meaning))
        problem = f"{quoted(column.name)} was not read, and {quoted(layout.location.name)} was taken as the difficulty"
        advice = f"if it is a parameter, add {column_option(role, column.name)}; if not, --column {role}="
        yield DOUBTFUL_PARAMETER(problem=problem, help=advice)


def absent_steps(layout: ParameterLayout, estimates: Estimates, named: NamedColumns) -> Iterator[Finding]:
    """Warn of items that are said to be polytomous, in a table that has no columns of steps."""
    if layout.steps.columns or any(wanted and wanted.meaning in STEPS for wanted in map(role_heading, named)):
        return
    stepless = np.isin(estimates.models, POLYTOMOUS) & estimates.has_values & np.isnan(estimates.values[:, 2])
    if stepless.any():
        problem = f"no column holds steps, so {count(stepless.sum(), 'polytomous item')} got only the scores 0 and 1"
        advice = "name the first column of steps with --column b1=NAME; if there are none, --column b1="
        yield DOUBTFUL_PARAMETER(problem=problem, help=advice)


def dropped_steps(
    layout: ParameterLayout, table: Table, named: NamedColumns, explained: frozenset[int]
) -> Iterator[Finding]:
    """Warn of columns of steps that were not read, because others were named or given by formulas.

    `explained` are the columns that a program's convention accounts for.
    """
    steps = layout.steps.columns
    if not steps:
        return
    for meaning in STEPS:
        other = [one for one in with_meaning(layout.columns, meaning) if one not in steps and not one.stated]
        if other and (dropped := only_in(other, steps)).any():
            problem = f"the steps from {other[0].name} on were not read, so {count(dropped.sum(), 'item')} lost theirs"
            advice = "put all steps in one set of columns; if these are no steps, pass over them with --column d1="
            yield DOUBTFUL_PARAMETER(problem=problem, help=advice)
    if steps[-1].is_computed and explained.isdisjoint(steps[-1].sources):
        yield from _steps_after_formulas(layout, table, named)


def _steps_after_formulas(layout: ParameterLayout, table: Table, named: NamedColumns) -> Iterator[Finding]:
    last = layout.steps.columns[-1]
    role = f"{str(last.heading.meaning).removesuffix('1').removesuffix('1?')}{(last.heading.number or 0) + 1}"
    used = {at for one in layout.used for at in one.sources}
    for at in sorted({at for source in last.sources for at in numbered_on(table, source)} - used):
        found = heading(table.names[at])
        is_slope = found is not None and found.meaning is Meaning.SLOPE
        if role not in named and not is_slope and read_numbers(table, at).given.any():
            problem = f"{quoted(table.names[at])} was not read: the formulas for the steps end before it"
            advice = f"if it holds a step, give that a formula with --column {role}=FORMULA; if not, --column {role}="
            yield DOUBTFUL_PARAMETER(problem=problem, help=advice)
            return


def refuse_vague_difficulty(others: UnknownColumns) -> None:
    """Where no column is plainly the difficulty, name those that may be."""
    names = [name for name, numbers in others.items() if _is_hinted(name, "b") and (numbers.given < 0).any()]
    if names:
        problem = f"no column is plainly the IRT difficulty, though {listing([quoted(name) for name in names])} may be"
        advice = f"name the parameters' columns, as with {column_option('b', names[0])} --column a=NAME"
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
