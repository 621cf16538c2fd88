"""A proof that some rows cannot hold together."""

from collections.abc import Collection, Iterable

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Requirement
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import clip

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


def _distinct(rows: Iterable[Constraint]) -> list[Constraint]:
    return list(dict.fromkeys(rows))


@attrs.frozen(eq=False)
class Proof:
    """`rows` alone have no forms. The finding is shown at the cell `field` of the row `at`."""

    finding: Finding
    at: Constraint
    rows: list[Constraint] = attrs.field(converter=_distinct)
    field: str = "CONDITION"
    across_forms: bool = False  # whether it takes several forms together, under the plan's limits on sharing
    rests_on_options: bool = False  # whether it needs the call's `forms`, `max_use` or `max_overlap`

    def report(self, blueprint: Blueprint) -> Diagnostic:
        return blueprint.report(self.finding, self.at, self.field, self.rows)


def label(constraint: Constraint, need: Requirement) -> str:
    """A row's ID, with the value that is meant where the row counts each value of a column."""
    return clip(constraint.id) + (f" (for {clip(need.group)})" if need.group else "")


def distinct_mistakes(proofs: Iterable[Proof], general: Collection[Constraint]) -> list[Proof]:
    """One proof for each mistake, as far as that can be told. The shortest proofs come first.

    Proofs that share a row are taken for one mistake. But nearly every proof rests on a `general` row, such as
    the test length, so sharing one of those counts only between proofs of the same rule.
    """
    kept: list[Proof] = []
    blamed: set[object] = set()
    for proof in sorted(proofs, key=lambda proof: len(proof.rows)):
        alone = all(row in general for row in proof.rows)
        marks = [(row, proof.finding.rule) if row in general else row for row in proof.rows]
        if blamed.isdisjoint([*marks, *proof.rows]):
            kept.append(proof)
            blamed.update(proof.rows if alone else marks)
    return kept
