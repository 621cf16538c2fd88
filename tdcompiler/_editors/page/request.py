"""What the user asks the page to assemble."""

from collections.abc import Mapping

import attrs

from tdcompiler._api.arguments import ASSEMBLY_SECONDS
from tdcompiler._blueprint.objective import Goal
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._diagnostics.record import UsageError

_BY_EXPRESSION = ("maximize", "minimize")
_BY_POINTS = ("max_info", "target_info", "target_score")
_LONGEST_SECONDS = 86_400


@attrs.frozen
class AssemblyRequest:
    goal: Goal | None
    form_options: FormOptions
    time_limit: float

    @classmethod
    def read(cls, fields: Mapping[str, object]) -> "AssemblyRequest":
        """Read the fields of the page's form. Raises UsageError."""
        sharing = _whole(fields, "maxUse"), _whole(fields, "maxOverlap")
        form_options = FormOptions.checked(_whole(fields, "forms"), *sharing)
        time_limit = fields.get("timeLimit", ASSEMBLY_SECONDS)
        if not isinstance(time_limit, int | float) or not 0 < time_limit <= _LONGEST_SECONDS:
            raise UsageError(f"the time limit must be more than 0 seconds, and at most {_LONGEST_SECONDS:,}")
        return cls(_goal(fields), form_options, time_limit)


def _whole(fields: Mapping[str, object], name: str) -> int | None:
    value = fields.get(name)
    if value is not None and not isinstance(value, int):
        raise UsageError("numbers of forms and of items must be whole numbers")
    return value


def _goal(fields: Mapping[str, object]) -> Goal | None:
    kind = fields.get("objective")
    if not kind:
        return None
    if isinstance(kind, str) and kind in _BY_EXPRESSION:
        return Goal.chosen(**{kind: str(fields.get("expression", ""))})
    if isinstance(kind, str) and kind in _BY_POINTS:
        return Goal.chosen(**{kind: _points(fields.get("points"))})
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
