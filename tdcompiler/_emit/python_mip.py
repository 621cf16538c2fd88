"""The model in python-mip, which need not be installed: import this module only where it is used."""

from collections.abc import Mapping, Sequence

import mip
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import count, listing
from tdcompiler._emit.handles import Handles
from tdcompiler._emit.index import (
    items_by_form,
    positions_by_form,
    rows_by_constraint,
    slack_by_constraint,
    stimuli_by_form,
)
from tdcompiler._emit.text import rows_of, sides
from tdcompiler._lower.linear import LinearModel

# The caller's own variables by ID: one dict, or one for each form.
OwnVariables = Mapping[str, mip.Var] | Sequence[Mapping[str, mip.Var]]

_SENSES = {"=": mip.EQUAL, ">=": mip.GREATER_OR_EQUAL, "<=": mip.LESS_OR_EQUAL}


class BlueprintModel(mip.Model):  # type: ignore[misc]
    """A `mip.Model` that knows its variables and rows by ID. `Model.to_mip` makes one.

    Attributes:
        handles: The variables of the items and stimuli, and the rows of the constraints.

    Example:
        >>> problem = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv").to_mip()
        >>> problem.optimize().name, problem.handles.items["M006"].x
        ('OPTIMAL', 1.0)
    """

    handles: Handles


def fill(model: LinearModel, target: BlueprintModel) -> None:
    """Put the whole model, with its objective, into an empty one."""
    target.verbose = 0
    target.sense = _sense_of(model)
    target.handles = add_to(model, target, None, None, "")
    if target.handles.objective is not None:
        target.objective = target.handles.objective


def add_to(
    model: LinearModel, target: mip.Model, items: OwnVariables | None, stimuli: OwnVariables | None, prefix: str | None
) -> Handles:
    """Every argument is checked before anything is added."""
    if not isinstance(target, mip.Model):
        raise TypeError(f"the rows can be added only to a mip.Model, not to a {type(target).__name__}")
    if prefix is not None and not isinstance(prefix, str):
        raise TypeError("prefix must be text")
    own = _own_variables(model, target, items, stimuli)
    names = model.variable_names()
    prefix = _claim_prefix(target, prefix, names[0] if items is None else None)

    variables = []
    for name, variable in zip(names[: model.binaries], own, strict=True):
        variables.append(target.add_var(prefix + name, var_type=mip.BINARY) if variable is None else variable)
    for name, lower, upper, is_binary in model.auxiliary:
        var_type = mip.BINARY if is_binary else mip.CONTINUOUS
        variables.append(target.add_var(prefix + name, lower, upper, var_type=var_type))
    added_rows = _add_rows(model, target, variables, prefix)

    objective = None
    if model.costs is not None:
        objective = _total(model.costs, variables)
        objective.sense = _sense_of(model)
    return Handles(
        form_names=list(model.form_names),
        forms=items_by_form(model, variables),
        form_stimuli=stimuli_by_form(model, variables),
        form_positions=positions_by_form(model, variables),
        rows=rows_by_constraint(model, added_rows),
        slack=slack_by_constraint(model, variables),
        objective=objective,
        penalty=_total(model.penalty(), variables),
    )


def _add_rows(model: LinearModel, target: mip.Model, variables: list[mip.Var], prefix: str) -> list[list[mip.Constr]]:
    """For each row of the model, its sides in `target`."""
    by_column = np.empty(len(variables), dtype=object)  # numpy picks thousands at once
    by_column[:] = variables
    added_rows = []
    for row in rows_of(model):
        terms = dict(zip(by_column.take(row.columns).tolist(), row.values.tolist(), strict=True))
        added = []
        for suffix, sense, bound in sides(row):
            side = mip.LinExpr(expr=terms, const=-bound, sense=_SENSES[sense])
            added.append(target.add_constr(side, prefix + row.name + suffix))
        added_rows.append(added)
    return added_rows


def _total(coefficients: Floats, variables: list[mip.Var]) -> mip.LinExpr:
    used = np.flatnonzero(coefficients).tolist()
    return mip.LinExpr(expr={variables[column]: float(coefficients[column]) for column in used})


def _sense_of(model: LinearModel) -> str:
    sense: str = mip.MAXIMIZE if model.maximize else mip.MINIMIZE
    return sense


def _claim_prefix(target: mip.Model, wanted: str | None, first_name: str | None) -> str:
    """A prefix that keeps the new names apart from those of earlier calls, and from the caller's own."""
    claimed: set[str] = vars(target).setdefault("_tdcompiler_prefixes", set())

    def is_taken(prefix: str) -> bool:
        return prefix in claimed or (first_name is not None and target.var_by_name(prefix + first_name) is not None)

    if wanted is None:
        number = len(claimed) + 1
        wanted = f"b{number}." if claimed else ""
        while is_taken(wanted):
            number += 1
            wanted = f"b{number}."
    elif is_taken(wanted):
        raise UsageError(f"this model already has names with the prefix {wanted!r}: choose another")
    claimed.add(wanted)
    return wanted


def _own_variables(
    model: LinearModel, target: mip.Model, items: OwnVariables | None, stimuli: OwnVariables | None
) -> list[mip.Var | None]:
    """For each binary variable of the model, the caller's variable that stands for it, if any."""
    items_of = _for_each_form(items, model.forms, "items")
    stimuli_of = _for_each_form(stimuli, model.forms, "stimuli")
    if any(stimuli_of) and not model.stimulus_ids:
        raise UsageError("the blueprint has no row about stimuli, so nothing would tie your stimuli to their items")
    own = []
    for form in range(model.forms):
        place = f"[{form}]" if model.forms > 1 else ""
        own += _in_order(items_of[form], model.item_ids, target, f"items{place}")
        own += _in_order(stimuli_of[form], model.stimulus_ids, target, f"stimuli{place}")
    columns = [variable.idx for variable in own if variable is not None]
    if len(set(columns)) < len(columns):
        raise UsageError("each item and stimulus needs a variable of its own, in each form")
    return own


def _for_each_form(given: OwnVariables | None, forms: int, argument: str) -> Sequence[Mapping[str, mip.Var] | None]:
    if given is None:
        return [None] * forms
    dicts = [given] if isinstance(given, Mapping) else given
    if not isinstance(dicts, Sequence) or not all(isinstance(each, Mapping) for each in dicts):
        raise TypeError(f"{argument} must be a dict from ID to variable, or a list with such a dict for each form")
    if len(dicts) != forms:
        raise UsageError(
            f"{argument} has variables for {count(len(dicts), 'form')}, and the model has {forms}: "
            "for several forms, give a list with a dict for each"
        )
    return dicts


def _in_order(
    given: Mapping[str, mip.Var] | None, ids: Sequence[str], target: mip.Model, argument: str
) -> list[mip.Var | None]:
    """The binary variable of each ID."""
    if given is None:
        return [None] * len(ids)
    absent = [unit for unit in ids if unit not in given]
    if absent:
        raise UsageError(f"{argument} has no variable for {listing(absent, 5)}")
    for unit in ids:
        variable = given[unit]
        if not isinstance(variable, mip.Var) or variable.model is not target:
            raise UsageError(f"{argument}[{unit!r}] is not a variable of this model")
        if variable.var_type == mip.CONTINUOUS or variable.lb < 0 or variable.ub > 1:
            raise UsageError(f"{argument}[{unit!r}] is not a binary variable")
    return [given[unit] for unit in ids]
