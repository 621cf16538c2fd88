"""Signs that a table of named parameters holds more than was read, or something else."""

import re
from collections.abc import Iterator

import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import count, listing, quoted
from tdcompiler._irt.cells import DOUBTFUL_PARAMETER, Numbers
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.layout import ParameterLayout
from tdcompiler._irt.options import IrtOptions
from tdcompiler._irt.steps import ROUNDING
from tdcompiler._irt_models import DICHOTOMOUS, POLYTOMOUS
from tdcompiler._read.column import Mask
from tdcompiler._read.irt_names import Meaning, ParameterName, words_of
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.roles import NamedColumns
from tdcompiler._read.table import Table

# Words in an unknown heading that suggest a parameter, by its role.
_HINTS = {
    "a": re.compile(r"a|slope|alpha|discrim\w*|dim1"),
    "b": re.compile(r"b|beta|diff(iculty)?|loc(ation)?|lambdaj?|measure|threshold"),
    "c": re.compile(r"c|g|guess\w*|pseudo\w*|chance|lower|floor"),
    "u": re.compile(r"u|upper\w*|slip\w*|lapse|ceiling|inattention"),
    "b1": re.compile(r"(b|cb|d|f|t|tau|cat)\d+|step\w*|thresh\w*|tau|cat|category"),
}
_STATISTICS = re.compile(
    r"classical|ctt|pct|percent|prop\w*|options?|opt|choice|distractor|form|group|dif|ci|pbis|p|n|fit|infit|outfit"
)
_ABOUT_OTHERS = re.compile(r"^[abr]$|^r(it|ir|pb)|bis|cor|expos|var|se\d*$|std|sig|rms|pval")
_NORMAL_METRIC = re.compile(r"(?i)\W*(normal|probit|ogive).*|D ?= ?1[.,]7\d*")
_MOST_GUESSING = 0.4
_LARGEST_BISERIAL = 0.7
_TELLING_ITEMS = 5  # fewer may all have low slopes by chance
_VAGUE_COUNTERS = ("k", "nc", "cat", "categories")  # these may as well number areas of content

# The columns of numbers with unknown headings, by those.
Others = dict[str, Numbers]


def unread_columns(
    layout: ParameterLayout,
    estimates: Estimates,
    others: Others,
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
        if role is None and is_pool and "c" in lacking and _may_be_guessing(name, numbers, layout):
            role = "c"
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


def _may_be_guessing(name: str, numbers: Numbers, layout: ParameterLayout) -> bool:
    """Whether a column of small probabilities stands right beside a slope and a difficulty, as a c does."""
    places = [one.at for one in layout.used]
    if len(places) != 2 or layout.slope is None or numbers.at not in (min(places) - 1, max(places) + 1):
        return False
    is_statistic = any(_STATISTICS.fullmatch(word) or _ABOUT_OTHERS.search(word) for word in words_of(name))
    return not is_statistic and numbers.lies_within(0, _MOST_GUESSING)


def classical_slope(layout: ParameterLayout) -> Iterator[Finding]:
    """Warn of a Discrimination that was read as the slope, though all its values are those of a correlation."""
    slope = layout.slope
    if slope is None or slope.stated or not slope.looks_classical or len(slope.numbers.given) < _TELLING_ITEMS:
        return
    if slope.numbers.lies_within(-1, _LARGEST_BISERIAL):
        problem = f"{quoted(slope.name)} was read as the IRT slope, but its values look like point-biserials"
        advice = f"if it is the slope, add {column_option('a', slope.name)}; if not, --column a="
        yield DOUBTFUL_PARAMETER(problem=problem, help=advice)


def scale_in_words(table: Table, headings: dict[int, ParameterName]) -> Iterator[Finding]:
    """Warn of a column such as Metric that says "normal", where no scaling constant is known."""
    for at, found in headings.items():
        if found.meaning in (Meaning.SCALE, Meaning.LETTER_D):
            cell = next(filter(_NORMAL_METRIC.fullmatch, dict.fromkeys(table.stream(at))), None)
            if cell:
                problem = f"the column {table.name_of(at)} says {quoted(cell)}, but the scaling constant was taken as 1"
                yield DOUBTFUL_PARAMETER(problem=problem, help="give it with --scale 1.7, or confirm it with --scale 1")


def distances_by_position(estimates: Estimates, records: list[int]) -> Iterator[Finding]:
    """Warn where rows that were read by position look like a location and distances from it, which add up to 0."""
    values = estimates.values[records][np.isin(estimates.models[records], POLYTOMOUS)]
    distances = values[~np.isnan(values[:, 3]), 2:]
    if len(distances) > 1 and np.allclose(np.nansum(distances, axis=1), 0, atol=ROUNDING):
        problem = "b and the columns after it were read as steps, but those add up to 0, as distances from b do"
        advice = "name the first with --column d1=NAME to subtract them from b, or --column tau1=NAME to add them"
        yield DOUBTFUL_PARAMETER(problem=problem, help=advice)


def miscounted_steps(layout: ParameterLayout, estimates: Estimates) -> Iterator[Finding]:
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
        padded = sound & (steps >= len(layout.steps.columns)) & (last.numbers.values == 0)
        if padded.sum() > 1:
            problem = f"{count(padded.sum(), 'item')} have 0 for {last.name}, which was read as a step"
            advice = (
                "if zeros only pad the rows, blank them, or name a count of categories with --column categories=NAME"
            )
            yield DOUBTFUL_PARAMETER(problem=problem, help=advice)


def refuse_lookalikes(layout: ParameterLayout) -> None:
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
