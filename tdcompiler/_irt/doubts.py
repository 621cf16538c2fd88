"""Signs that a table of named parameters holds more than was read, or something else."""

import re
from collections.abc import Iterator

import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import count, listing, quoted
from tdcompiler._irt.cells import DOUBTFUL_PARAMETER, Numbers
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.layout import Layout
from tdcompiler._irt.options import IrtOptions
from tdcompiler._read.column import Mask
from tdcompiler._read.irt_names import DICHOTOMOUS, POLYTOMOUS, words_of
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.roles import NamedColumns

# Words in an unknown heading that suggest a parameter, by its role.
_HINTS = {
    "a": re.compile(r"a|slope|alpha|discrim\w*|dim1"),
    "b": re.compile(r"b|beta|diff(iculty)?|loc(ation)?|lambdaj?|measure|threshold"),
    "c": re.compile(r"c|g|guess\w*|pseudo\w*|chance|lower|floor"),
    "u": re.compile(r"u|upper\w*|slip\w*|lapse|ceiling|inattention"),
    "b1": re.compile(r"(b|cb|d|f|t|tau|cat)\d+|step\w*|thresh\w*|tau"),
}
_STATISTICS = re.compile(
    r"pct|percent|prop\w*|option|opt|choice|distractor|form|group|dif|ci|pbis|p|n|fit|infit|outfit"
)
_VAGUE_COUNTERS = ("k", "nc", "cat", "categories")  # these may as well number areas of content

# The columns of numbers with unknown headings, by those.
Others = dict[str, Numbers]


def unread_columns(
    layout: Layout, estimates: Estimates, others: Others, named: NamedColumns, options: IrtOptions, is_pool: bool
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
        if numbers.is_scaling_constant and layout.scale is None and options.scale is None:
            role = "scale"
        elif continues_steps or (may_be_step and role is None):
            role = next_step
        if role and role not in named and role not in doubted:
            doubted.add(role)
            advice = f"if it is one, add {column_option(role, name)}; if not, --column {role}="
            yield DOUBTFUL_PARAMETER(problem=f"{quoted(name)} was not read as an IRT parameter", help=advice)
    if options.model in POLYTOMOUS and not is_polytomous.any() and not estimates.faults and "b1" not in doubted:
        problem = f"the model {options.model} applies to no item, as none was found to have several steps"
        yield DOUBTFUL_PARAMETER(problem=problem, help="name the first column of steps with --column b1=NAME")


def _is_hinted(name: str, role: str) -> bool:
    words = words_of(name)
    return any(map(_HINTS[role].fullmatch, words)) and not any(map(_STATISTICS.fullmatch, words))


def miscounted_steps(layout: Layout, estimates: Estimates) -> Iterator[Finding]:
    """Warn where items may have other numbers of steps than were read."""
    sound: Mask = estimates.has_values.copy()
    sound[list(estimates.faults)] = False
    steps = np.where(np.isin(estimates.models, DICHOTOMOUS), 1, (~np.isnan(estimates.values)).sum(axis=1) - 1)
    counter = layout.counter
    counts = layout.step_counts
    if counter and counts is not None:
        short = sound & (counts > steps)
        if short.any() and counter.heading.word not in _VAGUE_COUNTERS:
            problem = (
                f"by the column {counter.name}, {count(short.sum(), 'item')} should have more steps than were found"
            )
            advice = (
                f"name their columns with --column b1=NAME, or pass over it with --column {counter.heading.meaning}="
            )
            yield DOUBTFUL_PARAMETER(problem=problem, help=advice)
    elif len(layout.steps.columns) > 1:
        last = layout.steps.columns[-1]
        padded = sound & (steps > 1) & (last.numbers.values == 0)
        if padded.sum() > 1:
            problem = f"{count(padded.sum(), 'item')} have 0 for {last.name}, which was read as a step"
            advice = (
                "if zeros only pad the rows, blank them, or name a count of categories with --column categories=NAME"
            )
            yield DOUBTFUL_PARAMETER(problem=problem, help=advice)


def refuse_lookalikes(layout: Layout) -> None:
    """Among an item's attributes, the usual names also head answer options, ratings and proportions correct."""
    location = layout.location
    if location is None or location.heading.marked or layout.steps.columns or not len(location.numbers.given):
        return
    numbers = location.numbers
    are_whole = all(one.numbers.is_whole for one in layout.columns if one.is_bare_letter or one is location)
    if are_whole and numbers.lies_within(0, np.inf):
        other = "answer options" if location.is_bare_letter else "ratings"
    elif location.looks_classical and not layout.guessing:
        other = "proportions correct" if numbers.lies_within(0, 1) else "ratings, percentages or scaled scores"
    else:
        return
    problem = f"the column {location.name} could hold IRT difficulties, but its values look like {other}"
    advice = f"if they are difficulties, add {column_option('b', location.name)}; if not, name the pool with --pool"
    raise Refusal(WHICH_COLUMN(problem=problem, help=advice))


def refuse_vague_difficulty(others: Others) -> None:
    """Where no column is plainly the difficulty, name those that may be."""
    names = [name for name, numbers in others.items() if _is_hinted(name, "b") and (numbers.given < 0).any()]
    if names:
        problem = f"no column is plainly the IRT difficulty, though {listing([quoted(name) for name in names])} may be"
        advice = f"name the parameters' columns, as with {column_option('b', names[0])} --column a=NAME"
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
