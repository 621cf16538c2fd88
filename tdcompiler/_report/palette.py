"""The colours and dashes that tell forms, or kinds of form, apart. Each has one meaning in the whole report."""

import attrs

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.digest import Series, series_of

# Colour-blind readers can tell the first six apart.
COLOURS = (
    *("#0060c0", "#e05a00", "#009e8c", "#000000", "#e0b000", "#9c1848"),
    *("#9b5de5", "#1e7a1e", "#f060b0", "#30b8f0", "#7a4a12", "#909090"),
)
# Lengths of dashes and gaps, in line widths. They keep curves apart in black and white, and where they coincide.
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.2, 2.2))
INK = "#1c2430"


@attrs.frozen
class Pen:
    colour: str
    dashes: tuple[float, ...] = ()

    @classmethod
    def numbered(cls, number: int) -> "Pen":
        """No two of the first 60 are alike."""
        return cls(COLOURS[number % len(COLOURS)], _DASHES[number % len(_DASHES)])


class Palette:
    """Each form has its own pen where there are few. Else, and in a multistage test, each kind of form has one."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._paths = [series.kinds for series in series_of(audit) if series.is_path]
        self.is_by_form = 1 < len(audit.forms) <= len(COLOURS) and not self._paths

    def of_form(self, form: int) -> Pen:
        if self.is_by_form:
            return Pen.numbered(list(self._audit.forms).index(form))
        return Pen.numbered(self._audit.plan.kind_of[form])

    def of_group(self, group: FormGroup) -> Pen:
        """A path has the pen of its last kind, if that tells the kinds of path apart."""
        are_told_by_last = len({kinds[-1] for kinds in self._paths}) == len(self._paths)
        if len(group) == 1 or are_told_by_last:
            return self.of_form(group[-1])
        kinds = tuple(self._audit.plan.kind_of[form] for form in group)
        return Pen.numbered(len(self._audit.plan.kinds) + self._paths.index(kinds))

    def of_series(self, series: Series) -> Pen:
        """The pen that all of a series share, or plain ink."""
        if self.is_by_form and len(series.groups) > 1:
            return Pen(INK)
        return self.of_group(series.groups[0])
