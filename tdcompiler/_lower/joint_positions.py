"""The position variables of an exported model."""

import numpy as np

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._lower.linear import LinearModel
from tdcompiler._lower.position_model import PositionModel, position_model_size, positions_needed
from tdcompiler._lower.programme import Programme

# Building and writing so many takes about 2 GB.
_MOST_VARIABLES = 4_000_000


def check_position_size(programme: Programme) -> None:
    """Raises UsageError where the position variables would not fit in the memory of a usual computer."""
    items = np.arange(len(programme.item_ids), dtype=np.int32)
    size_of = {rules: position_model_size(rules, items) for rules in set(programme.positions) if rules}
    size = sum(size_of[rules] for rules in programme.positions if rules)
    if size <= _MOST_VARIABLES:
        return
    longest = max(positions_needed(rules, len(items)) for rules in size_of)
    advice = "assemble needs no such model"
    if longest == len(items):
        advice = f"add a row that sets the test length; {advice}"
    raise UsageError(
        f"position rows need a variable for each item, position and form, here about {size:,} for {len(items):,} "
        f"items and {longest:,} positions, and the limit is {_MOST_VARIABLES:,}: {advice}"
    )


def add_positions(model: LinearModel, programme: Programme) -> None:
    """For each form with position rows: their model, and a variable for each item that is its position, or else 0."""
    items = np.arange(len(programme.item_ids), dtype=np.int32)
    for form, rules in enumerate(programme.positions):
        if rules is None:
            continue
        number = form + 1 if model.forms > 1 else ""
        suffix = f".form{number}" if number else ""
        selected = model.columns_in([form], items)
        at = PositionModel(model, rules, items, selected, suffix=suffix, name_of=model.names).at
        item_names, _ = model.unit_names
        places = model.add_variables(len(items), at.shape[1], names=(f"place{number}_{name}" for name in item_names))
        model.first_place[form] = int(places[0])
        positions = np.arange(1.0, at.shape[1] + 1)
        names = (f"placing_{name}{suffix}" for name in item_names)
        model.add_table(np.column_stack([at, places]), np.append(positions, -1), 0, 0, names)
