"""From the IDs that an embedding program gives to the order in which a form is presented."""

from collections.abc import Iterable

from tdcompiler._blueprint.blueprint import Blueprint, ids_of
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Order
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import listing, quoted
from tdcompiler._options.search import ORDERING_SECONDS
from tdcompiler._positions.rules import PositionRules
from tdcompiler._read.bank import Units
from tdcompiler._read.noun import Noun
from tdcompiler._shadow.no_form import NoFormError


def places_of(ids: Iterable[str], items: Units, argument: str) -> list[int]:
    """The places in the bank of the distinct IDs that a caller gave as this argument. Raises UsageError."""
    if isinstance(ids, str) or not isinstance(ids, Iterable):
        raise TypeError(f"{argument} must be a list of IDs, not one {type(ids).__name__}")
    distinct = list(dict.fromkeys(map(str, ids)))
    unknown = [name for name in distinct if name not in items.position]
    if unknown:
        raise UsageError(f"the bank has no item {listing(unknown, 5, 'or')}")
    return [items.position[name] for name in distinct]


def _by_position_rows(rules: PositionRules, items: list[int]) -> list[int]:
    """Raises NoFormError if there is no order, and SolverError if that stays unknown."""
    from tdcompiler._solve.feasibility import Feasibility
    from tdcompiler._solve.ordering.exact import decide_order
    from tdcompiler._solve.ordering.given import idle_solver, order_conflict
    from tdcompiler._solve.solvers.solver import SolverError

    with idle_solver(ORDERING_SECONDS) as solver:
        answer = decide_order(rules, items, solver)
        if answer.order is not None:
            return answer.order
        if answer.feasibility is Feasibility.UNKNOWN:
            raise SolverError("the search for an order of these items gave up, though one may exist")
        conflict = order_conflict(rules, items, solver)
    rows = ids_of(conflict.rows)
    ids = rules.blueprint.units(Noun.ITEM).ids
    message = f"no order of these items meets {listing(rows)}{conflict.reason}"
    raise NoFormError(rows, [ids[item] for item in items], [], message)


class Presenter:
    """Orders a form by the Order rows and the position rows of its kind."""

    def __init__(self, blueprint: Blueprint, plan: Plan) -> None:
        self._blueprint = blueprint
        self._plan = plan
        self._rules: dict[int, PositionRules] = {}

    def arrange(self, items: list[int], form: str | None = None) -> list[int]:
        """`form` names a form or a kind. Raises UsageError where it is unknown, or is needed and missing."""
        kind = self._any_kind() if form is None else self._kind_of(str(form))
        if kind not in self._rules:
            self._rules[kind] = PositionRules(self._blueprint.for_kind(kind))
        rules = self._rules[kind]
        return _by_position_rows(rules, items) if rules.blueprint.position_parts else rules.ordering.arrange(items)

    def _any_kind(self) -> int:
        kinds = range(len(self._plan.kinds))
        for row, _ in [*self._blueprint.parts(Order), *self._blueprint.position_parts]:
            if not all(map(row.holds_for, kinds)):
                raise UsageError(
                    f"{row.id} orders only some kinds of form, so name the form, as in form={self._plan.names[0]!r}"
                )
        return 0

    def _kind_of(self, name: str) -> int:
        forms = zip(self._plan.names, self._plan.kind_of, strict=True)
        kinds = ((kind.name, place) for place, kind in enumerate(self._plan.kinds) if kind.name)
        for known, kind in [*forms, *kinds]:
            if known.casefold() == name.casefold():
                return kind
        raise UsageError(f"there is no form {quoted(name)}: the model has {listing(self._plan.names)}")
