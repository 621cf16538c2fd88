"""New units in an elastic model: how many there are, and the places that they fill under the limits on sharing."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import SharingLimit
from tdcompiler._blueprint.requirements import Overlap, Use
from tdcompiler._lower.builder import MatrixBuilder
from tdcompiler._lower.pairs import segments_of_uses
from tdcompiler._solve.explain.elastic import ElasticModel, joint_variables
from tdcompiler._solve.explain.question import Question

_SMALL_JOINT_MODEL = 400

# Whether the limit on sharing of this row, or with None an implied one, holds for some new units.
IsLimited = Callable[[Constraint | None], bool]


class Supply(NamedTuple):
    """The variables for new units of one sort."""

    amount: Places
    places: Places  # for each aggregate, how often its forms hold one of them
    sizes: Floats  # the number of forms in each aggregate

    def add_to(self, builder: MatrixBuilder, rows: Places, aggregates: Sequence[int], coefficient: float) -> None:
        """Add to some rows the number of new units in a group with one form from each of these aggregates."""
        for aggregate in aggregates:
            builder.add_entries(rows, self.places[[aggregate]], coefficient / self.sizes[aggregate])


def exact_forms(question: Question) -> int:
    """How many forms of each kind a model for new units can afford to make exact."""
    is_small = question.plan.forms == 1 or joint_variables(question) <= _SMALL_JOINT_MODEL
    return question.plan.forms if is_small else 0


def add_supply(model: ElasticModel, limits: list[SharingLimit], is_limited: IsLimited, cost: float) -> Supply:
    """Add units at this cost each. As yet they are in no row of the blueprint."""
    builder = model.builder
    aggregates = model.aggregates
    amount = builder.add_variables(1, math.inf, cost=cost, integer=True)
    is_integer = np.array([aggregate.is_integer for aggregate in aggregates])
    places = builder.add_variables(len(aggregates), math.inf, integer=is_integer)
    sizes = np.array([len(aggregate.forms) for aggregate in aggregates], np.float64)

    once_in_a_form = builder.add_rows(len(aggregates), -math.inf, 0)
    builder.add_entries(once_in_a_form, places)
    builder.add_entries(once_in_a_form, amount, -sizes)
    for limit in limits:
        if _most_uses(limit) > 0 and is_limited(limit.source):
            uses = builder.add_rows(1, -math.inf, 0)
            builder.add_entries(uses, places[[aggregate.forms[0] in limit.forms for aggregate in aggregates]])
            builder.add_entries(uses, amount, -_most_uses(limit))
    for overlap, all_pairs, pairs in model.sharing.counts:
        if pairs and overlap.upper < math.inf and is_limited(overlap.source):
            covered = places[[aggregate.forms[0] in overlap.forms for aggregate in aggregates]]
            builder.add_entries(all_pairs, _pairs_that_share(model, amount, covered, len(overlap.forms)))
    return Supply(amount, places, sizes)


def _pairs_that_share(model: ElasticModel, amount: Places, places: Places, forms: int) -> Places:
    """A variable for how often some two forms share one of so many new units, which fill so many places.

    A unit in u forms is shared by at least j u - j (j + 1) / 2 pairs, whatever j is.
    """
    builder = model.builder
    pairs = builder.add_variables(1, math.inf)
    for slope, _ in segments_of_uses(forms):
        tangent = builder.add_rows(1, -math.inf, 0)
        builder.add_entries(tangent, places, slope)
        builder.add_entries(tangent, amount, -math.comb(slope + 1, 2))
        builder.add_entries(tangent, pairs, -1.0)
    return pairs


def _most_uses(limit: SharingLimit) -> float:
    """In how many of its forms a limit lets one unit be, or 0 where it does not say."""
    if limit.shape is Overlap and limit.upper == 0:
        return 1
    return limit.upper if limit.shape is Use and limit.upper < len(limit.forms) else 0
