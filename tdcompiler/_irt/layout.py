"""Settles what each column of parameters is, where its name leaves that open: `d` alone has four meanings."""

from collections.abc import Iterable

import attrs
import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal, warning
from tdcompiler._diagnostics.wording import listing, quoted
from tdcompiler._irt.cells import BAD_PARAMETER
from tdcompiler._irt.headings import Candidate
from tdcompiler._read.column import Floats, Mask
from tdcompiler._read.irt_names import Meaning
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option

DOUBTFUL_PARAMETER = warning(
    "doubtful-parameter",
    "{problem}",
    doc="""Programs use this heading in different ways, or it is not a usual one. The message says how the column was
    read. `--column ROLE=NAME` confirms that or changes it, and `--column ROLE=` says that no column has the role.""",
)

_SERIES = (Meaning.THRESHOLD, Meaning.STEP, Meaning.NUMBERED_D, Meaning.ADDED, Meaning.INTERCEPTS)
_NOT_PARAMETERS = (Meaning.SCALE, Meaning.CATEGORIES, Meaning.TOP_SCORE)
_ROUNDING = 0.03  # of a few published parameters together


@attrs.define
class Layout:
    """The column for each parameter. `steps` are those of polytomous items, and `step_kind` says what they are."""

    columns: list[Candidate]  # all that may hold parameters, in the table's order
    slope: Candidate | None = None
    location: Candidate | None = None
    intercept: Candidate | None = None
    guessing: Candidate | None = None
    upper: Candidate | None = None
    scale: Candidate | None = None
    steps: list[Candidate] = attrs.Factory(list)
    step_kind: Meaning = Meaning.THRESHOLD
    step_counts: Floats | None = None  # for each item, where a column counts its categories or points
    sums_intercepts: bool = False  # whether partial credit items have mirt's intercepts, one for each score
    doubts: list[Finding] = attrs.Factory(list)

    @property
    def has_difficulty(self) -> bool:
        return bool(self.location or self.intercept or self.steps)


def settle(columns: list[Candidate], dichotomous: Mask) -> Layout:
    """`dichotomous` marks the items that are not known to be polytomous. Raises Refusal."""
    layout = Layout(columns)
    layout.slope = _slope(columns)
    layout.location = _first(columns, Meaning.LOCATION)
    layout.intercept = _first(columns, Meaning.INTERCEPT)
    layout.guessing = _first(columns, Meaning.GUESSING)
    layout.upper = _first(columns, Meaning.UPPER_ASYMPTOTE)
    layout.scale = _scale(columns)
    layout.step_counts = _step_counts(columns)
    if layout.location and layout.location.heading.word == "measure":
        # Winsteps prints a discrimination and asymptotes beside its Rasch measures, as checks of fit.
        layout.slope, layout.guessing, layout.upper = map(_if_stated, (layout.slope, layout.guessing, layout.upper))
    _settle_steps(layout)
    for column in _all(columns, Meaning.LETTER_C):
        _settle_c(layout, column)
    for column in _all(columns, Meaning.LETTER_D):
        _settle_d(layout, column, dichotomous)
    layout.columns = [one for one in columns if one.heading.meaning not in _NOT_PARAMETERS and one is not layout.scale]
    return layout


def _all(columns: Iterable[Candidate], meaning: Meaning) -> list[Candidate]:
    found = [one for one in columns if one.heading.meaning is meaning]
    return sorted(found, key=lambda one: one.heading.number or 0)


def _first(columns: Iterable[Candidate], meaning: Meaning) -> Candidate | None:
    return next(iter(_all(columns, meaning)), None)


def _if_stated(column: Candidate | None) -> Candidate | None:
    return column if column and column.stated else None


def _slope(columns: list[Candidate]) -> Candidate | None:
    slopes = _all(columns, Meaning.SLOPE)
    loaded = [one for one in slopes if one.numbers.given.any()]
    if len(loaded) > 1 and not any(one.stated for one in slopes):
        problem = (
            f"{listing([one.name for one in loaded])} are slopes on several dimensions, and a form has one ability"
        )
        raise Refusal(BAD_PARAMETER(problem=problem, help=f"to use one, add {column_option('a', loaded[0].name)}"))
    return next(iter([one for one in slopes if one.stated] or loaded or slopes), None)


def _scale(columns: list[Candidate]) -> Candidate | None:
    """A column called Scale may also number an instrument's scales."""
    for one in _all(columns, Meaning.SCALE):
        if one.stated or one.heading.word not in ("scale", "scaling", "constant") or _is_scaling_constant(one):
            return one
    return None


def _is_scaling_constant(column: Candidate) -> bool:
    given = column.numbers.given
    return bool(((given == 1) | (np.abs(given - 1.7) < 0.01)).all())


def _step_counts(columns: list[Candidate]) -> Floats | None:
    categories = _first(columns, Meaning.CATEGORIES)
    points = _first(columns, Meaning.TOP_SCORE)
    if categories:
        return categories.numbers.values - 1
    return points.numbers.values if points else None


def _settle_c(layout: Layout, column: Candidate) -> None:
    """`c` is the guessing parameter, but in IRTPRO and flexMIRT an intercept."""
    if _repeats_location(layout, column) and (layout.guessing or not column.numbers.lies_within(0, 1)):
        return
    has_difficulty = (
        layout.location or layout.intercept or (layout.steps and layout.step_kind is not Meaning.INTERCEPTS)
    )
    if layout.guessing and layout.location:
        _refuse_rivals(column, layout.guessing, "c")
    elif layout.guessing or not (has_difficulty or column.numbers.lies_within(0, 1)):
        layout.intercept = layout.intercept or column
    else:
        layout.guessing = column


def _settle_d(layout: Layout, column: Candidate, dichotomous: Mask) -> None:
    has_difficulty = (
        layout.location or layout.intercept or (layout.steps and layout.step_kind is not Meaning.INTERCEPTS)
    )
    given = column.numbers.values[dichotomous]
    given = given[~np.isnan(given)]
    is_constant = _is_scaling_constant(column)
    may_be_scale = is_constant and layout.scale is None and not column.numbers.lies_within(1, 1)
    if may_be_scale and (has_difficulty or "D" in column.name):
        layout.scale = column
        return
    if not has_difficulty:
        if not (is_constant and layout.steps and "D" in column.name):
            layout.intercept = column if layout.slope else None
    elif not given.any() or (given == 1).all() or _repeats_location(layout, column):
        return  # as a constant, an asymptote or padding, it changes nothing
    elif ((given > 0) & (given <= 1)).all():
        layout.upper = layout.upper or column
    else:
        problem = f"{quoted(column.name)} could be an intercept, a scaling constant or an upper asymptote"
        options = listing([column_option(role, column.name) for role in ("intercept", "scale", "u")], last="or")
        raise Refusal(WHICH_COLUMN(problem=problem, help=f"say which with {options}"))


def _repeats_location(layout: Layout, column: Candidate) -> bool:
    """Whether a column is the intercept -a * b, which some programs print beside b."""
    if not layout.slope or not layout.location:
        return False
    slopes = layout.slope.numbers.values
    misses = np.abs(column.numbers.values + slopes * layout.location.numbers.values)
    known = ~np.isnan(misses)
    return bool(known.any() and (misses[known] <= _ROUNDING * (1 + np.abs(slopes[known]))).all())


def _refuse_rivals(first: Candidate, second: Candidate, role: str) -> None:
    problem = f"{quoted(first.name)} and {quoted(second.name)} could each be the parameter {role}"
    raise Refusal(WHICH_COLUMN(problem=problem, help=f"say which, as with {column_option(role, first.name)}"))


def _settle_steps(layout: Layout) -> None:
    series = [_all(layout.columns, meaning) for meaning in (Meaning.SUBTRACTED, *_SERIES)]
    series = [steps for steps in series if steps]
    if not series:
        return
    steps = next((steps for steps in series if steps[0].stated), series[0])
    starts_at_nothing = steps[0].heading.number == 0 and not steps[0].numbers.given.any() and len(steps) > 1
    layout.steps = steps[1:] if starts_at_nothing else steps
    layout.step_kind = kind = steps[0].heading.meaning
    if layout.location and steps[0].heading.number == 2 and kind is Meaning.THRESHOLD:
        layout.steps.insert(0, layout.location)  # b, b2, b3
    elif kind is Meaning.NUMBERED_D and (layout.location or steps[0].stated):
        layout.step_kind = Meaning.SUBTRACTED
    elif kind is Meaning.NUMBERED_D:
        layout.step_kind = Meaning.INTERCEPTS if layout.slope else Meaning.THRESHOLD
        layout.sums_intercepts = starts_at_nothing or bool(layout.slope and layout.slope.heading.number == 1)
    elif kind is Meaning.INTERCEPTS:
        layout.sums_intercepts = steps[0].stated
    elif kind is Meaning.ADDED and not layout.location:
        layout.step_kind = Meaning.THRESHOLD
    elif kind in (Meaning.THRESHOLD, Meaning.STEP) and not steps[0].stated:
        layout.step_kind = _steps_beside_location(layout)


def _steps_beside_location(layout: Layout) -> Meaning:
    """Steps are on the ability scale if the location is their mean, and relative to it if their mean is 0."""
    first = layout.steps[0]
    if not layout.location:
        return Meaning.THRESHOLD
    values = np.column_stack([step.numbers.values for step in layout.steps])
    locations = layout.location.numbers.values
    has_both = np.nan_to_num(values).any(axis=1) & ~np.isnan(locations)
    means = np.nanmean(values[has_both], axis=1)
    if np.allclose(means, locations[has_both], atol=_ROUNDING):
        return Meaning.THRESHOLD
    subtract, add, as_given = (column_option(role, first.name) for role in ("d1", "tau1", "b1"))
    choices = f"{subtract} subtracts them from {layout.location.name}, {add} adds them, and {as_given} takes them as is"
    if np.allclose(means, 0, atol=_ROUNDING):
        is_rasch = layout.location.heading.word in ("measure", "xsi", "delta") or first.heading.meaning != Meaning.STEP
        how = "added to" if is_rasch else "subtracted from"
        problem = f"the steps from {first.name} on were {how} {layout.location.name}, but programs differ in the sign"
        layout.doubts.append(DOUBTFUL_PARAMETER(problem=problem, help=choices))
        return Meaning.ADDED if is_rasch else Meaning.SUBTRACTED
    if first.heading.meaning is Meaning.STEP:
        problem = f"the steps from {first.name} on could be on the ability scale, or relative to {layout.location.name}"
        raise Refusal(WHICH_COLUMN(problem=problem, help=choices))
    return Meaning.THRESHOLD
