"""The model in python-mip."""

import itertools
from collections.abc import Mapping, Sequence

import mip
import numpy as np

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import listing
from tdcompiler._emit.handles import Handles
from tdcompiler._emit.text import rows_of, sides
from tdcompiler._lower.linear import LinearModel

_SENSES = {"=": mip.EQUAL, ">=": mip.GREATER_OR_EQUAL, "<=": mip.LESS_OR_EQUAL}


class BlueprintModel(mip.Model):  # type: ignore[misc]
    """A python-mip model that knows its variables and rows by ID."""

    handles: Handles


def to_mip(model: LinearModel, constraint_ids: list[str], solver: str) -> BlueprintModel:
    target = BlueprintModel(sense=mip.MAXIMIZE if model.maximize else mip.MINIMIZE, solver_name=solver)
    target.verbose = 0
    target.handles = add_to(model, constraint_ids, target, None, None, "")
    if target.handles.objective is not None:
        target.objective = target.handles.objective
    return target


def add_to(
    model: LinearModel,
    constraint_ids: list[str],
    target: mip.Model,
    items: Mapping[str, mip.Var] | None,
    stimuli: Mapping[str, mip.Var] | None,
    prefix: str | None,
) -> Handles:
    if not isinstance(target, mip.Model):
        raise TypeError(f"the rows can be added only to a mip.Model, not to a {type(target).__name__}")
    if prefix is not None and not isinstance(prefix, str):
        raise TypeError("prefix must be text")
    if stimuli and not model.stimulus_ids:
        raise UsageError("the blueprint has no row about stimuli, so nothing would tie your stimuli to their items")
    if model.forms > 1 and (items is not None or stimuli is not None):
        raise UsageError("a model of several forms makes its own variables: compile one form, and add it for each")
    given = [*_reused(items, model.item_ids, target, "items"), *_reused(stimuli, model.stimulus_ids, target, "stimuli")]
    if len({variable.idx for variable in given if variable is not None}) < sum(v is not None for v in given):
        raise UsageError("each item and stimulus needs a variable of its own")
    names = model.variable_names()
    prefix = _claim_prefix(target, prefix, None if items is not None else names[0])
    variables = [
        target.add_var(prefix + name, var_type=mip.BINARY) if variable is None else variable
        for name, variable in zip(names, given * model.forms, strict=False)
    ]
    variables += [target.add_var(prefix + name, lower, upper) for name, lower, upper in model.continuous]
    table = np.empty(len(variables), dtype=object)
    table[:] = variables
    rows: dict[str, list[mip.Constr]] = {name: [] for name in constraint_ids}
    for row in rows_of(model):
        terms = dict(zip(table.take(row.columns).tolist(), row.values.tolist(), strict=True))
        for suffix, sense, bound in sides(row):
            added = target.add_constr(
                mip.LinExpr(expr=terms, const=-bound, sense=_SENSES[sense]), prefix + row.name + suffix
            )
            for source in row.source_ids:
                rows[source].append(added)
    objective = None
    if model.costs is not None:
        used = np.flatnonzero(model.costs)
        objective = mip.LinExpr(expr=dict(zip(table.take(used).tolist(), model.costs[used].tolist(), strict=True)))
        objective.sense = mip.MAXIMIZE if model.maximize else mip.MINIMIZE
    firsts = range(0, model.binaries, model.width)
    return Handles(
        forms=[dict(zip(model.item_ids, variables[first:], strict=False)) for first in firsts],
        stimuli=dict(zip(model.stimulus_ids, variables[len(model.item_ids) :], strict=False)),
        rows=rows,
        objective=objective,
    )


def _claim_prefix(target: mip.Model, wanted: str | None, first_name: str | None) -> str:
    """A prefix that keeps the new names apart from those of earlier calls, and from the caller's own."""
    claimed: set[str] = vars(target).setdefault("_tdcompiler_prefixes", set())

    def is_free(prefix: str) -> bool:
        return prefix not in claimed and (first_name is None or target.var_by_name(prefix + first_name) is None)

    if wanted is None:
        wanted = next(filter(is_free, (f"b{n}." if n > 1 else "" for n in itertools.count(len(claimed) + 1))))
    elif not is_free(wanted):
        raise UsageError(f"this model already has names with the prefix {wanted!r}: choose another")
    claimed.add(wanted)
    return wanted


def _reused(
    given: Mapping[str, mip.Var] | None, ids: Sequence[str], target: mip.Model, name: str
) -> list[mip.Var | None]:
    if given is None:
        return [None] * len(ids)
    if not isinstance(given, Mapping):
        raise TypeError(f"{name} must be a dict from ID to variable")
    if absent := [unit for unit in ids if unit not in given]:
        raise UsageError(f"{name} has no variable for {listing(absent, 5)}")
    for unit in ids:
        variable = given[unit]
        if not isinstance(variable, mip.Var) or variable.model is not target:
            raise UsageError(f"{name}[{unit!r}] is not a variable of this model")
        if variable.var_type == mip.CONTINUOUS or variable.lb < 0 or variable.ub > 1:
            raise UsageError(f"{name}[{unit!r}] is not a binary variable")
    return [given[unit] for unit in ids]
