"""`verify`, and its result."""

import numbers
from collections.abc import Mapping, Set

import attrs

from tdcompiler._api.arguments import Ids, TableLike, switches
from tdcompiler._api.form import Form, forms_of
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._forms.audit import Audit, audit_forms
from tdcompiler._forms.labels import match_forms
from tdcompiler._forms.outcomes import Outcome, joint_outcomes
from tdcompiler._forms.table import read_forms
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._read.reader import Reader
from tdcompiler._read.roles import Role


@attrs.frozen(kw_only=True)
class Verification:
    """What `verify` found. `diagnostics` has an error for each row that a form breaks."""

    ok: bool
    forms: list[Form]
    diagnostics: list[Diagnostic]
    objective: float | None = None
    penalty: float = 0.0
    _audit: Audit | None = attrs.field(default=None, repr=False, eq=False)

    @property
    def rows(self) -> list[Outcome]:
        return joint_outcomes(self._audit) if self._audit else []

    def __bool__(self) -> bool:
        return self.ok


def verify(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    form: TableLike,
    pool: TableLike | None = None,
    max_use: int | None = None,
    max_overlap: int | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> Verification:
    """Check forms against a blueprint. `form` is a table with an ID column, or a list of IDs in any order.

    Raises BlueprintError if the blueprint, the bank or the form cannot be understood.
    """
    return run_verification(
        Sources(constraints, items, stimuli, pool, encoding, *switches(on, off), columns, model, scale),
        form,
        max_use,
        max_overlap,
    )


def _as_table(form: TableLike) -> TableLike:
    """IDs in a list, a set, an array or a column of a data frame become a table. All else is left to the reader."""
    if isinstance(form, Set):
        form = sorted(form, key=str)
    elif len(getattr(form, "shape", ())) == 1:
        form = list(form)
    if isinstance(form, list | tuple) and all(isinstance(name, str | numbers.Integral) for name in form):
        return [{"ID": name} for name in form]
    return form


def run_verification(sources: Sources, form: TableLike, max_use: int | None, max_overlap: int | None) -> Verification:
    analysis = analyse(sources, None, FormOptions.checked(None, max_use, max_overlap), needs_bank=True)
    blueprint, found = analysis.understood(), list(analysis.remarks)
    bank, table = (
        blueprint.units("item"),
        Reader(sources.encoding, sources.columns).table(_as_table(form), Role.FORM, found),
    )
    if table is None or (given := read_forms(table, bank, found)) is None:
        raise BlueprintError(found)
    plan, forms, names = match_forms(blueprint, analysis.plan, given, found)
    audit = audit_forms(blueprint, plan, analysis.objective, forms, names=names, ordered=given.ordered)
    found += audit.diagnostics
    return Verification(
        ok=not errors(found),
        forms=forms_of(audit),
        diagnostics=in_order(found),
        objective=audit.value,
        penalty=audit.penalty,
        audit=audit,
    )
