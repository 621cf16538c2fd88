"""The colours and dashes that tell forms and paths apart. Each has the same pen in the whole report."""

from collections.abc import Sequence

import attrs

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.digest import Series, series_of

# Colour-blind readers can tell the first six apart.
COLOURS = (
    *("#0060c0", "#d84a00", "#009e8c", "#000000", "#e6b800", "#9c1848"),
    *("#9b5de5", "#1e7a1e", "#f060b0", "#30b8f0", "#7a4a12", "#909090"),
)
# Lengths of dashes and gaps, in line widths. They keep curves apart in black and white, and where they coincide.
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.2, 2.2))
INK = "#1c2430"


@attrs.frozen
class Pen:
    colour: str
    dashes: tuple[float, ...] = ()
    boldness: float = 1  # its width, as a multiple of the usual

    @classmethod
    def numbered(cls, number: int) -> "Pen":
        """No two of 60 in a row are alike."""
        return cls(COLOURS[number % len(COLOURS)], _DASHES[number % len(_DASHES)])


# Broad and pale, so that it still shows beneath the forms that match it.
REFERENCE_PEN = Pen("#b4bcc6", boldness=3.5)


def are_told_apart(all_series: Sequence[Series]) -> bool:
    """Whether these forms, or these paths, are so few that each has its own pen. Else each series has one."""
    return sum(len(series.groups) for series in all_series) <= len(COLOURS)


class Palette:
    """The forms take the first pens, and the paths those that follow."""

    def __init__(self, audit: Audit) -> None:
        sharing_a_pen: list[list[FormGroup]] = []
        for is_path in (False, True):
            all_series = [series for series in series_of(audit) if series.is_path == is_path]
            if are_told_apart(all_series):
                sharing_a_pen += [[group] for series in all_series for group in series.groups]
            else:
                sharing_a_pen += [series.groups for series in all_series]
        self._pens = {group: Pen.numbered(number) for number, groups in enumerate(sharing_a_pen) for group in groups}

    def of_group(self, group: FormGroup) -> Pen:
        return self._pens[group]

    def of_series(self, series: Series) -> Pen:
        """The pen that all of a series share, or else plain ink."""
        pen = self._pens[series.groups[0]]
        return pen if pen == self._pens[series.groups[-1]] else Pen(INK)
