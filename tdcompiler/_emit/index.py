"""Where the items, stimuli and constraints of a blueprint stand in its model."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from tdcompiler._lower.linear import LinearModel

# How a back end knows a variable or a row: by its number, or by an object of its own.
Handle = TypeVar("Handle")


def items_by_form(model: LinearModel, variables: Sequence[Handle]) -> list[dict[str, Handle]]:
    return _by_form(model, variables, model.item_ids, 0)


def stimuli_by_form(model: LinearModel, variables: Sequence[Handle]) -> list[dict[str, Handle]]:
    return _by_form(model, variables, model.stimulus_ids, len(model.item_ids))


def positions_by_form(model: LinearModel, variables: Sequence[Handle]) -> list[dict[str, Handle]]:
    positions: list[dict[str, Handle]] = [{} for _ in range(model.forms)]
    for form, first in model.first_place.items():
        positions[form] = dict(zip(model.item_ids, variables[first : first + len(model.item_ids)], strict=True))
    return positions


def slack_by_constraint(model: LinearModel, variables: Sequence[Handle]) -> dict[str, list[Handle]]:
    slack: dict[str, list[Handle]] = {}
    for column, source, _ in model.slack:
        slack.setdefault(source.id, []).append(variables[column])
    return slack


def rows_by_constraint(model: LinearModel, parts: Iterable[Iterable[Handle]]) -> dict[str, list[Handle]]:
    """`parts` has, for each of the model's rows, what the back end made of it."""
    rows: dict[str, list[Handle]] = {constraint_id: [] for constraint_id in model.constraint_ids}
    for row, handles in zip(model.rows, parts, strict=False):
        for constraint_id in row.source_ids:
            rows[constraint_id] += handles
    return rows


def _by_form(
    model: LinearModel, variables: Sequence[Handle], ids: Sequence[str], offset: int
) -> list[dict[str, Handle]]:
    starts = [form * model.width + offset for form in range(model.forms)]
    return [dict(zip(ids, variables[start : start + len(ids)], strict=True)) for start in starts]
