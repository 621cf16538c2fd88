"""What `assemble` is asked for, and what it answers."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.objective import Objective
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.remedy import BoundChange
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.missed_target import DEFAULT_TOLERANCE
from tdcompiler._solve.explain.most_forms import MostForms
from tdcompiler._solve.explain.to_write import ToWrite
from tdcompiler._solve.keep.earlier import Earlier
from tdcompiler._solve.search.incumbent import PRECISION, StoppingCriteria

DEFAULT_GAP_FOR_SEVERAL_FORMS = 0.02


class Status(StrEnum):
    """How an assembly ended. Each member equals its text, such as "optimal".

    Attributes:
        OPTIMAL: Nothing better exists, or the target is met within the tolerance, or there is no objective.
            With `keep`, no forms change less, and this holds among those that change as little.
            With `forms="max"`, no more forms exist, and this holds among as many.
        FEASIBLE: The forms meet the blueprint. The search stopped within the gap, or was cut short.
        INFEASIBLE: It was proved that the forms do not exist.
        NEAREST: The same, but `nearest=True` has given forms that miss some bounds.
        OUT_OF_TIME: The forms were not found, and may exist.

    Example:
        >>> tdcompiler.assemble("demo/math/constraints.csv", "demo/math/items.csv").status == "optimal"
        True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NEAREST = "nearest"
    OUT_OF_TIME = "out_of_time"

    def __repr__(self) -> str:
        return repr(self.value)


@attrs.frozen(eq=False)
class Job:
    blueprint: Blueprint
    objective: Objective | None
    plan: Plan
    criteria: StoppingCriteria
    earlier: Earlier | None = None  # the forms to change as little as possible
    wants_nearest: bool = False  # whether bounds may give way where there are no forms

    @property
    def names(self) -> Sequence[str]:
        return self.earlier.names if self.earlier else self.plan.names

    @property
    def has_targets(self) -> bool:
        return self.objective is not None and self.objective.has_targets

    @property
    def sign(self) -> int:
        """What turns the objective into a cost, of which less is better, and back."""
        return -1 if self.objective and self.objective.maximize else 1

    def meets_target(self, value: float) -> bool:
        return self.has_targets and value <= self.criteria.tolerance + PRECISION


def demand_of(gap: float | None, tolerance: float | None, plan: Plan) -> StoppingCriteria:
    """The gap and the tolerance, with their defaults. Asking for a gap of 0 asks for a proof."""
    if tolerance is None:
        tolerance = 0.0 if gap == 0 else DEFAULT_TOLERANCE
    if gap is None and plan.forms > 1:
        return StoppingCriteria(DEFAULT_GAP_FOR_SEVERAL_FORMS, tolerance, persists=True)
    return StoppingCriteria(gap or 0.0, tolerance)


class Nearest(NamedTuple):
    """How the blueprint had to give way."""

    bound_changes: list[BoundChange]
    is_smallest: bool


@attrs.frozen(eq=False)
class Result:
    job: Job
    status: Status
    diagnostics: Sequence[Diagnostic] = ()
    audit: Audit | None = None  # the forms, if there are any. Out of time, there may be some of them
    value: float | None = None  # the objective of the worst form, with the penalty
    bound: float | None = None
    gap: float | None = None
    was_cut_short: bool = False  # by the time limit, or by the user
    was_stopped: bool = False  # by the user
    hardest: str = ""  # the row or limit that most often kept one more form from being found
    changes_are_fewest: bool | None = None  # where earlier forms were to be kept, whether that was proved
    nearest: Nearest | None = None
    to_write: ToWrite | None = None  # where the nearest forms were asked for, and there are no others
    most_forms: MostForms | None = None  # where the most forms were asked for
    status_then: Status | None = None  # that of the forms under the changed bounds, or among as many forms
