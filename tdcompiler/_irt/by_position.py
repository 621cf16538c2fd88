"""Reads parameters in TestDesign's order: the slope, if the model has one, and then b and c, or the steps."""

from collections.abc import Sequence

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.wording import count
from tdcompiler._irt.cells import BAD_PARAMETER, Numbers, ParameterFault
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt_models import DICHOTOMOUS, MODELS, MODELS_IN_WORDS, WITHOUT_SLOPE, ModelNames

_SPARE_COLUMNS = 4  # so that every row has a place for a, b, c and an upper asymptote


def read_by_position(columns: Sequence[Numbers], models: ModelNames, model_at: int) -> Estimates:
    """The parameters in these columns, taken in order. `model_at` is blamed where a row and its model do not fit."""
    blank = np.full(len(models), np.nan)
    values = np.column_stack([*(column.values for column in columns), *[blank] * _SPARE_COLUMNS])
    places = [*(column.at for column in columns), *[model_at] * _SPARE_COLUMNS]
    estimates = Estimates(models.copy(), values, np.tile(np.array(places, np.int32), (len(models), 1)), {})
    for column in reversed(columns):
        estimates.faults.update(column.faults)
    _drop_neutral(models, values)
    _check_counts(estimates, model_at)
    lacks_slope = np.isin(models, WITHOUT_SLOPE) & ~np.isnan(values[:, 0])
    values[lacks_slope] = np.insert(values[lacks_slope, :-1], 0, 1, axis=1)
    estimates.places[lacks_slope] = [model_at, *places[:-1]]
    return estimates


def _drop_neutral(models: ModelNames, values: Floats) -> None:
    """Blank the spare cells that change nothing: an upper asymptote of 1, and padding with zeros."""
    values[np.isin(models, ("2PL", "3PL")) & (values[:, 3] == 1), 3] = np.nan
    for model in DICHOTOMOUS:
        spare = values[:, MODELS[model].fewest_parameters :]
        spare[(models == model) & (np.nan_to_num(spare) == 0).all(axis=1)] = np.nan


def _check_counts(estimates: Estimates, model_at: int) -> None:
    given = ~np.isnan(estimates.values)
    lengths = given.sum(axis=1)
    advice = f"write {MODELS_IN_WORDS} in a column MODEL, or give it with --model"
    no_model = BAD_PARAMETER(problem="this item has no IRT model", help=advice)
    estimates.note((estimates.models == "") & (lengths > 0), ParameterFault(model_at, no_model))
    advice = "parameters are read by position, so they must follow the model without a gap"
    gap = BAD_PARAMETER(problem="this parameter is missing, but a later one is given", help=advice)
    for place in range(given.shape[1] - 1):
        estimates.note(~given[:, place] & given[:, place + 1], ParameterFault(int(estimates.places[0, place]), gap))
    for model in MODELS.values():
        of_model = estimates.models == model.name
        for length in np.flatnonzero(np.bincount(lengths[of_model])).tolist():
            if length == 0 or model.fewest_parameters <= length <= model.most_parameters:
                continue
            problem = (
                f"{model.an_item} takes {model.parameters_in_words}, but this row gives {count(length, 'parameter')}"
            )
            advice = "fill in the parameters, or check the model"
            if length > model.most_parameters:
                advice = "leave the cells that a model does not use blank, or head the columns a, b and c"
            estimates.note(
                of_model & (lengths == length), ParameterFault(model_at, BAD_PARAMETER(problem=problem, help=advice))
            )
