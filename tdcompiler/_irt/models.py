"""The item parameters of a bank, and the curves that they give, for all items at once."""

from collections.abc import Iterator

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._irt_models import IrtModel, Response

_BATCH = 20_000  # pairs of an ability and an item that are worked out together


@attrs.frozen(eq=False)
class Family:
    """Items with the same model and number of parameters."""

    model: IrtModel
    items: Indexes
    parameters: Floats  # a row for each item: its slope times the scaling constant, and then the model's others

    def response(self, thetas: Floats) -> Response:
        """The response of every item at the first ability, then of every item at the second, and so on."""
        parameters = np.tile(self.parameters, (len(thetas), 1))
        return self.model.response(thetas.repeat(len(self.items))[:, None], parameters[:, :1], parameters[:, 1:])

    def probabilities(self, thetas: Floats) -> Floats:
        """The chance of each score, by item, score and ability."""
        by_row = self.response(thetas).probabilities
        return by_row.reshape(len(thetas), len(self.items), by_row.shape[1]).transpose(1, 2, 0).copy()

    def only(self, kept: Mask) -> "Family":
        return Family(self.model, self.items[kept], self.parameters[kept])


@attrs.frozen(eq=False)
class Pool:
    """The parameters of `size` items. An item that is in no family has none: its curves are NaN, or 0 if unscored."""

    size: int
    families: list[Family]
    unscored: Mask = attrs.field()

    @unscored.default
    def _all_scored(self) -> Mask:
        return np.zeros(self.size, bool)

    @property
    def is_complete(self) -> bool:
        """Whether every scored item has parameters."""
        return sum(len(family.items) for family in self.families) == np.count_nonzero(~self.unscored)

    def with_unscored(self, unscored: Mask) -> "Pool":
        """The pool in which these items count for nothing, whatever parameters they have."""
        if not unscored.any():
            return self
        return Pool(self.size, [family.only(~unscored[family.items]) for family in self.families], unscored)

    def information(self, thetas: Floats) -> Floats:
        """The Fisher information, with a row for each ability and a column for each item."""
        information = self._blank_curves(thetas)
        for rows, items, response in self._responses(thetas):
            information[rows, items] = response.information.reshape(-1, len(items))
        return information

    def expected_score(self, thetas: Floats) -> Floats:
        """The mean score, with a row for each ability and a column for each item."""
        scores = self._blank_curves(thetas)
        for rows, items, response in self._responses(thetas):
            scores[rows, items] = response.expected_score.reshape(-1, len(items))
        return scores

    def probabilities(self, theta: float) -> Floats:
        """The chance of each score, with a row for each item. An item that is in no family always scores 0."""
        responses = [
            (items, response.probabilities) for _, items, response in self._responses(np.array([theta], np.float64))
        ]
        probabilities = np.zeros((self.size, max((own.shape[1] for _, own in responses), default=1)))
        probabilities[:, 0] = 1
        for items, own in responses:
            probabilities[items, : own.shape[1]] = own
        return probabilities

    def of(self, items: list[int]) -> "Pool":
        """The pool of just these distinct items, in this order."""
        place = np.full(self.size, -1, np.int32)
        place[items] = np.arange(len(items))
        families = []
        for family in self.families:
            kept = place[family.items] >= 0
            families.append(Family(family.model, place[family.items[kept]], family.parameters[kept]))
        return Pool(len(items), families, self.unscored[items])

    def _blank_curves(self, thetas: Floats) -> Floats:
        """The curves of items without parameters."""
        return np.tile(np.where(self.unscored, 0.0, np.nan), (len(thetas), 1))

    def _responses(self, thetas: Floats) -> Iterator[tuple[slice, Indexes, Response]]:
        """Each family's response at some abilities at a time, with their places and the family's items."""
        for family in self.families:
            if len(family.items):
                step = max(_BATCH // len(family.items), 1)
                for first in range(0, len(thetas), step):
                    rows = slice(first, first + step)
                    yield rows, family.items, family.response(thetas[rows])
