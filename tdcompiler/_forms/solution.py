"""The way back from the variables of an exported model to forms."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import agree, clip, listing, number
from tdcompiler._forms.solver_formats import BAD_SOLUTION, Values
from tdcompiler._lower.names import Names, unit_names
from tdcompiler._read.bank import Bank

# How far from 0 or 1 a value may be. Solvers allow up to a tenth of this, and some print few digits.
_WHOLE = 1e-4

# After any prefix: x for an item or s for a stimulus, and the number of the form if there are several.
_MARK = re.compile(r"([xs])([1-9]\d{0,4})?_")

# The model's other variables have an ID in their names, which may hold anything.
_OTHER_VARIABLE = re.compile(r"(?:^|[._])(?:(?:under|over)_c_|(?:both|all)(?:\d+_\d+|\.g\d+)|place\d*_)")


class _Variable(NamedTuple):
    """The variable that says whether one form has one item."""

    name: str
    prefix: str
    form: int  # counted from 1
    item: int | None  # None if the bank has no such item
    value: float
    position: float | None  # where the model has position rows


def forms_in_solution(values: Values, bank: Bank, names: Sequence[str]) -> tuple[dict[str, list[int]], bool]:
    """The items of each form by its label, and whether the solution gives positions, in whose order they then stand.

    Raises Refusal if the values do not stand for forms from this bank.
    """
    variables = list(_item_variables(values, bank))
    prefixes = _prefixes(variables)
    if not prefixes:
        advice = "their names are x_ and an ID; check that the model was compiled from this bank"
        raise Refusal(BAD_SOLUTION(problem="this solution has no variable of any item in the bank", help=advice))
    variables = [variable for variable in variables if variable.prefix in prefixes]
    _refuse_strangers(variables)
    _refuse_fractions(variables)

    # Some solvers leave out all that is 0, so an empty form shows only as a gap in the numbers.
    forms: dict[str, list[int]] = {}
    for prefix in prefixes:
        own = [variable for variable in variables if variable.prefix == prefix]
        chosen: list[list[int]] = [[] for _ in range(max(variable.form for variable in own))]
        for variable in sorted(own, key=lambda variable: variable.position or 0):
            if variable.item is not None and variable.value > _WHOLE:
                chosen[variable.form - 1].append(variable.item)
        for place, items in enumerate(chosen):
            if len(prefixes) == 1:
                label = names[place] if place < len(names) else str(place + 1)
            elif len(chosen) == 1:
                label = prefix.removesuffix(".") or "1"
            else:
                label = f"{prefix.removesuffix('.')} {place + 1}".lstrip()
            forms[label] = items
    return forms, any(variable.position for variable in variables)


def _item_variables(values: Values, bank: Bank) -> Iterator[_Variable]:
    names = Names()
    items = unit_names(bank.items.ids, names)
    item_of = {name: item for item, name in enumerate(items)}
    stimuli = set(unit_names(bank.stimuli.ids, names)) if bank.stimuli else set()
    known = {"x": item_of.keys(), "s": stimuli}
    for name, value in values.items():
        marks = list(_MARK.finditer(name))
        if not marks:
            continue
        # A prefix or an ID may look like a mark too. The first mark that a known unit follows is the true one.
        mark = next((mark for mark in marks if name[mark.end() :] in known[mark[1]]), marks[0])
        prefix = name[: mark.start()]
        if mark[1] == "x" and not _OTHER_VARIABLE.search(prefix):
            unit = name[mark.end() :]
            position = values.get(f"{prefix}place{mark[2] or ''}_{unit}")
            yield _Variable(name, prefix, int(mark[2] or 1), item_of.get(unit), value, position)


def _prefixes(variables: list[_Variable]) -> list[str]:
    """What `add_to` put before the names, once for each call. Most solutions have just the empty prefix."""
    counts = Counter(variable.prefix for variable in variables if variable.item is not None)
    most = max(counts.values(), default=0)
    # An embedding program's own `max_7` is no variable of the item 7: it is one of few, and its prefix is half a word.
    return [prefix for prefix in counts if not prefix[-1:].isalpha() or 2 * counts[prefix] >= most]


def _refuse_strangers(variables: list[_Variable]) -> None:
    strangers = [variable.name for variable in variables if variable.item is None and abs(variable.value) > _WHOLE]
    if strangers:
        are_no_items = agree(strangers, "is no item", "are no items")
        problem = f"this solution selects {listing(strangers, 5)}, which {are_no_items} of the bank"
        advice = "check that the model was compiled from this bank"
        raise Refusal(BAD_SOLUTION(problem=problem, help=advice))


def _refuse_fractions(variables: list[_Variable]) -> None:
    for name, _, _, _, value, _ in variables:
        if not (abs(value) <= _WHOLE or abs(value - 1) <= _WHOLE):
            problem = f"this solution gives {clip(name)} the value {number(value)}, but an item is in a form or is not"
            advice = "the solver stopped at the relaxation; have it solve the integer model"
            raise Refusal(BAD_SOLUTION(problem=problem, help=advice))
