"""The shapes of requirement. Every TYPE of row comes down to a few of them, and later stages work on these alone.

Lowering and the audit `match` on `Requirement` and end in `assert_never`, so mypy fails where a new shape is forgotten.
Proofs and advice pick the shapes that they know, and pass over the others.
"""

import math
from collections.abc import Sequence
from typing import ClassVar, final

import attrs
import numpy as np

from tdcompiler._arrays import NO_UNITS, Floats, Indexes
from tdcompiler._read.noun import Noun


@attrs.frozen(eq=False)
class _AboutUnits:
    """One thing that a row asks of some units. No two rows share a requirement, so it can serve as a key."""

    noun: Noun
    units: Indexes  # in the bank's order
    group: str | None = attrs.field(default=None, kw_only=True)  # which part of its row this is, if it has several


@attrs.frozen(eq=False)
class _WithBounds(_AboutUnits):
    """An open bound is infinite. The other bounds of a hard count are integers."""

    lower: float
    upper: float
    # The figure that the reference form has, where `ref` in a bound stands for that.
    on_reference: float | None = attrs.field(default=None, kw_only=True)


@final
@attrs.frozen(eq=False)
class Count(_WithBounds):
    """The number of selected units among `units` is within the bounds."""


@final
@attrs.frozen(eq=False)
class Share(_WithBounds):
    """The number of selected units among `units`, divided by the number among `base`, is within the bounds."""

    base: Indexes  # all that the row looks at, in the bank's order. It includes `units`


@final
@attrs.frozen(eq=False)
class Sum(_WithBounds):
    """The total weight of the selected units among `units` is within the bounds."""

    weights: Floats  # one for each of `units`


@final
@attrs.frozen(eq=False)
class SumWithStimuli(_WithBounds):
    """The total weight of the selected items among `units`, and of those among `stimuli`, is within the bounds."""

    weights: Floats
    stimuli: Indexes
    stimulus_weights: Floats


@final
@attrs.frozen(eq=False)
class Mean(_WithBounds):
    """The total weight of the selected among `units`, divided by the number among `base`, is within the bounds."""

    weights: Floats
    base: Indexes  # as for a Share


@final
@attrs.frozen(eq=False)
class WeightedShare(_WithBounds):
    """The total weight of the selected among `units`, divided by that among `base`, is within the bounds.

    No weight is negative. A form whose total over `base` is 0 meets any bounds.
    """

    base: Indexes  # as for a Share
    base_weights: Floats

    @property
    def weights(self) -> Floats:
        return self.base_weights[self.base.searchsorted(self.units)]


@final
@attrs.frozen(eq=False)
class Unscored(_AboutUnits):
    """These items add nothing to information or scores. Any selection meets it."""


@final
@attrs.frozen(eq=False)
class PerStimulus(_WithBounds):
    """The number of items that each selected stimulus among `units` gives is within the bounds."""


@final
@attrs.frozen(eq=False)
class Apart(_AboutUnits):
    """At most one of `units` is selected."""

    lower: ClassVar[float] = -math.inf
    upper: ClassVar[float] = 1


@final
@attrs.frozen(eq=False)
class Together(_AboutUnits):
    """All of `units` are selected, or none."""


@final
@attrs.frozen(eq=False)
class Order(_AboutUnits):
    """The selected units are presented by ascending rank."""

    ranks: Floats


@final
@attrs.frozen(eq=False)
class Maximize(_AboutUnits):
    """The total weight of the selected units among `units` should be large."""

    weights: Floats


@final
@attrs.frozen(eq=False)
class Minimize(_AboutUnits):
    """The total weight of the selected units among `units` should be small."""

    weights: Floats


@final
@attrs.frozen(eq=False)
class Use(_WithBounds):
    """For each of `units`, the number of the row's forms that hold it is within the bounds.

    A bound that the row gives as a rate is open until it has been counted for some number of `forms`.
    """

    forms: int = attrs.field(default=0, kw_only=True)


@final
@attrs.frozen(eq=False)
class Overlap(_WithBounds):
    """For any two of the row's forms, the number of `units` that both hold is within the bounds."""


@final
@attrs.frozen(eq=False)
class Common(_WithBounds):
    """The number of `units` that all of the row's forms hold is within the bounds."""


@final
@attrs.frozen(eq=False)
class Spread(_WithBounds):
    """Any two of the row's forms differ by at most `upper` in the total weight of their units among `units`."""

    weights: Floats


@final
@attrs.frozen(eq=False)
class Position(_WithBounds):
    """Each selected item among `units` stands within the bounds. 1 is the first position, and -1 the last."""


@final
@attrs.frozen(eq=False)
class Shift(_WithBounds):
    """For each selected item among `units`, its position less its value is within the bounds."""

    values: Floats  # one for each of `units`


@final
@attrs.frozen(eq=False)
class Run(_WithBounds):
    """No more than `upper` items among `units` stand in a row."""


@final
@attrs.frozen(eq=False)
class Distance(_WithBounds):
    """For any two selected items among `units`, the difference of their positions is within the bounds."""


SHARING = (Use, Overlap, Common)
# The shapes that compare forms with each other, and ask nothing of one form by itself.
ACROSS_FORMS = (*SHARING, Spread)
OBJECTIVES = (Maximize, Minimize)

SharingShape = type[Use] | type[Overlap] | type[Common]
# The shapes that bound a count or a total by a row's LB and UB.
Bounded = Count | Share | Sum | SumWithStimuli | Mean | WeightedShare | PerStimulus | Use | Overlap | Common | Spread
# The shapes that bound where items stand. A selection meets them if some order of it does.
Positional = Position | Shift | Run | Distance
Requirement = Bounded | Positional | Apart | Together | Order | Maximize | Minimize | Unscored


def allowed_range(need: Requirement) -> tuple[float, float]:
    """The lower and upper bound of any requirement. Both are open for a shape that has none."""
    if isinstance(need, Bounded | Positional | Apart):
        return need.lower, need.upper
    return -math.inf, math.inf


def units_of(requirements: Sequence[Requirement]) -> Indexes:
    """The units that any of the requirements is about."""
    if len(requirements) == 1:
        return requirements[0].units
    mentions = np.bincount(np.concatenate([NO_UNITS, *(requirement.units for requirement in requirements)]))
    return np.flatnonzero(mentions).astype(np.int32)  # np.unique would load numpy.ma, which takes longer than most rows
