"""A proof that some rows cannot hold together."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of
from tdcompiler._blueprint.requirements import Unscored
from tdcompiler._blueprint.what import Among
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.remedy import Remedy, help_line
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import count, listing, number
from tdcompiler._lint.proofs.suggestions import Suggestion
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
_MOST_SUGGESTIONS_NAMED = 2
_Premise = TypeVar("_Premise")


def distinct(rows: Iterable[Constraint]) -> list[Constraint]:
    return list(dict.fromkeys(rows))


def _followable(suggestions: Iterable[Suggestion]) -> list[Suggestion]:
    return [suggestion for suggestion in dict.fromkeys(suggestions) if suggestion.can_be_followed]


@attrs.frozen(eq=False)
class Proof:
    """A proof that `rows` alone have no forms. The finding is shown at the cell `field` of the row `at`."""

    finding: Finding
    at: Constraint
    rows: list[Constraint] = attrs.field(converter=distinct)
    field: str = "CONDITION"
    across_forms: bool = False  # whether it takes several forms together, under the plan's limits on sharing
    rests_on_options: bool = False  # whether it needs the call's `forms`, `max_use` or `max_overlap`
    suggestions: list[Suggestion] = attrs.field(factory=list, converter=_followable)  # the likeliest first
    remedies: Sequence[Remedy] = ()  # what has come of them, once they are tried
    most_forms: int | None = None  # for too many forms: how many of each kind this argument allows
    scarce: str | None = None  # for too many forms: the units that run out, in words

    def report(self, blueprint: Blueprint) -> Diagnostic:
        """The help has the remedies. Without any, it has the first suggestions without their figures."""
        finding = self.finding
        if any(row.among is Among.UNSCORED for row in self.rows) and not blueprint.parts(Unscored):
            finding = attrs.evolve(finding, help="say which items are unscored, with an Unscored row")
        if not self.remedies:
            untried = [suggestion.words for suggestion in self.suggestions[:_MOST_SUGGESTIONS_NAMED]]
            finding = attrs.evolve(finding, help=help_line([], [*untried, finding.help]))
        elif finding.help == CHANGE_A_ROW:
            finding = attrs.evolve(finding, help=None)
        return blueprint.report(finding, self.at, self.field, self.rows, self.remedies)


def names_of(rows: Iterable[Constraint], last: str = "and") -> str:
    """The IDs of some rows, as in "C1, C2 and C5"."""
    return listing(ids_of(rows), 12, last)


def only(amount: float) -> str:
    return f"only {number(amount)}" if amount else "none"


def add_to_bank(amount: float, noun: Noun, *, any_will_do: bool) -> str:
    """The advice to write more units. `amount` is proved to be needed, but may not be enough."""
    units = f"at least {count(amount, noun)}"
    return f"add {units} to the bank" if any_will_do else f"add {units} of this kind to the bank"


def needed_premises(premises: Sequence[_Premise], suffice: Callable[[list[_Premise]], bool]) -> list[_Premise]:
    """Leave out each premise that a proof can do without, trying the first ones first."""
    kept = list(premises)
    for premise in premises[:_MOST_PREMISES_TRIED]:
        others = [other for other in kept if other is not premise]
        if suffice(others):
            kept = others
    return kept


def with_one_against_the_number_of_forms(proofs: Sequence[Proof]) -> list[Proof]:
    """Too many forms is one mistake. Of the proofs of that, the one that allows the fewest forms is kept."""
    others = [proof for proof in proofs if proof.most_forms is None]
    too_many = [proof for proof in proofs if proof.most_forms is not None]
    too_many.sort(key=lambda proof: (proof.most_forms, len(proof.rows)))
    return others + too_many[:1]


def distinct_mistakes(proofs: Iterable[Proof], general: Collection[Constraint]) -> list[Proof]:
    """One proof for each mistake, as far as that can be told. The shortest proofs come first.

    Proofs that share a row are taken for one mistake. But nearly every proof rests on a `general` row, such as
    the test length, so sharing one of those counts only between proofs of the same rule. A proof takes over the
    suggestions of others about the very same rows.
    """
    kept: dict[frozenset[Constraint], Proof] = {}
    blamed: set[Constraint] = set()
    blamed_under_rule: set[tuple[Constraint, str]] = set()
    for proof in sorted(proofs, key=lambda proof: len(proof.rows)):
        specific_rows = [row for row in proof.rows if row not in general]
        general_rows = [(row, proof.finding.rule.code) for row in proof.rows if row in general]
        rows = frozenset(proof.rows)
        if rows in kept:
            kept[rows] = attrs.evolve(kept[rows], suggestions=[*kept[rows].suggestions, *proof.suggestions])
        elif blamed.isdisjoint(rows) and blamed_under_rule.isdisjoint(general_rows):
            kept[rows] = proof
            blamed.update(specific_rows or proof.rows)
            blamed_under_rule.update(general_rows)
    return list(kept.values())
