"""What the user asks the page to assemble."""

from collections.abc import Mapping

import attrs

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._options.job import JobOptions
from tdcompiler._options.search import ASSEMBLY_SECONDS

_BY_EXPRESSION = ("maximize", "minimize")
_BY_POINTS = ("max_info", "target_info", "target_score")
_LONGEST_SECONDS = 86_400


@attrs.frozen
class AssemblyRequest:
    options: Mapping[str, object]  # by their Python names
    time_limit: float

    @classmethod
    def read(cls, fields: Mapping[str, object]) -> "AssemblyRequest":
        """Read the fields of the page's form. Raises UsageError."""
        time_limit = fields.get("timeLimit", ASSEMBLY_SECONDS)
        if not isinstance(time_limit, int | float) or not 0 < time_limit <= _LONGEST_SECONDS:
            raise UsageError(f"the time limit must be more than 0 seconds, and at most {_LONGEST_SECONDS:,}")
        names = {"forms": "forms", "max_use": "maxUse", "max_overlap": "maxOverlap"}
        options = {name: fields[field] for name, field in names.items() if fields.get(field) is not None}
        options |= _goal(fields)
        JobOptions().updated(options)
        return cls(options, time_limit)


def _goal(fields: Mapping[str, object]) -> dict[str, object]:
    kind = fields.get("objective")
    if not kind:
        return {}
    if isinstance(kind, str) and kind in _BY_EXPRESSION:
        return {kind: str(fields.get("expression", ""))}
    if isinstance(kind, str) and kind in _BY_POINTS:
        return {kind: _points(fields.get("points"))}
    raise UsageError("there is no such objective")


def _points(pairs: object) -> dict[float, float]:
    """Read a list of abilities, each with its weight or target."""
    points: dict[float, float] = {}
    for pair in pairs if isinstance(pairs, list) else []:
        match pair:
            case [int() | float() as ability, int() | float() as amount]:
                if ability in points:
                    raise UsageError(f"the ability {ability} is listed twice")
                points[ability] = amount
            case _:
                raise UsageError("each ability needs a number beside it")
    return points
