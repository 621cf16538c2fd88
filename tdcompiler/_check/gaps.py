"""Values that some units lack. Whether that matters is known only once all the Exclude rows are read."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from tdcompiler._arrays import Indexes, Mask
from tdcompiler._diagnostics.rule import Finding


class Gap(NamedTuple):
    """Units for which a cell has no value, and how to say so of any of them."""

    units: Indexes
    describe: Callable[[Indexes], Finding]


def open_gaps(gaps: Iterable[Gap], excluded: Mask) -> list[Finding]:
    """What is to be said about the units that may still be selected: the first error, or else the warnings."""
    findings = []
    for gap in gaps:
        selectable = gap.units[~excluded[gap.units]]
        if len(selectable):
            findings.append(gap.describe(selectable))
    errors = [finding for finding in findings if finding.is_error]
    return errors[:1] or findings
