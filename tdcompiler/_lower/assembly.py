"""The whole model: the forms, the limits on what they share, and the objective."""

import itertools
import math

import numpy as np

from tdcompiler import _limits
from tdcompiler._check.blueprint import Blueprint
from tdcompiler._check.objective import Objective
from tdcompiler._check.plan import Plan, anchor_items
from tdcompiler._lower.form import lower_form
from tdcompiler._lower.linear import Continuous, LinearModel, Row, significant
from tdcompiler._read.column import Indexes, Mask

_BOTH = np.array([1.0, 1.0, -1.0])


def lower(blueprint: Blueprint, objective: Objective | None, plan: Plan, anchors: Mask | None = None) -> LinearModel:
    """`anchors` overrides those of the blueprint, for a search that leaves some of its rows out."""
    model = lower_form(blueprint)
    if plan.forms > 1:
        model.forms = plan.forms
        model.rows = [
            row._replace(name=f"{row.name}.form{form + 1}", columns=row.columns + form * model.width)
            for form in range(plan.forms)
            for row in model.rows
        ]
        limited = np.flatnonzero(~(anchor_items(blueprint) if anchors is None else anchors)).astype(np.int32)
        _limit_sharing(model, plan, limited)
    if objective:
        _add_objective(model, objective)
    return model


def _limit_sharing(model: LinearModel, plan: Plan, items: Indexes) -> None:
    names = [model.unit_names[0][item] for item in items.tolist()]
    copies = items[:, None] + np.arange(plan.forms, dtype=np.int32) * model.width
    max_use = 1 if plan.max_overlap == 0 else plan.max_use
    if max_use is not None and max_use < plan.forms:
        model.rows += (Row(f"use_{n}", c, None, -math.inf, max_use, ()) for n, c in zip(names, copies, strict=True))
    if plan.max_overlap is None or max_use == 1:
        return
    if math.comb(plan.forms, 2) * len(items) > _limits.LIST_LENGTH:
        raise ValueError(
            f"a limit on overlap needs a variable for each item and pair of forms, here over {_limits.LIST_LENGTH:,}: "
            "ask for fewer forms, or limit the use of each item instead"
        )
    for first, second in itertools.combinations(range(plan.forms), 2):
        pair = f"{first + 1}_{second + 1}"
        start = model.add_continuous([Continuous(f"both{pair}_{name}", 0, 1) for name in names])
        shared = np.arange(start, start + len(items), dtype=np.int32)
        triples = np.column_stack([copies[:, first], copies[:, second], shared])
        model.rows += (Row(f"share{pair}_{n}", t, _BOTH, -math.inf, 1, ()) for n, t in zip(names, triples, strict=True))
        model.rows.append(Row(f"overlap{pair}", shared, None, -math.inf, plan.max_overlap, ()))


def _add_objective(model: LinearModel, objective: Objective) -> None:
    model.maximize = objective.maximize
    targets = objective.targets
    if targets is None and model.forms == 1:
        model.costs = np.zeros(model.size)
        model.costs[: len(model.item_ids)] = objective.values[0]
        return
    variable = Continuous("worst", -math.inf, math.inf) if targets is None else Continuous("deviation", 0, math.inf)
    column = model.add_continuous([variable])
    model.costs = np.zeros(model.size)
    model.costs[column] = 1
    for form, (point, values) in itertools.product(range(model.forms), enumerate(objective.values)):
        used = significant(values)
        columns = np.append(used + form * model.width, column).astype(np.int32)
        less, plus = np.append(values[used], -1), np.append(values[used], 1)
        suffix = f".form{form + 1}" if model.forms > 1 else ""
        if targets is None:
            low, high = (0.0, math.inf) if objective.maximize else (-math.inf, 0)
            model.rows.append(Row(f"worst{suffix}", columns, less, low, high, ()))
        else:
            model.rows.append(Row(f"target{point + 1}.over{suffix}", columns, less, -math.inf, targets[point], ()))
            model.rows.append(Row(f"target{point + 1}.under{suffix}", columns, plus, targets[point], math.inf, ()))
