"""The joint model: the variables and rows of every form, the limits on what they share, and the objective."""

import itertools
import math

import numpy as np

from tdcompiler import _limits
from tdcompiler._blueprint.blueprint import Blueprint, Shape
from tdcompiler._blueprint.objective import Objective
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._lower.linear import Continuous, LinearModel, Row, significant
from tdcompiler._lower.programme import Programme, lower_programme

_BOTH = np.array([1.0, 1.0, -1.0])


def lower(blueprint: Blueprint, objective: Objective | None, plan: Plan) -> LinearModel:
    return joint_model(lower_programme(blueprint, objective, plan))


def joint_model(programme: Programme) -> LinearModel:
    model = LinearModel(programme.item_ids, programme.stimulus_ids, programme.forms, names=programme.names)
    rows = [row for block in programme.blocks for row in block.rows] + programme.links
    if model.forms == 1:
        model.rows = rows
    else:
        model.rows = [
            row._replace(name=f"{row.name}.form{form + 1}", columns=row.columns + form * model.width)
            for form in range(model.forms)
            for row in rows
        ]
        _limit_sharing(model, programme)
    if programme.totals:
        _add_objective(model, programme)
    return model


def _limit_sharing(model: LinearModel, programme: Programme) -> None:
    most = {limit.shape: limit.upper for limit in programme.limits}
    items = programme.limits[0].columns
    names = [model.unit_names[0][item] for item in items.tolist()]
    copies = items[:, None] + np.arange(model.forms, dtype=np.int32) * model.width
    max_overlap = most.get(Shape.OVERLAP)
    max_use = 1 if max_overlap == 0 else most.get(Shape.USE)
    if max_use is not None and max_use < model.forms:
        model.rows += (Row(f"use_{n}", c, None, -math.inf, max_use, ()) for n, c in zip(names, copies, strict=True))
    if max_overlap is None or max_use == 1:
        return
    if math.comb(model.forms, 2) * len(items) > _limits.LIST_LENGTH:
        raise UsageError(
            f"a limit on overlap needs a variable for each item and pair of forms, here over {_limits.LIST_LENGTH:,}: "
            "ask for fewer forms, or limit the use of each item instead"
        )
    for first, second in itertools.combinations(range(model.forms), 2):
        pair = f"{first + 1}_{second + 1}"
        start = model.add_continuous([Continuous(f"both{pair}_{name}", 0, 1) for name in names])
        shared = np.arange(start, start + len(items), dtype=np.int32)
        triples = np.column_stack([copies[:, first], copies[:, second], shared])
        model.rows += (Row(f"share{pair}_{n}", t, _BOTH, -math.inf, 1, ()) for n, t in zip(names, triples, strict=True))
        model.rows.append(Row(f"overlap{pair}", shared, None, -math.inf, max_overlap, ()))


def _add_objective(model: LinearModel, programme: Programme) -> None:
    model.maximize = programme.maximize
    totals = programme.totals
    has_targets = totals[0].target is not None
    if not has_targets and model.forms == 1:
        model.costs = totals[0].values.copy()
        return
    variable = Continuous("deviation", 0, math.inf) if has_targets else Continuous("worst", -math.inf, math.inf)
    column = model.add_continuous([variable])
    model.costs = np.zeros(model.size)
    model.costs[column] = 1
    for form, (point, (values, _, target)) in itertools.product(range(model.forms), enumerate(totals)):
        used = significant(values)
        columns = np.append(used + form * model.width, column).astype(np.int32)
        less, plus = np.append(values[used], -1), np.append(values[used], 1)
        suffix = f".form{form + 1}" if model.forms > 1 else ""
        if target is None:
            low, high = (0.0, math.inf) if programme.maximize else (-math.inf, 0)
            model.rows.append(Row(f"worst{suffix}", columns, less, low, high, ()))
        else:
            model.rows.append(Row(f"target{point + 1}.over{suffix}", columns, less, -math.inf, target, ()))
            model.rows.append(Row(f"target{point + 1}.under{suffix}", columns, plus, target, math.inf, ()))
