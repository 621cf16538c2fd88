"""Reads each item's parameters from the columns that a layout names."""

import itertools
import math

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._diagnostics.wording import number
from tdcompiler._irt.by_position import read_by_position
from tdcompiler._irt.cells import BAD_PARAMETER, Numbers, ParameterFault
from tdcompiler._irt.headings import Candidate
from tdcompiler._irt.layout import ParameterLayout
from tdcompiler._irt.steps import StepKind
from tdcompiler._irt_models import MODELS, PARTIAL_CREDIT, WITHOUT_SLOPE, IrtModel, ModelNames, with_default
from tdcompiler._read.irt_names import Meaning
from tdcompiler._read.key_columns import column_option


@attrs.frozen
class Estimate:
    """A parameter, and the column that it comes from."""

    amount: float
    at: int


class MisfitError(Exception):
    """A row's cells do not fit its model when they are read by name. By position they may, unless `final`."""

    def __init__(self, column: int, problem: str, advice: str | None = None, final: bool = False) -> None:
        super().__init__(problem)
        self.fault = ParameterFault(column, BAD_PARAMETER(problem=problem, help=advice))
        self.final = final


class NamedReading:
    """The estimates of one table. `default` is the model of the call, and `model_at` the column that gives `models`.

    `unnamed` are the further columns of numbers that a row takes in where it makes sense only by position.
    """

    def __init__(
        self,
        layout: ParameterLayout,
        models: ModelNames,
        model_at: int,
        default: IrtModel | None,
        unnamed: list[Numbers],
    ) -> None:
        self._layout = layout
        self._models = models
        self._model_at = model_at
        self._default = default
        self._cells = {one: _padded_cells(one).tolist() for one in layout.columns}
        self._steps_on_scale = _steps_on_ability_scale(layout, models, default).tolist()
        self.by_position: list[int] = []  # the records that made sense only so
        in_order = sorted([*(one.numbers for one in layout.columns), *unnamed], key=lambda numbers: numbers.at)
        self.estimates = read_by_position(in_order, models, model_at)
        self._step_counts = layout.step_counts
        self._pads_with_zeros = layout.pads_with_zeros and layout.counter is None
        self._fits_position = self._sound_by_position()
        self._shifted = {model for model in WITHOUT_SLOPE if self._starts_in_slope_column(model)}
        unreadable = {record: fault for one in layout.used for record, fault in one.numbers.faults.items()}
        for record, model in enumerate(models.tolist()):
            if record in unreadable:
                self.estimates.faults[record] = unreadable[record]
            else:
                self._read(record, MODELS.get(model))
        self._check_common_slopes()

    def _sound_by_position(self) -> Mask:
        """The records that can be read by position: none, unless the header begins as TestDesign's order does."""
        layout = self._layout
        in_order = layout.columns[0] is (layout.slope or layout.location)
        in_order = in_order and not any(one.stated for one in layout.columns)
        sound = np.full(len(self._models), in_order)
        sound[list(self.estimates.faults)] = False
        return sound

    def _starts_in_slope_column(self, model: str) -> bool:
        """Whether the items of a model that has no slope hold their first parameter under the heading `a`."""
        if self._layout.slope is None:
            return False
        of_model = (self._models == model) & ~np.isnan(self._layout.slope.numbers.values)
        slopes = self._layout.slope.numbers.values[of_model]
        others = [one.numbers.values[of_model] for one in self._layout.columns if one is not self._layout.slope]
        stands_alone = bool(np.isnan(others).all())
        is_common_slope = (slopes == 1).all() or (len(slopes) > 1 and len(set(slopes)) == 1 and slopes[0] > 0)
        return (stands_alone or not is_common_slope) and bool(self._fits_position[of_model].all())

    def _read(self, record: int, model: IrtModel | None) -> None:
        if model and model.name in self._shifted and self._value(self._layout.slope, record):
            self.by_position.append(record)
            return
        try:
            self._read_by_name(record, model)
        except MisfitError as misfit:
            if self._fits_position[record] and not misfit.final:
                self.by_position.append(record)
            else:
                self.estimates.faults[record] = misfit.fault

    def _value(self, column: Candidate | None, record: int) -> Estimate | None:
        if column is None or math.isnan(self._cells[column][record]):
            return None
        return Estimate(self._cells[column][record], column.at)

    def _read_by_name(self, record: int, model: IrtModel | None) -> None:
        """Store one record's parameters, each from the column that is named for it. Raises MisfitError."""
        layout = self._layout
        slope = self._value(layout.slope, record)
        guess = self._value(layout.guessing, record)
        upper = self._value(layout.upper, record)
        has_difficulty = self._value(layout.location, record) or self._value(layout.intercept, record)
        steps = self._steps(record, model, padded=bool(has_difficulty))
        if not (has_difficulty or steps or (slope and slope.amount != 1) or (guess and guess.amount)):
            self.estimates.clear(record)  # as a field-test item is: at most its fixed values are filled in
            return
        is_implied = model is None
        model = model or self._implied_model(slope, guess, upper, steps)
        if model.is_polytomous and not layout.steps.columns and self._fits_position[record]:
            raise MisfitError(self._model_at, "the table has no columns for steps")
        if upper and "u" not in model.asymptotes and upper.amount not in (0, 1):
            problem = f"{model.an_item} has no upper asymptote, but this one is {number(upper.amount)}"
            raise MisfitError(
                upper.at, problem, "the model with one is 4PL; or pass over it with --column u=", final=True
            )
        if guess and guess.amount and "c" not in model.asymptotes:
            raise MisfitError(guess.at, f"{model.an_item} has no guessing parameter", "check the model")
        if slope is None and model.has_slope:
            raise self._missing(layout.slope, "a", model)
        slope = slope or Estimate(1.0, self._model_at)
        if not model.is_polytomous and len(steps) > 1:
            problem = f"{model.an_item} has one difficulty, but this row gives {len(steps)} steps"
            raise MisfitError(steps[1].at, problem, "an item with several steps has the model PC, GPC or GR")
        values = [slope]
        values += self._thresholds(record, model, slope, steps) if steps else [self._difficulty(record, model, slope)]
        if is_implied and upper and "u" in model.asymptotes:
            guess = guess or Estimate(0, upper.at)
        if "c" in model.asymptotes:
            if guess is None:
                raise self._missing(layout.guessing, "c", model)
            values.append(guess)
        if "u" in model.asymptotes:
            values.append(upper or self._neutral_upper_asymptote(model))
        self.estimates.put(record, model, [value.amount for value in values], [value.at for value in values])

    def _steps(self, record: int, model: IrtModel | None, padded: bool) -> list[Estimate]:
        """The filled cells among the steps, without zeros that only pad the row."""
        cells = [self._value(step, record) for step in self._layout.steps.columns]
        counts = self._step_counts
        if counts is not None and 1 <= counts[record] < len(cells):
            wanted = int(counts[record])
            if not any(cell and cell.amount for cell in cells[wanted:]):
                cells = cells[:wanted]
        steps = [cell for cell in cells if cell]
        if cells[: len(steps)] != steps:
            raise MisfitError(
                self._layout.steps.columns[cells.index(None)].at, "this step is missing, but a later one is given"
            )
        while self._pads_with_zeros and len(steps) > 2 and steps[-1].amount == 0:
            steps.pop()
        if padded and not (model and model.is_polytomous) and not any(step.amount for step in steps):
            return []
        return steps

    def _implied_model(
        self, slope: Estimate | None, guess: Estimate | None, upper: Estimate | None, steps: list[Estimate]
    ) -> IrtModel:
        if len(steps) > 1:
            if not (self._default and self._default.is_polytomous):
                problem = "this item has several steps, so it could be graded or partial credit"
                advice = "say which with --model GR, --model GPC or --model PC, or in a column MODEL"
                raise MisfitError(steps[1].at, problem, advice, final=True)
            return self._default
        if self._default and not self._default.is_polytomous:
            return self._default
        if upper and upper.amount not in (0, 1):
            return MODELS["4PL"]
        if guess and guess.amount:
            return MODELS["3PL"]
        return MODELS["2PL" if slope else "1PL"]

    def _neutral_upper_asymptote(self, model: IrtModel) -> Estimate:
        """1, for a blank cell or a column `d` of nothing but 1. Raises MisfitError if the table has no such column."""
        for column in self._layout.columns:
            may_be_upper = column.heading.meaning in (Meaning.UPPER_ASYMPTOTE, Meaning.LETTER_D)
            if may_be_upper and column is not self._layout.intercept:
                return Estimate(1, column.at)
        raise self._missing(None, "u", model)

    def _missing(self, column: Candidate | None, role: str, model: IrtModel) -> MisfitError:
        problem = f"{model.an_item} takes {model.parameters_in_words}, but this row has no {role}"
        advice = "fill it in, or check the model" if column else f"name its column with --column {role}=NAME"
        return MisfitError(column.at if column else self._model_at, problem, advice)

    def _difficulty(self, record: int, model: IrtModel, slope: Estimate) -> Estimate:
        """The difficulty of an item without steps. a * theta + d is a * (theta - b), with b = -d / a."""
        layout = self._layout
        location = self._value(layout.location, record)
        intercept = self._value(layout.intercept, record)
        if location and not (intercept and layout.intercept and layout.intercept.stated):
            return location
        if intercept is None:
            raise self._missing(layout.location or layout.intercept or layout.steps.columns[0], "b", model)
        _require_slope(slope)
        return Estimate(-intercept.amount / slope.amount, intercept.at)

    def _thresholds(self, record: int, model: IrtModel, slope: Estimate, steps: list[Estimate]) -> list[Estimate]:
        """The steps on the ability scale, for the cells that hold them."""
        layout = self._layout
        if layout.steps.kind is StepKind.INTERCEPTS:
            for earlier, later in itertools.pairwise(steps):
                if model.is_cumulative and later.amount > earlier.amount:
                    problem = "the intercepts of a GR item must be in descending order"
                    advice = f"if they are thresholds, add {column_option('b1', layout.steps.columns[0].name)}"
                    raise MisfitError(later.at, problem, advice, final=True)
            _require_slope(slope)
        thresholds = self._steps_on_scale[record]
        if math.isnan(thresholds[0]):
            raise self._missing(layout.location, "b", model)
        return [Estimate(threshold, step.at) for threshold, step in zip(thresholds, steps, strict=False)]

    def _check_common_slopes(self) -> None:
        """Rasch items may share any slope. Slopes of their own are another model's, or a classical statistic."""
        slope = self._layout.slope
        if slope is None:
            return
        for model in WITHOUT_SLOPE:
            with_slope = "GPC" if MODELS[model].is_polytomous else "2PL"
            slopes = np.where(self.estimates.models == model, self.estimates.values[:, 0], np.nan)
            slopes[list(self.estimates.faults)] = np.nan
            unusual = ~np.isnan(slopes) & (slopes != 1)
            if len(set(slopes[unusual])) > 1:
                problem = f"{model} items share one slope, but in the column {slope.name} theirs differ"
                advice = f"if these are slopes, the model is {with_slope}; if not, pass over them with --column a="
                self.estimates.note(unusual, ParameterFault(slope.at, BAD_PARAMETER(problem=problem, help=advice)))


def _require_slope(slope: Estimate) -> None:
    if slope.amount == 0:
        raise MisfitError(slope.at, "with a slope of 0, an intercept gives no difficulty", final=True)


def _padded_cells(column: Candidate) -> Floats:
    """A column's values. Those of a step's formula are the table's own, which show the zeros that pad a row."""
    return np.where(np.isnan(column.numbers.values), np.nan, np.nan_to_num(column.cells.values, nan=1))


def _steps_on_ability_scale(layout: ParameterLayout, models: ModelNames, default: IrtModel | None) -> Floats:
    blank = np.full(len(models), np.nan)
    slopes = np.nan_to_num(layout.slope.numbers.values if layout.slope else blank, nan=1)
    locations = layout.location.numbers.values if layout.location else blank
    partial_credit = np.isin(with_default(models, default), PARTIAL_CREDIT)
    return layout.steps.on_ability_scale(slopes, locations, partial_credit)
