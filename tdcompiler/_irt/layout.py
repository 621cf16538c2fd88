"""Settles what each column of parameters is, where its name leaves that open: `d` alone has four meanings."""

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import listing, quoted
from tdcompiler._irt.cells import BAD_PARAMETER
from tdcompiler._irt.headings import Candidate, with_meaning
from tdcompiler._irt.steps import ROUNDING, StepKind, Steps, doubt_lone_d, settle_steps
from tdcompiler._irt_models import (
    DICHOTOMOUS,
    POLYTOMOUS,
    WITHOUT_SLOPE,
    IrtModel,
    ModelNames,
    with_default,
)
from tdcompiler._read.irt_names import Meaning
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option

_MAY_BE_INTERCEPT = (Meaning.INTERCEPT, Meaning.LETTER_C, Meaning.LETTER_D)
_NOT_PARAMETERS = (Meaning.SCALE, Meaning.CATEGORIES, Meaning.TOP_SCORE)


@attrs.define
class ParameterLayout:
    """The column for each parameter."""

    columns: list[Candidate]  # all that may hold parameters, in the table's order
    slope: Candidate | None = None
    location: Candidate | None = None
    intercept: Candidate | None = None
    guessing: Candidate | None = None
    upper: Candidate | None = None
    scale: Candidate | None = None
    steps: Steps = attrs.Factory(lambda: Steps([]))
    counter: Candidate | None = None  # of each item's categories or points
    is_location_confirmed: bool = False  # by a column that holds the intercept -a * b
    outranked: list[Candidate] = attrs.Factory(list)  # plainly named as parameters, but not used

    @property
    def has_difficulty(self) -> bool:
        return bool(self.location or self.intercept or self.steps.columns)

    @property
    def used(self) -> list[Candidate]:
        """The columns that the parameters come from."""
        columns = (self.slope, self.location, self.intercept, self.guessing, *self.steps.columns, self.upper)
        return [column for column in columns if column]

    @property
    def pads_with_zeros(self) -> bool:
        """Whether the steps are distances from a location, and items that have none hold zeros for them."""
        by_formula = any(
            step.step_cells and self.location and self.location.at in step.sources for step in self.steps.columns
        )
        if self.steps.kind not in (StepKind.SUBTRACTED, StepKind.ADDED) and not by_formula:
            return False
        return bool(np.all([step.cells.values == 0 for step in self.steps.columns], axis=0).any())

    @property
    def step_counts(self) -> Floats | None:
        """How many steps each item has by the counter."""
        if self.counter is None:
            return None
        if self.counter.heading.meaning is Meaning.CATEGORIES:
            return self.counter.numbers.values - 1
        return self.counter.numbers.values


def settle(columns: list[Candidate], models: ModelNames, default: IrtModel | None) -> ParameterLayout:
    """Give each parameter its column. `models` are the items' own, and `default` is the call's. Raises Refusal."""
    columns = _with_numbered_guessing(columns)
    layout = ParameterLayout(columns)
    layout.slope = _slope(columns)
    layout.location = _first(columns, Meaning.LOCATION)
    layout.intercept = _first(columns, Meaning.INTERCEPT)
    layout.guessing = _first(columns, Meaning.GUESSING)
    layout.upper = _first(columns, Meaning.UPPER_ASYMPTOTE)
    layout.scale = _scale(columns)
    layout.counter = _first(columns, Meaning.CATEGORIES) or _first(columns, Meaning.TOP_SCORE)
    assumed = with_default(models, default)
    layout.steps = settle_steps(columns, layout.slope, layout.location, assumed)
    layout.steps = doubt_lone_d(layout.steps, layout.slope, np.isin(models, DICHOTOMOUS))
    for column in with_meaning(columns, Meaning.LETTER_C):
        _settle_c(layout, column)
    for column in with_meaning(columns, Meaning.LETTER_D):
        _settle_d(layout, column, dichotomous=~np.isin(models, POLYTOMOUS))
    _drop_statistics(layout, assumed)
    intercepts = [one for one in columns if one.heading.meaning in _MAY_BE_INTERCEPT]
    layout.is_location_confirmed = any(_repeats_location(layout, one) for one in intercepts)
    if layout.location and layout.intercept and _repeats_location(layout, layout.intercept):
        layout.intercept = _if_stated(layout.intercept)
    elif layout.location and layout.intercept and not layout.location.stated and not layout.intercept.stated:
        has_both = ~np.isnan(layout.location.numbers.values + layout.intercept.numbers.values)
        layout.outranked += [layout.intercept] if has_both.any() else []
    layout.columns = [one for one in columns if one.heading.meaning not in _NOT_PARAMETERS and one is not layout.scale]
    return layout


def _with_numbered_guessing(columns: list[Candidate]) -> list[Candidate]:
    """A lone `c1` of probabilities beside a difficulty is the c of `a1, b1, c1`, and no intercept."""
    intercepts = with_meaning(columns, Meaning.INTERCEPTS)
    has_difficulty = _first(columns, Meaning.LOCATION) or _first(columns, Meaning.THRESHOLD)
    if len(intercepts) != 1 or not has_difficulty:
        return columns
    (lone,) = intercepts
    has_rival = _first(columns, Meaning.GUESSING) or _first(columns, Meaning.LETTER_C)
    if has_rival or lone.stated or lone.heading.word != "c" or not lone.numbers.lies_within(0, 1):
        return columns
    guessing = attrs.evolve(lone, heading=attrs.evolve(lone.heading, meaning=Meaning.LETTER_C, number=None))
    return [guessing if one is lone else one for one in columns]


def _first(columns: list[Candidate], meaning: Meaning) -> Candidate | None:
    return next(iter(with_meaning(columns, meaning)), None)


def _if_stated(column: Candidate | None) -> Candidate | None:
    return column if column and column.stated else None


def _slope(columns: list[Candidate]) -> Candidate | None:
    slopes = with_meaning(columns, Meaning.SLOPE)
    stated = [one for one in slopes if one.stated]
    loaded = [one for one in slopes if one.numbers.given.any()]
    if len(loaded) > 1 and not stated:
        names = listing([one.name for one in loaded])
        problem = f"{names} are slopes on several dimensions, or of a nominal model, and an item has one slope here"
        raise Refusal(BAD_PARAMETER(problem=problem, help=f"to use one, add {column_option('a', loaded[0].name)}"))
    return next(iter(stated or loaded or slopes), None)


def _drop_statistics(layout: ParameterLayout, models: ModelNames) -> None:
    """Pass over columns that are no part of the model, as a classical discrimination is. Raises Refusal."""
    location = layout.location
    if location is None:
        return
    named = set(models.tolist()) - {""}
    has_no_slopes = named <= set(WITHOUT_SLOPE)
    if has_no_slopes and location.is_rasch:
        # Winsteps prints a discrimination and asymptotes beside its measures, as checks of fit.
        beside = [one for one in (layout.slope, layout.guessing, layout.upper) if one and not one.stated]
        if not location.stated and not named:
            layout.outranked += [one for one in beside if not _may_be_fit_statistic(one)]
        layout.slope = _if_stated(layout.slope)
        layout.guessing = _if_stated(layout.guessing)
        layout.upper = _if_stated(layout.upper)
    slope = layout.slope
    if slope is None or not slope.looks_classical or not has_no_slopes:
        return
    if named:
        layout.slope = None
    elif (location.heading.marked or location.is_bare_letter) and not layout.guessing and not location.stated:
        problem = f"{quoted(slope.name)} could be the IRT slope, or a classical index such as a point-biserial"
        advice = f"if it is the slope, add {column_option('a', slope.name)}; if not, --column a="
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))


def _may_be_fit_statistic(column: Candidate) -> bool:
    is_constant = len(set(column.numbers.given.tolist())) <= 1
    return is_constant or (column.heading.word.startswith(("disc", "lower", "upper")) and not column.heading.marked)


def _scale(columns: list[Candidate]) -> Candidate | None:
    """The column of the scaling constant, if any. One called Scale may instead number an instrument's scales."""
    for one in with_meaning(columns, Meaning.SCALE):
        is_plain = one.heading.word not in ("scale", "scaling", "constant", "metric")
        if one.stated or is_plain or one.numbers.is_scaling_constant:
            return one
    return None


def _has_location(layout: ParameterLayout) -> bool:
    """Whether the difficulty is known without a column c or d."""
    has_thresholds = bool(layout.steps.columns) and layout.steps.kind is not StepKind.INTERCEPTS
    return bool(layout.location or layout.intercept) or has_thresholds


def _settle_c(layout: ParameterLayout, column: Candidate) -> None:
    """`c` is the guessing parameter, but in IRTPRO and flexMIRT an intercept."""
    may_be_chance = column.numbers.lies_within(0, 1)
    if _repeats_location(layout, column) and (layout.guessing or not may_be_chance):
        return
    if layout.guessing and layout.location:
        problem = f"{quoted(column.name)} and {quoted(layout.guessing.name)} could each be the parameter c"
        raise Refusal(WHICH_COLUMN(problem=problem, help=f"say which, as with {column_option('c', column.name)}"))
    if layout.guessing or not (_has_location(layout) or may_be_chance):
        layout.intercept = layout.intercept or column
    else:
        layout.guessing = column


def _settle_d(layout: ParameterLayout, column: Candidate, dichotomous: Mask) -> None:
    """Take `d` as the scale, the intercept or the upper asymptote. `dichotomous` includes items of unknown model."""
    is_capital = "D" in column.name
    is_constant = column.numbers.is_scaling_constant
    may_be_scale = is_constant and layout.scale is None and not column.numbers.lies_within(1, 1)
    if may_be_scale and (_has_location(layout) or is_capital):
        layout.scale = column
        return
    if not _has_location(layout):
        is_scale_of_one = is_constant and is_capital and bool(layout.steps.columns)
        if layout.slope and not is_scale_of_one:
            layout.intercept = column
        return
    given = column.numbers.values[dichotomous]
    given = given[~np.isnan(given)]
    if not given.any() or (given == 1).all() or _repeats_location(layout, column):
        return  # as a constant, an asymptote or padding, it changes nothing
    if ((given > 0) & (given <= 1)).all():
        layout.upper = layout.upper or column
        return
    problem = f"{quoted(column.name)} could be an intercept, a scaling constant or an upper asymptote"
    is_possible = {"intercept": True, "scale": (given > 0).all(), "u": column.numbers.lies_within(0, 1)}
    options = [column_option(role, column.name) for role in is_possible if is_possible[role]]
    raise Refusal(WHICH_COLUMN(problem=problem, help=f"say which with {listing(options, last='or')}"))


def _repeats_location(layout: ParameterLayout, column: Candidate) -> bool:
    """Whether a column is the intercept -a * b, which some programs print beside b."""
    if not layout.slope or not layout.location:
        return False
    slopes = layout.slope.numbers.values
    misses = np.abs(column.numbers.values + slopes * layout.location.numbers.values)
    known = ~np.isnan(misses)
    return bool(known.any() and (misses[known] <= ROUNDING * (1 + np.abs(slopes[known]))).all())
