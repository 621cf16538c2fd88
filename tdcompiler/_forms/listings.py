"""The small tables that go with some forms: the rows that they miss, and their scores."""

import math

from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary, Listing
from tdcompiler._forms.digest import Line, missed_lines, sharing_lines, where_missed
from tdcompiler._forms.score_tables import cut_listing

_MOST_ROWS = 100


def all_listings(audit: Audit | None, commentary: Commentary) -> list[Listing]:
    """The rows missed, the commentary's own, and then the scores. None of them is empty."""
    listings = []
    if audit:
        if commentary.nearest:
            listings.append(_hard_rows_missed(audit))
        if audit.missed_soft_rows:
            listings.append(_soft_rows_missed(audit))
    listings = [found.first(_MOST_ROWS) for found in listings]
    listings += commentary.listings
    if audit and audit.scorer:
        listings.append(cut_listing(audit).first(_MOST_ROWS))
    return [found for found in listings if found.rows]


def _hard_rows_missed(audit: Audit) -> Listing:
    rows = [_cells(audit, line) for line in missed_lines(audit) if not line.is_soft]
    for line in sharing_lines(audit):
        if line.missed_by:
            rows.append([line.id, line.type, line.subject, line.allowed, line.achieved(), "all together"])
    hint = "The blueprint cannot be met as it stands. These rows had to give way."
    return Listing("Rows missed", _header(audit), rows, hint)


def _soft_rows_missed(audit: Audit) -> Listing:
    rows = []
    for line in missed_lines(audit):
        if line.is_soft:
            rows.append([*_cells(audit, line), f"{math.fsum(line.missed_by.values()):.6g}"])
    return Listing("Soft rows missed", [*_header(audit), "Penalty"], rows)


def _header(audit: Audit) -> list[str]:
    header = ["Row", "Type", "Condition", "Bounds", "Achieved"]
    return [*header, "Forms"] if audit.plan.forms > 1 else header


def _cells(audit: Audit, line: Line) -> list[str]:
    cells = [line.id, line.type, line.subject, line.allowed, line.achieved()]
    return [*cells, where_missed(audit, line)] if audit.plan.forms > 1 else cells
