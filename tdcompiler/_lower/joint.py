"""The joint model: the variables and rows of every form, the limits on what they share, and the objective."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.objective import Objective
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._lower.aggregates import FormVariables
from tdcompiler._lower.joint_positions import add_positions, check_position_size
from tdcompiler._lower.linear import Auxiliary, LinearModel, Row, Slack, significant
from tdcompiler._lower.names import SharingNames
from tdcompiler._lower.programme import ColumnLimit, Programme, RowBlock, Total, lower_programme
from tdcompiler._lower.sharing import SharingRows, binding_limits
from tdcompiler._lower.size import check_size
from tdcompiler._lower.spreads import add_named_spread


def lower(blueprint: Blueprint, objective: Objective | None, plan: Plan) -> LinearModel:
    """The joint model as it is exported."""
    model = joint_model(lower_programme(blueprint, objective, plan))
    model.form_names = plan.names
    declarations = [kind.row for kind in blueprint.kinds if kind.row]
    model.constraint_ids = [row.id for row in [*declarations, *blueprint.constraints]]
    return model


def joint_model(programme: Programme) -> LinearModel:
    """Spell a programme out, form by form. Raises UsageError at once where the model would be too large.

    Its optimum is the worst total together with the penalty. The variable for the worst total, if any, is the last.
    """
    check_size(programme)
    check_position_size(programme)
    model = LinearModel(programme.item_ids, programme.stimulus_ids, programme.forms, names=programme.names)
    for block in [*programme.blocks, programme.link_block]:
        for row in _rows_for_each_group(model, block):
            if row.price is None:
                model.rows.append(row)
            else:
                _add_soft_row(model, row)
    _add_limits(model, programme.limits)
    for spread in programme.spreads:
        add_named_spread(model, spread)
    add_positions(model, programme)
    if programme.totals:
        model.maximize = programme.maximize
        _add_objective(model, programme.totals)
    if model.slack:
        costs = np.zeros(model.size) if model.costs is None else model.costs
        model.costs = costs - model.penalty() if model.maximize else costs + model.penalty()
    return model


def _rows_for_each_group(model: LinearModel, block: RowBlock) -> Iterator[Row]:
    if model.forms == 1 and block.groups == [(0,)]:
        yield from block.rows
        return
    for place, group in enumerate(block.groups):
        suffix = _suffix(model, group, place)
        for name, columns, coefficients, lower, upper, sources, price, _ in block.rows:
            if coefficients is not None and len(group) > 1:
                coefficients = np.tile(coefficients, len(group))
            yield Row(name + suffix, model.columns_in(group, columns), coefficients, lower, upper, sources, price)


def _suffix(model: LinearModel, group: FormGroup, place: int) -> str:
    """What tells apart the copies of a row. `place` is that of the group among the row's groups."""
    if model.forms == 1:
        return ""
    if len(group) == 1:
        return f".form{group[0] + 1}"
    return f".path{place + 1}"


def _add_soft_row(model: LinearModel, row: Row) -> None:
    """Add the row with slack variables, which say how far its total is under its bounds and how far over."""
    assert row.price is not None
    assert row.lower <= row.upper
    smallest_total = 0 if row.coefficients is None else -math.inf
    signs = {}
    if row.lower > smallest_total:
        signs[f"under_{row.name}"] = 1.0
    if row.upper < math.inf:
        signs[f"over_{row.name}"] = -1.0
    first = model.add_auxiliary([Auxiliary(name, 0, math.inf) for name in signs])
    slack = np.arange(first, model.size, dtype=np.int32)
    model.slack += [Slack(column, row.sources[0], row.price) for column in slack.tolist()]
    coefficients = np.append(row.values, list(signs.values()))
    model.rows.append(row._replace(columns=np.append(row.columns, slack), coefficients=coefficients, price=None))


def _add_limits(model: LinearModel, limits: list[ColumnLimit]) -> None:
    if not limits:
        return
    width = model.width
    columns = np.arange(width)
    forms = [FormVariables((form,), columns, first=form * width, width=width) for form in range(model.forms)]
    sharing = SharingRows(model, forms, {}, SharingNames(model.names, *model.unit_names))
    for limit in binding_limits(limits):
        sharing.add(limit)
        sharing.add_overlap_cuts(limit)


def _add_objective(model: LinearModel, totals: list[Total]) -> None:
    """One total is the objective itself. The worst of several is a variable that none of them may be worse than."""
    has_targets = any(total.target is not None for total in totals)
    if len(totals) == 1 and len(totals[0].groups) == 1 and not has_targets:
        values = totals[0].values
        [group] = totals[0].groups
        model.costs = np.zeros(model.size)
        model.costs[model.columns_in(group, np.arange(model.width, dtype=np.int32))] = np.tile(values, len(group))
        return
    variable = Auxiliary("deviation", 0, math.inf) if has_targets else Auxiliary("worst", -math.inf, math.inf)
    worst = model.add_auxiliary([variable])
    model.costs = np.zeros(model.size)
    model.costs[worst] = 1
    for number, total in enumerate(totals, 1):
        used = significant(total.values)
        target = total.target
        for place, group in enumerate(total.groups):
            columns = np.append(model.columns_in(group, used), worst).astype(np.int32)
            coefficients = np.tile(total.values[used], len(group))
            less_worst = np.append(coefficients, -1)
            suffix = _suffix(model, group, place)
            if target is None:
                name = f"worst{number}" if len(totals) > 1 else "worst"
                lower, upper = (0.0, math.inf) if model.maximize else (-math.inf, 0.0)
                model.rows.append(Row(name + suffix, columns, less_worst, lower, upper, ()))
            else:
                plus_worst = np.append(coefficients, 1)
                model.rows.append(Row(f"target{number}.over{suffix}", columns, less_worst, -math.inf, target, ()))
                model.rows.append(Row(f"target{number}.under{suffix}", columns, plus_worst, target, math.inf, ()))
