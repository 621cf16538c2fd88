"""Advice as data: the bounds to change or the number of forms to ask for, and the words for it."""

import itertools
from collections.abc import Iterable, Iterator

import attrs

from tdcompiler._diagnostics.wording import clip, count, number

_LONGEST_ID = 25


@attrs.frozen(kw_only=True)
class BoundChange:
    """A new value for one bound of a blueprint.

    Attributes:
        constraint: The row's ID.
        field: "LB" or "UB".
        old: The bound in the blueprint. A share is a fraction: 25% is 0.25. None for the bounds in the stimulus table.
        new: The bound to put there. For the stimulus table, what is added to each of its bounds.
        row: The row as a spreadsheet numbers it, from 1. None for the stimulus table.
        text: What to write in the cell, such as "25%" or "ref - 2". None for the stimulus table. With `ref`, `old`
            and `new` are the loosest of the bounds that the formulas give.

    Example:
        >>> rows = [{"CONSTRAINT_ID": "L", "TYPE": "Number", "WHAT": "Item", "CONDITION": "", "LB": 3, "UB": 3}]
        >>> tdcompiler.assemble(rows, [{"ID": "A"}, {"ID": "B"}], nearest=True).bound_changes
        [BoundChange(constraint='L', field='LB', old=3.0, new=2.0)]
    """

    constraint: str
    field: str
    old: float | None
    new: float
    row: int | None = attrs.field(default=None, repr=False, eq=False)
    text: str | None = attrs.field(default=None, repr=False, eq=False)


@attrs.frozen(kw_only=True)
class Remedy:
    """One way to end an error, without bringing another. All of its parts are needed. `str` of it says it in words.

    Attributes:
        changes: A `BoundChange` for each bound to change.
        forms: The number of forms to ask for in the call, or None to leave that as it is.
        gives_forms: Whether a solver found forms with it. If not, only counting has checked it.

    Example:
        >>> change = tdcompiler.BoundChange(constraint="L", field="LB", old=3, new=2)
        >>> print(tdcompiler.Remedy(changes=[change], forms=4))
        ask for 4 forms and lower the LB of L from 3 to 2
    """

    changes: list[BoundChange] = attrs.field(factory=list, hash=False)
    forms: int | None = None
    gives_forms: bool = False

    def __str__(self) -> str:
        steps = [f"ask for {count(self.forms, 'form')}"] if self.forms else []
        steps += changes_in_words(self.changes)
        return " and ".join(steps)


def help_line(remedies: Iterable[Remedy], other_advice: Iterable[str | None] = ()) -> str | None:
    """The remedies, and then the advice that is no remedy, as alternatives."""
    alternatives = dict.fromkeys([*map(str, remedies), *filter(None, other_advice)])
    return ", or ".join(alternatives) or None


def changes_in_words(changes: Iterable[BoundChange]) -> Iterator[str]:
    """A phrase for each change, or one for both bounds of a row that get the same value or are swapped."""
    for _, of_one_row in itertools.groupby(changes, key=lambda change: (change.constraint, change.row)):
        first, *others = of_one_row
        if others and first.text and first.text == others[0].text:
            yield f"set the LB and UB of {clip(first.constraint, _LONGEST_ID)} to {first.text}"
        elif others and (first.new, first.old) == (others[0].old, others[0].new):
            yield f"swap the LB and UB of {clip(first.constraint, _LONGEST_ID)}"
        else:
            yield from map(_in_words, [first, *others])


def _in_words(change: BoundChange) -> str:
    if change.old is None:
        verb = "lower" if change.new < 0 else "raise"
        return f"{verb} {change.field} in the stimulus table by {number(abs(change.new))}"
    verb = "lower" if change.new < change.old else "raise"
    new = change.text or number(change.new)
    bound = f"the {change.field} of {clip(change.constraint, _LONGEST_ID)}"
    if "ref" in new.lower():  # `old` is a number, and not what the cell says
        return f"{verb} {bound} to {new}"
    old = f"{number(100 * change.old)}%" if new.endswith("%") else number(change.old)
    if "," in new:
        old = old.replace(".", ",")
    return f"{verb} {bound} from {old} to {new}"
