"""A proof that some rows cannot hold together."""

from collections.abc import Iterable

import attrs

from tdcompiler._check.blueprint import Blueprint, Constraint
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, error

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
    """`rows` alone have no form. The finding is shown at the cell `field` of the row `at`."""

    finding: Finding
    at: Constraint
    rows: list[Constraint] = attrs.field(converter=_distinct)
    field: str | None = "CONDITION"

    def report(self, blueprint: Blueprint) -> Diagnostic:
        return blueprint.report(self.finding, self.at, self.field, self.rows)
