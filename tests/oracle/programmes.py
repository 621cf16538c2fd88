"""A whole programme's rows, read directly: which sets of forms they allow, and how good each is.

A *choice* is a tuple with a frozenset of item IDs for each form, in the order of `Programme.names`.
"""

import functools
import itertools
import math
from fractions import Fraction
from typing import NamedTuple

from oracle import forms as single

SHARING = ("Use", "Overlap", "Common")
OBJECTIVES = ("Maximize", "Minimize")
# What a choice breaks when it breaks no row, but the default or an option that limits sharing.
IMPLIED = "(implied limit)"

_TYPE_OF = single.TYPE_OF | {name.upper(): name for name in (*SHARING, *OBJECTIVES, "Share", "Spread", "Unscored")}
_TYPE_OF |= {"MAXIMISE": "Maximize", "MINIMISE": "Minimize"}


class Verdict(NamedTuple):
    broken: frozenset[str]  # the IDs of the hard rows, and perhaps IMPLIED
    penalty: Fraction
    objective: Fraction | None  # with the penalty; None without objective rows and soft rows


class Programme:
    """The meaning of a case that declares its forms and has no bounds in its stimulus table."""

    def __init__(self, case, max_use=None, max_overlap=None):
        self.case = case
        self.options = {"max_use": max_use, "max_overlap": max_overlap}
        self.names = []
        self._forms_of = {}
        self._rows = []
        for row in single.active_rows(case):
            if row["WHAT"].upper() == "FORM":
                self._declare(row["FORM"], int(row["LB"]))
            else:
                self._rows.append(row)
        self._readings = [self.read(row, self._groups(row["FORM"])) for row in self._rows]
        self.maximize = any(row.type == "Maximize" for row in self._readings)

    @property
    def arguments(self):
        """The keywords of a call about this programme."""
        return self.options

    def read(self, row, groups):
        return Row(self.case, row, groups)

    def _declare(self, kind, count):
        self._forms_of[kind.upper()] = range(len(self.names), len(self.names) + count)
        if kind and count == 1:
            self.names.append(kind)
        else:
            self.names += [f"{kind} {number}".strip() for number in range(1, count + 1)]

    def _groups(self, cell):
        """The forms that a row takes together, each time that it holds."""
        if not cell:
            return [(form,) for form in range(len(self.names))]
        paths = [[self._forms_of[kind.strip().upper()] for kind in path.split("+")] for path in cell.split(",")]
        return [group for path in paths for group in zip(*path, strict=True)]

    def judge(self, choice):
        broken = {row.id for row in self._readings if row.price is None and not row.holds(choice)}
        if not self._meets_implied_limits(choice):
            broken.add(IMPLIED)
        soft = [row for row in self._readings if row.price is not None]
        penalty = sum(row.price * row.total_miss(choice) for row in soft)
        totals = [total for row in self._readings if row.type in OBJECTIVES for total in row.totals(choice)]
        if not totals:
            objective = penalty if soft else None
        elif self.maximize:
            objective = min(totals) - penalty
        else:
            objective = max(totals) + penalty
        return Verdict(frozenset(broken), penalty, objective)

    def candidates(self):
        """For each form, the selections that meet the hard rows which are about that form alone."""
        selections = single.all_forms(self.case)
        candidates = []
        for form in range(len(self.names)):
            rows = [row for row in self._readings if row.binds_alone(form)]
            candidates.append([items for items in selections if not any(row.miss((items,)) for row in rows)])
        return candidates

    @functools.cached_property
    def valid(self):
        """Every choice that breaks nothing, with its objective."""
        choices = filter(self._meets_implied_limits, itertools.product(*self.candidates()))
        verdicts = {choice: self.judge(choice) for choice in choices}
        return {choice: verdict.objective for choice, verdict in verdicts.items() if not verdict.broken}

    @property
    def optimum(self):
        """None without valid choices, or without an objective."""
        values = [value for value in self.valid.values() if value is not None]
        return (max if self.maximize else min)(values, default=None)

    def _meets_implied_limits(self, choice):
        max_use, max_overlap = self.options.values()
        anchors = self._anchors
        rows_say = any(row.type in SHARING and not row.about_stimuli for row in self._readings)
        if max_use is None and max_overlap is None and not rows_say:
            max_use = 1
            if any(form not in anchors[item] for form, items in enumerate(choice) for item in items & anchors.keys()):
                return False
        others = [items.difference(anchors) for items in choice]
        uses = [sum(item in items for items in others) for item in frozenset().union(*others)]
        overlaps = [len(first & second) for first, second in itertools.combinations(others, 2)]
        within_use = max_use is None or all(use <= max_use for use in uses)
        return within_use and (max_overlap is None or all(overlap <= max_overlap for overlap in overlaps))

    @functools.cached_property
    def _anchors(self):
        """For each item that Include rows name, the forms of those rows."""
        anchors = {}
        for row in self._readings:
            if row.type == "Include" and not row.about_stimuli:
                for unit in single.matching(row.units, row.text):
                    anchors.setdefault(unit.name, set()).update(row.forms)
        return anchors


class Row:
    def __init__(self, case, row, groups):
        self._case = case
        self._cells = row
        self._groups = groups
        self.forms = sorted({form for group in groups for form in group})
        self.id = row["CONSTRAINT_ID"]
        self.type = _TYPE_OF[row["TYPE"].upper()]
        self.text = row["CONDITION"]
        self.about_stimuli = single.about_stimuli(row)
        self.units = single.units_of(case, row)
        word, _, price = row["ONOFF"].partition(" ")
        self.price = Fraction(price or 1) if word.upper() == "SOFT" else None
        self.miss = functools.cache(self._miss)

    def binds_alone(self, form):
        return self.price is None and (form,) in self._groups and self.type not in (*SHARING, *OBJECTIVES)

    def holds(self, choice):
        if self.type in SHARING:
            return self._sharing_holds([choice[form] for form in self.forms])
        return self.type in OBJECTIVES or not self.total_miss(choice)

    def total_miss(self, choice):
        return sum(self.miss(tuple(choice[form] for form in group)) for group in self._groups)

    def totals(self, choice):
        return [self._total([choice[form] for form in group]) for group in self._groups]

    def _miss(self, together):
        """By how much these forms, taken together, miss the row. For a row that cannot be soft, only 0 matters."""
        if self.type in ("AllOrNone", "Order") or single.per_stimulus(self._cells):
            [items] = together
            return int(not single.row_test(self._case, self._cells)(items))
        selected = taken(self.units, together)
        if self.type == "Sum":
            return distance(self._total(together), *single.bounds_of(self._cells))
        if self.type == "Mean":
            return selected and selected * distance(self._total(together) / selected, *single.bounds_of(self._cells))
        if self.type in ("Include", "Exclude"):
            units = single.matching(self.units, self.text)
            return len(units) - taken(units, together) if self.type == "Include" else taken(units, together)
        if self.type == "Enemy":
            lower, upper = 0, 1
        else:
            lower = count_bound(self._cells["LB"], -math.inf, selected)
            upper = count_bound(self._cells["UB"], math.inf, selected)
        return sum(distance(taken(units, together), lower, upper) for units in self._unit_groups)

    @functools.cached_property
    def _unit_groups(self):
        return single.groups_of(self.type, self.text, self.units)

    @functools.cached_property
    def _amounts(self):
        return single.amounts_of(self.text, self.units)

    def _total(self, together):
        """A unit without a value is one that an Exclude row removes, and counts as 0."""
        return sum((amount or 0 for form in together for items, amount in self._amounts if form & items), Fraction())

    def _sharing_holds(self, forms):
        units = single.matching(self.units, self.text or "TRUE")
        held = [{unit.name for unit in units if unit.items & form} for form in forms]
        if self.type == "Use":
            counts = [sum(unit.name in names for names in held) for unit in units]
        elif self.type == "Overlap":
            counts = [len(first & second) for first, second in itertools.combinations(held, 2)]
        else:
            counts = [len(set.intersection(*held))]
        lower, upper = single.bounds_of(self._cells)
        return all(lower <= count <= upper for count in counts)


def taken(units, together):
    """A unit counts once for each form that holds it."""
    return sum(1 for form in together for unit in units if unit.items & form)


def count_bound(text, blank, selected):
    return Fraction(text[:-1]) / 100 * selected if text.endswith("%") else single.bound_of(text, blank)


def distance(value, lower, upper):
    """Where a count and a share cross, both can be missed."""
    return max(lower - value, 0) + max(value - upper, 0)
