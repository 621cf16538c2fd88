"""The error of a shadow test that cannot be built, or of items that have no order."""

from tdcompiler._diagnostics.wording import listing

_MOST_NAMED = 50


class NoFormError(ValueError):
    """No form meets the blueprint with the items that a shadow test must hold and must leave out.

    `Model.order` raises it too, where no order of the `given` items meets the position rows.
    The attributes name what cannot hold together. None is needless, unless finding them took over 10 seconds or
    reached the time limit of the step.

    Attributes:
        constraints: The IDs of the rows at fault.
        given: The IDs of the items at fault, among those that the form had to hold.
        without: Those among the items that it had to leave out.

    Example:
        >>> model = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv")
        >>> try:
        ...     model.shadow().solve([1] * len(model.item_ids), given=["M004", "M010", "M118"])
        ... except tdcompiler.NoFormError as error:
        ...     print(error)
        no form meets the row C14 and holds the items M004 and M118
    """

    def __init__(self, constraints: list[str], given: list[str], without: list[str], message: str = "") -> None:
        super().__init__(constraints, given, without, *filter(None, [message]))
        self._message = message
        self.constraints = constraints
        self.given = given
        self.without = without

    def __str__(self) -> str:
        if self._message:
            return self._message
        demands = [
            ("meets", "row", self.constraints),
            ("holds", "item", self.given),
            ("leaves out", "item", self.without),
        ]
        phrases = []
        for verb, noun, ids in demands:
            if ids:
                phrases.append(f"{verb} the {noun if len(ids) == 1 else noun + 's'} {listing(ids, _MOST_NAMED)}")
        return f"no form {' and '.join(phrases)}"
