"""Settles what the numbered columns of polytomous items are: thresholds, intercepts, or distances from a location."""

import itertools
from enum import Enum

import attrs
import numpy as np

from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._irt.cells import BAD_PARAMETER, DOUBTFUL_PARAMETER
from tdcompiler._irt.headings import Candidate, with_meaning
from tdcompiler._read.column import Floats, Mask
from tdcompiler._read.irt_names import Meaning
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option

ROUNDING = 0.03  # of a few published parameters together
# Where a table has several series, the first of these is taken.
_SERIES = (Meaning.SUBTRACTED, Meaning.THRESHOLD, Meaning.STEP, Meaning.NUMBERED_D, Meaning.ADDED, Meaning.INTERCEPTS)
_RASCH_LOCATIONS = ("measure", "xsi", "delta")


class StepKind(Enum):
    """How the cells become steps on the ability scale. The value says so to the user."""

    AS_GIVEN = ""
    SUBTRACTED = "steps b - d"
    ADDED = "steps b + tau"
    INTERCEPTS = "intercepts"


@attrs.frozen
class Steps:
    columns: list[Candidate]
    kind: StepKind = StepKind.AS_GIVEN
    doubt: Finding | None = None


def settle_steps(
    columns: list[Candidate], slope: Candidate | None, location: Candidate | None, graded: Mask, partial_credit: Mask
) -> Steps:
    """Find the columns of steps, and their kind. The masks mark the items of those models. Raises Refusal."""
    steps = _series(columns)
    if not steps:
        return Steps([])
    first = steps[0]
    meaning = first.heading.meaning
    if location and meaning is Meaning.THRESHOLD and first.heading.number == 2:
        return Steps([location, *steps])  # b, b2, b3
    if (first.heading.number or 0) > 1:
        advice = "name the column of the first step with --column b1=NAME"
        raise Refusal(BAD_PARAMETER(problem=f"no column holds the steps before {first.name}", help=advice))
    if location and _is_for_other_items(location, steps):
        location = None
    has_baseline = _is_baseline(steps, relative=location is not None)
    if has_baseline:
        steps = steps[1:]
    if first.stated:
        kinds = {Meaning.THRESHOLD: StepKind.AS_GIVEN, Meaning.ADDED: StepKind.ADDED}
        kinds[Meaning.INTERCEPTS] = StepKind.INTERCEPTS
        return Steps(steps, kinds.get(meaning, StepKind.SUBTRACTED))
    if location:
        return _beside_location(steps, location)
    if slope is None and meaning is not Meaning.INTERCEPTS:
        return Steps(steps)
    if meaning in (Meaning.NUMBERED_D, Meaning.INTERCEPTS):
        return (
            Steps(steps, StepKind.INTERCEPTS)
            if has_baseline
            else _like_intercepts(steps, slope, graded, partial_credit)
        )
    return Steps(steps)


def doubt_lone_d(steps: Steps, slope: Candidate | None, dichotomous: Mask) -> Steps:
    """Under `a, d1`, items that are all said to be dichotomous may hold their difficulty, as in TestDesign's order.

    mirt, whose d1 is an intercept, calls the slope a1.
    """
    if steps.kind is not StepKind.INTERCEPTS or slope is None or slope.heading.number == 1 or not dichotomous.all():
        return steps
    first = steps.columns[0]
    if first.stated or first.heading.meaning is not Meaning.NUMBERED_D:
        return steps
    advice = f"{_as_given(first)} confirms that, and {column_option('intercept1', first.name)} makes it an intercept"
    return Steps(
        steps.columns, doubt=DOUBTFUL_PARAMETER(problem=f"{first.name} was read as the difficulty", help=advice)
    )


def _series(columns: list[Candidate]) -> list[Candidate]:
    """The one series of numbered columns that gives the steps. Others may say the same in another way."""
    every = [with_meaning(columns, meaning) for meaning in _SERIES]
    every = [series for series in every if series]
    if not every:
        return []
    chosen = next((series for series in every if series[0].stated), every[0])
    for other in every:
        if not chosen[0].stated and (_filled(other[1:] or other) & ~_filled(chosen)).any():
            problem = f"some items have their steps from {chosen[0].name} on, and others from {other[0].name} on"
            advice = f"put all steps in one set of columns, or take one set, as with {_as_given(chosen[0])}"
            raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
    for earlier, later in itertools.pairwise(chosen):
        if (later.heading.number or 0) > (earlier.heading.number or 0) + 1:
            raise Refusal(BAD_PARAMETER(problem=f"no column holds the steps between {earlier.name} and {later.name}"))
    return chosen


def _values(steps: list[Candidate]) -> Floats:
    return np.column_stack([step.numbers.values for step in steps])


def _filled(steps: list[Candidate]) -> Mask:
    """The items that have a step other than 0."""
    filled: Mask = np.any(np.nan_to_num(_values(steps)) != 0, axis=1)
    return filled


def _is_for_other_items(location: Candidate, steps: list[Candidate]) -> bool:
    """Whether only the dichotomous items have a location, and the others a blank or a 0 that pads the row."""
    has_steps = _filled(steps)
    locations = location.numbers.values[has_steps]
    if not has_steps.any() or np.nan_to_num(locations).any():
        return False
    return bool(np.isnan(locations).all()) or not _are_centred(_values(steps)[has_steps])


def _are_centred(values: Floats) -> bool:
    return np.allclose(np.nanmean(values, axis=1), 0, atol=ROUNDING)


def _is_baseline(steps: list[Candidate], relative: bool) -> bool:
    """Whether the first column is the lowest category's, which mirt, IRTPRO and Winsteps print as 0."""
    first = steps[0]
    if len(steps) < 2 or first.numbers.given.any():
        return False
    if first.heading.number == 0:
        return True
    is_fixed = len(first.numbers.given) > 1 and len(steps) > 2
    return is_fixed and (relative or first.heading.meaning is Meaning.INTERCEPTS)


def _like_intercepts(steps: list[Candidate], slope: Candidate | None, graded: Mask, partial_credit: Mask) -> Steps:
    """`d1` and `c1` without a location. The intercepts of graded items descend, and thresholds ascend."""
    first = steps[0]
    is_letter_d = first.heading.meaning is Meaning.NUMBERED_D
    rises = np.diff(_values(steps)[graded], axis=1)
    if is_letter_d and (rises > 0).any() and not (rises < 0).any():
        return Steps(steps)
    if not (partial_credit & _filled(steps)).any():
        return Steps(steps, StepKind.INTERCEPTS)
    intercepts = column_option("intercept1", first.name)
    choices = f"{_as_given(first)} takes them as steps, and {intercepts} as intercepts, one for each score"
    if not is_letter_d or (rises < 0).any():
        problem = f"the columns from {first.name} on could be steps or intercepts, for the partial credit items"
        raise Refusal(WHICH_COLUMN(problem=problem, help=choices))
    is_from_mirt = slope is not None and slope.heading.number == 1
    how = "intercepts" if is_from_mirt else "steps"
    doubt = DOUBTFUL_PARAMETER(problem=f"the columns from {first.name} on were read as {how}", help=choices)
    return Steps(steps, StepKind.INTERCEPTS if is_from_mirt else StepKind.AS_GIVEN, doubt)


def _beside_location(steps: list[Candidate], location: Candidate) -> Steps:
    """Steps are on the ability scale if the location is their mean, and relative to it if their mean is 0."""
    first = steps[0]
    meaning = first.heading.meaning
    has_both = _filled(steps) & ~np.isnan(location.numbers.values)
    if not has_both.any():
        return Steps(steps, StepKind.SUBTRACTED if meaning is Meaning.NUMBERED_D else StepKind.AS_GIVEN)
    values = _values(steps)[has_both]
    totals = np.nansum(values, axis=1)
    are_centred = _are_centred(values)
    # Zeros that pad a row are no part of its mean.
    means = (np.nanmean(values, axis=1), totals / np.count_nonzero(np.nan_to_num(values), axis=1))
    have_location_as_mean = np.isclose(means, location.numbers.values[has_both], atol=ROUNDING).any(axis=0).all()
    subtract = column_option("d1", first.name)
    add = column_option("tau1", first.name)
    choices = (
        f"{subtract} subtracts them from {location.name}, {add} adds them, and {_as_given(first)} takes them as is"
    )

    def doubted(kind: StepKind, how: str) -> Steps:
        problem = f"the steps from {first.name} on were {how}"
        return Steps(steps, kind, DOUBTFUL_PARAMETER(problem=problem, help=choices))

    if meaning is Meaning.INTERCEPTS:
        if _is_single(values):
            return Steps(steps, StepKind.INTERCEPTS)
        problem = f"the columns from {first.name} on could be intercepts, or distances from {location.name}"
        advice = f"say which with {column_option('intercept1', first.name)} or {subtract}"
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
    if meaning in (Meaning.NUMBERED_D, Meaning.ADDED):
        if have_location_as_mean and not are_centred:
            return doubted(StepKind.AS_GIVEN, f"taken as they are, because {location.name} is their mean")
        if meaning is Meaning.ADDED:
            return Steps(steps, StepKind.ADDED)
        if _mostly_ascend(values):
            return doubted(StepKind.SUBTRACTED, f"subtracted from {location.name}, which puts most in reverse order")
        return Steps(steps, StepKind.SUBTRACTED)
    if have_location_as_mean:
        return Steps(steps)
    if are_centred:
        is_added = location.heading.word in _RASCH_LOCATIONS or meaning is Meaning.THRESHOLD or _mostly_ascend(values)
        if is_added:
            return doubted(StepKind.ADDED, f"added to {location.name}, but programs differ in the sign")
        return doubted(StepKind.SUBTRACTED, f"subtracted from {location.name}, but programs differ in the sign")
    if meaning is Meaning.STEP:
        problem = f"the steps from {first.name} on could be on the ability scale, or relative to {location.name}"
        raise Refusal(WHICH_COLUMN(problem=problem, help=choices))
    return doubted(StepKind.AS_GIVEN, f"taken as they are, though {location.name} is not their mean")


def _is_single(values: Floats) -> bool:
    return bool(np.isnan(values[:, 1:]).all())


def _mostly_ascend(values: Floats) -> bool:
    """Whether the second step is above the first in so many items that chance does not explain it."""
    rises = np.diff(values[:, :2], axis=1).ravel()
    rises = rises[~np.isnan(rises)]
    return len(rises) >= 5 and bool((rises > 0).mean() >= 0.8)


def _as_given(first: Candidate) -> str:
    return column_option("b1", first.name)
