"""`compile`, and the model that it gives."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from tdcompiler._api.arguments import Abilities, Ids, TableLike, Targets, switches
from tdcompiler._blueprint.objective import Goal
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, UsageError
from tdcompiler._diagnostics.wording import listing
from tdcompiler._emit.files import write_model
from tdcompiler._files import StrPath, refuse_overwrite
from tdcompiler._graphs.order import Ordering
from tdcompiler._lower.joint import lower
from tdcompiler._pipeline import Analysis, Sources, analyse

if TYPE_CHECKING:
    import mip

    from tdcompiler._emit.arrays import Arrays
    from tdcompiler._emit.handles import Handles
    from tdcompiler._emit.python_mip import BlueprintModel


class Model:
    """A blueprint as a mixed-integer model. `compile` makes one."""

    def __init__(self, analysis: Analysis) -> None:
        self._blueprint = analysis.understood()
        if any(not proof.rests_on_options for proof in analysis.proofs):
            raise BlueprintError(analysis.diagnostics)
        # Too many forms for the bank are the solver's to find: a model is written for any number that is asked for.
        self.diagnostics = [found for found in analysis.diagnostics if found.severity != "error"]
        self._inputs = [Path(path).absolute() for path in analysis.paths]
        with collector_paused():
            self._linear = lower(self._blueprint, analysis.objective, analysis.plan)

    def __repr__(self) -> str:
        return f"<tdcompiler.Model: {self._linear.size} variables, {len(self._linear.rows)} rows>"

    @property
    def item_ids(self) -> list[str]:
        """In the bank's order, which is also that of the first variables."""
        return list(self._linear.item_ids)

    @property
    def stimulus_ids(self) -> list[str]:
        """Empty unless the blueprint has a row about stimuli."""
        return list(self._linear.stimulus_ids)

    @property
    def _constraint_ids(self) -> list[str]:
        return [constraint.id for constraint in self._blueprint.constraints]

    @cached_property
    def _ordering(self) -> Ordering:
        return Ordering(self._blueprint)

    def write(self, path: StrPath) -> None:
        """Write an .lp or .mps file. A failure leaves an earlier file as it was."""
        refuse_overwrite(path, self._inputs)
        with collector_paused():
            write_model(self._linear, path)

    def to_mip(self, solver: str = "CBC") -> "BlueprintModel":
        """A new `mip.Model` with the objective set. Its `handles` give variables and rows by ID."""
        from tdcompiler._emit.python_mip import to_mip

        with collector_paused():
            return to_mip(self._linear, self._constraint_ids, solver)

    def add_to(
        self,
        mip_model: "mip.Model",
        *,
        items: "Mapping[str, mip.Var] | None" = None,
        stimuli: "Mapping[str, mip.Var] | None" = None,
        prefix: str | None = None,
    ) -> "Handles":
        """Add the rows to a model of yours, over your own binary variables if you give them. Its objective stays."""
        from tdcompiler._emit.python_mip import add_to

        with collector_paused():
            return add_to(self._linear, self._constraint_ids, mip_model, items, stimuli, prefix)

    def to_arrays(self) -> "Arrays":
        """The model as numpy arrays, for any other solver."""
        from tdcompiler._emit.arrays import to_arrays

        return to_arrays(self._linear, self._constraint_ids)

    def order(self, items: Iterable[str]) -> list[str]:
        """The IDs of selected items, in the order in which to present them."""
        if isinstance(items, str):
            raise TypeError("items must be a list of IDs, not one text")
        bank, ids = self._blueprint.units("item"), list(dict.fromkeys(map(str, items)))
        if unknown := [name for name in ids if name not in bank.position]:
            raise UsageError(f"the bank has no item {listing(unknown, 5, 'or')}")
        return [bank.ids[item] for item in self._ordering.arrange(bank.position[name] for name in ids)]


def compile(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    pool: TableLike | None = None,
    maximize: str | None = None,
    minimize: str | None = None,
    max_info: Abilities | None = None,
    target_info: Targets | None = None,
    target_score: Targets | None = None,
    forms: int | None = None,
    max_use: int | None = None,
    max_overlap: int | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> Model:
    """Check a blueprint against a bank and build its model. Raises BlueprintError, which holds every diagnostic."""
    goal = Goal.chosen(
        maximize=maximize, minimize=minimize, max_info=max_info, target_info=target_info, target_score=target_score
    )
    form_options = FormOptions.checked(forms, max_use, max_overlap)
    sources = Sources(constraints, items, stimuli, pool, encoding, *switches(on, off), columns, model, scale)
    return Model(analyse(sources, goal, form_options, needs_bank=True))
