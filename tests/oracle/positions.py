"""Position rows, read directly: the orders of a selection that they allow, found by trying every one.

An *order* is a tuple of item IDs. The other rows are left to `Programme`.
"""

import functools
import itertools
import math

from oracle import forms as single
from oracle.conditions import value_of
from oracle.programmes import Programme

POSITION_TYPES = ("Position", "Shift", "Run", "Distance")
# What an order breaks where the items of a stimulus do not stand together.
SPLIT = "(split stimulus)"

_ABOUT_ORDER = (*POSITION_TYPES, "Order", "Unscored")


class OrderedProgramme:
    """The meaning of a case with position rows. Only these and Order rows may be about scored or unscored items."""

    def __init__(self, case, **options):
        self.case = case
        selecting = [row for row in case.constraints if row["TYPE"] not in _ABOUT_ORDER]
        self.selection = Programme(case._replace(constraints=selecting), **options)
        self.names = self.selection.names
        self._items = single.units_of(case, {"WHAT": "Item"})
        self._stimulus_of = {item.name: item.values.get("STID") or None for item in self._items}
        self._kinds = [_OrderRows(self, self._rows_for(name)) for name in self.names]
        self.orders = functools.cache(self._orders)

    def broken(self, form, order):
        """The IDs of the position rows that an order breaks, and perhaps of an Order row, and SPLIT."""
        return set(self._kinds[form].broken(order))

    @functools.cached_property
    def valid(self):
        """Every choice that breaks nothing and whose forms all have an order, with its objective."""
        valid = self.selection.valid.items()
        return {choice: value for choice, value in valid if all(map(self.has_order, itertools.count(), choice))}

    @property
    def optimum(self):
        values = [value for value in self.valid.values() if value is not None]
        return (max if self.selection.maximize else min)(values, default=None)

    def has_order(self, form, items):
        return bool(self.orders(form, frozenset(items)))

    def has_position_rows(self, form):
        return any(row["TYPE"] in POSITION_TYPES for row in self._rows_for(self.names[form]))

    def keeping(self, ids):
        """The programme of these rows, and of those that declare forms and unscored items."""
        rows = self.case.constraints
        kept = [
            row for row in rows if row["CONSTRAINT_ID"] in ids or row["WHAT"] == "Form" or row["TYPE"] == "Unscored"
        ]
        return OrderedProgramme(self.case._replace(constraints=kept), **self.selection.options)

    def _orders(self, form, items):
        rows = self._kinds[form]
        return [order for order in itertools.permutations(sorted(items)) if next(rows.broken(order), None) is None]

    def _rows_for(self, name):
        kind = name.rstrip("0123456789 ")
        return [row for row in single.active_rows(self.case) if row["FORM"] in ("", kind)]

    def units(self, row):
        """Those that the row's WHAT names."""
        if row["WHAT"] == "Stimulus":
            return single.units_of(self.case, row)
        conditions = [other["CONDITION"] for other in self.case.constraints if other["TYPE"] == "Unscored"]
        unscored = {item.name for condition in conditions for item in single.matching(self._items, condition)}
        is_named = {"Item": (True, False), "Scored Item": (False,), "Unscored Item": (True,)}[row["WHAT"]]
        return [item for item in self._items if (item.name in unscored) in is_named]

    def blocks(self, order):
        """Each discrete item, and each run of items of one stimulus, with its stimulus or None."""
        runs = itertools.groupby(order, lambda item: self._stimulus_of[item] or (item,))
        return [(stimulus if isinstance(stimulus, str) else None, list(items)) for stimulus, items in runs]


class _OrderRows:
    """The rows that bear on the order of one form."""

    def __init__(self, programme, rows):
        self._programme = programme
        self._tests = {
            row["CONSTRAINT_ID"]: _position_test(row, programme.units(row))
            for row in rows
            if row["TYPE"] in POSITION_TYPES
        }
        orders = [row for row in rows if row["TYPE"] == "Order"]
        self._stimulus_rows = [row for row in orders if row["WHAT"] == "Stimulus"]
        self._item_rows = [row for row in orders if row["WHAT"] != "Stimulus"]
        self._stimulus_key = self._keys(self._stimulus_rows)
        self._item_key = self._keys(self._item_rows)

    def broken(self, order):
        position_of = {item: position for position, item in enumerate(order, 1)}
        yield from (name for name, holds in self._tests.items() if not holds(position_of))
        blocks = self._programme.blocks(order)
        stimuli = [stimulus for stimulus, _ in blocks if stimulus]
        if len(set(stimuli)) < len(stimuli):
            yield SPLIT
        elif self._stimulus_rows and not _ascends([self._stimulus_key[stimulus] for stimulus in stimuli]):
            yield self._stimulus_rows[-1]["CONSTRAINT_ID"]
        elif self._item_rows and not self._follows_item_order(blocks):
            yield self._item_rows[-1]["CONSTRAINT_ID"]

    def _follows_item_order(self, blocks):
        """It holds in each stimulus and among discrete items, and no two neighbouring blocks are wholly reversed."""
        keyed = [(name, [self._item_key[item] for item in items if item in self._item_key]) for name, items in blocks]
        keyed = [(name, keys) for name, keys in keyed if keys]
        if not all(_ascends(keys) for _, keys in keyed) or not _ascends([keys for name, keys in keyed if not name]):
            return False
        for (first, early), (second, late) in itertools.pairwise(keyed):
            is_held = first and second and self._stimulus_key.get(first) != self._stimulus_key.get(second)
            if _ascends(late + early) and not _ascends(early + late) and not is_held:
                return False
        return True

    def _keys(self, rows):
        """The last row is the first key."""
        units = self._programme.units(rows[0]) if rows else []
        return {unit.name: [unit.values[row["CONDITION"]] for row in reversed(rows)] for unit in units}


def _ascends(keys):
    return keys == sorted(keys)


def _position_test(row, units):
    """The row, as a function from the position of each item of a form to whether it holds."""
    lower, upper = single.bounds_of(row)
    if row["TYPE"] == "Shift":
        value, _, condition = row["CONDITION"].partition(",")
        values = {unit.name: value_of(value, unit.values) for unit in single.matching(units, condition or "TRUE")}
        bound = {name: value for name, value in values.items() if value is not None}
        return lambda at: all(lower <= at[name] - value <= upper for name, value in bound.items() if name in at)

    # A logical column alone is a column to Run, as to Number. To the others it is a condition, as to Enemy.
    like = "Number" if row["TYPE"] == "Run" else "Enemy"
    groups = [{unit.name for unit in group} for group in single.groups_of(like, row["CONDITION"], units)]

    def holds(positions, length):
        if row["TYPE"] == "Position":
            first, last = (length + 1 + bound if -math.inf < bound < 0 else bound for bound in (lower, upper))
            return all(first <= position <= last for position in positions)
        if row["TYPE"] == "Run":
            return not any(positions >= set(range(start, start + int(upper) + 1)) for start in positions)
        return all(lower <= abs(first - second) <= upper for first, second in itertools.combinations(positions, 2))

    return lambda at: all(holds({at[name] for name in group if name in at}, len(at)) for group in groups)
