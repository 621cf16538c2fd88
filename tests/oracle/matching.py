"""Programmes with unscored items, a reference form, a joined table, and the rows that go with them."""

import functools
import math
import re
from fractions import Fraction

from oracle import forms as single
from oracle.conditions import value_of
from oracle.programmes import Programme, Row, count_bound, distance, taken

_ABILITIES = re.compile(r"(info|score)\((-?\d):(\d)\)")
_BY_VALUE = re.compile(r"LEVEL|AREA|outline\([^()]*\)|stimulus\(AREA\)")


class NoFigureError(Exception):
    """`ref` stands for a mean or a share of nothing."""


class MatchedProgramme(Programme):
    """`reference` lists item IDs in their order. `tags` is a table of IDs, each with one TAG."""

    def __init__(self, case, reference, tags, **options):
        self.reference = reference
        self.tags = tags
        super().__init__(case, **options)

    @property
    def arguments(self):
        form = [{"POSITION": position, "ID": item} for position, item in enumerate(self.reference, 1)]
        return self.options | {"reference": form, "join": [self.tags]}

    def read(self, row, groups):
        return _MatchedRow(self, row, groups)

    def units(self, what):
        """Those that a row with this WHAT looks at."""
        if what == "Stimulus":
            return self._stimuli
        items = [unit._replace(values=unit.values | {"unscored": unit.name in self._unscored}) for unit in self._items]
        if what in ("Scored Item", "Unscored Item"):
            return [unit for unit in items if unit.values["unscored"] == (what == "Unscored Item")]
        return items

    @functools.cached_property
    def _stimuli(self):
        stimuli = single.units_of(self.case, {"WHAT": "Stimulus"}) if self.case.stimuli else []
        return [self._with_reference(unit) for unit in stimuli]

    @functools.cached_property
    def _items(self):
        items = []
        for unit in single.units_of(self.case, {"WHAT": "Item"}):
            own = {
                "TAG": {row["TAG"] for row in self.tags if row["ID"] == unit.name},
                "stimulus": next((stimulus.values for stimulus in self._stimuli if unit.items <= stimulus.items), None),
                "reference_position": self.reference.index(unit.name) + 1 if unit.name in self.reference else None,
            }
            items.append(self._with_reference(unit._replace(values=unit.values | own)))
        return items

    def _with_reference(self, unit):
        return unit._replace(values=unit.values | {"in_reference": not unit.items.isdisjoint(self.reference)})

    @functools.cached_property
    def _unscored(self):
        rows = [row for row in single.active_rows(self.case) if row["TYPE"] == "Unscored"]
        return {unit.name for row in rows for unit in single.matching(self._items, row["CONDITION"])}


class _MatchedRow(Row):
    def __init__(self, programme, row, groups):
        self._what = row["WHAT"]
        super().__init__(programme.case, row | {"WHAT": "Stimulus" if self._what == "Stimulus" else "Item"}, groups)
        self.units = programme.units(self._what)
        if self._what == "Item + Stimulus":
            self.units += programme.units("Stimulus")
        self._reference = (frozenset(programme.reference),)

    def binds_alone(self, form):
        return self.type != "Spread" and super().binds_alone(form)

    def holds(self, choice):
        if self.type != "Spread":
            return super().holds(choice)
        _, upper = single.bounds_of(self._cells)
        spreads = ([_total(amounts, [choice[form]]) for form in self.forms] for amounts in self._at_each_ability)
        return all(max(totals) - min(totals) <= upper for totals in spreads)

    def _miss(self, together):
        if self.type == "Unscored":
            return 0
        if self.type == "AllOrNone":
            return sum(taken(units, together) not in (0, len(units)) for units in self._unit_groups)
        if self.type == "Number" and not single.per_stimulus(self._cells):
            return sum(self._count_miss(units, together) for units in self._unit_groups)
        if self.type in ("Sum", "Mean", "Share"):
            return sum(self._total_miss(amounts, together) for amounts in self._at_each_ability)
        return super()._miss(together)

    def _count_miss(self, units, together):
        def bound(text, blank):
            if "ref" in text:
                return value_of(text, {"ref": taken(units, self._reference)})
            return count_bound(text, blank, taken(self.units, together))

        return distance(taken(units, together), bound(self._cells["LB"], -math.inf), bound(self._cells["UB"], math.inf))

    def _total_miss(self, amounts, together):
        def bound(text, blank):
            if "ref" not in text:
                return count_bound(text, blank, 1)
            if not self._divisor(self._reference):
                raise NoFigureError
            return value_of(text, {"ref": _total(amounts, self._reference) / self._divisor(self._reference)})

        bounds = bound(self._cells["LB"], -math.inf), bound(self._cells["UB"], math.inf)
        divisor = self._divisor(together)
        return divisor and divisor * distance(_total(amounts, together) / divisor, *bounds)

    def _divisor(self, together):
        if self.type == "Share":
            return _total(single.amounts_of(self.text.partition(",")[0], self.units), together)
        return taken(self.units, together) if self.type == "Mean" else 1

    @functools.cached_property
    def _at_each_ability(self):
        """The amounts of the units: once, or for each ability of a range such as -1:1."""
        listed = _ABILITIES.search(self.text)
        if not listed:
            return [single.amounts_of(self.text, self.units)]
        abilities = range(int(listed[2]), int(listed[3]) + 1)
        texts = (self.text.replace(listed[0], f"{listed[1]}({ability})") for ability in abilities)
        return [single.amounts_of(text, self.units) for text in texts]

    @functools.cached_property
    def _unit_groups(self):
        if self.text == "each(TAG)":
            values = {unit.name: unit.values["TAG"] for unit in self.units}
        elif _BY_VALUE.fullmatch(self.text):
            values = {unit.name: {value_of(self.text, unit.values)} - {None, ""} for unit in self.units}
        else:
            return single.groups_of(self.type, self.text, self.units)
        every_value = set().union(*values.values())
        return [[unit for unit in self.units if value in values[unit.name]] for value in every_value]


def _total(amounts, together):
    return sum((amount for form in together for items, amount in amounts if form & items), Fraction())
