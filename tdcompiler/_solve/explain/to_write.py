"""The items to write, in words, and how many are proved to be needed."""

from collections import Counter
from collections.abc import Iterator

import attrs

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Requirement
from tdcompiler._blueprint.what import Among
from tdcompiler._diagnostics.wording import clip, count, listing
from tdcompiler._forms.commentary import Listing
from tdcompiler._forms.words import rounded
from tdcompiler._lint.proofs.proof import names_of
from tdcompiler._lower.linear import Side
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bounds import condition_of, is_length
from tdcompiler._solve.explain.fewest_units import fewest_new_units
from tdcompiler._solve.explain.new_units import Shortages, Wanted
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.repair import Repair
from tdcompiler._solve.explain.shortages import find_shortages
from tdcompiler._solve.solvers.solver import Solver

# Of the time. The rest is for the list.
_SHARE_FOR_THE_BOUND = 0.4


@attrs.frozen(kw_only=True)
class Shortage:
    """What the bank lacks for one row, or for one value of a row by column.

    Attributes:
        constraint: The row's ID.
        what: "Item" or "Stimulus".
        count: How many more the bank needs, for all the forms and their limits on sharing. It is an estimate, unless
            `to_write_is_least`. None for a row that is missed, and that no new items were found to help.
        kind: What they must be like, in words. They must also suit the blueprint's other rows.

    Example:
        >>> items = [{"ID": "A", "DOK": 3}, {"ID": "B", "DOK": 4}]
        >>> rows = [{"CONSTRAINT_ID": "C", "TYPE": "Number", "WHAT": "Item", "CONDITION": "DOK > 3", "LB": 3, "UB": 3}]
        >>> tdcompiler.assemble(rows, items, nearest=True).to_write
        [Shortage(constraint='C', what='Item', count=2, kind='DOK > 3')]
    """

    constraint: str
    what: str
    count: int | None
    kind: str


@attrs.frozen
class ToWrite:
    """The list of what the bank lacks, and what was proved about it."""

    shortages: list[Shortage] | None  # None if the time ran out first
    fewest: dict[Noun, int]  # no fewer new units give forms, whatever they are like

    @property
    def is_least(self) -> bool:
        """Whether it was proved that fewer new units than are listed give no forms."""
        if not self.shortages or not all(shortage.count for shortage in self.shortages):
            return False
        return all(listed <= self.fewest[noun] for noun, listed in _totals(self.shortages).items())

    def listing(self, forms: int) -> Listing:
        assert self.shortages
        rows = []
        for shortage in self.shortages:
            more = "" if shortage.count is None else count(shortage.count, Noun(shortage.what.lower()))
            rows.append([shortage.constraint, more, shortage.kind])
        sentences = []
        if _totals(self.shortages):
            doubt = None if self.is_least else "These numbers are estimates, and fewer may do."
            sentences = [doubt, self.proved_need(forms), "New items must suit the other rows too."]
        return Listing("Items to write", ["Row", "More", "Of this kind"], rows, " ".join(filter(None, sentences)))

    def proved_need(self, forms: int) -> str | None:
        amounts = [count(fewest, noun) for noun, fewest in self.fewest.items() if fewest]
        return f"For {count(forms, 'form')}, the bank lacks at least {listing(amounts)}." if amounts else None


def find_items_to_write(question: Question, repair: Repair, solver: Solver) -> ToWrite:
    """The question is known to have the answer no. Raises SolverError."""
    clock = solver.clock
    clock.activity = "counting the items to write"
    with clock.at_most(_SHARE_FOR_THE_BOUND * clock.left):
        fewest = {Noun.ITEM: fewest_new_units(question, Noun.ITEM, solver)}
    found = find_shortages(question, repair, solver)
    shortages = None if found is None else list(_in_words(found))
    if shortages and Noun.STIMULUS in _totals(shortages):
        fewest[Noun.STIMULUS] = fewest_new_units(question, Noun.STIMULUS, solver)
    return ToWrite(shortages, fewest)


def _totals(shortages: list[Shortage]) -> Counter[Noun]:
    totals: Counter[Noun] = Counter()
    for shortage in shortages:
        if shortage.count:
            totals[Noun(shortage.what.lower())] += shortage.count
    return totals


def _in_words(shortages: Shortages) -> Iterator[Shortage]:
    for wanted in shortages.wanted:
        row = wanted.bound.row
        yield Shortage(constraint=row.id, what=row.noun.title(), count=wanted.amount, kind=_kind(wanted))
    for row in shortages.beyond_help:
        advice = "no new items were found that would help: change this row, or those that it conflicts with"
        yield Shortage(constraint=row.id, what=row.noun.title(), count=None, kind=advice)


def _kind(wanted: Wanted) -> str:
    row = wanted.bound.row
    if wanted.value is not None:
        better = "more" if wanted.bound.side is Side.LB else "less"
        words = f"{clip(wanted.need.group or row.text, 200)} of {rounded(wanted.value, 3)} or {better}"
    elif is_length(row):
        words = "any"
    elif wanted.bound.side is Side.UB:
        words = f"not ({_condition(row, wanted.need)})"
    else:
        words = _condition(row, wanted.need)
    if wanted.among is not Among.ALL:
        words += f" ({wanted.among.value})"
    for other, need in wanted.also:
        words += f", and also {_condition(other, need)} (for {other.id})"
    if wanted.suited_to:
        words += f", with values chosen to suit {names_of(wanted.suited_to)}"
    if wanted.outside:
        words += f", but not {listing([_condition(*part) for part in wanted.outside], last='or')}"
    return words


def _condition(row: Constraint, need: Requirement) -> str:
    return need.group or condition_of(row)
