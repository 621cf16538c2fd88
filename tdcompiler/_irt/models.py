"""The item parameters of a bank, and the curves that they give, for all items at once."""

from collections.abc import Iterator

import attrs
import numpy as np

from tdcompiler._arrays import Mask
from tdcompiler._irt_models import IrtModel, Response
from tdcompiler._read.column import Floats, Indexes


@attrs.frozen(eq=False)
class Family:
    """Items with the same model and number of parameters."""

    model: IrtModel
    items: Indexes
    parameters: Floats  # a row for each item: its slope times the scaling constant, and then the model's others

    def response(self, theta: float) -> Response:
        return self.model.response(theta, self.parameters[:, :1], self.parameters[:, 1:])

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

    def with_unscored(self, unscored: Mask) -> "Pool":
        """The pool in which these items count for nothing, whatever parameters they have."""
        if not unscored.any():
            return self
        return Pool(self.size, [family.only(~unscored[family.items]) for family in self.families], unscored)

    def information(self, thetas: Floats) -> Floats:
        """The Fisher information, with a row for each ability and a column for each item."""
        information = self._blank_curves(thetas)
        for row, items, response in self._responses(thetas):
            information[row, items] = response.information
        return information

    def expected_score(self, thetas: Floats) -> Floats:
        """The mean score, with a row for each ability and a column for each item."""
        scores = self._blank_curves(thetas)
        for row, items, response in self._responses(thetas):
            scores[row, items] = response.expected_score
        return scores

    def probabilities(self, theta: float) -> Floats:
        """The chance of each score, with a row for each item and a column for each score that any item has."""
        responses = [
            (family.items, family.response(theta).probabilities) for family in self.families if len(family.items)
        ]
        probabilities = np.full((self.size, max((own.shape[1] for _, own in responses), default=1)), np.nan)
        probabilities[self.unscored] = np.arange(probabilities.shape[1]) == 0
        for items, own in responses:
            probabilities[items] = 0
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

    def _responses(self, thetas: Floats) -> Iterator[tuple[int, Indexes, Response]]:
        """Each family's response at each ability, with the ability's index and the family's items."""
        for family in self.families:
            for row, theta in enumerate(thetas):
                yield row, family.items, family.response(theta)
