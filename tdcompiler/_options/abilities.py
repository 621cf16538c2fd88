"""The type of value that lists abilities, each with a weight or a target."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._options.values import ValueType, as_real, parse_real, real_text

_LARGEST = 1e9


@attrs.frozen
class AbilityPoints(ValueType):
    """A dict from abilities to amounts. It is typed as `-1:4.5,0:6`."""

    control = "points"

    amount: str  # what the amounts are: "weight" or "target"
    default_amount: float | None = None  # that of an ability which stands alone. None leaves it to the reference form

    @property
    def wanted(self) -> str:
        return f"abilities, each perhaps with its {self.amount}"

    def check(self, value: Any) -> dict[float, float | None]:
        if isinstance(value, str):
            raise TypeError
        pairs = value.items() if isinstance(value, Mapping) else self._with_default(value)
        points: dict[float, float | None] = {}
        for ability, amount in pairs:
            points[float(ability)] = self.default_amount if amount is None else float(amount)
        if not points or not all(abs(ability) <= _LARGEST for ability in points):
            raise UsageError(f"give one or more abilities, each within {_LARGEST:,.0f} of 0")
        if not all(amount is None or 0 <= amount <= _LARGEST for amount in points.values()):
            raise UsageError(f"each {self.amount} must be from 0 to {_LARGEST:,.0f}")
        return points

    def _with_default(self, abilities: Any) -> Sequence[tuple[float, float | None]]:
        """An ability that is listed twice weighs twice."""
        if self.default_amount is None:
            return [(ability, None) for ability in abilities]
        return [(ability, self.default_amount * times) for ability, times in Counter(map(float, abilities)).items()]

    def parse(self, texts: Sequence[str]) -> dict[float, float | None]:
        points: dict[float, float | None] = {}
        for piece in texts[-1].split(","):
            ability, colon, amount = piece.partition(":")
            if parse_real(ability) in points:
                raise UsageError(f"the ability {ability.strip()} is listed twice")
            points[parse_real(ability)] = parse_real(amount) if colon else self.default_amount
        return points

    def texts(self, value: Mapping[float, float | None]) -> list[str]:
        pieces = [
            real_text(ability)
            if amount is None or amount == self.default_amount
            else f"{real_text(ability)}:{real_text(amount)}"
            for ability, amount in value.items()
        ]
        return [",".join(pieces)]

    def from_toml(self, value: object) -> object:
        """A setting may also have the text of the command line."""
        if isinstance(value, str):
            return self.parse([value])
        if isinstance(value, dict):
            return {parse_real(key): as_real(amount) for key, amount in _undotted(value)}
        return value


def _undotted(table: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """TOML reads `0.5 = 2` as the key 5 in a table called 0. This gives the keys as they were written."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{decimals}", amount) for decimals, amount in value.items())
        else:
            yield key, value
