"""A proof that some rows cannot hold together."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import count, listing, number
from tdcompiler._read.noun import Noun

CONFLICT = error(
    "conflict",
    "{problem}",
    doc="""No form can meet all of the rows named. This is proved by counting, without a solver, so it is never a
    false alarm. Some conflicts are beyond counting: `lint --solve` finds every one.""",
)
OUT_OF_REACH = error(
    "out-of-reach",
    "{problem}",
    doc="The bank does not hold enough to meet the row's bounds, given the other rows named.",
)
TOO_MANY_FORMS = error(
    "too-many-forms",
    "{problem}",
    doc="The bank cannot supply as many forms as were asked for, within the limits on what they share.",
)

CHANGE_A_ROW = "change one of these rows, or switch it off"

_MOST_PREMISES_TRIED = 50
_Premise = TypeVar("_Premise")


def distinct(rows: Iterable[Constraint]) -> list[Constraint]:
    return list(dict.fromkeys(rows))


@attrs.frozen(eq=False)
class Proof:
    """`rows` alone have no forms. The finding is shown at the cell `field` of the row `at`."""

    finding: Finding
    at: Constraint
    rows: list[Constraint] = attrs.field(converter=distinct)
    field: str = "CONDITION"
    across_forms: bool = False  # whether it takes several forms together, under the plan's limits on sharing
    rests_on_options: bool = False  # whether it needs the call's `forms`, `max_use` or `max_overlap`

    def report(self, blueprint: Blueprint) -> Diagnostic:
        return blueprint.report(self.finding, self.at, self.field, self.rows)


def names_of(rows: Iterable[Constraint], last: str = "and") -> str:
    """The IDs of some rows, as in "C1, C2 and C5"."""
    return listing(ids_of(rows), 12, last)


def only(amount: float) -> str:
    return f"only {number(amount)}" if amount else "none"


def add_to_bank(amount: float, noun: Noun, *, any_will_do: bool) -> str:
    """The advice to write so many more units."""
    units = count(amount, noun)
    return f"add {units} to the bank" if any_will_do else f"add {units} of this kind to the bank"


def needed_premises(premises: Sequence[_Premise], suffice: Callable[[list[_Premise]], bool]) -> list[_Premise]:
    """Leave out each premise that a proof can do without, trying the first ones first."""
    kept = list(premises)
    for premise in premises[:_MOST_PREMISES_TRIED]:
        others = [other for other in kept if other is not premise]
        if suffice(others):
            kept = others
    return kept


def distinct_mistakes(proofs: Iterable[Proof], general: Collection[Constraint]) -> list[Proof]:
    """One proof for each mistake, as far as that can be told. The shortest proofs come first.

    Proofs that share a row are taken for one mistake. But nearly every proof rests on a `general` row, such as
    the test length, so sharing one of those counts only between proofs of the same rule.
    """
    kept: list[Proof] = []
    blamed: set[Constraint] = set()
    blamed_under_rule: set[tuple[Constraint, str]] = set()
    for proof in sorted(proofs, key=lambda proof: len(proof.rows)):
        specific_rows = [row for row in proof.rows if row not in general]
        general_rows = [(row, proof.finding.rule.code) for row in proof.rows if row in general]
        if blamed.isdisjoint(proof.rows) and blamed_under_rule.isdisjoint(general_rows):
            kept.append(proof)
            blamed.update(specific_rows or proof.rows)
            blamed_under_rule.update(general_rows)
    return kept
