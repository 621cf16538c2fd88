"""Warns of, or refuses, columns that were read as parameters but whose values look like something else."""

import re
from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Mask
from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import count, quoted
from tdcompiler._irt.cells import DOUBTFUL_PARAMETER
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.layout import ParameterLayout
from tdcompiler._irt.steps import ROUNDING, are_shared_distances
from tdcompiler._irt_models import DICHOTOMOUS, POLYTOMOUS, RATING_SCALE
from tdcompiler._read.irt_names import Meaning, ParameterName
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.table import Table

_NORMAL_METRIC = re.compile(r"(?i)\W*(normal|probit|ogive).*|D ?= ?1[.,]7\d*")
_LARGEST_BISERIAL = 0.7
_TELLING_ITEMS = 5  # fewer may all have low slopes by chance
_VAGUE_COUNTERS = ("k", "nc", "cat", "categories")  # these may as well number areas of content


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


def rating_scale_by_position(estimates: Estimates, table: Table) -> Iterator[Finding]:
    """Warn where rating scale items that were read as steps look like a location and the distances that they share."""
    records = np.flatnonzero(np.isin(estimates.models, RATING_SCALE) & estimates.has_values)
    if are_shared_distances(estimates.values[records, 2:], estimates.values[records, 1]):
        location, first = (table.name_of(at) for at in estimates.places[records[0], 1:3])
        problem = f"{location} was read as the first step of the RSM items, but all share the numbers after it"
        advice = f"if it is their location, add {column_option('b', location)} {column_option('tau1', first)}"
        yield DOUBTFUL_PARAMETER(problem=problem, help=advice if table.names else "head the columns b, tau1 and so on")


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
        padded = sound & (steps >= len(layout.steps.columns)) & (last.cells.values == 0)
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
