"""One form, as `assemble` and `verify` give it."""

import attrs

from tdcompiler._forms.outcomes import Outcome


@attrs.frozen(kw_only=True)
class Form:
    """The items of one form as presented, and what it achieves on each row of the blueprint."""

    items: list[str]
    objective: float | None = None
    rows: list[Outcome] = attrs.field(repr=False)
