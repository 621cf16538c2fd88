"""Settles what the numbered columns of polytomous items are: thresholds, intercepts, or distances from a location."""

import itertools
from enum import Enum

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._irt.cells import BAD_PARAMETER
from tdcompiler._irt.headings import Candidate, with_meaning
from tdcompiler._irt_models import CUMULATIVE, PARTIAL_CREDIT, RATING_SCALE, ModelNames
from tdcompiler._read.irt_names import Meaning
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option

ROUNDING = 0.03  # of a few published parameters together
# Where a table has several series, the first of these is taken.
_SERIES = (Meaning.SUBTRACTED, Meaning.THRESHOLD, Meaning.STEP, Meaning.NUMBERED_D, Meaning.ADDED, Meaning.INTERCEPTS)
_RASCH_LOCATIONS = ("measure", "xsi", "delta")


class StepKind(Enum):
    """What the cells of a series are: the role that says so, the formula for a step, and a remark for the user."""

    AS_GIVEN = "b1", "{step}", ""
    SUBTRACTED = "d1", "({b} - {step})", "steps b - d"
    ADDED = "tau1", "({b} + {step})", "steps b + tau"
    INTERCEPTS = "intercept1", "(-{step} / a)", "intercepts"

    def __init__(self, role: str, formula: str, remark: str) -> None:
        self.role = role
        self.formula = formula
        self.remark = remark


_RELATIVE = (StepKind.SUBTRACTED, StepKind.ADDED, StepKind.AS_GIVEN)  # the readings of steps beside a location


@attrs.frozen
class Steps:
    """The columns of steps in their order. `other_kinds` are the readings that the header allows as well."""

    columns: list[Candidate]
    kind: StepKind = StepKind.AS_GIVEN
    other_kinds: tuple[StepKind, ...] = ()

    def on_ability_scale(self, slopes: Floats, locations: Floats, partial_credit: Mask) -> Floats:
        """The steps, with a row for each record. A missing location or a slope of 0 leaves them not finite."""
        if not self.columns:
            return np.empty((len(slopes), 0))
        values = np.column_stack([step.numbers.values for step in self.columns])
        match self.kind:
            case StepKind.AS_GIVEN:
                return values
            case StepKind.SUBTRACTED:
                return locations[:, None] - values
            case StepKind.ADDED:
                return locations[:, None] + values
            case StepKind.INTERCEPTS:
                # A partial credit item has an intercept for each score, which adds up those of its steps.
                own = np.where(partial_credit[:, None], np.diff(values, axis=1, prepend=0), values)
                with np.errstate(all="ignore"):
                    return -own / slopes[:, None]


def settle_steps(
    columns: list[Candidate], slope: Candidate | None, location: Candidate | None, models: ModelNames
) -> Steps:
    """Find the columns of steps, and their kind. `models` are those that items with steps have. Raises Refusal."""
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
        return Steps(steps, next((kind for kind in StepKind if kind.role == meaning), StepKind.SUBTRACTED))
    if location:
        return _beside_location(steps, location, models)
    if slope is None and meaning is not Meaning.INTERCEPTS:
        return Steps(steps)
    if meaning not in (Meaning.NUMBERED_D, Meaning.INTERCEPTS):
        return Steps(steps)
    return Steps(steps, StepKind.INTERCEPTS) if has_baseline else _like_intercepts(steps, slope, models)


def doubt_lone_d(steps: Steps, slope: Candidate | None, dichotomous: Mask) -> Steps:
    """Under `a, d1`, items that are all said to be dichotomous may hold their difficulty, as in TestDesign's order.

    mirt, whose d1 is an intercept, calls the slope a1.
    """
    if steps.kind is not StepKind.INTERCEPTS or slope is None or slope.heading.number == 1:
        return steps
    first = steps.columns[0]
    if first.stated or first.heading.meaning is not Meaning.NUMBERED_D:
        return steps
    if dichotomous.all():
        return Steps(steps.columns, StepKind.AS_GIVEN, (StepKind.INTERCEPTS,))
    return Steps(steps.columns, steps.kind, (StepKind.AS_GIVEN,)) if len(steps.columns) == 1 else steps


def _series(columns: list[Candidate]) -> list[Candidate]:
    """The one series of numbered columns that gives the steps. Others may say the same in another way."""
    every = [with_meaning(columns, meaning) for meaning in _SERIES]
    every = [series for series in every if series]
    if not every:
        return []
    chosen = next((series for series in every if series[0].stated), every[0])
    for other in every:
        if not chosen[0].stated and only_in(other, chosen).any():
            problem = f"some items have their steps from {chosen[0].name} on, and others from {other[0].name} on"
            advice = f"put all steps in one set of columns, or take one set, as with {_as_given(chosen[0])}"
            raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
    for earlier, later in itertools.pairwise(chosen):
        if (later.heading.number or 0) > (earlier.heading.number or 0) + 1:
            raise Refusal(BAD_PARAMETER(problem=f"no column holds the steps between {earlier.name} and {later.name}"))
    return chosen


def only_in(other: list[Candidate], chosen: list[Candidate]) -> Mask:
    """The items that have steps in the `other` series, and none in the `chosen` one."""
    return _filled(other[1:] or other) & ~_filled(chosen)


def _values(steps: list[Candidate]) -> Floats:
    return np.column_stack([step.cells.values for step in steps])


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
    if len(steps) < 2 or first.cells.given.any():
        return False
    if first.heading.number == 0:
        return True
    is_fixed = len(first.cells.given) > 1 and len(steps) > 2
    return is_fixed and (relative or first.heading.meaning is Meaning.INTERCEPTS)


def _like_intercepts(steps: list[Candidate], slope: Candidate | None, models: ModelNames) -> Steps:
    """The kind of `d1` or `c1` without a location. The intercepts of graded items descend, and thresholds ascend."""
    first = steps[0]
    is_letter_d = first.heading.meaning is Meaning.NUMBERED_D
    rises = np.diff(_values(steps)[np.isin(models, CUMULATIVE)], axis=1)
    if is_letter_d and (rises > 0).any() and not (rises < 0).any():
        return Steps(steps)
    if not (np.isin(models, PARTIAL_CREDIT) & _filled(steps)).any():
        return Steps(steps, StepKind.INTERCEPTS)
    if not is_letter_d or (rises < 0).any():
        problem = f"the columns from {first.name} on could be steps or intercepts, for the partial credit items"
        intercepts = column_option("intercept1", first.name)
        advice = f"{_as_given(first)} takes them as steps, and {intercepts} as intercepts, one for each score"
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
    if slope is not None and slope.heading.number == 1:  # as mirt names it
        return Steps(steps, StepKind.INTERCEPTS, (StepKind.AS_GIVEN,))
    return Steps(steps, StepKind.AS_GIVEN, (StepKind.INTERCEPTS,))


def _beside_location(steps: list[Candidate], location: Candidate, models: ModelNames) -> Steps:
    """The kind of steps beside a location. They are relative to it if their mean is 0, or if all items share them."""
    first = steps[0]
    meaning = first.heading.meaning
    has_both = _filled(steps) & ~np.isnan(location.numbers.values)
    if not has_both.any():
        return Steps(steps, StepKind.SUBTRACTED if meaning is Meaning.NUMBERED_D else StepKind.AS_GIVEN)
    values = _values(steps)[has_both]
    locations = location.numbers.values[has_both]
    # Zeros that pad a row are no part of its mean.
    means = (np.nanmean(values, axis=1), np.nansum(values, axis=1) / np.count_nonzero(np.nan_to_num(values), axis=1))
    have_location_as_mean = np.isclose(means, locations, atol=ROUNDING).any(axis=0).all()
    are_centred = _are_centred(values)
    are_shared = are_shared_distances(values, locations)
    rises = np.diff(values, axis=1)
    subtract = column_option("d1", first.name)

    def guessed(kind: StepKind) -> Steps:
        return Steps(steps, kind, tuple(other for other in _RELATIVE if other is not kind))

    if meaning is Meaning.INTERCEPTS:
        if _is_single(values):
            return Steps(steps, StepKind.INTERCEPTS)
        problem = f"the columns from {first.name} on could be intercepts, or distances from {location.name}"
        advice = f"say which with {column_option('intercept1', first.name)} or {subtract}"
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
    if meaning in (Meaning.NUMBERED_D, Meaning.ADDED):
        if have_location_as_mean and not are_centred:
            return guessed(StepKind.AS_GIVEN)
        if meaning is Meaning.ADDED:
            return Steps(steps, StepKind.ADDED)
        # NAEP and TIMSS subtract d, and PISA adds it. Only graded items show the sign: their thresholds ascend.
        is_sign_shown = np.isin(models[has_both], CUMULATIVE).all() and (rises < 0).any() and not (rises > 0).any()
        return Steps(steps, StepKind.SUBTRACTED) if is_sign_shown else guessed(StepKind.SUBTRACTED)
    if have_location_as_mean:
        return Steps(steps)
    if are_shared and np.isin(models[has_both], RATING_SCALE).all() and np.nansum(rises) > 0:
        return Steps(steps, StepKind.ADDED)
    if are_centred or are_shared:
        is_added = location.heading.word in _RASCH_LOCATIONS or meaning is Meaning.THRESHOLD or _mostly_ascend(values)
        return guessed(StepKind.ADDED if is_added else StepKind.SUBTRACTED)
    if meaning is Meaning.STEP:
        problem = f"the steps from {first.name} on could be on the ability scale, or relative to {location.name}"
        add = column_option("tau1", first.name)
        advice = f"{subtract} subtracts them from it, {add} adds them, and {_as_given(first)} takes them as they are"
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))
    return guessed(StepKind.AS_GIVEN)


def are_shared_distances(steps: Floats, locations: Floats) -> bool:
    """Whether items with different locations all have the same steps, as those of a rating scale do."""
    if len(steps) < 2 or _is_single(steps):
        return False
    return bool(np.ptp(locations) > 0) and np.allclose(steps, steps[0], equal_nan=True)


def _is_single(values: Floats) -> bool:
    return bool(np.isnan(values[:, 1:]).all())


def _mostly_ascend(values: Floats) -> bool:
    """Whether the second step is above the first in so many items that chance does not explain it."""
    rises = np.diff(values[:, :2], axis=1).ravel()
    rises = rises[~np.isnan(rises)]
    return len(rises) >= 5 and bool((rises > 0).mean() >= 0.8)


def _as_given(first: Candidate) -> str:
    return column_option("b1", first.name)
