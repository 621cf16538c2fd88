"""The single forms that a blueprint allows, found by trying every selection against the rows."""

import itertools
import math
import re
from fractions import Fraction
from typing import NamedTuple

from oracle.conditions import value_of


class Case(NamedTuple):
    constraints: list[dict]
    items: list[dict]
    stimuli: list[dict] | None


SPELLINGS = {
    "Number": ["Number", "Count"],
    "Sum": ["Sum"],
    "Mean": ["Mean", "Average"],
    "Include": ["Include"],
    "Exclude": ["Exclude", "Not", "Not Include"],
    "Enemy": ["Enemy", "XOR", "Mutually Exclusive", "MutuallyExclusive"],
    "AllOrNone": ["AllOrNone", "All or None", "IIF"],
    "Order": ["Order"],
}
SET_WORDS = ["Stimulus", "Passage", "Set", "Testlet"]
TYPE_OF = {spelling.upper(): name for name, spellings in SPELLINGS.items() for spelling in spellings}
_PER_STIMULUS = {f"PER {word.upper()}" for word in SET_WORDS}
_TEXT_COLUMNS = {"ID", "STID", "AREA", "FOES", "CODE"}


def allowed_forms(case, only=None):
    """Every set of item IDs, the empty one too, that obeys the rows that are on and, if it is given, in `only`.

    The stimulus table's LB and UB apply if there is a stimulus row, even one left out, and no Per Stimulus row is kept.
    """
    rows = [row for row in active_rows(case) if only is None or row["CONSTRAINT_ID"] in only]
    tests = [row_test(case, row) for row in rows]
    if any(map(about_stimuli, case.constraints)) and not any(map(per_stimulus, rows)):
        tests += [size_test(case, unit["STID"], *bounds_of(unit)) for unit in case.stimuli or () if "LB" in unit]
    return {form for form in all_forms(case) if all(test(form) for test in tests)}


def all_forms(case):
    ids = [item["ID"] for item in case.items]
    return [frozenset(form) for size in range(len(ids) + 1) for form in itertools.combinations(ids, size)]


def active_rows(case):
    return [row for row in case.constraints if row["ONOFF"].upper() != "OFF"]


def has_idle_include(case):
    """Whether an Include matches nothing. Every form obeys such a row, and yet it is an error."""
    includes = [row for row in active_rows(case) if TYPE_OF[row["TYPE"].upper()] == "Include"]
    return any(not matching(units_of(case, row), row["CONDITION"]) for row in includes)


def about_stimuli(row):
    return row["WHAT"].upper() != "ITEM"


def per_stimulus(row):
    return row["CONDITION"].upper() in _PER_STIMULUS


def bounds_of(row):
    return bound_of(row["LB"], -math.inf), bound_of(row["UB"], math.inf)


def bound_of(text, blank):
    if text in ("", "NA"):
        return blank
    return float(text) if "Inf" in text else Fraction(text)


def _items_of(case, stimulus):
    return frozenset(item["ID"] for item in case.items if item["STID"] == stimulus)


class Unit(NamedTuple):
    name: str
    items: frozenset[str]  # it is selected when one of these is
    values: dict


def units_of(case, row):
    if not about_stimuli(row):
        return [Unit(i["ID"], frozenset([i["ID"]]), _typed(i) | {"INDEX": n}) for n, i in enumerate(case.items, 1)]
    named = dict.fromkeys(item["STID"] for item in case.items if item["STID"] not in ("", "NA", "N/A"))
    table = case.stimuli or [{"STID": name} for name in named]
    return [Unit(s["STID"], _items_of(case, s["STID"]), _typed(s) | {"STINDEX": n}) for n, s in enumerate(table, 1)]


def _typed(record):
    def value(column, text):
        if column in _TEXT_COLUMNS:
            return None if text == "NA" else text
        return None if text in ("", "NA") else text == "TRUE" if text in ("TRUE", "FALSE") else Fraction(text)

    return {column: value(column, text) for column, text in record.items()}


def size_test(case, stimulus, lower, upper):
    items = _items_of(case, stimulus)
    return lambda form: not form & items or lower <= len(form & items) <= upper


def row_test(case, row):
    """The row, as a function from a form to whether it obeys."""
    kind, text, units = TYPE_OF[row["TYPE"].upper()], row["CONDITION"], units_of(case, row)
    lower, upper = bounds_of(row)
    if kind == "Order":
        return lambda form: True
    if per_stimulus(row):
        tests = [size_test(case, unit.name, lower, upper) for unit in units_of(case, {"WHAT": "Stimulus"})]
        return lambda form: all(test(form) for test in tests)
    if kind in ("Sum", "Mean"):
        amounts = amounts_of(text, units)

        def holds(form):
            total = sum(amount for items, amount in amounts if form & items)
            if kind == "Sum":
                return lower <= total <= upper
            selected = sum(1 for unit in units if form & unit.items)
            return not selected or lower <= Fraction(total) / selected <= upper

        return holds
    accepts = {
        "Number": lambda taken, size: lower <= taken <= upper,
        "Include": lambda taken, size: taken == size,
        "Exclude": lambda taken, size: taken == 0,
        "Enemy": lambda taken, size: taken <= 1,
        "AllOrNone": lambda taken, size: taken in (0, size),
    }[kind]
    groups = groups_of(kind, text, units)
    return lambda form: all(accepts(sum(1 for unit in group if form & unit.items), len(group)) for group in groups)


def amounts_of(text, units):
    """For `VALUE`, `VALUE, condition` or `VALUE[condition]`: the items of each unit that matches, and its value."""
    value, condition = re.fullmatch(r"([^,\[]+)(?:[,\[](.*?)\]?)?", text).groups()
    return [(unit.items, value_of(value, unit.values)) for unit in matching(units, condition or "TRUE")]


def groups_of(kind, text, units):
    if text.upper() in ("", "NA", "TEST", "PER TEST"):
        return [units]
    if listed := re.fullmatch(r"listed_in\((\w+)\)", text):
        foes = {unit.name: re.split("[,; ]+", unit.values[listed[1]] or "") for unit in units}
        return [(a, b) for a, b in itertools.permutations(units, 2) if b.name in foes[a.name]]
    if text in units[0].values and (kind == "Number" or text != "FLAG"):
        values = {unit.values[text] for unit in units} - {None, ""}
        return [[unit for unit in units if unit.values[text] == value] for value in values]
    return [matching(units, text)]


def matching(units, condition):
    return [unit for unit in units if value_of(condition, unit.values) is True]
